"""The cells of one column of a table, held in about the space that they take in the file."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from regress.data.readers.grid import Cell

_SEPARATOR = "\0"  # a text file that holds this character is refused, so it is in no cell of one


class PackedCells:
    """A column of cells, stored in blocks of rows. A block of text is one string of bytes, and is split when used.

    Cells are cheap to read in the order of the rows, since the block that was last used stays unpacked.

    Attributes
    ----------
    block_sizes : list of int
        The number of cells in each block.
    """

    def __init__(self) -> None:
        self.block_sizes: list[int] = []
        self._blocks: list[bytes | tuple[Cell, ...]] = []
        self._starts = [0]  # the position of each block's first cell, and lastly the length of the column
        self._unpacked_number = -1
        self._unpacked: Sequence[Cell] = ()

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: int) -> Cell:
        number = bisect_right(self._starts, index) - 1
        if number != self._unpacked_number:
            self._unpacked = self._unpack(number)
            self._unpacked_number = number
        return self._unpacked[index - self._starts[number]]

    def __iter__(self) -> Iterator[Cell]:
        for block in self.blocks():
            yield from block

    def append_block(self, cells: Sequence[Cell]) -> None:
        """Add cells at the end of the column.

        Parameters
        ----------
        cells : sequence of str or float
            One or more cells.
        """
        self._append(_pack(cells), len(cells))

    def append_blanks(self, count: int) -> None:
        """Add a block of empty cells at the end of the column.

        Parameters
        ----------
        count : int
            The number of cells.
        """
        self._append(b"", count)

    def truncate(self, length: int) -> None:
        """Drop the cells at the end of the column.

        Parameters
        ----------
        length : int
            The number of cells to keep.
        """
        self._unpacked_number = -1
        while len(self) > length:
            last_block = self._unpack(len(self._blocks) - 1)
            self._blocks.pop()
            self._starts.pop()
            self.block_sizes.pop()
            if len(self) < length:
                self.append_block(last_block[: length - len(self)])

    def blocks(self, selected: np.ndarray | None = None) -> Iterator[Sequence[Cell]]:
        """Go through the column one block at a time.

        Parameters
        ----------
        selected : ndarray of bool, shape (n_rows,), optional
            Which cells to give. The default is all of them.

        Yields
        ------
        sequence of str or float
            The cells of one block. A block in which none is selected is passed over.
        """
        for number in range(len(self._blocks)):
            if selected is None:
                yield self._unpack(number)
                continue
            selected_here = selected[self._starts[number] : self._starts[number + 1]]
            if selected_here.any():
                yield list(compress(self._unpack(number), selected_here.tolist()))

    def find(self, pattern: re.Pattern[str]) -> list[int]:
        """Find the cells whose whole text, without spaces at its ends, matches a pattern.

        Parameters
        ----------
        pattern : compiled regular expression
            The pattern.

        Returns
        -------
        list of int
            Their positions, in rising order.
        """
        positions = []
        for start, block in zip(self._starts, self.blocks(), strict=False):
            matching = {cell for cell in set(block) if isinstance(cell, str) and pattern.fullmatch(cell.strip())}
            if matching:
                positions += [index for index, cell in enumerate(block, start) if cell in matching]
        return positions

    def has_comma(self) -> bool:
        """Tell whether any cell holds a comma.

        Returns
        -------
        bool
            True if one does.
        """
        for block in self._blocks:
            if isinstance(block, bytes):
                found = b"," in block
            else:
                found = any("," in cell for cell in block if isinstance(cell, str))
            if found:
                return True
        return False

    def _append(self, block: bytes | tuple[Cell, ...], size: int) -> None:
        """Add a block that is packed already."""
        self._blocks.append(block)
        self._starts.append(len(self) + size)
        self.block_sizes.append(size)

    def _unpack(self, number: int) -> Sequence[Cell]:
        """Give the cells of the block with this number."""
        block = self._blocks[number]
        if not isinstance(block, bytes):
            return block
        if not block:
            return [""] * self.block_sizes[number]
        return block.decode(errors="surrogatepass").split(_SEPARATOR)


def _pack(cells: Sequence[Cell]) -> bytes | tuple[Cell, ...]:
    """Join cells of text into bytes. Cells of a workbook or a frame that cannot be joined stay as they are."""
    try:
        text = _SEPARATOR.join(cells)  # type: ignore[arg-type]
    except TypeError:  # some are numbers
        return tuple(cells)
    if text.count(_SEPARATOR) >= len(cells):  # one holds the separator
        return tuple(cells)
    return text.encode(errors="surrogatepass")
