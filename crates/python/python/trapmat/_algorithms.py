"""The SVD, least squares and the audit."""

import warnings
from typing import Any, Literal, NamedTuple

import numpy as np

from trapmat import _arrays, _containers, _native
from trapmat._arguments import Seed, count, seed_bytes
from trapmat._arrays import Array, Csr, DType
from trapmat._families import field_name
from trapmat._operator import Operator


class _Products:
    """SciPy's `LinearOperator` as the extension calls it, on vectors that follow each other."""

    def __init__(self, matrix: Any) -> None:
        self.matrix, self.shape = matrix, tuple(map(int, matrix.shape))

    def _rmatmat(self, columns: Array) -> Any:
        try:
            return self.matrix.rmatmat(columns)
        except TypeError as error:
            # This is how SciPy fails where nobody gave it the function.
            if "'NoneType' object is not callable" in str(error):
                raise TypeError("the LinearOperator needs rmatvec, its transpose") from error
            raise

    def __call__(self, xs: Array, transpose: bool) -> Array:
        after, before = self.shape[:: -1 if transpose else 1]
        columns = xs.reshape(-1, before).T
        ys = _arrays.as_numbers((self._rmatmat if transpose else self.matrix.matmat)(columns))
        if ys.shape != (expected := (after, columns.shape[1])) or ys.dtype.kind == "c":
            raise ValueError(
                f"the LinearOperator gave {ys.dtype} of shape {ys.shape}, expected real {expected}"
            )
        return np.require(ys.T, xs.dtype, ["C", "A"]).reshape(-1)


def _matrix(name: str, a: Any) -> Any:
    """A real operator, sparse matrix or array, with two axes."""
    a = _containers.loaded(a)
    is_operator = isinstance(a, Operator) or _containers.is_linear_operator(a)
    if not (is_operator or _containers.is_sparse(a)):
        a = _arrays.as_numbers(a)
    if np.dtype(a.dtype).kind == "c" or (isinstance(a, Operator) and a.field):
        raise TypeError(f"{name} is not real")
    if a.ndim != 2:
        raise ValueError(f"{name} has shape {a.shape}, expected two axes")
    return a


def _source(a: Any, dtype: DType) -> _native.Chain | _Products | Csr | Array:
    if isinstance(a, Operator):
        return a._chain
    if _containers.is_linear_operator(a):
        return _Products(a)
    is_sparse = _containers.is_sparse(a)
    return _arrays.compressed_rows(a, dtype) if is_sparse else _arrays.readable(a, dtype)


def _check_choice(name: str, value: object, *choices: object) -> None:
    if value not in choices:
        raise ValueError(f"{name} is {value!r}, expected one of {', '.join(map(repr, choices))}")


def randomized_svd(
    M: Any,
    n_components: int,
    *,
    n_oversamples: int = 10,
    n_iter: int | Literal["auto"] = "auto",
    seed: Seed = None,
    random_state: Seed = None,
    power_iteration_normalizer: Literal["auto", "QR", "LU", "none"] = "auto",
    transpose: bool | Literal["auto"] = "auto",
    flip_sign: bool = True,
    svd_lapack_driver: Literal["gesdd", "gesvd"] = "gesdd",
) -> tuple[Array, Array, Array]:
    """Find the largest singular values of a matrix, and their vectors.

    Parameters
    ----------
    M : array_like, SciPy sparse matrix or LinearOperator, or Operator, of shape (m, n)
        It is never made dense.
    n_components : int
        The number of singular values. As in scikit-learn, it is cut to the shorter side.
    n_oversamples : int
        The directions to find beyond those.
    n_iter : int or "auto"
        The power iterations; "auto" is 7. More are better where the values lie close together.
    seed, random_state : int, 32 bytes, NumPy generator or None
        Two names for the seed of the random matrix. Give at most one.
    power_iteration_normalizer, transpose, flip_sign, svd_lapack_driver
        scikit-learn's keywords, which change nothing here. Each iteration is always made
        orthonormal, and the largest entry in each column of `U` is always positive.

    Returns
    -------
    U : ndarray of shape (m, n_components)
    s : ndarray of shape (n_components,)
    Vt : ndarray of shape (n_components, n)
        All are float32 for float32 input, and float64 otherwise.

    Warns
    -----
    RuntimeWarning
        If a value may be more than 1% from every true one.

    Examples
    --------
    >>> U, s, Vt = trapmat.randomized_svd(np.diag(0.5 ** np.arange(50)), 2, seed=1)
    >>> s.round(9)
    array([1. , 0.5])
    """
    if seed is not None and random_state is not None:
        raise TypeError("give seed or random_state, and not both")
    a, rank = _matrix("M", M), count("n_components", n_components)
    _check_choice(
        "power_iteration_normalizer", power_iteration_normalizer, "auto", "QR", "LU", "none"
    )
    _check_choice("transpose", transpose, "auto", True, False)
    _check_choice("flip_sign", flip_sign, True, False)
    _check_choice("svd_lapack_driver", svd_lapack_driver, "gesdd", "gesvd")
    rank = min(rank, max(min(a.shape), 1))
    dtype, iterations = (
        _arrays.precision(np.dtype(a.dtype)),
        7 if n_iter == "auto" else count("n_iter", n_iter, 0),
    )
    u, s, vt, late = _native.randomized_svd(
        _arrays.code(dtype),
        _source(a, dtype),
        rank,
        count("n_oversamples", n_oversamples, 0),
        iterations,
        seed_bytes(random_state if seed is None else seed),
    )
    if late:
        message = f"{late} of the {rank} singular values have not converged, and are too low"
        warnings.warn(f"{message}; raise n_iter from {iterations}", RuntimeWarning, stacklevel=2)
    return u, s[:, 0], vt


