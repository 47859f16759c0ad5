"""Changing what fits see: exclusions, corrections and removals, with the history and the duplicates that guide them.

No stored number is ever altered. An exclusion is a mark beside its row, and a correction is a new version.
"""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection, Row, delete, insert

from regress.data import bases, columns, overlap, query, records, schema, units, validity, versioning
from regress.data.dataset import Dataset
from regress.data.plausibility import plausibility_warnings
from regress.data.store import Store
from regress.errors import InputError, suggestion

Rows = int | Iterable[int]  # one number of a row or several, counted from 1

_CORRECTABLE_TEXT = ("flag", "note", "source")


def exclude(store: Store, name: str, rows: Rows, reason: str) -> None:
    """Keep rows of a dataset out of fits.

    Parameters
    ----------
    store : Store
        The database.
    name : str
        The dataset.
    rows : int or iterable of int
        The rows, counted from 1.
    reason : str
        Why they are excluded.

    Raises
    ------
    InputError
        If there is no such dataset or row, or the reason is empty.
    """
    with store.transaction(write=True) as connection:
        record = records.record(connection, name)
        numbers = _checked_rows(record, rows)
        reason = _checked_reason(reason)
        exclusions = [{"dataset_id": record.id, "row": row, "reason": reason} for row in numbers]
        connection.execute(insert(schema.exclusions).prefix_with("OR REPLACE"), exclusions)


def restore(store: Store, name: str, rows: Rows) -> None:
    """Undo the exclusion of rows.

    Parameters
    ----------
    store : Store
        The database.
    name : str
        The dataset.
    rows : int or iterable of int
        The rows, counted from 1.

    Raises
    ------
    InputError
        If there is no such dataset, or one of the rows is not excluded. Then none is restored.
    """
    table = schema.exclusions
    with store.transaction(write=True) as connection:
        record = records.record(connection, name)
        for row in _checked_rows(record, rows):
            deleted = connection.execute(delete(table).where(table.c.dataset_id == record.id, table.c.row == row))
            if deleted.rowcount == 0:
                raise InputError(f"row {row} of '{name}' is not excluded; to clear a flag, correct it with \"flag=\"")


def correct(store: Store, name: str, rows: Rows, values: Mapping[str, float | str], reason: str) -> int:
    """Store a new version of a dataset, in which some rows have other values.

    Mole fractions that were calculated from mass fractions follow a correction of those. A new value that is unlikely
    is stored, and logged as a warning.

    Parameters
    ----------
    store : Store
        The database.
    name : str
        The dataset.
    rows : int or iterable of int
        The rows, counted from 1.
    values : mapping of str to float or str
        For a column: its new value, as a number in SI or as text with a unit. "" means not measured.
    reason : str
        Why they are corrected.

    Returns
    -------
    int
        The number of the new version.

    Raises
    ------
    InputError
        If there is no such dataset, row or column, a value is impossible, nothing would change, or the reason is empty.
    """
    with store.transaction(write=True) as connection:
        record = records.record(connection, name)
        old = records.read(connection, record.id)
        is_chosen = np.isin(old.rows, _checked_rows(record, rows))
        new = old
        for column, value in _by_canonical_name(values, old).items():
            if column in _CORRECTABLE_TEXT:
                new = _with_text(new, is_chosen, column, str(value))
            else:
                new = _with_number(new, is_chosen, column, value)
        new = validity.checked(new, lambda index, _: f"{name}, row {index + 1}")
        new = bases.with_mole_fractions_updated(old, new)
        if new.fingerprint() == old.fingerprint():
            raise InputError(f"'{name}' has those values already")
        versioning.retire(connection, record)
        new = replace(new, version=old.version + 1)
        # It keeps the fingerprint of its import, so that importing the same file again does not undo the correction.
        records.write(connection, new, origin="user", reason=_checked_reason(reason), imported=record.imported)
    known = plausibility_warnings(old.take(is_chosen))
    for warning in plausibility_warnings(new.take(is_chosen)):
        if warning not in known:
            logging.getLogger("regress").warning("warning: %s", warning)
    return new.version


def remove(store: Store, name: str) -> None:
    """Take a dataset out of lists and selections. The runs that used it keep their rows.

    Parameters
    ----------
    store : Store
        The database.
    name : str
        The dataset.

    Raises
    ------
    InputError
        If there is no such dataset.
    """
    with store.transaction(write=True) as connection:
        versioning.retire(connection, records.record(connection, name))


def history(store: Store, name: str) -> list[dict[str, int | str]]:
    """List the versions of a dataset, even of one that was removed.

    Parameters
    ----------
    store : Store
        The database.
    name : str
        The dataset.

    Returns
    -------
    list of dict
        For each version, oldest first: its `version`, the time it was `created`, its `n` rows, and the `reason`.

    Raises
    ------
    InputError
        If there never was such a dataset.
    """
    with store.transaction() as connection:
        records.record(connection, name, version=1)  # only to refuse an unknown name
        found = records.versions(connection, name)
    return [{"version": each.version, "created": each.created, "n": each.size, "reason": each.reason} for each in found]


