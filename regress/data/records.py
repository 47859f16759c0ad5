"""One version of a dataset, written to the tables and read back."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, Table, insert, select

from regress.data import schema
from regress.data.components import Component, find
from regress.data.dataset import Dataset
from regress.errors import InputError, suggestion

NAMED = schema.datasets.c.origin != "run"
_ROWS_PER_INSERT = 200  # three times as fast as one at a time, and within the oldest limit of 999 parameters


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def versions(connection: Connection, name: str) -> Sequence[Row]:
    """The records of this name, oldest first."""
    table = schema.datasets
    return connection.execute(select(table).where(table.c.name == name, NAMED).order_by(table.c.version)).all()


def record(connection: Connection, name: str, version: int | None = None) -> Row:
    """The current version, unless another is asked for."""
    found = versions(connection, name)
    if not found:
        names = connection.scalars(select(schema.datasets.c.name).where(schema.datasets.c.current))
        raise InputError(f"no dataset is named '{name}'{suggestion(name, names) or '; see `regress data list`'}")
    if version is None and not found[-1].current:
        raise InputError(f"dataset '{name}' was removed; its last version was {found[-1].version}")
    if version is not None and not 1 <= version <= len(found):
        raise InputError(f"dataset '{name}' has no version {version}; its latest is {len(found)}")
    return found[-1 if version is None else version - 1]


def write(
    connection: Connection, dataset: Dataset, *, origin: str, reason: str, imported: str, new: Sequence[Component] = ()
) -> int:
    """Returns the id. `new` describes components that no table of names knows."""
    dataset_id = _insert(
        connection,
        schema.datasets,
        name=dataset.name,
        version=dataset.version,
        current=origin != "run",
        origin=origin,
        kind=dataset.kind,
        source_id=_source_id(connection, dataset),
        size=len(dataset),
        header=json.dumps({"notes": dataset.notes, "attributes": dataset.attributes}),
        imported=imported,
        reason=reason,
        created=now(),
    )
    for position, name in enumerate(dataset.components):
        if not connection.execute(select(schema.components).where(schema.components.c.name == name)).first():
            component = next((each for each in new if each.name == name), None) or find(name) or Component(name)
            _insert(connection, schema.components, **asdict(component) | {"name": name})
        _insert(connection, schema.members, dataset_id=dataset_id, position=position, component=name)
    for name, values in dataset.values.items():
        fields = {"value": values}
        if name in dataset.uncertainties:
            fields["uncertainty"] = dataset.uncertainties[name]
        holds = "values and uncertainties" if len(fields) == 2 else "values"
        unit = dataset.units.get(name)
        column_id = _insert(connection, schema.columns, dataset_id=dataset_id, name=name, holds=holds, unit=unit)
        _insert_cells(connection, schema.points, column_id, ~np.isnan(values), fields)
    for name, cells in dataset.text.items():
        column_id = _insert(connection, schema.columns, dataset_id=dataset_id, name=name, holds="text")
        _insert_cells(connection, schema.remarks, column_id, cells != "", {"text": cells})
    for row, why in dataset.exclusions.items():
        _insert(connection, schema.exclusions, dataset_id=dataset_id, row=int(row), reason=why)
    return dataset_id


def read(connection: Connection, dataset_id: int) -> Dataset:
    def fetch(query: str, key: int = dataset_id) -> list[Any]:
        return list(connection.connection.cursor().execute(query, (key,)))

    [(name, kind, version, size, header, source, doi)] = fetch(
        "SELECT name, kind, version, size, header, citation, doi"
        " FROM datasets JOIN sources ON sources.id = source_id WHERE datasets.id = ?"
    )
    values, uncertainties, units, text = {}, {}, {}, {}
    for key, column, holds, unit in fetch("SELECT id, name, holds, unit FROM columns WHERE dataset_id = ? ORDER BY id"):
        if holds == "text":
            text[column] = np.full(size, "", dtype=object)
            for row, remark in fetch("SELECT row, text FROM remarks WHERE column_id = ?", key):
                text[column][row - 1] = remark
            continue
        cells = np.array(fetch("SELECT row, value, uncertainty FROM points WHERE column_id = ?", key), dtype=float)
        filled = np.full((2, size), np.nan)
        if len(cells):
            filled[:, cells[:, 0].astype(int) - 1] = cells[:, 1:].T
        values[column] = filled[0]
        if holds == "values and uncertainties":
            uncertainties[column] = filled[1]
        if unit is not None:
            units[column] = unit
    header = json.loads(header)
    return Dataset(
        name,
        kind,
        tuple(row[0] for row in fetch("SELECT component FROM members WHERE dataset_id = ? ORDER BY position")),
        values,
        uncertainties,
        units,
        source,
        doi,
        version,
        text=text,
        exclusions=dict(fetch("SELECT row, reason FROM exclusions WHERE dataset_id = ?")),
        notes=tuple(header["notes"]),
        attributes=header["attributes"],
    )


def _insert(connection: Connection, table: Table, **values: Any) -> int:
    return connection.execute(insert(table), values).lastrowid


def _source_id(connection: Connection, dataset: Dataset) -> int:
    table = schema.sources
    known = connection.scalar(select(table.c.id).where(table.c.citation == dataset.source, table.c.doi == dataset.doi))
    return known or _insert(connection, table, citation=dataset.source, doi=dataset.doi)


def _insert_cells(
    connection: Connection, table: Table, column_id: int, present: np.ndarray, fields: Mapping[str, np.ndarray]
) -> None:
    index = np.flatnonzero(present)
    width = 1 + len(fields)
    flat: list[Any] = [None] * (width * len(index))
    for offset, column in enumerate([index + 1, *(field[index] for field in fields.values())]):
        flat[offset::width] = column.tolist()
    head = f"INSERT INTO {table.name} (column_id, row, {', '.join(fields)}) VALUES "
    one_row = f"({column_id}{', ?' * width})"
    step = width * _ROWS_PER_INSERT
    whole = len(flat) - len(flat) % step
    if whole:
        batches = [tuple(flat[start : start + step]) for start in range(0, whole, step)]
        connection.exec_driver_sql(head + ", ".join([one_row] * _ROWS_PER_INSERT), batches)
    if rest := tuple(flat[whole:]):
        connection.exec_driver_sql(head + ", ".join([one_row] * (len(rest) // width)), rest)
