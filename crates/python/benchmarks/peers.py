"""Times the package beside its peers, on two threads.

It prints a table, and `--write` also puts that in the book.
"""

import argparse
import platform
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy
import sklearn
import trapmat
from scipy.sparse import csr_array
from scipy.stats import ortho_group
from sklearn import random_projection
from threadpoolctl import threadpool_limits
from trapmat.sklearn import GaussianRandomProjection

PAGE = Path(__file__).parents[3] / "docs/src/python.md"
ROUNDS = 5
Job = Callable[[], object]


def medians(*jobs: Job) -> list[float]:
    """The jobs take turns, so that a busy machine slows them alike."""

    def seconds(job: Job) -> float:
        start = time.perf_counter()
        job()
        elapsed = time.perf_counter() - start
        # A BLAS's threads spin for a while after its work, and would slow the next job.
        time.sleep(0.2)
        return elapsed

    rounds = [[seconds(job) for job in jobs] for _ in range(ROUNDS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def duration(seconds: float) -> str:
    size, unit = next(
        pair for pair in [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")] if seconds >= pair[0]
    )
    return f"{seconds / size:.3g} {unit}"


def compare(name: str, ours: Job, peers: dict[str, Job], calls: int = 1) -> list[str]:
    own, *theirs = (seconds / calls for seconds in medians(ours, *peers.values()))
    return [
        f"| {name} | {duration(own)} | {peer} | {duration(seconds)} | {seconds / own:.3g}× |"
        for peer, seconds in zip(peers, theirs, strict=True)
    ]


def projections(name: str, x: object, dim: int, peers: list[str]) -> list[str]:
    def job(estimator: type, **options: str) -> Job:
        return lambda: estimator(dim, random_state=0, **options).fit_transform(x)

    others = {f"`{peer}`": job(getattr(random_projection, peer)) for peer in peers}
    return compare(name, job(GaussianRandomProjection, walk="woven"), others)


def added_memory() -> float:
    """The megabytes that a wide projection adds to a new process."""
    program = """
import resource, numpy as np
from trapmat.sklearn import GaussianRandomProjection
x = np.ones((100, 1_000_000), np.float32)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
GaussianRandomProjection(1000, walk="woven").fit_transform(x)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
"""
    return int(subprocess.check_output([sys.executable, "-c", program])) * 1024 / 1e6


def processor() -> str:
    about = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    return name[1] if name else platform.machine()


def report() -> str:
    # A child starts from its parent's peak, so this comes before the large arrays.
    memory, rng = added_memory(), np.random.default_rng(0)
    rows = ["| job | time | peer | its time | speed-up |", "|---|--:|---|--:|--:|"]
    dense = rng.standard_normal((4000, 16384), np.float32)
    rows += projections(
        "project 4000×16384 float32 to 1024", dense, 1024, ["GaussianRandomProjection"]
    )
    indices = rng.integers(0, 100_000, 2_000_000, np.int32), np.arange(0, 2_000_001, 100, np.int32)
    sparse = csr_array((rng.standard_normal(2_000_000), *indices), shape=(20_000, 100_000))
    sparse.sum_duplicates()
    both = ["GaussianRandomProjection", "SparseRandomProjection"]
    rows += projections(
        "project sparse 20000×100000 float64, 100 entries a row, to 1000", sparse, 1000, both
    )
    vectors = rng.standard_normal((1000, 4096))
    rows += compare(
        "make a rotation of 4096, and turn 1000 float64 vectors",
        lambda: trapmat.rotation(4096, seed=0, walk="woven").apply(vectors),
        {"`ortho_group`": lambda: vectors @ ortho_group.rvs(4096, random_state=0).T},
    )
    r, x, calls = trapmat.rotation(8, seed=0), np.ones(8), 100_000

    def repeated(m: object) -> Job:
        return lambda: [None for _ in range(calls) if m @ x is None]

    rows += compare(
        "one call on a vector of 8", repeated(r), {"a NumPy array": repeated(r.toarray())}, calls
    )
    return (
        "\n".join(rows)
        + f"\n\nProjecting 100×1,000,000 float32 to 1000 dimensions adds {memory:.0f} MB.\n"
        + f"Measured on {processor()}, with NumPy {np.__version__}, SciPy {scipy.__version__} "
        + f"and scikit-learn {sklearn.__version__}.\n"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="replace the table in the book")
    arguments = parser.parse_args()
    trapmat.set_num_threads(2)
    with threadpool_limits(2):
        text = report()
    print(text)
    if arguments.write:
        before, _, after = PAGE.read_text("utf-8").split("<!-- measured -->\n")
        PAGE.write_text("<!-- measured -->\n".join([before, text, after]), "utf-8")
