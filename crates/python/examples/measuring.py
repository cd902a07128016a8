"""The time and the memory of one job."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def resident() -> int:
    """The bytes of this process that are in memory, on Linux; elsewhere 0."""
    about = Path("/proc/self/statm")
    return 4096 * int(about.read_text().split()[1]) if about.exists() else 0


def measured(job: Callable[[], T]) -> tuple[T, float, int]:
    """A job's result, its seconds, and the most bytes that it added."""
    sizes, done = [resident()], threading.Event()

    def watch() -> None:
        while not done.wait(0.005):
            sizes.append(resident())

    watcher = threading.Thread(target=watch)
    watcher.start()
    start = time.perf_counter()
    result = job()
    seconds = time.perf_counter() - start
    done.set()
    watcher.join()
    return result, seconds, max(sizes) - sizes[0]
