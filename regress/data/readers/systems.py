"""The systems of a table, which its titles, sub-headings or rows may name. A system is one set of components."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from regress.data import components
from regress.data.readers import cells
from regress.data.readers.column_meanings import renamed_component
from regress.data.readers.data_rows import DataRows
from regress.data.readers.grid import Cell, as_text
from regress.data.readers.header import Header
from regress.data.readers.heading import Heading
from regress.data.readers.named_systems import NamedSystem
from regress.data.readers.table_text import TextLine
from regress.data.readers.written_table import Table
from regress.errors import InputError, located

_IMPORT_APART = "import each part with its --range or --sheet, its --components and its --name"


def split_systems(
    table: Table,
    rows: DataRows,
    meanings: Sequence[Heading | None],
    text: Sequence[TextLine],
    header: Header,
    mapping: Mapping[str, str],
    warnings: list[str],
) -> list[tuple[tuple[str, ...], Table, DataRows]]:
    """Divide a table into one for each system that its rows or its lines of text name.

    Parameters
    ----------
    table : Table
        The cells.
    rows : DataRows
        The measurements among them.
    meanings : sequence of Heading or None
        What each column holds.
    text : sequence of TextLine
        The titles and the sub-headings.
    header : Header
        The description of the whole table.
    mapping : mapping of str to str
        The user's --map, which may rename a component.
    warnings : list of str
        Gains a warning where the file contradicts the list of components.

    Returns
    -------
    list of (tuple of str, Table, DataRows)
        The components of each system, with its rows. If the file names none, that is the header's components with
        the whole table.

    Raises
    ------
    InputError
        If a measurement or a sub-heading names an unknown component, too few, or one twice.
    """
    naming_columns = []
    for position, heading in enumerate(meanings):
        if heading and heading.symbol == "fluid":
            naming_columns.append((str(heading.component), position))
    systems: dict[tuple[str, ...], int] = {}
    if naming_columns:
        spellings, spelling_of_row = _spellings(table, rows, [position for _, position in sorted(naming_columns)])
        system_of_spelling = []
        for written, first_row in spellings:
            with located(table.place(first_row)):
                names = _component_names(written, header, mapping, warnings)
            system_of_spelling.append(systems.setdefault(names, len(systems)))
        system_of_row = np.array(system_of_spelling, dtype=np.int32)[spelling_of_row]
    else:
        has_composition = any(heading and heading.symbol in ("x", "y", "z", "w", "m") for heading in meanings)
        named = _systems_in_text(text, header.components, table.is_one_of_several, has_composition, warnings)
        if len(named) == 1:
            return [(next(iter(named.values())), table, rows)]
        numbers = np.array([systems.setdefault(names, len(systems)) for names in named.values()], dtype=np.int32)
        system_of_row = numbers[np.searchsorted(list(named), rows.lines(table), side="right") - 1]
    if len(systems) == 1:
        return [(next(iter(systems)), table, rows)]

    part_of_row = np.full(len(table.lines), -1, dtype=np.int32)
    part_of_row[rows.is_measurement] = system_of_row
    order = np.argsort(system_of_row, kind="stable")
    positions_of_parts = np.split(order, np.cumsum(np.bincount(system_of_row))[:-1])
    parts = []
    for names, part, positions in zip(systems, table.split(part_of_row, len(systems)), positions_of_parts, strict=True):
        part_numbers = {position: column.select(positions) for position, column in rows.numbers.items()}
        parts.append((names, part, DataRows(np.ones(len(positions), dtype=bool), part_numbers)))
    return parts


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


def _systems_in_text(
    text: Sequence[TextLine],
    listed: tuple[str, ...],
    is_one_of_several: bool,
    has_composition: bool,
    warnings: list[str],
) -> dict[int, tuple[str, ...]]:
    """Give the components from each line of the file on, where titles and sub-headings change them."""
    named: dict[int, tuple[TextLine, NamedSystem]] = {}
    for line in text:
        if line.system is not None:
            _, above = named.get(line.next_row, (line, None))
            named[line.next_row] = (line, _combined(above, line.system))
    systems = {-1: listed}
    has_sub_headings = any(not line.is_at_top for line, _ in named.values())
    named_above: tuple[str, ...] = ()
    for first_row, (line, system) in named.items():
        current = list(systems.values())[-1]
        if has_sub_headings or is_one_of_several:
            with located(line.place):
                names = _components_of_block(system, current, named_above, has_composition)
            named_above = system.names
            if listed and names != listed:
                warnings.append(f"{line.place} names {' + '.join(names)}, which overrides the list of components")
        else:
            names = _components_of_title(line, system, listed, warnings)
        systems[-1 if line.is_at_top else first_row] = names
    return systems


def _combined(above: NamedSystem | None, below: NamedSystem) -> NamedSystem:
    """Join what two lines without rows between them name, as when each numbers one component."""
    if above is None or not above.numbers:
        return below
    if not below.numbers:
        return above if set(below.names) <= set(above.names) else below
    by_number = dict(zip(above.numbers + below.numbers, above.names + below.names, strict=True))
    numbers = tuple(sorted(by_number))
    names = tuple(by_number[number] for number in numbers)
    return NamedSystem(names, numbers, tuple(name for name in above.unknown + below.unknown if name in names))


def _is_numbered_in_full(system: NamedSystem) -> bool:
    """Tell whether a line numbers two or more components, from 1 and without a gap."""
    return len(system.numbers) > 1 and system.numbers == tuple(range(1, len(system.numbers) + 1))


def _components_of_title(
    line: TextLine, system: NamedSystem, listed: tuple[str, ...], warnings: list[str]
) -> tuple[str, ...]:
    """Hold the only system that a file names against the listed one. Only the file can say which is component 1."""
    is_complete = _is_numbered_in_full(system) and not system.unknown and len(set(system.names)) == len(system.names)
    if not listed:
        return system.names if is_complete else listed
    numbered = {name: number for name, number in zip(system.names, system.numbers, strict=False) if name in listed}
    if any(listed.index(name) + 1 != number for name, number in numbered.items()):
        if len(set(numbered.values())) < len(numbered) or not set(numbered.values()) <= set(range(1, len(listed) + 1)):
            warnings.append(f"{line.place} numbers the components otherwise, and is not used: {line.quotation}")
            return listed
        names = [name for name in listed if name not in numbered]
        for name, number in sorted(numbered.items(), key=lambda item: item[1]):
            names.insert(number - 1, name)
        warnings.append(f"{line.place} numbers the components in another order, which stands: {'; '.join(names)}")
        return tuple(names)
    if others := [name for name in system.names if name not in listed and name not in system.unknown]:
        warnings.append(f"{line.place} names {' + '.join(others)}, which is not among the components: {line.quotation}")
    return listed


def _components_of_block(
    system: NamedSystem, current: tuple[str, ...], above: tuple[str, ...], has_composition: bool
) -> tuple[str, ...]:
    """Give the components of the rows below a sub-heading. `current` are those above it, where `above` were named."""
    if system.unknown:
        raise InputError(f"unknown component '{system.unknown[0]}'; give it with --new-components, or {_IMPORT_APART}")
    names = list(system.names)
    if system.numbers and not _is_numbered_in_full(system):  # it replaces some of the components
        if not set(system.numbers) <= set(range(1, len(current) + 1)):
            raise InputError(f"it does not name all the components; list them with --components, or {_IMPORT_APART}")
        replaced = dict(zip(system.numbers, names, strict=True))
        names = [replaced.get(number, name) for number, name in enumerate(current, 1)]
    elif len(names) == 1 and (has_composition or len(current) > 1):
        takes_its_place = len(above) == 1 and above != system.names  # as one solvent follows another
        if takes_its_place == (names[0] in current):
            raise InputError(f"it is unclear which component {names[0]} replaces; {_IMPORT_APART}")
        names = [names[0] if takes_its_place and name == above[0] else name for name in current]
    elif set(names) < set(current) and not system.numbers:  # it names only the solvent, for example
        names = list(current)
    elif not system.numbers and len(names) == len(current):  # the components that stay keep their numbers
        new_names = iter(name for name in names if name not in current)
        names = [name if name in names else next(new_names, name) for name in current]
    if len(set(names)) < len(names):
        raise InputError("it must name each of its components once")
    return tuple(names)


def _spellings(
    table: Table, rows: DataRows, positions: Sequence[int]
) -> tuple[list[tuple[tuple[Cell, ...], int]], np.ndarray]:
    """List the different contents of these columns with their first rows, and give each measurement's number."""
    numbers: dict[tuple[Cell, ...], int] = {}
    spelling_of_row: list[int] = []
    for blocks in zip(
        *(table.columns[position].cells.blocks(rows.is_measurement) for position in positions), strict=True
    ):
        spelling_of_row += [numbers.setdefault(written, len(numbers)) for written in zip(*blocks, strict=True)]
    spelling_numbers = np.array(spelling_of_row, dtype=np.int32)
    first_rows = np.flatnonzero(rows.is_measurement)[np.unique(spelling_numbers, return_index=True)[1]]
    return list(zip(numbers, first_rows.tolist(), strict=True)), spelling_numbers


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
