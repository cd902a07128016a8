"""The SVD, least squares and the audit, against NumPy."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
import trapmat
from numpy.testing import assert_allclose
from scipy.sparse.linalg import aslinearoperator

RNG = np.random.default_rng(0)


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sp.csr_array, sp.csc_matrix])
@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-4), (np.float64, 1e-10)])
def test_the_svd_is_numpys(form, dtype, tolerance):
    a = (RNG.standard_normal((500, 60)) * 0.7 ** np.arange(60)).astype(dtype)
    u, s, vt = trapmat.randomized_svd(form(a), 4, random_state=1)
    big_u, big_s, big_vt = np.linalg.svd(a.astype(float), full_matrices=False)
    assert u.dtype == s.dtype == vt.dtype == dtype
    assert_allclose(u * s @ vt, big_u[:, :4] * big_s[:4] @ big_vt[:4], atol=tolerance)


def test_the_svd_of_an_operator_and_of_a_flat_spectrum():
    m = trapmat.singular_values(300, 200, 0.5 ** np.arange(200), seed=1)
    assert_allclose(trapmat.randomized_svd(m, 3, seed=1)[1], [1, 0.5, 0.25])
    with pytest.warns(RuntimeWarning, match="n_iter"):
        trapmat.randomized_svd(RNG.standard_normal((300, 300)), 5, n_iter=0, seed=1)
    with pytest.raises(ValueError, match="row 1, column 0"):
        trapmat.randomized_svd([[1, 2], [np.nan, 3]], 1)


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sp.coo_array])
@pytest.mark.parametrize(("rows", "rank", "cols"), [(2000, 20, 20), (2000, 9, 20), (20, 20, 50)])
@pytest.mark.parametrize("sides", [(), (3,)])
def test_least_squares_is_numpys(form, rows, rank, cols, sides):
    a = RNG.standard_normal((rows, rank)) @ RNG.standard_normal((rank, cols))
    b = RNG.standard_normal((rows, *sides))
    found, expected = trapmat.lstsq(form(a), b, seed=1), np.linalg.lstsq(a, b, rcond=None)
    for ours, theirs in zip(found[:3], expected[:3], strict=True):
        assert np.shape(ours) == np.shape(theirs)
        assert_allclose(ours, theirs, atol=1e-9)


def test_a_solution_outside_float32_is_refused():
    with pytest.raises(ValueError, match="float32"):
        trapmat.lstsq(np.float32([[1e-30]]), np.float32([1e30]))


def test_the_audit_tells_structure_from_our_matrices():
    assert trapmat.audit(scipy.linalg.hadamard(64) / 8, "orthogonal").detected
    assert not trapmat.audit(trapmat.gaussian(40, 100, seed=1), "gaussian").detected
    m = trapmat.lpn(40, field="babybear", hardness="algorithmic", seed=1)
    assert not trapmat.audit(m, "uniform").detected
    report = trapmat.audit(np.arange(1600).reshape(40, 40), "uniform", field=65521)
    assert report.detected and max(report.scores.values()) > 5


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_linear_operator_gives_what_its_matrix_gives(dtype):
    a = (np.random.default_rng(0).standard_normal((60, 40)) * 0.7 ** np.arange(40)).astype(dtype)
    keywords = {"power_iteration_normalizer": "LU", "transpose": True, "flip_sign": False}
    found = trapmat.randomized_svd(aslinearoperator(a), 3, random_state=0, **keywords)
    for ours, expected in zip(found, trapmat.randomized_svd(a, 3, seed=0), strict=True):
        assert ours.dtype == dtype
        np.testing.assert_allclose(ours, expected, atol=1e-4)
    x = trapmat.lstsq(aslinearoperator(a[:, :5]), a[:, 2], seed=0)[0]
    np.testing.assert_allclose(x, np.eye(5)[2], atol=1e-4)
    assert trapmat.randomized_svd(a, 99, svd_lapack_driver="gesvd")[1].shape == (40,)
    with pytest.raises(ValueError, match="'QR'"):
        trapmat.randomized_svd(a, 3, power_iteration_normalizer="qr")


def test_a_linear_operator_may_raise_or_use_trapmat_on_one_thread(python):
    program = """
from scipy.sparse.linalg import LinearOperator, aslinearoperator
trapmat.set_num_threads(1)
m = trapmat.singular_values(9000, 9000, 0.5 ** np.arange(9000), seed=1)
print(trapmat.randomized_svd(aslinearoperator(m), 30, seed=1)[1][:2].round(6))
try:
    trapmat.randomized_svd(LinearOperator((9, 9), lambda x: x, lambda x: 1 / 0, dtype=float), 1)
except ZeroDivisionError:
    print("raised")
"""
    assert python(program) == "[1.  0.5]\nraised"
