"""The rows of a table: which are measurements, and the values written once for a block of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regress.data import units
from regress.data.readers import cells, headings
from regress.data.readers.cells import Numbers
from regress.data.readers.grid import as_text, filled
from regress.data.readers.layout import Table
from regress.errors import InputError

_VALUE = r"(?P<value>-?\d+(?:[.,]\d+)?)"
_SYMBOL = r"(?<![\w(])(?P<symbol>T|P|temperature|pressure)"
_CONDITIONS = [
    re.compile(rf"{_SYMBOL} ?[=:] ?{_VALUE} ?(?P<unit>(?:° ?|deg )?[a-z]+)", re.IGNORECASE),
    re.compile(rf"{_SYMBOL} ?[/(\[] ?(?P<unit>°?[a-z]+)[)\]]? ?= ?{_VALUE}", re.IGNORECASE),
]
_SUMMARY = re.compile(r"(total|sum|mean|average|avg)\b", re.IGNORECASE)


@dataclass
class Body:
    kept: np.ndarray  # positions of the rows that are measurements
    numbers: dict[int, Numbers]  # by position of the column
    conditions: dict[str, np.ndarray]  # T or P in SI, for each row, from lines such as "T = 298.15 K"


def read_body(
    table: Table, numeric: Sequence[int], decimal: str | None, reading: list[str], warnings: list[str]
) -> Body:
    numbers = _read_columns(table, numeric, decimal, reading, warnings)
    has_number = np.any([~np.isnan(column.values) for column in numbers.values()], axis=0)
    suspect = {index for column in numbers.values() for index in column.unreadable}
    kept = has_number.copy()
    clean = np.setdiff1d(np.flatnonzero(has_number), list(suspect)) if suspect else np.flatnonzero(has_number)
    last = clean[-1] if len(clean) else len(kept)
    conditions: dict[str, np.ndarray] = {}
    for symbol, value in _conditions(" ".join(table.titles), "above the table").items():
        conditions[symbol] = np.full(len(kept), value)
    if len(clean) and _SUMMARY.match(next(iter(filled(table.row(last))), "")):
        suspect.add(last)
    for index in sorted(suspect.union(np.flatnonzero(~has_number).tolist())):
        kept[index] = False
        words = filled(table.row(index))
        line = " ".join(words)
        if not re.search(r"\w", line) or all(map(cells.is_missing, words)) or _repeats_heading(table, index):
            continue
        stated = _conditions(re.sub(r"(= ?-?\d+) (\d)", r"\1,\2", line), table.place(index))
        if stated and index < last and (not has_number[index] or "=" in words[0]):
            for symbol, value in stated.items():
                conditions.setdefault(symbol, np.full(len(kept), np.nan))[index:] = value
        elif sum(headings.parse(word, search=False) is not None for word in words) > 1 and index < last:
            raise InputError(f"{table.place(index)}: another table begins here; choose one with --range")
        elif _is_wordy(words[0]) and (not has_number[index] or (index >= last and _is_label(words[0], numbers, index))):
            footnote = index > last and not has_number[index]
            (reading if footnote else warnings).append(f"{table.place(index)} is not data, and is skipped: {line[:70]}")
        else:
            _refuse(table, numbers, index)
    if not kept.any():
        raise InputError("the table has no rows of numbers")
    return Body(np.flatnonzero(kept), numbers, conditions)


def fill_blocks(values: np.ndarray, written: Sequence[str]) -> np.ndarray | None:
    """The column with its blanks filled from above, or None unless it is plainly written in blocks."""
    starts = np.flatnonzero(~np.isnan(values))
    gaps = {written[index] for index in np.flatnonzero(np.isnan(values)).tolist()}
    if not len(starts) or starts[0] != 0 or not gaps <= {"", *cells.DITTO}:
        return None
    lengths = np.diff(starts, append=len(values))
    in_blocks = np.mean(lengths > 1) >= 2 / 3 and np.all(np.diff(values[starts]) != 0)
    return np.repeat(values[starts], lengths) if in_blocks or "" not in gaps else None


def _read_columns(
    table: Table, numeric: Sequence[int], decimal: str | None, reading: list[str], warnings: list[str]
) -> dict[int, Numbers]:
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is '.' or ',', not '{decimal}'")
    written = {position: table.columns[position].cells for position in numeric}
    quick = {position: cells.plain_numbers(column) for position, column in written.items()}
    mark = decimal or "."
    if decimal is None and any("," in str(cell) for at in numeric if quick[at] is None for cell in written[at]):
        mark = cells.decimal_mark(cell for column in written.values() for cell in column) or ""
    if mark == ",":
        reading.append("decimal commas")
    numbers = {}
    for position, values in quick.items():
        if values is not None and mark == ".":
            numbers[position] = Numbers(values, np.full(len(values), np.nan))
            continue
        numbers[position] = cells.read_numbers(written[position], mark or None)
        if (example := numbers[position].grouped) and decimal is None:
            label = table.columns[position].label
            warnings.append(f"{label}: '{example}' is read with a thousands separator; if that is wrong, see --decimal")
    return numbers


def _conditions(line: str, place: str) -> dict[str, float]:
    """T and P, where the text gives exactly one value of them."""
    found: dict[str, set[float]] = {}
    for form in _CONDITIONS:
        for match in form.finditer(units.plain(line)):
            symbol = match["symbol"][0].upper()
            if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match["value"]):
                raise InputError(f"{place}: '{match[0]}' may have a decimal comma or not; write it with a point")
            if units.factor_to(match["unit"], "K" if symbol == "T" else "Pa"):
                value = units.to_si(f"{match['value'].replace(',', '.')} {match['unit']}", symbol)
                found.setdefault(symbol, set()).add(value)
    return {symbol: values.pop() for symbol, values in found.items() if len(values) == 1}


def _repeats_heading(table: Table, index: int) -> bool:
    return all(
        as_text(column.cells[index]).strip("()[]") in (column.heading.strip("()[]"), column.unit)
        for column in table.columns
    )


def _is_wordy(text: str) -> bool:
    is_error_cell = re.fullmatch(r"#[A-Z/0]+[!?]|[-+]?inf(inity)?", text, re.IGNORECASE)
    return not (is_error_cell or cells.is_number(text)) and re.search(r"[^\W\d_]{2}|^[*†‡#a-z]", text) is not None


def _is_label(text: str, numbers: Mapping[int, Numbers], index: int) -> bool:
    """Whether a last line with numbers is a total or a footnote, and not a mistyped row that begins with its salt."""
    misplaced = any(column.unreadable.get(index, "").startswith(f"'{text[:60]}'") for column in numbers.values())
    return misplaced or _SUMMARY.match(text) is not None


def _refuse(table: Table, numbers: Mapping[int, Numbers], index: int) -> None:
    for position, column in numbers.items():
        if index in column.unreadable:
            raise InputError(f"{table.place(index, table.columns[position])}: {column.unreadable[index]}")
