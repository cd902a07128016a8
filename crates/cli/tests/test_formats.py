"""The command against each format's own library."""

import gzip
import json
import pickle
import zipfile
from pathlib import Path

import ml_dtypes
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import safetensors.numpy
import scipy.io
import scipy.sparse as sp
import zstandard
from command import SINGLE, TEXTS, WHOLE, X, project, run, same


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(save):
    save("a.npz", labels=np.arange(7), names=np.array(TEXTS), x=np.asfortranarray(SINGLE))
    same("a.npz", SINGLE)
    save("a.npz", a=X, b=WHOLE, y=X @ np.ones(40))
    assert '"a" ([7, 40]), "b"' in project("a.npz", 2)
    same("a.npz --name b", WHOLE)
    assert "--b-name" in run("lstsq a.npz a.npz --name a -o s.npz", 2)
    run("lstsq a.npz a.npz --name a --b-name y -o s.npz")
    np.testing.assert_allclose(X @ np.load("s.npz")["arr_0"], X @ np.ones(40))


@pytest.mark.parametrize("kind", [sp.csr_matrix, sp.csc_array, sp.coo_array])
@pytest.mark.parametrize("numbers", [X, SINGLE, WHOLE])
def test_sparse(kind, numbers):
    numbers = numbers * (X > 0.5)
    sp.save_npz("a.npz", kind(numbers))
    same("a.npz", numbers, 1e-4)
    scipy.io.mmwrite("a.mtx", kind(numbers.astype(float)))
    Path("a.mtx.gz").write_bytes(gzip.compress(Path("a.mtx").read_bytes()))
    same("a.mtx.gz", numbers.astype(float), 1e-10)


@pytest.mark.parametrize("dtype", [np.float64, np.float16, ml_dtypes.bfloat16, np.int8])
def test_safetensors(dtype):
    numbers = (X * 20).astype(dtype)
    safetensors.numpy.save_file({"a": SINGLE, "b": numbers, "c": X}, "a.safetensors", {"k": "v"})
    assert "--name" in project("a.safetensors", 2)
    same(
        "a.safetensors --name b",
        numbers.astype(np.float32) if dtype == ml_dtypes.bfloat16 else numbers,
    )


@pytest.mark.parametrize(
    "numbers", [X, SINGLE, X.astype(np.float16), WHOLE, WHOLE.astype(np.uint32)]
)
@pytest.mark.parametrize("compression", ["snappy", "zstd", "gzip"])
def test_parquet(numbers, compression):
    options = {"compression": compression, "row_group_size": 3}
    pd.DataFrame({"id": range(7), "text": TEXTS, "v": list(numbers)}).to_parquet(
        "a.parquet", **options
    )
    same("a.parquet", numbers)
    pd.DataFrame(numbers, index=[9, 2, 4, 1, 8, 7, 3]).rename(columns=str).to_parquet(
        "a.parquet", **options
    )
    same("a.parquet", numbers)


def test_parquet_doubts():
    fixed = pa.FixedSizeListArray.from_arrays(SINGLE.ravel(), 40)
    pq.write_table(pa.table({"a": fixed, "b": list(X)}), "a.parquet", data_page_version="2.0")
    assert "--name" in project("a.parquet", 2)
    same("a.parquet --name a", SINGLE)
    pd.DataFrame(X).rename(columns=str).assign(label=1).to_parquet("a.parquet")
    assert "label" in project("a.parquet", 2)
    same("a.parquet --skip-columns last", X)
    for rows in [
        [[1.0, 2], None],
        [[1.0, 2], [3, None]],
        [[1.0, 2], [3], [4, 5, 6]],
        [[1.0], []],
        [1.0, None],
    ]:
        pq.write_table(pa.table({"v": rows}), "a.parquet")
        assert "row 1 " in project("a.parquet", 2)


@pytest.mark.parametrize(
    ("extension", "numbers"), [("fbin", SINGLE), ("i8bin", WHOLE), ("u8bin", WHOLE.view(np.uint8))]
)
def test_bin(extension, numbers):
    Path(f"a.{extension}").write_bytes(np.array(numbers.shape, "<u4").tobytes() + numbers.tobytes())
    same(f"a.{extension}", numbers)


