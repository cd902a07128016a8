"""Times the command beside scikit-learn and NumPy, from file to file, and prints a table.

`cargo xtask bench --command-line` builds the command and runs this with its path.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import numpy as np
import sklearn
from sklearn.random_projection import GaussianRandomProjection
from sklearn.utils.extmath import randomized_svd


def project() -> None:
    np.save("y.npy", GaussianRandomProjection(1024).fit_transform(np.load("x.npy")))


def svd() -> None:
    np.savez("f.npz", *randomized_svd(np.load("x.npy"), 50, n_iter=7, n_oversamples=10))


def lstsq() -> None:
    np.save("y.npy", np.linalg.lstsq(np.load("a.npy"), np.load("b.npy"))[0])


JOBS = [
    ("project x.npy --dim 1024 --walk woven -o out.npy", "GaussianRandomProjection", project),
    ("svd x.npy --rank 50 --power-iterations 7 --oversampling 10 -o out", "randomized_svd", svd),
    ("lstsq a.npy b.npy -o out.npy", "numpy.linalg.lstsq", lstsq),
]


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def main(command: str) -> None:
    rng = np.random.default_rng(0)
    np.save("x.npy", rng.standard_normal((4000, 16384), np.float32))
    np.save("a.npy", rng.standard_normal((65536, 1000)))
    np.save("b.npy", rng.standard_normal(65536))
    print("| command | time | peer | its time | speed-up |\n|---|--:|---|--:|--:|")
    for arguments, name, peer in JOBS:
        words = [command, *arguments.split()]

        def run(words: list[str] = words) -> None:
            subprocess.run(words, check=True, capture_output=True)

        turns = [(seconds(run), seconds(peer)) for _ in range(3)]
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        print(f"| `{words[1]}` | {ours:.3g} s | `{name}` | {theirs:.3g} s | {theirs / ours:.3g}× |")
    print(f"\nThe peers are from NumPy {np.__version__} and scikit-learn {sklearn.__version__}.")


if __name__ == "__main__":
    path = os.path.abspath(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(path)
        os.chdir("/")
