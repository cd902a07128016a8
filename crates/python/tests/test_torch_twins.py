"""One table of PyTorch's operations, each run on a layer and on its dense twin."""

import copy
import io

import pytest
import trapmat

torch = pytest.importorskip("torch", minversion="2.5")
from torch import func  # noqa: E402
from torch.fx.experimental.proxy_tensor import make_fx  # noqa: E402
from torch.optim import swa_utils  # noqa: E402
from trapmat.torch import Multiply, apply  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore")
X = torch.randn(3, 100, generator=torch.Generator().manual_seed(0))
x = X[0]


def matrix(seed):
    # The keys of these seeds differ in length.
    return trapmat.gaussian(4, 100, seed=seed, scale=[1, 1, 0.125][seed])


class Dense(torch.nn.Module):
    def __init__(self, operator):
        super().__init__()
        self.register_buffer("weight", torch.from_numpy(operator.toarray("f4")))

    def forward(self, x):
        return torch.nn.functional.linear(x, self.weight)


class Applied(torch.nn.Module):
    def __init__(self, operator):
        super().__init__()
        self.matrix = operator

    def forward(self, x):
        return apply(self.matrix, x)


def loss(layer):
    return lambda x: layer(x.sin()).square().sum()


def gradient(function):
    leaf = X.clone().requires_grad_()
    return torch.autograd.grad(function(leaf), leaf)[0]


def compiled(function, backend="aot_eager", **options):
    return torch.compile(function, fullgraph=True, backend=backend, **options)


def exported(layer, **options):
    sizes = ({0: torch.export.Dim("batch")},)
    return torch.export.export(layer, (0 * X[:2],), dynamic_shapes=sizes, **options).module()


def autocast(layer, x):
    with torch.autocast("cpu", torch.bfloat16):
        return layer(x)


def dual(layer):
    with torch.autograd.forward_ad.dual_level():
        y = layer(torch.autograd.forward_ad.make_dual(x, X[1]))
        return torch.autograd.forward_ad.unpack_dual(y).tangent


def inferred(layer):
    with torch.inference_mode():
        y = layer(X)
    return y + gradient(loss(layer))[:, :4]


def checkpointed(layer):
    from torch.utils.checkpoint import checkpoint

    return gradient(lambda x: checkpoint(loss(layer), x, use_reentrant=False))


functional = torch.autograd.functional
GRAPHS = {
    "linearize": lambda f: func.linearize(f, x)[1](X[1]),
    "make_fx": lambda f: make_fx(f)(0 * x)(x),
    "make_fx of a gradient": lambda f: make_fx(func.grad(loss(f)))(0 * x)(x),
    "make_fx before dispatch": lambda f: make_fx(f, pre_dispatch=True)(0 * x)(x),
    "symbolic_trace": lambda f: torch.fx.symbolic_trace(f)(x),
    "export": lambda f: exported(f)(X),
    "strict export": lambda f: exported(f, strict=True)(X),
    "jvp of an export": lambda f: func.jvp(exported(f), (X,), (X,))[1],
    "compile": lambda f: compiled(f, dynamic=True)(X),
    "compiled backward": lambda f: gradient(compiled(loss(f), "inductor")),
    "compiled func.grad": lambda f: compiled(func.vmap(func.grad(loss(f))))(X),
    "vmap": lambda f: func.vmap(func.vmap(f, 1))(X.T.expand(2, 100, 3)),
    "jacfwd": lambda f: func.jacfwd(f)(x),
    "hessian": lambda f: func.hessian(loss(f))(x),
    "jacrev twice": lambda f: func.jacrev(func.jacrev(loss(f)))(x),
    "jacfwd twice": lambda f: func.jacfwd(func.jacfwd(loss(f)))(x),
    "backward through func.grad": lambda f: gradient(lambda x: func.grad(loss(f))(x).sum()),
    "functionalize": lambda f: func.functionalize(f)(X),
    "vectorized jacobian": lambda f: functional.jacobian(f, x, vectorize=True),
    "forward jacobian": lambda f: functional.jacobian(
        f, x, vectorize=True, strategy="forward-mode"
    ),
    "vectorized hessian": lambda f: functional.hessian(loss(f), x, vectorize=True),
    "dual numbers": dual,
    "autocast": lambda f: autocast(f, X),
    "autocast of a gradient": lambda f: gradient(lambda x: autocast(f, x).sum()),
    "compiled autocast": lambda f: compiled(autocast)(f, X),
    "inference mode": inferred,
    "checkpoint": checkpointed,
    "no rows": lambda f: f(X[:0]),
}


def loaded(layer, state, **options):
    layer.load_state_dict(state, **options)
    return layer


def mapped(layer, change):
    return {name: change(value) for name, value in layer.state_dict().items()}


def ensemble(make):
    state, base = func.stack_module_state([make(1), make(2)]), make(0).to("meta")
    return func.vmap(
        lambda state: func.grad(loss(lambda x: func.functional_call(base, state, x)))(x)
    )(state)


def averaged(make, **options):
    average = swa_utils.AveragedModel(make(1), use_buffers=True, **options)
    for _ in range(50):
        average.update_parameters(make(1))
    return average(x)


def safetensors(make):
    from safetensors.torch import load, save

    model = torch.nn.ModuleList([make(1), make(1)])
    return loaded(torch.nn.ModuleList([make(2), make(2)]), load(save(model.state_dict())))[1](x)


def pickled(layer):
    file = io.BytesIO()
    torch.save(layer, file)
    file.seek(0)
    return torch.load(file, weights_only=False)


