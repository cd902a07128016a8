"""Does a peer's work once for each line of standard input, and answers with a line."""

import sys
from collections.abc import Callable

import numpy as np


def work(name: str, x: np.ndarray) -> Callable[[], object]:
    if name.startswith("fht-cpu"):
        import fht_cpu

        # It works in place and does not scale, so only zeros stay finite. They take as long.
        zeros = np.zeros(x.size + 16, np.float32)
        zeros = zeros[-zeros.ctypes.data % 64 // 4 :][: x.size]
        if len(x) == 1:
            return lambda: [fht_cpu.fht_1d_f32(zeros) for _ in range(3)]
        rows = zeros.reshape(x.shape)
        return lambda: [fht_cpu.fht_2d_f32_rows(rows, 1) for _ in range(3)]

    import faiss

    if "Hadamard" in name:
        rotation = faiss.HadamardRotation(x.shape[1])
    else:
        rotation = faiss.RandomRotationMatrix(x.shape[1], x.shape[1])
        rotation.init(1)
    y = np.empty((len(x), rotation.d_out), np.float32)
    return lambda: rotation.apply_noalloc(len(x), faiss.swig_ptr(x), faiss.swig_ptr(y))


n, batch, repeats = map(int, sys.argv[2:])
call = work(sys.argv[1], np.random.default_rng(0).standard_normal((batch, n), np.float32))
for _ in sys.stdin:
    for _ in range(repeats):
        call()
    print(flush=True)
