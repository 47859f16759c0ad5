"""Workbooks (xlsx, xls, ods) and pandas frames."""

import io
import re
import zipfile
from typing import Any

from regress.data.readers import cells
from regress.data.readers.grid import Cell, Grid, column_number
from regress.errors import InputError, suggestion

MAX_CELLS = 20_000_000  # in the rectangle from A1 to the last cell, all of which the reader holds in memory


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
    from python_calamine import CalamineWorkbook

    try:
        _refuse_huge_area(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise InputError(f"this workbook is damaged or protected by a password: {error}") from None


def _refuse_huge_area(content: bytes) -> None:
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                places = re.findall(rb'<c [^<>]*?\br="([A-Z]{1,9})(\d{1,12})"[^<>]*(?<!/)>', archive.read(name))
                width = max((column_number(letters.decode()) for letters in {place[0] for place in places}), default=0)
                if width * max((int(place[1]) for place in places), default=0) > MAX_CELLS:
                    raise InputError(f"a sheet spans more than the limit of {MAX_CELLS:,} cells")


def _has_table(rows: list[list[Any]]) -> bool:
    return any(sum(cells.is_number(_cell(value)) for value in row) >= 2 for row in rows)


def _cell(value: Any) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)
