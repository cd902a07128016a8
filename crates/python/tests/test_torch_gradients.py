"""Gradients as PyTorch returns them, and TRAK."""

import numpy as np
import pytest
import trapmat

torch = pytest.importorskip("torch")
from trapmat._torch import tensors  # noqa: E402
from trapmat.torch import TrakProjector, apply, project_gradients  # noqa: E402

torch.manual_seed(0)
MODEL = torch.nn.Sequential(torch.nn.Linear(30, 20), torch.nn.Tanh(), torch.nn.Linear(20, 1))
WEIGHTS, X = dict(MODEL.named_parameters()), torch.randn(5, 30)
M = trapmat.tiled_gaussian(16, 641, seed=1, walk="woven")


def loss(weights, x):
    return torch.func.functional_call(MODEL, weights, x).square().sum()


def joined(gradients, *leading):
    return apply(M, torch.cat([it.reshape(*leading, -1) for it in gradients], -1))


@pytest.mark.parametrize("create_graph", [False, True])
def test_gradients_from_autograd(create_graph):
    found = torch.autograd.grad(loss(WEIGHTS, X), list(WEIGHTS.values()), create_graph=create_graph)
    assert torch.equal(project_gradients(M, found), joined(found))
    if create_graph:
        ours, theirs = (
            torch.autograd.grad(y.square().sum(), WEIGHTS["0.weight"], retain_graph=True)
            for y in [project_gradients(M, found), joined(found)]
        )
        torch.testing.assert_close(ours, theirs, rtol=1e-4, atol=1e-2)


@pytest.mark.parametrize("count", [1, 5])
def test_gradients_from_func(count):
    one = torch.func.grad(loss)(WEIGHTS, X)
    assert torch.equal(project_gradients(M, one), joined(one.values()))
    each = torch.func.vmap(torch.func.grad(loss), (None, 0))(WEIGHTS, X[:count])
    expected = joined(each.values(), count)
    assert torch.equal(project_gradients(M, each), expected)
    inside = torch.func.vmap(lambda x: project_gradients(M, torch.func.grad(loss)(WEIGHTS, x)))
    torch.testing.assert_close(inside(X[:count]), expected, rtol=1e-4, atol=1e-4)


def test_a_traced_projection_follows_its_input():
    pytest.importorskip("torch", minversion="2.5")
    from torch.fx.experimental.proxy_tensor import make_fx

    x = torch.randn(641)
    traced = make_fx(lambda x: project_gradients(M, x.split(300)))(0 * x)
    torch.testing.assert_close(traced(x), apply(M, x), rtol=1e-4, atol=1e-4)


def test_wrong_gradients_are_refused():
    with pytest.raises(ValueError, match="640 entries"):
        project_gradients(M, [torch.ones(2, 300), torch.ones(40)])
    with pytest.raises(TypeError, match="materialize_grads"):
        project_gradients(M, [torch.ones(641), None])


def test_another_device_is_read_in_pieces(python):
    program = """
import torch, torch._lazy.ts_backend
from trapmat._torch import tensors
from trapmat.torch import apply, project_gradients
torch._lazy.ts_backend.init()
m, x = trapmat.tiled_gaussian(8, 600, seed=1), torch.randn(7, 600)
sizes, copy = [], tensors._to_numpy
expected, tensors.PIECE = apply(m, x), 250
tensors._to_numpy = lambda piece: sizes.append(piece.numel()) or copy(piece)
x = x.to("lazy")
for y in [apply(m, x), apply(m, x.T, 0).T, project_gradients(m, [x.reshape(7, 2, 300)])]:
    print(y.device.type, torch.equal(y.cpu(), expected), end=" ")
print(max(sizes))
"""
    assert python(program) == "lazy True " * 3 + "250"


def test_a_long_bfloat16_vector_has_the_same_bits_in_pieces(monkeypatch):
    x = torch.randn(3, 641).bfloat16()
    expected = apply(M, x)
    monkeypatch.setattr(tensors, "PIECE", 100)
    assert torch.equal(apply(M, x), expected)


def test_the_trak_projector_has_one_matrix_of_variance_1_for_each_model():
    """The mean square of 32000 entries has a deviation of 0.008, so 0.05 fails once in 10⁹ runs."""
    projector = TrakProjector(500, 64, seed=0)
    first, second, again = (projector.project(torch.eye(500), it) for it in [0, 1, 0])
    assert abs(first.square().mean() - 1) < 0.05 and abs((first * second).mean()) < 0.05
    assert torch.equal(first, again) and second[0, :2].tolist() == [
        -0.1821342408657074,
        -1.0701777935028076,
    ]


def test_trak_attributes_as_with_its_own_projector(tmp_path):
    pytest.importorskip("trak")
    import attribution

    found = attribution.agreement(tmp_path, proj_dim=128, models=2)
    assert np.isfinite(found.ours) and found.ours > found.theirs - 0.1 > 0.2


def test_weights_are_never_taken_for_a_batch():
    m, line = trapmat.tiled_gaussian(4, 30, seed=1), torch.nn.Linear(30, 1, bias=False)
    with pytest.raises(TypeError, match="gradients themselves"):
        project_gradients(m, line, batched=True)
    assert project_gradients(m, torch.autograd.grad(line(X).sum(), line.weight)).shape == (4,)


def test_a_transform_changes_no_type():
    each = torch.func.vmap(lambda x: project_gradients(M, [x]))
    with torch.autocast("cpu"):
        found = each(torch.ones(1, 641))[0]
    torch.testing.assert_close(found, joined([torch.ones(641)]))
    with pytest.raises(TypeError, match="complex"):
        each(torch.ones(1, 641, dtype=torch.complex64))
