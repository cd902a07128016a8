"""Any type, shape and layout is multiplied right or refused, and never crashes."""

import tracemalloc

import ml_dtypes
import numpy as np
import pytest
import scipy.sparse as sp
import trapmat
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_allclose, assert_array_equal

WIDE, SQUARE = trapmat.gaussian(3, 5, seed=1), trapmat.rotation(5, seed=1)
FINITE = trapmat.lpn(3, 5, field=65521, hardness="algorithmic", seed=1)
NUMBERS = ["?", "i1", "u2", ">i4", "u8", "f2", "f4", ">f4", "f8", ">f8", "g", "c8", ">c16", "O"]
LAYOUTS = ["C", "F", "reversed", "gaps", "misaligned", "odd strides", "repeated"]


def laid_out(x, layout):
    """The same entries in another layout, but for "repeated", which has one entry many times."""
    if layout == "reversed":
        return np.flip(np.flip(x).copy())
    if layout == "gaps":
        return np.stack([x, x], axis=-1)[..., 0]
    if layout == "repeated" and x.size:
        return np.broadcast_to(x[(slice(1),) * x.ndim], x.shape)
    if layout in ("misaligned", "odd strides") and x.dtype != object:
        if layout == "misaligned":
            y = np.zeros(x.nbytes + 1, np.uint8)[1:].view(x.dtype).reshape(x.shape)
        else:
            y = np.zeros(x.shape, [("x", x.dtype), ("pad", "u1")])["x"]
        y[...] = x
        return y
    return x.copy(order="F" if layout == "F" else "C")


@given(
    m=st.sampled_from([WIDE, SQUARE]),
    dtype=st.sampled_from([*NUMBERS, ml_dtypes.bfloat16]),
    others=arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=4),
    place=st.integers(0, 3),
    layout=st.sampled_from(LAYOUTS),
    out_layout=st.sampled_from([None, *LAYOUTS[:-1]]),
)
def test_every_layout_gives_the_bits_of_the_plain_one(m, dtype, others, place, layout, out_layout):
    axis = place % (len(others) + 1)
    shape = (*others[:axis], 5, *others[axis:])
    x = laid_out(np.random.default_rng(0).integers(0, 9, shape).astype(dtype), layout)
    x.flags.writeable = False
    is_single = x.dtype.name in ("float16", "bfloat16", "float32", "complex64")
    working = np.dtype(np.float32 if is_single else np.float64)
    working = np.result_type(working, np.complex64) if x.dtype.kind == "c" else working
    plain = m.apply(np.ascontiguousarray(np.moveaxis(x, axis, -1), working))
    assert_allclose(plain, np.moveaxis(x, axis, -1).astype(complex) @ m.toarray().T, atol=1e-4)
    expected = np.moveaxis(plain, -1, axis)
    out = out_layout and laid_out(np.zeros(expected.shape, working), out_layout)
    y = m.apply(x, axis - len(shape), out)
    assert y.dtype == working and (out is None or y is out)
    assert_array_equal(y, expected)


@given(
    m=st.sampled_from([WIDE, FINITE]),
    x=arrays.arrays(
        arrays.scalar_dtypes() | arrays.unicode_string_dtypes() | arrays.array_dtypes(),
        st.lists(st.sampled_from([0, 1, 3, 5]), max_size=3).map(tuple),
    ),
    axis=st.integers(-4, 4),
    out=arrays.arrays(st.sampled_from(["f4", "f8", "u4"]), st.sampled_from([(3,), (3, 3), (1, 3)])),
)
def test_a_refused_call_leaves_out_as_it_was(m, x, axis, out):
    before = out.tobytes()
    try:
        with np.errstate(all="ignore"):
            assert m.apply(x, axis, out) is out
    except (ValueError, TypeError):
        assert out.tobytes() == before


def test_out_may_overlap_the_input():
    r, base = trapmat.rotation(100, seed=1), np.random.default_rng(0).standard_normal((301, 100))
    for source, target in [(np.s_[:-1], np.s_[1:]), (np.s_[:], np.s_[::-1]), (np.s_[:], np.s_[:])]:
        x = base.copy()
        assert_array_equal(r.apply(x[source], out=x[target]), r.apply(base[source]))
    x = base.copy()
    assert_array_equal(r.apply(x, out=x), r.apply(base))


