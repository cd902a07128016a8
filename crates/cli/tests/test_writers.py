"""Files with the habits of the tools that write them."""

import csv
import gzip
import json
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse as sp
from command import IDS, SINGLE, X, advised, encoded, entries, project, run, same, save

FOUR = X[:, :4]
LISTS = [json.dumps(row) for row in X.tolist()]


def write(name, lines):
    Path(name).write_text("".join(line + "\n" for line in lines))
    return name


def parquet(columns, **options):
    pq.write_table(pa.table(columns), "a.parquet", **options)
    return "a.parquet"


@pytest.mark.parametrize(
    ("second", "fifth"),
    [
        ('a 5" disk', 'a 27" screen'),
        ('a disk of 5"', 'a screen of 27"'),
        ('"Hello" she said', 'he said "hello'),
        ('"never closed', "plain"),
        ('"never closed', '"nor this'),
    ],
)
@pytest.mark.parametrize("order", ["{0}\t{1}\t{2}", "{2}\t{1}", "{0}\t{2}\t{1}"])
def test_quotes_in_a_text_that_quotes_nothing(second, fifth, order):
    texts = ["a", second, "b", "c", fifth, "d", "e"]
    same(write("a.tsv", map(order.format, IDS, LISTS, texts)), X)
    numbers = ["\t".join(map(str, row)) for row in X]
    same(write("a.tsv", map("{}\t{}".format, texts, numbers)), X)


def test_quotes_that_may_enclose_rows_need_a_flag():
    texts = ["a", '"open', "b", "c", 'closed"', "d", "e"]
    name = write("a.tsv", map("{}\t{}\t{}".format, IDS, LISTS, texts))
    same(advised(name), X)
    same(f"{name} --multiline yes", X[[0, 1, 5, 6]])


@pytest.mark.parametrize("dialect", [{}, {"doublequote": False, "escapechar": "\\"}])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("is_last", [False, True])
def test_both_ways_to_escape_a_quote(dialect, quoting, is_last):
    texts = ['a 5" disk', 'a 5", big', "C:\\", '"', 'say "x",\n1,2\n', 'a 27"', '\\",']
    rows = [[v, text] if is_last else [text, v] for text, v in zip(texts, LISTS, strict=True)]
    with open("a.csv", "w", newline="") as file:
        csv.writer(file, quoting=quoting, **dialect).writerows(rows)
    same("a.csv", X)
    if quoting == csv.QUOTE_ALL:
        run(f"project a.csv --dim 1 --keep-columns {1 + is_last} -o y.parquet")
        assert list(pd.read_parquet("y.parquet").iloc[:, 0]) == texts


@pytest.mark.parametrize("row", [0, 1, 2])
def test_a_null_vector_from_duckdb(row):
    values = ", ".join("(NULL)" if i == row else "([0.5, 1.5])" for i in range(3))
    duckdb.sql(f"COPY (FROM (VALUES {values}) AS t(e)) TO 'a.csv'")
    assert f"line {row + 2} " in project("a.csv", 2)
    same(advised("a.csv"), [[0.5, 1.5]] * 2)


def test_a_numbered_header_beside_words():
    pd.DataFrame(X, index=pd.Index(list("abcdefg"), name="text")).to_csv("a.csv")
    same("a.csv", X)
    pd.DataFrame(X, index=pd.Index(IDS, name="id")).to_csv("a.csv")
    same(advised("a.csv"), X)


def test_a_batch_of_one_vector():
    for extension in ["csv", "jsonl", "parquet"]:
        same(save({"id": IDS, "v": X[:, None].tolist()}, extension), X)
        name = save({"id": IDS, "v": X.reshape(7, 2, 20).tolist()}, extension)
        assert "several lists" in project(name, 2)


def test_last_is_the_last_column_that_pandas_shows():
    pd.DataFrame({**entries(FOUR), "label": 1}, index=IDS).to_parquet("a.parquet")
    same("a.parquet --skip-columns last", FOUR)


@pytest.mark.parametrize(
    "kind",
    [pa.decimal128(9, 4), pa.decimal128(18, 15), pa.decimal128(38, 30), pa.decimal256(70, 60)],
)
@pytest.mark.parametrize("as_integer", [False, True])
def test_decimals_are_rounded_once(kind, as_integer):
    exact = [[Decimal(f"{x:.{kind.scale}f}") for x in row] for row in X / 3]
    numbers, options = np.array(exact, float), {"store_decimal_as_integer": as_integer}
    same(parquet({"id": IDS, "v": pa.array(exact, pa.list_(kind))}, **options), numbers)
    columns = {**entries(numbers[:, :3]), "d": pa.array([row[3] for row in exact], kind)}
    same(parquet(columns, **options), numbers[:, :4])


