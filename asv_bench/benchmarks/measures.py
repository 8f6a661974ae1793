"""Times and memory, taken the same way for asv and for the manual."""

import time
import tracemalloc

from .workloads import SMALL


def best_times(*calls, budget=2.0):
    """The least time of each call. They take turns, so a noisy spell hits them alike."""
    best, start = [float("inf")] * len(calls), time.perf_counter()
    for _ in range(1 if SMALL else 30):
        for k, call in enumerate(calls):
            before = time.perf_counter()
            call()
            best[k] = min(best[k], time.perf_counter() - before)
        if time.perf_counter() - start > budget:
            break
    return best


def ratio(first, second):
    times = best_times(first, second)
    return times[0] / times[1]


def peak_bytes(call):
    """The most memory asked for at once, the result included, whether touched or not."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