def duplicates(store: Store, name: str | None = None) -> list[dict[str, int | str]]:
    """List the points that are in two datasets.

    Parameters
    ----------
    store : Store
        The database.
    name : str, optional
        A dataset that must be one of the two.

    Returns
    -------
    list of dict
        For each such point: its `dataset` and `row`, and its `other_dataset` and `other_row`.

    Raises
    ------
    InputError
        If there is no dataset of that name.
    """
    found: list[dict[str, int | str]] = []
    with store.transaction() as connection:
        for first_entry, second_entry in _comparable_pairs(connection, name):
            first = records.read(connection, first_entry.id)
            second = records.read(connection, second_entry.id)
            for row, other_row in overlap.common_rows(first, second):
                found.append({"dataset": first.name, "row": row, "other_dataset": second.name, "other_row": other_row})
    return found


def _comparable_pairs(connection: Connection, name: str | None) -> list[tuple[query.Entry, query.Entry]]:
    """List the pairs of datasets that could share points: each pair once, or those that begin with `name`."""
    entries = query.entries(connection)
    wanted_id = None if name is None else records.record(connection, name).id
    pairs = []
    for first in entries:
        for second in entries:
            is_wanted = first.name < second.name if wanted_id is None else first.id == wanted_id
            if is_wanted and overlap.comparable(first, second):
                pairs.append((first, second))
    return pairs


def _checked_rows(record: Row, rows: Rows) -> list[int]:
    """Give the numbers of rows in rising order and each once, or refuse one that the dataset does not have."""
    given = rows if isinstance(rows, Iterable) else [rows]
    numbers = set()
    for row in given:
        if not isinstance(row, int | np.integer) or not 1 <= row <= record.size:
            raise InputError(f"'{record.name}' has no row {row}; its rows are 1 to {record.size}")
        numbers.add(int(row))
    if not numbers:
        raise InputError("no rows were given")
    return sorted(numbers)


def _checked_reason(text: str) -> str:
    """Put a reason on one line, or refuse an empty one."""
    if not text.strip():
        raise InputError("give a reason; it is kept with the change")
    return " ".join(text.split())


def _by_canonical_name(values: Mapping[str, float | str], dataset: Dataset) -> dict[str, float | str]:
    """Spell the columns of a correction as the dataset does. Uncertainties come last, as they may be relative."""
    renamed: dict[str, float | str] = {}
    for column, value in sorted(values.items(), key=lambda item: item[0].startswith("u_")):
        prefix = "u_" if column.startswith("u_") else ""
        name = column
        if column not in _CORRECTABLE_TEXT:
            name = prefix + columns.canonical(column.removeprefix(prefix), dataset.components)
        if renamed.get(name, value) != value:
            logging.getLogger("regress").warning("warning: %s is named more than once; only %s is used", name, value)
        renamed[name] = value
    return renamed


def _with_text(dataset: Dataset, is_chosen: np.ndarray, column: str, value: str) -> Dataset:
    """Set the text of some rows in one column. A column that this leaves empty is dropped."""
    text = dict(dataset.text)
    text[column] = text[column].astype(object) if column in text else np.full(len(dataset), "", dtype=object)
    text[column][is_chosen] = " ".join(value.split())
    return replace(dataset, text={name: cells for name, cells in text.items() if any(cells)})


def _is_relative(uncertainty: str, unit_in_file: str) -> bool:
    """Tell whether an uncertainty is in per cent of the value. As in an import, it is not if the column is in % too."""
    return units.split_value(uncertainty)[1] == "%" and "%" not in unit_in_file


def _with_number(dataset: Dataset, is_chosen: np.ndarray, column: str, value: float | str) -> Dataset:
    """Set the value of some rows in one column, or their uncertainty if the column begins with `u_`."""
    is_uncertainty = column.startswith("u_")
    name = column.removeprefix("u_")
    if name not in dataset.values:
        raise InputError(f"'{dataset.name}' has no column {name}{suggestion(name, dataset.values)}")
    number: float | np.ndarray
    if value == "":
        number = np.nan
    elif is_uncertainty and isinstance(value, str) and _is_relative(value, dataset.units.get(name, "")):
        number = units.tidy(units.split_value(value)[0] * np.abs(dataset.values[name]) / 100)
    else:
        number = units.to_si(value, name, difference=is_uncertainty)
    if is_uncertainty:
        corrected = np.where(is_chosen, number, dataset.uncertainties.get(name, np.nan))
        return replace(dataset, uncertainties=dataset.uncertainties | {name: corrected})
    corrected = np.where(is_chosen, number, dataset.values[name])
    return replace(dataset, values=dataset.values | {name: corrected})
