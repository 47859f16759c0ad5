"""Warnings about text around a table that is not read, and that may change what its numbers mean.

It stands in a title, a footnote, a header line with a key of the user's own, or a column that is not recognised.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from regress.data import components, units
from regress.data.pint_units import IDENTITY, linear_conversion
from regress.data.readers import headings, qualifiers
from regress.data.readers.grid import as_text
from regress.data.readers.heading import Heading
from regress.data.readers.statements import LONGEST_LINE
from regress.data.readers.written_table import Column, Table

_ADVICE = "if it applies, say what the columns hold with --map or --unit"
_OF_SOME_ROWS = "of some rows, and they are read as all the others; import them apart, or exclude them"
_KEYS_OF_MEANING = re.compile(r"units?|basis|pressures?|compositions?|p|x|y", re.IGNORECASE)

_CALCULATED = re.compile(rf"\b(?:{qualifiers.CALCULATED})\b", re.IGNORECASE)
_NOT_ALL_CALCULATED = re.compile(
    r"(?<!not )\b(?:experimental|measured)\b|uncertaint|deviation|from the mass", re.IGNORECASE
)

_NAME = r"(?P<name>[\w-]+(?: (?:di)?(?:oxide|sulfide|sulphide))?)"
_NUMBERINGS = (
    re.compile(rf"{_NAME} ?\((?P<number>[1-9])\)"),
    re.compile(rf"(?:^|[,;:#] ?|[Cc]omponent )(?P<number>[1-9]) ?[=:] ?{_NAME}"),
    re.compile(rf"\b[xywz](?P<number>[1-9])\b[a-z ,=:]* fraction of {_NAME}"),
)

# Cells that say something of their row: a unit, a vapour, or that it is no measurement.
_UNIT_CELL = re.compile(r"K|°[CF]|[kM]?Pa|m?bar|bar[ag]|psi[ag]?|atm|mmHg|(?:mol|wt) ?%|ppm")
_UNIT_IN_WORDS = re.compile(
    rf"\b(?i:pressures?|temperatures?|[PT])\b(?: [a-z]+){{0,2}} in (?P<unit>{_UNIT_CELL.pattern})(?!\w)"
)
_MARK_OF_DEW_POINT = re.compile(r".*\d ?[(=]? ?(?:p_?d(?:ew)?|d\.?p\.?|dew(?:[ -]?point)?)\)?", re.IGNORECASE)
_VAPOR_CELL = re.compile(r"v|vap\.?|vapou?r|gas|dew(?:[ -]?point)?|dp", re.IGNORECASE)
_DOUBTFUL_CELL = re.compile(rf"{qualifiers.CALCULATED}|outlier|rejected|invalid|bad|suspect", re.IGNORECASE)
_HEADING_OF_VALIDITY = re.compile(r"(?:valid|ok|used?|included?|accepted|gültig|valide)\??", re.IGNORECASE)
_NO = re.compile(r"no?|false|nein|falsch|non|faux", re.IGNORECASE)


def about_lines(
    table: Table,
    texts: Mapping[int, str],
    attributes: Mapping[str, str],
    read: Sequence[Heading],
    earlier: Sequence[str],
) -> Iterator[str]:
    """Warn of words in the lines of text, and in the header, that contradict how the columns are read.

    Parameters
    ----------
    table : Table
        The table.
    texts : mapping of int to str
        Its titles, comments, sub-headings and footnotes, by line.
    attributes : mapping of str to str
        Its header lines, by key.
    read : sequence of Heading
        What its columns of numbers are taken to hold.
    earlier : sequence of str
        The warnings so far. If one quotes the line above the headings, that line is not warned of again.

    Yields
    ------
    str
        The warnings.
    """
    placed = [(table.place_of_line(line), text) for line, text in sorted(texts.items())]
    placed += [(f"header line {key}", text) for key, text in attributes.items() if _KEYS_OF_MEANING.fullmatch(key)]
    has_calculated_column = any(headings.is_not_measured(column.heading) for column in table.columns)
    above_headings = table.place_of_line((table.heading_line or 0) - 1)
    for place, written in placed:
        text = units.normalise_text(written[:LONGEST_LINE])
        if place == above_headings and any("' above it;" in warning for warning in earlier):
            continue
        if words := qualifiers.contradiction(text, read) or _other_unit(text, read):
            yield f"{place}: the table is read without the '{words}' in it; {_ADVICE}"
        elif (found := _CALCULATED.search(text)) and not (has_calculated_column or _NOT_ALL_CALCULATED.search(text)):
            yield f"{place} says '{found[0]}', and every value is read as measured; leave out any that is not"


def about_numbering(table: Table, texts: Mapping[int, str], names: Sequence[str]) -> Iterator[str]:
    """Warn of a line such as "1 = ethane" if that component has another number among `names`."""
    for line, written in sorted(texts.items()):
        text = units.normalise_text(written[:LONGEST_LINE])
        for found in (each for form in _NUMBERINGS for each in form.finditer(text)):
            component = components.find_common(found["name"])
            if component and component.name in names and names.index(component.name) + 1 != int(found["number"]):
                yield (
                    f"{table.place_of_line(line)} numbers the components otherwise, and is not used;"
                    f" component 1 is {names[0]}"
                )
                break


def about_marks(column: Column, read: Sequence[Heading]) -> Iterator[str]:
    """Warn if a number is marked as a dew point, in a table whose compositions are read as those of a liquid."""
    for index in column.cells.find(_MARK_OF_DEW_POINT)[:1] if qualifiers.lacks_vapor(read) else ():
        yield f"{column.label} says '{as_text(column.cells[index])}' {_OF_SOME_ROWS}"


def about_column(column: Column, read: Sequence[Heading], *, is_note: bool) -> Iterator[str]:
    """Warn if a column of text gives rows another unit or phase. Unless it is of notes, also if it doubts them."""
    patterns = [] if is_note else [_DOUBTFUL_CELL]
    if qualifiers.lacks_vapor(read):
        patterns.append(_VAPOR_CELL)
    if _HEADING_OF_VALIDITY.fullmatch(column.heading):
        patterns.append(_NO)
    telling = re.compile("|".join([_UNIT_CELL.pattern, *(f"(?i:{each.pattern})" for each in patterns)]))
    for text in dict.fromkeys(as_text(column.cells[index]) for index in column.cells.find(telling)):
        if not (_UNIT_CELL.fullmatch(text) and any(_is_in_unit(heading, text) for heading in read)):
            yield f"{column.label} says '{text}' {_OF_SOME_ROWS}"
            return


def _other_unit(text: str, read: Sequence[Heading]) -> str | None:
    """Find a unit in words such as "pressures in kPa", if the columns of that quantity are read in another."""
    for found in _UNIT_IN_WORDS.finditer(text):
        of_quantity = [heading for heading in read if heading.symbol.upper() == found[0][0].upper() and heading.unit]
        if of_quantity and not any(_is_in_unit(heading, found["unit"]) for heading in of_quantity):
            return found["unit"]
    return None


def _is_in_unit(heading: Heading, unit: str) -> bool:
    """Tell whether a column is read in this unit, in whatever spelling."""
    own = heading.unit or ""
    return own.replace(" ", "") == unit.replace(" ", "") or (bool(own) and linear_conversion(unit, own) == IDENTITY)
