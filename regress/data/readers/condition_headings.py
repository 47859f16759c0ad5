"""Headings that state a condition, as in a table with one column for each temperature.

The condition may be the whole heading (`298.15 K`), a part of it (`x1 at 298.15 K`), or a bare number under a heading
that spans those columns (`T/K`). A spanning heading may instead name what the columns hold.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from regress.data import units
from regress.data.readers import cells
from regress.data.readers.grid import Row, as_text, filled_cells
from regress.data.readers.statements import read_statements
from regress.errors import InputError

_MAY_STATE_A_VALUE = re.compile(
    r"(?i)= ?[-−]?\d|(?<![\w^-])[\d.,]+ ?(?:[K°℃%]|deg|[kM]?Pa|bar|atm|psi|C\b|wt|mass|mol)"
)


@dataclass(frozen=True)
class ConditionHeadings:
    """A row of headings of which several are conditions.

    Attributes
    ----------
    index : int
        The position of that row.
    names : list of str
        The heading of each column, with any spanning heading worked in.
    used : tuple of int
        The positions of the rows above and below it that went into the names.
    """

    index: int
    names: list[str]
    used: tuple[int, ...]


def split_condition(heading: str) -> tuple[str, str]:
    """Take the condition out of a heading.

    Parameters
    ----------
    heading : str
        The heading, such as "p/kPa (298.15 K)".

    Returns
    -------
    name : str
        The rest of the heading, such as "p/kPa". It is "" if the heading is only a condition.
    condition : str
        The condition, such as "298.15 K", or "" if there is none.
    """
    if not _MAY_STATE_A_VALUE.search(heading):
        return heading, ""
    name, *tail = re.split(" at ", heading, maxsplit=1, flags=re.IGNORECASE)
    statements = read_statements(tail[0] if tail else heading)
    if not statements.conditions or any(math.isnan(each.value) for each in statements.conditions):
        return heading, ""
    name = f"{name} {statements.rest}" if tail else statements.rest
    name = re.sub(r"[(\[]\s*[)\]]|\s(?:at|@)(?=\s|$)", "", name).strip(" ,;_@")
    return name, ", ".join(each.words for each in statements.conditions)


def find_condition_headings(rows: dict[int, Row], is_heading: Callable[[str], bool]) -> ConditionHeadings | None:
    """Find a row of conditions that heads columns of numbers, to the right of one or more ordinary columns.

    Parameters
    ----------
    rows : dict of int to sequence of cells
        The rows near the top that are not empty, by their position.
    is_heading : callable
        Tells whether the text of a cell names a column that regress knows.

    Returns
    -------
    ConditionHeadings or None
        The headings, if the table has that form.

    Raises
    ------
    InputError
        If the headings are bare numbers, and nothing says of what.
    """
    indices = list(rows)
    for order, index in enumerate(indices[:-1]):
        if order > 1 and sum(map(is_heading, filled_cells(rows[indices[order - 2]]))) > 1:
            return None  # ordinary headings came first
        texts = [as_text(cell) for cell in rows[index]]
        labelled = [position for position, text in enumerate(texts) if _is_label(text)]
        if len(labelled) < 2 or len(filled_cells(texts[labelled[0] :])) > len(labelled):
            continue
        above = [as_text(cell) for cell in rows[indices[order - 1]]] if order else []
        leading = texts[: labelled[0]]
        used = []
        spanning = []
        if not any(leading):  # the ordinary headings are in the row above
            leading = (above + leading)[: labelled[0]]
            spanning = filled_cells(above[labelled[0] :])
            if len(spanning) > 1:  # those are ordinary headings too, and this is a measurement that lacks a value
                return None
            used = [indices[order - 1]] if above else []
        elif sum(map(is_heading, above)) > 1:
            return None
        elif len(filled_cells(above)) == 1 and is_heading(filled_cells(above)[0]):
            spanning = filled_cells(above)
            used = [indices[order - 1]]
        if leading and "\\" in leading[-1]:  # a corner cell, such as "P/bar \ T/K"
            leading[-1], _, of_columns = (part.strip() for part in leading[-1].partition("\\"))
            spanning.append(of_columns)

        following = indices[order + 1 :]
        below = filled_cells(rows[following[0]])
        if len(below) == 1 and is_heading(below[0]) and len(following) > 1:
            spanning.insert(0, below[0])
            used.append(following.pop(0))
        first_values = next((rows[each] for each in following[:2] if any(map(cells.is_number, rows[each]))), ())
        has_own_headings = sum(map(is_heading, below)) > 1 and not all(map(_is_unit, below))
        if not any(map(is_heading, leading)) or has_own_headings or len(set(spanning)) < len(spanning):
            return None
        if not any(map(cells.is_number, first_values[: labelled[0]])):
            return None
        names = [_spanned(text, spanning) if text else "" for text in texts[labelled[0] :]]
        if not spanning and any(map(cells.is_bare_number, names)) and not used:
            raise InputError(
                f"the headings {', '.join(filled_cells(names)[:2])} seem to be those of one column for each condition,"
                " but do not say which; write a unit after each, as in 298.15 K, or a heading such as T/K above"
            )
        if not all(split_condition(name)[1] for name in names if name):
            return None
        return ConditionHeadings(index, leading + names, tuple(used))
    return None


def _is_label(text: str) -> bool:
    """Tell whether a cell is a condition, or a number that may be the value of one."""
    if cells.is_number(text):
        return True
    name, condition = split_condition(text)
    return bool(condition) and not name


def _is_unit(text: str) -> bool:
    """Tell whether a cell that passes for a heading is only the unit of a temperature, a pressure or a fraction."""
    unit = text.strip("()[]")
    return bool(units.is_ratio(unit) or units.factor_to(unit, "K") or units.factor_to(unit, "Pa"))


def _spanned(label: str, spanning: list[str]) -> str:
    """Write a label together with the headings that span it, of which the last names a bare number."""
    quantities = list(spanning)
    if cells.is_bare_number(label) and quantities:
        label = f"{quantities.pop()} = {label}"
    elif quantities and read_statements(f"{quantities[-1]} {label}").is_only_conditions:  # "T" over "298.15 K"
        quantities.pop()
    return f"{quantities[0]} at {label}" if quantities else label