@pytest.mark.parametrize("cell", [np.ndarray.tolist, list, np.asarray])
@pytest.mark.parametrize("options", [{}, {"index": False, "header": False}, {"sep": "\t"}])
def test_lists_in_csv(cell, options):
    numbers = X.round(4)
    pd.DataFrame({"text": TEXTS, "v": [cell(row) for row in numbers]}).to_csv("a.csv", **options)
    same("a.csv", numbers)


def test_a_list_that_was_cut_short():
    pd.DataFrame({"v": list(np.ones((3, 2000)))}).to_csv("a.csv")
    assert "cut short with `...`" in project("a.csv", 2)


def test_jsonl():
    def write(line):
        Path("a.jsonl").write_text("".join(json.dumps(line(row)) + "\n" for row in X.tolist()))

    for line in [list, lambda v: {"format": "x", "v": v}, lambda v: {"data": [{"embedding": v}]}]:
        write(line)
        same("a.jsonl", X)
    write(lambda v: {"tokens": [1, 2], "v": v})
    assert "--name" in project("a.jsonl", 2)
    same("a.jsonl --name v", X)


@pytest.mark.parametrize(
    ("extension", "pack"), [("gz", gzip.compress), ("zst", zstandard.compress)]
)
def test_compressed(extension, pack):
    np.save("a.npy", X)
    np.savetxt("a.csv", X, delimiter=",")
    for name in ["a.npy", "a.csv"]:
        data, packed = Path(name).read_bytes(), Path(f"{name}.{extension}")
        packed.write_bytes(pack(data[:100]) + pack(data[100:]))
        same(packed, X)
        packed.write_bytes(pack(data)[:-3])
        assert "truncated" in project(packed, 2)
    packed.write_bytes(pack(b"1.5,2.5\n" * 10**6))
    assert "memory limit" in project(f"{packed} --max-memory 4M", 2)


@pytest.mark.parametrize(
    "kind", ["gaussian", "lpn --field gf256", "lpn --field babybear", "lpn --field goldilocks"]
)
def test_what_is_written(kind):
    run(f"new {kind} {'--hardness algorithmic' * ('lpn' in kind)} --rows 1100 --cols 1000 -o k")
    run("export k -o m.npy")
    expected = np.load("m.npy")
    readers = {
        "npz": lambda name: np.load(name)["arr_0"],
        "safetensors": lambda name: safetensors.numpy.load_file(name)["vectors"],
        "parquet": lambda name: np.stack(pd.read_parquet(name)["vector"]),
        "npy.gz": lambda name: np.lib.format.read_array(gzip.open(name)),  # noqa: SIM115
    }
    for extension, read in readers.items():
        run(f"export k -o m.{extension}")
        found = read(f"m.{extension}")
        assert found.dtype == expected.dtype and np.array_equal(found, expected)
    for extension in ["npy", "parquet"]:
        run(f"apply k m.{extension} -o {extension}.npy")
    assert np.array_equal(np.load("npy.npy"), np.load("parquet.npy"))


def test_refusals_have_a_line_of_python():
    Path("a.pkl").write_bytes(pickle.dumps(X))
    Path("a.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(64))
    for name, member in [("a.pt", "a/data.pkl"), ("a.xlsx", "xl/workbook.xml")]:
        with zipfile.ZipFile(name, "w") as archive:
            archive.writestr(member, "")
    for name, call in [
        ("pkl", "pickle.load"),
        ("h5", "h5py"),
        ("pt", "torch.load"),
        ("xlsx", "read_excel"),
    ]:
        assert call in project(f"a.{name}", 2)


def test_a_very_wide_sparse_file():
    wide = sp.random_array((200, 300_000), density=1e-5, format="csr", rng=1)
    sp.save_npz("a.npz", wide)
    run("project a.npz --dim 19 --seed 1 -o all.npy --threads 3")
    np.save("x.npy", wide[::25].toarray())
    run("project x.npy --dim 19 --seed 1 -o some.npy")
    np.testing.assert_allclose(np.load("all.npy")[::25], np.load("some.npy"), atol=1e-12)
