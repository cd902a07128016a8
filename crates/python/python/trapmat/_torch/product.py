"""The product with its derivatives: by the registered operator, or eagerly before PyTorch 2.5."""

from typing import Any

import torch

from trapmat import _operator
from trapmat._arguments import integer
from trapmat._operator import Operator
from trapmat._torch import keys, tensors

IS_REGISTERED = hasattr(torch.library, "register_vmap")

if IS_REGISTERED:
    from trapmat._torch.registered import multiply


class _Eager(torch.autograd.Function):
    @staticmethod
    def forward(x: torch.Tensor, operator: Operator, dim: int) -> torch.Tensor:
        return tensors.multiply(operator, x, dim, False)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: Any) -> None:
        _, ctx.operator, ctx.dim = inputs

    @staticmethod
    def backward(ctx: Any, *gradients: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return _Eager.apply(gradients[0], ctx.operator.T, ctx.dim), None, None

    @staticmethod
    def jvp(ctx: Any, *tangents: torch.Tensor) -> Any:
        return _Eager.apply(tangents[0], ctx.operator, ctx.dim)

    @staticmethod
    def vmap(info: Any, in_dims: Any, *inputs: Any) -> tuple[torch.Tensor, int]:
        x, operator, dim = inputs
        return _Eager.apply(x.movedim(in_dims[0], 0), operator, dim + 1 if dim >= 0 else dim), 0


def _check_not_recorded() -> None:
    """A graph would hold an eager product's result as a constant."""
    modes = torch.utils._python_dispatch._get_current_dispatch_mode_stack()
    is_proxy = any(type(mode).__name__ == "ProxyTorchDispatchMode" for mode in modes)
    if is_proxy or (torch._C._get_tracing_state() and torch.onnx.is_in_onnx_export()):
        raise RuntimeError("tracing a trapmat product needs PyTorch 2.5 or later")


def read(key: torch.Tensor) -> Operator:
    """The operator of a key, for code that no tracer or ensemble runs."""
    if torch.compiler.is_dynamo_compiling() and torch.__version__ >= "2.8":
        torch._dynamo.graph_break(msg="call the layer, or read its operator before compiling")
    while torch._C._functorch.is_gradtrackingtensor(key):
        key = torch._C._functorch.get_unwrapped(key)
    if torch._C._functorch.is_batchedtensor(key):
        raise RuntimeError(
            "an ensemble has no single operator; call its layer, which needs PyTorch 2.5 or later"
        )
    with torch._C._DisableFuncTorch():
        return keys.lookup(key)


def _entries(operator: Operator, _: int) -> list[float]:
    """`torch.compile` keeps the result. The second argument ties it to the operator's id."""
    entries: list[float] = keys.halves(operator).tolist()
    return entries


def _break_graph() -> None:
    if torch.compiler.is_dynamo_compiling():
        torch._dynamo.graph_break(msg="make an operator such as g.T outside the compiled function")


if IS_REGISTERED:
    _entries = torch.compiler.assume_constant_result(_entries)
if torch.__version__ >= "2.8":
    _operator.before_compose = _break_graph


def by_key(key: torch.Tensor, shape: tuple[int, int], x: torch.Tensor, dim: int) -> torch.Tensor:
    tensors.check_tensor(x)
    if not IS_REGISTERED:
        _check_not_recorded()
        return by_operator(keys.of_shape(read(key), shape), x, dim)
    y: torch.Tensor = multiply(
        x, key, *shape, dim if type(dim) is int else integer("dim", dim), False
    )
    return y


def by_operator(operator: Operator, x: torch.Tensor, dim: int) -> torch.Tensor:
    tensors.check_operator(operator)
    if not IS_REGISTERED:
        tensors.check_tensor(x)
        _check_not_recorded()
        y: torch.Tensor = _Eager.apply(x, operator, dim)
        return y
    if torch.compiler.is_dynamo_compiling():
        key = torch.tensor(_entries(operator, id(operator)), dtype=torch.float32, device="cpu")
    else:
        key = keys.encode(operator)
    return by_key(key, operator.shape, x, dim)
