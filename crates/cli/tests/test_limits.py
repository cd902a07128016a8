"""Small files that stand for huge data end in a refusal, in a process that may map 2 GB."""

import gzip
import os
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command import COMMAND

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")


def capped(source, status=2):
    """The messages, and the most memory that the command had, in MB."""
    line = f"project {source} --dim 2 --seed 1 --threads 2 -o y.npy".split()
    # A child of this process would count all of Python's memory as its own.
    measure = "import os,sys;_,s,u=os.wait4(os.spawnv(os.P_NOWAIT,sys.argv[1],sys.argv[1:]),0)"
    done = subprocess.run(
        [sys.executable, "-Sc", f"{measure};print(s,u.ru_maxrss)", COMMAND, *line],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
    )
    ending, kilobytes = map(int, done.stdout.split())
    assert os.waitstatus_to_exitcode(ending) == status, done.stderr
    assert status == 0 or not [it for it in os.listdir() if "y.npy" in it or it.startswith(".")]
    return done.stderr, kilobytes / 1000


@pytest.mark.parametrize("long_row", [0, 500])
def test_one_long_row_among_short_ones(long_row):
    lengths = np.where(np.arange(1000) == long_row, 60 * 10**6, 2)
    ends = np.cumsum([0, *lengths])
    rows = pa.ListArray.from_arrays(ends, np.ones(ends[-1], bool))
    pq.write_table(pa.table({"v": rows}), "a.parquet")
    message, memory = capped("a.parquet --max-memory 256M")
    assert f"row {long_row} " in message and memory < 100


def test_a_deep_schema():
    group, leaf = b"\x35\x00\x18\x01g\x15\x02\x00", b"\x15\x08\x25\x00\x18\x01v\x00"
    footer = b"\x15\x02\x19\xfc\xa1\x9c\x01" + group * 20000 + leaf + b"\x16\x00\x19\x0c\x00"
    Path("a.parquet").write_bytes(b"PAR1" + footer + len(footer).to_bytes(4, "little") + b"PAR1")
    assert "limit of 128" in capped("a.parquet")[0]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.jsonl", lambda: f'{{"{"n" * 100000}":[{"[1]," * 30000}[1]]}}', "limit of 1000"),
        ("a.jsonl", lambda: "[" + '{"":1},' * 2000000 + "{}]", "lists of objects"),
        ("a.jsonl", lambda: "[" + "[1]," * 2000000 + "{}]", "different fields"),
        ("a.jsonl", lambda: "[" * 10**6, "limit of 128"),
        ("a.jsonl", lambda: "[" + "1," * 10**7 + "1]", "bytes for one line"),
        ("a.csv", lambda: "1," * 5000000 + "1", "columns"),
    ],
)
def test_a_limit_is_named(name, text, cause):
    Path(name).write_text(text())
    message, memory = capped(f"{name} --max-memory 256M")
    assert cause in message and memory < 256


def test_a_failed_allocation_is_an_error():
    Path("a.csv.gz").write_bytes(gzip.compress(b"1," * 10**8, 1))
    Path("a.mtx").write_text(
        "%%MatrixMarket matrix coordinate real general\n2 200000000 1\n1 1 5\n"
    )
    for name in ["a.csv.gz", "a.mtx"]:
        assert "--max-memory" in capped(name)[0]


def test_many_columns_take_no_more_memory_with_more_rows():
    def memory(rows):
        numbers = np.random.default_rng(0).standard_normal((384, rows), np.float32)
        pq.write_table(pa.table({f"x{j}": it for j, it in enumerate(numbers)}), "a.parquet")
        return capped("a.parquet --max-memory 64M", 0)[1]

    assert memory(100000) < memory(20000) + 15 < 80
