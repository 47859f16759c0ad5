"""Tables whose columns are separated by spaces, where a blank cell shows only by its position.

If every line of data has equally many values, its cells are taken in order. If not, the columns are the stretches of
character positions that the lines of data occupy, and each cell goes to the column that it lies over. Text copied
from a PDF has no such positions. In it, a line may lack only its first value, if that is a T or P written once for a
block. Digits that are grouped by spaces are joined where that leaves as many cells as there are headings.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, pairwise

from regress.data.readers import cells, headings
from regress.data.readers.statements import read_statements
from regress.errors import InputError

Span = tuple[int, int]  # the position in a line of a cell's first character, and that after its last

# A word has no spaces except inside quotation marks or brackets, or around the ± before its uncertainty.
_UNBROKEN = r"""(?:"[^"]+"|\([^()]*\)|\[[^\[\]]*\]|\S)+"""
_WORD = re.compile(rf"{_UNBROKEN}(?:\s+(?:±|\+/-)\s*\S+|(?<=±)\s+\S+)?")
_PHRASE = re.compile(r"\S+(?: \S+)*")  # words that are one space apart

# A single space does not end a heading before its unit or after its power of ten.
_CONTINUES_A_HEADING = re.compile(r"[(\[/]|in$")
_GROUP_OF_DECIMALS = re.compile(r"([.,](?:\d{3}\0)*\d{3})[ \xa0\u2009\u202f](?=\d{1,3}(?![\d.,]))")
_GROUP_OF_THOUSANDS = re.compile(r"((?<![\d.,])\d{1,3})[ \xa0\u2009\u202f](?=\d{3}(?!\d))")
_JOINER = "\0"  # it stands for the space between groups of digits, since no text file holds it
_SAMPLE_LINES = 300
_UNFINISHED_HEADING = re.compile(r".*[/,]|10([2-9]|\^-?\d+|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|in")

# The lines of a long table differ in their digits, but have few patterns. This many patterns are remembered.
_REMEMBERED_PATTERNS = 1024
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)


class LineSplitter:
    """The columns of a table that is separated by spaces, which split its lines into cells.

    Parameters
    ----------
    lines : iterable of str
        All the lines of the table. It is gone through more than once.
    """

    def __init__(self, lines: Iterable[str]) -> None:
        sample = [line.expandtabs() for line in islice(lines, _SAMPLE_LINES)]
        self._has_grouped_digits = _has_grouped_digits(sample)
        occupied: set[Span] = set()
        self._value_counts: set[int] = set()  # the numbers of values that lines of data have
        self._width = 0  # the most cells in a line of data
        for line in lines:
            layout = _line_layout(self._prepared(line))
            if layout.is_data and len(layout.spans) > 1:
                occupied.update(layout.spans)
                self._value_counts.add(layout.n_values)
                self._width = max(self._width, len(layout.spans))
        self._columns = _merge_overlapping(occupied)
        self._is_aligned = len(self._columns) >= self._width
        has_two_lengths = self._value_counts == {self._width, self._width - 1}
        self._omits_first_cell = (
            has_two_lengths and _begins_with_T_or_P(sample, self._width) and self._short_lines_lack_first_value(lines)
        )

    def split(self, line: str, line_number: int) -> list[str]:
        """Split one line into cells.

        Parameters
        ----------
        line : str
            A line of the table.
        line_number : int
            Its number in the file, for a message.

        Returns
        -------
        list of str
            Its cells. A line that is neither data nor headings is one cell.

        Raises
        ------
        InputError
            If the line lacks a value, and the table is not aligned well enough to show which.
        """
        prepared = self._prepared(line)
        layout = _line_layout(prepared)
        if not layout.is_data:
            return _split_headings(line.expandtabs(), self._columns if self._is_aligned else [], self._width)
        line = prepared
        if len(layout.spans) == 1:  # a sub-heading, unless it lies over a later column
            is_indented = self._is_aligned and self._columns and layout.spans[0][0] > self._columns[0][1]
            return _assign_to_columns(line, layout.spans, self._columns) if is_indented else [line.strip()]
        if self._omits_first_cell:
            return [""] * (self._width - len(layout.spans)) + _cells_at(line, layout.spans)
        if len(self._value_counts) > 1:
            if self._is_aligned:
                return _assign_to_columns(line, layout.spans, self._columns)
            if len(layout.spans) != self._width and layout.n_values < max(self._value_counts):
                raise InputError(
                    f"line {line_number}: a cell is missing, and the columns are not aligned to show which;"
                    " write - in it"
                )
        return _cells_at(line, layout.spans)

    def _prepared(self, line: str) -> str:
        """Replace the tabs of a line by spaces, and join its groups of digits if the table has such."""
        line = line.expandtabs()
        return _with_joined_digits(line) if self._has_grouped_digits else line

    def _short_lines_lack_first_value(self, lines: Iterable[str]) -> bool:
        """Tell whether every short line resembles the line above it best if the gap is put first."""
        above: list[float] = []
        for line in map(self._prepared, lines):
            layout = _line_layout(line)
            if not layout.is_data or len(layout.spans) == 1:
                continue
            values = [cells.value_of(cell)[0] for cell in _cells_at(line, layout.spans)]
            if len(values) < self._width:
                if not above or (self._is_aligned and layout.spans[0][0] >= self._columns[1][0]):
                    return False
                distances = [_distance(values, above[:gap] + above[gap + 1 :]) for gap in range(self._width)]
                if distances[0] >= min(distances[1:]):
                    return False
                values = [above[0], *values]
            above = values
        return True


