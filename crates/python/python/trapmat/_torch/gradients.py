"""Projecting gradients that come as many tensors, without joining them."""

import hashlib
import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import torch

from trapmat._arguments import Seed, count, integer, seed_bytes
from trapmat._containers import is_torch_tracing
from trapmat._families import tiled_gaussian
from trapmat._operator import Operator
from trapmat._torch import product, tensors

Tensors = torch.Tensor | Iterable[torch.Tensor] | Mapping[str, torch.Tensor]


def _listed(tree: object) -> list[torch.Tensor]:
    if isinstance(tree, torch.Tensor):
        return [tree]
    if tree is None:
        raise TypeError("a gradient is None; give autograd.grad materialize_grads=True")
    if isinstance(tree, torch.nn.Module):
        return list(tree.parameters())
    if isinstance(tree, str) or not isinstance(tree, Iterable):
        raise TypeError("expected a module, or tensors such as model.parameters()")
    branches = tree.values() if isinstance(tree, Mapping) else tree
    return [tensor for branch in branches for tensor in _listed(branch)]


def _is_parameter(x: torch.Tensor) -> bool:
    return isinstance(x, torch.nn.Parameter) or x.retains_grad or (x.requires_grad and x.is_leaf)


def _gradients_of(parameters: list[torch.Tensor], cols: int) -> list[torch.Tensor]:
    trained = [tensor for tensor in parameters if tensor.requires_grad]
    if (size := sum(tensor.numel() for tensor in trained)) != cols:
        raise ValueError(
            f"the trainable parameters have {size} entries, and the operator {cols} columns"
        )
    if all(tensor.grad is None for tensor in trained):
        raise ValueError("no parameter has a gradient; call backward() first")
    return [
        it.new_zeros(()).expand(it.numel()) if it.grad is None else it.grad.detach()
        for it in trained
    ]


def _is_batch(gradients: list[torch.Tensor], cols: int, batched: bool | None, bare: bool) -> bool:
    size, firsts = sum(it.numel() for it in gradients), {it.shape[:1] for it in gradients}
    examples = next(iter(firsts)) if len(firsts) == 1 else ()
    fits_batch = len(examples) == 1 and size == examples[0] * cols
    if batched is None:
        # A batch of one fits both ways. It has an axis more than a weight and a bias have.
        axes = [it.ndim for it in gradients]
        is_one = len(axes) > 0 and min(axes) > 1 and (bare or max(axes) > 2)
        batched = fits_batch and (size != cols or is_one)
    if not (fits_batch if batched else size == cols):
        raise ValueError(
            f"the gradients have {size} entries, and the operator {cols} columns; in a batch, the "
            "first dimension of every tensor counts the examples"
        )
    return batched


def _ranges(operator: Operator, sizes: list[int]) -> list[Operator]:
    bounds = itertools.pairwise(itertools.accumulate(sizes, initial=0))
    return [operator.columns(start, stop) for start, stop in bounds]


def _is_transformed(gradients: list[torch.Tensor]) -> bool:
    """Whether a tracer or `torch.func` must see the product, which it cannot in an accumulator."""
    return (
        is_torch_tracing()
        or any(type(it) is not torch.Tensor or it.is_meta for it in gradients)
        or any(torch.autograd.forward_ad.unpack_dual(it).tangent is not None for it in gradients)
    )


def _dense(x: torch.Tensor) -> torch.Tensor:
    x = x.to_dense() if x.is_sparse else x
    tensors.check_tensor(x)
    return x


def _uncast_product(operator: Operator, x: torch.Tensor) -> torch.Tensor:
    kind = x.device.type
    with torch.autocast(kind if kind in ("cuda", "mps", "xpu") else "cpu", enabled=False):
        return product.by_operator(operator, x, -1)


class _Accumulated(torch.autograd.Function):
    """The first dimension of each gradient counts the examples."""

    @staticmethod
    def forward(ctx: Any, operator: Operator, dtype: torch.dtype, *parts: torch.Tensor) -> Any:
        ctx.operator, ctx.shapes = operator, [it.shape for it in parts]
        ys = torch.empty(len(parts[0]), operator.shape[0], dtype=dtype, device="cpu")
        for i in range(len(ys)):
            ys[i] = tensors.accumulate(
                operator, (_dense(it[i]) for it in parts), dtype == torch.float64
            )
        return ys.to(parts[0].device)

    @staticmethod
    def backward(ctx: Any, *gradients: torch.Tensor) -> Any:
        ranges = _ranges(ctx.operator, [shape[1:].numel() for shape in ctx.shapes])
        parts = (product.by_operator(it.T, gradients[0], -1) for it in ranges)
        return None, None, *map(torch.reshape, parts, ctx.shapes)


