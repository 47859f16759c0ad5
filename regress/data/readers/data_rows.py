"""Which rows of a table are measurements, and the values that are written once for a block of them.

Between and below its measurements a table may have empty rows, repeated headings, lines such as "T = 298.15 K",
totals and footnotes. Any other row that cannot be read refuses the file.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regress.data import units
from regress.data.readers import cells, headings
from regress.data.readers.cells import NumberColumn
from regress.data.readers.grid import as_text, filled_cells, first_filled_cell
from regress.data.readers.layout import Table
from regress.data.report import ImportReport
from regress.errors import InputError

_VALUE = r"(?P<value>-?\d+(?:[.,]\d+)?)"
_SYMBOL = r"(?<![\w(])(?P<symbol>T|P|temperature|pressure)"
_CONDITION_FORMS = (
    re.compile(rf"{_SYMBOL} ?[=:] ?{_VALUE} ?(?P<unit>(?:° ?|deg )?[a-z]+)", re.IGNORECASE),  # T = 298.15 K
    re.compile(rf"{_SYMBOL} ?[/(\[] ?(?P<unit>°?[a-z]+)[)\]]? ?= ?{_VALUE}", re.IGNORECASE),  # T/K = 298.15
)
_DOUBTFUL_COMMA = re.compile(r"[1-9]\d{0,2},\d{3}")
_SPLIT_AT_DECIMAL_COMMA = re.compile(r"(= ?-?\d+) (\d)")  # "T = 298,15 K" in a comma-separated file
_SUMMARY = re.compile(r"(total|sum|mean|average|avg)\b", re.IGNORECASE)
_FAILED_CALCULATION = re.compile(r"#[A-Z/0]+[!?]|[-+]?inf(inity)?", re.IGNORECASE)
_WORD_OR_FOOTNOTE_MARK = re.compile(r"[^\W\d_]{2}|^[*†‡#a-z]")
_LONGEST_QUOTED_LINE = 70  # characters of a skipped line that a message repeats

# A column is written in blocks if at least this share of its values is followed by a blank. A stray blank stays.
_SHARE_FOLLOWED_BY_BLANKS = 2 / 3


@dataclass
class DataRows:
    """The rows of a table that are measurements.

    Attributes
    ----------
    is_measurement : ndarray of bool, shape (n_rows,)
        For each row of the table, whether it is one of them.
    numbers : dict of int to NumberColumn
        Their numbers, by the position of the column.
    conditions : dict of str to ndarray, shape (n_measurements,)
        Their T [K] or P [Pa], where lines such as "T = 298.15 K" state it.
    """

    is_measurement: np.ndarray
    numbers: dict[int, NumberColumn]
    conditions: dict[str, np.ndarray]

    def __len__(self) -> int:
        return int(np.count_nonzero(self.is_measurement))

    def table_index(self, index: int) -> int:
        """Find a measurement among the rows of the table.

        Parameters
        ----------
        index : int
            Its position among the measurements, from 0.

        Returns
        -------
        int
            Its position among all the rows, from 0.
        """
        return int(np.flatnonzero(self.is_measurement)[index])


def read_data_rows(table: Table, numeric: Sequence[int], decimal: str | None, report: ImportReport) -> DataRows:
    """Read the numbers of a table, and set aside the rows that are not measurements.

    Parameters
    ----------
    table : Table
        The cells.
    numeric : sequence of int
        The positions of the columns that hold numbers.
    decimal : str or None
        The decimal mark, if the user states it.
    report : ImportReport
        Gains a remark or a warning for each row that is skipped.

    Returns
    -------
    DataRows
        The measurements.

    Raises
    ------
    InputError
        If a cell of a measurement cannot be read, a second table begins, or there are no measurements.
    """
    mark = _decimal_mark(table, numeric, decimal)
    if mark == ",":
        report.reading.append("decimal commas")
    numbers = {}
    for position in numeric:
        column = table.columns[position]
        numbers[position] = cells.read_numbers(column.cells, mark)
        example = numbers[position].with_thousands_separator
        if example and decimal is None:
            report.warnings.append(
                f"{column.label}: '{example}' is read with a thousands separator; if that is wrong, see --decimal"
            )

    classifier = _RowClassifier(table, numbers, mark, report)
    is_measurement = classifier.find_measurements()
    if not is_measurement.any():
        raise InputError("the table has no rows of numbers")
    for position in numeric:
        numbers[position] = numbers[position].select(is_measurement)
    conditions = {symbol: values[is_measurement] for symbol, values in classifier.conditions.items()}
    return DataRows(is_measurement, numbers, conditions)


def fill_from_above(values: np.ndarray, written_in_gaps: set[str]) -> np.ndarray | None:
    """Fill the gaps of a column whose value is written only in the first row of each block.

    Parameters
    ----------
    values : ndarray, shape (n,)
        The column, with NaN in its gaps.
    written_in_gaps : set of str
        The texts that the cells of the gaps hold.

    Returns
    -------
    ndarray, shape (n,), or None
        The filled column. None unless every gap has a ditto mark, or the column is plainly written in blocks.
    """
    is_written = ~np.isnan(values)
    if not is_written[0] or not written_in_gaps <= {"", *cells.DITTO_MARKS}:
        return None
    if "" in written_in_gaps:
        n_followed_by_blank = np.count_nonzero(is_written[:-1] & ~is_written[1:])
        if n_followed_by_blank / np.count_nonzero(is_written) < _SHARE_FOLLOWED_BY_BLANKS:
            return None
        if np.any(np.diff(values[is_written]) == 0):  # nobody would write the same value for the next block
            return None
    block_lengths = np.diff(np.flatnonzero(is_written), append=len(values))
    return np.repeat(values[is_written], block_lengths)


def _decimal_mark(table: Table, numeric: Sequence[int], stated: str | None) -> str | None:
    """Give the decimal mark that the user states or the cells prove, or None if it is in doubt."""
    if stated not in (None, ".", ","):
        raise InputError(f"--decimal is '.' or ',', not '{stated}'")
    if stated is not None:
        return stated
    columns = [table.columns[position].cells for position in numeric]
    if any(column.has_comma() for column in columns):
        return cells.decimal_mark(columns)
    return "."


class _RowClassifier:
    """Decides what each row of a table is, and collects the conditions that some of them state."""

    def __init__(self, table: Table, numbers: dict[int, NumberColumn], mark: str | None, report: ImportReport) -> None:
        self._table = table
        self._numbers = numbers
        self._mark = mark
        self._report = report
        self._n_rows = len(table.lines)
        self._has_number = np.zeros(self._n_rows, dtype=bool)
        for column in numbers.values():
            self._has_number |= ~np.isnan(column.values)
        self._last_readable = self._n_rows  # the position of the last row that has numbers and nothing unreadable
        self._conditions_from: dict[str, dict[int, float]] = {}  # for T or P: the rows from which each value holds

    @property
    def conditions(self) -> dict[str, np.ndarray]:
        """T or P in SI for every row, with NaN above the first line that states it."""
        conditions = {}
        for symbol, values_from in self._conditions_from.items():
            run_lengths = np.diff([0, *values_from, self._n_rows])
            conditions[symbol] = np.repeat([np.nan, *values_from.values()], run_lengths)
        return conditions

    def find_measurements(self) -> np.ndarray:
        """Tell for each row whether it is a measurement, and deal with each that is not."""
        is_measurement = self._has_number.copy()
        for column in self._numbers.values():
            is_measurement[column.unreadable] = False
        self._note_conditions(_conditions_in(" ".join(self._table.titles), "above the table"), 0)
        if is_measurement.any():
            self._last_readable = self._n_rows - 1 - int(np.argmax(is_measurement[::-1]))
            if _SUMMARY.match(first_filled_cell(self._table.row(self._last_readable))):
                is_measurement[self._last_readable] = False
        for index in np.flatnonzero(~is_measurement):
            self._explain_row(int(index))
        return is_measurement

    def _note_conditions(self, stated: dict[str, float], index: int) -> None:
        """Record values of T or P that hold from this row on."""
        for symbol, value in stated.items():
            self._conditions_from.setdefault(symbol, {})[index] = value

    def _explain_row(self, index: int) -> None:
        """Find what a row is that is no measurement, or refuse it as a measurement that cannot be read."""
        texts = filled_cells(self._table.row(index))
        line = " ".join(texts)
        if not re.search(r"\w", line) or all(map(cells.is_missing, texts)) or self._repeats_headings(index):
            return
        place = self._table.place(index)
        has_number = self._has_number[index]
        is_inside_table = index < self._last_readable
        stated = _conditions_in(_SPLIT_AT_DECIMAL_COMMA.sub(r"\1,\2", line), place)
        if stated and is_inside_table and (not has_number or "=" in texts[0]):
            self._note_conditions(stated, index)
            return
        n_headings = sum(headings.parse(text, search=False) is not None for text in texts)
        if n_headings > 1 and is_inside_table:
            raise InputError(f"{place}: another table begins here; choose one with --range")

        is_remark = not has_number or (not is_inside_table and self._is_total_or_footnote(texts[0], index))
        if is_remark and _is_words(texts[0]):
            is_footnote = index > self._last_readable and not has_number
            remarks = self._report.reading if is_footnote else self._report.warnings
            remarks.append(f"{place} is not data, and is skipped: {line[:_LONGEST_QUOTED_LINE]}")
            return
        for position, reason in self._unreadable_cells(index).items():
            raise InputError(f"{self._table.place(index, self._table.columns[position])}: {reason}")

    def _unreadable_cells(self, index: int) -> dict[int, str]:
        """Say why each unreadable cell of a row is so, by the position of its column."""
        reasons = {}
        for position, column in self._numbers.items():
            if column.is_unreadable(index):
                reasons[position] = cells.why_unreadable(self._table.columns[position].cells[index], self._mark)
        return reasons

    def _repeats_headings(self, index: int) -> bool:
        """Tell whether a row repeats the headings or the units, as at the top of a new page."""
        for column in self._table.columns:
            text = as_text(column.cells[index]).strip("()[]")
            if text not in (column.heading.strip("()[]"), column.unit):
                return False
        return True

    def _is_total_or_footnote(self, first_text: str, index: int) -> bool:
        """Tell whether a last line with numbers is such, and not a mistyped row that begins with its salt."""
        quoted = f"'{first_text[: cells.LONGEST_QUOTED_CELL]}'"
        is_in_place_of_a_number = any(reason.startswith(quoted) for reason in self._unreadable_cells(index).values())
        return is_in_place_of_a_number or _SUMMARY.match(first_text) is not None


def _conditions_in(line: str, place: str) -> dict[str, float]:
    """Read T [K] and P [Pa] from a line of text, where it gives exactly one value of them."""
    found: dict[str, set[float]] = {}
    for form in _CONDITION_FORMS:
        for match in form.finditer(units.normalise_text(line)):
            symbol = match["symbol"][0].upper()
            if _DOUBTFUL_COMMA.fullmatch(match["value"]):
                raise InputError(f"{place}: '{match[0]}' may have a decimal comma or not; write it with a point")
            if units.factor_to(match["unit"], "K" if symbol == "T" else "Pa"):
                number = match["value"].replace(",", ".")
                found.setdefault(symbol, set()).add(units.to_si(f"{number} {match['unit']}", symbol))
    return {symbol: values.pop() for symbol, values in found.items() if len(values) == 1}


def _is_words(text: str) -> bool:
    """Tell whether a cell begins a remark, and is neither a number nor what a failed calculation leaves."""
    if _FAILED_CALCULATION.fullmatch(text) or cells.is_number(text):
        return False
    return _WORD_OR_FOOTNOTE_MARK.search(text) is not None
