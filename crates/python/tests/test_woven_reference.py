"""Hold the NumPy reference to the test vectors of docs/src/woven.md, and to the library's bits."""

import hashlib
import re
from pathlib import Path

import numpy as np
import pytest
import trapmat
import woven_reference

PAGE = Path(__file__).parents[3] / "docs/src/woven.md"
TYPES = {"f32": np.float32, "f64": np.float64}
SEEDS = [0, 1, 42, 2**64 - 1]

# One leaf: tails and extra groups, and both sides of each step in the number of passes.
SMALL = [128, 129, 143, 144, 240, 255, 1024, 1025, 8192, 8200]
# One leaf, then d = 1, then d = 2 with and without extra groups.
MEDIUM = [40001, 65536, 65537, 100000, 131071, 65664, 66560, 131072]
# d = 3, then d = 2 with L > 16384.
LARGE = [2**20, 64 * 16400]


def table_rows(pattern):
    vectors = PAGE.read_text(encoding="utf-8").split("## Test vectors")[1]
    return re.findall(pattern, vectors, re.MULTILINE)


def digest(y):
    return hashlib.sha256(y.astype(y.dtype.newbyteorder("<")).tobytes()).hexdigest()[:16]


def assert_same_bits(x, seed):
    rotation = trapmat.rotation(len(x), seed=seed, walk="woven")
    for transpose, got in [(False, rotation @ x), (True, rotation.T @ x)]:
        want = woven_reference.rotate(x, seed, transpose)
        assert got.dtype == want.dtype == x.dtype
        bits = f"u{x.itemsize}"
        np.testing.assert_array_equal(got.view(bits), want.view(bits), f"{seed=}, {transpose=}")


def test_values_on_the_way():
    W = woven_reference.walk_seed(42, 200)
    assert dict(table_rows(r"^\| ([^|]+) \| `(\w+)` \|$")) == {
        "W, in hex": W.hex(),
        'the first word of `"signs"`': f"{woven_reference.Generator(W, 'signs').next():016x}",
        'the first word of `"passes"`': f"{woven_reference.Generator(W, 'passes').next():016x}",
    }


def test_products_of_the_page():
    rows = table_rows(r"^\| (\d+) \| (f32|f64) \| `(\w+)` \| `(\w+)` \| `(\w+)` \|$")
    assert len(rows) == 22
    for n, kind, *want in rows:
        x = (np.arange(int(n)) % 7 - 3).astype(TYPES[kind])
        y = woven_reference.rotate(x, 42)
        first = y[:1].astype(y.dtype.newbyteorder(">")).tobytes().hex()
        back = woven_reference.rotate(x, 42, transpose=True)
        assert [first, digest(y), digest(back)] == want, (n, kind)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("n", SMALL + MEDIUM + LARGE)
def test_bits_of_the_library(n, kind):
    for seed in SEEDS if n in SMALL else [n]:
        assert_same_bits(np.random.default_rng(seed).standard_normal(n).astype(TYPES[kind]), seed)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("n", [128, 143, 1025, 65664])
def test_subnormal_input(n, kind):
    tiny = np.finfo(TYPES[kind]).tiny
    x = (np.random.default_rng(n).uniform(-0.5, 0.5, n) * tiny).astype(TYPES[kind])
    assert 0 < np.abs(x).max() < tiny
    assert_same_bits(x, 7)
