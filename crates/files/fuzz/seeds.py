"""Writes the files that each target starts from into the folder that the argument names."""

import io
import json
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import scipy.sparse as sp

X = np.array([[0.5, 1.5, -2], [2.5, 0, 4]], np.float32)
NESTED = [{"a": [[1, None], []], "b": "x"}, {"a": None, "b": None}]
BASE64 = ["AAAAPwAAwD8AAADA"] * 2
TABLES = [
    {"k": NESTED, "v": X.tolist()},
    {"k": ["a", 'b"\n'], "v": BASE64},
    {"k": [7, 3], "a": [0.5, 1.5], "b": [True, False]},
    {"k": [0.5, None], "v": X[:, None].tolist()},
]
TEXTS = [
    'k,v\n"a ""b""\nc","[0.5 1.5\n 2]"\n#d,"[1, 2, 3]"\n',
    f'k\tv\n5" disk\t{BASE64[0]}\n"a\\"b"\t{BASE64[0]}\n',
    "sep=;\nTitle;;\n;a;k\n0;1.234,5;x\n;;\n1;-2,5;y\n",
    "# note\n0 1 2\n0.5 1e-3 NA\n",
]


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def parquet(file, columns, **options):
    pq.write_table(pa.table(columns), file, compression="none", store_schema=False, **options)


def lines(columns):
    rows = zip(*columns.values(), strict=True)
    return "\n".join(json.dumps(dict(zip(columns, row, strict=True))) for row in rows)


typed = {
    "k": pa.array([[(1, 5)], []], pa.map_(pa.int32(), pa.timestamp("ms"))),
    "v": [[Decimal("0.5")], [Decimal("-1.5")]],
}
SEEDS = {
    "text": TEXTS,
    "quotes": ['\x01a "b"\0#c\n1,2\0\\"', '\x06"a\0b"'],
    "jsonl": [*map(lines, TABLES), '{"data":[{"v":[NaN,"\\ud83d"]}]}'],
    "parquet": [
        saved(parquet, columns, data_page_version=version, use_dictionary=version == "1.0")
        for columns in [*TABLES, typed]
        for version in ["1.0", "2.0"]
    ],
    "npy": [saved(np.save, it) for it in [X, X.T, X.astype(">i2"), np.zeros(2, "f4,(2,)i1")]],
    "npz": [
        saved(np.savez, v=BASE64, k=np.array(NESTED)),
        saved(np.savez, a=X[0], b=X[1].astype(int)),
        *(saved(sp.save_npz, kind(X), compressed=False) for kind in [sp.csr_array, sp.coo_array]),
    ],
    "mtx": [saved(scipy.io.mmwrite, it) for it in [X, sp.coo_array(X), sp.coo_array(X @ X.T)]],
}

for target, seeds in SEEDS.items():
    folder = Path(sys.argv[1], target)
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        # The last byte holds the flags, and 8 keeps the column k.
        for flags in [0, 8]:
            data = seed.encode() if isinstance(seed, str) else seed
            (folder / f"seed-{number}-{flags}").write_bytes(data + bytes([flags]))
