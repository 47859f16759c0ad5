"""Progress on standard error, with the time left: a bar in a terminal, and a line now and then for a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

SECONDS_BETWEEN_LINES = 10.0


@contextlib.contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[int, int], None]]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield _Lines(title)
        return
    columns = TextColumn(title), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), TextColumn("left")
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Lines:
    def __init__(self, title: str) -> None:
        self._title, self._since, self._done = title, time.monotonic(), -1

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._done < 0:  # what a checkpoint supplied says nothing of the speed
            self._since, self._done = now, done
        elif now - self._since > SECONDS_BETWEEN_LINES and self._done < done < total:
            left = timedelta(seconds=round((now - self._since) / (done - self._done) * (total - done)))
            with contextlib.suppress(OSError):  # a full log must not cost the fit
                print(f"{self._title}: {done} of {total}, about {left} left", file=sys.stderr, flush=True)
            self._since, self._done = now, done
