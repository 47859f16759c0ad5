"""Threads for long runs of machine code, which releases Python's lock, and the user's limits on their number."""

import contextlib
import contextvars
import os
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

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

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(job, parts))
