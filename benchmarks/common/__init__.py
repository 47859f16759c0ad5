"""What the benchmarks share. Peers are built as in the tests."""

import statistics
import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "tests"))


def seconds(action, rounds=7, shortest=0.05):
    """The median processor time of one call, over rounds that are long enough to time."""
    action()
    times = []
    for _ in range(rounds):
        start, calls = time.process_time(), 0
        while (elapsed := time.process_time() - start) < shortest or not calls:
            action()
            calls += 1
        times.append(elapsed / calls)
    return statistics.median(times)
