"""The tables of stored fits, each with the exact rows that it used.

A run's spec and result are kept as JSON, and its samples as a NumPy archive; `regress.fitting.run_record` says what the
result holds. Its rows are kept as a reference to a version of a dataset, with their numbers. Rows that were made or
altered in memory belong to no version, so they are stored as a dataset of their own, with the origin "run".
"""

import io
import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, insert, select, update

from regress.data import records, schema
from regress.data.dataset import Dataset
from regress.data.store import Store
from regress.errors import InputError

ID_BYTES = 4  # an id has twice as many hexadecimal digits


@dataclass(frozen=True, eq=False)
class RunSummary:
    """A stored run, without its rows and samples.

    Attributes
    ----------
    created
        When it was stored, in ISO 8601 and UTC.
    spec
        Its settings with every default written out, and under ``text`` the spec's file.
    result
        The JSON of its record.
    versions
        Those of Python and of the packages that it was made with.
    seed
        The seed of its samples, if it has any.
    """

    id: str
    created: str
    title: str
    spec: dict[str, Any]
    result: dict[str, Any]
    versions: dict[str, Any]
    seed: int | None


@dataclass(frozen=True, eq=False)
class StoredRun(RunSummary):
    """A stored run with the rows that it used, in `datasets`, and its samples and chains by name, in `arrays`."""

    datasets: list[Dataset]
    arrays: dict[str, np.ndarray]


def save_run(
    store: Store,
    *,
    title: str,
    spec: dict[str, Any],
    result: dict[str, Any],
    versions: dict[str, Any],
    seed: int | None,
    datasets: Sequence[Dataset],
    arrays: Mapping[str, np.ndarray] = {},
) -> str:
    """Store a new run, and return its id. The arguments are the fields of `StoredRun`."""
    run_id = secrets.token_hex(ID_BYTES)
    fields = _encode(arrays, spec=spec, result=result, versions=versions, seed=seed)
    with store.transaction(write=True) as connection:
        while connection.scalar(select(schema.runs.c.id).where(schema.runs.c.id == run_id)):
            run_id = secrets.token_hex(ID_BYTES)
        connection.execute(insert(schema.runs).values(id=run_id, created=records.now(), title=title, **fields))
        for position, dataset in enumerate(datasets):
            selection = {
                "rows": dataset.rows.tolist(),
                "components": dataset.components,
                "exclusions": list(dataset.exclusions.items()),
                "left_out": dataset.left_out,
            }
            dataset_id = _stored_id(connection, dataset)
            if dataset_id is None:
                copy = replace(dataset, exclusions={})
                dataset_id = records.write(connection, copy, origin="run", reason=f"run {run_id}", imported="")
            link = {"run_id": run_id, "position": position, "dataset_id": dataset_id, "selection": _json(selection)}
            connection.execute(insert(schema.run_data), link)
    return run_id


def update_run(
    store: Store,
    id: str,
    *,
    spec: dict[str, Any],
    result: dict[str, Any],
    seed: int | None,
    arrays: Mapping[str, np.ndarray],
) -> None:
    """Replace the spec, result, seed and arrays of a stored run. Its rows stay as they are."""
    fields = _encode(arrays, spec=spec, result=result, seed=seed)
    with store.transaction(write=True) as connection:
        connection.execute(update(schema.runs).where(schema.runs.c.id == _full_id(connection, id)).values(fields))


def load_run(store: Store, id: str) -> StoredRun:
    """Read a whole run. `id` may be its first characters, or "last"."""
    links = schema.run_data
    with store.transaction() as connection:
        run = connection.execute(select(schema.runs).where(schema.runs.c.id == _full_id(connection, id))).one()
        query = select(links, schema.datasets.c.origin).join(schema.datasets).where(links.c.run_id == run.id)
        datasets = [_as_used(connection, link) for link in connection.execute(query.order_by(links.c.position)).all()]
    with np.load(io.BytesIO(run.arrays), allow_pickle=False) as archive:
        arrays = {name.removeprefix("_"): archive[name] for name in archive.files}
    return StoredRun(**_decode(run), datasets=datasets, arrays=arrays)


def list_runs(store: Store) -> list[RunSummary]:
    """Read the summaries of all runs, oldest first."""
    query = select(*(column for column in schema.runs.c if column.name != "arrays")).order_by(schema.runs.c.number)
    with store.transaction() as connection:
        return [RunSummary(**_decode(run)) for run in connection.execute(query)]


def _full_id(connection: Connection, text: str) -> str:
    """Return the id that "last" or some first characters stand for."""
    ids = connection.scalars(select(schema.runs.c.id).order_by(schema.runs.c.number)).all()
    if not ids:
        raise InputError("this database has no stored runs; `regress fit` makes one")
    if text == "last":
        return str(ids[-1])
    matches = [each for each in ids if text and each.startswith(text.lower())]
    if len(matches) != 1:
        problem = f"{len(matches)} runs begin with" if matches else "no run has the id"
        raise InputError(f"{problem} '{text}'; see `regress runs list`")
    return str(matches[0])


def _stored_id(connection: Connection, dataset: Dataset) -> int | None:
    """Find the stored version that these rows came from. There is none if they were made or altered in memory."""
    for record in records.versions(connection, dataset.name):
        if record.version == dataset.version:
            stored = _rows_of(records.read(connection, record.id), dataset.rows, dataset.components)
            return record.id if stored.fingerprint() == dataset.fingerprint() else None
    return None


def _rows_of(stored: Dataset, rows: np.ndarray, components: Sequence[str]) -> Dataset:
    """Return the rows of a stored dataset that have these numbers, reduced to these components."""
    part = stored.within(components)
    return part.take(np.searchsorted(part.rows, rows[np.isin(rows, part.rows)]))


def _as_used(connection: Connection, link: Row) -> Dataset:
    """Read one dataset of a run, with the rows and exclusions that it had then."""
    selection = json.loads(link.selection)
    rows = np.array(selection["rows"], dtype=int)
    dataset = records.read(connection, link.dataset_id)
    if link.origin != "run":
        dataset = _rows_of(dataset, rows, selection["components"])
    return replace(dataset, rows=rows, exclusions=dict(selection["exclusions"]), left_out=selection["left_out"])


def _json(value: Any) -> str:
    """Write JSON, with NumPy's arrays and numbers as Python's."""
    return json.dumps(value, default=lambda item: item.tolist() if hasattr(item, "tolist") else str(item))


def _encode(arrays: Mapping[str, np.ndarray], **documents: Any) -> dict[str, Any]:
    """Return arrays and documents as the cells of a row of the table of runs."""
    archive = io.BytesIO()
    prefixed: dict[str, Any] = {f"_{name}": array for name, array in arrays.items()}  # savez reserves some names
    np.savez_compressed(archive, **prefixed)
    return {"arrays": archive.getvalue()} | {name: _json(value) for name, value in documents.items()}


def _decode(run: Row) -> dict[str, Any]:
    """Return a row of the table of runs as the fields of `RunSummary`."""
    documents = {name: json.loads(getattr(run, name)) for name in ("spec", "result", "versions", "seed")}
    return {"id": run.id, "created": run.created, "title": run.title, **documents}
