"""Shows the progress of a long job on standard error: a bar in a terminal, and a line now and then in a log."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from datetime import timedelta

SECONDS_BETWEEN_LINES = 10.0
SECONDS_BEFORE_CLOCK = 3.0  # A shorter wait needs no sign of life.
SECONDS_BETWEEN_TICKS = 1.0
CLOCK_WIDTH = 40  # characters

_terminal_line = threading.RLock()  # It is held by whatever is drawing on the last line of the terminal.


@contextlib.contextmanager
def running_clock(title: str) -> Iterator[None]:
    """Show in a terminal how long a job of unknown length has run, whenever no progress bar is shown."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield
        return
    finished = threading.Event()
    clock = threading.Thread(target=_tick, args=(title, finished), daemon=True)
    clock.start()
    try:
        yield
    finally:
        finished.set()
        clock.join()


def _tick(title: str, finished: threading.Event) -> None:
    """Rewrite the time that has passed until the job has `finished`, and then rub it out."""
    start = time.monotonic()
    if finished.wait(SECONDS_BEFORE_CLOCK):
        return
    while not finished.is_set():
        _overwrite_line(f"{title}: {timedelta(seconds=round(time.monotonic() - start))} so far")
        finished.wait(SECONDS_BETWEEN_TICKS)
    _overwrite_line("")


def _overwrite_line(text: str) -> None:
    """Write over the last line of the terminal, unless a bar is there, and leave the cursor at its start."""
    if _terminal_line.acquire(blocking=False):
        try:
            with contextlib.suppress(OSError):  # A closed terminal must not cost the fit.
                print(text.ljust(CLOCK_WIDTH), end="\r", file=sys.stderr, flush=True)
        finally:
            _terminal_line.release()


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
    with _terminal_line, Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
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
