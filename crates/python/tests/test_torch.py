"""`trapmat.torch`, against the real PyTorch."""

import io

import pytest
import trapmat

torch = pytest.importorskip("torch")
from trapmat.torch import Multiply, apply, project_gradients  # noqa: E402

G = trapmat.gaussian(4, 70, seed=1)
DENSE = torch.from_numpy(G.toarray())


def numbers(*shape):
    return torch.randn(shape, dtype=torch.float64, generator=torch.Generator().manual_seed(0))


@pytest.mark.filterwarnings("ignore")
def test_gradients():
    for x, dim in [(numbers(2, 70), -1), (numbers(70, 2), 0)]:
        x.requires_grad_()
        assert torch.autograd.gradcheck(apply, (G, x, dim), check_forward_ad=True)
        assert torch.autograd.gradgradcheck(apply, (G, x, dim))
    torch.testing.assert_close(torch.func.jacrev(Multiply(G))(numbers(70)), DENSE)


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float32])
def test_narrow_types_are_computed_in_float32(dtype):
    x = numbers(70, 3).T.to(dtype).requires_grad_()
    y = apply(G, x)
    assert torch.equal(y, torch.from_numpy(G.apply(x.detach().float().numpy())).to(dtype))
    y.sum().backward()
    torch.testing.assert_close(x.grad, DENSE.sum(0).expand(3, 70).to(dtype))


@pytest.mark.parametrize("operator", [G, 2 * G @ trapmat.rotation(70, seed=1).inv()])
def test_the_state_dict_holds_the_operator(operator):
    saved, model = io.BytesIO(), torch.nn.Sequential(Multiply(trapmat.gaussian(4, 70)))
    torch.save(torch.nn.Sequential(Multiply(operator)).state_dict(), saved)
    saved.seek(0)
    state = torch.load(saved, weights_only=True)
    model.half().load_state_dict(state)
    assert torch.equal(model(numbers(70)), apply(operator, numbers(70)))
    with pytest.raises((ValueError, RuntimeError), match="shape"):
        torch.nn.Sequential(Multiply(G.T)).load_state_dict(state)


def test_the_workers_of_a_data_loader():
    g, x = trapmat.gaussian(8, 50_000, seed=1), numbers(64, 50_000)
    expected = apply(g, x)
    loader = torch.utils.data.DataLoader(
        x, 32, num_workers=2, timeout=60, collate_fn=lambda rows: apply(g, torch.stack(rows))
    )
    assert torch.equal(torch.cat(list(loader)), expected)


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float32, torch.float64])
def test_gradients_are_projected_as_one_vector(dtype):
    frozen, used, unused = (torch.nn.Linear(100, 100, dtype=dtype) for _ in range(3))
    model, g = (
        torch.nn.ModuleList([frozen.requires_grad_(False), unused, used]),
        trapmat.tiled_gaussian(8, 20_200, seed=1),
    )
    with pytest.raises(ValueError, match="backward"):
        project_gradients(g, model)
    used(frozen(numbers(100).to(dtype))).square().sum().backward()
    joined = torch.cat([torch.zeros(10_100), used.weight.grad.flatten(), used.bias.grad])
    assert torch.equal(project_gradients(g, model.parameters()), apply(g, joined))
    with pytest.raises(ValueError, match="10100 entries"):
        project_gradients(g, used)


def test_the_gradient_example_on_a_tiny_model(tmp_path):
    """An error has a deviation of at most √(2/1024) = 0.044, so 0.25 is passed once in 10⁶ runs."""
    transformers = pytest.importorskip("transformers")
    import gradients

    torch.manual_seed(0)
    config = transformers.GPT2Config(vocab_size=99, n_positions=16, n_embd=32, n_layer=2, n_head=2)
    rows = gradients.compare(
        transformers.GPT2LMHeadModel(config).eval(),
        list(torch.randint(99, (5, 1, 9))),
        1024,
        tmp_path,
    )
    found = [errors for _, _, errors in rows.values() if errors is not None]
    assert len(found) == 6 and all(0 < errors.max() < 0.25 for errors in found)
