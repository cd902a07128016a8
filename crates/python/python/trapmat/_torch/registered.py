"""The product as the operator `trapmat::multiply`. Saved graphs name it, so its schema is fixed.

`rows` and `cols` are the shape of the key's matrix, since a tracer cannot read the key.
"""

from typing import Any

import torch
from torch._functorch.utils import enable_single_level_autograd_function
from torch.autograd.forward_ad import _set_fwd_grad_enabled
from torch.autograd.function import _SingleLevelFunction

from trapmat._products import result_shape
from trapmat._torch import keys, tensors

_library = torch.library.Library("trapmat", "DEF")
_library.define(
    "multiply(Tensor x, Tensor key, int rows, int cols, int dim, bool transpose) -> Tensor",
    tags=[torch.Tag.pt2_compliant_tag],
)
multiply = torch.ops.trapmat.multiply.default


def _compute(
    x: torch.Tensor, key: torch.Tensor, rows: int, cols: int, dim: int, transpose: bool
) -> torch.Tensor:
    return tensors.multiply(keys.of_shape(keys.lookup(key), (rows, cols)), x, dim, transpose)


def _shape(
    x: torch.Tensor, key: torch.Tensor, rows: int, cols: int, dim: int, transpose: bool
) -> torch.Tensor:
    if key.device.type == "meta" and x.device.type != "meta":
        raise ValueError("the key is on the device meta, which holds no values")
    shape, _ = result_shape(tuple(x.shape), dim, (rows, cols) if transpose else (cols, rows))
    return x.new_empty(shape, dtype=tensors.result_type(x))


class _Derivatives(_SingleLevelFunction):
    """`torch.library.register_autograd` has no forward mode, and does not work under `torch.func`.

    This is the kind of function that `torch.func` itself makes for each of its levels.
    """

    @staticmethod
    def forward(x: torch.Tensor, key: torch.Tensor, *options: Any) -> Any:
        # The levels below this one must record the call too.
        with torch.enable_grad(), _set_fwd_grad_enabled(True):
            return _below_autograd(x, key, *options)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: Any) -> None:
        # The key keeps its operator alive. Its copy outlasts DistributedDataParallel's broadcast.
        _, ctx.key, *ctx.options = inputs
        copy = ctx.key.clone()
        ctx.save_for_backward(copy)
        ctx.save_for_forward(copy)

    @staticmethod
    def backward(ctx: Any, *gradients: torch.Tensor) -> Any:
        *options, transpose = ctx.options
        return multiply(gradients[0], *ctx.saved_tensors, *options, not transpose), *[None] * 5

    @staticmethod
    def jvp(ctx: Any, *tangents: torch.Tensor) -> Any:
        # PyTorch turns the forward mode off here, which would hide the call from an outer `jvp`.
        with _set_fwd_grad_enabled(True):
            return multiply(tangents[0], *ctx.saved_tensors, *ctx.options)


def _below_autograd(*arguments: Any) -> Any:
    with torch._C._AutoDispatchBelowAutograd():
        return multiply(*arguments)


def _autograd(x: torch.Tensor, key: torch.Tensor, *options: Any) -> Any:
    # A key has no derivative, though a caller may ask for that of a whole state.
    key = key.detach() if key.requires_grad else key
    is_plain = not (x.requires_grad and torch.is_grad_enabled())
    if is_plain and torch.autograd.forward_ad.unpack_dual(x, level=0).tangent is None:
        return _below_autograd(x, key, *options)
    with enable_single_level_autograd_function():
        return _Derivatives.apply(x, key, *options)  # type: ignore[attr-defined]


def _vmap(info: Any, in_dims: Any, x: Any, key: Any, *options: Any) -> tuple[torch.Tensor, int]:
    (rows, cols, dim, transpose), (x_dim, key_dim) = options, in_dims[:2]
    xs = x.expand(info.batch_size, *x.shape) if x_dim is None else x.movedim(x_dim, 0)
    if key_dim is not None:
        # An ensemble, each of whose members has its own matrix.
        members = zip(xs.unbind(), key.unbind(key_dim), strict=True)
        return torch.stack([multiply(*member, *options) for member in members]), 0
    _, dim = result_shape(tuple(xs.shape[1:]), dim, (rows, cols) if transpose else (cols, rows))
    return multiply(xs, key, rows, cols, dim + 1, transpose), 0


def _autocast(x: torch.Tensor, *rest: Any) -> Any:
    """As a linear layer, it gives the narrow type unless its input is float64."""
    with torch._C._DisableAutocast():
        y = multiply(x, *rest)
    is_cast = y.is_floating_point() and y.dtype != torch.float64
    is_cast = is_cast and torch.amp.is_autocast_available(x.device.type)
    if is_cast and torch.is_autocast_enabled(x.device.type):
        return y.to(torch.get_autocast_dtype(x.device.type))
    return y


_library.impl("multiply", _compute, "CompositeExplicitAutograd")
_library.impl("multiply", _autograd, "Autograd")
for _device in ["CPU", "CUDA", "MPS", "XPU"]:
    _library.impl("multiply", _autocast, f"Autocast{_device}")
torch.library.register_fake(multiply, _shape, lib=_library)
torch.library.register_vmap(multiply, _vmap, lib=_library)
