"""One function for each kind of matrix."""

import warnings
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from trapmat import _arrays, _native
from trapmat._arguments import Seed, count, integer, real, seed_bytes
from trapmat._operator import Operator, compose

Walk: TypeAlias = Literal["woven", "blocked", "kac"]
Hardness: TypeAlias = Literal["algorithmic"] | int


def _shape(rows: int, cols: int | None) -> tuple[int, int]:
    return count("rows", rows), count("cols", rows if cols is None else cols)


def _real(
    kind: str,
    shape: tuple[int, int],
    seed: Seed,
    scale: float,
    walk: Walk,
    values: list[float] | None = None,
) -> Operator:
    leaf = _native.Leaf.real(
        kind, shape, values or [], real("scale", scale), walk, seed_bytes(seed)
    )
    return compose([(leaf, False)])


def _spectrum(values: ArrayLike) -> list[float]:
    array = _arrays.as_numbers(values)
    if array.dtype.kind == "c":
        raise TypeError("values are complex, expected real numbers")
    if array.ndim != 1:
        raise ValueError(f"values have shape {array.shape}, expected one axis")
    _arrays.check_memory((6, array.size), np.float64)
    return list(array.astype(_arrays.precision(array.dtype)).tolist())


def rotation(
    rows: int,
    cols: int | None = None,
    *,
    seed: Seed = None,
    scale: float = 1.0,
    walk: Walk = "blocked",
) -> Operator:
    """Make a uniformly random rotation, or its first rows or columns.

    Parameters
    ----------
    rows, cols : int
        The shape. Without `cols` it is square.
    seed : int, 32 bytes, NumPy generator or None
        An integer gives the same matrix as the command's ``--seed``, in every release. None draws
        a seed from the operating system.
    scale : float
        A positive factor on every entry.
    walk : {"woven", "blocked", "kac"}
        The sequence of small rotations that stands in for a uniform one. Choose "woven", the
        fastest, for a new matrix. "blocked" is the default, so that a seed keeps its matrix. "kac"
        is the paper's: much slower, on a better studied conjecture.

    Examples
    --------
    >>> r = trapmat.rotation(768, seed=42, walk="woven")
    >>> round(float(np.linalg.norm(r @ np.ones(768))) ** 2)
    768
    """
    return _real("rotation", _shape(rows, cols), seed, scale, walk)


def orthogonal(
    rows: int,
    cols: int | None = None,
    *,
    seed: Seed = None,
    scale: float = 1.0,
    walk: Walk = "blocked",
) -> Operator:
    """Make a uniformly random orthogonal matrix: as `rotation`, with a reflection half the time.

    Examples
    --------
    >>> q = trapmat.orthogonal(3, 100, seed=1).toarray()
    >>> np.allclose(q @ q.T, np.eye(3))
    True
    """
    return _real("orthogonal", _shape(rows, cols), seed, scale, walk)


def gaussian(
    rows: int,
    cols: int | None = None,
    *,
    seed: Seed = None,
    scale: float = 1.0,
    walk: Walk = "blocked",
) -> Operator:
    """Make a matrix as if of independent normal entries, whose standard deviation is `scale`.

    The parameters are those of `rotation`. A scale of ``rows ** -0.5`` keeps lengths on average.

    Examples
    --------
    >>> round(float(trapmat.gaussian(300, 500, seed=1, scale=2).toarray().std()), 1)
    2.0
    """
    return _real("gaussian", _shape(rows, cols), seed, scale, walk)


def tiled_gaussian(
    rows: int,
    cols: int,
    *,
    seed: Seed = None,
    scale: float = 1.0,
    walk: Literal["woven", "blocked"] = "blocked",
) -> Operator:
    """Make a Gaussian matrix of up to 2**40 columns, whose memory does not grow with the width.

    Column `j` does not depend on the width. It has `Operator.columns` and `Operator.accumulator`,
    and no fast pseudo-inverse. The parameters are those of `gaussian`, which gives another matrix.

    Examples
    --------
    >>> g = trapmat.tiled_gaussian(4096, 10**10, seed=1, scale=1 / 64, walk="woven")
    >>> (g.columns(10**9, 10**9 + 500) @ np.ones(500, np.float32)).shape
    (4096,)
    """
    shape = _shape(rows, cols)
    leaf = _native.Leaf.tiled_gaussian(shape, real("scale", scale), walk, seed_bytes(seed))
    return compose([(leaf, False)])


def goe(n: int, *, seed: Seed = None, scale: float = 1.0, walk: Walk = "blocked") -> Operator:
    """Make a symmetric normal matrix, of variance 2 on the diagonal and 1 off it.

    The parameters are those of `rotation`.

    Examples
    --------
    >>> m = trapmat.goe(100, seed=1).toarray()
    >>> np.allclose(m, m.T)
    True
    """
    return _real("goe", _shape(n, n), seed, scale, walk)


def singular_values(
    rows: int,
    cols: int,
    values: ArrayLike,
    *,
    seed: Seed = None,
    scale: float = 1.0,
    walk: Walk = "blocked",
) -> Operator:
    """Make a matrix with given singular values and random singular vectors.

    Parameters
    ----------
    values : array_like of shape (min(rows, cols),)
        None may be negative. The other parameters are those of `rotation`.

    Examples
    --------
    >>> m = trapmat.singular_values(2, 100, [3, 1], seed=1)
    >>> np.linalg.svd(m.toarray(), compute_uv=False).round(9)
    array([3., 1.])
    """
    return _real("singular-values", _shape(rows, cols), seed, scale, walk, _spectrum(values))


