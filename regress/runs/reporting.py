"""Writes the HTML report of a run, and its figures as files."""

import contextlib
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from regress import files
from regress.data.dataset import Dataset
from regress.data.runs import StoredRun, load_run
from regress.data.store import Store
from regress.errors import InputError, suggestion
from regress.fitting.assessment import Assessment
from regress.report import Document, gallery
from regress.report.axis_units import AxisUnits
from regress.report.earlier_fits import runs_behind
from regress.report.figure_files import image_format
from regress.report.page import MARK, ReportedRun, page
from regress.runs.run import Run

REPORT = files.Format("a report", lambda path: MARK.encode() in files.first_bytes(path))


def _flagged_rows(store: Store, assessment: Assessment) -> dict[str, Dataset]:
    """Return the rows that a fit left out as flagged, by dataset, so that the report can show them.

    A run keeps only the rows that it used. The others come from the same version, if this database has it.
    """
    datasets = [group.dataset for group in assessment.problem.groups]
    found = {}
    for used in datasets:
        if not used.left_out:
            continue
        try:
            whole = replace(store.dataset(used.name, used.version).within(used.components), exclusions=used.exclusions)
        except InputError:
            continue
        if whole.take(np.isin(whole.rows, used.rows)).fingerprint() == used.fingerprint():
            taken = np.concatenate([other.rows for other in datasets if other.name == used.name])
            found[used.name] = whole.take((whole.flags != "") & ~np.isin(whole.rows, taken))
    return found


def _earlier_runs(store: Store, document: Document) -> dict[str, StoredRun]:
    """Load the runs that a result has values from. A bundle's rerun, say, may be in a database that lacks them."""
    found = {}
    for run_id in runs_behind(document).values():
        if run_id is not None and run_id not in found:
            with contextlib.suppress(InputError):
                found[run_id] = load_run(store, run_id)
    return found


def write_report(
    run: Run,
    points: Sequence[Document],
    path: Path,
    asked_units: Mapping[str, str],
    folder: Path | None,
    formats: Sequence[str],
    force: bool = False,
) -> list[Path]:
    """Write a run as one HTML page.

    Parameters
    ----------
    run, points
        The fit or evaluation, and the lines of its `regress.Result.points`.
    path
        The file of the page.
    asked_units
        The units in which to show some quantities, as in ``{"P": "bar"}``. The default is those of the data files.
    folder, formats
        Where to write each figure as a file too, if anywhere, and in which formats.
    force
        Replace any file. Otherwise only an earlier report and its figures are replaced.

    Returns
    -------
    list of Path
        The page, and then the figures.
    """
    for kind in formats:
        if kind not in gallery.FORMATS:
            raise InputError(f"unknown format '{kind}'{suggestion(kind, gallery.FORMATS)}")
    store = run.context.store
    estimates = sorted(run.estimates.values(), key=lambda each: each is not run.estimate)  # the reported one first
    record = load_run(store, run.id) if run.id else None
    document = run.document()
    flagged = _flagged_rows(store, run.assessment)
    reported = ReportedRun(run.assessment, document, record, flagged, points, _earlier_runs(store, document))
    units = AxisUnits.of_files((group.dataset for group in reported.assessment.problem.groups), asked_units)
    prefix = run.id or ("evaluation" if run.estimate is None else "fit")
    with gallery.house_style():
        pictures = list(gallery.pictures(reported.assessment, estimates, units, run.discrepancy))
        if run.discrepancy is not None:
            pictures += gallery.model_error_pictures(run.assessment, reported.document)
        planned = [files.File(path, page(reported, pictures, units), REPORT)]
        if folder is not None:
            for picture, kind in itertools.product(pictures, dict.fromkeys(formats)):
                name = files.portable_name(f"{prefix}-{picture.name}.{kind}")
                planned.append(files.File(folder / name, picture.content(kind), image_format(kind)))
    files.write(planned, force=force)
    return [file.path for file in planned]
