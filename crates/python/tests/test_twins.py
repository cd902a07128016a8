"""An operation gives what the dense matrix gives, or an error that says what to write instead."""

import collections
import re
import tracemalloc

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute
import pytest
import scipy.linalg
import scipy.sparse as sp
import scipy.sparse.linalg as sla
import trapmat
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

X = np.random.default_rng(0).standard_normal((6, 100))
G = trapmat.gaussian(4, 100, seed=1)
HUGE = trapmat.gaussian(30_000, 30_000, seed=1)


def rows(m, *leading):
    return np.random.default_rng(0).standard_normal((*leading, m.shape[1]))


def in_place(m):
    x = rows(m, 3)
    return np.matmul(x, m.T, out=np.empty((3, m.shape[0])))


# These never make a matrix dense.
PRODUCTS = {
    "m.dot(vector)": lambda m: m.dot(rows(m)),
    "m.dot(stack)": lambda m: m.dot(rows(m, 2, 3).swapaxes(1, 2)),
    "m.dot(2)": lambda m: m.dot(2) @ rows(m),
    "np.dot(m, matrix)": lambda m: np.dot(m, rows(m, 3).T),
    "np.dot(stack, m)": lambda m: np.dot(rows(m, 2, 3), m.T),
    "np.dot(m, m)": lambda m: np.dot(m.T, m) @ rows(m),
    "np.dot(out=)": lambda m: np.dot(m, rows(m), out=np.empty(m.shape[0])),
    "np.inner(stack, m)": lambda m: np.inner(rows(m, 2, 3), m),
    "np.inner(m, stack)": lambda m: np.inner(m, rows(m, 2, 3)),
    "np.matmul": lambda m: np.matmul(m, rows(m, 3).T),
    "np.matmul(out=)": in_place,
    "np.transpose": lambda m: rows(m) @ np.transpose(m),
    "NumPy's scalars": lambda m: (np.float32(2) * m / np.int8(3) * np.array(5)) @ rows(m),
    "np.negative": lambda m: np.negative(m) @ rows(m),
    "sizes": lambda m: [np.size(m), np.size(m, 1), np.ndim(m), *np.shape(m), np.iscomplexobj(m)],
    "csr @ m": lambda m: sp.csr_array(rows(m, 3)) @ m.T,
    "coo @ m": lambda m: sp.coo_array(rows(m, 3)) @ m.T,
    "csr_matrix.dot(m)": lambda m: sp.csr_matrix(rows(m, 3)).dot(m.T),
    "m @ frame": lambda m: m @ pd.DataFrame(rows(m, 3).T),
    "np.dot(frame, m)": lambda m: np.dot(pd.DataFrame(rows(m, 3)), m.T),
    "dask @ m": lambda m: da.from_array(rows(m, 3)) @ m.T,
    "aslinearoperator": lambda m: sla.aslinearoperator(m).T @ rows(m.T),
}

# These work on a small matrix, which NumPy makes dense.
DENSE = {
    "np.asarray": np.asarray,
    "X.dot(m)": lambda m: rows(m, 3).dot(m.T),
    "frame @ m": lambda m: pd.DataFrame(rows(m, 3)) @ m.T,
    "series @ m": lambda m: pd.Series(rows(m)) @ m.T,
    "matrix_rank": np.linalg.matrix_rank,
    "norm": np.linalg.norm,
    "einsum": lambda m: np.einsum("ij,j", m, rows(m)),
    "vstack": lambda m: np.vstack([m, m]),
    "mean": np.mean,
    "svdvals": scipy.linalg.svdvals,
    "lsq_linear": lambda m: lsq_linear(m.T, rows(m)).x,
}

REFUSED = {
    "m + 1": lambda m: m + 1,
    "m - m": lambda m: m - m,
    "X + m": lambda m: rows(m) + m,
    "X * m": lambda m: rows(m) * m,
    "m / X": lambda m: m / rows(m),
    "m ** 2": lambda m: m**2,
    "m == 0": lambda m: m == 0,
    "m > 0": lambda m: m > 0,
    "m[0]": lambda m: m[0],
    "m.sum()": lambda m: m.sum(),
    "np.exp": np.exp,
    "np.sum": np.sum,
}


@pytest.mark.parametrize("name", [*PRODUCTS, *DENSE])
def test_it_gives_what_the_dense_matrix_gives(name):
    operation = (PRODUCTS | DENSE)[name]
    found, expected = np.asarray(operation(G)), np.asarray(operation(G.toarray()))
    assert found.shape == expected.shape and found.dtype != object
    assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("name", [*PRODUCTS, *DENSE, *REFUSED])
def test_a_huge_matrix_is_never_made_dense(name):
    tracemalloc.start()
    try:
        if name in PRODUCTS:
            np.asarray(PRODUCTS[name](HUGE))
        else:
            with pytest.raises((TypeError, AttributeError), match="`@`"):
                (DENSE | REFUSED)[name](HUGE)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_field_is_never_left_to_numpys_arithmetic():
    m = trapmat.lpn(4, 4, field="babybear", hardness="algorithmic", seed=1)
    x = np.arange(4)
    assert np.array_equal(np.dot(m, x), m @ x)
    with pytest.raises(TypeError, match="babybear"):
        x.dot(m)


def test_operators_can_still_be_items():
    items = np.array([G, HUGE], dtype=object)
    assert items.shape == (2,) and items[1] is HUGE and {G: 1}[G] and G in [None, "auto", G]


def test_an_array_of_objects_does_not_take_it_for_a_scalar():
    with pytest.raises(TypeError, match="X @ op"):
        X.astype(object).dot(G.T)
    assert_allclose(X.astype(object) @ G.T, X @ G.T)