@pytest.mark.parametrize(("order", "axis"), [("C", 2), ("F", 0), ("C", 1), ("F", 2)])
def test_a_contiguous_array_is_not_copied(order, axis):
    x, g = np.ones((100, 100, 100), np.float32, order), trapmat.gaussian(2, 100, seed=1)
    tracemalloc.start()
    g.apply(x, axis)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 10


def test_nan_stays_in_its_own_vector():
    x = np.ones((40, 200))
    x[7, 3] = np.nan
    for walk in ["woven", "blocked", "kac"]:
        for form in [x, x.copy("F"), sp.csr_array(x)]:
            is_nan = np.isnan(trapmat.gaussian(9, 200, seed=1, walk=walk).apply(form))
            assert is_nan[7].all() and is_nan.sum() == 9


def damaged(form):
    x = sp.eye_array(5, format=form)
    (x.col if form == "coo" else x.indices)[2] = 10**8
    return x


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: WIDE @ np.ones(4), ValueError, "length 4.*length 5"),
        (lambda: WIDE @ 1.0, ValueError, "shape"),
        (lambda: WIDE @ WIDE, ValueError, "5 is not 3"),
        (lambda: WIDE @ FINITE.T, ValueError, "65521 and the reals"),
        (lambda: WIDE @ np.array(["1"] * 5), TypeError, "dtype"),
        (lambda: WIDE @ [None] * 5, TypeError, "NoneType"),
        (lambda: WIDE @ np.ma.masked_less(np.arange(5.0), 1), ValueError, "masked"),
        (lambda: WIDE * np.ones(5), TypeError, "`@`"),
        (lambda: WIDE.apply(damaged("csr")), ValueError, "no column 100000000"),
        (lambda: WIDE.apply(damaged("csc")), ValueError, "ind"),
        (lambda: WIDE.apply(damaged("coo")), ValueError, "ind"),
        (lambda: WIDE.apply(np.ones(5), out=np.ones(3, "f4")), TypeError, "float32"),
        (lambda: WIDE.inv(), np.linalg.LinAlgError, "not square"),
        (lambda: WIDE.T.to_key(), ValueError, "pickle"),
        (lambda: (WIDE @ WIDE.T).pinv(), ValueError, "no fast"),
        (lambda: trapmat.eigenvalues([1, 0]).inv(), np.linalg.LinAlgError, "singular"),
        (lambda: FINITE.pinv(), ValueError, "no fast inverse"),
        (lambda: FINITE @ np.full(5, 0.5), ValueError, "exact integers"),
        (lambda: trapmat.rotation(0), ValueError, "rows is 0"),
        (lambda: trapmat.rotation(2.0), TypeError, "rows"),
        (lambda: trapmat.rotation(5, seed=-1), ValueError, "seed"),
        (lambda: trapmat.rotation(5, seed=b"short"), ValueError, "5 bytes"),
        (lambda: trapmat.rotation(5, seed="1"), TypeError, "seed"),
        (lambda: trapmat.rotation(5, scale=np.nan), ValueError, "scale"),
        (lambda: trapmat.rotation(5, walk="run"), ValueError, "walk"),
        (lambda: trapmat.tiled_gaussian(5, 9, walk="kac"), ValueError, "woven or the blocked"),
        (lambda: trapmat.lpn(5, field=91, hardness=99), ValueError, "not a prime"),
        (lambda: trapmat.goppa(5, field=2, hardness=128), ValueError, "algorithmic"),
        (lambda: trapmat.from_key("{}"), ValueError, "format"),
        (lambda: trapmat.from_key(5), TypeError, "key"),
        (lambda: trapmat.rotation(2**40), MemoryError, "expected 1 to"),
        (lambda: trapmat.rotation(10**30), MemoryError, "limit"),
        (lambda: trapmat.rotation(2**28, walk="kac"), MemoryError, "limit"),
        (lambda: trapmat.rotation(2**20).toarray(), MemoryError, "limit"),
        (lambda: WIDE.apply(np.broadcast_to(1.0, (2**40, 5))), MemoryError, "limit"),
    ],
)
def test_bad_input_is_refused_by_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
