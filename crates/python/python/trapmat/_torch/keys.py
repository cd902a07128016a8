"""An operator's key as a tensor. Users' checkpoints hold this form, so every release must read it.

The bytes are a 16-byte BLAKE2b digest of the text, the text that a pickle holds, and zeros up to a
power of two of at least 2048. Each byte is two floats from 0 to 15, the high half first. So a cast
to 16 bits or more keeps the key, and rounding undoes the errors of averaging it with itself.
"""

import collections
import hashlib
import weakref
from typing import Any

import numpy as np
import torch

from trapmat._arrays import Array
from trapmat._operator import Operator, restore
from trapmat._torch.tensors import check_operator, part

_DIGEST = 16
_LEAST = 2048

_DAMAGED = (
    "the tensor is no key of a trapmat operator. It may be an average of different keys, which is "
    "no matrix: give the models one seed, or leave the buffer `key` out of the average"
)

_encoded: weakref.WeakKeyDictionary[Operator, Array] = weakref.WeakKeyDictionary()

# The operators that are alive, by their digests as tensors hold them.
_known: weakref.WeakValueDictionary[tuple[float, ...], Operator] = weakref.WeakValueDictionary()

# An operator lives as long as the memory of its key does, so its tables are built once.
_held: weakref.WeakKeyDictionary[Any, dict[int, Operator]] = weakref.WeakKeyDictionary()

# The last few that were restored stay too, since their keys may be short-lived copies.
_recent: collections.deque[Operator] = collections.deque(maxlen=8)


def _digest(text: bytes) -> bytes:
    return hashlib.blake2b(text, digest_size=_DIGEST).digest()


def halves(operator: Operator) -> Array:
    """The entries of its key. They are shared, so nobody may write to them."""
    if (entries := _encoded.get(operator)) is None:
        text = operator.__getstate__().encode()
        length = max(1 << (_DIGEST + len(text) - 1).bit_length(), _LEAST)
        data, entries = (
            np.frombuffer(_digest(text) + text, np.uint8),
            np.zeros(2 * length, np.float32),
        )
        entries[: 2 * len(data) : 2], entries[1 : 2 * len(data) : 2] = data >> 4, data & 15
        _encoded[operator] = entries
    _known.setdefault(tuple(entries[: 2 * _DIGEST].tolist()), operator)
    return entries


def shared(operator: Operator) -> Operator:
    """The oldest operator that is alive and has the same key."""
    return _known.get(tuple(halves(operator)[: 2 * _DIGEST].tolist()), operator)


def encode(operator: Operator) -> torch.Tensor:
    """A new tensor on the CPU."""
    return torch.from_numpy(halves(operator).copy())


def _rounded(values: torch.Tensor, most: int) -> Array:
    entries = values.detach().cpu().double().numpy()
    whole: Array = np.rint(entries)
    # Rounding leaves a zero as it is, and the least share of another key does not.
    is_near = abs(entries - whole) <= np.minimum(whole, 0.49)
    if entries.ndim != 1 or not np.all(is_near & (whole <= most)):
        raise ValueError(_DAMAGED)
    return whole.astype(np.uint8)


def _restored(text: bytes) -> Operator:
    operator = restore(text.decode())
    check_operator(operator)
    return shared(operator)


def decode(key: torch.Tensor) -> Operator:
    """The operator of a key, all of which is checked."""
    entries = _rounded(key, 15)
    data = (entries[:-1:2] << 4 | entries[1::2]).tobytes()
    text = data[_DIGEST:].rstrip(b"\0")
    if _digest(text) != data[:_DIGEST]:
        raise ValueError(_DAMAGED)
    return _restored(text)


def decode_format_1(state: torch.Tensor) -> Operator:
    """The operator of a `state_dict`'s entry `_extra_state`, which is the bytes of the text."""
    return _restored(_rounded(state, 255).tobytes())


def of_shape(operator: Operator, shape: tuple[int, int]) -> Operator:
    if operator.shape != shape:
        raise ValueError(f"the key's operator has shape {operator.shape}, expected {shape}")
    return operator


def lookup(key: torch.Tensor) -> Operator:
    """As `decode`, but if the operator is alive, only the digest is read."""
    if key.ndim != 1:
        raise ValueError(f"the key has shape {tuple(key.shape)}, expected one dimension")
    operator = _known.get(tuple(part(key, 0, 0, 2 * _DIGEST).tolist()))
    if operator is None:
        operator = decode(key)
        if operator not in _recent:
            _recent.append(operator)
    if key.is_cpu or key.is_cuda:
        _held.setdefault(key.untyped_storage(), {})[int(key.storage_offset())] = operator
    return operator
