"""Shares long runs of machine code among the processor's cores. Such code releases Python's lock, so threads serve.

A kernel treats each block of columns on its own, so its results are the same to the last bit for any number of threads.
"""

import contextlib
import contextvars
import os
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

# These were chosen by trial, so that threads add only a few per cent to the processor time.
LEAST_SECONDS_PER_THREAD = 2e-3
LEAST_SECONDS_PER_ENTRY = 3e-8  # of a table; each thread works on a copy of its part, which must be cheap beside this

Part = TypeVar("Part")

_limit: contextvars.ContextVar[int | None] = contextvars.ContextVar("limit", default=None)


def allowed_threads() -> int:
    """Return how many threads may run: one for each core of this process, unless the user has asked for fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked, *_ = os.environ.get("OMP_NUM_THREADS", "").split(",")  # OpenMP allows a number for each level of nesting
    if asked.strip().isdecimal():
        cores = max(int(asked), 1)
    return min(cores, _limit.get() or cores)


@contextlib.contextmanager
def at_most(threads: int) -> Iterator[None]:
    """Allow no more than this many threads within a `with` block."""
    token = _limit.set(threads)
    try:
        yield
    finally:
        _limit.reset(token)


def run_in_threads(job: Callable[[Part], None], parts: Sequence[Part], threads: int) -> None:
    """Run a job for each of the parts, and wait for all. The job must not trace or compile."""
    from concurrent.futures import ThreadPoolExecutor  # Most fits never need it.

    with ThreadPoolExecutor(threads, initializer=_limit.set, initargs=(1,)) as pool:  # They start none themselves.
        list(pool.map(job, parts))


class SharedRuns:
    """Runs one kernel, on several threads if its last run shows that this pays.

    Parameters
    ----------
    block
        The number of columns that must stay together.
    """

    def __init__(self, block: int) -> None:
        self._block = block
        self._seconds_per_entry = 0.0

    def run(self, bind: Callable[[np.ndarray], Callable[[int], None]], table: np.ndarray, passes: int) -> None:
        """Run the kernel in place, with at most so many passes. `bind` ties it to the table, or to a part of it."""
        blocks = table.shape[1] // self._block
        threads = min(blocks, int(table.size * self._seconds_per_entry / LEAST_SECONDS_PER_THREAD))
        if threads > 1 and self._seconds_per_entry > LEAST_SECONDS_PER_ENTRY:
            threads = min(threads, allowed_threads())
        else:
            threads = 1
        seconds = []

        def run_timed(part: np.ndarray) -> None:
            start = time.thread_time()
            bind(part)(passes)
            seconds.append(time.thread_time() - start)

        def run_on_copy(thread: int) -> None:
            # Points that are slow to converge are often neighbours, so the blocks are dealt out in turn.
            own = table.reshape(len(table), blocks, self._block)[:, thread::threads]
            part = own.copy()
            run_timed(part.reshape(len(table), -1))
            own[:] = part

        if threads > 1:
            run_in_threads(run_on_copy, range(threads), threads)
        else:
            run_timed(table)
        self._seconds_per_entry = sum(seconds) / table.size
