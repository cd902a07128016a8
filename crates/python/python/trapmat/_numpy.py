"""An operator in NumPy's hands: its products stay fast, and nothing large is made dense unasked."""

import functools
import numbers
from collections.abc import Callable
from types import FrameType
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from trapmat import _containers
from trapmat._errors import ConversionError

# The most entries of a matrix that other code may make dense: 32 MiB in float64.
MAX_IMPLICIT = 1 << 22

ADVICE = "multiply with `@` or op.apply(X), or ask for the dense matrix with op.toarray()"


def unsupported(what: str) -> TypeError:
    return TypeError(f"a trapmat operator has no {what}; {ADVICE}")


class _NoScalar:
    """Stands for an operator in an array of objects with no axis, which `X.dot` would scale."""

    def __mul__(self, _: object) -> NoReturn:
        raise TypeError("a trapmat operator is no scalar; write X @ op, or X.astype(float).dot(op)")

    __rmul__ = __mul__


def _small(operator: Any, dtype: Any = None) -> Any:
    if operator.size > MAX_IMPLICIT:
        raise ConversionError(
            f"{operator!r} is not made dense unasked; {ADVICE}. For a data frame, write "
            "frame.to_numpy() @ op. For SciPy, wrap it in scipy.sparse.linalg.aslinearoperator"
        )
    return operator.toarray(dtype)


def to_array(operator: Any, dtype: Any, copy: bool | None, caller: FrameType | None) -> Any:
    """What `numpy.asarray` gets. pandas has no other way to multiply by an operator."""
    # SciPy's sparse `X @ op` hands over to the operator only if NumPy finds no array in it.
    is_sparse_product = (
        caller is not None
        and caller.f_globals.get("__name__", "").startswith("scipy.sparse._")
        and caller.f_code.co_name.endswith("mul_dispatch")
    )
    if is_sparse_product or (dtype is not None and np.dtype(dtype) == object):
        # Where this is an item of a list, NumPy stores the operator itself.
        return np.array(_NoScalar())
    if operator.field is not None:
        raise ConversionError(f"NumPy's arithmetic is not that of {operator.field}; {ADVICE}")
    if copy is False:
        raise ConversionError(f"{operator!r} has no entries to share; {ADVICE}")
    return _small(operator, dtype)


def _into(out: Any, result: Any) -> Any:
    if out is None:
        return result
    if out.shape != result.shape:
        raise ValueError(f"out has shape {out.shape}, expected {result.shape}")
    np.copyto(out, result)
    return out


def _operand(x: Any, kind: type) -> Any:
    is_ready = isinstance(x, kind) or _containers.is_sparse(x) or _containers.is_dask(x)
    # A list may hold integers that no type of NumPy's does.
    return x if is_ready or isinstance(x, list | tuple) else _containers.as_array(x)[()]


def _matmul(kind: Any, a: Any, b: Any) -> Any:
    return a.__matmul__(b) if isinstance(a, kind) else b.__rmatmul__(a)


def _first(y: Any, axis: int) -> Any:
    """The product with the operator's axis first, where `dot` and `inner` put it."""
    return np.moveaxis(y, axis, 0) if y.ndim > -axis else y


def dot(kind: type, a: Any, b: Any, out: Any = None) -> Any:
    a, b = _operand(a, kind), _operand(b, kind)
    if np.isscalar(a) or np.isscalar(b):
        return _into(out, a * b)
    y = _matmul(kind, a, b)
    return _into(out, _first(y, -2) if isinstance(a, kind) else y)


def _inner(kind: Any, a: Any, b: Any) -> Any:
    a, b = _operand(a, kind), _operand(b, kind)
    if np.isscalar(a) or np.isscalar(b):
        return a * b
    return _matmul(kind, a, b.T) if isinstance(b, kind) else _first(a.apply(b), -1)


def _transpose(_: type, a: Any, axes: Any = None) -> Any:
    return a.T if np.empty((0, 1)).transpose(axes).shape[0] else a


def _compare(called: Any, kind: Any, a1: Any, a2: Any, *rest: Any, **options: Any) -> bool:
    """NumPy's own comparisons answer False where an array cannot be made."""
    if isinstance(a1, kind) and isinstance(a2, kind) and a1.__getstate__() == a2.__getstate__():
        return True
    if called is np.array_equal and np.shape(a1) != np.shape(a2):
        return False
    arrays = (_small(it) if isinstance(it, kind) else it for it in (a1, a2))
    return bool(called(*arrays, *rest, **options))


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.array_equal: functools.partial(_compare, np.array_equal),
    np.array_equiv: functools.partial(_compare, np.array_equiv),
    np.dot: dot,
    np.inner: _inner,
    np.transpose: _transpose,
    # These two came with NumPy 2.
    getattr(np.linalg, "matmul", None): _matmul,
    getattr(np, "matrix_transpose", None): _transpose,
}


def function(kind: type, called: Any, arguments: Any, options: dict[str, Any]) -> Any:
    """Any other function reads the attributes that it needs, or else meets `to_array`."""
    if called in _FUNCTIONS:
        return _FUNCTIONS[called](kind, *arguments, **options)
    return getattr(called, "_implementation", called)(*arguments, **options)


def ufunc(kind: type, called: Any, method: str, inputs: Any, options: dict[str, Any]) -> Any:
    first, last = inputs[0], inputs[-1]
    is_call = method == "__call__" and any(isinstance(x, kind) for x in inputs)
    # `X @= op` names the usual axes.
    is_usual = all(axes in ((-2, -1), (-1,)) for axes in options.get("axes", ()))
    if is_call and called is np.matmul and is_usual and options.keys() <= {"out", "axes"}:
        return _into(options.get("out", [None])[0], _matmul(kind, first, last))
    if is_call and not options:
        if called is np.multiply:
            return first * last if isinstance(first, kind) else last * first
        if called is np.true_divide and isinstance(first, kind):
            return first / last
        if called in (np.negative, np.positive, np.conjugate):
            return -first if called is np.negative else first
    raise unsupported(f"numpy.{called.__name__} with these arguments")


class WithoutEntries:
    """Refuses what an array does entry by entry, and says what to write instead."""

    __slots__ = ()

    def _refuse(self, *_: object) -> NoReturn:
        raise unsupported("entries to index, add or compare")

    __getitem__ = __setitem__ = __abs__ = __pow__ = __rtruediv__ = _refuse
    __sub__ = __rsub__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse

    # Python would otherwise iterate by `__getitem__`.
    __iter__ = None

    def __add__(self, other: object) -> Any:
        # Another library's operator may know the sum.
        is_known = isinstance(other, WithoutEntries | np.ndarray | numbers.Number)
        return self._refuse() if is_known else NotImplemented

    __radd__ = __add__

    def __eq__(self, other: object) -> Any:
        is_entry = isinstance(other, np.ndarray | numbers.Number)
        return self._refuse() if is_entry else NotImplemented

    __hash__ = object.__hash__

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            advice = f"; {ADVICE}" if hasattr(np.ndarray, name) else ""
            raise AttributeError(f"a trapmat operator has no attribute {name!r}{advice}")
