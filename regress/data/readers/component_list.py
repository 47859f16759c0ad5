"""A fluid analysis as a laboratory prints it, with one component to a line, turned into a table of one row."""

import re
from collections.abc import Sequence
from dataclasses import replace

from regress.data.readers import cells
from regress.data.readers.grid import SEARCHED_ROWS, Cell, Grid, Row, RowBlock, as_text, filled_cells
from regress.data.report import ImportReport
from regress.errors import InputError

_NAMES = re.compile(r"(?:component|compound|constituent|name)s?(?: name)?", re.IGNORECASE)
_SUM = re.compile(r"(?:total|sum)s?:?", re.IGNORECASE)
_HEADING = re.compile(r"(?P<name>[^\[(]*?)\s*(?:[\[(](?P<unit>.*)[\])])?")
# The headings that are known, in lower case, with the symbol and the unit that each implies.
_QUANTITIES = (
    (r"mole?\.?[ -]?(?:%|per ?cent)", "x", "%"),
    (r"mole?\.? ?frac(?:tion|\.)?|[xz]", "x", ""),
    (r"(?:wt|weight|mass)\.?[ -]?(?:%|per ?cent)", "w", "%"),
    (r"(?:wt|weight|mass)\.? ?frac(?:tion|\.)?|w", "w", ""),
    (r"mw|mol(?:ecular|\.)? ?(?:weight|wt\.?)", "M", "g/mol"),
    (r"m|molar mass", "M", ""),
    (r"rho|ρ|(?:liquid )?density", "rho", ""),
)
# Reports name the cuts after their alkanes, in the plural: "Hexanes", "Heptanes plus".
_ALKANES = (
    "hex", "hept", "oct", "non", "dec", "undec", "dodec", "tridec", "tetradec", "pentadec", "hexadec", "heptadec",
    "octadec", "nonadec", "eicos",
)  # fmt: skip
_CARBON_ATOMS = {stem: number for number, stem in enumerate(_ALKANES, start=6)} | {"triacont": 30}
_CUT_IN_WORDS = re.compile(r"(?P<stem>[a-z]+?)ane(?:s|s?[ -]?(?P<plus>\+|plus))")


def is_component_list(grid: Grid) -> bool:
    """Tell whether a table of unstated kind has a column of components, and only those of an analysis beside it.

    Parameters
    ----------
    grid : Grid
        The cells of a file.

    Returns
    -------
    bool
        True if it can be nothing but a fluid analysis with one component to a line.
    """
    rows = grid.first_rows(SEARCHED_ROWS).rows
    found = _find_headings(rows)
    if found is None:
        return False
    start, names_at = found
    others = [_quantity(as_text(cell)) for i, cell in enumerate(rows[start]) if i != names_at and as_text(cell)]
    return all(others) and any(quantity and quantity[0] in ("x", "w") for quantity in others)


