"""Text tables: their comments, the character that separates their columns, and their rows of cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import IO

from regress.data.readers import cells, grid, space_separated
from regress.data.readers.encodings import TextFile, open_text
from regress.data.readers.grid import Grid, RowBlock, filled_cells
from regress.data.readers.options import Options
from regress.data.report import ImportReport
from regress.errors import InputError, suggestion

# In order of preference, since a near tie goes to the first.
_DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "space": " ", "comma": ","}
_NEAR_TIE = 0.8  # the share of the best score at which a preferred delimiter wins

# The form of a table is judged from its first lines, which are enough to reach past any titles.
_SAMPLE_LINES = 300
_LINES_SEARCHED_FOR_SAMPLE = 3000

_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's #DIV/0! or #N/A
_EXCEL_DELIMITER_LINE = re.compile(r'"?sep=(.)"?')
_LETTER_OUTSIDE_A_NUMBER = re.compile(r"(?<![\d.])[^\W\d]")


def read_text(stream: IO[bytes], options: Options, report: ImportReport) -> Grid:
    """Read a text file as rows of cells.

    Parameters
    ----------
    stream : binary file
        The file. It must be able to seek, and stay open for as long as the grid is read.
    options : Options
        What the user says about the file. Its encoding and delimiter are used here.
    report : ImportReport
        Gains the encoding and the delimiter, and a warning if the encoding is in doubt.

    Returns
    -------
    Grid
        The rows and the comments.

    Raises
    ------
    InputError
        If the file is not text, or a stated encoding or delimiter cannot be used.
    """
    file = open_text(stream, options.encoding, report.warnings)
    lines = _Lines(file)
    stated_delimiter = options.delimiter
    if hint := _EXCEL_DELIMITER_LINE.fullmatch(next(iter(lines)).strip(" ")):
        stated_delimiter = stated_delimiter or hint[1]
        lines.replacements[0] = ""
    delimiter = _named_delimiter(stated_delimiter) if stated_delimiter else _best_delimiter(lines)
    names = {character: name for name, character in _DELIMITERS.items()}
    delimiter_name = names.get(delimiter, f"'{delimiter}'")
    report.reading.append(f"{file.encoding.removesuffix('-sig')} text, {delimiter_name}-separated")
    _uncomment_headings(lines, delimiter)

    result = Grid(_row_reader(lines, delimiter), lines.comments, close=stream.close)
    if delimiter == "\t" and _is_padded_with_tabs(result):
        return _without_empty_cells(result)
    return result


class _Lines:
    """The lines of a file, in which comments are left empty so that the others keep their numbers."""

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self.replacements: dict[int, str] = {}  # by position from 0: what to read in place of a line
        self.comments: dict[int, str] = {}  # by the number of the line, from 1
        self.count = 0
        self.has_quotation_marks = False
        for block in file.line_blocks():
            for index in _comment_positions(block):
                self.comments[self.count + index + 1] = block[index].strip()
            self.count += len(block)
            if '"' in "".join(block):
                self.has_quotation_marks = True

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block for block, _ in self.blocks())

    def blocks(self) -> Iterator[tuple[list[str], range]]:
        """Yield blocks of lines, each with the numbers of its lines from 1."""
        start = 0
        for block in self._file.line_blocks():
            stop = start + len(block)
            for index in _comment_positions(block):
                block[index] = ""
            for position, line in self.replacements.items():
                if start <= position < stop:
                    block[position - start] = line
            yield block, range(start + 1, stop + 1)
            start = stop


def _comment_positions(lines: list[str]) -> list[int]:
    """Find the lines that are comments."""
    if "#" not in "".join(lines):  # much quicker than asking each line
        return []
    return [index for index, line in enumerate(lines) if _COMMENT.match(line)]


def _named_delimiter(text: str) -> str:
    """Give the character that the user means by a name such as "tab", or by the character itself."""
    delimiter = _DELIMITERS.get(text.lower(), text.replace("\\t", "\t"))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter '{text}' is not one character or a name{suggestion(text, _DELIMITERS)}")
    return delimiter


def _best_delimiter(lines: Iterable[str]) -> str:
    """Choose the delimiter that leaves the most digits inside cells that are numbers."""
    not_empty = (line for line in islice(lines, _LINES_SEARCHED_FOR_SAMPLE) if line.strip())
    sample = list(islice(not_empty, _SAMPLE_LINES))
    scores: dict[str, int] = {}
    for delimiter in _DELIMITERS.values():
        if delimiter == "," and not any(scores.values()):  # It is the last, and has no rival.
            return delimiter
        if any(delimiter in line for line in sample):
            scores[delimiter] = sum(_digits_in_numbers(line, delimiter) for line in sample)
    for delimiter, score in scores.items():
        # Spaces may only group the digits of a file that is separated by commas.
        if score > _NEAR_TIE * max(scores.values()) and not (delimiter == " " and score < scores.get(",", 0)):
            return delimiter
    return ","


def _digits_in_numbers(line: str, delimiter: str) -> int:
    """Count the digits in the cells of a line that are numbers. A single cell, or a sentence, counts as none."""
    if delimiter == " ":
        row = space_separated.words(line)
        if len(row) < 2 or "," in row or not space_separated.is_data(line):
            return 0
    else:
        row = next(csv.reader([line], delimiter=delimiter))
    if len(row) < 2:
        return 0
    numbers = "".join(cell for cell in row if cells.is_number(cell))
    return sum(character.isdigit() for character in numbers)


def _uncomment_headings(lines: _Lines, delimiter: str) -> None:
    """Take the comment above a table that has no other words as its headings, as `numpy.savetxt` writes them."""
    if not lines.comments:
        return
    if any(_LETTER_OUTSIDE_A_NUMBER.search(line) for line in islice(lines, _SAMPLE_LINES)):
        return
    first_filled = next((index for index, line in enumerate(lines) if line.strip()), 0)
    above = [number for number in lines.comments if number <= first_filled]
    for number in reversed(above):
        comment = lines.comments[number]
        if "=" not in comment:  # the sub-heading of the first block may follow the headings
            if ":" not in comment and delimiter in comment:
                lines.replacements[number - 1] = lines.comments.pop(number).replace("#", " ", 1)
            return


def _row_reader(lines: _Lines, delimiter: str) -> Callable[[], Iterator[RowBlock]]:
    """Choose the function that goes through the lines and splits them into cells."""
    if delimiter == " ":
        splitter = space_separated.LineSplitter(lines)
        return lambda: _space_separated_rows(lines, splitter)
    if lines.has_quotation_marks:
        return lambda: _quoted_rows(lines, delimiter)
    return lambda: _unquoted_rows(lines, delimiter)


def _space_separated_rows(lines: _Lines, splitter: space_separated.LineSplitter) -> Iterator[RowBlock]:
    """Split lines whose columns are separated by spaces."""
    for block, numbers in lines.blocks():
        rows = [splitter.split(line, number) for line, number in zip(block, numbers, strict=True)]
        yield RowBlock(rows, numbers)


def _unquoted_rows(lines: _Lines, delimiter: str) -> Iterator[RowBlock]:
    """Split lines at every delimiter, which is quicker than the csv module."""
    for block, numbers in lines.blocks():
        yield RowBlock([line.split(delimiter) for line in block], numbers)


def _quoted_rows(lines: _Lines, delimiter: str) -> Iterator[RowBlock]:
    """Split lines by the rules of CSV, in which a quoted cell may hold delimiters and line ends."""
    # A ditto mark in the first cell would open a quotation that swallows the following lines.
    ditto = re.compile(rf'^\s*"\s*(?={re.escape(delimiter)}[^"]*$)')
    prepared_lines = (ditto.sub("ditto", line) + "\n" for line in lines)
    reader = csv.reader(prepared_lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    first_lines: list[int] = []
    n_cells = 0
    next_line = 1
    try:
        for row in reader:
            if reader.line_num >= lines.count and _has_swallowed_rows(row, delimiter):
                raise csv.Error
            rows.append(row)
            first_lines.append(next_line)
            next_line = reader.line_num + 1
            n_cells += len(row) + 1
            if n_cells >= grid.CELLS_PER_BLOCK:
                yield RowBlock(rows, first_lines)
                rows = []
                first_lines = []
                n_cells = 0
    except csv.Error:
        raise InputError(f"line {next_line}: a quotation mark is never closed") from None
    yield RowBlock(rows, first_lines)


def _has_swallowed_rows(row: list[str], delimiter: str) -> bool:
    """Tell whether the cells of a row that run over several lines look like further rows of the table."""
    return sum(cell.count(delimiter) for cell in row if "\n" in cell) >= 2


def _is_padded_with_tabs(table: Grid) -> bool:
    """Recognise tabs typed to line columns up. They leave rows of unequal length that all hold equally many cells."""
    lengths = {len(row) for row in table.first_rows(_SAMPLE_LINES).rows if len(filled_cells(row)) > 1}
    if len(lengths) < 2:
        return False
    counts: set[int] = set()
    for block in table.blocks():
        counts.update(len(filled_cells(row)) for row in block.rows if len(row) > 1)
        counts.discard(0)
        if len(counts) > 1:
            return False
    return len(counts) == 1


def _without_empty_cells(table: Grid) -> Grid:
    """Close up each row of a grid."""

    def closed_up_blocks() -> Iterator[RowBlock]:
        """Yield each block without its empty cells."""
        for block in table.blocks():
            rows = []
            for row in block.rows:
                rows.append([cell for cell in row if str(cell).strip()])
            yield RowBlock(rows, block.lines)

    return replace(table, blocks=closed_up_blocks)
