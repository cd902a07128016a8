"""Operators against their dense matrices."""

import copy
import hashlib
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg as solvers
import trapmat
from numpy.testing import assert_allclose, assert_array_equal

RNG = np.random.default_rng(0)
REAL = {
    "rotation": trapmat.rotation(100, seed=1),
    "orthogonal": trapmat.orthogonal(130, 70, seed=1, walk="kac"),
    "gaussian": trapmat.gaussian(30, 100, seed=1, scale=0.5),
    "woven": trapmat.gaussian(130, 200, seed=1, walk="woven"),
    "goe": trapmat.goe(80, seed=1),
    "singular": trapmat.singular_values(3, 90, [4, 2, 0], seed=1),
    "eigen": trapmat.eigenvalues(np.arange(70) - 3.5, seed=1),
    "product": -0.5 * (trapmat.gaussian(100, 30, seed=2).T @ trapmat.rotation(100, seed=3)),
    "square product": trapmat.goe(70, seed=4) @ trapmat.gaussian(70, seed=5) / -3,
}
each_real = pytest.mark.parametrize("m", REAL.values(), ids=REAL.keys())


@each_real
def test_it_acts_as_its_dense_matrix(m):
    dense, (rows, cols) = m.toarray(), m.shape
    for shape in [(cols,), (cols, 3), (2, 4, cols, 5), (cols, 0)]:
        x = RNG.standard_normal(shape)
        assert_allclose(m @ x, dense @ x, atol=1e-10)
        assert_allclose(m @ (x + 2j), dense @ (x + 2j), atol=1e-10)
    for shape in [(rows,), (3, rows), (2, 5, rows)]:
        x = RNG.standard_normal(shape)
        assert_allclose(x @ m, x @ dense, atol=1e-10)
    assert_allclose(m.T.toarray(), dense.T, atol=1e-12)
    assert_allclose(m.toarray(np.float32), dense, atol=1e-4)
    assert_allclose(m.pinv().toarray(), np.linalg.pinv(dense, 1e-12), atol=1e-7)
    if rows == cols:
        assert_allclose(m.slogdet(), tuple(np.linalg.slogdet(dense)), atol=1e-9)
        assert_allclose(m.inv() @ dense, np.eye(rows), atol=1e-7)


@each_real
def test_a_pickle_is_the_same_matrix_without_its_tables(m):
    x = RNG.standard_normal(m.shape[1])
    y, again = m.pinv() @ (m @ x), pickle.loads(pickle.dumps([m.pinv(), copy.deepcopy(m)]))
    assert_array_equal(again[0] @ (again[1] @ x), y)


def test_a_large_rotation_has_a_small_pickle_and_a_repr_without_its_seed():
    r = trapmat.rotation(1 << 18, seed=0xABCDEF)
    r @ np.ones(1 << 18)
    assert len(pickle.dumps(r)) < 2000
    assert repr(r.inv().T) == "<trapmat.Operator 262144×262144: rotation.pinv().T>"


def test_seeds():
    def dense(seed):
        return trapmat.gaussian(2, 5, seed=seed).toarray().tobytes()

    assert dense(7) == dense(np.uint8(7)) == dense(bytes([7] + [0] * 31)) != dense(8)
    assert dense(np.random.default_rng(1)) == dense(np.random.default_rng(1))
    assert dense(None) != dense(None)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"])
@pytest.mark.parametrize("kind", [sp.coo_array, sp.coo_matrix])
@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_sparse_input_gives_the_dense_product(form, kind):
    m = REAL["gaussian"]
    for dtype in [np.float32, np.float64, np.int8, bool, np.complex128]:
        dense = (RNG.integers(-9, 9, (400, 100)) * (RNG.random((400, 100)) < 0.02)).astype(dtype)
        x, expected = kind(dense).asformat(form), dense @ m.T
        for found in [x @ m.T, (m @ x.T).T, m.apply(x, out=np.empty_like(expected))]:
            assert found.dtype == expected.dtype
            assert_allclose(found, expected, atol=1e-4 if dtype == np.float32 else 1e-12)


def test_sparse_input_with_repeats_and_other_numbers_of_axes():
    m = REAL["gaussian"]
    repeated = sp.coo_array((np.int8([100, 100]), ([0, 0], [3, 3])), shape=(1, 100))
    assert_allclose(m.apply(repeated)[0], 200 * m.toarray()[:, 3])
    assert repeated.nnz == 2
    for shape, axis in [((100,), 0), ((2, 100, 3), 1)]:
        x = RNG.standard_normal(shape)
        assert_allclose(m.apply(sp.coo_array(x), axis), m.apply(x, axis), atol=1e-12)


