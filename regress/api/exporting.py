"""Exports of results and of stored runs."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from regress.data import units
from regress.data.runs import load_run
from regress.data.store import Store
from regress.export.catalogue import Writer
from regress.export.contents import FittedRun
from regress.export.job import export
from regress.report.export_text import export_text
from regress.runs import catalogue
from regress.runs.restore import fitted_values, restored_problem


class Export:
    """What was written. `verification` is None unless it was asked for and could be done."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document = document
        self.files = [Path(name) for name in document["files"]]
        self.warnings: list[str] = document["warnings"]
        self.verification: dict[str, Any] | None = document["verification"]

    def __repr__(self) -> str:
        return "\n".join([export_text(self._document), *(f"warning: {warning}" for warning in self.warnings)])


def stored_fit(store: Store, id: str, trust: bool) -> FittedRun:
    run = load_run(store, id)
    problem, _ = restored_problem(store, run, trust)
    return FittedRun(problem.model_at(fitted_values(run), "fitted"), problem, run.result | {"run": run.id})


def exported(
    runs: Sequence[FittedRun],
    to: str | Writer,
    folder: str | os.PathLike[str],
    T: float | str | None,
    prefer: str | None,
    verify: bool,
    force: bool,
) -> dict[str, Any]:
    kelvin = None if T is None else units.to_si(T, "T")
    return export(
        catalogue.export_targets(),
        runs,
        to,
        Path(folder).expanduser(),
        T=kelvin,
        prefer=prefer,
        check=verify,
        force=force,
    )
