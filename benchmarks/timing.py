"""The timer that the benchmarks of the methods and readers share."""

import time
from collections.abc import Callable
from typing import TypeVar

_T = TypeVar("_T")


def best_of(work: Callable[[], _T], repeats: int) -> tuple[float, _T]:
    """Return the least CPU time of several runs, and what the last one returned."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the least CPU time of several runs."""
    return best_of(work, repeats)[0]
