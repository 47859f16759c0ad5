"""The cells of a text file, a sheet or a frame, as rows that are not yet understood.

Every reader of tables produces a `Grid`, so that the steps after it need not know the form of the file.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from regress.errors import InputError

Cell = str | float  # a float is a spreadsheet's own number, which has no decimal mark to doubt
Row = Sequence[Cell]

# Rows are handed on in blocks of about this many cells, which take some 7 MB as Python objects.
CELLS_PER_BLOCK = 100_000

SEARCHED_ROWS = 500  # the header and the headings must be within so many rows of the top

# A terminal's colour codes, control characters, byte-order marks and spaces of no width.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\0-\x08\x0e-\x1b\x7f\ufeff\u200b]")
_AREA = re.compile(r"(?P<left>[A-Z]{0,3})(?P<top>\d{0,9}):(?P<right>[A-Z]{0,3})(?P<bottom>\d{0,9})")
_BEYOND_THE_LAST_LINE = 10**9
_LETTERS = 26


@dataclass(frozen=True)
class RowBlock:
    """Consecutive rows of a grid.

    Attributes
    ----------
    rows : sequence of sequences of str or float
        The cells of each row. Rows may differ in length.
    lines : sequence of int
        Where each row begins in the file, counted from 1.
    """

    rows: Sequence[Row]
    lines: Sequence[int]


@dataclass(frozen=True)
class Grid:
    """The rows of cells in a file, which are read from it as they are needed.

    Attributes
    ----------
    blocks : callable
        Each call goes through the rows from the start, and yields a `RowBlock` at a time.
    comments : dict of int to str
        The lines of a text file that begin with #, by their number. Their rows are empty.
    line_word : str
        What messages call a row: "line" in a text file, and "row" in a workbook or a frame.
    first_column : int
        The number in the file of the grid's first column, counted from 1.
    close : callable
        Frees the contents of the file, after which `blocks` must not be called.
    sheet : str
        The name of the sheet, or "" if the file is not a workbook.
    is_one_of_several : bool
        Whether other sheets are read with the same options.
    """

    blocks: Callable[[], Iterator[RowBlock]]
    comments: dict[int, str] = field(default_factory=dict)
    line_word: str = "line"
    first_column: int = 1
    close: Callable[[], None] = lambda: None
    sheet: str = ""
    is_one_of_several: bool = False

    def first_rows(self, count: int) -> RowBlock:
        """Read the top of the grid.

        Parameters
        ----------
        count : int
            The number of rows to read.

        Returns
        -------
        RowBlock
            That many rows, or all of them if there are fewer.
        """
        rows: list[Row] = []
        lines: list[int] = []
        for block in self.blocks():
            missing = count - len(rows)
            rows.extend(block.rows[:missing])
            lines.extend(block.lines[:missing])
            if len(rows) == count:
                break
        return RowBlock(rows, lines)

    def cropped(self, area: str) -> "Grid":
        """Keep only a rectangle of the grid.

        Parameters
        ----------
        area : str
            The rectangle as a spreadsheet writes it: B3:F20, or 3:20 for whole lines.

        Returns
        -------
        Grid
            The cells inside, which keep their numbers of line and column.

        Raises
        ------
        InputError
            If `area` has another form.
        """
        corners = _AREA.fullmatch(area.upper().replace("$", "").strip())
        if corners is None:
            raise InputError(f"--range '{area}' should be like B3:F20, or 3:20 for whole lines")
        left = column_number(corners["left"]) or 1
        right = column_number(corners["right"]) or None
        top = int(corners["top"] or 0)
        bottom = int(corners["bottom"] or _BEYOND_THE_LAST_LINE)

        def cropped_blocks() -> Iterator[RowBlock]:
            """Yield the part of each block that is inside the rectangle."""
            for block in self.blocks():
                inside = [index for index, line in enumerate(block.lines) if top <= line <= bottom]
                rows = [block.rows[index][left - 1 : right] for index in inside]
                yield RowBlock(rows, [block.lines[index] for index in inside])

        comments = {line: comment for line, comment in self.comments.items() if line <= bottom}
        return replace(self, blocks=cropped_blocks, comments=comments, first_column=left)


def column_number(letters: str) -> int:
    """Convert the letters of a spreadsheet's column to its number.

    Parameters
    ----------
    letters : str
        Capital letters, such as "A" or "AB".

    Returns
    -------
    int
        The number, with 1 for A, 28 for AB, and 0 for no letters.
    """
    number = 0
    for letter in letters:
        number = number * _LETTERS + ord(letter) - ord("A") + 1
    return number


def as_text(cell: Cell) -> str:
    """Write a cell as text on one line, without invisible characters or spaces at its ends.

    Parameters
    ----------
    cell : str or float
        The cell.

    Returns
    -------
    str
        Its text. A number has up to 15 digits, as a spreadsheet shows it.
    """
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(_INVISIBLE.sub("", cell).split())


def filled_cells(row: Row) -> list[str]:
    """List the cells of a row that are not empty.

    Parameters
    ----------
    row : sequence of str or float
        The cells.

    Returns
    -------
    list of str
        The text of each cell that has any.
    """
    return [text for text in map(as_text, row) if text]


def first_filled_cell(row: Row) -> str:
    """Find the first cell of a row that is not empty.

    Parameters
    ----------
    row : sequence of str or float
        The cells.

    Returns
    -------
    str
        Its text, or "" if the whole row is empty.
    """
    for cell in row:
        if text := as_text(cell):
            return text
    return ""