def words(line: str) -> list[str]:
    """Split a line at its spaces, keeping together what is quoted or bracketed, and a value with its ± uncertainty.

    Parameters
    ----------
    line : str
        The line.

    Returns
    -------
    list of str
        Its words.
    """
    return _WORD.findall(line)


def is_data(line: str) -> bool:
    """Tell whether a line is a row of measurements.

    Parameters
    ----------
    line : str
        The line.

    Returns
    -------
    bool
        True if it has a number and no "=", and over half of its cells are numbers or stand for one.
    """
    return _line_layout(line).is_data


@dataclass(frozen=True)
class _LineLayout:
    """Where the cells of a line are, how many of them are values, and whether it is a row of measurements."""

    spans: Sequence[Span]
    n_values: int
    is_data: bool


def _line_layout(line: str) -> _LineLayout:
    """Analyse a line. Which digits it has does not matter, unless they may be the 10 of a power of ten."""
    if line.isascii() and "^" not in line:
        line = line.translate(_DIGITS_TO_ZERO)
    return _layout_of_pattern(line)


@lru_cache(maxsize=_REMEMBERED_PATTERNS)
def _layout_of_pattern(line: str) -> _LineLayout:
    """Analyse a line, and remember the result."""
    spans = _cell_spans(line)
    row = _cells_at(line, spans)
    n_values = sum(_is_value(cell) for cell in row)
    has_number = any(cells.is_number(cell) and not _is_unit(following) for cell, following in pairwise([*row, ""]))
    return _LineLayout(spans, n_values, is_data="=" not in line and has_number and n_values > len(row) / 2)


def _with_joined_digits(line: str) -> str:
    """Join the groups of digits in a line. Thousands are joined only where the columns are further apart than they."""
    if "  " in line.strip() or not line.isascii():
        line = _GROUP_OF_THOUSANDS.sub(rf"\1{_JOINER}", line)
    while (joined := _GROUP_OF_DECIMALS.sub(rf"\1{_JOINER}", line)) != line:
        line = joined
    return line


def _has_grouped_digits(sample: Sequence[str]) -> bool:
    """Tell whether the lines of data have more cells than there are headings, until their digits are joined."""
    data = [line for line in sample if is_data(line)]
    width = max((len(_line_layout(line).spans) for line in data), default=0)
    joined_width = max((len(_line_layout(_with_joined_digits(line)).spans) for line in data), default=0)
    if joined_width == width or _headings_in(sample, width):
        return False
    is_transposed = all("  " in line.strip() and _symbol(line.strip().split("  ")[0]) for line in data)
    return is_transposed or bool(_headings_in(sample, joined_width))


def _headings_in(sample: Sequence[str], width: int) -> list[str]:
    """Find the headings of so many columns above the first line of data. The list is empty if there are none."""
    for line in sample:
        if is_data(line):
            break
        row = _split_headings(line, [], width)
        if len(row) == width and any(_symbol(text) for text in row):
            return row
    return []


