"""The running of long jobs piece by piece, in this process or on workers, with progress reports and checkpoints."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np

from regress.engine import threads
from regress.errors import InputError
from regress.fitting.checkpoint import Checkpoints
from regress.fitting.workers import Workers, cluster_workers, local_workers, pack

MOST_WORKERS = 1024

Progress = Callable[[str, int], contextlib.AbstractContextManager[Callable[[int, int], object]]]
"""A progress display. Given a title and a total, it yields a function that takes the amount done and the total."""


def _silent(title: str, total: int) -> contextlib.AbstractContextManager[Callable[[int, int], object]]:
    """Report no progress."""
    return contextlib.nullcontext(lambda done, total: None)


class Runner:
    """The place where the long jobs of one run are done.

    Use it in a `with` block if it has workers or a folder. Leaving the block stops the workers, and deletes the
    checkpoints unless the run failed.

    Parameters
    ----------
    workers
        The number of local processes. They start when first needed. This process then uses no more threads than that.
        Without it there are no workers, and what runs on threads may use all cores.
    scheduler
        The address of a Dask scheduler, in place of local workers.
    folder
        Where to keep checkpoints. Without it none are kept.
    resume
        Whether to carry on from the checkpoints of an earlier run.
    progress
        What shows the progress of each job.
    """

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        folder: Path | None = None,
        resume: bool = False,
        progress: Progress = _silent,
    ) -> None:
        self._limits_threads = workers is not None
        workers = 1 if workers is None else workers
        if isinstance(workers, bool) or not isinstance(workers, int | np.integer) or not 1 <= workers <= MOST_WORKERS:
            raise InputError(f"workers must be a whole number from 1 to {MOST_WORKERS}, not {workers!r}")
        if workers > 1 and scheduler is not None:
            raise InputError("give either workers or a scheduler, not both")
        self.progress = progress
        self.parallel = workers > 1 or scheduler is not None
        self._count = int(workers)
        self._scheduler = scheduler
        self._resume = resume
        self._checkpoints = Checkpoints(folder, resume) if folder else None
        self._stack = contextlib.ExitStack()
        self._workers: Workers | None = None

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self.workers()  # a wrong address should fail before the fit, not after
        if self._limits_threads:
            self._stack.enter_context(threads.at_most(self._count))
        return self

    def __exit__(
        self, error_type: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if self._checkpoints:
            if error_type is None:
                self._checkpoints.discard()
            else:
                self._checkpoints.write()
        self._stack.__exit__(error_type, error, traceback)

    @property
    def warnings(self) -> list[str]:
        """What the user should know about the checkpoints."""
        if not self._checkpoints:
            return []
        warnings = []
        if self._resume and not self._checkpoints.restored:
            warnings.append("no checkpoint matches this fit, so it ran from the beginning")
        if self._checkpoints.fault:
            warnings.append(self._checkpoints.fault)
        return warnings

    def workers(self) -> Workers:
        """Return the workers, and start them if they are not running."""
        if self._workers is None:
            start = local_workers(self._count) if self._scheduler is None else cluster_workers(self._scheduler)
            self._workers = self._stack.enter_context(start)
        return self._workers

    def journal(self, identity: object) -> tuple[dict[int, np.ndarray], Callable[[int, np.ndarray], None]]:
        """Return the pieces of a job that an earlier run finished, and a function that records one more."""
        checkpoints = self._checkpoints
        if checkpoints is None:
            return {}, lambda number, piece: None
        path, pieces = checkpoints.open(identity)
        return pieces, lambda number, piece: checkpoints.add(path, number, piece)

    def pieces(
        self, title: str, job: Callable[[np.ndarray], np.ndarray], count: int, size: int, identity: object
    ) -> list[np.ndarray]:
        """Run a job in batches, and return the result of each batch in order.

        Parameters
        ----------
        title
            The job's name in progress reports.
        job
            A function of an array of item numbers. It must be picklable if there are workers.
        count, size
            The number of items in all, and in one batch.
        identity
            Everything else that decides the results. A checkpoint is used only if its `repr` is the same.
        """
        done, record = self.journal((title, count, size, identity))
        # A batch is known by the number of its first item.
        waiting = [first for first in range(0, count, size) if first not in done]
        batches = ((first, np.arange(first, min(first + size, count))) for first in waiting)
        finished = sum(min(size, count - first) for first in done)
        with self.progress(title, count) as report:
            report(finished, count)
            if self.parallel and len(waiting) > 1:
                results = self.workers().each(pack(job), batches)
            else:
                results = ((first, job(numbers)) for first, numbers in batches)
            for first, piece in results:
                done[first] = piece
                record(first, piece)
                finished += min(size, count - first)
                report(finished, count)
        return [done[first] for first in sorted(done)]
