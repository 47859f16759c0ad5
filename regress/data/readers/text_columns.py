"""The columns of a table that are kept as text: flags, notes, sources, salts, and those that are not recognised."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from regress.data.large_tables import text_column
from regress.data.readers import cells, headings
from regress.data.readers.data_rows import DataRows
from regress.data.readers.grid import Cell, as_text
from regress.data.readers.heading import Heading
from regress.data.readers.written_table import Column, Table
from regress.data.report import ImportReport
from regress.errors import InputError

# An export puts an apostrophe before text that a spreadsheet would run as a formula.
_PROTECTING_APOSTROPHE = re.compile(r"^'(?=[-=+@'])")
_PARTED_DIGITS = re.compile(r"\S*[.,]\d{3} \d{1,3}")
_WORDS_FOR_NO_FLAG = ("0", "false", "no")
_USES = {
    "source": "the source of each row",
    "note": "a note on each row, which leaves none out",
    "flag": "a flag; fits leave out the rows that have one",
    "excluded": "a reason for exclusion; fits leave out the rows that have one",
    "salt": "the salt of each row",
    "fluid": "a component of each row",
    "ignore": "left out",
}
_READ_AS_TEXT = {"case": "the name of each run", "packing": "the packing of each run"}  # by a packed column


def read_text_columns(
    table: Table, meanings: Sequence[Heading | None], rows: DataRows, report: ImportReport
) -> dict[str, np.ndarray]:
    """Collect the text of the measurements.

    Parameters
    ----------
    table : Table
        The cells.
    meanings : sequence of Heading or None
        What each column holds, with None where that is not recognised.
    rows : DataRows
        Which rows are measurements.
    report : ImportReport
        Gains a remark on what becomes of each column. It is a warning for an unrecognised column of numbers.

    Returns
    -------
    dict of str to ndarray of str, shape (n_measurements,)
        The columns by name. Empty ones, and unrecognised ones without a heading, are left out.

    Raises
    ------
    InputError
        If a line of a text file has numbers beyond the last heading.
    """
    text: dict[str, np.ndarray] = {}
    for column, heading in zip(table.columns, meanings, strict=True):
        if heading and not heading.is_text:
            continue
        if heading and heading.symbol in ("ignore", "fluid"):
            report.reading.append(f"{column.label}: {_USES[heading.symbol]}")
            continue
        is_flag = heading is not None and heading.symbol in ("flag", "excluded")
        texts = text_column(_cleaned_blocks(column, rows, is_flag), len(rows), len(table.columns))
        if not any(texts):
            continue
        if heading is None and column.heading in _READ_AS_TEXT:
            report.reading.append(f"{column.label}: kept as text, as {_READ_AS_TEXT[column.heading]}")
        elif heading is None:
            _report_unrecognised(table, column, texts, rows, report)
            if not column.heading:
                continue
        name = heading.symbol if heading else _PROTECTING_APOSTROPHE.sub("", column.heading)
        if heading:
            use = f"kept as text only, since an earlier column is the {name}" if name in text else _USES[name]
            report.reading.append(f"{column.label}: {use}")
        if name in text:
            name = f"{name} {column.number}"
        text[name] = texts
    return text


def _cleaned_blocks(column: Column, rows: DataRows, is_flag: bool) -> Iterator[list[str]]:
    """Yield the text of a column's measurements, block by block."""
    for block in column.cells.blocks(rows.is_measurement):
        cleaned = {cell: _cleaned(cell, is_flag) for cell in set(block)}
        yield [cleaned[cell] for cell in block]


def _cleaned(cell: Cell, is_flag: bool) -> str:
    """Give the text of a cell as it is stored. A flag that says "no" is no flag."""
    text = _PROTECTING_APOSTROPHE.sub("", as_text(cell))
    if is_flag and (text.lower() in _WORDS_FOR_NO_FLAG or cells.is_missing(text)):
        return ""
    return text


def _report_unrecognised(table: Table, column: Column, texts: np.ndarray, rows: DataRows, report: ImportReport) -> None:
    """Say what becomes of a column that is not recognised, or refuse it if it shows that lines were split wrongly."""
    first_number = next((index for index, text in enumerate(texts) if text and cells.is_number(text)), None)
    is_beyond_headings = not any(other.heading for other in table.columns if other.number >= column.number)
    if first_number is not None and is_beyond_headings and table.heading_line and table.line_word == "line":
        index = rows.table_index(first_number)
        if any(_PARTED_DIGITS.fullmatch(f"{left} {right}") for left, right in pairwise(table.row(index))):
            raise InputError(
                f"{table.place(index)} has more cells than there are headings; if spaces group the digits of its"
                " numbers, separate its columns by tabs, or else give every column a heading"
            )
        raise InputError(
            f"{table.place(index)} has more cells than there are headings; if commas are both"
            f' decimal marks and separators, save it with semicolons, else --map "{column.number}=ignore"'
        )
    outcome = "kept as text" if column.heading else "left out"
    remarks = report.reading if first_number is None else report.warnings
    advice = headings.advice_on(column.heading) or "--map can say what it holds"
    remarks.append(f"{column.label} is not recognised and is {outcome}; {advice}")