def project_gradients(
    operator: Operator, parameters: torch.nn.Module | Tensors, *, batched: bool | None = None
) -> torch.Tensor:
    """Multiply a tiled Gaussian by the gradients of some parameters, without joining them.

    The result has the bits of the product with all the gradients, flattened one after another.
    Inside a tracer or a transform of `torch.func`, it is the same within rounding.

    Parameters
    ----------
    operator : trapmat.Operator of shape (rows, cols)
        From `trapmat.tiled_gaussian`, with one column for each entry of the parameters.
    parameters : module, or sequence or dictionary of tensors
        Either parameters, whose `grad` is read, or the gradients themselves, as `autograd.grad` and
        `func.grad` return them. Frozen parameters are left out. Any other that has no gradient
        counts as zeros, so that each keeps its columns.
    batched : bool or None
        Whether the first dimension of each gradient counts examples, as after `func.vmap`. None
        tells by the sizes. If every first dimension is 1 they fit both ways, and it guesses whether
        the result has an axis of one example, so give it wherever a batch may be that small.

    Returns
    -------
    tensor of shape (rows,) or (examples, rows)
        On the device of the first gradient. It is float64 if a gradient is, and float32 otherwise.

    Examples
    --------
    >>> model, m = torch.nn.Linear(99, 10), trapmat.tiled_gaussian(16, 1000, seed=1)
    >>> model(torch.ones(99)).sum().backward()
    >>> project_gradients(m, model).shape
    torch.Size([16])
    >>> project_gradients(m, {"weight": torch.ones(5, 10, 99), "bias": torch.ones(5, 10)}).shape
    torch.Size([5, 16])
    """
    tensors.check_operator(operator)
    gradients, cols = _listed(parameters), operator.shape[1]
    if batched and any(isinstance(it, torch.nn.Parameter) for it in gradients):
        raise TypeError("a parameter holds no batch of gradients; give the gradients themselves")
    if not batched and (not gradients or any(map(_is_parameter, gradients))):
        gradients, batched = _gradients_of(gradients, cols), False
    if any(it.is_complex() for it in gradients):
        raise TypeError("the gradients are complex; give torch.view_as_real of each")
    batched = _is_batch(gradients, cols, batched, isinstance(parameters, torch.Tensor))
    parts = gradients if batched else [it.unsqueeze(0) for it in gradients]
    dtype = torch.float64 if any(it.dtype == torch.float64 for it in parts) else torch.float32
    if _is_transformed(parts):
        rows = [_dense(it).reshape(len(it), it.shape[1:].numel()) for it in parts]
        ranges = zip(_ranges(operator, [it.shape[1] for it in rows]), rows, strict=True)
        ys = sum(_uncast_product(m, x.to(dtype)).to(parts[0].device) for m, x in ranges)
    else:
        ys = _Accumulated.apply(operator, dtype, *parts)
    result: torch.Tensor = ys  # type: ignore[assignment]
    return result if batched else result[0]


class TrakProjector:
    """A projector for ``TRAKer(projector=...)``, from the package ``traker``.

    Its entries are as if normal, of variance 1, and each `model_id` has its own matrix. That is a
    woven `trapmat.tiled_gaussian`, so its memory does not grow with the model.

    Parameters
    ----------
    grad_dim : int
        The number of parameters that have a gradient.
    proj_dim : int
    seed : int, 32 bytes, NumPy generator or None

    Examples
    --------
    >>> TrakProjector(1000, 16, seed=0).project(torch.ones(8, 1000), model_id=0).shape
    torch.Size([8, 16])
    """

    # TRAK stores this name, and refuses to mix features that were made under different ones.
    proj_type = "trapmat"

    def __init__(self, grad_dim: int, proj_dim: int, seed: Seed) -> None:
        self.grad_dim, self.proj_dim = count("grad_dim", grad_dim), count("proj_dim", proj_dim)
        self._seed = seed_bytes(seed)
        self._last = 0, self._matrix(0)

    def _matrix(self, model_id: int) -> Operator:
        """Users' stored features depend on this rule."""
        seed = hashlib.sha256(self._seed + str(model_id).encode()).digest()
        return tiled_gaussian(self.proj_dim, self.grad_dim, seed=seed, walk="woven")

    def project(self, grads: Tensors, model_id: int) -> torch.Tensor:
        """Project a batch of gradients.

        Parameters
        ----------
        grads : tensor of shape (examples, grad_dim), or dictionary of tensors
            In a dictionary, the first dimension of each tensor counts the examples.
        model_id : int

        Returns
        -------
        tensor of shape (examples, proj_dim)
            On the device of the gradients. It is float64 if they are, and float32 otherwise.
        """
        (last_id, matrix), model_id = self._last, integer("model_id", model_id)
        if model_id != last_id:
            matrix = self._matrix(model_id)
            self._last = model_id, matrix
        return project_gradients(matrix, [it.detach() for it in _listed(grads)], batched=True)

    def free_memory(self) -> None:
        """Do nothing: TRAK calls this to drop a stored matrix, and there is none."""
