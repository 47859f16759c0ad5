"""A rectangle of cells, whatever form of file it came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from regress.errors import InputError

Cell = str | float  # a float is a spreadsheet's own number, which has no decimal mark to doubt
MAX_COLUMNS = 1000
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\0-\x08\x0e-\x1b\x7f\ufeff\u200b]")


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Sequence[Cell]]
    lines: Sequence[int]  # where each row is in the file, from 1
    comments: list[str] = field(default_factory=list)  # the lines that begin with #
    line_word: str = "line"
    first_column: int = 1

    def cropped(self, area: str) -> "Grid":
        """`area` is written as in a spreadsheet: B3:F20, or 3:20 for whole lines."""
        match = re.fullmatch(r"([A-Z]{0,3})(\d{0,9}):([A-Z]{0,3})(\d{0,9})", area.upper().replace("$", "").strip())
        if match is None:
            raise InputError(f"--range '{area}' should be like B3:F20, or 3:20 for whole lines")
        left, right = column_number(match[1]) or 1, column_number(match[3]) or None
        top, bottom = int(match[2] or 0), int(match[4] or 10**9)
        kept = [index for index, line in enumerate(self.lines) if top <= line <= bottom]
        rows = [self.rows[index][left - 1 : right] for index in kept]
        return replace(self, rows=rows, lines=[self.lines[index] for index in kept], first_column=left)


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def as_text(cell: Cell) -> str:
    """On one line, without invisible characters."""
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(_INVISIBLE.sub("", cell).split())


def filled(row: Sequence[Cell]) -> list[str]:
    return [text for text in map(as_text, row) if text]
