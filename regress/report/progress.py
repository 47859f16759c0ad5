"""Shows the progress of a long job on standard error: a bar in a terminal, and a line now and then in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from datetime import timedelta

SECONDS_BETWEEN_LINES = 10.0


@contextlib.contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[int, int], None]]:
    """Show the progress of a job, and the time that is left, for as long as the context lasts.

    Parameters
    ----------
    title
        What is being counted, such as ``"refits"``.
    total
        The expected number of steps.

    Yields
    ------
    callable
        The job calls this with the number of steps done, and with the total as it then stands.
    """
    if sys.stderr is None or not sys.stderr.isatty():
        yield _Lines(title)
        return
    from rich.console import Console  # slow to import
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn(title), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), TextColumn("left")
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Lines:
    """Progress as lines for a log. The time left is extrapolated from the speed since the last line."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._last_time = time.monotonic()
        self._last_done: int | None = None

    def __call__(self, done: int, total: int) -> None:
        """Print a line if the job has advanced, and the last line is old enough."""
        now = time.monotonic()
        # The first call only starts the clock: steps that a checkpoint supplied say nothing of the speed.
        if self._last_done is not None:
            elapsed = now - self._last_time
            if elapsed <= SECONDS_BETWEEN_LINES or not self._last_done < done < total:
                return
            seconds_per_step = elapsed / (done - self._last_done)
            left = timedelta(seconds=round(seconds_per_step * (total - done)))
            with contextlib.suppress(OSError):  # A full log must not cost the fit.
                print(f"{self._title}: {done} of {total}, about {left} left", file=sys.stderr, flush=True)
        self._last_time = now
        self._last_done = done
