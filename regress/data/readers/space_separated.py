"""Tables whose columns are separated by spaces, where a blank cell shows only by its position.

If every line of data has equally many values, its cells are taken in order. If not, the columns are the stretches of
character positions that the lines of data occupy, and each cell goes to the column that it lies over.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from regress.data.readers import cells
from regress.errors import InputError

Span = tuple[int, int]  # the position in a line of a cell's first character, and that after its last

# A word has no spaces except inside quotation marks or brackets, or around the ± before its uncertainty.
_UNBROKEN = r"""(?:"[^"]+"|\([^()]*\)|\[[^\[\]]*\]|\S)+"""
_WORD = re.compile(rf"{_UNBROKEN}(?:\s+(?:±|\+/-)\s*\S+|(?<=±)\s+\S+)?")
_PHRASE = re.compile(r"\S+(?: \S+)*")  # words that are one space apart

# A single space does not end a heading before its unit or after its power of ten.
_CONTINUES_A_HEADING = re.compile(r"[(\[/]|in$")
_UNFINISHED_HEADING = re.compile(r".*[/,]|10(\^-?\d+|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|in")

# The lines of a long table differ in their digits, but have few patterns. This many patterns are remembered.
_REMEMBERED_PATTERNS = 1024
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)


class LineSplitter:
    """The columns of a table that is separated by spaces, which split its lines into cells.

    Parameters
    ----------
    lines : iterable of str
        All the lines of the table.
    """

    def __init__(self, lines: Iterable[str]) -> None:
        occupied: set[Span] = set()
        self._value_counts: set[int] = set()  # the numbers of values that lines of data have
        self._width = 0  # the most cells in a line of data
        for line in lines:
            layout = _line_layout(line.expandtabs())
            if layout.is_data:
                occupied.update(layout.spans)
                self._value_counts.add(layout.n_values)
                self._width = max(self._width, len(layout.spans))
        self._columns = _merge_overlapping(occupied)
        self._is_aligned = len(self._columns) >= self._width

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
        line = line.expandtabs()
        layout = _line_layout(line)
        if not layout.is_data:
            return _split_headings(line, self._columns if self._is_aligned else [], self._width)
        if len(self._value_counts) > 1:
            if self._is_aligned:
                return _assign_to_columns(line, layout.spans, self._columns)
            if len(layout.spans) != self._width and layout.n_values < max(self._value_counts):
                raise InputError(
                    f"line {line_number}: a cell is missing, and the columns are not aligned to show which;"
                    " write - in it"
                )
        return _cells_at(line, layout.spans)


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
    has_number = any(cells.is_number(cell) for cell in row)
    return _LineLayout(spans, n_values, is_data="=" not in line and has_number and n_values > len(row) / 2)


def _is_value(word: str) -> bool:
    """Tell whether a word is a number, or stands in the place of one."""
    return cells.is_number(word) or cells.is_missing(word) or word in cells.DITTO_MARKS


def _cells_at(line: str, spans: Sequence[Span]) -> list[str]:
    """Cut cells out of a line, without their quotation marks. One that is nothing else is a ditto mark."""
    return [line[start:end].strip('"') or '"' for start, end in spans]


def _cell_spans(line: str) -> list[Span]:
    """Find where the cells are. Words of text that are one space apart are one remark."""
    spans: list[Span] = []
    follows_text = False
    for word in _WORD.finditer(line):
        is_text = not _is_value(word[0])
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
    """Give each column the text that overlaps it most. Text over no column heads an empty one, and is dropped."""
    row = []
    for left, right in columns:
        overlaps = [(min(end, right) - max(start, left), (start, end)) for start, end in spans]
        overlap, span = max(overlaps)
        row.append(_cells_at(line, [span])[0] if overlap > 0 else "")
    return row


def _split_headings(line: str, columns: list[Span], width: int) -> list[str]:
    """Split a line that is not data, if it can be one of headings for `width` columns. Otherwise it is one cell."""
    if "=" in line:
        return [line.strip()]
    phrases = [phrase.span() for phrase in _PHRASE.finditer(line)]
    for spans in (phrases, _heading_spans(line)):
        headings = _cells_at(line, spans)
        if len(headings) == width and not any(cells.is_number(heading) for heading in headings):
            return headings
    if columns and len(phrases) > 1:
        return _assign_to_columns(line, phrases, columns)
    return [line.strip()]


def _heading_spans(line: str) -> list[Span]:
    """Find the headings in a line where they may be only one space apart, as in `T / K 10^3 x1`."""
    spans: list[Span] = []
    for word in _WORD.finditer(line):
        if spans and word.start() == spans[-1][1] + 1:
            start, end = spans[-1]
            previous = line[start:end]
            is_continued = _CONTINUES_A_HEADING.match(word[0]) or _UNFINISHED_HEADING.fullmatch(previous)
            if is_continued and previous[0] not in "([":
                spans[-1] = (start, word.end())
                continue
        spans.append(word.span())
    return spans
