"""Warnings about words at the head of a column that may change what its numbers mean, and that are not read.

They stand in the line above the headings, in a row of units below a heading that has its own unit, or in a heading that
--map replaces.
"""

import re
from collections.abc import Iterator

from regress.data import columns, units
from regress.data.pint_units import IDENTITY, linear_conversion
from regress.data.readers import headings
from regress.data.readers.condition_headings import split_condition
from regress.data.readers.grid import as_text, filled_cells
from regress.data.readers.heading import PER_CENT_OF_VALUE, Heading
from regress.data.readers.written_table import Column, Table

_POWER_OF_TEN = r"10\^-?\d+|\b10{2,}\b"
_SCALE = re.compile(rf"%|per ?cent|pp[mb]|{_POWER_OF_TEN}", re.IGNORECASE)
_GAUGE = re.compile(r"\bgauge\b", re.IGNORECASE)

# The first line of a heading that runs over two, if it makes the column another quantity than the second line says.
_ABOVE_ANY_COLUMN = rf"calc(?:ulated|d?\.?)|predicted|model|[x×]? ?(?:{_POWER_OF_TEN})"
_OTHER_THAN_THE_LIQUID = r"(?:vapou?r|gas|feed|overall)(?:[- ]phase)?(?: composition)?"
_ABOVE_A_SYMBOL = {"P": r".*\bpartial", "x": _OTHER_THAN_THE_LIQUID, "w": _OTHER_THAN_THE_LIQUID}


def about_lines_beside_heading(table: Table, position: int, heading: Heading) -> Iterator[str]:
    """Warn if the cell above the heading of a column, or its entry in the row of units, contradicts that heading."""
    column = table.columns[position]
    advice = "if that is wrong, say what it holds with --map or --unit"
    above = _cell_above(table, position)
    patterns = filter(None, [_ABOVE_ANY_COLUMN, _ABOVE_A_SYMBOL.get(heading.symbol)])
    is_gauge = above.lower() == "gauge" and _is_absolute_pressure(heading)
    if is_gauge or re.fullmatch("|".join(patterns), above, re.IGNORECASE):
        yield f"{column.label} is read without the '{above}' above it; {advice}"
    if _has_another_unit(column, heading):
        yield f"{column.label} is read without the '{column.unit}' below it; {advice}"


def about_mapped_heading(column: Column, heading: Heading) -> Iterator[str]:
    """Warn if the file's heading of a mapped column has a factor or says "gauge", and `heading` lacks that."""
    name = units.normalise_text(split_condition(column.heading)[0])
    is_unscaled = not heading.power and not _SCALE.search(heading.unit or "")
    word = _SCALE.search(name) if is_unscaled else None
    if word is None and _is_absolute_pressure(heading):
        word = _GAUGE.search(name)
    if word:
        yield f"{column.label} is read without the '{word[0]}' in it; if that is wrong, give its --unit"


def _cell_above(table: Table, position: int) -> str:
    """Give the text directly above the heading of a column. A line with only a first cell is a title, and gives ""."""
    row = table.remarks.get((table.heading_line or 0) - 1, ())
    if position >= len(row) or (position == 0 and len(filled_cells(row)) == 1):
        return ""
    return units.normalise_text(as_text(row[position]))


def _is_absolute_pressure(heading: Heading) -> bool:
    """Tell whether a column is read as a pressure to which no atmosphere is added."""
    return heading.symbol == "P" and not heading.is_uncertainty and not units.is_gauge(heading.unit or "")


def _has_another_unit(column: Column, heading: Heading) -> bool:
    """Tell whether the row of units gives a column another unit than its heading does."""
    unit = heading.unit
    if not column.unit or unit in (None, column.unit, PER_CENT_OF_VALUE) or heading.symbol not in columns.QUANTITIES:
        return False
    if units.is_ratio(column.unit) or not headings.is_unit_of(heading, column.unit):
        return False
    return linear_conversion(column.unit, unit or "") != IDENTITY
