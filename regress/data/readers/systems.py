"""Tables whose rows name their own components or their own salt. A system is one set of components."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regress.data import components
from regress.data.readers import cells
from regress.data.readers.column_meanings import renamed_component
from regress.data.readers.grid import Cell, as_text
from regress.data.readers.header import Header
from regress.data.readers.headings import Heading
from regress.data.readers.layout import Table
from regress.errors import InputError, located


def split_systems(
    table: Table, meanings: Sequence[Heading | None], header: Header, mapping: Mapping[str, str], warnings: list[str]
) -> list[tuple[tuple[str, ...], Table]]:
    """Divide a table into one for each system that its rows name.

    Parameters
    ----------
    table : Table
        The cells.
    meanings : sequence of Heading or None
        What each column holds.
    header : Header
        The description of the whole table.
    mapping : mapping of str to str
        The user's --map, which may rename a component.
    warnings : list of str
        Gains a warning where the rows contradict the list of components.

    Returns
    -------
    list of (tuple of str, Table)
        The components of each system, with its rows. If the rows name none, that is the header's components with
        the whole table.

    Raises
    ------
    InputError
        If a row of numbers names an unknown component, none, or one twice.
    """
    naming_columns = []
    for position, heading in enumerate(meanings):
        if heading and heading.symbol == "fluid":
            naming_columns.append((str(heading.component), position))
    if not naming_columns:
        return [(header.components, table)]

    spellings, spelling_of_row = _spellings(table, [position for _, position in sorted(naming_columns)])
    systems: dict[tuple[str, ...], int] = {}
    system_of_spelling = np.full(len(spellings), -1, dtype=np.int32)
    for spelling in spellings:
        if spelling.has_numbers:
            with located(table.place(spelling.first_row)):
                names = _component_names(spelling.cells, header, mapping, warnings)
            system_of_spelling[spelling.number] = systems.setdefault(names, len(systems))
    if not systems:
        return [(header.components, table)]
    parts = table.split(system_of_spelling[spelling_of_row], len(systems))
    return list(zip(systems, parts, strict=True))


def canonical_salts(written: np.ndarray, declared: Sequence[str], place: Callable[[int], str]) -> np.ndarray:
    """Replace the name of each row's salt by the one that output uses.

    Parameters
    ----------
    written : ndarray of str, shape (n,)
        The column `salt`.
    declared : sequence of str
        Names to accept although no table of substances knows them.
    place : callable
        Names the row at a position, for a message.

    Returns
    -------
    ndarray of str, shape (n,)
        The canonical names.

    Raises
    ------
    InputError
        If a salt is unknown.
    """
    names: dict[str, str] = {}
    salts = np.empty(len(written), dtype=object)
    for index, text in enumerate(written):
        if text not in names:
            try:
                names[text] = components.canonical_name(text, declared)
            except InputError as error:
                raise InputError(f"{place(index)}, column 'salt': {error}") from None
        salts[index] = names[text]
    return salts


@dataclass
class _Spelling:
    """One way in which rows fill the columns that name components. Several may mean the same system."""

    number: int
    cells: tuple[Cell, ...]
    first_row: int
    has_numbers: bool = False  # whether any of its rows has; those of a remark have not


def _spellings(table: Table, positions: Sequence[int]) -> tuple[list[_Spelling], np.ndarray]:
    """List the different contents of the columns at these positions, and give the number of each row's."""
    spellings: dict[tuple[Cell, ...], _Spelling] = {}
    spelling_of_row = np.empty(len(table.lines), dtype=np.int32)
    columns = [table.columns[position].cells for position in positions]
    for index, written in enumerate(zip(*columns, strict=True)):
        if written not in spellings:
            spellings[written] = _Spelling(len(spellings), written, index)
        spelling = spellings[written]
        spelling_of_row[index] = spelling.number
        if not spelling.has_numbers:
            spelling.has_numbers = any(cells.is_number(cell) for cell in table.row(index))
    return list(spellings.values()), spelling_of_row


def _component_names(
    written: Sequence[Cell], header: Header, mapping: Mapping[str, str], warnings: list[str]
) -> tuple[str, ...]:
    """Identify the components that a row names.

    A name such as C12 may be a petroleum cut or an alkane. It is replaced by the one listed component that the row
    does not name, unless it is listed itself.
    """
    names = []
    for text in map(as_text, written):
        if text and not cells.is_missing(text):
            names.append(components.canonical_name(renamed_component(text, mapping), header.declared))
    if not names or len(set(names)) < len(names):
        raise InputError("the row must name each of its components once")
    for position, name in enumerate(names):
        if components.is_cut(name) and name not in header.components:
            unnamed = [listed for listed in header.components if listed not in names]
            if len(unnamed) != 1:
                raise InputError(
                    f"{name} may be a petroleum cut or an alkane; say which with --components,"
                    f' or --map "{name}=n{name}"'
                )
            names[position] = unnamed[0]
    if header.components and not set(names) <= set(header.components):
        warnings.append(f"the rows name {' + '.join(names)}, which overrides the list of components")
    return tuple(names)
