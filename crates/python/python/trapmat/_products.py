"""Products along one axis of an array, as calls of the extension on two-axis views."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from trapmat import _arrays, _native
from trapmat._arguments import integer
from trapmat._arrays import Array, DType

# Input of another type is converted in pieces of this many entries.
_PIECE = 1 << 22


def result_shape(
    shape: tuple[int, ...], axis: int, lengths: tuple[int, int]
) -> tuple[tuple[int, ...], int]:
    """The shape of the product, and the axis counted from 0."""
    axis, (before, after) = integer("axis", axis), lengths
    if not -len(shape) <= axis < len(shape):
        raise np.exceptions.AxisError(f"axis {axis} is out of bounds for an array of shape {shape}")
    axis %= len(shape)
    if shape[axis] != before:
        raise ValueError(
            f"the array has shape {shape}, with length {shape[axis]} along axis {axis}; "
            f"the operator takes vectors of length {before}"
        )
    return (*shape[:axis], after, *shape[axis + 1 :]), axis


def check_out(out: object, shape: tuple[int, ...], dtype: DType) -> None:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out is of type {type(out).__name__}, expected a NumPy array")
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, expected {shape}")
    if out.dtype.kind != dtype.kind or not np.can_cast(dtype, out.dtype, "safe"):
        raise TypeError(f"out has dtype {out.dtype}, expected {dtype}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")


def _is_contiguous(x: Array) -> bool:
    return x.flags.c_contiguous or x.flags.f_contiguous


def _batches(x: Array, y: Array, axis: int) -> Iterator[tuple[Array, Array]]:
    """Pairs of views whose rows are the vectors. Together they cover the two arrays."""
    if x.ndim > 2 and x.flags.f_contiguous and y.flags.f_contiguous:
        x, y, axis = x.T, y.T, x.ndim - 1 - axis
    if x.ndim > 2 and x.flags.c_contiguous and y.flags.c_contiguous:
        outer, inner = math.prod(x.shape[:axis]), math.prod(x.shape[axis + 1 :])
        x, y = (z.reshape(outer, z.shape[axis], inner) for z in (x, y))
        axis = 1
    if x.ndim == 1:
        x, y, axis = x[None], y[None], 1
    # The longest of the other axes is the batch, and a loop takes the rest.
    others = sorted((a for a in range(x.ndim) if a != axis), key=lambda a: x.shape[a])
    x, y = x.transpose(*others, axis), y.transpose(*others, axis)
    for index in np.ndindex(x.shape[:-2]):
        yield x[index], y[index]


def dense(chain: _native.Chain, transpose: bool, x: Array, y: Array, axis: int) -> None:
    """Write the products to `y`, whose entries are distinct and are not those of `x`."""
    if y.size == 0:
        return
    if y.dtype.kind == "c":
        dense(chain, transpose, x.real, y.real, axis)
        dense(chain, transpose, x.imag, y.imag, axis)
        return
    code, is_readable = _arrays.code(y.dtype), _arrays.is_readable(x, y.dtype)
    for xs, ys in _batches(x, y, axis):
        fitting = _PIECE // max(xs.shape[1], 1)
        height = len(xs) if is_readable else max(fitting, _native.get_num_threads())
        for top in range(0, len(xs), height):
            piece = _arrays.readable(xs[top : top + height], y.dtype)
            chain.apply(code, piece, ys[top : top + height], transpose)


def dense_into(
    chain: _native.Chain, transpose: bool, x: Array, out: Array, axis: int, dtype: DType
) -> None:
    """As `dense`, for any `out` of the right shape."""
    is_plain = type(out) is np.ndarray and _arrays.is_readable(out, dtype) and _is_contiguous(out)
    if is_plain and not np.may_share_memory(x, out):
        dense(chain, transpose, x, out, axis)
    elif is_plain and x is out and dtype.kind != "c":
        for _, ys in _batches(out, out, axis):
            chain.apply(_arrays.code(dtype), None, ys, transpose)
    else:
        y = _arrays.empty(out.shape, dtype)
        dense(chain, transpose, x, y, axis)
        out[...] = y


def sparse(chain: _native.Chain, transpose: bool, x: Any, y: Array, axis: int) -> None:
    """Write the products with a SciPy matrix or array to the new array `y`."""
    if y.size == 0:
        return
    if y.dtype.kind == "c":
        sparse(chain, transpose, x.tocoo().real, y.real, axis)
        sparse(chain, transpose, x.tocoo().imag, y.imag, axis)
        return
    if x.ndim > 2:
        order = [*(a for a in range(x.ndim) if a != axis), axis]
        moved = y.transpose(order)
        rows = x.transpose(order).reshape(math.prod(moved.shape[:-1]), x.shape[axis])
        flat = _arrays.empty((rows.shape[0], y.shape[axis]), y.dtype)
        sparse(chain, transpose, rows, flat, 1)
        moved[...] = flat.reshape(moved.shape)
        return
    if x.ndim == 1:
        x, y = x.tocoo().reshape(1, -1), y[None]
    elif axis == 0:
        x, y = x.T, y.T
    chain.apply_sparse(_arrays.code(y.dtype), _arrays.compressed_rows(x, y.dtype), y, transpose)
