"""Writes the report of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from regress.api.run import Run
from regress.data.dataset import Dataset
from regress.data.runs import load_run
from regress.data.store import Store
from regress.errors import InputError, suggestion
from regress.fitting.assessment import Assessment
from regress.report import gallery
from regress.report.axis_units import AxisUnits
from regress.report.page import MARK, Subject, page


def _flagged_rows(store: Store, assessment: Assessment) -> dict[str, Dataset]:
    """A run keeps only the rows that it used. The others come from the same version, if this database has it."""
    found, datasets = {}, [group.dataset for group in assessment.problem.groups]
    for used in (dataset for dataset in datasets if dataset.left_out):
        try:
            whole = replace(store.dataset(used.name, used.version).within(used.components), exclusions=used.exclusions)
        except InputError:
            continue
        if whole.take(np.isin(whole.rows, used.rows)).fingerprint() == used.fingerprint():
            taken = np.concatenate([other.rows for other in datasets if other.name == used.name])
            found[used.name] = whole.take((whole.flags != "") & ~np.isin(whole.rows, taken))
    return found


def write_report(
    run: Run,
    path: Path,
    asked_units: Mapping[str, str],
    folder: Path | None,
    formats: Sequence[str],
) -> list[Path]:
    """The page, and then any figures. Only an earlier report is replaced."""
    for kind in formats:
        if kind not in gallery.FORMATS:
            raise InputError(f"unknown format '{kind}'{suggestion(kind, gallery.FORMATS)}")
    store, estimates = run.context.store, sorted(run.estimates.values(), key=lambda each: each is not run.estimate)
    record = load_run(store, run.id) if run.id else None
    subject = Subject(run.assessment, run.document(), record, _flagged_rows(store, run.assessment))
    units = AxisUnits.of_files((group.dataset for group in subject.assessment.problem.groups), asked_units)
    prefix = run.id or "evaluation"
    try:
        if path.exists() and not (path.is_file() and MARK.encode() in path.read_bytes()[:1000]):
            raise InputError(f"{path} exists, and is not a report; choose another name")
        with gallery.house_style():
            pictures = list(gallery.pictures(subject.assessment, estimates, units))
            files = {path: page(subject, pictures, units).encode()}
            if folder is not None:
                files |= {folder / f"{prefix}-{p.name}.{kind}": p.content(kind) for p in pictures for kind in formats}
        for file, content in files.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
    except OSError as error:
        raise InputError(f"{error.filename or path}: cannot write the report: {error.strerror}") from None
    return list(files)
