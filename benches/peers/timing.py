"""The timer that every peer shares."""

import time
from collections.abc import Callable


def report(job: Callable[[], object], units: int, seconds: float = 0.5) -> None:
    """Print the best time of `job` in nanoseconds a unit."""
    begun = time.perf_counter()
    best = float("inf")
    while time.perf_counter() - begun < seconds:
        call = time.perf_counter()
        job()
        best = min(best, time.perf_counter() - call)
    print(best * 1e9 / units)
