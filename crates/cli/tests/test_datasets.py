"""Folders of parts, and the columns that go from the input to the output."""

import datetime as dt
import json
import uuid
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse as sp
from command import IDS, TABLES, TEXTS, X, advised, entries, project, run, same, save

KEEPING = ["csv", "tsv", "jsonl", "parquet"]


def parts(extension, columns=lambda rows: {"id": IDS[rows], "v": X[rows].tolist()}):
    Path("d").mkdir()
    for number, rows in [(10, slice(3, 7)), (2, slice(1, 3)), (1, slice(0, 1))]:
        save(columns(rows), extension, f"d/part-{number}")
    for marker in ["_SUCCESS", "_metadata", ".part-1.crc", "README.md"]:
        Path("d", marker).write_text("")


def kept(source, names, extension):
    """The rows of the output without their vectors, which must be as without the flag."""
    run(f"project {source} --dim 5 --seed 1 --keep-columns {names} -o y.{extension}")
    if extension == "parquet":
        rows = pq.read_table("y.parquet").to_pylist()
    else:
        rows = [json.loads(line) for line in Path("y.jsonl").read_bytes().splitlines()]
    assert all(list(row) == [*names.split(","), "vector"] for row in rows)
    vectors = [row.pop("vector") for row in rows]
    run(f"project {source} --dim 5 --seed 1 --keep-columns {names} -o z.parquet")
    np.testing.assert_array_equal(vectors, np.stack(pd.read_parquet("z.parquet")["vector"]))
    return {name: [row[name] for row in rows] for name in names.split(",")}, vectors


@pytest.mark.parametrize("extension", TABLES)
def test_a_folder_is_read_in_natural_order(extension):
    parts(extension)
    assert "_SUCCESS" in same("d", X)
    assert "inside" in run("project d --dim 2 -o d/y.npy", 2)


@pytest.mark.parametrize("extension", KEEPING)
def test_a_part_with_no_rows_fits(extension):
    parts(extension, lambda rows: entries(X[rows]))
    save(entries(X[:0]), extension, "d/part-0")
    same("d", X)


@pytest.mark.parametrize("extension", TABLES)
def test_the_part_that_does_not_fit_is_named(extension):
    parts(extension)
    for columns in [{"id": IDS, "v": X[:, 1:].tolist()}, {"id": IDS, "w": X.tolist()}]:
        assert f"part-3.{extension}" in project(save(columns, extension, "d/part-3") and "d", 2)
    Path(f"d/part-3.{extension}").write_text("no table\nat all\n")
    assert f"part-3.{extension}" in project("d", 2)


def test_a_partition_is_never_a_marker():
    frame = pd.DataFrame({"license": ["a.md"] * 3 + ["b"] * 4, "v": list(X)})
    frame.to_parquet("d", partition_cols=["license"])
    same("d", X)


def test_a_label_that_is_constant_in_each_part_and_a_part_with_one_missing_vector():
    Path("d").mkdir()
    for label in range(2):
        save({**entries(X[:, :4]), "y": [label] * 7}, "csv", f"d/{label}")
    same(advised("d"), np.tile(X[:, :4], (2, 1)))
    save({"v": [None]}, "csv", "d/2")
    assert "2.csv" in project("d --skip-columns 5", 2)


@pytest.mark.parametrize("extension", ["jsonl", "parquet"])
def test_a_part_with_no_value_of_a_kept_column(extension):
    Path("d").mkdir()
    lacking = {"t": [None]} if extension == "parquet" else {}
    for number, texts in enumerate([lacking, {"t": ["a"]}, lacking]):
        save({**texts, "v": X[:1].tolist()}, extension, f"d/{number}")
    assert kept("d", "t", "parquet")[0] == {"t": [None, "a", None]}
    assert '"u"' in run("project d --dim 1 --keep-columns u -o u.jsonl", 2)


def test_json_parts_from_dask_may_order_their_fields_differently():
    Path("d").mkdir()
    Path("d/0.part").write_text('{"id": 7, "a": 0.5, "b": 1.5}\n')
    Path("d/1.part").write_text('{"b": 3.5, "a": 2.5}\n')
    same(advised("d"), [[0.5, 1.5], [2.5, 3.5]])


def test_folders_of_arrays():
    for name, write in [("npy", np.save), ("npz", lambda to, x: sp.save_npz(to, sp.csr_array(x)))]:
        Path(name, "day=2").mkdir(parents=True)
        write(f"{name}/day=1.{name}", X[:4])
        write(f"{name}/day=2/0.{name}", X[4:])
        same(name, X, 1e-12)


@pytest.mark.parametrize("source", KEEPING)
@pytest.mark.parametrize("output", ["parquet", "jsonl"])
@pytest.mark.parametrize("vectors", [{"v": X.tolist()}, entries(X)])
def test_kept_columns_are_unchanged(source, output, vectors):
    ids, codes = [2**62 + i for i in IDS], ["007", "1e5", " 1.50 ", "NA", "true", "null", 'a\\"b']
    name = save({"id": ids, "title": TEXTS, **vectors, "code": codes}, source)
    found, projected = kept(name, "title,id,code", output)
    ids = list(map(str, ids)) if source in ["csv", "tsv"] else ids
    assert found == {"title": TEXTS, "id": ids, "code": codes}
    np.save("x.npy", X)
    np.testing.assert_array_equal(projected, project("x.npy"))


