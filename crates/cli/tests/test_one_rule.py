"""The same table gives the same vectors, or the same stop, in every format."""

import json

import numpy as np
import pytest
from command import (
    IDS,
    SINGLE,
    TABLES,
    TEXTS,
    WHOLE,
    X,
    advised,
    encoded,
    entries,
    project,
    same,
    save,
)

FOUR, LABELS = X[:, :4], [1, 0, 0, 2, 1, 0, 2]
everywhere = pytest.mark.parametrize("extension", TABLES)
with_nulls = pytest.mark.parametrize("extension", [it for it in TABLES if it != "npz"])


@everywhere
@pytest.mark.parametrize(
    ("columns", "numbers", "left_out"),
    [
        ({"id": IDS, "text": TEXTS, "v": X.tolist()}, X, ["id", "text"]),
        ({"text": TEXTS, **entries(FOUR), "day": ["2024-01-05"] * 7}, FOUR, ["text", "day"]),
        ({"id": IDS, "v": [json.dumps(row) for row in X.tolist()]}, X, ["id"]),
        ({"id": IDS, "v": [" ".join(map(str, row)) for row in X], "t": TEXTS}, X, ["id", "t"]),
        ({"id": IDS, "embedding": encoded(X)}, SINGLE, ["id"]),
        ({"mask": (X > 0).tolist(), "v": X.tolist()}, X, ["mask"]),
        (entries(WHOLE), WHOLE, []),
    ],
)
def test_what_is_read_and_what_is_named(extension, columns, numbers, left_out):
    notes = same(save(columns, extension), numbers)
    assert all(f'"{name}"' in notes for name in left_out)


@everywhere
@pytest.mark.parametrize(
    ("columns", "numbers"),
    [
        ({**entries(WHOLE[:, :4]), "id": IDS}, WHOLE[:, :4]),
        ({**entries(FOUR), "target": X[:, 5].tolist()}, FOUR),
        ({**entries(FOUR), "__index_level_0__": IDS}, FOUR),
        ({"id": IDS, **entries(FOUR), "label": LABELS}, FOUR),
        ({"userId": IDS, "text": TEXTS, **entries(FOUR), "y": LABELS}, FOUR),
        ({"n": list(range(7)), **entries(FOUR)}, FOUR),
    ],
)
def test_the_advice_on_ids_and_labels_is_right_in_one_step(extension, columns, numbers):
    same(advised(save(columns, extension)), numbers)


@everywhere
@pytest.mark.parametrize(
    "vectors",
    [
        encoded(X, "<f8"),
        ["[0.5, 1.5, ..., 3.5]"] * 7,
        ["{1: 0.5, 3: 1.5}"] * 7,
        ["[[0.5, 1.5], [2.5, 3.5]]"] * 7,
        ["…"] * 7,
    ],
)
@pytest.mark.parametrize("other", [IDS, X[:, 0].tolist(), [[1, 2, 3]] * 7])
def test_nothing_stands_in_for_vectors_that_cannot_be_read(extension, vectors, other):
    message = project(save({"other": other, "embedding": vectors}, extension), 2)
    assert "embedding" in message or "cut short" in message


@everywhere
@pytest.mark.parametrize("text", ["(50.1, 8.2)", "[1990]", "c(0.5, 1.5, 2.5)"])
def test_a_short_list_neither_wins_over_the_numbers_nor_loses(extension, text):
    message = project(name := save({**entries(FOUR), "s": [text] * 7}, extension), 2)
    assert "`--skip-columns 5`" in message and "nothing" not in message
    same(f"{name} --skip-columns 5", FOUR)


@everywhere
def test_two_columns_of_vectors_need_a_name(extension):
    name = save({"bbox": [[1, 2, 3]] * 7, "e": encoded(X)}, extension)
    assert '"bbox"' in project(name, 2)
    same(f"{name} --name e", SINGLE)


@with_nulls
@pytest.mark.parametrize("row", [0, 3, 6])
@pytest.mark.parametrize("others", [{}, {"id": IDS}, {"text": TEXTS}])
@pytest.mark.parametrize("vectors", [X.tolist(), encoded(X)])
def test_a_missing_vector_is_never_skipped(extension, row, others, vectors):
    vectors = [None if i == row else vector for i, vector in enumerate(vectors)]
    message = project(save({**others, "v": vectors}, extension), 2)
    line = row + 2 + ("text" in others and row > 1)
    place = {"parquet": f"row {row} ", "jsonl": f"line {row + 1}:"}.get(extension, f"line {line}")
    assert place in message and "missing" in message


@everywhere
@pytest.mark.parametrize("row", [0, 3, 6])
@pytest.mark.parametrize("others", [{}, {"name": list("abcdefg")}])
@pytest.mark.parametrize("width", [1, 4])
def test_a_row_of_missing_numbers_is_never_skipped(extension, row, others, width):
    numbers = X[:, :width].copy()
    numbers[row] = np.nan
    project(save({**others, **entries(numbers)}, extension), 2)


@with_nulls
def test_vectors_that_start_late_are_not_replaced_by_the_ids(extension):
    rows = 1500
    columns = {"n": np.sin(range(rows)).tolist(), "v": [None] * (rows - 7) + encoded(X)}
    assert "missing" in project(save(columns, extension), 2)
