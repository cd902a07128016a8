"""The estimators, inside scikit-learn's own machinery."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
import trapmat
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import clone, random_projection
from sklearn.linear_model import RidgeClassifier
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator
from trapmat.sklearn import GaussianRandomProjection, RandomRotation, RBFSampler

X = np.random.default_rng(0).standard_normal((60, 300))
each_estimator = pytest.mark.parametrize(
    "make",
    [lambda: GaussianRandomProjection(2), RandomRotation, RBFSampler],
    ids=["projection", "rotation", "rbf"],
)


@each_estimator
@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_own_checks(make):
    results = check_estimator(make())
    assert len(results) > 30


@each_estimator
def test_frames_types_and_refusals(make):
    frame = pd.DataFrame(X.astype(np.float32)).add_prefix("x")
    y = make().set_output(transform="pandas").fit_transform(frame)
    assert isinstance(y, pd.DataFrame) and set(y.dtypes) == {np.dtype(np.float32)}
    for bad in [np.nan, np.inf]:
        x = X.copy()
        x[3, 299] = bad
        for form in [x, sp.csr_array(x)]:
            for call in [make().fit, make().fit_transform, make().fit(X).transform]:
                with pytest.raises(ValueError, match=r"NaN|inf"):
                    call(form)


@each_estimator
@pytest.mark.filterwarnings("ignore")
def test_the_walk_is_a_parameter(make):
    woven = make().set_params(walk="woven", random_state=0)
    assert len(check_estimator(woven)) > 30
    assert '"woven"' in clone(woven).fit(X).operator_.to_key()
    assert '"woven"' not in make().fit(X).operator_.to_key()
    with pytest.raises(ValueError, match='walk is "run"'):
        make().set_params(walk="run").fit(X)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_released_pickles_without_a_walk_transform_and_fit_again():
    stored = pickle.loads((Path(__file__).parent / "format-1/estimators.pickle").read_bytes())
    fresh = [GaussianRandomProjection(2), RandomRotation(), RBFSampler(n_components=5)]
    for old, new in zip(stored, fresh, strict=True):
        assert "walk" not in vars(old)
        expected = new.set_params(random_state=1).fit_transform(X)
        assert repr(old) == repr(new) and old.get_params() == new.get_params()
        for y in [old.transform(X), clone(old).fit_transform(X), old.fit_transform(X)]:
            assert_array_equal(y, expected)


def test_a_search_in_two_processes():
    pipeline = make_pipeline(
        RandomRotation(random_state=0), GaussianRandomProjection(random_state=0), RidgeClassifier()
    )
    grid = {"gaussianrandomprojection__n_components": [1, 200]}
    labels = np.arange(60) % 2
    search = GridSearchCV(pipeline, grid, n_jobs=2, cv=2).fit(X + 0.7 * labels[:, None], labels)
    assert search.best_params_ == {"gaussianrandomprojection__n_components": 200}


def test_the_projection_has_scikit_learns_attributes():
    ours = GaussianRandomProjection(eps=0.7, compute_inverse_components=True, random_state=3).fit(X)
    theirs = random_projection.GaussianRandomProjection(eps=0.7).fit(X)
    assert ours.get_params().keys() == {*theirs.get_params(), "walk"}
    assert ours.n_components_ == theirs.n_components_
    y, dim = ours.transform(X), ours.n_components_
    assert_array_equal(y, trapmat.gaussian(dim, 300, seed=3, scale=1 / np.sqrt(dim)).apply(X))
    assert_allclose(y, X @ ours.components_.T, atol=1e-12)
    assert_allclose(ours.inverse_components_, np.linalg.pinv(ours.components_), atol=1e-12)
    assert_allclose(ours.inverse_transform(y), y @ ours.inverse_components_.T, atol=1e-12)
    assert len(pickle.dumps(ours)) < 2000
    with pytest.raises(ValueError, match="raise eps"):
        GaussianRandomProjection().fit(X)


def test_fourier_features_give_the_kernel():
    """An entry's deviation is below 0.008, so 0.05 is passed less than once in 10⁶ runs."""
    sampler = RBFSampler(gamma="scale", n_components=20_000, random_state=0)
    z = sampler.fit_transform(X / 2)
    assert_allclose(z @ z.T, rbf_kernel(X / 2, gamma=4 / 300 / X.var()), atol=0.05)
    assert np.abs(z @ z.T - rbf_kernel(X / 2, gamma=2 / 300)).max() > 0.05
    assert_allclose(
        z, np.cos(X / 2 @ sampler.random_weights_ + sampler.random_offset_) / 100, atol=1e-12
    )


@pytest.mark.parametrize("seed", [None, np.random.default_rng(0), np.random.RandomState(0)])
@pytest.mark.parametrize("method", ["fit", "fit_transform"])
def test_a_refused_fit_changes_nothing(seed, method):
    x = np.random.default_rng(0).standard_normal((6, 100))
    projection = GaussianRandomProjection(4, random_state=seed)
    before, state = projection.fit_transform(x), pickle.dumps([projection, np.random.get_state()])  # noqa: NPY002
    with pytest.raises(ValueError, match="NaN"):
        getattr(projection, method)(x[:, :50] * np.nan)
    assert pickle.dumps([projection, np.random.get_state()]) == state  # noqa: NPY002
    assert np.array_equal(projection.transform(x), before)


def test_the_dense_attributes_are_read_only():
    projection = GaussianRandomProjection(4, compute_inverse_components=True).fit(np.eye(9))
    sampler = RBFSampler().fit(np.eye(9))
    for dense in [projection.components_, projection.inverse_components_, sampler.random_weights_]:
        with pytest.raises(ValueError, match="read-only"):
            dense[:] = 0


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array, sp.csc_array])
@pytest.mark.parametrize(("offset", "scale"), [(1e4, 1), (0, 1e20), (0, 1e-25)])
def test_gamma_scale_is_right_in_float32(form, offset, scale):
    x = (np.random.default_rng(0).standard_normal((6, 8)) * scale + offset).astype(np.float32)
    gamma = 1 / (8 * x.var(dtype=np.float64))
    found, expected = (
        RBFSampler(gamma=it, random_state=0).fit(form(x)).operator_.toarray()
        for it in ["scale", gamma]
    )
    np.testing.assert_allclose(found, expected, rtol=1e-3)
