"""Lazy products with Dask arrays. Only an operator's key travels to the workers."""

import functools
import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from trapmat._arrays import Array, DType
from trapmat._containers import checked, is_sparse

# A very long result is cut into chunks of about this many entries.
_CHUNK = 1 << 24

# The chunks of a row are joined in strips of about this many entries.
_STRIP = 1 << 21

_lock = threading.Lock()


@functools.lru_cache(maxsize=8)
def _built(restore: Callable[[str], Any], text: str, dtype: DType) -> Any:
    operator = restore(text)
    # A product with no vector builds the tables, and nothing else.
    operator._chain.apply(
        f"{dtype.kind}{dtype.itemsize}",
        *(np.empty((0, n), dtype) for n in operator.shape[::-1]),
        False,
    )
    return operator


class _Task:
    """What a worker does to a block. Each process builds the operator once."""

    def __init__(self, restore: Callable[[str], Any], text: str, dtype: DType, axis: int) -> None:
        self.arguments, self.axis = (restore, text, np.empty(0, dtype).real.dtype), axis

    def operator(self) -> Any:
        with _lock:
            return _built(*self.arguments)

    def whole(self, blocks: list[Any]) -> Any:
        return _joined_product(self.operator(), blocks, self.axis)

    def part(self, x: Any, bounds: list[Array]) -> Any:
        return self.operator().columns(*bounds[0][0]).apply(x, self.axis)[None]

    def spread(self, blocks: list[Any], bounds: list[Array]) -> Any:
        return _joined_product(self.operator().T.columns(*bounds[0][0]).T, blocks, self.axis)


def _joined_product(operator: Any, blocks: list[Any], axis: int) -> Any:
    """The product with blocks that lie side by side along `axis`."""
    if len(blocks) == 1:
        return operator.apply(blocks[0], axis)
    blocks = [checked(block) for block in blocks]
    if any(map(is_sparse, blocks)):
        import scipy.sparse as sp

        join = sp.hstack if axis == blocks[0].ndim - 1 else sp.vstack
        y = operator.apply(join([sp.coo_array(block) for block in blocks]), axis - blocks[0].ndim)
        return y.reshape(*blocks[0].shape[:axis], -1, *blocks[0].shape[axis + 1 :])
    shape = blocks[0].shape
    other = max((a for a in range(len(shape)) if a != axis), key=shape.__getitem__, default=axis)
    count = 1 if other == axis else min(sum(it.size for it in blocks) // _STRIP, shape[other])
    strips = zip(*(np.array_split(it, max(count, 1), other) for it in blocks), strict=True)
    return np.concatenate([operator.apply(np.concatenate(it, axis), axis) for it in strips], other)


def _sliceable(block: Any) -> Any:
    return block.tocsr() if is_sparse(block) and block.ndim < 3 else block


def _thinned(x: Any, axis: int, row_bytes: int) -> Any:
    """`x` with its other axes cut finer, so that a chunk's whole rows fit Dask's chunk size."""
    import dask
    from dask.utils import parse_bytes

    most_rows = max(parse_bytes(dask.config.get("array.chunk-size")) // max(row_bytes, 1), 1)
    chunks = list(x.chunks)
    for a in reversed(range(x.ndim)):
        if a != axis and not math.isnan(x.shape[a]):
            counts = [(length, max(-(-length // most_rows), 1)) for length in chunks[a]]
            chunks[a] = tuple((length + k) // n for length, n in counts for k in range(n))
            most_rows //= max(*chunks[a], 1)
    if is_sparse(x._meta):
        x = x.map_blocks(_sliceable, meta=x._meta)
    changed = {a: cut for a, cut in enumerate(chunks) if len(cut) > x.numblocks[a]}
    return x.rechunk(changed, method="tasks") if changed else x


def apply(operator: Any, restore: Callable[[str], Any], x: Any, axis: int, dtype: DType) -> Any:
    """The product along `axis`, whose length has been checked."""
    import dask.array as da

    task, (rows, cols) = _Task(restore, operator.__getstate__(), dtype, axis), operator.shape
    # The names of the axes: those of `x`, the result's own, and that of a pair of bounds.
    *axes, k, pair = range(x.ndim + 2)
    result = (*axes[:axis], k, *axes[axis + 1 :])

    def blockwise(function: Any, index: tuple[int, ...], *arguments: Any, **options: Any) -> Any:
        meta = np.empty((0,) * len(index), dtype)
        return da.blockwise(
            function, index, x, tuple(axes), *arguments, meta=meta, align_arrays=False, **options
        )

    def bounds(lengths: tuple[int, ...]) -> Any:
        ends = np.cumsum(lengths)
        return da.from_array(np.c_[ends - lengths, ends], chunks=(1, 2))

    if operator._is_tiled() and x.numblocks[axis] > 1:
        options = {"new_axes": {k: rows}, "adjust_chunks": {axis: 1}}
        ranges = bounds(x.chunks[axis]), (axis, pair)
        return blockwise(task.part, (axis, *result), *ranges, **options).sum(axis=0)
    is_spread = rows > 1 << 16 and operator.T._is_tiled()
    if x.numblocks[axis] > 1:
        size = max(x.dtype.itemsize, dtype.itemsize)
        # A sparse row stays sparse when it is joined, so only its result counts.
        joined = 0 if is_sparse(x._meta) else cols
        x = _thinned(x, axis, size * (joined if is_spread else max(rows, joined)))
    height = np.prod(x.chunksize[:axis] + x.chunksize[axis + 1 :])
    width = max(_CHUNK // max(int(np.nan_to_num(height, nan=1)), 1), 1 << 16)
    if is_spread and rows > width:
        lengths = tuple(min(width, rows - left) for left in range(0, rows, width))
        return blockwise(
            task.spread, result, bounds(lengths), (k, pair), adjust_chunks={k: lengths}
        )
    return blockwise(task.whole, result, new_axes={k: rows})
