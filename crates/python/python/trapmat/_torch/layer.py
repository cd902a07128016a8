"""A layer whose matrix is fixed by a buffer."""

from collections.abc import Callable
from typing import Any

import torch

from trapmat._operator import Operator
from trapmat._torch import keys, product, tensors


class _InstanceOnly:
    """A method that PyTorch does not find on the class, where it looks for extra state to save."""

    def __init__(self, method: Callable[..., Any]) -> None:
        self.method = method

    def __get__(self, instance: object, owner: type) -> Any:
        inherited = getattr(torch.nn.Module, self.method.__name__)
        return inherited if instance is None else self.method.__get__(instance, owner)


def _has_values(key: torch.Tensor) -> bool:
    return type(key) is torch.Tensor and not key.is_meta


class Multiply(torch.nn.Module):
    """A layer that multiplies by a fixed operator, as `torch.nn.Linear` does by its weight.

    It has no parameter. Its buffer `key` fixes the matrix, so whatever copies, loads or swaps a
    model's weights does the same with it.

    Parameters
    ----------
    operator : trapmat.Operator of shape (rows, cols)
    dim : int
        The dimension of the vectors.

    Attributes
    ----------
    operator : trapmat.Operator
        The matrix of the current key. Assigning to it replaces the key.

    Examples
    --------
    >>> Multiply(trapmat.gaussian(8, 100, seed=1))(torch.ones(5, 100)).shape
    torch.Size([5, 8])
    """

    key: torch.Tensor
    _own: Operator
    _shared: Operator

    # Where `functional_call` puts the entry of a `state_dict` of format 1.
    _extra_state: torch.Tensor | None = None

    def __init__(self, operator: Operator, dim: int = -1) -> None:
        super().__init__()
        self.operator, self.dim = operator, dim

    @property
    def operator(self) -> Operator:
        if _has_values(self.key):
            found = product.read(self.key)
            if found is not self._shared:
                self._own = self._shared = found
        return self._own

    @operator.setter
    def operator(self, operator: Operator) -> None:
        tensors.check_operator(operator)
        self._remember(operator)
        # A tensor that was made in inference mode could not be loaded into outside it.
        with torch.inference_mode(False):
            key, old = keys.encode(operator), self._buffers.get("key")
            self.register_buffer("key", key if old is None or old.is_meta else key.to(old))

    def _remember(self, operator: Operator) -> None:
        # An equal operator that is older serves the key, so it must stay alive too.
        self._own, self._shared, self._shape = operator, keys.shared(operator), operator.shape

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        if self._extra_state is not None:
            return product.by_operator(keys.decode_format_1(self._extra_state), x, self.dim)
        if isinstance(x, torch.Tensor) and self.key.is_meta and not x.is_meta:
            return product.by_operator(self._own, x, self.dim)
        return product.by_key(self.key, self._shape, x, self.dim)

    def _apply(self, fn: Any, *arguments: Any, **options: Any) -> Any:
        """`to_empty` and the device meta lose a buffer's values, so the key is written again."""
        operator, old = self.operator, self.key
        super()._apply(fn, *arguments, **options)  # type: ignore[no-untyped-call]
        if self.key is not old and _has_values(self.key):
            self.key = keys.encode(operator).to(self.key)
        return self

    def _check_saved(self, operator: Operator) -> None:
        if operator.shape != self._shape:
            raise ValueError(
                f"the saved operator has shape {operator.shape}, expected {self._shape}"
            )

    def _load_from_state_dict(self, state_dict: Any, prefix: str, *rest: Any) -> None:
        name, old_name = f"{prefix}key", f"{prefix}_extra_state"
        has_own_extra = type(self).set_extra_state is not torch.nn.Module.set_extra_state
        operator = None
        if isinstance(state_dict.get(name), torch.Tensor) and not state_dict[name].is_meta:
            operator = keys.decode(state_dict[name])
        elif old_name in state_dict and has_own_extra:
            # A subclass reads that entry itself.
            state_dict[name] = self.key
        elif old_name in state_dict:
            operator = keys.decode_format_1(state_dict.pop(old_name))
        if operator is not None:
            self._check_saved(operator)
            self._remember(operator)
            like = state_dict.get(name, torch.empty(0)) if self.key.is_meta else self.key
            state_dict[name] = keys.encode(operator).to(like)
            if self.key.is_meta or self.key.shape != state_dict[name].shape:
                self.key = state_dict[name]
        super()._load_from_state_dict(state_dict, prefix, *rest)

    def __copy__(self) -> "Multiply":
        """A copy has its own key, so giving it another matrix leaves this layer's."""
        twin = type(self).__new__(type(self))
        twin.__dict__.update(self.__dict__, _buffers={**self._buffers, "key": self.key.clone()})
        return twin

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of format 1 has the operator as an attribute, and no buffer.
        operator = state.pop("operator", None)
        super().__setstate__(state)  # type: ignore[no-untyped-call]
        if operator is None:
            self._remember(self._own)
        else:
            self.operator = operator

    @_InstanceOnly
    def get_extra_state(self) -> torch.Tensor:
        """Deprecated: return the key as a `state_dict` of format 1 held it."""
        return torch.frombuffer(bytearray(self.operator.__getstate__().encode()), dtype=torch.uint8)

    @_InstanceOnly
    def set_extra_state(self, state: torch.Tensor) -> None:
        """Deprecated: take a key from `get_extra_state`."""
        operator = keys.decode_format_1(state)
        self._check_saved(operator)
        self.operator = operator

    def extra_repr(self) -> str:
        return repr(self.operator)
