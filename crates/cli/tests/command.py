"""Running the command, and saving one table in every format. TRAPMAT names the binary."""

import base64
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

COMMAND = Path(
    os.environ.get("TRAPMAT", Path(__file__).parents[3] / "target/debug/trapmat")
).resolve()
X = np.random.default_rng(0).standard_normal((7, 40))
SINGLE, WHOLE = X.astype(np.float32), (X * 20).astype(np.int8)
TEXTS = ['#1, "quoted"', "two\nlines", "[3] cited", "", "é", "x", "y"]
IDS = [71, 15, 93, 28, 64, 32, 57]
TABLES = ["csv", "tsv", "jsonl", "parquet", "npz"]


def run(line, status=0):
    done = subprocess.run([COMMAND, *line.split()], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr


def project(source, status=0):
    message = run(f"project {source} --dim 5 --seed 1 -o y.npy", status)
    return message if status else np.load("y.npy")


def same(source, numbers, tolerance=0):
    """Checks that `source` gives what `numbers` do, and returns the notes."""
    np.save("x.npy", numbers)
    expected = project("x.npy")
    notes = run(f"project {source} --dim 5 --seed 1 -o y.npy")
    found = np.load("y.npy")
    assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)
    return notes


def advised(source):
    """The source with the first flag that its refusal offers."""
    return f"{source} {re.search('`(--[^`]+)`', project(source, 2))[1]}"


def encoded(rows, dtype="<f4"):
    return [base64.b64encode(np.asarray(row, dtype).tobytes()).decode() for row in rows]


def entries(numbers):
    """One column for each entry of the vectors."""
    return {f"x{j}": column.tolist() for j, column in enumerate(numbers.T)}


def save(columns, extension, stem="a"):
    """Saves a dictionary of lists as the format's usual writer does, and returns the name."""
    name = f"{stem}.{extension}"
    if extension == "jsonl":
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        Path(name).write_text("".join(json.dumps(row) + "\n" for row in rows))
    elif extension == "npz":
        np.savez(name, **columns)
    elif extension == "parquet":
        pd.DataFrame(columns).to_parquet(name)
    else:
        pd.DataFrame(columns).to_csv(name, index=False, sep="," if extension == "csv" else "\t")
    return name
