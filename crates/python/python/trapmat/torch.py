"""Real operators on PyTorch's tensors. The product runs on the CPU, whatever their device."""

try:
    import torch
except ImportError as error:
    raise ImportError("trapmat.torch needs PyTorch: pip install torch") from error

from trapmat._operator import Operator
from trapmat._torch import product
from trapmat._torch.gradients import TrakProjector, project_gradients
from trapmat._torch.layer import Multiply

__all__ = ["Multiply", "TrakProjector", "apply", "project_gradients"]


def apply(operator: Operator, x: torch.Tensor, dim: int = -1) -> torch.Tensor:
    """Multiply each vector that lies along one dimension. Gradients go back through the transpose.

    Parameters
    ----------
    operator : trapmat.Operator of shape (rows, cols)
    x : tensor of shape (..., cols, ...)
        One on another device is copied to the CPU and back. float16 and bfloat16 are computed in
        float32, and rounded once at the end.
    dim : int

    Returns
    -------
    tensor of shape (..., rows, ...)
        It has the device and the type of `x`, or float64 for integers. Under autocast it has the
        type that a linear layer's result would.

    Examples
    --------
    >>> x = torch.ones(100, requires_grad=True)
    >>> apply(trapmat.rotation(100, seed=1), x).square().sum().backward()
    >>> torch.allclose(x.grad, 2 * x, atol=1e-5)
    True
    """
    return product.by_operator(operator, x, dim)


# Pickles name these classes by their public path, so the private modules stay free to move.
Multiply.__module__ = TrakProjector.__module__ = __name__
