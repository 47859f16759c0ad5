"""Writes a dataset as a CSV file that imports back identically.

The file has a header of ``# key: value`` lines, and then one table. Numbers are written in the units that they came in
wherever that loses no digit. Text is guarded so that a spreadsheet cannot take it for a formula.
"""

import csv
import io
import math
import os
import re
from pathlib import Path

import numpy as np
from sqlalchemy import select

from regress import files
from regress.data import columns, components, records, schema, units
from regress.data.dataset import Dataset
from regress.data.store import Store
from regress.errors import InputError

SIGNIFICANT_DIGITS = 12  # enough for any measurement, and few enough to hide the rounding of a conversion


def write_csv(
    dataset: Dataset, path: str | os.PathLike[str], *, store: Store | None = None, force: bool = False
) -> None:
    """Write a dataset as a CSV file.

    Parameters
    ----------
    dataset
        The rows to write.
    path
        The file. An earlier export is replaced, but not a table that someone wrote or edited.
    store
        The database, which knows the files that its data came from. Those are not replaced either.
    force
        Replace any other file too.
    """
    text = csv_text(dataset)
    earlier_export = files.Format("an earlier export", lambda existing: _is_export(existing, text, store))
    files.write([files.File(Path(path), text, earlier_export)], force=force)


def _is_export(path: Path, new_text: str, store: Store | None) -> bool:
    """Tell whether a file is, letter for letter, what an export of its own content would be.

    A hand-made table can have the same header as an export, but seldom the same spelling of every name and number.
    One that does is still known as the source of a dataset.
    """
    # The readers are slow to import, and most exports replace nothing.
    from regress.data.readers import read
    from regress.data.readers.options import Options
    from regress.data.report import ImportReport

    if not files.first_bytes(path).startswith(b"# kind: "):
        return False
    existing = path.read_text(encoding="utf-8", errors="replace")
    if existing == new_text:
        return True
    try:
        found = read(path, Options(), (), ImportReport())
    except InputError:
        return False
    if [csv_text(dataset) for dataset, _ in found] != [existing]:
        return False
    return store is None or not _is_source(path, found[0][0], store)


def _is_source(path: Path, content: Dataset, store: Store) -> bool:
    """Tell whether a file was imported, unless the database had its `content` before, as after an export."""
    versions = schema.datasets.c
    with store.transaction() as connection:
        query = select(versions.id, versions.reason).where(versions.kind == content.kind).order_by(versions.id)
        earlier: list[int] = []
        for version in connection.execute(query).all():
            if version.reason == f"imported from {path.name}":
                return all(records.read(connection, id).fingerprint() != content.fingerprint() for id in earlier)
            earlier.append(version.id)
    return False


def csv_text(dataset: Dataset) -> str:
    """Return a dataset as the text of a CSV file."""
    stream = io.StringIO()
    for key, value in _header(dataset):
        line = f"# {key}: {value}"
        # Quoted, the line is one cell: no part of it can begin a formula, or be taken for padding.
        if re.search(r'[,;]\s*"?\s*[-=+@]|[,;]$', line):
            line = '"' + line.replace('"', '""') + '"'
        stream.write(line + "\n")
    table = dict(_numbers(name, values, dataset, "") for name, values in dataset.values.items())
    table |= dict(_numbers(name, errors, dataset, "u_") for name, errors in dataset.uncertainties.items())
    text = {name: list(cells) for name, cells in dataset.text.items()}
    if dataset.exclusions:
        text["excluded"] = [dataset.exclusions.get(row, "") for row in dataset.rows]
    for name, cells in text.items():
        table[_inert(name)] = [_inert(cell) for cell in cells]
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(table)
    writer.writerows(zip(*table.values(), strict=True))
    return stream.getvalue()


def _header(dataset: Dataset) -> list[tuple[str, str]]:
    """Return the keys and values of the lines above the table."""
    own = [name for name in dataset.components if not components.find_common(name)]
    lines = [
        ("kind", dataset.kind),
        ("components", _listed(dataset.components)),
        ("new_components", _listed(own)),
        ("source", dataset.source),
        ("doi", dataset.doi or ""),
    ]
    given = [(key, value) for key, value in lines if value]
    notes = [("note", note) for note in dataset.notes]
    return [*given, *dataset.attributes.items(), *notes]


def _listed(names: tuple[str, ...] | list[str]) -> str:
    """Join names by semicolons. A single name that could be read as a list gets one at its end."""
    listed = "; ".join(names)
    return f"{listed};" if len(names) == 1 and re.search(r", | \+ ", listed) else listed


def _numbers(name: str, values: np.ndarray, dataset: Dataset, prefix: str) -> tuple[str, list[str]]:
    """Return the heading and the cells of a column of values, or with the `prefix` "u_" of their uncertainties.

    They are in the file's unit if every number survives the conversion there and back, and otherwise in SI.
    """
    unit = units.file_unit(dataset, name)
    difference = bool(prefix)  # an uncertainty takes no offset, as from °C to K
    written = units.tidy(units.from_si(values, name, unit, difference=difference), SIGNIFICANT_DIGITS)
    survives = np.array_equal(units.array_to_si(written, name, unit, difference=difference), values, equal_nan=True)
    if not survives or units.is_gauge(unit) or not columns.si_unit(name):
        unit = columns.si_unit(name)
        written = values
    blank = "NaN" if name in ("T", "P") and not prefix else ""  # a blank T or P could be filled from above
    cells = [blank if math.isnan(value) else repr(value).removesuffix(".0") for value in written.tolist()]
    heading = f"{prefix}{name} [{unit}]" if unit else prefix + name
    return heading, cells


def _inert(text: str) -> str:
    """Guard a text cell. A spreadsheet runs a cell that begins with one of =+-@, unless an apostrophe comes first."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "'")) else text
