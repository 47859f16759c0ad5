"""Numbers as people write them: 1,23 and 1.23(2), 1.23 ± 0.02, 1.2×10⁻³, or a dash for not measured.

The decimal mark is decided for a whole table, from the cells that show it beyond doubt. A cell such as 1,234 does not.
"""

import functools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from regress.data.readers.grid import Cell, as_text
from regress.data.readers.packed_cells import PackedCells
from regress.data.units import normalise_text

DITTO_MARKS = {'"', "''", "〃", "”", "ditto"}
NO_RESULT = "#NORESULT!"  # what stands for a workbook's formula whose result was never stored
_NOT_MEASURED = {
    "-", "--", "---", ".", "...", "nan", "na", "n/a", "n.a.", "#n/a", "nd", "n.d.", "null", "none", "undefined", "\\n",
}  # fmt: skip

_GROUPED_DECIMALS = r"(?:\d{1,3}(?: \d{3})+|\d*)[.,]\d{3}(?: \d{3})* \d{1,3}"  # 0.003 05
_DIGITS = rf"(?:\d{{1,3}}(?:[ '’,.]\d{{3}})+(?:[.,]\d+)?|\d+[.,]?\d*|[.,]\d+|{_GROUPED_DECIMALS})"
# How a PVT report marks the saturation pressure, or that of the reservoir.
_NAME_OF_A_PRESSURE = r"(?i:p_?(?:[bdsri]|sat|dew|bub|res)|[bd]\.?p\.?|sat\.?|(?:dew|bubble)(?:[ -]?point)?)"
_EXPONENT = r"(?:[eEdD]|\s?[x×·*]\s?10\^)"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)(?P<digits>{_DIGITS})"
    r"(?:\s?\((?P<error_in_last_digits>\d{1,6})\))?"
    rf"(?:{_EXPONENT}(?P<power>[-+]?\d{{1,3}}))?"
    rf"(?:\s?(?:±|\+/?-)\s?(?P<error>{_DIGITS})(?:{_EXPONENT}(?P<error_power>[-+]?\d{{1,3}}))?(?P<percent>\s?%)?)?"
    rf"(?:(?P<footnote>\s?[*†‡]+|\^?[a-d]|\s?\((?:[a-d*]|{_NAME_OF_A_PRESSURE})\)|\s?=?\s{_NAME_OF_A_PRESSURE})"
    r"|\s?(?P<unit>%|°[CF]|K|[kM]?Pa|bar[ag]?|psi[ag]?|atm|mmHg))?",
    re.ASCII,
)
_THOUSANDS_SEPARATED_BY = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}
_ONLY_DIGITS_AND_COMMAS = re.compile(r"[-0-9,]*")

_LONGEST_NUMBER = 200  # characters; longer text is not tried against the pattern, which could take long
_MATCHES_KEPT = 4096  # enough for the cells of the rows from which a layout is judged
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
    return isinstance(cell, float) or _match_number(cell) is not None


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
    number = _match_number(cell)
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
                if isinstance(cell, str) and (number := _match_number(cell)):
                    has_comma = has_comma or "," in number["digits"]
                    marks.add(_evident_mark(number["digits"]))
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


def _match_number(cell: str) -> re.Match[str] | None:
    """Match a cell against the forms of a number. An apostrophe before it is how a spreadsheet marks text."""
    if len(cell) >= _LONGEST_NUMBER:
        return None
    return _match_short_cell(cell)


@functools.lru_cache(maxsize=_MATCHES_KEPT)
def _match_short_cell(cell: str) -> re.Match[str] | None:
    """Match a cell of limited length. The first rows of a table are asked about many times, to find its layout."""
    return _NUMBER.fullmatch(normalise_text(as_text(cell)).removeprefix("'"))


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
    number = _match_number(cell)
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
    if mark and _OTHER_MARK[mark] in number["digits"] and _evident_mark(number["digits"]) is None:
        numbers.with_thousands_separator = as_text(cell)
    try:
        value, uncertainty = _value_and_uncertainty(number, mark, numbers.is_in_per_cent)
    except ValueError as reason:
        return f"'{as_text(cell)}' {reason}"
    numbers.values[index] = value
    if uncertainty is not None:
        if numbers.uncertainties is None:
            numbers.uncertainties = np.full(len(numbers.values), np.nan)
        numbers.uncertainties[index] = uncertainty
    return None


def _evident_mark(digits: str) -> str | None:
    """Give the decimal mark, if this number alone shows it beyond doubt."""
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return None
    if len(set(marks)) == 1 and _THOUSANDS_SEPARATED_BY[marks[0]].fullmatch(digits):
        # 1,234 may be either. In 1,234,567 the commas must separate thousands.
        return _OTHER_MARK[marks[0]] if len(marks) > 1 else None
    return marks[-1]


def _with_decimal_point(digits: str, table_mark: str | None) -> str:
    """Rewrite digits as Python reads them, or raise a ValueError with the end of a sentence that says why not."""
    mark = _evident_mark(digits) or table_mark
    if mark is None and ("." in digits or "," in digits):
        raise ValueError("may have a decimal mark or a thousands separator; say which mark is decimal with --decimal")
    mark = mark or "."
    if digits.count(mark) > 1:
        raise ValueError("is not a number")
    without_separators = "".join(character for character in digits if character.isdigit() or character == mark)
    return without_separators.replace(mark, ".")


def _value_and_uncertainty(number: re.Match[str], mark: str | None, is_in_per_cent: bool) -> tuple[float, float | None]:
    """Evaluate a matched number, and the uncertainty that is written with it if there is one."""
    digits = _with_decimal_point(number["digits"], mark)
    power = int(number["power"] or 0)
    value = float(f"{number['sign']}{digits}e{power}")
    n_decimals = len(digits.partition(".")[2])
    if number["error_in_last_digits"]:
        return value, float(f"{number['error_in_last_digits']}e{power - n_decimals}")
    if not number["error"]:
        return value, None
    error_digits = _with_decimal_point(number["error"], _evident_mark(number["digits"]) or mark)
    if "10^" in number[0] and not number["power"] and len(error_digits.partition(".")[2]) == n_decimals > 0:
        raise ValueError("may have its power of ten for both numbers; write it after each, or in the heading")
    uncertainty = float(f"{error_digits}e{number['error_power'] or 0}")
    if number["percent"] and not is_in_per_cent:
        return value, uncertainty * abs(value) / 100
    return value, uncertainty
