"""Changing what fits see: exclusions, corrections and removals. No stored number is ever altered."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Row, delete, insert

from regress.data import columns, overlap, query, records, schema, units, validity, versioning
from regress.data.dataset import Dataset
from regress.data.store import Store
from regress.errors import InputError, suggestion

Rows = int | Iterable[int]


def exclude(store: Store, name: str, rows: Rows, reason: str) -> None:
    with store.transaction(write=True) as connection:
        record = records.record(connection, name)
        entries = [{"dataset_id": record.id, "row": row, "reason": _reason(reason)} for row in _rows(record, rows)]
        connection.execute(insert(schema.exclusions).prefix_with("OR REPLACE"), entries)


def restore(store: Store, name: str, rows: Rows) -> None:
    table = schema.exclusions
    with store.transaction(write=True) as connection:
        record = records.record(connection, name)
        for row in _rows(record, rows):
            if not connection.execute(
                delete(table).where(table.c.dataset_id == record.id, table.c.row == row)
            ).rowcount:
                raise InputError(f"row {row} of '{name}' is not excluded; to clear a flag, correct it with \"flag=\"")


def correct(store: Store, name: str, rows: Rows, values: Mapping[str, float | str], reason: str) -> int:
    """A new version in which these rows have these values. An empty value is not measured. Returns its number."""
    with store.transaction(write=True) as connection:
        record = records.record(connection, name)
        old = new = records.read(connection, record.id)
        chosen = np.isin(old.rows, _rows(record, rows))
        for column, value in values.items():
            new = _with_value(new, chosen, column, value)
        new = validity.checked(new, lambda index, _: f"{name}, row {index + 1}")
        if new.fingerprint() == old.fingerprint():
            raise InputError(f"'{name}' has those values already")
        versioning.retire(connection, record)
        new = replace(new, version=old.version + 1)
        records.write(connection, new, origin="user", reason=_reason(reason), imported=record.imported)
    return new.version


def remove(store: Store, name: str) -> None:
    with store.transaction(write=True) as connection:
        versioning.retire(connection, records.record(connection, name))


def history(store: Store, name: str) -> list[dict[str, Any]]:
    with store.transaction() as connection:
        records.record(connection, name, 1)
        found = records.versions(connection, name)
    return [{"version": each.version, "created": each.created, "n": each.size, "reason": each.reason} for each in found]


def duplicates(store: Store, name: str | None = None) -> list[dict[str, Any]]:
    """The same points in two datasets, of which one is `name` if that is given."""
    with store.transaction() as connection:
        entries = query.entries(connection)
        wanted = None if name is None else records.record(connection, name).id
        return [
            {"dataset": a.name, "row": row, "other_dataset": b.name, "other_row": other_row}
            for a in entries
            for b in entries
            if (a.name < b.name if wanted is None else a.id == wanted) and overlap.comparable(a, b)
            for row, other_row in overlap.common_rows(records.read(connection, a.id), records.read(connection, b.id))
        ]


def _rows(record: Row, rows: Rows) -> list[int]:
    numbers = set()
    for row in rows if isinstance(rows, Iterable) else [rows]:
        if not isinstance(row, int | np.integer) or not 1 <= row <= record.size:
            raise InputError(f"'{record.name}' has no row {row}; its rows are 1 to {record.size}")
        numbers.add(int(row))
    if not numbers:
        raise InputError("no rows were given")
    return sorted(numbers)


def _reason(text: str) -> str:
    if not text.strip():
        raise InputError("give a reason; it is kept with the change")
    return " ".join(text.split())


def _with_value(dataset: Dataset, chosen: np.ndarray, column: str, value: float | str) -> Dataset:
    if column in ("flag", "note", "source"):
        words = np.where(chosen, " ".join(str(value).split()), dataset.text.get(column, np.array("", dtype=object)))
        text = {name: cells for name, cells in (dataset.text | {column: words}).items() if any(cells)}
        return replace(dataset, text=text)
    is_uncertainty = column.startswith("u_")
    name = columns.canonical(column.removeprefix("u_"), dataset.components)
    if name not in dataset.values:
        raise InputError(f"'{dataset.name}' has no column {name}{suggestion(name, dataset.values)}")
    number = np.nan if value == "" else units.to_si(value, name, difference=is_uncertainty)
    part = dataset.uncertainties if is_uncertainty else dataset.values
    part = part | {name: np.where(chosen, number, part.get(name, np.nan))}
    return replace(dataset, uncertainties=part) if is_uncertainty else replace(dataset, values=part)
