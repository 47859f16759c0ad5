"""Which rows of a table are measurements, and what the others are.

Between and below its measurements a table may have empty rows, repeated headings, sub-headings such as
"T = 298.15 K", a row of uncertainties, totals and footnotes. Any other row that cannot be read refuses the file.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from regress.data.readers import cells, headings
from regress.data.readers.cells import NumberColumn
from regress.data.readers.grid import as_text, filled_cells, first_filled_cell
from regress.data.readers.heading import Heading
from regress.data.readers.statements import read_statements
from regress.data.readers.written_table import Column, Table
from regress.data.report import ImportReport
from regress.errors import InputError

_ANOTHER_TABLE = "another table begins here; import each with its --range and its --name"

_SPLIT_AT_DECIMAL_COMMA = re.compile(r"(= ?-?\d+) (\d+)(?![\d.])")  # "T = 298,15 K" in a comma-separated file
_SUMMARY = re.compile(r"(total|sum|mean|average|avg)\b", re.IGNORECASE)
_LABEL_OF_UNCERTAINTIES = re.compile(
    r"(?:std?|standard)[-_. ]*(?:dev\w*|unc\w*)\.?:?|uncertaint(?:y|ies):?|±|\+/-", re.IGNORECASE
)
_LABEL_OF_NO_MEASUREMENT = re.compile(
    rf"{_LABEL_OF_UNCERTAINTIES.pattern}|(?:mean|median|average|avg|sd|s\.d|aad|aard|rmsd?|ignore)[ .:%]*",
    re.IGNORECASE,
)
# These may label a statistic of other rows, but also a run.
_DOUBTFUL_LABEL = re.compile(r"(?:(?:max|min)(?:imum)?|std|sum|total)[ .:]*|(?:mean|average|avg)\b.+", re.IGNORECASE)
_PLUS_OR_MINUS = re.compile(r"^(?:±|\+/-) ?(?=[\d.])")
_ANY_TEXT = re.compile(r".+", re.DOTALL)
_CONDITION_OR_SYSTEM = re.compile(r"-?[\d.,]+ ?(?:K|°[CF]|[kM]?Pa|bar|atm)|.*(?:=| \+ ).*")
_HEADING_OF_LABELS = re.compile(r"|system|mixture|solvent|solute|isotherm|isobar|conditions?", re.IGNORECASE)
_FAILED_CALCULATION = re.compile(r"#[A-Z/0]+[!?]|Err:\d+|[-+]?inf(inity)?", re.IGNORECASE)
_WORD_OR_FOOTNOTE_MARK = re.compile(r"[^\W\d_]{2}|^[*†‡#a-z]|=")
_LONGEST_QUOTED_LINE = 70  # characters of a skipped line that a message repeats


class RowClassifier:
    """Decides what each row of a table is.

    Parameters
    ----------
    table : Table
        The cells.
    numeric : mapping of int to Heading
        The columns that hold numbers, by their position.
    numbers : dict of int to NumberColumn
        Their numbers, in every row.
    mark : str or None
        The table's decimal mark, or None if it is in doubt.
    report : ImportReport
        Gains a warning for each row of numbers that is skipped.

    Attributes
    ----------
    texts : dict of int to str
        The rows that are text, by their line in the file. `find_measurements` collects them.
    """

    def __init__(
        self,
        table: Table,
        numeric: Mapping[int, Heading],
        numbers: dict[int, NumberColumn],
        mark: str | None,
        report: ImportReport,
    ) -> None:
        self.texts: dict[int, str] = {}
        self._table = table
        self._numeric = numeric
        self._numbers = numbers
        self._mark = mark
        self._report = report
        self._n_rows = len(table.lines)
        self._n_numbers = np.zeros(self._n_rows, dtype=np.int16)
        for column in numbers.values():
            self._n_numbers += ~np.isnan(column.values)
        self._last_readable = self._n_rows  # the position of the last row that has numbers and nothing unreadable

    def find_measurements(self, shared: Sequence[int]) -> np.ndarray:
        """Tell for each row whether it is a measurement, and deal with each that is not.

        Parameters
        ----------
        shared : sequence of int
            The positions of the columns that other blocks have too. A measurement needs a number in another.

        Returns
        -------
        ndarray of bool, shape (n_rows,)
            Which rows are measurements.

        Raises
        ------
        InputError
            If a cell of a measurement cannot be read, or a second table begins.
        """
        is_measurement = self._n_numbers > 0
        for column in self._numbers.values():
            is_measurement[column.unreadable] = False
        is_settled = np.zeros(self._n_rows, dtype=bool)
        is_settled[self._labelled_rows()] = True
        if self._table.remarks:
            is_settled |= np.isin(self._table.line_numbers(), list(self._table.remarks))
        is_measurement &= ~is_settled
        if is_measurement.any():
            self._last_readable = self._n_rows - 1 - int(np.argmax(is_measurement[::-1]))
            if _SUMMARY.match(first_filled_cell(self._table.row(self._last_readable))):
                is_measurement[self._last_readable] = False
        if shared:
            is_own = np.zeros(self._n_rows, dtype=bool)
            for position in self._numbers.keys() - set(shared):
                is_own |= ~np.isnan(self._numbers[position].values)
            is_settled |= is_measurement & ~is_own
        for index in np.flatnonzero(is_measurement & ~is_settled & self._has_few_numbers()):
            if text := self._as_sub_heading(int(index)):
                self.texts[int(self._table.lines[index])] = text
                is_settled[index] = True
        is_measurement &= ~is_settled
        for index in np.flatnonzero(~is_measurement & ~is_settled):
            self._explain_row(int(index))
        self._note_labels_beside_rows(is_measurement)
        self._warn_of_doubtful_labels(is_measurement)
        return is_measurement

    def _label_column(self) -> Column | None:
        """Find the column of words that the rows begin with, if there is one."""
        for column in self._table.columns[: min(self._numbers)]:
            if column.heading or any(map(any, column.cells.blocks())):
                return column
        return None

    def _labelled_rows(self) -> list[int]:
        """Deal with the rows of numbers whose first cell says that they are uncertainties or statistics."""
        column = self._label_column()
        if column is None:
            unreadable = self._numbers[min(self._numbers)].unreadable.tolist()
            first_cells = self._table.columns[min(self._numbers)].cells
            labelled = [index for index in unreadable if _LABEL_OF_UNCERTAINTIES.fullmatch(as_text(first_cells[index]))]
        else:
            labelled = column.cells.find(_LABEL_OF_NO_MEASUREMENT)
        has_numbers = self._n_numbers > 0
        has_numbers[labelled] = False
        last_with_numbers = self._n_rows - 1 - int(np.argmax(has_numbers[::-1])) if labelled else 0
        for index in labelled:
            texts = filled_cells(self._table.row(index))
            # A standard deviation below all the rows is a statistic of them.
            is_statistic = index > last_with_numbers and "dev" in texts[0].lower()
            if _LABEL_OF_UNCERTAINTIES.fullmatch(texts[0]) and not is_statistic:
                self.texts[int(self._table.lines[index])] = self._as_uncertainties(index)
            else:
                self._warn_of_skipped(index, " ".join(texts))
        return labelled

    def _as_uncertainties(self, index: int) -> str:
        """Write a row of uncertainties as a footnote would."""
        statements = []
        for position, heading in self._numeric.items():
            numbers = self._numbers[position]
            value = numbers.values[index] * 10.0**-heading.power
            if value > 0 and not heading.is_uncertainty:
                own_unit = None if numbers.unit_numbers is None else numbers.units[numbers.unit_numbers[index]]
                component = "" if heading.component is None else f"[{heading.component}]"
                if own_unit == "%":
                    value = numbers.values[index]
                statements.append(f"u({heading.symbol}{component}) = {value:.12g} {own_unit or heading.unit or ''}")
        return "; ".join(statement.strip() for statement in statements)

    def _note_labels_beside_rows(self, is_measurement: np.ndarray) -> None:
        """Take a first column of systems or conditions as sub-headings, each where it changes."""
        column = self._label_column()
        if column is None or not _HEADING_OF_LABELS.fullmatch(column.heading):
            return
        previous = None
        for index in column.cells.find(_ANY_TEXT if column.heading else _CONDITION_OR_SYSTEM):
            text = as_text(column.cells[index])
            if text != previous and is_measurement[index]:
                self.texts[int(self._table.lines[index])] = text
                previous = text

    def _warn_of_doubtful_labels(self, is_measurement: np.ndarray) -> None:
        """Warn of each measurement whose first cell, such as "Max", may say that it is a statistic."""
        column = self._label_column()
        if column is None:
            return
        for index in column.cells.find(_DOUBTFUL_LABEL):
            if is_measurement[index]:
                self._report.warnings.append(
                    f"{self._table.place(index)} is labelled '{as_text(column.cells[index])}', and is read as a"
                    " measurement; if it is none, remove or exclude it"
                )

    def _has_few_numbers(self) -> np.ndarray:
        """Mark the rows that may be sub-headings although they read as numbers: "298.15", or "298.15 K, 1 bar"."""
        is_few = self._n_numbers == 1
        with_units = [column.unit_numbers for column in self._numbers.values() if column.unit_numbers is not None]
        if with_units:
            n_units = np.count_nonzero(with_units, axis=0)
            if np.any((n_units == 0) & (self._n_numbers > 1)):
                is_few |= n_units == self._n_numbers
        return is_few & bool(np.any(self._n_numbers > 1))

    def _as_sub_heading(self, index: int) -> str | None:
        """Give the text of such a row if it is a sub-heading, and None if it is a measurement that lacks values."""
        if index >= self._last_readable:
            return None
        filled = [position for position, column in self._numbers.items() if not np.isnan(column.values[index])]
        texts = filled_cells(self._table.row(index))
        if not all(map(cells.is_number, texts)):
            line = " ".join(texts)
            return line if read_statements(line).is_only_conditions else None
        if not any(map(cells.is_bare_number, texts)):
            return ", ".join(texts)
        heading = self._numeric[filled[0]]
        is_blank_below = np.isnan(self._numbers[filled[0]].values[index + 1]) and self._n_numbers[index + 1] > 0
        if len(texts) == 1 and heading.symbol in ("T", "P") and is_blank_below and not heading.is_uncertainty:
            value = self._numbers[filled[0]].values[index] * 10.0**-heading.power
            return f"{heading.symbol} = {value:.12g} {heading.unit or ''}".strip()
        has_temperature = any(other.symbol in ("T", "Tc") for other in self._numeric.values())
        is_alone_in_line = self._table.row_lengths[index] == 1
        return texts[0] if len(texts) == 1 and is_alone_in_line and not has_temperature else None

    def _explain_row(self, index: int) -> None:
        """Find what a row is that is no measurement, or refuse it as a measurement that cannot be read."""
        texts = filled_cells(self._table.row(index))
        line = _SPLIT_AT_DECIMAL_COMMA.sub(r"\1,\2", " ".join(texts))
        if not re.search(r"\w", line) or all(map(cells.is_missing, texts)) or self._repeats_headings(index):
            return
        if len(texts) > 1 and all(_PLUS_OR_MINUS.match(text) for text in texts):
            for position, column in self._numbers.items():
                cell = _PLUS_OR_MINUS.sub("", as_text(self._table.columns[position].cells[index]))
                cells.read_cell(cell, self._mark, column, index)
            self.texts[int(self._table.lines[index])] = self._as_uncertainties(index)
            return
        has_number = self._n_numbers[index] > 0
        is_inside_table = index < self._last_readable
        statements = read_statements(line)
        if is_inside_table and self._begins_another_table(texts, bool(statements.conditions)):
            raise InputError(f"{self._table.place(index)}: {_ANOTHER_TABLE}")

        has_failed = any(_FAILED_CALCULATION.fullmatch(text) for text in texts)
        is_statement = bool(statements.conditions or statements.uncertainties) and not has_failed
        if has_number:
            n_other_numbers = sum(map(cells.is_number, statements.rest.split()))
            is_text = (is_statement and n_other_numbers == 0) or ("=" in texts[0] and self._n_numbers[index] == 1)
        else:
            is_text = is_statement or _is_words(texts[0])
        if is_text:
            self.texts[int(self._table.lines[index])] = line
        elif not is_inside_table and _is_words(texts[0]) and self._is_total_or_footnote(texts[0], index):
            self._warn_of_skipped(index, line)
        else:
            for position, reason in self._unreadable_cells(index).items():
                raise InputError(f"{self._table.place(index, self._table.columns[position])}: {reason}")
            self._warn_of_skipped(index, line)

    def _begins_another_table(self, texts: list[str], has_conditions: bool) -> bool:
        """Tell whether a row holds other headings or other units, which the rows below it would be misread without."""
        if len(texts) > 1 and any(texts[0] == self._table.columns[position].heading for position in self._numeric):
            return True
        if has_conditions:
            return False
        found = [heading for text in texts if (heading := headings.parse(text, search=False)) and not heading.is_text]
        is_headed_by_conditions = any(self._table.columns[position].condition for position in self._numeric)
        return len(found) > 1 or (len(found) == len(texts) and is_headed_by_conditions)

    def _warn_of_skipped(self, index: int, line: str) -> None:
        """Warn of a row that is neither a measurement nor text."""
        self._report.warnings.append(
            f"{self._table.place(index)} is not data, and is skipped: {line[:_LONGEST_QUOTED_LINE]}"
        )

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


def _is_words(text: str) -> bool:
    """Tell whether a cell begins a remark, and is neither a number nor what a failed calculation leaves."""
    if _FAILED_CALCULATION.fullmatch(text) or cells.is_number(text):
        return False
    return _WORD_OR_FOOTNOTE_MARK.search(text) is not None
