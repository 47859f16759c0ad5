"""One version of a dataset, written to the tables of `schema` and read back.

A record is a row of the table `datasets`, which stands for one version. The numbers themselves pass through the SQLite
driver directly and in blocks, since there may be tens of millions of them.
"""

import fnmatch
import functools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import numpy as np
from sqlalchemy import Connection, Insert, Row, Table, bindparam, insert, select

from regress.data import large_tables, schema
from regress.data.components import Component, find
from regress.data.dataset import Dataset
from regress.errors import InputError, suggestion

# The condition that a record can be found by its name. A copy that was stored for a run cannot.
NAMED = schema.datasets.c.origin != "run"

MOST_MATCHES_LISTED = 8  # in a message

# These run for every dataset that is stored. Building a statement takes SQLAlchemy longer than running it.
_VERSIONS = (
    select(schema.datasets)
    .where(schema.datasets.c.name == bindparam("name"), NAMED)
    .order_by(schema.datasets.c.version)
)
_SOURCE = select(schema.sources.c.id).where(
    schema.sources.c.citation == bindparam("citation"), schema.sources.c.doi.is_not_distinct_from(bindparam("doi"))
)
_COMPONENT = select(schema.components).where(schema.components.c.name == bindparam("name"))
_insertion_into: Callable[[Table], Insert] = functools.cache(insert)

# Three times as fast as one row at a time, and within the limit of 999 parameters that the oldest SQLite has.
_ROWS_PER_INSERT = 200


def now() -> str:
    """Give the present time as the database stores it.

    Returns
    -------
    str
        The time in UTC, to the second, in the form of ISO 8601.
    """
    return datetime.now(UTC).isoformat(timespec="seconds")


def versions(connection: Connection, name: str) -> Sequence[Row]:
    """List the records of a dataset.

    Parameters
    ----------
    connection : Connection
        An open transaction.
    name : str
        The name of the dataset.

    Returns
    -------
    sequence of Row
        Its rows of the table `datasets`, oldest first. There are none for an unknown name.
    """
    return connection.execute(_VERSIONS, {"name": name}).all()


def record(connection: Connection, name: str, version: int | None = None) -> Row:
    """Find the record of one version of a dataset.

    Parameters
    ----------
    connection : Connection
        An open transaction.
    name : str
        The name of the dataset.
    version : int, optional
        The version, from 1. The default is the current one.

    Returns
    -------
    Row
        Its row of the table `datasets`.

    Raises
    ------
    InputError
        If there is no such dataset or version, or the current version is asked for and the dataset was removed.
    """
    found = versions(connection, name)
    if not found:
        names = connection.scalars(select(schema.datasets.c.name).where(schema.datasets.c.current))
        raise InputError(f"no dataset is named '{name}'{_hint_for(name, sorted(names))}")
    if version is None:
        if not found[-1].current:
            raise InputError(f"dataset '{name}' was removed; its last version was {found[-1].version}")
        return found[-1]
    if not 1 <= version <= len(found):
        raise InputError(f"dataset '{name}' has no version {version}; its latest is {len(found)}")
    return found[version - 1]


def write(
    connection: Connection, dataset: Dataset, *, origin: str, reason: str, imported: str, new: Sequence[Component] = ()
) -> int:
    """Store a dataset as a new record, under its own name and version.

    Parameters
    ----------
    connection : Connection
        An open transaction that may write.
    dataset : Dataset
        The dataset.
    origin : str
        "bundled", "user", or "run" for a copy that only a run can see.
    reason : str
        Why this version was made, for its history.
    imported : str
        The fingerprint of the import that it comes from.
    new : sequence of Component
        Descriptions of the components that no table of substances knows.

    Returns
    -------
    int
        The id of the record.
    """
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
        _add_component_if_new(connection, name, new)
        _insert(connection, schema.members, dataset_id=dataset_id, position=position, component=name)
    for name, values in dataset.values.items():
        fields = {"value": values}
        holds = "values"
        if name in dataset.uncertainties:
            fields["uncertainty"] = dataset.uncertainties[name]
            holds = "values and uncertainties"
        unit = dataset.units.get(name)
        column_id = _insert(connection, schema.columns, dataset_id=dataset_id, name=name, holds=holds, unit=unit)
        _insert_cells(connection, schema.points, column_id, ~np.isnan(values), fields)
    for name, texts in dataset.text.items():
        column_id = _insert(connection, schema.columns, dataset_id=dataset_id, name=name, holds="text")
        _insert_cells(connection, schema.remarks, column_id, texts != "", {"text": texts})
    for row, why in dataset.exclusions.items():
        _insert(connection, schema.exclusions, dataset_id=dataset_id, row=int(row), reason=why)
    return dataset_id


