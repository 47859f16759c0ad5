"""A dataset as a measurement file that imports back identically."""

import csv
import io
import os
import re
from pathlib import Path

import numpy as np

from regress.data import columns, components, units
from regress.data.dataset import Dataset
from regress.errors import InputError


def write_csv(dataset: Dataset, path: str | os.PathLike[str]) -> None:
    try:
        Path(path).write_text(csv_text(dataset), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def csv_text(dataset: Dataset) -> str:
    stream = io.StringIO()
    for key, value in _header(dataset):
        line = f"# {key}: {value}"
        # Quoted, the line is one cell: no part of it can begin a formula, or be taken for padding.
        risky = re.search(r'[,;]\s*"?\s*[-=+@]|[,;]$', line)
        stream.write('"{}"\n'.format(line.replace('"', '""')) if risky else line + "\n")
    table = dict(_numbers(name, values, dataset, "") for name, values in dataset.values.items())
    table |= dict(_numbers(name, errors, dataset, "u_") for name, errors in dataset.uncertainties.items())
    text = {name: list(cells) for name, cells in dataset.text.items()}
    if dataset.exclusions:
        text["excluded"] = [dataset.exclusions.get(row, "") for row in dataset.rows]
    table |= {_inert(name): list(map(_inert, cells)) for name, cells in text.items()}
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(table)
    writer.writerows(zip(*table.values(), strict=True))
    return stream.getvalue()


def file_unit(dataset: Dataset, name: str) -> str:
    """The unit that a column came in, or SI where that cannot be had back: densities by moles, and calc_ columns."""
    unit = dataset.units.get(name, "")
    molar = columns.si_unit(name) == "kg/m3" and units.factor_to(unit, "mol/m3")
    return unit if unit and not molar and not name.startswith(columns.CALCULATED) else columns.si_unit(name)


def _header(dataset: Dataset) -> list[tuple[str, str]]:
    own = [name for name in dataset.components if not components.find_common(name)]
    lines = [
        ("kind", dataset.kind),
        ("components", _listed(dataset.components)),
        ("new_components", _listed(own)),
        ("source", dataset.source),
        ("doi", dataset.doi or ""),
    ]
    return [line for line in lines if line[1]] + [*dataset.attributes.items(), *(("note", n) for n in dataset.notes)]


def _listed(names: tuple[str, ...] | list[str]) -> str:
    listed = "; ".join(names)
    return f"{listed};" if len(names) == 1 and re.search(r", | \+ ", listed) else listed


def _numbers(name: str, values: np.ndarray, dataset: Dataset, prefix: str) -> tuple[str, list[str]]:
    """In the file's unit if every number survives the conversion there and back, otherwise in SI."""
    unit, difference = file_unit(dataset, name), bool(prefix)
    written = units.tidy(units.from_si(values, name, unit, difference=difference), 12)
    survives = np.array_equal(units.array_to_si(written, name, unit, difference=difference), values, equal_nan=True)
    if not survives or units.is_gauge(unit) or not columns.si_unit(name):
        unit, written = columns.si_unit(name), values
    blank = "NaN" if name in ("T", "P") and not prefix else ""  # a blank T or P could be filled from above
    cells = [blank if value != value else repr(value).removesuffix(".0") for value in written.tolist()]
    return f"{prefix}{name} [{unit}]" if unit else prefix + name, cells


def _inert(text: str) -> str:
    """A spreadsheet runs a cell that begins with one of =+-@, unless an apostrophe comes first."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "'")) else text
