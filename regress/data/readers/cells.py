"""Numbers as people write them: 1,23 and 1.23(2), 1.23 ± 0.02, 1.2×10⁻³, or a dash for not measured."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from regress.data.readers.grid import Cell, as_text
from regress.data.units import plain

_NOT_MEASURED = {"-", "--", "---", ".", "...", "nan", "na", "n/a", "n.a.", "#n/a", "nd", "n.d.", "null", "none", "\\n"}
DITTO = {'"', "''", "〃", "”", "ditto"}
_DIGITS = r"(?:\d{1,3}(?:[ '’,.]\d{3})+(?:[.,]\d+)?|\d+[.,]?\d*|[.,]\d+)"
_EXPONENT = r"(?:[eEdD]|\s?[x×·*]\s?10\^)"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)(?P<digits>{_DIGITS})(?:\s?\((?P<last>\d{{1,6}})\))?(?:{_EXPONENT}(?P<power>[-+]?\d{{1,3}}))?"
    rf"(?:\s?(?:±|\+/?-)\s?(?P<error>{_DIGITS})(?:{_EXPONENT}(?P<error_power>[-+]?\d{{1,3}}))?(?P<percent>\s?%)?)?"
    r"(?:\s?[*†‡]+|\^?[a-d]|\s?(?P<unit>%|°[CF]|K|[kM]?Pa|bar[ag]?|psi[ag]?|atm|mmHg))?",
    re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def match(cell: Cell) -> re.Match[str] | None:
    return _NUMBER.fullmatch(plain(as_text(cell)).removeprefix("'")) if len(str(cell)) < 200 else None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or match(cell) is not None


def is_missing(cell: Cell) -> bool:
    return plain(as_text(cell)).lower() in _NOT_MEASURED


@dataclass
class Numbers:
    """A column of cells, read. The dictionaries are keyed by position."""

    values: np.ndarray
    errors: np.ndarray
    unreadable: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)  # written inside the cells
    grouped: str | None = None  # a cell in which a point or comma was taken to separate thousands


def plain_numbers(cells: Sequence[Cell]) -> np.ndarray | None:
    """The quick way, for a column that holds only blanks and what `float` reads."""
    try:
        values = np.array([cell or math.nan if cell != 0 else 0.0 for cell in cells] if "" in cells else cells, float)
    except ValueError:
        return None
    return None if np.isinf(values).any() or "_" in "".join(map(str, cells)) else values


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark that these cells prove, or None: 1,234 alone proves nothing, and a table may mix both."""
    written = [found["digits"] for cell in set(cells) if isinstance(cell, str) and (found := match(cell))]
    if not any("," in digits for digits in written):
        return "."
    marks = {_own_mark(digits) for digits in written} - {None}
    return marks.pop() if len(marks) == 1 else None


def read_numbers(cells: Sequence[Cell], mark: str | None) -> Numbers:
    numbers = Numbers(np.full(len(cells), np.nan), np.full(len(cells), np.nan))
    for index, cell in enumerate(cells):
        if isinstance(cell, float):
            numbers.values[index] = cell
        elif found := match(cell):
            try:
                numbers.values[index], numbers.errors[index] = _value_and_error(found, mark)
            except ValueError as doubt:
                numbers.unreadable[index] = f"'{as_text(cell)}' {doubt}"
            if found["unit"]:
                numbers.units[index] = found["unit"]
            if mark and _own_mark(found["digits"]) is None and set(found["digits"]) & {".", ","} - {mark}:
                numbers.grouped = as_text(cell)
        elif (text := as_text(cell)) and not is_missing(cell) and text not in DITTO:
            numbers.unreadable[index] = f"'{text[:60]}' is not a number"
    return numbers


def _own_mark(digits: str) -> str | None:
    """The decimal mark, if this number shows it beyond doubt."""
    marks = [character for character in digits if character in ".,"]
    if not marks or (len(set(marks)) == 1 and _GROUPED[marks[0]].fullmatch(digits)):
        return None if len(marks) < 2 else {".": ",", ",": "."}[marks[0]]
    return marks[-1]


def _with_point(digits: str, mark: str | None) -> str:
    mark = _own_mark(digits) or mark
    if mark is None and set(digits) & {".", ","}:
        raise ValueError("may have a decimal mark or a thousands separator; say which mark is decimal with --decimal")
    if digits.count(mark or ".") > 1:
        raise ValueError("is not a number")
    return "".join("." if each == mark else each for each in digits if each.isdigit() or each == mark)


def _value_and_error(found: re.Match[str], mark: str | None) -> tuple[float, float]:
    digits, power = _with_point(found["digits"], mark), int(found["power"] or 0)
    value = float(f"{found['sign']}{digits}e{power}")
    if found["last"]:
        return value, float(f"{found['last']}e{power - len(digits.partition('.')[2])}")
    if not found["error"]:
        return value, math.nan
    error = float(f"{_with_point(found['error'], _own_mark(found['digits']) or mark)}e{found['error_power'] or 0}")
    return value, error * abs(value) / 100 if found["percent"] else error
