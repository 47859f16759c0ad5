"""Warnings about words at the head of a column that may change what its numbers mean, and that are not read.

They stand in the line above the headings, in a row of units below a heading that has its own unit, or in the heading
itself, which --map may have replaced.
"""

import re
from collections.abc import Iterator, Sequence

from regress.data import columns, components, units
from regress.data.pint_units import IDENTITY, linear_conversion
from regress.data.ratio_units import find_ratio
from regress.data.readers import headings, qualifiers
from regress.data.readers.condition_headings import split_condition
from regress.data.readers.grid import as_text, filled_cells
from regress.data.readers.heading import PER_CENT_OF_VALUE, Heading
from regress.data.readers.written_table import Column, Table

_ADVICE = "if that is wrong, say what it holds with --map or --unit"
_GAUGE = re.compile(r"\bgauge\b", re.IGNORECASE)
_VOLUMES = ("V_rel", "dropout_sat", "dropout_tot")  # their headings are known by a few words, and not read whole
_SMALL_QUANTITIES = ("x", "y", "z", "w", "wy", "mu", "sigma")  # in SI, so that nobody counts them in thousands
_POSITIVE_POWER = re.compile(r"(?:10\^|1e)\+?0?[1-9]\d?", re.IGNORECASE)
_SECOND_PHASE = re.compile(r"""(?:''|′′|’’|["”″]|\bII\b)(?=$|[ /(\[])""")

# The first line of a heading that runs over two, if it makes the column another quantity than the second line says.
_ABOVE_ANY_COLUMN = (
    rf"(?:{qualifiers.CALCULATED})\b.*|model|.*\beos|uncertaint(?:y|ies)|[x×]? ?(?:{qualifiers.POWER_OF_TEN})"
)
_OTHER_THAN_THE_LIQUID = (
    r"(?:phase )?(?:vapou?r|vapeur|dampf|gas|gaz|feed|overall)(?:[- ]?phase)?"
    r"(?: composition| (?:mole|mass) fractions?)?"
)
_ABOVE_A_SYMBOL = {"P": r".*\bpartial|differential", "x": _OTHER_THAN_THE_LIQUID, "w": _OTHER_THAN_THE_LIQUID}


def about_lines_beside_heading(table: Table, position: int, heading: Heading) -> Iterator[str]:
    """Warn if the cell above the heading of a column, or its entry in the row of units, contradicts that heading."""
    column = table.columns[position]
    above = _cell_above(table, position)
    patterns = filter(None, [_ABOVE_ANY_COLUMN, _ABOVE_A_SYMBOL.get(heading.symbol)])
    if re.fullmatch("|".join(patterns), above, re.IGNORECASE):
        yield f"{column.label} is read without the '{above}' above it; {_ADVICE}"
    elif words := qualifiers.contradiction(above, [heading]):
        yield f"{column.label} is read without the '{words}' above it; {_ADVICE}"
    if _has_another_unit(column, heading):
        yield f"{column.label} is read without the '{column.unit}' below it; {_ADVICE}"


def about_own_heading(column: Column, heading: Heading, read: Sequence[Heading]) -> Iterator[str]:
    """Warn if a heading has a factor, or speaks of a vapour, and the columns `read` are taken without that."""
    name = units.normalise_text(split_condition(column.heading)[0])
    word = None
    if heading.symbol in _VOLUMES and not qualifiers.is_scaled(heading):
        word = qualifiers.SCALE.search(name)
    elif heading.symbol in _SMALL_QUANTITIES and (
        power := _POSITIVE_POWER.match(units.normalise_text(heading.unit or ""))
    ):
        yield (
            f"{column.label} is read in units of {power[0]}; if its cells were multiplied by that instead,"
            " give a negative power in its --unit"
        )
    elif heading.symbol == "P" and qualifiers.lacks_vapor(read):
        word = re.search("dew", name, re.IGNORECASE)
    elif heading.symbol in ("x", "w") and qualifiers.lacks_vapor(read):
        word = _SECOND_PHASE.search(name)
    if word:
        yield f"{column.label} is read without the '{word[0]}' in it; {_ADVICE}"


def about_mapped_heading(column: Column, heading: Heading, *, has_given_unit: bool) -> Iterator[str]:
    """Warn if the file's heading of a mapped column has a factor or a word such as "gauge" that `heading` lacks."""
    name = units.normalise_text(split_condition(column.heading)[0])
    word = None if has_given_unit or qualifiers.is_scaled(heading) else qualifiers.SCALE.search(name)
    if word is None and not has_given_unit and qualifiers.is_absolute_pressure(heading):
        word = _GAUGE.search(name)
    if words := word[0] if word else qualifiers.contradiction(name, [heading]):
        yield f"{column.label} is read without the '{words}' in it; if that is wrong, give its --unit"


def _cell_above(table: Table, position: int) -> str:
    """Give the text directly above the heading of a column. A line with only a first cell is a title, and gives ""."""
    row = table.remarks.get((table.heading_line or 0) - 1, ())
    if position >= len(row) or (position == 0 and len(filled_cells(row)) == 1):
        return ""
    return units.normalise_text(as_text(row[position]))


def _has_another_unit(column: Column, heading: Heading) -> bool:
    """Tell whether the row of units says anything of a column but the unit in its heading, or its component."""
    unit = heading.unit
    if not column.unit.strip("-–—") or unit is None or unit in (column.unit, PER_CENT_OF_VALUE):
        return False
    if heading.symbol not in columns.QUANTITIES or heading.symbol in _VOLUMES:
        return False
    if below := find_ratio(column.unit):
        own = find_ratio(unit)
        basis = columns.QUANTITIES[heading.symbol].basis
        return own is None or own.factor != below.factor or below.basis not in (None, basis)
    if heading.component is not None and not headings.is_unit_of(heading, column.unit):
        named = components.find(column.unit)
        return heading.component not in (column.unit, named.name if named else None)
    return linear_conversion(column.unit, unit) != IDENTITY