def lstsq(
    a: Any, b: Any, *, quick: bool = False, seed: Seed = None
) -> tuple[Array, Array, int, None]:
    """Find the shortest `x` that minimizes ``‖a @ x - b‖``, as `numpy.linalg.lstsq` does.

    Parameters
    ----------
    a : array_like, SciPy sparse matrix or LinearOperator, or Operator, of shape (m, n)
        Of any shape and rank. The work is in float64.
    b : array_like of shape (m,) or (m, k)
    quick : bool
        Solve only a sketch of the problem, for a residual about 7% above the least on average.
    seed : int, 32 bytes, NumPy generator or None

    Returns
    -------
    x : ndarray of shape (n,) or (n, k)
    residuals : ndarray of shape (1,), (k,) or (0,)
        The sums of squares. As in NumPy, it is empty unless ``rank == n < m``.
    rank : int
    s : None
        NumPy gives the singular values here. This method does not find them.

    Warns
    -----
    RuntimeWarning
        If rounding hides which of many solutions is the shortest.

    Examples
    --------
    >>> t = np.arange(1000.0)
    >>> trapmat.lstsq(np.c_[t**0, t], 2 + 3 * t, seed=1)[0].round(9)
    array([2., 3.])
    """
    matrix, sides = _matrix("a", a), _arrays.as_numbers(b)
    columns, double = (
        _matrix("b", sides[:, None] if sides.ndim == 1 else sides),
        np.dtype(np.float64),
    )
    dtype = np.result_type(*(_arrays.precision(np.dtype(it.dtype)) for it in (matrix, columns)))
    exact, norms, rank, is_shortest = _native.least_squares(
        _source(matrix, double), _arrays.readable(columns, double), bool(quick), seed_bytes(seed)
    )
    rows, cols = matrix.shape
    with np.errstate(over="ignore", under="ignore"):
        x, residuals = (
            exact.astype(dtype),
            np.square(norms if rank == cols < rows else []).astype(dtype),
        )
    if not np.isfinite(x).all() or np.any(exact.any(axis=0) != x.any(axis=0)):
        raise ValueError("the solution is outside the range of float32; give the input as float64")
    if not is_shortest:
        message = f"the rank is {rank} of {cols}, and rounding hides which solution is the shortest"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return x[:, 0] if sides.ndim == 1 else x, residuals, rank, None


class AuditReport(NamedTuple):
    """The outcome of `audit`."""

    detected: bool
    """Whether any test told the matrix from a random one."""
    scores: dict[str, float]
    """Each test's score, in standard deviations. One above 5 is a detection."""
    places: dict[str, str]
    """Where each test found its score."""


def audit(
    matrix: Any,
    expect: Literal["orthogonal", "gaussian", "goe", "uniform"],
    *,
    field: str | int | None = None,
) -> AuditReport:
    """Test whether a matrix looks random. A random one is detected less than once in 1000 audits.

    Parameters
    ----------
    matrix : array_like or Operator, of shape (m, n)
        It needs at least 256 entries. The time is cubic.
    expect : {"orthogonal", "gaussian", "goe", "uniform"}
        The distribution that it should come from.
    field : str or int, optional
        The finite field, for "uniform". An operator knows its own.

    Examples
    --------
    >>> trapmat.audit(trapmat.rotation(100, seed=1), "orthogonal").detected
    False
    >>> trapmat.audit(np.eye(100), "orthogonal").detected
    True
    """
    if isinstance(matrix, Operator):
        matrix, field = matrix.toarray(), matrix.field if field is None else field
    elif _containers.is_sparse(matrix) or _containers.is_linear_operator(matrix):
        raise TypeError("the audit is for dense matrices; call toarray() first")
    if (expect == "uniform") != (field is not None):
        raise ValueError("a field goes with expect='uniform', and with nothing else")
    if field is None:
        findings = _native.audit_real(
            _arrays.readable(_matrix("matrix", matrix), np.dtype(np.float64)), expect
        )
    else:
        integers = _arrays.as_integers(matrix)
        if integers.ndim != 2 or integers.dtype == object:
            raise ValueError("matrix must have two axes, and integers of at most 64 bits")
        wide = np.dtype(np.int64 if integers.dtype.kind == "i" else np.uint64)
        findings = _native.audit_integers(_arrays.readable(integers, wide), field_name(field))
    return AuditReport(
        any(detected for *_, detected in findings),
        {test: score for test, _, score, _ in findings},
        {test: place for test, place, _, _ in findings},
    )
