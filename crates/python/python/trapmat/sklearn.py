"""Transformers for scikit-learn. To swap one in, change its import.

They draw other random numbers than scikit-learn's own, from the same distribution.
"""

import contextlib
import math
import numbers
import warnings
from collections.abc import Callable, Iterator
from typing import Any, Literal, Self

import numpy as np

try:
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
    from sklearn.exceptions import DataDimensionalityWarning
    from sklearn.random_projection import johnson_lindenstrauss_min_dim
    from sklearn.utils import assert_all_finite, check_array, check_random_state
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("trapmat.sklearn needs scikit-learn 1.6: pip install scikit-learn") from error

from trapmat import _containers, _families
from trapmat._arguments import Seed, count, real, seed_bytes
from trapmat._arrays import Array
from trapmat._families import Walk
from trapmat._operator import Operator

__all__ = ["GaussianRandomProjection", "RBFSampler", "RandomRotation"]

_FORMS = {"accept_sparse": ["csr", "csc"], "dtype": [np.float64, np.float32]}


def _samples(X: Any) -> Any:
    """scikit-learn's own checks drop a mask, and take no column of vectors."""
    X = _containers.checked(X)
    if _containers.has_one_column(X) and (array := _containers.as_array(X)).shape[1:] != (1,):
        return array
    is_objects = isinstance(X, np.ndarray) and X.ndim == 1 and X.dtype == object
    is_other = hasattr(X, "__array__") and not hasattr(X, "columns")
    return (
        _containers.as_array(X) if is_objects or (is_other and not isinstance(X, np.ndarray)) else X
    )


def _variance(X: Any) -> float:
    """The variance of all entries. It is summed around the mean, which may be far larger."""
    if not _containers.is_sparse(X):
        with np.errstate(over="ignore", invalid="ignore"):
            variance = X.var()
        is_in_range = np.finfo(X.dtype).tiny < variance < math.inf
        return float(variance if is_in_range else X.var(dtype=np.float64))
    entries, size = X.astype(np.float64), math.prod(X.shape)
    entries.sum_duplicates()
    mean = entries.data.sum() / size
    return float(np.square(entries.data - mean).sum() + (size - entries.nnz) * mean**2) / size


class _Transformer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Multiplies each sample by `operator_`."""

    random_state: Seed
    operator_: Operator
    # A pickle that holds no walk has this one.
    walk: Walk = "blocked"

    def _make(self, X: Any, seed: Seed) -> Operator:
        """The matrix for this data. It also sets the subclass's own attributes."""
        raise NotImplementedError

    def _finish(self, products: Array) -> Array:
        return products

    def _seed(self) -> Any:
        # As elsewhere in scikit-learn, None means NumPy's global generator.
        return check_random_state(None) if self.random_state is None else self.random_state

    @contextlib.contextmanager
    def _undone_on_error(self) -> Iterator[None]:
        """A fit that fails leaves the estimator and its generator as they were."""
        attributes, seed = dict(vars(self)), self._seed()
        is_legacy, bits = (
            isinstance(seed, np.random.RandomState),
            getattr(seed, "bit_generator", None),
        )
        state = seed.get_state(legacy=False) if is_legacy else bits and bits.state
        try:
            yield
        except BaseException:
            self.__dict__ = attributes
            if is_legacy:
                seed.set_state(state)
            elif bits:
                bits.state = state
            raise

    def _fit(self, X: Any) -> None:
        self._dtype = X.dtype
        self._dense: dict[str, Array] = {}
        self.operator_ = self._make(X, self._seed())
        self._n_features_out = self.operator_.shape[0]

    def _transform(self, X: Any) -> Array:
        products = self.operator_.apply(X)
        # An entry that is not finite spreads to its sample's products, which are fewer to check.
        if not np.isfinite(products).all():
            assert_all_finite(X, estimator_name=type(self).__name__, input_name="X")
            if np.isfinite(X.data if _containers.is_sparse(X) else X).all():
                raise ValueError(f"the products overflow {products.dtype}; scale X down")
        return self._finish(products)

    def _densified(self, name: str, operator: Callable[[], Operator]) -> Array:
        check_is_fitted(self)
        if name not in self._dense:
            self._dense[name] = operator().toarray(self._dtype)
            # The products never read it, so an edit would be ignored.
            self._dense[name].flags.writeable = False
        return self._dense[name]

    def fit(self, X: Any, y: object = None) -> Self:
        """Draw the matrix.

        Parameters
        ----------
        X : array_like or sparse matrix of shape (n_samples, n_features)
        y : ignored
        """
        with self._undone_on_error():
            self._fit(validate_data(self, _samples(X), **_FORMS))
        return self

    def transform(self, X: Any) -> Array:
        """Map each sample.

        Parameters
        ----------
        X : array_like or sparse matrix of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            float32 for float32 input, and float64 otherwise.
        """
        check_is_fitted(self)
        return self._transform(
            validate_data(self, _samples(X), reset=False, ensure_all_finite=False, **_FORMS)
        )

    def fit_transform(self, X: Any, y: object = None) -> Array:
        """As `fit` and then `transform`, in one reading of `X`."""
        with self._undone_on_error():
            X = validate_data(self, _samples(X), ensure_all_finite=False, **_FORMS)
            self._fit(X)
            return self._transform(X)

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        return {**state, "_dense": {}} if "_dense" in state else state

    def __dir__(self) -> list[str]:
        # Tools read every attribute that they find, and these may take gigabytes.
        lazy = ("components_", "inverse_components_", "random_weights_")
        return [name for name in object.__dir__(self) if name not in lazy and hasattr(self, name)]

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "operator_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


