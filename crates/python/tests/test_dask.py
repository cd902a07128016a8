"""Dask arrays, on a real cluster of two worker processes."""

import os
import pickle

import dask
import dask.array as da
import numpy as np
import pytest
import scipy.sparse as sp
import trapmat
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

X = np.random.default_rng(0).standard_normal((40, 20_000), np.float32)
STORED, TILED = trapmat.gaussian(16, 20_000, seed=1), trapmat.tiled_gaussian(16, 20_000, seed=1)


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 2, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.parametrize("m", [STORED, TILED, 2 * STORED @ trapmat.rotation(20_000, seed=2)])
def test_row_chunks_give_the_local_bits(client, m):
    x = da.from_array(X, chunks=(7, -1))
    for y in [x @ m.T, (m @ x.T).T, m.apply(x[:, :, None], axis=1)[:, :, 0]]:
        assert isinstance(y, da.Array) and y.dtype == np.float32
        assert_array_equal(y.compute(), m.apply(X))


def test_column_chunks(client):
    x = da.from_array(X, chunks=(16, 3333))
    assert_array_equal(STORED.apply(x).compute(), STORED.apply(X))
    assert_allclose(TILED.apply(x).compute(), TILED.apply(X), atol=1e-3)
    assert_allclose((TILED @ x[0]).compute(), TILED @ X[0], atol=1e-3)


def test_a_long_result_comes_in_chunks_and_only_the_key_travels(client):
    g = trapmat.tiled_gaussian(16, 10**9, seed=1)
    y = da.from_array(X[:3, :16]) @ g
    assert y.numblocks[1] > 1 and len(pickle.dumps(y)) < 50_000
    assert_array_equal(y[:, -5:].compute(), X[:3, :16] @ g.columns(10**9 - 5, 10**9))
    with pytest.raises(ValueError, match="length 17"):
        da.ones((3, 17)) @ g


def test_each_worker_builds_an_operator_once(client):
    def builds():
        from trapmat._dask import _built

        return _built.cache_info().misses

    before = client.run(builds)
    trapmat.tiled_gaussian(16, 20_000, seed=9).apply(da.from_array(X, chunks=(2, 999))).compute()
    assert {count - before[name] for name, count in client.run(builds).items()} in ({1}, {0, 1})


def test_a_worker_that_is_killed_midway(client, tmp_path):
    def load(block, block_id=None):
        if block_id == (5, 2) and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), 9)
        return block

    x = da.from_array(X, chunks=(4, 5000))
    expected = TILED.apply(x).compute()
    assert_array_equal(TILED.apply(x.map_blocks(load, meta=X[:0, :0])).compute(), expected)
    assert (tmp_path / "killed").exists()


def test_joined_rows_keep_to_the_chunk_size():
    with dask.config.set({"array.chunk-size": "500kB"}):
        y = STORED.apply(da.from_array(X.reshape(4, 10, -1), chunks=(4, 10, 1000)))
    assert np.prod(y.chunksize[:2]) * X[0].nbytes <= 500_000
    assert_array_equal(y.compute(scheduler="sync").reshape(40, 16), STORED.apply(X))


@pytest.mark.parametrize("m", [STORED, TILED])
@pytest.mark.parametrize("kind", [sp.csr_matrix, sp.csc_array, sp.coo_array])
@pytest.mark.parametrize("chunks", [(7, -1), (40, 3333)])
def test_sparse_chunks(m, kind, chunks):
    dense = X * (X > 2)
    x, columns = (
        da.from_array(it, chunks=cut).map_blocks(kind)
        for it, cut in [(dense, chunks), (dense.T, chunks[::-1])]
    )
    with dask.config.set({"array.chunk-size": "1MB", "scheduler": "sync"}):
        assert_allclose((x @ m.T).compute(), m.apply(dense), atol=1e-3)
        assert_allclose((m @ columns).compute(), m @ dense.T, atol=1e-3)


def test_sparse_chunks_are_not_cut_as_if_dense():
    x = da.from_array(sp.csr_array((20_000, 20_000)), chunks=(10_000, 5000), asarray=False)
    assert STORED.apply(x).numblocks == (2, 1)
