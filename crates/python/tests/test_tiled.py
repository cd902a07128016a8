"""The tiled Gaussian, its ranges and its accumulator."""

import pickle

import ml_dtypes
import numpy as np
import pytest
import scipy.sparse as sp
import trapmat
from numpy.testing import assert_allclose, assert_array_equal

G = trapmat.tiled_gaussian(12, 30_000, seed=1)
X = np.random.default_rng(0).standard_normal(30_000)


def test_it_acts_as_its_dense_matrix():
    dense = G.toarray()
    assert_allclose(G @ X, dense @ X, atol=1e-10)
    assert_allclose(X[:12] @ G, X[:12] @ dense, atol=1e-12)
    assert_allclose(G @ sp.csc_array(X[:, None] * (X[:, None] > 3)), dense @ (X * (X > 3))[:, None])
    part = trapmat.tiled_gaussian(12, 2**40, seed=1).columns(1000, 20_000).columns(4000, 9000)
    for same in [part, trapmat.from_key(part.to_key()), pickle.loads(pickle.dumps(part))]:
        assert_array_equal(same.toarray(), dense[:, 5000:10_000])
    assert_array_equal(G.columns(5, 5) @ np.ones(0), np.zeros(12))


def test_a_sparse_row_of_any_width():
    g, j = trapmat.tiled_gaussian(12, 2**40, seed=1), 2**39
    x = sp.csr_array(([2.0], [j], [0, 1]), shape=(1, 2**40))
    assert_array_equal(x @ g.T, 2 * g.columns(j, j + 1).toarray().T)


@pytest.mark.parametrize("dtype", ["f2", ml_dtypes.bfloat16, "f4", "f8", ">f4", "i2"])
def test_pieces_give_the_bits_of_the_whole(dtype):
    x = X.astype(dtype)
    for m, precision in [(G, None), (0.3 * G, None), (G, np.float64)]:
        accumulator = m.accumulator(precision)
        for piece in [x[:1], x[1:1], x[1:9001].reshape(90, 100).copy("F"), x[9001:]]:
            with pytest.raises(ValueError, match="are left"):
                accumulator.push(np.ones(accumulator.remaining + 1))
            with pytest.raises(ValueError, match="still to come"):
                accumulator.finish()
            accumulator.push(piece)
        found, expected = accumulator.finish(), m @ x.astype(precision or dtype)
        assert found.dtype == expected.dtype
        assert_array_equal(found, expected)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (G.pinv, "no fast inverse or pseudo-inverse"),
        (lambda: G.columns(5, 4), "rising"),
        (lambda: G.columns(-1, 4), "start"),
        (lambda: G.columns(0, 30_001), "within"),
        (lambda: trapmat.gaussian(2, 9).columns(0, 1), "tiled_gaussian"),
        (lambda: trapmat.tiled_gaussian(2, 2**40 + 1), "ends at"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_multiple_keeps_the_sparse_product():
    wide = trapmat.tiled_gaussian(64, 10**10, seed=1)
    row = sp.csr_array(([1.5], ([0], [10**10 - 7])), shape=(1, 10**10))
    assert_allclose((2 * wide).apply(row), 2 * wide.apply(row))


@pytest.mark.parametrize("dtype", [np.int8, np.float32, np.float64])
def test_an_empty_range_has_empty_products(dtype):
    empty = G.columns(5, 5)
    assert_array_equal(empty.apply(np.ones((3, 0), dtype)), np.zeros((3, 12)))
    assert empty.T.apply(np.ones((3, 12), dtype)).shape == (3, 0)
