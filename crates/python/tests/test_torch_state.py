"""The key of a layer: in stored files, across processes, and when it is damaged."""

import copy
import gc
import hashlib
import os
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import trapmat

torch = pytest.importorskip("torch")
from trapmat._torch import keys  # noqa: E402
from trapmat.torch import Multiply, apply  # noqa: E402

FORMAT_1 = Path(__file__).parent / "format-1"
ONES = torch.ones(100, dtype=torch.float64)
# What the stored model gives for ONES.
STORED = [27.316242701904834, -21.09683170236244, -45.601923996007194, 19.42200164631869]


def layer(seed, **options):
    return Multiply(trapmat.gaussian(4, 100, seed=seed, **options))


def test_format_1_loads_strictly():
    state = torch.load(FORMAT_1 / "state_dict.pt", weights_only=True)
    model = torch.nn.Sequential(Multiply(trapmat.rotation(100)), layer(None))
    assert torch.func.functional_call(model, state, ONES).tolist() == STORED
    model.load_state_dict(state)
    assert model(ONES).tolist() == STORED
    assert torch.equal(model[1].get_extra_state(), state["1._extra_state"])
    whole = torch.load(FORMAT_1 / "model.pt", weights_only=False)
    assert whole(ONES).tolist() == STORED and list(whole.state_dict()) == ["0.key", "1.key"]


def test_format_2_is_pinned():
    state = torch.load(FORMAT_1.with_name("format-2") / "state_dict.pt", weights_only=True)
    model = torch.nn.Sequential(Multiply(trapmat.rotation(100)), layer(None))
    model.load_state_dict(state)
    whole = torch.load(FORMAT_1.with_name("format-2") / "model.pt", weights_only=False)
    assert model(ONES).tolist() == whole(ONES).tolist() == STORED
    data = bytes(int(16 * high + low) for high, low in state["1.key"].reshape(2048, 2))
    text = model[1].operator.to_key().encode()
    assert data.rstrip(b"\0") == hashlib.blake2b(text, digest_size=16).digest() + text


def test_the_operator_can_be_read_and_replaced():
    one, long = layer(1), trapmat.singular_values(500, 500, range(1, 501), seed=1)
    one.operator = long
    assert one.operator is long and len(one.key) > len(layer(1).key)
    other = Multiply(trapmat.rotation(500))
    other.load_state_dict(one.state_dict())
    assert other.operator.to_key() == long.to_key()
    assert layer(1).to_empty(device="cpu")(ONES).tolist() == layer(1)(ONES).tolist()


def test_an_average_of_different_keys_is_refused():
    mixed, one = {"key": (layer(1).key + layer(2).key) / 2}, layer(3)
    with pytest.raises(ValueError, match="average of different keys"):
        one.load_state_dict(mixed)
    with pytest.raises(ValueError, match="average of different keys"):
        torch.func.functional_call(one, mixed, ONES)
    with pytest.raises(ValueError, match="average of different keys"):
        one.load_state_dict({"key": 0.999 * layer(1).key + 0.001 * layer(2).key})
    assert torch.equal(one(ONES), layer(3)(ONES))
    with pytest.raises(ValueError, match="shape"):
        torch.func.functional_call(one, Multiply(trapmat.rotation(100)).state_dict(), ONES)


def test_a_shallow_copy_has_its_own_matrix():
    one = layer(1)
    copy.copy(one).operator = layer(2).operator
    copy.copy(one).load_state_dict(layer(2).state_dict())
    assert torch.equal(one(ONES), layer(1)(ONES))


def test_a_layer_from_inference_mode_loads_outside_it():
    with torch.inference_mode():
        one = layer(1)
    one.load_state_dict(layer(2).state_dict())
    assert torch.equal(one(ONES), layer(2)(ONES))


