"""Cells and columns of cells, read as numbers in the forms of `number_forms`, or as a dash for not measured.

The decimal mark is decided for a whole table, from the cells that show it beyond doubt. A cell such as 1,234 does not.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from regress.data.readers.grid import Cell, as_text
from regress.data.readers.number_forms import (
    OTHER_MARK,
    evident_mark,
    has_doubtful_power,
    match_number,
    value_and_uncertainty,
)
from regress.data.readers.packed_cells import PackedCells
from regress.data.units import normalise_text

DITTO_MARKS = {'"', "''", "〃", "”", "ditto"}
NO_RESULT = "#NORESULT!"  # what stands for a workbook's formula whose result was never stored
_NOT_MEASURED = {
    "-", "--", "---", ".", "...", "nan", "na", "n/a", "n.a.", "#n/a", "nd", "n.d.", "null", "none", "undefined", "\\n",
}  # fmt: skip

_ONLY_DIGITS_AND_COMMAS = re.compile(r"[-0-9,]*")

LONGEST_QUOTED_CELL = 60  # characters of a cell that a message repeats


@dataclass
class NumberColumn:
    """The numbers in a column of cells, in the unit in which they are written.

    Attributes
    ----------
    values : ndarray, shape (n_rows,)
        The numbers, with NaN where a cell holds none.
    uncertainties : ndarray, shape (n_rows,), or None
        Those written inside the cells, with NaN for the other cells. None if no cell has one.
    unit_numbers : ndarray of int, shape (n_rows,), or None
        For each cell, the position in `units` of the unit written inside it. None if no cell has one.
    units : list of str or None
        None, which stands for a cell without a unit, and then the units that occur.
    unreadable : ndarray of int
        The positions, in rising order, of the cells that hold text which is no number.
    with_thousands_separator : str or None
        A cell in which a point or comma was taken to separate thousands, if there is one.
    with_footnote : str or None
        A cell whose number is followed by a mark, such as that of a footnote, if there is one.
    with_two_uncertainties : str or None
        A cell such as 1.23(2) ± 0.1, of which only the first uncertainty is read, if there is one.
    with_doubtful_power : str or None
        A cell in which one power of ten may be meant for both the value and its uncertainty, if there is one.
    is_in_per_cent : bool
        Whether the column's unit is per cent. The uncertainty in "30 ± 1 %" is then not a relative one.
    """

    values: np.ndarray
    uncertainties: np.ndarray | None = None
    unit_numbers: np.ndarray | None = None
    units: list[str | None] = field(default_factory=lambda: [None])
    unreadable: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    with_thousands_separator: str | None = None
    with_footnote: str | None = None
    with_doubtful_power: str | None = None
    with_two_uncertainties: str | None = None
    is_in_per_cent: bool = False

    def select(self, selected: np.ndarray) -> "NumberColumn":
        """Keep some of the rows.

        Parameters
        ----------
        selected : ndarray of bool, shape (n_rows,), or ndarray of int
            Which rows to keep, or their positions. None of them may be unreadable.

        Returns
        -------
        NumberColumn
            Those rows.
        """
        if selected.dtype == bool and selected.all():
            return self
        return replace(
            self,
            values=self.values[selected],
            uncertainties=None if self.uncertainties is None else self.uncertainties[selected],
            unit_numbers=None if self.unit_numbers is None else self.unit_numbers[selected],
            unreadable=np.zeros(0, dtype=int),
        )

    def is_unreadable(self, index: int) -> bool:
        """Tell whether a cell holds text that is no number.

        Parameters
        ----------
        index : int
            The position of the cell.

        Returns
        -------
        bool
            True if it does.
        """
        position = np.searchsorted(self.unreadable, index)
        return bool(position < len(self.unreadable) and self.unreadable[position] == index)


def is_number(cell: Cell) -> bool:
    """Tell whether a cell is written as a number, in any of the accepted forms.

    Parameters
    ----------
    cell : str or float
        The cell.

    Returns
    -------
    bool
        True for a number, even one whose decimal mark is in doubt.
    """
    return isinstance(cell, float) or match_number(cell) is not None


def is_bare_number(cell: Cell) -> bool:
    """Tell whether a cell is a number without a unit, which a sub-heading such as "298.15 K" is not.

    Parameters
    ----------
    cell : str or float
        The cell.

    Returns
    -------
    bool
        True if it is.
    """
    if isinstance(cell, float):
        return True
    number = match_number(cell)
    return number is not None and not number["unit"]


def value_of(text: str) -> tuple[float, float | None]:
    """Read a number that stands alone, such as one in a sentence.

    Parameters
    ----------
    text : str
        The number, in any of the accepted forms.

    Returns
    -------
    value : float
        Its value, or NaN if it is no number, or if its comma may be a decimal mark or not, as in 1,234.
    uncertainty : float or None
        The uncertainty that is written with it.
    """
    numbers = NumberColumn(np.full(1, np.nan))
    read_cell(text, None if "," in text else ".", numbers, 0)
    return float(numbers.values[0]), None if numbers.uncertainties is None else float(numbers.uncertainties[0])


def is_missing(cell: Cell) -> bool:
    """Tell whether a cell says that its quantity was not measured.

    Parameters
    ----------
    cell : str or float
        The cell.

    Returns
    -------
    bool
        True for a dash, "n/a" and the like, but not for an empty cell.
    """
    return normalise_text(as_text(cell)).lower() in _NOT_MEASURED


def decimal_mark(columns: Iterable[PackedCells]) -> str | None:
    """Find the decimal mark that the cells of a table prove.

    Parameters
    ----------
    columns : iterable of PackedCells
        The columns that hold numbers.

    Returns
    -------
    str or None
        "." or ",". None if there is no proof: 1,234 alone proves nothing, and a table may mix both marks.
    """
    has_comma = False
    marks = set()
    for column in columns:
        for block in column.blocks():
            # Once commas are proved, only a cell with a point or a second comma can tell anything new.
            cells = filter(_may_disprove_decimal_comma, block) if has_comma and "," in marks else block
            for cell in set(cells):
                if isinstance(cell, str) and (number := match_number(cell)):
                    has_comma = has_comma or "," in number["digits"]
                    marks.add(evident_mark(number["digits"]))
    if not has_comma:
        return "."
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def read_numbers(column: PackedCells, mark: str | None, *, is_in_per_cent: bool = False) -> NumberColumn:
    """Read a column of cells as numbers.

    Parameters
    ----------
    column : PackedCells
        The cells.
    mark : str or None
        The table's decimal mark, or None if it is in doubt.
    is_in_per_cent : bool
        Whether the column's unit is per cent.

    Returns
    -------
    NumberColumn
        The numbers, and the positions of the cells that cannot be read.
    """
    numbers = NumberColumn(np.full(len(column), np.nan), is_in_per_cent=is_in_per_cent)
    is_unreadable = np.zeros(len(column), dtype=bool)
    start = 0
    for block in column.blocks():
        values = _plain_numbers(block, mark)
        if values is not None:
            numbers.values[start : start + len(block)] = values
        else:
            for index, cell in enumerate(block, start):
                if read_cell(cell, mark, numbers, index) is not None:
                    is_unreadable[index] = True
        start += len(block)
    numbers.unreadable = np.flatnonzero(is_unreadable)
    return numbers


def why_unreadable(cell: Cell, mark: str | None) -> str:
    """Say why a cell cannot be read as a number.

    Parameters
    ----------
    cell : str or float
        The cell.
    mark : str or None
        The table's decimal mark, or None if it is in doubt.

    Returns
    -------
    str
        A sentence that quotes the cell, or "" if the cell can be read.
    """
    return read_cell(cell, mark, NumberColumn(np.zeros(1)), 0) or ""


def _may_disprove_decimal_comma(cell: Cell) -> bool:
    """Tell quickly whether a cell is worth examining for a decimal point."""
    return isinstance(cell, str) and ("." in cell or cell.count(",") > 1 or not cell.isascii())


def _plain_numbers(cells: Sequence[Cell], mark: str | None) -> np.ndarray | None:
    """Read a block at once, if it holds only blanks and what `float` reads. This is the quick way, or else None."""
    try:
        text = "".join(cells)  # type: ignore[arg-type]
    except TypeError:  # some cells are a spreadsheet's own numbers
        text = "".join(cell for cell in cells if isinstance(cell, str))
    if mark == "," and _ONLY_DIGITS_AND_COMMAS.fullmatch(text):
        cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
    elif mark != "." or "_" in text:  # `float` would take 1_000
        return None
    if "" in cells:
        cells = [math.nan if cell == "" else cell for cell in cells]
    try:
        values = np.array(cells, dtype=float)
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def read_cell(cell: Cell, mark: str | None, numbers: NumberColumn, index: int) -> str | None:
    """Enter one cell in `numbers` at `index`, with the decimal mark `mark`. Return why it cannot be read, or None."""
    if isinstance(cell, float):
        numbers.values[index] = cell
        return None
    number = match_number(cell)
    if number is None:
        text = as_text(cell)
        if not text or is_missing(cell) or text in DITTO_MARKS:
            return None
        if text == NO_RESULT:
            return "its formula has no stored result; open the workbook in a spreadsheet program, and save it"
        return f"'{text[:LONGEST_QUOTED_CELL]}' is not a number"

    if number["footnote"]:
        numbers.with_footnote = as_text(cell)
    if number["unit"]:
        if numbers.unit_numbers is None:
            numbers.unit_numbers = np.zeros(len(numbers.values), dtype=np.uint8)
        if number["unit"] not in numbers.units:
            numbers.units.append(number["unit"])
        numbers.unit_numbers[index] = numbers.units.index(number["unit"])
    if mark and OTHER_MARK[mark] in number["digits"] and evident_mark(number["digits"]) is None:
        numbers.with_thousands_separator = as_text(cell)
    try:
        value, uncertainty = value_and_uncertainty(number, mark, numbers.is_in_per_cent)
    except ValueError as reason:
        return f"'{as_text(cell)}' {reason}"
    numbers.values[index] = value
    if uncertainty is not None:
        if number["error_in_last_digits"] and number["error"]:
            numbers.with_two_uncertainties = as_text(cell)
        elif has_doubtful_power(number):
            numbers.with_doubtful_power = as_text(cell)
        if numbers.uncertainties is None:
            numbers.uncertainties = np.full(len(numbers.values), np.nan)
        numbers.uncertainties[index] = uncertainty
    return None