def read(connection: Connection, dataset_id: int) -> Dataset:
    """Read a record back as a dataset.

    Parameters
    ----------
    connection : Connection
        An open transaction.
    dataset_id : int
        The id of the record.

    Returns
    -------
    Dataset
        All its rows, flagged or not.
    """
    [(name, kind, version, size, header_json, source, doi)] = _fetch(
        connection,
        "SELECT name, kind, version, size, header, citation, doi"
        " FROM datasets JOIN sources ON sources.id = source_id WHERE datasets.id = ?",
        dataset_id,
    )
    values = {}
    uncertainties = {}
    units = {}
    text = {}
    query = "SELECT id, name, holds, unit FROM columns WHERE dataset_id = ? ORDER BY id"
    columns = _fetch(connection, query, dataset_id)
    for column_id, column, holds, unit in columns:
        if holds == "text":
            text[column] = large_tables.text_column(_text_blocks(connection, column_id, size), size, len(columns))
            continue
        if holds == "values":
            [values[column]] = _read_numbers(connection, column_id, size, ["value"])
        else:
            values[column], uncertainties[column] = _read_numbers(connection, column_id, size, ["value", "uncertainty"])
        if unit is not None:
            units[column] = unit
    header = json.loads(header_json)
    return Dataset(
        name=name,
        kind=kind,
        components=components_of(connection, dataset_id),
        values=values,
        uncertainties=uncertainties,
        units=units,
        source=source,
        doi=doi,
        version=version,
        text=text,
        exclusions=exclusions_of(connection, dataset_id),
        notes=tuple(header["notes"]),
        attributes=header["attributes"],
    )


def components_of(connection: Connection, dataset_id: int) -> tuple[str, ...]:
    """Read the components of a record.

    Parameters
    ----------
    connection : Connection
        An open transaction.
    dataset_id : int
        The id of the record.

    Returns
    -------
    tuple of str
        Their names, in the dataset's order.
    """
    rows = _fetch(connection, "SELECT component FROM members WHERE dataset_id = ? ORDER BY position", dataset_id)
    return tuple(name for (name,) in rows)


def exclusions_of(connection: Connection, dataset_id: int) -> dict[int, str]:
    """Read the exclusions of a record.

    Parameters
    ----------
    connection : Connection
        An open transaction.
    dataset_id : int
        The id of the record.

    Returns
    -------
    dict of int to str
        The reason for each excluded row, by its number.
    """
    return dict(_fetch(connection, "SELECT row, reason FROM exclusions WHERE dataset_id = ?", dataset_id))


def _fetch(connection: Connection, query: str, *parameters: int) -> list[tuple[Any, ...]]:
    """Run a query on the driver's own cursor, which gives plain tuples much faster than SQLAlchemy gives its rows."""
    cursor = connection.connection.cursor()
    cursor.execute(query, parameters)
    return list(cursor.fetchall())


def _read_numbers(connection: Connection, column_id: int, size: int, fields: Sequence[str]) -> np.ndarray:
    """Read fields of the table `points` for one column, as an array of shape (n_fields, size) with NaN in the gaps."""
    query = f"SELECT row, {', '.join(fields)} FROM points WHERE column_id = ? AND row > ? AND row <= ?"
    numbers = np.full((len(fields), size), np.nan)
    for block in large_tables.row_blocks(size):
        points = np.array(_fetch(connection, query, column_id, block.start, block.stop), dtype=float)
        if len(points):
            positions = points[:, 0].astype(int) - 1
            numbers[:, positions] = points[:, 1:].T
    return numbers


