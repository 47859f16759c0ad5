"""The work of the commands that start from stored fits: predict, suggest, compare, rerun, export and report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from regress.api.commands import DatabasePath
from regress.api.result import Result
from regress.confidence import criteria
from regress.confidence.model_error import left_out
from regress.data.runs import load_run
from regress.data.store import Store
from regress.documents import validate
from regress.equilibrium.property import Property
from regress.fitting.run_record import RunRecord
from regress.fitting.spec import PredictSection, SuggestSection
from regress.runs import exporting, prediction
from regress.runs.loading import model_in
from regress.runs.rerun import rerun as repeat
from regress.runs.run import Run
from regress.runs.stored_values import StoredValues, with_runs


def calculate_with_runs(
    spec: str,
    db: DatabasePath,
    runs: Sequence[str],
    prefer: str | None,
    prop: Property,
    state: Mapping[str, Any],
    model_error: bool,
) -> dict[str, Any]:
    """Calculate one property with a spec's model and the values of stored runs, with an interval on each number."""
    return prediction.calculated_with_intervals(_values_of(spec, db, runs, prefer), prop, state, model_error)


def predict(
    spec: str, db: DatabasePath, runs: Sequence[str], prefer: str | None, keys: dict[str, Any], model_error: bool = True
) -> dict[str, Any]:
    """Find bands with a spec's model and the values of stored runs. `keys` are those of ``[[predict]]``."""
    values = _values_of(spec, db, runs, prefer)
    predictor = values.predictor(model_error)
    return prediction.from_runs(values, prediction.predicted(predictor, validate(keys, PredictSection)))


def suggest(
    spec: str, db: DatabasePath, runs: Sequence[str], prefer: str | None, keys: dict[str, Any]
) -> dict[str, Any]:
    """Rank measurements with a spec's model and the values of stored runs. `keys` are those of ``[suggest]``."""
    section = validate(keys, SuggestSection)
    values = _values_of(spec, db, runs, prefer)
    return prediction.from_runs(values, prediction.suggested(values.predictor(), section))


def _values_of(spec: str, db: DatabasePath, runs: Sequence[str], prefer: str | None) -> StoredValues:
    """Give the model of a spec or model file the values of stored runs."""
    model, _ = model_in(Path(spec))
    return with_runs(model, Store(db), runs, prefer)


def compare(db: DatabasePath, run_ids: Sequence[str]) -> dict[str, Any]:
    """Rank stored fits by AIC and BIC."""
    store = Store(db)
    return criteria.compare([RunRecord.of(load_run(store, run_id)) for run_id in run_ids])


def rerun(db: DatabasePath, which: str, trust: bool, workers: int | None) -> dict[str, Any]:
    """Repeat a stored or bundled fit, and compare the two."""
    return repeat(Store(db), which, trust, {"workers": workers})


def export(
    db: DatabasePath,
    run_ids: Sequence[str],
    target: str,
    folder: Path,
    trust: bool,
    model_error: bool = True,
    **options: Any,
) -> dict[str, Any]:
    """Export stored fits as one set of parameters. The `options` are those of `Result.export`."""
    store = Store(db)
    runs = [exporting.stored_fit(store, run_id, trust) for run_id in run_ids]
    if not model_error:
        runs = [replace(run, record=left_out(run.record)) for run in runs]
    return exporting.exported(runs, target, folder, **options)


def report(
    db: DatabasePath,
    run_id: str,
    path: Path | None,
    *,
    units: Mapping[str, str],
    folder: Path | None,
    formats: Sequence[str],
    force: bool,
    trust: bool,
    model_error: bool = True,
) -> dict[str, Any]:
    """Write the report of a stored fit, by default to report-ID.html, and name the files."""
    from regress.runs.reporting import write_report  # it imports Matplotlib

    store = Store(db)
    stored = load_run(store, run_id)
    path = path or Path(f"report-{stored.id}.html")
    run = Run.restored(store, stored, trust).with_model_error(model_error)
    page, *figures = write_report(run, Result(run).points.to_dict("records"), path, units, folder, formats, force)
    return {"run": stored.id, "file": str(page), "figures": [str(figure) for figure in figures]}