def test_scipy_solvers_take_an_operator():
    m, b = trapmat.singular_values(90, 70, np.arange(1.0, 71), seed=1), np.ones(90)
    assert_allclose(solvers.svds(m, 2, random_state=0)[1], [69, 70])
    assert_allclose(solvers.eigsh(REAL["eigen"], 1)[0], [65.5])
    assert_allclose(
        solvers.lsqr(m, b, atol=1e-13, btol=1e-13, iter_lim=999)[0], m.pinv() @ b, atol=1e-8
    )
    assert_allclose(solvers.aslinearoperator(m).H @ np.eye(90), m.toarray().T, atol=1e-12)


@pytest.mark.parametrize("kind", trapmat._native.Leaf.finite_kinds())
def test_every_finite_kind_has_its_function(kind):
    make = getattr(trapmat, kind.replace("-", "_"))
    assert kind in repr(make(9, field="babybear", hardness="algorithmic"))


@pytest.mark.parametrize("field", [3, "mersenne31", "gf65536", 2**61 - 1])
def test_goppa_works_over_any_field(field):
    m = trapmat.goppa(4096, field=field, hardness="algorithmic", seed=1)
    units = np.eye(3, 4096, dtype=np.uint8)
    assert '"length"' in m.to_key()
    assert_array_equal(m.apply(units)[:, :3].T, (units @ m)[:, :3])


@pytest.mark.parametrize(
    ("family", "field", "order", "dtype"),
    [
        (trapmat.lpn, "gf2", 2, np.uint8),
        (trapmat.lpn, 3, 3, np.uint32),
        (trapmat.lpn, "goldilocks", 2**64 - 2**32 + 1, np.uint64),
        (trapmat.lpn, 2**61 - 1, 2**61 - 1, np.uint64),
        (trapmat.toeplitz_lpn, "mersenne31", 2**31 - 1, np.uint32),
        (trapmat.goppa, 2, 2, np.uint8),
        (trapmat.quasi_cyclic, "babybear", 2013265921, np.uint32),
    ],
)
def test_a_prime_field_agrees_with_pythons_integers(family, field, order, dtype):
    m = family(70, 90, field=field, hardness="algorithmic", seed=1)
    dense = m.toarray().astype(object)
    signed = RNG.integers(-(2**63), 2**63, (90, 3))
    huge = [2**64 - 1, -1] * 45
    for x in [
        signed,
        signed.astype(np.uint64),
        signed.astype(np.int8),
        signed.astype(np.uint8),
        huge,
    ]:
        y = m @ x
        assert y.dtype == m.dtype == dtype
        assert_array_equal(y.astype(object), dense @ np.array(x, object) % order)
    assert_array_equal((m.T @ m).toarray().astype(object), dense.T @ dense % order)
    assert_array_equal(trapmat.from_key(m.to_key()) @ np.ones(90), m @ np.ones(90, bool))


def test_a_binary_field_adds_by_exclusive_or():
    for field, dtype in [("gf256", np.uint8), ("gf512", np.uint16)]:
        m = trapmat.lpn(9, 7, field=field, hardness="algorithmic", seed=1)
        assert m.dtype == dtype
        assert_array_equal(m @ np.ones(7, int), np.bitwise_xor.reduce(m.toarray(), axis=1))
        with pytest.raises(ValueError, match=f"{field} has 0 to"):
            m @ np.full(7, 512)


def test_a_guessable_seed_for_a_secret_warns():
    with pytest.warns(UserWarning, match="guessed"):
        trapmat.lpn(9, field=3, hardness=128, seed=1)


KEYS = Path(__file__).parents[2] / "trapmat/tests/keys/format-1"
# Made by the command: `export` of the Rust tests' fixtures, hashed with SHA-256.
EXPORTS = {
    "gaussian": "83fc139d",
    "goe": "4c8ca65b",
    "orthogonal-kac": "5557aa47",
    "lpn-gf2": "15277ea9",
    "lpn-gf4096": "7ce8b26d",
    "lpn-prime64": "f403dd79",
    "quasi-cyclic-babybear": "2e79c875",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_a_stored_key_gives_the_bits_of_the_command(name):
    text = (KEYS / f"{name}.json").read_text()
    m = trapmat.from_key(text)
    assert hashlib.sha256(m.toarray().tobytes()).hexdigest()[:8] == EXPORTS[name]
    assert json.loads(m.to_key()) == json.loads(text)


def test_the_woven_walk_has_the_keys_of_the_command():
    for name, m in {
        "rotation-woven": trapmat.rotation(1000, seed=2026, walk="woven"),
        "tiled-gaussian-woven": trapmat.tiled_gaussian(40, 9000, seed=2026, walk="woven"),
    }.items():
        assert json.loads(m.to_key()) == json.loads((KEYS / f"{name}.json").read_text())


def test_a_released_pickle_opens():
    stored = (Path(__file__).parent / "format-1/operators.pickle").read_bytes()
    plain, composed = pickle.loads(stored)
    g = trapmat.gaussian(2, 70, seed=1)
    assert_array_equal(plain.toarray(), g.toarray())
    assert_array_equal(composed.toarray(), (3 * g.pinv().T @ trapmat.goe(70, seed=2)).toarray())
