"""The one class of every matrix."""

import itertools
import json
import math
import numbers
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import DTypeLike

from trapmat import _arguments, _arrays, _containers, _dask, _native, _numpy, _products
from trapmat._accumulator import Accumulator
from trapmat._arrays import Array, DType

# A key or its pseudo-inverse, and whether it is transposed.
Factor: TypeAlias = tuple[_native.Leaf, bool]


class Operator(_numpy.WithoutEntries):
    """A matrix that is known by its fast product, and used as a dense one of its shape is.

    Make one with `rotation`, `gaussian` or another family, or with `from_key`. It is immutable, and
    works from several threads and in a forked child. Its tables are built when each precision is
    first used.

    A pickle holds the key and not the tables. So pickling a matrix of ``hardness=BITS`` hands over
    its secret.

    Attributes
    ----------
    shape : tuple of int
        The numbers of rows and columns.
    size : int
        Their product.
    dtype : numpy.dtype
        float64 for a real matrix, which serves float32 too. Over a finite field, the narrowest
        unsigned integer that holds an element.

    Examples
    --------
    >>> r = trapmat.rotation(768, seed=42)
    >>> x = np.ones(768)
    >>> np.allclose(r.T @ (r @ x), x)
    True
    >>> trapmat.gaussian(16, 768, seed=1) @ r
    <trapmat.Operator 16×768: gaussian @ rotation>
    """

    __slots__ = ("__weakref__", "_chain", "_factors", "_field", "_scale", "_shape")

    _chain: _native.Chain
    _factors: tuple[Factor, ...]
    _field: tuple[str, int, bool] | None
    _scale: float
    _shape: tuple[int, int]

    def __init__(self) -> None:
        raise TypeError(
            "make an operator with a family such as trapmat.gaussian, or trapmat.from_key"
        )

    def _set(self, factors: Sequence[Factor], scale: float) -> None:
        shapes = [leaf.shape[:: -1 if transposed else 1] for leaf, transposed in factors]
        for left, right in itertools.pairwise(shapes):
            if left[1] != right[0]:
                raise ValueError(
                    f"the shapes {left} and {right} do not fit: {left[1]} is not {right[0]}"
                )
        fields = {leaf.field for leaf, _ in factors}
        if len(fields) != 1:
            names = sorted(field[0] if field else "the reals" for field in fields)
            raise ValueError(f"the operators are over {' and '.join(names)}")
        if not math.isfinite(scale):
            raise ValueError(f"the factor is {scale}, expected a finite number")
        self._factors, self._scale, self._field = tuple(factors), scale, fields.pop()
        self._shape, self._chain = (shapes[0][0], shapes[-1][1]), _native.Chain(factors, scale)

    @property
    def shape(self) -> tuple[int, int]:
        return self._shape

    @property
    def ndim(self) -> int:
        """2, as for any matrix."""
        return 2

    @property
    def size(self) -> int:
        return self._shape[0] * self._shape[1]

    @property
    def dtype(self) -> DType:
        return (
            np.dtype(np.float64) if self._field is None else np.min_scalar_type(self._word_limit())
        )

    def _word_limit(self) -> int:
        assert self._field is not None
        _, order, is_prime = self._field
        return max(order - 1, 2**16) if is_prime and order > 2 else order - 1

    @property
    def field(self) -> str | None:
        """The name of its finite field, or None for a real matrix."""
        return None if self._field is None else self._field[0]

    @property
    def T(self) -> "Operator":
        """The transpose, which shares the tables."""
        return compose([(leaf, not flag) for leaf, flag in reversed(self._factors)], self._scale)

    def apply(self, X: Any, axis: int = -1, out: Array | None = None) -> Array:
        """Multiply each vector that lies along one axis.

        Parameters
        ----------
        X : array_like, SciPy sparse matrix or Dask array, of shape (..., cols, ...)
            In any layout. A float32 or float64 array is not copied, so no other thread may write to
            it meanwhile. A data frame, or a pandas, Arrow or polars column of vectors, counts as an
            array. The result for sparse input equals that for dense input within rounding, and not
            to the bit. A Dask array gives a lazy Dask array.
        axis : int
            The axis of the vectors.
        out : ndarray of shape (..., rows, ...), optional
            Where to write. It may overlap `X`. A call that is refused leaves it as it was; one that
            Ctrl-C stops may have written some of it. If `out` is `X`, each vector is then either
            its input or its result.

        Returns
        -------
        ndarray of shape (..., rows, ...)
            float32 for float32 and narrower floats, and float64 for other real input. Complex input
            gives complex output. Over a finite field it has the operator's `dtype`.

        Examples
        --------
        >>> g = trapmat.gaussian(3, 100, seed=1)
        >>> g.apply(np.ones((2, 100, 5), np.float16), axis=1).shape
        (2, 3, 5)
        """
        return self._multiply(X, False, axis, out)

    def _multiply(
        self, X: Any, transpose: bool, axis: int | None, out: Array | None = None
    ) -> Array:
        """An `axis` of None is the one that `operator @ X` takes."""
        if (
            axis in (None, -1)
            and out is None
            and (y := self._chain.vector(X, transpose)) is not None
        ):
            return y
        is_sparse, is_lazy = _containers.is_sparse(X), _containers.is_dask(X)
        if self._field is None:
            x = X if is_sparse or is_lazy else _arrays.as_numbers(X)
            dtype = _arrays.precision(x.dtype)
            dtype = np.result_type(dtype, np.complex64) if x.dtype.kind == "c" else dtype
        elif is_sparse or is_lazy:
            raise TypeError("sparse and Dask arrays are for real operators; give a NumPy array")
        else:
            x, dtype = _arrays.as_integers(X), self.dtype
        rows, cols = self._shape
        axis = (-2 if x.ndim > 1 else -1) if axis is None else axis
        shape, axis = _products.result_shape(
            x.shape, axis, (rows, cols) if transpose else (cols, rows)
        )
        if is_lazy:
            if out is not None:
                raise TypeError("a Dask array gives a lazy result, so it takes no out")
            lazy: Array = _dask.apply(self.T if transpose else self, restore, x, axis, dtype)
            return lazy
        if out is None:
            _arrays.check_memory(shape, dtype)
        else:
            _products.check_out(out, shape, dtype)
        if self._field is not None:
            x = _arrays.as_elements(x, self._field, dtype)
        if out is not None and not is_sparse:
            _products.dense_into(self._chain, transpose, x, out, axis, dtype)
            return out
        y = _arrays.empty(shape, dtype)
        (_products.sparse if is_sparse else _products.dense)(self._chain, transpose, x, y, axis)
        if out is None:
            return y
        out[...] = y
        return out

    @overload
    def __matmul__(self, other: "Operator") -> "Operator": ...  # type: ignore[overload-overlap]
    @overload
    def __matmul__(self, other: object) -> Array: ...
    def __matmul__(self, other: object) -> "Operator | Array":
        if (y := self._chain.vector(other, False)) is not None:
            return y
        if isinstance(other, Operator):
            return compose(self._factors + other._factors, self._scale * other._scale)
        return self._multiply(other, False, None)

    def __rmatmul__(self, other: object) -> Array:
        return self._multiply(other, True, -1)

    def dot(self, b: Any, out: Array | None = None) -> Any:
        """Return ``numpy.dot(self, b)``, which for a vector or a matrix is ``self @ b``."""
        return _numpy.dot(Operator, self, b, out)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Any:
        return _numpy.to_array(self, dtype, copy, sys._getframe().f_back)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        return _numpy.function(Operator, function, arguments, options)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return _numpy.ufunc(Operator, ufunc, method, inputs, options)

    def __mul__(self, factor: float) -> "Operator":
        if isinstance(factor, np.ndarray) and not factor.ndim:
            factor = factor[()]
        if self._field is not None or not isinstance(factor, numbers.Real):
            raise TypeError("`*` is for a real operator and a real number; a matrix product is `@`")
        return compose(self._factors, self._scale * _arguments.real("the factor", factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Operator":
        if not isinstance(divisor, numbers.Real):
            raise _numpy.unsupported("division by anything but a real number")
        return self * (1 / _arguments.real("the divisor", divisor))

    def __neg__(self) -> "Operator":
        return self * -1.0

    def matvec(self, x: Any) -> Array:
        """Return ``self @ x``. SciPy's solvers call this."""
        return self._multiply(x, False, None)

    def rmatvec(self, x: Any) -> Array:
        """Return ``self.T @ x``. SciPy's solvers call this."""
        return self._multiply(x, True, None)

    matmat, rmatmat = matvec, rmatvec

    def toarray(self, dtype: DTypeLike | None = None) -> Array:
        """Return the dense matrix, in `dtype` or else the operator's own."""
        wanted = self.dtype if dtype is None else np.dtype(dtype)
        working = self.dtype if self._field else _arrays.precision(wanted)
        if not np.can_cast(working, wanted, "safe" if self._field else "same_kind"):
            raise TypeError(f"the entries are {working}, and cannot become {wanted}")
        _arrays.check_memory(self._shape, max(wanted, working, key=lambda each: each.itemsize))
        return self._chain.to_dense(_arrays.code(working)).astype(wanted, copy=False)

    def slogdet(self) -> tuple[float, float]:
        """Return the sign of the determinant and the logarithm of its size, in linear time.

        Examples
        --------
        >>> trapmat.rotation(1000, seed=1).slogdet()
        (1.0, 0.0)
        """
        rows, cols = self._shape
        if rows != cols:
            raise np.linalg.LinAlgError(f"a {rows}×{cols} matrix is not square")
        if any(leaf.shape != self._shape for leaf, _ in self._factors):
            raise ValueError(
                "no fast determinant is known for a product of factors that are not square"
            )
        signs, logs = zip(*(leaf.slogdet() for leaf, _ in self._factors), strict=True)
        if self._scale == 0 or 0 in signs:
            return 0.0, -math.inf
        sign = math.prod(signs) * math.copysign(1, self._scale) ** rows
        return sign, sum(logs) + rows * math.log(abs(self._scale))

    def inv(self) -> "Operator":
        """Return the inverse of a real matrix, as fast an operator as this one.

        Raises
        ------
        numpy.linalg.LinAlgError
            If the matrix is singular or not square.
        """
        inverse = self._reversed()
        if self.slogdet()[0] == 0:
            raise np.linalg.LinAlgError("the matrix is singular")
        return inverse

    def pinv(self) -> "Operator":
        """Return the pseudo-inverse of a real matrix, as fast an operator as this one.

        A product has a fast one if it is invertible, or if all its factors but one are square
        rotations or orthogonal matrices.

        Examples
        --------
        >>> g = trapmat.gaussian(10, 1000, seed=1)
        >>> np.allclose(g @ g.pinv() @ np.ones(10), 1)
        True
        """
        inverse = self._reversed()
        others = [
            leaf
            for leaf, _ in self._factors
            if leaf.kind not in ("rotation", "orthogonal") or leaf.shape[0] != leaf.shape[1]
        ]
        is_square = all(leaf.shape[0] == leaf.shape[1] for leaf in others)
        if len(others) > 1 and not (is_square and all(leaf.slogdet()[0] for leaf in others)):
            raise ValueError("no fast pseudo-inverse is known for this product")
        return inverse

    def _reversed(self) -> "Operator":
        factors = [(leaf.pseudo_inverse(), flag) for leaf, flag in reversed(self._factors)]
        return compose(factors, self._scale and 1 / self._scale)

    def _is_tiled(self) -> bool:
        (leaf, transposed), *others = self._factors
        return leaf.kind == "tiled-gaussian" and not (others or transposed)

    def _tiled(self) -> _native.Leaf:
        if not self._is_tiled():
            raise ValueError(f"this is for a matrix from tiled_gaussian, and not for {self!r}")
        return self._factors[0][0]

    def columns(self, start: int, stop: int) -> "Operator":
        """Return the columns from `start` up to `stop` of a tiled Gaussian, on the same tables.

        Examples
        --------
        >>> g, x = trapmat.tiled_gaussian(8, 10_000, seed=1), np.ones(10_000)
        >>> np.allclose(g.columns(0, 77) @ x[:77] + g.columns(77, 10_000) @ x[77:], g @ x)
        True
        """
        bounds = _arguments.count("start", start, 0), _arguments.count("stop", stop, 0)
        return compose([(self._tiled().columns(*bounds), False)], self._scale)

    def accumulator(self, dtype: DTypeLike | None = None) -> Accumulator:
        """Return an accumulator, which multiplies a tiled Gaussian by a vector piece by piece.

        Parameters
        ----------
        dtype : float32, float64 or None
            The precision of the work. None takes the one that `apply` would for the first piece.

        Examples
        --------
        >>> g = trapmat.tiled_gaussian(8, 10_000, seed=1)
        >>> accumulator = g.accumulator()
        >>> accumulator.push(np.ones((90, 100)))
        >>> accumulator.push(np.ones(1000))
        >>> np.array_equal(accumulator.finish(), g @ np.ones(10_000))
        True
        """
        chosen = None if dtype is None else np.dtype(dtype)
        if chosen is not None and chosen not in (np.float32, np.float64):
            raise TypeError(f"dtype is {chosen}, expected float32 or float64")
        return Accumulator(self._tiled(), self._scale, chosen)

    def to_key(self) -> str:
        """Return the text of its key file, which `from_key`, the command and Rust all read.

        The key holds the seed, which is the trapdoor.

        Raises
        ------
        ValueError
            For a transpose, an inverse, a multiple or a product, which only a pickle holds.
        """
        if not self._is_plain():
            raise ValueError(
                f"a key holds one matrix as it was made, and this is {self!r}; pickle it"
            )
        return self._factors[0][0].to_key()

    def _is_plain(self) -> bool:
        (leaf, transposed), *others = self._factors
        return not (others or transposed or leaf.is_inverse or self._scale != 1)

    # Pickles and `state_dict`s hold this text, so every later release must read it.
    def __getstate__(self) -> str:
        if self._is_plain():
            return self.to_key()
        factors = [
            {"key": leaf.to_key(), "inverse": leaf.is_inverse, "transposed": transposed}
            for leaf, transposed in self._factors
        ]
        return json.dumps({"factors": factors, "scale": self._scale})

    def __setstate__(self, text: str) -> None:
        if not text.startswith('{"factors"'):
            self._set([(_native.Leaf.from_key(text), False)], 1.0)
            return
        try:
            state, factors = json.loads(text), []
            leaves = {
                key: _native.Leaf.from_key(key) for key in {f["key"] for f in state["factors"]}
            }
            for factor in state["factors"]:
                leaf = leaves[factor["key"]]
                factors.append(
                    (leaf.pseudo_inverse() if factor["inverse"] else leaf, factor["transposed"])
                )
            self._set(factors, state["scale"])
        except (LookupError, TypeError) as error:
            raise ValueError(f"damaged operator: {error!r}") from None

    def __copy__(self) -> "Operator":
        return self

    def __deepcopy__(self, memo: object) -> "Operator":
        return self

    def __repr__(self) -> str:
        names = [
            leaf.kind + ".pinv()" * leaf.is_inverse + ".T" * transposed
            for leaf, transposed in self._factors
        ]
        scale = "" if self._scale == 1 else f"{self._scale:g} * "
        over = "" if self._field is None else f" over {self.field}"
        rows, cols = self._shape
        return f"<trapmat.Operator {rows}×{cols}{over}: {scale}{' @ '.join(names)}>"


# `trapmat.torch` sets this, to tell its compiler what it cannot trace.
before_compose: Callable[[], None] | None = None


def compose(factors: Sequence[Factor], scale: float = 1.0) -> Operator:
    """The operator `scale` times the product of `factors`."""
    if before_compose is not None:
        before_compose()
    operator = Operator.__new__(Operator)
    operator._set(factors, scale)
    return operator


def restore(text: str) -> Operator:
    """The operator whose `__getstate__` gave this text."""
    operator = Operator.__new__(Operator)
    operator.__setstate__(text)
    return operator
