"""Threads, forks, signals and imports."""

import os
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
import trapmat
from numpy.testing import assert_array_equal

on_unix = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")


def test_only_numpy_is_imported(python):
    program = "import sys\ntrapmat.goe(9) @ np.ones((9, 2))\n"
    program += "print({'scipy', 'sklearn', 'torch', 'dask'} & set(sys.modules))"
    assert python(program) == "set()"


def test_threads_change_no_bit():
    x = np.random.default_rng(0).standard_normal((300, 5000))
    g = trapmat.gaussian(100, 5000, seed=1)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(g.apply, [x] * 8))
    for threads in [1, 3, None]:
        trapmat.set_num_threads(threads)
        results.append(g.apply(x))
    for y in results:
        assert_array_equal(y, results[0])


def test_the_environment_sets_the_threads(python):
    names = ["OMP_NUM_THREADS", "TRAPMAT_NUM_THREADS"]
    for values, expected in [(["5,1", ""], "5"), (["5", "3"], "3")]:
        environment = {**os.environ, **dict(zip(names, values, strict=True))}
        assert python("print(trapmat.get_num_threads())", env=environment) == expected
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        jobs = (joblib.delayed(trapmat.get_num_threads)() for _ in range(2))
        assert joblib.Parallel(2)(jobs) == [1, 1]


@on_unix
def test_a_forked_child_has_threads_of_its_own(python):
    program = """
import multiprocessing
trapmat.set_num_threads(2)
r, x = trapmat.rotation(70_000, seed=1), np.ones((50, 70_000))
def work(_):
    svd = trapmat.randomized_svd(x[:, :999], 1, seed=1)[1][0]
    return r.apply(x).sum(), r.apply(x.astype("f4")).sum(), svd
first = r.apply(x).sum()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(work, range(2)) == [work(0)] * 2)
"""
    assert python(program) == "True"


@on_unix
def test_a_long_batch_releases_the_gil_and_stops_for_ctrl_c(python):
    """Left alone it would take hours, and the fixture would time out."""
    program = """
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
g, x = trapmat.gaussian(1, 2000, seed=1, walk="kac"), np.broadcast_to(np.ones(2000), (10**7, 2000))
g @ x[0]
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    g.apply(x)
except KeyboardInterrupt:
    print("stopped", g.apply(x[:2]).shape)
"""
    assert python(program) == "stopped (2, 1)"


@on_unix
@pytest.mark.parametrize("order", ["C", "F"])
def test_ctrl_c_leaves_each_row_of_an_in_place_product_whole(python, order):
    program = f"""
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
r, row = trapmat.rotation(512, seed=1, walk="kac"), np.arange(512.0)
product, x = r.apply(row), np.array(np.broadcast_to(row, (100_000, 512)), order="{order}")
def interrupt():
    while x[0, 1] == 1 and x[50_000, 1] == 1:
        pass
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=interrupt).start()
try:
    r.apply(x, out=x)
except KeyboardInterrupt:
    left, done = (x == row).all(axis=1), (x == product).all(axis=1)
    print(left.any(), done.any(), (left | done).all())
"""
    assert python(program) == "True True True"


def test_the_memory_limit_can_be_set(python):
    program = """
g = trapmat.gaussian(100, 100, seed=1)
trapmat.set_max_memory(50_000)
try:
    g.toarray()
except MemoryError as error:
    print(error)
"""
    assert "over the memory limit" in python(program)