def test_a_tensor_with_no_graph_at_stake_is_an_array():
    from torch.utils.flop_counter import FlopCounterMode

    g = layer(1).operator
    with torch.no_grad(), FlopCounterMode(display=False):
        assert (g @ torch.nn.Parameter(ONES) == g @ ONES.numpy()).all()


def test_tables_are_built_once_and_freed_with_their_last_user(monkeypatch):
    states = [{"key": layer(100 + seed).key.clone()} for seed in range(20)]
    restored, restore = [], keys.restore
    monkeypatch.setattr(keys, "restore", lambda text: restored.append(text) or restore(text))
    for state in states * 3:
        torch.func.functional_call(layer(0), state, ONES)
    assert len(restored) == 20
    operator = trapmat.gaussian(4, 100, seed=999)
    y, alive = apply(operator, ONES.clone().requires_grad_()), weakref.ref(operator)
    del operator
    y.sum().backward()
    del y
    gc.collect()
    assert len(restored) == 20 and alive() is None


RANK = """
import os, sys, torch, torch.distributed as dist, torch.distributed.checkpoint as dcp
from trapmat.torch import Multiply
rank = int(os.environ["RANK"])
dist.init_process_group("gloo", f"file://{os.getcwd()}/store", rank=rank, world_size=2)
def model(**options):
    layer = Multiply(trapmat.gaussian(4, 100, **options))
    return torch.nn.Sequential(torch.nn.Linear(9, 100), layer)
inner = model(seed=rank + 1, scale=[1, 0.125][rank])
shared, x = torch.nn.parallel.DistributedDataParallel(inner), torch.ones(9)
(shared(x) + shared(2 * x)).sum().backward()
dcp.save(inner.state_dict(), checkpoint_id="saved")
state = (other := model(scale=0.0625)).state_dict()
dcp.load(state, checkpoint_id="saved")
other.load_state_dict(state)
expected = trapmat.gaussian(4, 100, seed=1).to_key()
print(inner[1].operator.to_key() == expected, torch.equal(other(x), shared(x)))
dist.destroy_process_group()
"""


def test_two_ranks_take_the_first_ones_matrix(python, tmp_path):
    def run(rank):
        loopback = {"GLOO_SOCKET_IFNAME": "lo"} if os.path.exists("/sys/class/net/lo") else {}
        return python(RANK, cwd=tmp_path, env=os.environ | loopback | {"RANK": str(rank)})

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, range(2))) == ["True True"] * 2


@pytest.mark.filterwarnings("ignore")
def test_a_distributed_checkpoint_of_format_1_loads_once_it_is_converted(tmp_path):
    import torch.distributed.checkpoint as dcp

    utilities = pytest.importorskip("torch.distributed.checkpoint.format_utils")
    dcp.save(
        torch.load(FORMAT_1 / "state_dict.pt", weights_only=True), checkpoint_id=tmp_path / "old"
    )
    utilities.dcp_to_torch_save(tmp_path / "old", tmp_path / "state.pt")
    model = torch.nn.Sequential(Multiply(trapmat.rotation(100)), layer(None))
    model.load_state_dict(torch.load(tmp_path / "state.pt", weights_only=True))
    assert model(ONES).tolist() == STORED


def test_a_pytorch_that_cannot_register_the_operator_multiplies_eagerly(python):
    program = """
import torch
vars(torch.library).pop("register_vmap", None)
from trapmat.torch import Multiply
g = trapmat.gaussian(4, 100, seed=1)
layer = Multiply(trapmat.gaussian(4, 100))
layer.load_state_dict(Multiply(g).state_dict())
found = torch.func.jacrev(layer)(torch.ones(100, dtype=torch.float64))
print(np.allclose(found, g.toarray()), hasattr(torch.ops.trapmat, "multiply"))
try:
    torch.func.linearize(layer, torch.ones(100))
except RuntimeError as error:
    print(error)
"""
    assert python(program) == "True False\ntracing a trapmat product needs PyTorch 2.5 or later"
