"""Workbooks (xlsx, xls, ods) and pandas frames, as grids of cells.

python-calamine reads a workbook, in the separate process of `workbook_process.py` and within limits of time and memory.
"""

import json
import subprocess
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING

from regress.data.readers import cells, grid
from regress.data.readers.grid import Cell, Grid, RowBlock
from regress.errors import InputError, suggestion

if TYPE_CHECKING:
    from pandas import DataFrame

# A sheet is held as a full rectangle, so one far cell can need much more memory than this [bytes].
MAX_MEMORY = 2 * 10**9

# A damaged workbook can send the reader round in a circle. These are the limits that docs/reference/tables.md states.
SECONDS_ALLOWED = 10
SECONDS_ALLOWED_PER_MB = 5

# A sheet that is too large ends the reader in one of two ways: an allocation fails, or, from python-calamine 0.11 on,
# the library refuses a rectangle of over 1e8 cells before it tries. So many cells would exceed MAX_MEMORY as well.
_SIGNS_OF_TOO_MANY_CELLS = ("memory", "cell limit exceeded")
_LONGEST_QUOTED_ERROR = 200  # characters


def read_workbook(stream: IO[bytes], sheet: str | int | None, reading: list[str]) -> list[Grid]:
    """Read the sheets of a workbook.

    Parameters
    ----------
    stream : binary file
        The workbook.
    sheet : str or int or None
        The name of the sheet in any case, or its number from 1. None means every sheet that holds numbers.
    reading : list of str
        Gains the names of the sheets that are not read.

    Returns
    -------
    list of Grid
        The cells of each sheet.

    Raises
    ------
    InputError
        If the workbook is damaged or exceeds a limit, or if it has no such sheet.
    """
    sheets = _load_sheets(stream)
    if sheet is None:
        names = [name for name, json_lines in sheets.items() if _has_table(json_lines)] or list(sheets)[:1]
    else:
        names = [_named_sheet(sheets, str(sheet))]
    reading += [f"sheet '{name}' is not read" for name in sheets if name not in names and sheets[name]]
    grids = []
    for name in names:
        blocks = partial(_sheet_blocks, sheets[name])
        grids.append(
            Grid(blocks, line_word="row", close=sheets[name].clear, sheet=name, is_one_of_several=len(names) > 1)
        )
    return grids


def read_frame(frame: "DataFrame") -> Grid:
    """Read a pandas frame as if it were a sheet.

    Parameters
    ----------
    frame : DataFrame
        The table. Its column labels are its headings, and an index that has a name is a column too.

    Returns
    -------
    Grid
        The cells, with the headings in row 0 and the frame's rows counted from 1.
    """
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    labels = []
    for label in frame.columns:
        levels = label if isinstance(label, tuple) else (label,)
        labels.append(" ".join(map(str, levels)))
    rows_per_block = 1 + grid.CELLS_PER_BLOCK // (len(labels) + 1)

    def blocks() -> Iterator[RowBlock]:
        """Yield the headings, and then the rows."""
        if not all(label.isdigit() for label in labels):  # pandas' own numbering is no heading
            yield RowBlock([labels], [0])
        for start in range(0, len(frame), rows_per_block):
            part = frame.iloc[start : start + rows_per_block]
            values = part.astype(object).where(part.notna(), "").to_numpy().tolist()
            yield _as_block(values, first_line=start + 1)

    return Grid(blocks, line_word="row")


def _load_sheets(stream: IO[bytes]) -> dict[str, list[bytes]]:
    """Run the reader's process, and give the lines of JSON that hold the rows of each sheet."""
    stream.seek(0)
    content = stream.read()
    script = Path(__file__).with_name("workbook_process.py")
    command = [sys.executable, "-P", str(script), str(MAX_MEMORY), str(grid.CELLS_PER_BLOCK)]
    seconds = SECONDS_ALLOWED + SECONDS_ALLOWED_PER_MB * len(content) // 10**6
    try:
        outcome = subprocess.run(command, input=content, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise InputError(f"this workbook is damaged, or takes more than the limit of {seconds} s to read") from None
    complaint = outcome.stderr.decode(errors="replace").strip()
    if any(sign in complaint.lower() for sign in _SIGNS_OF_TOO_MANY_CELLS):
        raise InputError(
            f"this workbook is damaged, or needs more than the limit of {MAX_MEMORY // 10**9} GB to read;"
            " look for a stray cell far from the table, since the empty cells between them take memory too"
        )
    if outcome.returncode != 0 or not outcome.stdout:
        last_line = complaint.rpartition("\n")[2]
        cause = last_line[:_LONGEST_QUOTED_ERROR] or "it has no sheets"
        raise InputError(f"this workbook is damaged or protected by a password: {cause}")

    sheets: dict[str, list[bytes]] = {}
    json_lines: list[bytes] = []
    for line in outcome.stdout.splitlines():
        if line.startswith(b'"'):
            json_lines = []
            sheets[json.loads(line)] = json_lines
        else:
            json_lines.append(line)
    return sheets


def _named_sheet(sheets: dict[str, list[bytes]], wanted: str) -> str:
    """Find a sheet by its name, or failing that by its number."""
    for name in sheets:
        if name.casefold() == wanted.casefold():
            return name
    for number, name in enumerate(sheets, 1):
        if str(number) == wanted:
            return name
    raise InputError(f"there is no sheet '{wanted}'{suggestion(wanted, sheets)}")


def _has_table(json_lines: list[bytes]) -> bool:
    """Tell whether a sheet has a row with two or more numbers."""
    for block in _sheet_blocks(json_lines):
        for row in block.rows:
            if sum(cells.is_number(cell) for cell in row) >= 2:
                return True
    return False


def _sheet_blocks(json_lines: list[bytes]) -> Iterator[RowBlock]:
    """Decode the rows of a sheet, one block at a time."""
    first_line = 1
    for json_line in json_lines:
        block = _as_block(json.loads(json_line), first_line)
        first_line += len(block.rows)
        yield block


def _as_block(values: Iterable[Iterable[object]], first_line: int) -> RowBlock:
    """Turn rows of any values into rows of cells."""
    rows = []
    for row in values:
        rows.append([_as_cell(value) for value in row])
    return RowBlock(rows, range(first_line, first_line + len(rows)))


def _as_cell(value: object) -> Cell:
    """Keep a number as a float, and write anything else as text. True and False are not numbers."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)