class _Linear(_Transformer):
    """A transformer that is its matrix and nothing else."""

    @property
    def components_(self) -> Array:
        return self._densified("components", lambda: self.operator_)

    def inverse_transform(self, X: Any) -> Array:
        """Return for each row the shortest sample that maps to it.

        Parameters
        ----------
        X : array_like or sparse matrix of shape (n_samples, n_components)

        Returns
        -------
        ndarray of shape (n_samples, n_features)
        """
        check_is_fitted(self)
        return self.operator_.pinv().apply(check_array(_samples(X), **_FORMS))


class GaussianRandomProjection(_Linear):
    """Project to fewer dimensions, with entries as if normal of variance ``1 / n_components``.

    Parameters
    ----------
    n_components : int or "auto"
        "auto" takes enough for the Johnson–Lindenstrauss lemma at `eps`.
    eps : float
        How far a squared distance may change, as a fraction, under "auto".
    compute_inverse_components : bool
        Whether `inverse_components_` exists. `inverse_transform` is fast without it.
    random_state : int, NumPy generator or None
        An integer gives the matrix of ``trapmat project --seed``.
    walk : {"woven", "blocked", "kac"}
        As in `trapmat.rotation`. "woven" is the fastest.

    Attributes
    ----------
    n_components_ : int
    operator_ : trapmat.Operator of shape (n_components, n_features)
    components_ : ndarray of shape (n_components, n_features)
        The dense matrix. It is read-only, computed when it is first read, and never pickled.
    inverse_components_ : ndarray of shape (n_features, n_components)
        Its pseudo-inverse, likewise.
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features,)

    Examples
    --------
    >>> X = np.random.default_rng(0).random((25, 3000))
    >>> GaussianRandomProjection(random_state=42).fit_transform(X).shape
    (25, 2759)
    """

    def __init__(
        self,
        n_components: int | Literal["auto"] = "auto",
        *,
        eps: float = 0.1,
        compute_inverse_components: bool = False,
        random_state: Seed = None,
        walk: Walk = "blocked",
    ) -> None:
        self.n_components = n_components
        self.eps = eps
        self.compute_inverse_components = compute_inverse_components
        self.random_state = random_state
        self.walk = walk

    def _make(self, X: Any, seed: Seed) -> Operator:
        samples, features = X.shape
        if not real("eps", self.eps) > 0:
            raise ValueError(f"eps is {self.eps}, expected a positive number")
        if self.n_components == "auto":
            dim = int(johnson_lindenstrauss_min_dim(samples, eps=self.eps))
            if not 0 < dim <= features:
                raise ValueError(
                    f"eps={self.eps} and n_samples={samples} need {dim} dimensions, "
                    f"expected 1 to n_features={features}; raise eps, or give n_components"
                )
        elif isinstance(self.n_components, str):
            raise ValueError(
                f"n_components is {self.n_components!r}, expected 'auto' or an integer"
            )
        elif (dim := count("n_components", self.n_components)) > features:
            message = (
                f"n_components={dim} is more than n_features={features}, so nothing is reduced"
            )
            warnings.warn(message, DataDimensionalityWarning, stacklevel=4)
        self.n_components_ = dim
        return _families.gaussian(
            dim, features, seed=seed, scale=1 / math.sqrt(dim), walk=self.walk
        )

    @property
    def inverse_components_(self) -> Array:
        if not self.compute_inverse_components:
            raise AttributeError("inverse_components_ needs compute_inverse_components=True")
        return self._densified("inverse", lambda: self.operator_.pinv())