def _symbol(text: str) -> str | None:
    """Give the quantity that a heading names, if any."""
    try:
        heading = headings.parse(text, search=False)
    except InputError:
        return None
    return heading.symbol if heading else None


def _begins_with_T_or_P(sample: Sequence[str], width: int) -> bool:
    """Tell whether the first heading is that of a temperature or a pressure."""
    return any(_symbol(text) in ("T", "P") for text in _headings_in(sample, width)[:1])


def _distance(first: Sequence[float], second: Sequence[float]) -> float:
    """Add up the relative differences of two rows of numbers, each of which counts from 0 to 1."""
    differences = [abs(a - b) / (abs(a) + abs(b)) for a, b in zip(first, second, strict=True) if a != b]
    return sum(difference for difference in differences if not math.isnan(difference))


def _is_unit(word: str) -> bool:
    """Tell whether a word is the unit of a temperature or a pressure, which makes the number before it a condition."""
    return headings.quantity_of_lone_unit(word) is not None


def _is_value(word: str) -> bool:
    """Tell whether a word is a number, or stands in the place of one."""
    return cells.is_number(word) or cells.is_missing(word) or word in cells.DITTO_MARKS


def _cells_at(line: str, spans: Sequence[Span]) -> list[str]:
    """Cut cells out of a line, without their quotation marks. One that is nothing else is a ditto mark."""
    return [line[start:end].strip('"').replace(_JOINER, " ") or '"' for start, end in spans]


def _cell_spans(line: str) -> list[Span]:
    """Find where the cells are. Words of text that are one space apart are one remark."""
    spans: list[Span] = []
    follows_text = False
    for word in _WORD.finditer(line):
        is_text = not _is_value(word[0].replace(_JOINER, " "))
        if is_text and follows_text and word.start() == spans[-1][1] + 1:
            spans[-1] = (spans[-1][0], word.end())
        else:
            spans.append(word.span())
        follows_text = is_text
    return spans


def _merge_overlapping(spans: set[Span]) -> list[Span]:
    """Join the spans that overlap or touch, and order them from left to right."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _assign_to_columns(line: str, spans: Sequence[Span], columns: list[Span]) -> list[str]:
    """Give each column the text that overlaps it most. Text over no column is dropped."""
    row = []
    for left, right in columns:
        overlaps = [(min(end, right) - max(start, left), (start, end)) for start, end in spans]
        overlap, span = max(overlaps)
        row.append(_cells_at(line, [span])[0] if overlap > 0 else "")
    return row


def _split_headings(line: str, columns: list[Span], width: int) -> list[str]:
    """Split a line that is not data, if it can be one of headings for `width` columns. Otherwise it is one cell."""
    phrases = [phrase.span() for phrase in _PHRASE.finditer(line)]
    if not phrases:
        return [""]
    if "=" in line:
        row = _cells_at(line, phrases)
        return row if len(row) == width and "=" not in row[0] and row[0] != "T" else [line.strip()]
    for spans in (phrases, _heading_spans(line)):
        row = _cells_at(line, spans)
        if len(row) == width and not cells.is_number(row[0]) and not any(map(cells.is_bare_number, row)):
            return row
    if columns and len(phrases) > 1 and not read_statements(line).is_only_conditions:
        row = _assign_to_columns(line, phrases, columns)
        dropped = set(_cells_at(line, phrases)) - set(row)
        is_repeated = len(set(row) - {""}) < len([cell for cell in row if cell]) and not any(map(_symbol, row))
        if not is_repeated and all(_symbol(text) or not re.search(r"\b\d", text) for text in dropped):
            return row
    return [line.strip()]


def _heading_spans(line: str) -> list[Span]:
    """Find the headings in a line where they may be only one space apart, as in `T / K 10^3 x1`."""
    spans: list[Span] = []
    for word in _WORD.finditer(line):
        if spans and word.start() == spans[-1][1] + 1:
            start, end = spans[-1]
            previous = line[start:end]
            is_unit_of_value = cells.is_number(previous) and _is_unit(word[0])
            is_unfinished = _UNFINISHED_HEADING.fullmatch(previous) or is_unit_of_value
            is_continued = _CONTINUES_A_HEADING.match(word[0]) or is_unfinished
            if is_continued and previous[0] not in "([":
                spans[-1] = (start, word.end())
                continue
        spans.append(word.span())
    return spans
