"""Does long jobs piece by piece, here or on workers, with progress and checkpoints."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from regress.errors import InputError
from regress.fitting.checkpoint import Checkpoints
from regress.fitting.workers import Workers, cluster_workers, local_workers, pack

MOST_WORKERS = 1024

Progress = Callable[[str, int], contextlib.AbstractContextManager[Callable[[int, int], object]]]
"""Given a title and a total, it yields a function to be told how much is done, and the total as it now stands."""


def _silent(title: str, total: int) -> contextlib.AbstractContextManager[Callable[[int, int], object]]:
    return contextlib.nullcontext(lambda done, total: None)


class Runner:
    """Use it in a `with` block if it has workers or a folder for checkpoints. Workers start when first needed."""

    def __init__(
        self,
        workers: int = 1,
        scheduler: str | None = None,
        folder: Path | None = None,
        resume: bool = False,
        progress: Progress = _silent,
    ) -> None:
        if isinstance(workers, bool) or not isinstance(workers, int | np.integer) or not 1 <= workers <= MOST_WORKERS:
            raise InputError(f"workers must be a whole number from 1 to {MOST_WORKERS}, not {workers!r}")
        if workers > 1 and scheduler is not None:
            raise InputError("give either workers or a scheduler, not both")
        self.progress, self.parallel = progress, workers > 1 or scheduler is not None
        self._count, self._scheduler, self._resume = int(workers), scheduler, resume
        self._checkpoints = Checkpoints(folder, resume) if folder else None
        self._stack, self._started = contextlib.ExitStack(), list[Workers]()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self.workers()  # a wrong address should fail before the fit, not after
        return self

    def __exit__(self, *failure: Any) -> None:
        if self._checkpoints:
            (self._checkpoints.write if failure[0] else self._checkpoints.discard)()
        self._stack.__exit__(*failure)

    @property
    def warnings(self) -> list[str]:
        if not self._checkpoints:
            return []
        unmatched = self._resume and not self._checkpoints.restored
        remarks = ["no checkpoint matches this fit, so it ran from the beginning"] * unmatched
        return remarks + [self._checkpoints.fault] * bool(self._checkpoints.fault)

    def workers(self) -> Workers:
        if not self._started:
            start = local_workers(self._count) if self._scheduler is None else cluster_workers(self._scheduler)
            self._started.append(self._stack.enter_context(start))
        return self._started[0]

    def journal(self, identity: object) -> tuple[dict[int, np.ndarray], Callable[[int, np.ndarray], None]]:
        """The pieces of this job that an earlier run finished, and a function that records one more."""
        if (checkpoints := self._checkpoints) is None:
            return {}, lambda number, piece: None
        path, pieces = checkpoints.open(identity)
        return pieces, lambda number, piece: checkpoints.add(path, number, piece)

    def pieces(
        self, title: str, job: Callable[[np.ndarray], np.ndarray], count: int, size: int, identity: object
    ) -> list[np.ndarray]:
        """The results of `job` for the numbers up to `count`, taken `size` at a time, in order."""
        done, record = self.journal((title, count, size, identity))
        firsts = [first for first in range(0, count, size) if first not in done]
        batches = ((first, np.arange(first, min(first + size, count))) for first in firsts)
        finished = sum(min(size, count - first) for first in done)
        with self.progress(title, count) as report:
            report(finished, count)
            for first, piece in self._each(job, batches, firsts):
                done[first] = piece
                record(first, piece)
                finished += min(size, count - first)
                report(finished, count)
        return [done[first] for first in sorted(done)]

    def _each(
        self, job: Callable[[Any], Any], batches: Iterable[tuple[int, Any]], firsts: Sequence[int]
    ) -> Iterator[tuple[int, Any]]:
        if self.parallel and len(firsts) > 1:
            return self.workers().each(pack(job), batches)
        return ((first, job(numbers)) for first, numbers in batches)
