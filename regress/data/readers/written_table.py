"""A table as it is written: columns of cells under their headings, with the lines of text around them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from regress.data.readers.grid import Cell, Row, filled_cells
from regress.data.readers.packed_cells import PackedCells

LINE_OF_SHEET_NAME = -(10**6)  # the name of a sheet counts as a title above all others


@dataclass(frozen=True)
class Column:
    """One column of a table, as it is written.

    Attributes
    ----------
    number : int
        Its number in the file, counted from 1.
    heading : str
        Its heading, or "" if it has none.
    unit : str
        Its entry in the row of units, or "".
    cells : PackedCells
        The cells below those.
    condition : str
        The condition that its heading states, such as "298.15 K", or "".
    """

    number: int
    heading: str
    unit: str
    cells: PackedCells
    condition: str = ""

    @property
    def label(self) -> str:
        """The words by which a message names the column."""
        return f"column '{self.heading}'" if self.heading else f"column {self.number}"


@dataclass(frozen=True)
class Table:
    """The columns of a table, as they are written. Not all of its rows need be measurements.

    Attributes
    ----------
    columns : list of Column
        The columns. They are equally long, and their cells are divided into the same blocks.
    lines : range or ndarray of int, shape (n_rows,)
        Where each row is in the file, counted from 1.
    row_lengths : ndarray of int, shape (n_rows,)
        How many cells each row has in the file. The columns beyond are filled with empty cells.
    line_word : str
        What messages call a row: "line" or "row".
    remarks : dict of int to sequence of cells
        By line: the titles above the table, and the comments that are not part of the header.
    heading_line : int or None
        Where the headings are in the file, if there are any.
    is_one_of_several : bool
        Whether the file has other blocks or sheets, which are read with the same options.
    """

    columns: list[Column]
    lines: range | np.ndarray
    row_lengths: np.ndarray
    line_word: str
    remarks: dict[int, Row]
    heading_line: int | None
    is_one_of_several: bool = False

    def remark_texts(self) -> dict[int, str]:
        """Give the text of each title and comment that has any.

        Returns
        -------
        dict of int to str
            The texts, by line.
        """
        texts = {line: " ".join(filled_cells(row)) for line, row in self.remarks.items()}
        return {line: text for line, text in texts.items() if re.search(r"\w", text)}

    def line_numbers(self) -> np.ndarray:
        """Give `lines` as an array.

        Returns
        -------
        ndarray of int, shape (n_rows,)
            Where each row is in the file.
        """
        if isinstance(self.lines, range):
            return np.arange(self.lines.start, self.lines.stop, dtype=np.int32)
        return self.lines

    def place_of_line(self, line: int) -> str:
        """Name a line of the file for a message.

        Parameters
        ----------
        line : int
            Its number.

        Returns
        -------
        str
            Words such as "line 7".
        """
        if line == LINE_OF_SHEET_NAME:
            return "the name of the sheet"
        return f"{self.line_word} {line}" if line > 0 else "the title"

    def place(self, index: int, column: Column | None = None) -> str:
        """Name a row or a cell for a message.

        Parameters
        ----------
        index : int
            The position of the row in the table, from 0.
        column : Column, optional
            The column of the cell.

        Returns
        -------
        str
            Words such as "line 7, column 'P/bar'".
        """
        line = self.place_of_line(int(self.lines[index]))
        return f"{line}, {column.label}" if column else line

    def row(self, index: int) -> list[Cell]:
        """Give the cells of one row.

        Parameters
        ----------
        index : int
            The position of the row in the table, from 0.

        Returns
        -------
        list of str or float
            One cell for each column.
        """
        return [column.cells[index] for column in self.columns]

    def split(self, part_of_row: np.ndarray, n_parts: int) -> list["Table"]:
        """Share the rows out among several tables.

        Parameters
        ----------
        part_of_row : ndarray of int, shape (n_rows,)
            For each row, the number from 0 of the table that it goes to, or -1 if it goes to none.
        n_parts : int
            The number of tables.

        Returns
        -------
        list of Table
            The tables, with their rows in the original order.
        """
        columns_of_parts = []
        for _ in range(n_parts):
            columns_of_parts.append([replace(column, cells=PackedCells()) for column in self.columns])
        start = 0
        for blocks in zip(*(column.cells.blocks() for column in self.columns), strict=True):
            stop = start + len(blocks[0])
            for part, positions in _positions_by_part(part_of_row[start:stop]):
                chosen = positions.tolist()
                for column, block in zip(columns_of_parts[part], blocks, strict=True):
                    column.cells.append_block([block[position] for position in chosen])
            start = stop

        lines = self.line_numbers()
        tables = []
        for part, positions in _positions_by_part(part_of_row):
            lengths = self.row_lengths[positions]
            tables.append(replace(self, columns=columns_of_parts[part], lines=lines[positions], row_lengths=lengths))
        return tables


def _positions_by_part(part_of_row: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each number of a part, other than -1, with the positions that have it."""
    order = np.argsort(part_of_row, kind="stable")
    boundaries = np.flatnonzero(np.diff(part_of_row[order])) + 1
    for positions in np.split(order, boundaries):
        part = int(part_of_row[positions[0]])
        if part >= 0:
            yield part, positions
