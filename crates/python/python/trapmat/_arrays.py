"""From whatever the caller has to arrays that the extension can read."""

import math
import numbers
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from trapmat import _native
from trapmat._containers import as_array
from trapmat._errors import ConversionError

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]
Csr: TypeAlias = tuple[int, Array, Array, Array]


def code(dtype: DType) -> str:
    """The extension's name for a type."""
    return f"{dtype.kind}{dtype.itemsize}"


def check_memory(shape: tuple[int, ...], dtype: DTypeLike) -> None:
    _native.check_memory(min(math.prod(shape) * np.dtype(dtype).itemsize, 2**127))


def empty(shape: tuple[int, ...], dtype: DType) -> Array:
    check_memory(shape, dtype)
    return np.empty(shape, dtype)


def as_numbers(x: Any) -> Array:
    """An array of some type of number. One of Python objects is converted."""
    array = as_array(x)
    if array.dtype != object:
        return array
    check_memory(array.shape, np.complex128)
    kinds = set(map(type, array.flat))
    for kind in kinds:
        if not issubclass(kind, numbers.Number | np.bool_):
            if kind.__name__ in ("NoneType", "NAType", "MaskedConstant"):
                raise ConversionError(f"the array holds a {kind.__name__}, so a value is missing")
            raise TypeError(f"the array holds a {kind.__name__}, expected numbers")
    try:
        is_complex = any(issubclass(kind, complex | np.complexfloating) for kind in kinds)
        return array.astype(np.complex128 if is_complex else np.float64)
    except OverflowError as error:
        raise ValueError(f"an entry does not fit float64: {error}") from None


def precision(dtype: DType) -> DType:
    """The real type in which products with this one are taken."""
    # bfloat16 and the 8-bit floats are no types of NumPy's own.
    is_float = dtype.kind == "f" or dtype.name.startswith(("bfloat", "float"))
    if not (is_float or dtype.kind in "biuc"):
        raise TypeError(f"the array has dtype {dtype}, expected numbers")
    is_single = (is_float and dtype.itemsize <= 4) or (dtype.kind == "c" and dtype.itemsize <= 8)
    return np.dtype(np.float32 if is_single else np.float64)


def is_readable(x: Array, dtype: DType) -> bool:
    """Whether the extension can read `x` as it lies."""
    return x.dtype == dtype and x.flags.aligned and not any(s % x.itemsize for s in x.strides)


def readable(x: Array, dtype: DType) -> Array:
    """`x` if the extension can read it as this type, or else a copy."""
    if is_readable(x, dtype):
        return x
    check_memory(x.shape, dtype)
    return x.astype(dtype, order="C" if x.ndim < 2 else "K")


def compressed_rows(x: Any, dtype: DType) -> Csr:
    """The parts of a two-axis sparse matrix in any format. Real CSR of this type is not copied."""
    check_memory((x.shape[0],), np.int64)
    if x.format != "csr":
        _check_structure(x)
        # Entries at one index are added, which must not happen in a type that overflows.
        x = x.astype(dtype, copy=False).tocsr() if x.format != "coo" else _coo_as(x, dtype).tocsr()
    indices = [
        np.require(part, part.dtype.newbyteorder("="), ["C", "A"]) for part in (x.indptr, x.indices)
    ]
    return x.shape[1], indices[0], indices[1], np.require(x.data, dtype, ["C", "A"])


def _coo_as(x: Any, dtype: DType) -> Any:
    # SciPy's `astype` adds such entries first. The constructor also checks their indices.
    return type(x)((x.data.astype(dtype, copy=False), (x.row, x.col)), shape=x.shape)


def _check_structure(x: Any) -> None:
    """SciPy's conversions trust the indices, and would write wherever a damaged one points."""
    if x.format in ("csc", "bsr"):
        type(x)((x.data, x.indices, x.indptr), shape=x.shape).check_format(full_check=True)


def as_integers(x: Any) -> Array:
    """An array of exact integers: int64, uint64, a narrower type, or Python's own."""
    array = as_array(x)
    if array.dtype.kind == "f" and isinstance(x, list | tuple):
        # NumPy rounds a list with both huge and negative integers to floats.
        exact = np.array(x, dtype=object)
        if all(isinstance(entry, numbers.Integral) for entry in exact.flat):
            array = exact
    if array.dtype.kind in "biu":
        return array
    check_memory(array.shape, np.int64)
    if array.dtype.kind == "f":
        limit = 2.0 ** min(np.finfo(array.dtype).nmant + 1, 53)
        if not (np.all(np.abs(array) < limit) and np.all(array == np.floor(array))):
            raise ValueError("the array holds floats that are not exact integers")
        return array.astype(np.int64)
    if array.dtype != object or not all(isinstance(e, numbers.Integral) for e in array.flat):
        raise TypeError(f"the array has dtype {array.dtype}, expected integers")
    return array


def as_elements(x: Array, field: tuple[str, int, bool], dtype: DType) -> Array:
    """Integers as the words of a field. Modulo a prime each stands for its residue."""
    name, order, is_prime = field
    if not is_prime and x.size and not 0 <= int(x.min()) <= int(x.max()) < order:
        raise ValueError(
            f"the entries run from {x.min()} to {x.max()}, and {name} has 0 to {order - 1}"
        )
    # The operator reduces what fits its words.
    if not is_prime or (x.dtype.kind in "bu" and x.itemsize <= dtype.itemsize):
        return readable(x, dtype)
    check_memory(x.shape, np.uint64)
    if x.dtype == object:
        return np.array([int(entry) % order for entry in x.flat], dtype).reshape(x.shape)
    if x.dtype.kind == "u":
        return (x % np.uint64(order)).astype(dtype)
    if order < 2**63:
        return (x % np.int64(order)).astype(dtype)
    # The cast adds 2**64 to a negative number, and the sum wraps around to take that off again.
    return x.astype(np.uint64) + (x < 0) * np.uint64(order)
