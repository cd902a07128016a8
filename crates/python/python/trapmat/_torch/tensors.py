"""Products with the values of tensors, which go to the CPU in pieces if they must be copied."""

from collections.abc import Iterable, Iterator

import numpy as np
import torch

from trapmat._arrays import Array
from trapmat._operator import Operator

# The most entries that are copied at a time, if that is at least one vector.
PIECE = 1 << 22

_NUMPY_FLOATS = torch.float16, torch.float32, torch.float64


def check_operator(operator: Operator) -> None:
    if not isinstance(operator, Operator) or operator.field is not None:
        raise TypeError(f"expected a real trapmat.Operator, and got {operator!r:.80}")


def check_tensor(x: object) -> None:
    if isinstance(x, torch.fx.Proxy):
        return
    if not isinstance(x, torch.Tensor):
        raise TypeError(f"expected a tensor, and got a {type(x).__name__}")
    if x.layout != torch.strided or x.is_quantized or x.is_nested:
        raise TypeError("expected a plain dense tensor; call .to_dense() or .dequantize()")
    if isinstance(x, torch.masked.MaskedTensor):
        raise TypeError("the tensor has a mask; fill its entries first, with .to_tensor(value)")


def result_type(x: torch.Tensor) -> torch.dtype:
    return x.dtype if x.is_floating_point() or x.is_complex() else torch.float64


def _to_numpy(x: torch.Tensor) -> Array:
    """The same memory if it is on the CPU and NumPy has the type, and else a copy."""
    x = x.cpu()
    is_narrow = x.is_floating_point() and x.dtype not in _NUMPY_FLOATS
    return (x.float() if is_narrow else x).numpy(force=True)


def part(x: torch.Tensor, dim: int, start: int, stop: int) -> torch.Tensor:
    """A range along one dimension. Inside an operator, some devices have no views."""
    if x.is_cpu:
        return x.narrow(dim, start, min(stop, x.shape[dim]) - start)
    return torch.slice_copy(x, dim, start, stop)


def _cut(x: torch.Tensor, dim: int) -> Iterator[torch.Tensor]:
    """Parts of at most `PIECE` entries, or else of length 1 along `dim`."""
    step = max(PIECE * x.shape[dim] // x.numel(), 1)
    return (part(x, dim, start, start + step) for start in range(0, x.shape[dim], step))


def _pieces(x: torch.Tensor) -> Iterator[torch.Tensor]:
    """Parts of at most `PIECE` entries, which hold those of `x` in order."""
    if x.numel() <= PIECE:
        yield x
    else:
        for piece in _cut(x, next(a for a, length in enumerate(x.shape) if length > 1)):
            yield from _pieces(piece)


def accumulate(operator: Operator, parts: Iterable[torch.Tensor], is_double: bool) -> torch.Tensor:
    """The product of a tiled Gaussian with the entries of some tensors, one after another."""
    accumulator = operator.accumulator(np.float64 if is_double else np.float32)
    for x in parts:
        for piece in [x] if x.is_cpu else _pieces(x):
            if piece.dtype == torch.bfloat16:
                accumulator._push(_to_numpy(piece.detach().cpu().view(torch.int16)), "bfloat16")
            else:
                accumulator.push(_to_numpy(piece))
    return torch.from_numpy(accumulator.finish())


def multiply(operator: Operator, x: torch.Tensor, dim: int, transpose: bool) -> torch.Tensor:
    """A new contiguous tensor on the device of `x`."""
    dtype, is_read_in_place = result_type(x), x.is_cpu and x.dtype != torch.bfloat16
    if not is_read_in_place and x.numel() > PIECE and -x.ndim <= dim < x.ndim:
        other = max(range(x.ndim), key=lambda a: x.shape[a] * (a != dim % x.ndim))
        if x.numel() > x.shape[dim]:
            return torch.cat(
                [multiply(operator, it, dim, transpose) for it in _cut(x, other)], other
            )
        whole = operator.T if transpose else operator
        if whole._is_tiled() and x.is_floating_point() and x.numel() == whole.shape[1]:
            shape = [-1 if length > 1 else 1 for length in x.shape]
            return accumulate(whole, [x], dtype == torch.float64).reshape(shape).to(x.device, dtype)
    y = torch.from_numpy(operator._multiply(_to_numpy(x), transpose, dim))
    return y if y.dtype == dtype and x.is_cpu else y.to(dtype).to(x.device)
