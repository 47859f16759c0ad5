"""Where the table is in a grid: the lines above it, its headings, its row of units and its body."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from regress.data import units
from regress.data.readers import cells, headings
from regress.data.readers.grid import MAX_COLUMNS, Cell, Grid, as_text, filled
from regress.errors import InputError

_HEADER_LINE = re.compile(r"#\s*([A-Za-z_][\w\[\]+ -]{0,60}?)\s*:\s*(.*)")
_SEARCHED_ROWS = 500


@dataclass(frozen=True)
class Column:
    number: int  # from 1
    heading: str
    unit: str  # from a row of units
    cells: Sequence[Cell]

    @property
    def label(self) -> str:
        return f"column '{self.heading}'" if self.heading else f"column {self.number}"


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    lines: Sequence[int]
    line_word: str
    titles: list[str]
    heading_line: int | None

    def place(self, index: int, column: Column | None = None) -> str:
        return f"{self.line_word} {self.lines[index]}" + (f", {column.label}" if column else "")

    def row(self, index: int) -> list[Cell]:
        return [column.cells[index] for column in self.columns]

    def take(self, indices: Sequence[int]) -> "Table":
        columns = [replace(column, cells=[column.cells[index] for index in indices]) for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[index] for index in indices])


def header_lines(grid: Grid) -> list[tuple[str, str]]:
    """The `# key: value` lines, also after a spreadsheet has quoted them, split them or padded them."""
    comments = [comment.rstrip(",;\t ") for comment in grid.comments]
    comments += [", ".join(filled(row)) for row in grid.rows[:_SEARCHED_ROWS] if is_comment(row)]
    return [(match[1], match[2]) for comment in comments if (match := _HEADER_LINE.fullmatch(as_text(comment)))]


def is_comment(row: Sequence[Cell]) -> bool:
    return _HEADER_LINE.match(next(iter(filled(row)), "")) is not None


def find_table(grid: Grid, is_heading: Callable[[str], bool]) -> Table:
    if max(map(len, grid.rows), default=0) > MAX_COLUMNS:
        raise InputError(f"the table has more than the limit of {MAX_COLUMNS} columns")
    top = [(index, row) for index, row in enumerate(grid.rows[:_SEARCHED_ROWS]) if filled(row) and not is_comment(row)]
    head, start = _heading_and_body(top, is_heading)
    names = [] if head is None else _names(grid.rows[head], grid.rows[head - 1] if head else [], is_heading)
    unit_row: list[str] = []
    if head is not None:
        below = next(((index, row) for index, row in top if index > head), None)
        if below and _is_unit_row(below[1]):
            unit_row, start = [_bare_unit(as_text(cell)) for cell in below[1]], below[0] + 1
    end = len(grid.rows)
    while end > start and not filled(grid.rows[end - 1]):
        end -= 1
    body = zip_longest(*grid.rows[start:end], fillvalue="")
    blank = [""] * (end - start)
    columns = [
        Column(number, name or "", unit or "", column or blank)
        for number, (name, unit, column) in enumerate(zip_longest(names, unit_row, body), grid.first_column)
    ]
    titles = [" ".join(filled(row)) for index, row in top if index < (start if head is None else head)]
    titles += [comment for comment in grid.comments if ":" not in comment]
    return Table(columns, grid.lines[start:end], grid.line_word, titles, None if head is None else grid.lines[head])


def first_short_line(grid: Grid, table: Table, width: int) -> int | None:
    """A row of numbers that ends early may have lost a cell anywhere, and have the rest in the wrong columns."""
    for line, row in zip(grid.lines, grid.rows, strict=True):
        if 1 < len(row) < width and sum(map(cells.is_number, row)) > 1 and line in table.lines:
            return line
    return None


def _heading_and_body(
    top: list[tuple[int, Sequence[Cell]]], is_heading: Callable[[str], bool]
) -> tuple[int | None, int]:
    """The heading is the row with the most names of ours, among those before its first numbers."""
    best, best_score, first_data, above_data = None, 0.0, None, None
    for position, (index, row) in enumerate(top):
        numbers = sum(map(cells.is_number, row))
        if numbers >= 2 or numbers == len(filled(row)):
            if best_score > 1:
                break
            if first_data is None and numbers >= 2:
                first_data, above_data = index, top[position - 1] if position else None
            continue
        score = sum(0.6 if headings.lone_unit(text) else 1 for text in filled(row) if is_heading(text))
        if score > best_score and (first_data is None or score > 1) and not (numbers and score < 2):
            best, best_score = index, score
    unknown_names = above_data and len(filled(above_data[1])) > 1 and not any(map(cells.is_number, above_data[1]))
    if above_data and unknown_names and best_score <= 1 and not _is_unit_row(above_data[1]):
        best = above_data[0]
    if best is not None:
        return best, best + 1
    if first_data is None:
        raise InputError("found no table of numbers; if there is one, give its --delimiter or --range")
    return None, first_data


def _names(row: Sequence[Cell], above: Sequence[Cell], is_heading: Callable[[str], bool]) -> list[str]:
    """A heading that is merged over two rows stands in the upper one."""
    upper = [as_text(cell) for cell in above] if len(filled(above)) > 1 and not is_comment(above) else []
    known = [text if text and is_heading(text) else "" for text in upper[: len(row)]]
    return [as_text(own) or higher for own, higher in zip_longest(row, known, fillvalue="")]


def _bare_unit(text: str) -> str:
    return text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text.removeprefix("/").strip()


def _is_unit_row(row: Sequence[Cell]) -> bool:
    texts = [_bare_unit(text) for text in filled(row)]
    if any(cells.is_number(text) and text != "1" and not units.is_ratio(text) for text in texts):
        return False
    targets = ("K", "Pa", "mol/kg", "kg/m3", "mol/m3", "J/mol", "N/m")
    return any(
        (units.is_ratio(text) and text not in ("1", "-") and not cells.is_number(text))
        or any(units.factor_to(text, target) for target in targets)
        for text in texts
    )