class RandomRotation(_Linear):
    """Turn the samples by a uniformly random rotation, which keeps every distance.

    Parameters
    ----------
    random_state : int, NumPy generator or None
    walk : {"woven", "blocked", "kac"}
        As in `trapmat.rotation`. "woven" is the fastest.

    Attributes
    ----------
    operator_ : trapmat.Operator of shape (n_features, n_features)
    components_ : ndarray of shape (n_features, n_features)
        The dense matrix. It is read-only, computed when it is first read, and never pickled.
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features,)

    Examples
    --------
    >>> rotation, X = RandomRotation(random_state=0), np.eye(3, 100)
    >>> np.allclose(rotation.inverse_transform(rotation.fit_transform(X)), X)
    True
    """

    def __init__(self, *, random_state: Seed = None, walk: Walk = "blocked") -> None:
        self.random_state = random_state
        self.walk = walk

    def _make(self, X: Any, seed: Seed) -> Operator:
        return _families.rotation(X.shape[1], seed=seed, walk=self.walk)


class RBFSampler(_Transformer):
    """Random Fourier features, whose inner products are near ``exp(-gamma * ‖x - y‖²)``.

    Parameters
    ----------
    gamma : float or "scale"
        "scale" is ``1 / (n_features * X.var())``.
    n_components : int
    random_state : int, NumPy generator or None
    walk : {"woven", "blocked", "kac"}
        As in `trapmat.rotation`. "woven" is the fastest.

    Attributes
    ----------
    operator_ : trapmat.Operator of shape (n_components, n_features)
    random_weights_ : ndarray of shape (n_features, n_components)
        Its dense transpose. It is read-only, computed when it is first read, and never pickled.
    random_offset_ : ndarray of shape (n_components,)
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features,)

    Examples
    --------
    >>> Z = RBFSampler(gamma=0.5, n_components=10_000, random_state=0).fit_transform(np.eye(2))
    >>> bool(abs(Z[0] @ Z[1] - np.exp(-1)) < 0.05)
    True
    """

    def __init__(
        self,
        *,
        gamma: float | Literal["scale"] = 1.0,
        n_components: int = 100,
        random_state: Seed = None,
        walk: Walk = "blocked",
    ) -> None:
        self.gamma = gamma
        self.n_components = n_components
        self.random_state = random_state
        self.walk = walk

    def _make(self, X: Any, seed: Seed) -> Operator:
        dim, features = count("n_components", self.n_components), X.shape[1]
        if self.gamma == "scale":
            assert_all_finite(X, estimator_name=type(self).__name__, input_name="X")
            variance = _variance(X)
            if not math.isfinite(variance):
                raise ValueError("the variance of X overflows float64; scale X down")
            gamma = 1 / (features * variance) if variance > 0 else 1.0
        elif isinstance(self.gamma, numbers.Real) and 0 <= float(self.gamma) < math.inf:
            gamma = float(self.gamma)
        else:
            raise ValueError(f"gamma is {self.gamma!r}, expected 'scale' or a number of at least 0")
        seed = seed_bytes(seed)
        # NumPy keeps the stream of this older generator the same in every version.
        angles = np.random.RandomState(np.frombuffer(seed, "<u4")).uniform(0, 2 * np.pi, dim)
        self.random_offset_ = angles.astype(X.dtype)
        scale = math.sqrt(2 * gamma) or 1.0
        weights = _families.gaussian(dim, features, seed=seed, scale=scale, walk=self.walk)
        return weights if gamma else 0 * weights

    def _finish(self, products: Array) -> Array:
        products += self.random_offset_
        np.cos(products, out=products)
        products *= math.sqrt(2 / products.shape[1])
        return products

    @property
    def random_weights_(self) -> Array:
        return self._densified("weights", lambda: self.operator_.T)