def reloaded_after_compiling(make):
    run = compiled(layer := make(1))
    before = run(x)
    layer.load_state_dict(make(2).state_dict())
    return torch.stack([before, run(x), compiled(make(0))(x)])


def edited_in_place(make):
    layer = make(1)
    for mine, theirs in zip(layer.buffers(), make(2).buffers(), strict=True):
        mine.data.copy_(theirs)
    return torch.stack(
        [layer(x), copy.deepcopy(layer)(x), pickled(layer)(x), layer.double()(x.double()).float()]
    )


def on_lazy(make):
    import torch._lazy.ts_backend

    if not getattr(on_lazy, "is_ready", False):
        on_lazy.is_ready = torch._lazy.ts_backend.init() or True
    leaf = X.to("lazy").requires_grad_()
    y = make(1).to("lazy")(leaf)
    y.square().sum().backward()
    assert y.device.type == leaf.grad.device.type == "lazy"
    return torch.cat([y.cpu(), leaf.grad.cpu()], 1)


STATES = {
    "functional_call": lambda make: func.functional_call(make(2), make(1).state_dict(), x),
    "an ensemble": ensemble,
    "a plain average": averaged,
    "a moving average": lambda make: averaged(make, multi_avg_fn=swa_utils.get_ema_multi_avg_fn()),
    "an average by hand": lambda make: loaded(
        make(2), mapped(make(1), lambda v: 0.9999 * v + 0.0001 * v)
    )(x),
    "an average in a call": lambda make: func.functional_call(
        make(2), mapped(make(1), lambda v: sum([v / 7] * 7)), x
    ),
    "safetensors": safetensors,
    "to(bfloat16)": lambda make: loaded(make(2).bfloat16(), make(1).state_dict())(x.bfloat16()),
    "a state in bfloat16": lambda make: loaded(make(2), mapped(make(1), torch.Tensor.bfloat16))(
        x
    ).bfloat16(),
    "to_empty": lambda make: loaded(
        make(2).to("meta").to_empty(device="cpu"), make(1).state_dict()
    )(x),
    "assign": lambda make: loaded(make(2).to("meta"), make(1).state_dict(), assign=True)(x),
    "on meta": lambda make: torch.tensor(make(1).to("meta")(X.to("meta")).shape),
    "loading after compiling": reloaded_after_compiling,
    "an edit in place": edited_in_place,
    "another device": on_lazy,
}


def assert_same(found, expected, name):
    is_narrow = "autocast" in name or "bfloat16" in name
    tolerance = (0.02 if is_narrow else 1e-5) * float(
        expected.abs().max() if expected.numel() else 0
    )
    torch.testing.assert_close(found, expected, rtol=0, atol=tolerance)


@pytest.fixture(autouse=True)
def fresh_compiler():
    torch.compiler.reset()


@pytest.mark.parametrize("kind", [Multiply, Applied])
@pytest.mark.parametrize("name", GRAPHS)
def test_graphs_and_transforms(name, kind):
    assert_same(GRAPHS[name](kind(matrix(1))), GRAPHS[name](Dense(matrix(1))), name)


@pytest.mark.parametrize("name", STATES)
def test_state(name):
    if name == "safetensors":
        pytest.importorskip("safetensors")
    found = STATES[name](lambda seed: Multiply(matrix(seed)))
    assert_same(found, STATES[name](lambda seed: Dense(matrix(seed))), name)


@pytest.mark.parametrize("backend", ["aot_eager", "inductor"])
def test_a_compiled_function_follows_its_operator(backend):
    both = compiled(lambda a, b, x: apply(a, x) + 2 * apply(b, x), backend)
    for seeds in [(1, 2), (2, 0), (0, 0)]:
        a, b = map(matrix, seeds)
        torch.testing.assert_close(both(a, b, x), apply(a, x) + 2 * apply(b, x))


@pytest.mark.parametrize(
    ("data", "dim"), [(X, -1), (X.T.double(), 0), (X.bfloat16(), 1), (X.long(), 1)]
)
def test_opcheck(data, dim):
    data = data.clone().requires_grad_(data.is_floating_point())
    arguments = data, Multiply(matrix(1)).key, 4, 100, dim, False
    assert set(torch.library.opcheck(torch.ops.trapmat.multiply, arguments).values()) == {"SUCCESS"}


@pytest.mark.parametrize("kind", [Multiply, Applied])
def test_an_export_runs_in_a_new_process(kind, tmp_path, python):
    torch.export.save(torch.export.export(kind(matrix(1)), (0 * x,)), tmp_path / "a.pt2")
    program = "import torch, trapmat.torch\nrun = torch.export.load('a.pt2').module()\n"
    found = python(program + "print(run(torch.ones(100)).tolist())", cwd=tmp_path)
    assert found == str(apply(matrix(1), torch.ones(100)).tolist())


def test_onnx_refuses_by_name():
    with pytest.raises(RuntimeError, match="trapmat::multiply"):
        torch.onnx.export(Multiply(matrix(1)), (x,), io.BytesIO(), dynamo=False)


def test_what_a_tracer_cannot_see_is_refused():
    g = matrix(1)
    with pytest.raises(TypeError, match=r"trapmat\.torch\.apply"):
        make_fx(lambda x: torch.as_tensor(g @ x))(x)
    with pytest.raises(RuntimeError, match="outside the compiled function"):
        compiled(lambda y: apply(g.T, y))(x[:4])
