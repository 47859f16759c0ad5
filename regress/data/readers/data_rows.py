"""The numbers in the measurements of a table, and the values that are written once for a block of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from regress.data.readers import cells
from regress.data.readers.cells import NumberColumn
from regress.data.readers.heading import Heading
from regress.data.readers.row_classifier import RowClassifier
from regress.data.readers.written_table import Table
from regress.data.report import ImportReport
from regress.data.units import normalise_text
from regress.errors import InputError

# A column is written in blocks if at least this share of its values is followed by a blank. A stray blank stays.
_SHARE_FOLLOWED_BY_BLANKS = 2 / 3

_MARK_OF_FOOTNOTE = re.compile(r"(?<![A-Za-z])(?P<mark>[*†‡]+|[a-d])\)?$")
_START_OF_FOOTNOTE = re.compile(r"[#^( ]*(?P<mark>[*†‡]+|[ᵃᵇᶜᵈ]|[a-d](?![a-z]))")


@dataclass
class DataRows:
    """The rows of a table that are measurements.

    Attributes
    ----------
    is_measurement : ndarray of bool, shape (n_rows,)
        For each row of the table, whether it is one of them.
    numbers : dict of int to NumberColumn
        Their numbers, by the position of the column.
    texts : dict of int to str
        The sub-headings and the footnotes, by their line in the file.
    """

    is_measurement: np.ndarray
    numbers: dict[int, NumberColumn]
    texts: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return int(np.count_nonzero(self.is_measurement))

    def lines(self, table: Table) -> np.ndarray:
        """Find the measurements in the file.

        Parameters
        ----------
        table : Table
            The table that they are rows of.

        Returns
        -------
        ndarray of int, shape (n_measurements,)
            The line of each, in rising order.
        """
        return table.line_numbers()[self.is_measurement]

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


def read_data_rows(
    table: Table, numeric: Mapping[int, Heading], shared: Sequence[int], decimal: str | None, report: ImportReport
) -> DataRows:
    """Read the numbers of a table, and set aside the rows that are not measurements.

    Parameters
    ----------
    table : Table
        The cells.
    numeric : mapping of int to Heading
        The columns that hold numbers, by their position.
    shared : sequence of int
        The positions of the columns that other blocks have too. A row needs a number in one of the others.
    decimal : str or None
        The decimal mark, if the user states it.
    report : ImportReport
        Gains a warning for each row of numbers that is skipped.

    Returns
    -------
    DataRows
        The measurements, of which there may be none.

    Raises
    ------
    InputError
        If a cell of a measurement cannot be read, or a second table begins.
    """
    mark = _decimal_mark(table, list(numeric), decimal)
    if mark == ",":
        report.reading.append("decimal commas")
    numbers = {}
    for position, heading in numeric.items():
        column = table.columns[position]
        numbers[position] = cells.read_numbers(column.cells, mark, is_in_per_cent="%" in (heading.unit or ""))
        example = numbers[position].with_thousands_separator
        if example and decimal is None:
            report.warnings.append(
                f"{column.label}: '{example}' is read with a thousands separator; if that is wrong, see --decimal"
            )
        if example := numbers[position].with_two_uncertainties:
            report.warnings.append(
                f"{column.label}: the uncertainty in '{example}' is given twice; that in brackets is used"
            )
        if example := numbers[position].with_doubtful_power:
            report.warnings.append(
                f"{column.label}: in '{example}', the power of ten is read as that of one number;"
                " if it is of both, write it after each"
            )

    classifier = RowClassifier(table, numeric, numbers, mark, report)
    is_measurement = classifier.find_measurements(shared)
    for position in numeric:
        if marked := numbers[position].with_footnote:
            _report_mark(table.columns[position].label, marked, classifier.texts | table.remark_texts(), report)
        numbers[position] = numbers[position].select(is_measurement)
    return DataRows(is_measurement, numbers, classifier.texts)


def fill_from_above(values: np.ndarray, written_in_gaps: set[str], breaks: np.ndarray) -> np.ndarray | None:
    """Fill the gaps of a column whose value is written only in the first row of each block.

    Parameters
    ----------
    values : ndarray, shape (n,)
        The column, with NaN in its gaps.
    written_in_gaps : set of str
        The texts that the cells of the gaps hold.
    breaks : ndarray of int
        The positions of the rows that follow a sub-heading, across which nothing is filled.

    Returns
    -------
    ndarray, shape (n,), or None
        The filled column. None unless every gap has a ditto mark, or the column is plainly written in blocks.
    """
    is_written = ~np.isnan(values)
    if not is_written[0] or not written_in_gaps <= {"", *cells.DITTO_MARKS}:
        return None
    starts_a_block = is_written.copy()
    starts_a_block[breaks] = True
    if "" in written_in_gaps:
        n_followed_by_blank = np.count_nonzero(is_written[:-1] & ~is_written[1:])
        if n_followed_by_blank / np.count_nonzero(is_written) < _SHARE_FOLLOWED_BY_BLANKS:
            return None
        is_repeated = np.diff(values[is_written]) == 0
        follows_a_break = np.isin(np.flatnonzero(is_written)[1:], breaks)
        if np.any(is_repeated & ~follows_a_break):  # nobody would write the same value for the next block
            return None
    block_lengths = np.diff(np.flatnonzero(starts_a_block), append=len(values))
    return np.repeat(values[starts_a_block], block_lengths)


def _report_mark(label: str, cell: str, texts: Mapping[int, str], report: ImportReport) -> None:
    """Say that the mark after a number is not used. That is a warning if a footnote explains the mark."""
    mark = _MARK_OF_FOOTNOTE.search(normalise_text(cell))
    for text in texts.values() if mark else ():
        footnote = _START_OF_FOOTNOTE.match(text)
        if mark and footnote and normalise_text(footnote["mark"]) == mark["mark"]:
            report.warnings.append(
                f"{label}: '{cell}' is read without its footnote, '{text[: cells.LONGEST_QUOTED_CELL]}'"
            )
            return
    report.reading.append(f"{label}: marks after a number, as in '{cell}', are not used")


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