@pytest.mark.parametrize("source", KEEPING)
def test_kept_columns_of_a_folder(source):
    parts(source)
    assert [int(it) for it in kept("d", "id", "parquet")[0]["id"]] == IDS


def test_kept_columns_stay_in_step_across_groups_of_rows():
    numbers = np.random.default_rng(2).standard_normal((9000, 8))
    texts = [f"{i}" * 1000 for i in range(9000)]
    pq.write_table(pa.table({"t": texts, "v": list(numbers)}), "a.parquet", row_group_size=700)
    run("new gaussian --rows 300 --cols 8 --seed 1 -o key")
    run("apply key a.parquet --keep-columns t -o y.parquet")
    run("apply key a.parquet -o y.npy")
    assert pq.ParquetFile("y.parquet").num_row_groups > 1
    found = pd.read_parquet("y.parquet")
    assert list(found["t"]) == texts
    np.testing.assert_array_equal(np.stack(found["vector"]), np.load("y.npy"))


MOMENT = dt.datetime(2024, 2, 29, 12, 30, 1, 500000)
NESTED = [{"a": [[1, None], [], None], "b": {"c": "x"}}, {"a": [], "b": None}]
TYPES = {
    "u64": (pa.array([2**64 - 1, 0], pa.uint64()), [2**64 - 1, 0]),
    "i8": (pa.array([-5, 5], pa.int8()), [-5, 5]),
    "f32": (pa.array([0.1, -np.inf], pa.float32()), [float(np.float32(0.1)), -np.inf]),
    "flag": (pa.array([True, False]), [True, False]),
    "price": (pa.array([Decimal("-0.05"), Decimal("12.50")]), [-0.05, 12.5]),
    "day": (pa.array([MOMENT.date(), dt.date(1960, 1, 2)]), ["2024-02-29", "1960-01-02"]),
    "at": (pa.array([MOMENT] * 2, pa.timestamp("us", "UTC")), ["2024-02-29T12:30:01.500Z"] * 2),
    "time": (pa.array([MOMENT.time()] * 2), ["12:30:01.500"] * 2),
    "uuid": (pa.array([uuid.UUID(int=5).bytes] * 2, pa.uuid()), [str(uuid.UUID(int=5))] * 2),
    "bytes": (pa.array([b"\xff\0", b""]), ["/wA=", ""]),
    "tags": (pa.array([["a", None], []]), [["a", None], []]),
    "map": (
        pa.array([[(1, "a"), (2, None)], []], pa.map_(pa.int8(), pa.utf8())),
        [{"1": "a", "2": None}, {}],
    ),
    "nested": (pa.array(NESTED), NESTED),
}


def test_every_type_of_parquet_is_kept():
    columns = {
        name: pa.concat_arrays([it, pa.nulls(1, it.type)]) for name, (it, _) in TYPES.items()
    }
    pq.write_table(pa.table({**columns, "v": list(X[:3])}), "a.parquet")
    found = kept("a.parquet", ",".join(TYPES), "jsonl")[0]
    assert found == {name: [*values, None] for name, (_, values) in TYPES.items()}
    assert pq.read_table("z.parquet", columns=list(TYPES)) == pa.table(columns)


def test_the_old_timestamps_of_spark_are_kept():
    table = pa.table({"at": [MOMENT], "v": [[0.5]]})
    pq.write_table(table, "a.parquet", use_deprecated_int96_timestamps=True)
    assert kept("a.parquet", "at", "jsonl")[0] == {"at": ["2024-02-29T12:30:01.500"]}
    assert duckdb.sql('SELECT "at" FROM z.parquet').fetchall() == [(MOMENT,)]


def test_json_values_get_the_type_that_holds_them():
    columns = {"nested": [*NESTED, None], "big": [2**64 - 1, 0, None], "x": [1, 0.5, None]}
    columns |= {"none": [None] * 3, "tags": [[], ["é"], None]}
    name = save({**columns, "mixed": [1, "1", 2**70], "v": X[:3].tolist()}, "jsonl")
    for output in ["jsonl", "parquet"]:
        assert kept(name, ",".join(columns), output)[0] == columns
    assert kept(f"{name} --name v", "mixed", "parquet")[0] == {"mixed": ["1", '"1"', str(2**70)]}


def test_what_cannot_be_kept_is_refused():
    name = save({"id": IDS, "v": X.tolist()}, "csv")
    np.save("x.npy", X)
    Path("b.csv").write_bytes(b't,v\nGr\xf6\xdfe,"[0.5, 1.5]"\n')
    for source, flags, cause in [
        (name, "idd -o y.jsonl", '["id", "v"]'),
        (name, "id,id -o y.jsonl", "twice"),
        (name, "id -o y.csv", ".parquet"),
        ("x.npy", "id -o y.jsonl", ".npy"),
        ("b.csv", "t -o y.jsonl", "UTF-8"),
    ]:
        assert cause in run(f"project {source} --dim 2 --keep-columns {flags}", 2)
    assert not list(Path().glob("y.*"))