def eigenvalues(
    values: ArrayLike, *, seed: Seed = None, scale: float = 1.0, walk: Walk = "blocked"
) -> Operator:
    """Make a symmetric matrix with given eigenvalues and random eigenvectors.

    Parameters
    ----------
    values : array_like of shape (n,)
        The other parameters are those of `rotation`.

    Examples
    --------
    >>> np.linalg.eigvalsh(trapmat.eigenvalues([-1, 2], seed=1).toarray()).round(9)
    array([-1.,  2.])
    """
    spectrum = _spectrum(values)
    return _real("eigenvalues", (len(spectrum), len(spectrum)), seed, scale, walk, spectrum)


def field_name(field: str | int) -> str:
    return field if isinstance(field, str) else str(integer("field", field))


def _finite(
    kind: str,
    shape: tuple[int, int],
    field: str | int,
    hardness: Hardness,
    seed: Seed,
    for_batches: bool,
) -> Operator:
    if isinstance(hardness, str):
        if hardness != "algorithmic":
            raise ValueError(
                f"hardness is {hardness!r}, expected 'algorithmic' or a number of bits"
            )
        bits = None
    elif not 1 <= (bits := integer("hardness", hardness)) <= 256:
        raise ValueError(f"hardness is {bits} bits, expected 1 to 256")
    leaf = _native.Leaf.finite(
        kind, shape, field_name(field), bits, bool(for_batches), seed_bytes(seed)
    )
    if bits and not (seed is None or isinstance(seed, bytes | bytearray)):
        warnings.warn(
            f"an integer or a generator can be guessed, whatever hardness={bits} says; "
            "leave the seed out for a secret matrix",
            stacklevel=3,
        )
    return compose([(leaf, False)])


def lpn(
    rows: int,
    cols: int | None = None,
    *,
    field: str | int,
    hardness: Hardness,
    seed: Seed = None,
    for_batches: bool = False,
) -> Operator:
    """Make a uniform-looking matrix over any finite field, as low rank plus sparse noise.

    It takes and gives integer arrays. Modulo a prime an integer stands for its residue. In GF(2^m)
    it must be below 2^m, and its bits are coefficients.

    Parameters
    ----------
    rows, cols : int
        The shape. Without `cols` it is square.
    field : str or int
        A prime below 2**64, "babybear", "mersenne31", "goldilocks", or "gf2" to "gf65536".
    hardness : "algorithmic" or int
        "algorithmic" if nobody attacks the matrix, or else the bits of work that an attack must
        take. The key, and so a pickle, then holds a secret.
    seed : int, 32 bytes, NumPy generator or None
        To get the same matrix from a later release, keep its key and not only its seed.
    for_batches : bool
        Whether to plan for hundreds of vectors at a time, and not for one. It changes the matrix.

    Examples
    --------
    >>> m = trapmat.lpn(3000, 2000, field="babybear", hardness="algorithmic", seed=1)
    >>> (m @ np.arange(2000)).dtype
    dtype('uint32')
    """
    return _finite("lpn", _shape(rows, cols), field, hardness, seed, for_batches)


def toeplitz_lpn(
    rows: int,
    cols: int | None = None,
    *,
    field: str | int,
    hardness: Hardness,
    seed: Seed = None,
    for_batches: bool = False,
) -> Operator:
    """Make a uniform-looking matrix over any finite field, as sparse times Toeplitz.

    The parameters are those of `lpn`. It is much faster and smaller at the same hardness, and rests
    on a stronger assumption: that decoding stays hard for a code with Toeplitz structure.

    Examples
    --------
    >>> trapmat.toeplitz_lpn(4096, field="mersenne31", hardness=128)
    <trapmat.Operator 4096×4096 over mersenne31: toeplitz-lpn>
    """
    return _finite("toeplitz-lpn", _shape(rows, cols), field, hardness, seed, for_batches)


def goppa(
    rows: int,
    cols: int | None = None,
    *,
    field: str | int,
    hardness: Hardness,
    seed: Seed = None,
    for_batches: bool = False,
) -> Operator:
    """Make a uniform-looking matrix from Goppa codes. It keeps no secret.

    The parameters are those of `lpn`, but `hardness` must be "algorithmic". It is fastest over
    GF(2), GF(4) and GF(256).

    Examples
    --------
    >>> trapmat.goppa(16384, field="gf2", hardness="algorithmic")
    <trapmat.Operator 16384×16384 over gf2: goppa>
    """
    return _finite("goppa", _shape(rows, cols), field, hardness, seed, for_batches)


def quasi_cyclic(
    rows: int,
    cols: int | None = None,
    *,
    field: str | int,
    hardness: Hardness,
    seed: Seed = None,
    for_batches: bool = False,
) -> Operator:
    """Make a uniform-looking matrix from scaled circulants. It keeps no secret.

    The parameters are those of `lpn`, but `hardness` must be "algorithmic". The field is a prime
    above 2048.

    Examples
    --------
    >>> trapmat.quasi_cyclic(4096, field="babybear", hardness="algorithmic").field
    'babybear'
    """
    return _finite("quasi-cyclic", _shape(rows, cols), field, hardness, seed, for_batches)


def from_key(text: str | bytes) -> Operator:
    """Make the operator of a key, with the same bits as in the command and in Rust.

    Parameters
    ----------
    text : str or bytes
        The contents of a key file.

    Examples
    --------
    >>> g = trapmat.gaussian(2, 100)
    >>> np.array_equal(trapmat.from_key(g.to_key()).toarray(), g.toarray())
    True
    """
    if not isinstance(text, str | bytes):
        raise TypeError(
            f"the key is of type {type(text).__name__}, expected the text of a key file"
        )
    return compose(
        [(_native.Leaf.from_key(text if isinstance(text, str) else text.decode()), False)]
    )
