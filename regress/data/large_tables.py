"""Helpers that keep the memory for a large table near to what its numbers need.

A file at the limit of size holds tens of millions of rows. An expression on whole columns makes several temporary
arrays of that length, and a Python object for each cell takes some ten times the space of the file. So the readers,
the checks and the database all work through a table one block of rows at a time.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

# Long enough to hide the cost of a call into NumPy or SQLite, and short enough for a block to take a few MB.
ROWS_PER_BLOCK = 50_000

# Up to this many cells, a table's text is held as Python strings, which then take at most about 200 MB.
_MOST_CELLS_AS_OBJECTS = 3_000_000

# A column with no more different texts than this holds each of them once, and 8 bytes for each row.
_MOST_SHARED_TEXTS = 1000


def row_blocks(n_rows: int) -> Iterator[slice]:
    """Divide the rows of a table into consecutive blocks.

    Parameters
    ----------
    n_rows : int
        The number of rows.

    Yields
    ------
    slice
        The positions of one block. A table without rows has one empty block.
    """
    for start in range(0, max(n_rows, 1), ROWS_PER_BLOCK):
        yield slice(start, min(start + ROWS_PER_BLOCK, n_rows))


def text_column(blocks: Iterable[Sequence[str]], n_rows: int, n_columns: int) -> np.ndarray:
    """Collect a column of text into an array.

    Parameters
    ----------
    blocks : iterable of sequences of str
        The cells of the column, in consecutive blocks.
    n_rows : int
        The number of cells in all the blocks.
    n_columns : int
        The number of columns in the whole table, which decides whether memory is short.

    Returns
    -------
    ndarray, shape (n_rows,)
        The text, as Python objects. In a very large table, a column of many different texts has NumPy's
        `StringDType` instead, which takes 16 bytes for a short cell in place of about 65.
    """
    is_large_table = n_rows * n_columns > _MOST_CELLS_AS_OBJECTS
    column = np.empty(n_rows, dtype=object)
    shared: dict[str, str] = {}
    start = 0
    for block in blocks:
        stop = start + len(block)
        if column.dtype == object:
            column[start:stop] = [shared.setdefault(text, text) for text in block]
            if is_large_table and len(shared) > _MOST_SHARED_TEXTS:
                compact = np.empty(n_rows, dtype=np.dtypes.StringDType())
                compact[:stop] = column[:stop]
                column = compact
        else:
            column[start:stop] = block
        start = stop
    return column
