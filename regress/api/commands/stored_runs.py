"""The work of those ``regress runs`` commands that only read a stored run, and rebuild no model."""

from pathlib import Path
from typing import Any

from regress.api.commands import DatabasePath
from regress.data.runs import list_runs, load_run
from regress.data.store import Store


def summaries(db: DatabasePath) -> list[dict[str, Any]]:
    """Describe each stored run, oldest first."""
    described = []
    for run in list_runs(Store(db)):
        outcome = {key: run.result[key] for key in ("converged", "parameters", "statistics")}
        described.append({"run": run.id, "created": run.created, "title": run.title, **outcome})
    return described


def whole(db: DatabasePath, run_id: str) -> dict[str, Any]:
    """Return the result of a stored run, with its spec, rows, versions and seed."""
    run = load_run(Store(db), run_id)
    rows = [{"name": each.name, "version": each.version, "rows": each.rows.tolist()} for each in run.datasets]
    return run.result | {
        "run": run.id,
        "created": run.created,
        "spec": run.spec,
        "rows": rows,
        "versions": run.versions,
        "seed": run.seed,
    }


def write_samples(db: DatabasePath, run_id: str, path: Path, force: bool) -> str:
    """Write the samples or chains of a stored run, and return its full id."""
    from regress.fitting.run_record import RunRecord
    from regress.report import sample_files

    run = load_run(Store(db), run_id)
    record = RunRecord.of(run)
    details = record.reported_confidence().to_json()
    samples = run.arrays.get("samples")
    sample_files.write_samples(path, list(record.parameters), details, samples, run.arrays.get("chains"), force=force)
    return run.id


def write_bundle(db: DatabasePath, run_id: str, path: Path | None, force: bool) -> tuple[str, Path]:
    """Write a stored run as a bundle, by default to run-ID.zip. Return its full id and the file."""
    from regress.runs import bundle

    run = load_run(Store(db), run_id)
    path = path or Path(f"run-{run.id}.zip")
    bundle.write_bundle(run, path, force)
    return run.id, path