def as_one_row(grid: Grid, report: ImportReport) -> tuple[Grid, list[str]]:
    """Turn a list of components, under a heading such as "component", into a row with columns such as `x[methane]`.

    Parameters
    ----------
    grid : Grid
        The cells of a file of the kind ``composition``.
    report : ImportReport
        Gains the account of what was done, and a warning for each column or line that is not used.

    Returns
    -------
    grid : Grid
        The table of one row, or the same grid if it is no such list.
    components : list of str
        The components as they are written, or none if it is no such list.

    Raises
    ------
    InputError
        If the list has no column of amounts, two columns of one quantity, or a component without an amount.
    """
    top = grid.first_rows(SEARCHED_ROWS)
    found = _find_headings(top.rows)
    if found is None:
        return grid, []
    start, names_at = found
    if len(top.rows) == SEARCHED_ROWS:
        raise InputError(f"an analysis with one component to a line must have fewer than {SEARCHED_ROWS} lines")
    quantities = _read_headings(top.rows[start], names_at, report)
    amounts = next(position for position, (symbol, _) in quantities.items() if symbol in ("x", "w"))

    components = []
    headings = []
    values: list[Cell] = []
    for line, row in zip(top.lines[start + 1 :], top.rows[start + 1 :], strict=True):
        place = f"{grid.line_word} {line}"
        if not filled_cells(row):
            continue
        written = [*row, *[""] * max(names_at, *quantities)]
        name = as_text(written[names_at])
        if line == top.lines[start + 1] and not name and not any(map(cells.is_bare_number, filled_cells(row))):
            quantities = _with_units_of_row(quantities, written)
            continue
        if _SUM.fullmatch(name):
            report.reading.append(f"{place} is the sum, and is skipped")
            continue
        if as_text(written[amounts]).lower() == "nil":
            written[amounts] = "0"
        if not name or not cells.is_number(written[amounts]):
            raise InputError(f"{place}: a component and its amount are expected; begin a remark with #")
        for cell in row[len(top.rows[start]) :]:
            if cells.is_number(cell):
                report.warnings.append(
                    f"{place} has the number {as_text(cell)} beyond the last heading, and it is not used;"
                    " if commas are both decimal marks and separators, save the file with semicolons"
                )
        if cut := _cut_named(name):
            report.reading.append(f"{place}: '{name}' is read as the cut {cut}")
            name = cut
        components.append(name)
        for position, (symbol, unit) in quantities.items():
            if as_text(written[position]) not in ("", "-"):
                headings.append(f"{symbol}[{name}] [{unit}]" if unit else f"{symbol}[{name}]")
                values.append(written[position])

    report.reading.append("each line is one component, so the table is read as one row")
    first = top.lines[start]
    block = RowBlock([*top.rows[:start], headings, values], [*top.lines[:start], first, first + 1])
    comments = {line: text for line, text in grid.comments.items() if line != first + 1}
    if first + 1 in grid.comments:
        comments[top.lines[-1] + 1] = grid.comments[first + 1]
    return replace(grid, blocks=lambda: iter([block]), comments=comments), components


def _find_headings(rows: Sequence[Row]) -> tuple[int, int] | None:
    """Give the row and the column of the heading of the components, or None if there is none."""
    for number, row in enumerate(rows):
        for position, cell in enumerate(row):
            if _NAMES.fullmatch(as_text(cell)) and len(filled_cells(row)) > 1:
                return number, position
    return None


def _with_units_of_row(quantities: dict[int, tuple[str, str]], row: Row) -> dict[int, tuple[str, str]]:
    """Give the columns the units that a row below their headings states."""
    return {i: (symbol, as_text(row[i]).strip("()[]-") or unit) for i, (symbol, unit) in quantities.items()}


def _cut_named(name: str) -> str | None:
    """Give the cut that a name such as "Heptanes plus" stands for, or None if it is no such name."""
    match = _CUT_IN_WORDS.fullmatch(name.lower())
    if match is None or match["stem"] not in _CARBON_ATOMS:
        return None
    return f"C{_CARBON_ATOMS[match['stem']]}{'+' if match['plus'] else ''}"


def _read_headings(row: Row, names_at: int, report: ImportReport) -> dict[int, tuple[str, str]]:
    """Give the symbol and the unit of each column that is used, by position. Moles are preferred to masses."""
    found = {position: _quantity(as_text(cell)) for position, cell in enumerate(row) if as_text(cell)}
    del found[names_at]
    symbols = [quantity[0] for quantity in found.values() if quantity]
    if not {"x", "w"} & set(symbols):
        raise InputError('the analysis has no column of amounts; head one "mol%", "mole fraction" or "wt%"')
    if len(set(symbols)) < len(symbols):
        raise InputError("the analysis has two columns of one quantity; give each fluid a table of its own")
    used = {}
    for position, quantity in found.items():
        if quantity is None:
            report.warnings.append(f"the column '{as_text(row[position])}' is not recognised, and is not used")
        elif quantity[0] == "w" and "x" in symbols:
            report.reading.append(f"the column '{as_text(row[position])}' is not used, as the mole fractions are given")
        else:
            used[position] = quantity
    return used


def _quantity(heading: str) -> tuple[str, str] | None:
    """Give the symbol and the unit of one heading, or None if it is not known."""
    if match := _HEADING.fullmatch(heading):
        for pattern, symbol, unit in _QUANTITIES:
            if re.fullmatch(pattern, match["name"].lower()):
                return symbol, match["unit"] or unit
    return None