def test_decimals_from_duckdb():
    duckdb.sql("COPY (SELECT 7 AS id, [0.1, -0.2] AS v) TO 'a.parquet'")
    same("a.parquet", [[0.1, -0.2]])


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("compression", ["brotli", "lz4", "none"])
def test_small_pages(version, compression):
    numbers = np.random.default_rng(1).standard_normal((256, 1024), np.float32)
    options = {"data_page_size": 1024, "data_page_version": version, "compression": compression}
    same(parquet({"v": list(numbers)}, **options), numbers)


@pytest.mark.parametrize("rows", [3, 7])
def test_joined_parquet_files(rows):
    parts = [
        Path(parquet({"v": list(it)}, compression="none")).read_bytes() for it in (X[:rows], -X)
    ]
    for order in [parts, parts[::-1]]:
        Path("a.parquet").write_bytes(b"".join(order))
        assert "joined" in project("a.parquet", 2)


def test_sparse_vectors_are_not_read_by_position():
    pairs = [[(i, 0.5), (i + 2, 1.5)] for i in range(7)]
    spark = [{"type": 0, "size": 9, "indices": [i, 8], "values": [0.5, 1.5]} for i in range(7)]
    records = [[{"i": i, "x": x} for i, x in row] for row in pairs]
    for vectors, paths in [
        (pa.array(pairs, pa.map_(pa.int32(), pa.float64())), ["v.key_value.value", "v.value"]),
        (spark, ["v.values.list.element", "v.values", "v.indices"]),
        (records, ["v.list.element.x", "v.x"]),
    ]:
        for flag in ["", *(f"--name {path}" for path in paths)]:
            assert "sparse" in project(f"{parquet({'id': IDS, 'v': vectors})} {flag}", 2)
    for vectors in [spark, [dict(row) for row in pairs]]:
        assert "sparse" in project(save({"id": IDS, "v": vectors}, "jsonl"), 2)


def test_dense_vectors_from_spark():
    fields = {"type": pa.int8(), "indices": pa.list_(pa.int32()), "values": pa.list_(pa.float64())}
    name = parquet({"v": pa.array([{"type": 1, "values": row} for row in X], pa.struct(fields))})
    same(name, X)
    same(f"{name} --name v.values.list.element", X)


def test_vectors_as_bytes_or_objects_are_not_replaced_by_the_ids():
    assert '"e"' in project(parquet({"n": X[:, 0], "e": [row.tobytes() for row in SINGLE]}), 2)
    objects, records = np.empty(7, object), np.zeros(7, [("v", "f4", 4)])
    for rows in [list(X), X.tolist(), [{"a": "b"}] * 7]:
        objects[:] = rows
        for e in [objects, records, X.astype(complex)]:
            np.savez("a.npz", e=e, n=X[:, 0])
            assert '"e"' in project("a.npz", 2)
    np.savez("a.npz", names=objects, x=X)
    same("a.npz", X)


def test_a_boolean_place_that_is_listed_twice():
    sp.save_npz("a.npz", sp.coo_array(([True, True], ([0, 0], [1, 1])), shape=(2, 3)))
    same("a.npz", sp.load_npz("a.npz").toarray(), 1e-12)


def test_json_as_python_writes_it():
    others = {"score": [np.nan, np.inf, -np.inf] + [0.5] * 4, "text": ["\ud83d"] * 7}
    same(save({**others, "v": X.tolist()}, "jsonl"), X)
    answers = [[{"index": 0, "embedding": text}] for text in encoded(X)]
    same(save({"data": answers, "usage": [{"tokens": 5}] * 7}, "jsonl"), SINGLE)
    assert "line 1" in project(save({"v": [[0.5, np.nan]]}, "jsonl"), 2)


def test_a_second_vector_in_a_late_line_is_not_lost():
    data = [[{"embedding": [0.5, 1.5]}] * (1 + (i == 1200)) for i in range(1300)]
    assert "line 1201" in project(save({"data": data}, "jsonl"), 2)


def test_gzip_that_is_padded_or_holds_several_arrays():
    np.savez("a.npz", a=X, y=X[:, 0])
    Path("a.npz.gz").write_bytes(gzip.compress(Path("a.npz").read_bytes()) + bytes(1000))
    same("a.npz.gz", X)
    assert "--b-name" in run("lstsq a.npz.gz a.npz.gz -o s.npy", 2)
