"""Workbooks (xlsx, xls, ods) and pandas frames."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from regress.data.readers import cells
from regress.data.readers.grid import Cell, Grid
from regress.errors import InputError, suggestion

MAX_MEMORY = 2 * 10**9  # bytes; a sheet is held as a full rectangle, so one far cell can need much more
SECONDS, SECONDS_PER_MB = 10, 5  # a damaged workbook can send the reader round in a circle
# A sheet that is too large ends the reader in one of two ways: an allocation fails, or, from python-calamine 0.11 on,
# the library refuses a rectangle of over 1e8 cells before it tries. So many cells would exceed MAX_MEMORY as well.
_SIGNS_OF_TOO_MANY_CELLS = ("memory", "cell limit exceeded")


def read_workbook(content: bytes, sheet: str | int | None, reading: list[str]) -> Grid:
    sheets = _load(content)
    if sheet is None:
        names = [name for name, rows in sheets.items() if _has_table(rows)] or list(sheets)[:1]
        if len(names) != 1:
            raise InputError(f"{len(names)} sheets hold numbers ({', '.join(names)}); choose one with --sheet")
    else:
        names = [name for name in sheets if name.casefold() == str(sheet).casefold()]
        names += [name for number, name in enumerate(sheets, 1) if str(number) == str(sheet)]
        if not names:
            raise InputError(f"there is no sheet '{sheet}'{suggestion(str(sheet), sheets)}")
    reading.append(f"workbook, sheet '{names[0]}'")
    rows = [[_cell(value) for value in row] for row in sheets[names[0]]]
    return Grid(rows, range(1, len(rows) + 1), line_word="row")


def read_frame(frame: Any) -> Grid:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    labels = [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in frame.columns]
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows: list[list[Cell]] = [[_cell(value) for value in row] for row in values]
    if all(map(str.isdigit, labels)):  # pandas' own numbering, not headings
        return Grid(rows, range(1, len(rows) + 1), line_word="row")
    return Grid([labels, *rows], range(len(rows) + 1), line_word="row")


def _load(content: bytes) -> dict[str, list[list[Any]]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), str(MAX_MEMORY)]
    limit = SECONDS + SECONDS_PER_MB * len(content) // 10**6
    try:
        outcome = subprocess.run(command, input=content, capture_output=True, timeout=limit)
    except subprocess.TimeoutExpired:
        raise InputError(f"this workbook is damaged, or takes more than the limit of {limit} s to read") from None
    complaint = outcome.stderr.decode(errors="replace").strip()
    if any(sign in complaint.lower() for sign in _SIGNS_OF_TOO_MANY_CELLS):
        raise InputError(
            f"this workbook is damaged, or needs more than the limit of {MAX_MEMORY // 10**9} GB to read;"
            " look for a stray cell far from the table, since the empty cells between them take memory too"
        )
    sheets: dict[str, list[list[Any]]] = {} if outcome.returncode else json.loads(outcome.stdout)
    if not sheets:
        cause = complaint.rpartition("\n")[2][:200] or "it has no sheets"
        raise InputError(f"this workbook is damaged or protected by a password: {cause}")
    return sheets


def _has_table(rows: list[list[Any]]) -> bool:
    return any(sum(cells.is_number(_cell(value)) for value in row) >= 2 for row in rows)


def _cell(value: Any) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)
