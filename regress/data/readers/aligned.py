"""Tables whose columns are separated by spaces, where a blank cell shows only by its position."""

import re
from collections.abc import Sequence

from regress.data.readers import cells
from regress.errors import InputError

_CHUNK = r"""(?:"[^"]+"|\([^()]*\)|\[[^\[\]]*\]|\S)+"""
_WORD = re.compile(rf"{_CHUNK}(?:\s+(?:±|\+/-)\s*\S+|(?<=±)\s+\S+)?")
# A single space does not end a heading before its unit or after its power of ten.
_CONTINUES = re.compile(r"[(\[/]|in$")
_UNFINISHED = re.compile(r".*[/,]|10(\^-?\d+|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|in")

Span = tuple[int, int]


def words(line: str) -> list[str]:
    return _WORD.findall(line)


def split_lines(lines: Sequence[str]) -> list[list[str]]:
    lines = [line.expandtabs() for line in lines]
    spans = [_spans(line) for line in lines]
    data = {index for index, line in enumerate(lines) if is_data(line)}
    width = max((len(spans[index]) for index in data), default=0)
    columns = _occupied([span for index in data for span in spans[index]])
    is_aligned = len(columns) >= width
    counts = {sum(map(_is_value, _cut(lines[index], spans[index]))) for index in data}
    rows = []
    for index, line in enumerate(lines):
        if index not in data:
            rows.append(_split_heading(line, columns if is_aligned else [], width))
        elif is_aligned and len(counts) > 1:
            rows.append(_place(line, spans[index], columns))
        elif len(counts) == 1 or len(spans[index]) == width:
            rows.append(_cut(line, spans[index]))
        elif sum(map(_is_value, _cut(line, spans[index]))) < max(counts):
            raise InputError(
                f"line {index + 1}: a cell is missing, and the columns are not aligned to show which; write - in it"
            )
        else:
            rows.append(_cut(line, spans[index]))
    return rows


def _is_value(word: str) -> bool:
    return cells.is_number(word) or cells.is_missing(word) or word in cells.DITTO


def is_data(line: str) -> bool:
    row = _cut(line, _spans(line))
    numbers = sum(map(cells.is_number, row))
    return "=" not in line and numbers > 0 and sum(map(_is_value, row)) > len(row) / 2


def _cut(line: str, spans: Sequence[Span]) -> list[str]:
    return [line[start:end].strip('"') or '"' for start, end in spans]


def _spans(line: str) -> list[Span]:
    """Where the cells are. Words one space apart are one remark."""
    spans: list[Span] = []
    after_text = False
    for word in _WORD.finditer(line):
        is_text = not _is_value(word[0])
        if is_text and after_text and word.start() == spans[-1][1] + 1:
            spans[-1] = (spans[-1][0], word.end())
        else:
            spans.append(word.span())
        after_text = is_text
    return spans


def _occupied(spans: list[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(set(spans)):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _place(line: str, spans: Sequence[Span], columns: list[Span]) -> list[str]:
    """Each column takes the text that overlaps it most. Text over no column heads an empty one, and is dropped."""
    row = []
    for left, right in columns:
        overlap, span = max(((min(end, right) - max(start, left), (start, end)) for start, end in spans))
        row.append(_cut(line, [span])[0] if overlap > 0 else "")
    return row


def _split_heading(line: str, columns: list[Span], width: int) -> list[str]:
    joined: list[Span] = []
    for word in _WORD.finditer(line):
        previous = line[slice(*joined[-1])] if joined and word.start() == joined[-1][1] + 1 else ""
        if previous and previous[0] not in "([" and (_CONTINUES.match(word[0]) or _UNFINISHED.fullmatch(previous)):
            joined[-1] = (joined[-1][0], word.end())
        else:
            joined.append(word.span())
    phrases = [phrase.span() for phrase in re.finditer(r"\S+(?: \S+)*", line)]
    if "=" not in line:
        for spans in (phrases, joined):
            if len(spans) == width and not any(map(cells.is_number, _cut(line, spans))):
                return _cut(line, spans)
        if columns and len(phrases) > 1:
            return _place(line, phrases, columns)
    return [line.strip()]