def _text_blocks(connection: Connection, column_id: int, size: int) -> Iterator[list[str]]:
    """Read one column of text block by block, with "" in the gaps."""
    query = "SELECT row, text FROM remarks WHERE column_id = ? AND row > ? AND row <= ?"
    for block in large_tables.row_blocks(size):
        texts = [""] * (block.stop - block.start)
        for row, text in _fetch(connection, query, column_id, block.start, block.stop):
            texts[row - 1 - block.start] = text
        yield texts


def _insert(connection: Connection, table: Table, **values: object) -> int:
    """Insert one row, and return its id."""
    return connection.execute(_insertion_into(table), values).lastrowid


def _source_id(connection: Connection, dataset: Dataset) -> int:
    """Find the id of a dataset's publication, and add the publication if it is new."""
    source = {"citation": dataset.source, "doi": dataset.doi}
    return connection.scalar(_SOURCE, source) or _insert(connection, schema.sources, **source)


def _add_component_if_new(connection: Connection, name: str, descriptions: Sequence[Component]) -> None:
    """Enter a component in the table `components`, as the file describes it or else as the tables of substances do."""
    if connection.execute(_COMPONENT, {"name": name}).first():
        return
    described = next((component for component in descriptions if component.name == name), None)
    fields = asdict(described or find(name) or Component(name))
    fields["name"] = name
    _insert(connection, schema.components, **fields)


def _insert_cells(
    connection: Connection, table: Table, column_id: int, is_present: np.ndarray, fields: Mapping[str, np.ndarray]
) -> None:
    """Insert the cells of a column that are present, with many of them in each statement."""
    head = f"INSERT INTO {table.name} (column_id, row, {', '.join(fields)}) VALUES "
    width = 1 + len(fields)  # the parameters of one cell: its row, and its fields
    one_cell = f"({column_id}{', ?' * width})"
    per_statement = width * _ROWS_PER_INSERT
    cursor = connection.connection.cursor()
    for block in large_tables.row_blocks(len(is_present)):
        positions = block.start + np.flatnonzero(is_present[block])
        parameters: list[object] = [None] * (width * len(positions))
        parameters[0::width] = (positions + 1).tolist()
        for offset, field in enumerate(fields.values(), 1):
            parameters[offset::width] = field[positions].tolist()

        n_in_full_statements = len(parameters) - len(parameters) % per_statement
        starts = range(0, n_in_full_statements, per_statement)
        if full_statements := [tuple(parameters[start : start + per_statement]) for start in starts]:
            cursor.executemany(head + ", ".join([one_cell] * _ROWS_PER_INSERT), full_statements)
        starts = range(n_in_full_statements, len(parameters), width)
        cursor.executemany(head + one_cell, [parameters[start : start + width] for start in starts])


def of_other_kinds(connection: Connection, name: str) -> list[str]:
    """Name the datasets that had this name too, but are of another kind, and so are ``name.kind``."""
    table = schema.datasets
    return list(
        connection.scalars(select(table.c.name).where(table.c.current, table.c.name == f"{name}." + table.c.kind))
    )


def _hint_for(unknown: str, names: Sequence[str]) -> str:
    """Return the end of the message about an unknown name. For a pattern such as ``meg-*`` it lists the matches."""
    matches = [name for name in names if fnmatch.fnmatchcase(name.lower(), unknown.lower())]
    if not matches or not any(wildcard in unknown for wildcard in "*?"):
        return suggestion(unknown, names) or "; see `regress data list`"
    listed = ", ".join(f'"{name}"' for name in matches[:MOST_MATCHES_LISTED])
    more = ", …" if len(matches) > MOST_MATCHES_LISTED else ""
    return f"; a name takes no wildcards, so select by components and kind, or list the names: [{listed}{more}]"