def test_a_product_in_place():
    m = trapmat.rotation(100, seed=1)
    for x in X, X[0]:
        y = x.copy()
        y @= m
        assert_allclose(y, x @ m.toarray())


@pytest.mark.parametrize("compare", [np.array_equal, np.array_equiv])
def test_a_comparison_is_true_or_refused(compare):
    m = trapmat.lpn(4, 4, field="babybear", hardness="algorithmic", seed=1)
    assert compare(HUGE, HUGE) and compare(m, m.toarray()) and compare(G.toarray(), G)
    assert not compare(G, -G) and not np.array_equal(HUGE, G)
    with pytest.raises(TypeError, match="`@`"):
        compare(HUGE, HUGE.T)


def test_a_linear_operator_is_asked_for_its_transpose():
    with pytest.raises((TypeError, NotImplementedError), match="rmatvec"):
        trapmat.randomized_svd(sla.LinearOperator(X.shape, matvec=X.dot), 1)


def test_scipys_matrix_functions_take_it_as_a_linear_operator():
    m = trapmat.goe(100, seed=1) / 10
    expected = scipy.linalg.expm(m.toarray()) @ X[0]
    assert_allclose(sla.expm_multiply(sla.aslinearoperator(m), X[0], traceA=0), expected)
    assert_allclose(lsq_linear(sla.aslinearoperator(G.T), X[0]).x, G.T.pinv() @ X[0], atol=1e-6)
    if hasattr(sla, "funm_multiply_krylov"):
        found = sla.funm_multiply_krylov(scipy.linalg.expm, sla.aslinearoperator(m), X[0])
        assert_allclose(found, expected, atol=1e-5)


def in_arrow(kind):
    return lambda x: pa.array([None if row is None else list(row) for row in x], kind)


LISTS = pa.list_(pa.float64())
FIXED = pa.list_(pa.float64(), 100)
COLUMNS = {
    "pandas": lambda x: pd.Series(list(x)),
    "its values": lambda x: pd.Series(list(x)).to_numpy(),
    "pandas on Arrow": lambda x: pd.Series(in_arrow(LISTS)(x), dtype=pd.ArrowDtype(LISTS)),
    "Arrow": in_arrow(LISTS),
    "Arrow, fixed": in_arrow(FIXED),
    "Arrow, in chunks": lambda x: pa.chunked_array(map(in_arrow(LISTS), [x[:2], x[2:]])),
    "Arrow, a slice": lambda x: in_arrow(LISTS)([None, *x])[1:],
    "polars": lambda x: pl.Series(in_arrow(LISTS)(x)),
    "polars, fixed": lambda x: pl.Series(in_arrow(FIXED)(x)),
    "pandas, a table": lambda x: pd.DataFrame({"e": list(x)}),
    "Arrow, a table": lambda x: pa.table({"e": in_arrow(LISTS)(x)}),
    "polars, a table": lambda x: pl.DataFrame({"e": pl.Series(in_arrow(LISTS)(x))}),
    "deque": collections.deque,
}
FRAMES = {
    "pandas": lambda x: pd.DataFrame(x, dtype="Float64"),
    "pandas on Arrow": lambda x: pd.DataFrame(x, dtype="float64[pyarrow]"),
    "Arrow": lambda x: pa.table({str(j): it for j, it in enumerate(zip(*x, strict=True))}),
    "polars": lambda x: pl.DataFrame(x, orient="row"),
}


def projection(x):
    from trapmat.sklearn import GaussianRandomProjection

    return GaussianRandomProjection(4, random_state=1).fit_transform(x)


USES = [
    G.apply,
    projection,
    lambda x: trapmat.randomized_svd(x, 6, seed=1)[1],
    lambda x: trapmat.lstsq(x, np.ones(6), seed=1)[0],
]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("make", [*COLUMNS.values(), *FRAMES.values()])
def test_tables_are_input_unless_a_value_is_missing(use, make):
    assert_allclose(use(make(X.tolist())), use(X), atol=1e-12)
    holed = X.tolist()
    holed[3][5] = None
    for damaged in [holed, [*X.tolist()[:5], None]][: 1 + (make in COLUMNS.values())]:
        with pytest.raises(ValueError, match="missing"):
            use(make(damaged))


@pytest.mark.parametrize(
    "hide",
    [
        lambda values: pa.array(values).dictionary_encode(null_encoding="encode"),
        lambda values: pa.compute.run_end_encode(pa.array(values)),
        lambda values: pl.Series([{"x": value} for value in values]),
    ],
)
def test_an_encoding_hides_no_missing_value(hide):
    with pytest.raises(TypeError, match="missing"):
        G.apply(hide([None] + [1.0] * 99))


def test_a_column_keeps_its_precision_and_its_rows_must_agree():
    assert G.apply(pd.Series(list(X.astype("f4")))).dtype == np.float32
    with pytest.raises(ValueError, match=re.escape("row 1 has shape (99,)")):
        G.apply(pa.array([X[0], X[1, 1:]]))


class Lazy:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    "hide",
    [
        np.asanyarray,
        list,
        Lazy,
        lambda x: [list(row) for row in x],
        lambda x: pd.Series(list(x)),
        lambda x: da.from_array(x, chunks=(2, 100)),
        lambda x: da.from_array(x, chunks=(2, 30)),
        lambda x: list(da.from_array(x)),
    ],
)
def test_a_mask_is_refused_wherever_it_hides(use, hide):
    assert_allclose(use(hide(np.ma.masked_greater(X, 99))), use(X), atol=1e-12)
    with pytest.raises(ValueError, match="masked"):
        np.asarray(use(hide(np.ma.masked_equal(X, X[3, 50]))))
