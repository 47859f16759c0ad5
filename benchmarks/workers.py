"""A long Monte Carlo job on one worker and on two, and how its memory grows with the number of replicates.

Run with `python benchmarks/workers.py`. The workload W2 is in common/workloads.py.
"""

import resource
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from common.workloads import W2

SAMPLES = 250_000


def timed(result, workers):
    """Run the job, and return its samples, the time on the clock, and the processor time of this process."""
    clock = time.perf_counter()
    processor = time.process_time()
    draws = result.monte_carlo(SAMPLES, workers=workers)
    return draws.samples.to_numpy(), time.perf_counter() - clock, time.process_time() - processor


def peak_megabytes(result, samples):
    """Return the most memory that Python holds during a job of so many samples."""
    tracemalloc.start()
    result.monte_carlo(samples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    """Print the times, whether the samples agree, and the memory."""
    with tempfile.TemporaryDirectory() as name:
        result = W2.problem(Path(name)).fit()
        alone, one, busy = timed(result, 1)
        shared, two, parent = timed(result, 2)
        few = peak_megabytes(result, 20_000)
        many = peak_megabytes(result, 60_000)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    children = usage.ru_utime + usage.ru_stime
    print(f"{SAMPLES:,} Monte Carlo refits of W2: one worker {one:.1f} s, two {two:.1f} s: {one / two:.2f} times")
    # On a busy machine the clock says more about the neighbours than about the workers.
    print(f"    processor time {busy:.1f} s alone; {children:.1f} s in the two workers and {parent:.1f} s beside them")
    print(f"    the samples differ by {np.abs(alone - shared).max():.0e}")
    print(f"Peak memory {few:.1f} MB for 20,000 refits and {many:.1f} MB for 60,000")
    print(f"    {(many - few) / 40_000 * 1e6:.0f} bytes more for each, of which its stored value takes 8")


if __name__ == "__main__":
    main()
