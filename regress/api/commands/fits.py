"""The work of ``regress fit``."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from regress import workspace
from regress.api.commands import DatabasePath
from regress.api.result import Result
from regress.data.store import Store
from regress.errors import RegressError
from regress.runs.context import Running
from regress.runs.job import Attempt, fit_batch, fit_one, load_job


class Fits:
    """The fits of one ``regress fit``. Those that have finished can be had even after an error.

    The arguments after `specs` and `db` are those of `regress.runs.job.Job.with_settings`.
    """

    def __init__(
        self,
        specs: Sequence[Path],
        db: DatabasePath,
        seed: int | None,
        fit: Mapping[str, Any],
        confidence: Mapping[str, Any],
        folds: int | str | None,
    ) -> None:
        store = Store(db)
        self._attempts = []
        for spec in specs:
            job = load_job(workspace.find(spec), store)
            self._attempts.append(Attempt(job.with_settings(seed, fit, confidence, folds)))

    def run(self, running: Running) -> None:
        """Fit all the specs. The error of a single spec is raised; in a batch it is kept for `outcomes`."""
        if len(self._attempts) == 1:
            fit_one(self._attempts[0], running)
        else:
            fit_batch(self._attempts, running)

    def completed(self) -> list[bool]:
        """Tell, for each spec, whether all that it asks for has been done."""
        return [attempt.complete for attempt in self._attempts]

    def outcomes(self) -> list[tuple[Result | None, RegressError | None]]:
        """Return, for each spec, its fit if the minimisation has ended, and any error that was kept."""
        return [(Result(attempt.run) if attempt.run else None, attempt.error) for attempt in self._attempts]
