"""Which quantity, component and unit each column has, from its heading and the user's --map and --unit."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from regress.data import columns, components, units
from regress.data.components import ACID_GASES
from regress.data.readers import headings, unread_words
from regress.data.readers.condition_headings import split_condition
from regress.data.readers.grid import column_number, filled_cells
from regress.data.readers.heading import PER_CENT_OF_VALUE, Heading
from regress.data.readers.options import Options
from regress.data.readers.statements import CONDITIONS, read_statements
from regress.data.readers.two_phases import of_two_phases
from regress.data.readers.written_table import Column, Table
from regress.errors import InputError, located, suggestion

_SIMULATORS_NAME = re.compile(r"[A-Z0-9][A-Z0-9:-]{2,7}")  # of a component, such as ETHAN-01
_NO_UNIT = ("", "-", "–", "—")  # as a row of units writes it


def read_headings(table: Table, options: Options, declared: Sequence[str], warnings: list[str]) -> list[Heading | None]:
    """Work out what each column of a table holds.

    Parameters
    ----------
    table : Table
        The columns, with their headings and their row of units.
    options : Options
        What the user says. Its `map` and `unit` override the table.
    declared : sequence of str
        Names of components to accept although no table of substances knows them.
    warnings : list of str
        Gains a warning for each entry of `map` or `unit` that has no effect, and for words that are not read.

    Returns
    -------
    list of Heading or None
        One for each column, with None where it is not understood.

    Raises
    ------
    InputError
        If a heading is ambiguous, or an option names no column or no quantity.
    """
    mapped = _mapped_columns(table, options.map, warnings)
    meanings: list[Heading | None] = []
    for position, column in enumerate(table.columns):
        heading: Heading | None
        with located(column.label):
            if position in mapped:
                heading = _mapped_heading(column, mapped[position], declared)
            else:
                heading = _own_heading(column, declared)
        if heading is None and column.heading in ("±", "+/-"):
            heading = _uncertainty_of_previous(column, meanings[-1] if meanings else None)
        meanings.append(heading)

    meanings = _with_conditions_in_headings(table, meanings, mapped)
    for position, heading in of_two_phases(table, meanings).items():
        if position not in mapped:
            meanings[position] = heading
    if any(heading and heading.symbol == "rho" for heading in meanings):  # beside a density, z is Z in lower case
        meanings = [
            None if heading == Heading("z") and position not in mapped else heading
            for position, heading in enumerate(meanings)
        ]
    _warn_of_unused_renamings(table, meanings, options.map, warnings)
    given_units: dict[int, str] = {}
    for key, unit in options.unit.items():
        for position, heading in _columns_for_unit(table, meanings, key, declared).items():
            if given_units.get(position, unit) != unit:
                warnings.append(f"--unit names {table.columns[position].label} more than once; only {unit} is used")
            given_units[position] = unit
            meanings[position] = headings.with_unit(heading, unit)
    read = [heading for heading in meanings if heading and not heading.is_text]
    for position, (column, heading) in enumerate(zip(table.columns, meanings, strict=True)):
        if heading is None or heading.is_text or position in given_units:
            continue
        if position not in mapped:
            warnings += unread_words.about_lines_beside_heading(table, position, headings.with_basis_of_unit(heading))
            warnings += unread_words.about_own_heading(column, heading, read)
            continue
        has_given_unit = not _is_without_unit(mapped[position], declared)
        if not has_given_unit:
            heading = _with_power_of_column(heading, column, declared)
            meanings[position] = heading
        warnings += unread_words.about_mapped_heading(column, heading, has_given_unit=has_given_unit)
    return [None if heading is None else headings.with_basis_of_unit(heading) for heading in meanings]


def column_name(heading: Heading, components: Sequence[str], first_number: int, warnings: list[str], label: str) -> str:
    """Give the canonical name of a column, such as "x[methane]" for `x1`.

    Parameters
    ----------
    heading : Heading
        What its heading says.
    components : sequence of str
        The components of the system, in the file's order.
    first_number : int
        The number that the file gives to its first component, 0 or 1.
    warnings : list of str
        Gains a warning if the component has to be assumed.
    label : str
        The words by which that warning names the column.

    Returns
    -------
    str
        The name.

    Raises
    ------
    InputError
        If the component is in doubt, or is not one of `components`.
    """
    symbol = heading.symbol
    component = heading.component
    if isinstance(component, int):
        position = component - first_number
        if not 0 <= position < len(components):
            raise InputError(
                f'the file does not say which component is {component}; list them in order with --components "a; b"'
            )
        component = components[position]
    elif component is None and symbol in columns.QUANTITIES and columns.QUANTITIES[symbol].component == "always":
        component = _implied_component(symbol, components, warnings, label)
    is_species = symbol in columns.QUANTITIES and columns.QUANTITIES[symbol].of_species
    if component is not None and component not in components and not is_species:
        raise InputError(f"{component} is not among the components ({'; '.join(components)}); see --components")
    return columns.join(symbol, component)


def is_same_text(first: object, second: object) -> bool:
    """Compare two headings or names, whatever their case, spaces and typography.

    Parameters
    ----------
    first, second : object
        The texts. A key of the user's --map may also be a number.

    Returns
    -------
    bool
        True if they are the same.
    """
    return _simplified(first) == _simplified(second)


def renamed_component(name: str, mapping: Mapping[str, str]) -> str:
    """Apply the user's --map to a component that a row names.

    Parameters
    ----------
    name : str
        The name in the row.
    mapping : mapping of str to str
        The user's --map.

    Returns
    -------
    str
        The name that the user gives it, or else `name`.
    """
    for key, value in mapping.items():
        if is_same_text(key, name):
            return str(value)
    return name


def _simplified(text: object) -> str:
    """Reduce a text to what matters when it is compared."""
    return units.normalise_text(str(text)).casefold().replace(" ", "")


def _implied_component(symbol: str, components: Sequence[str], warnings: list[str], label: str) -> str:
    """Find the component of a heading that names none: the only solute, the only acid gas, or the first of two."""
    if symbol == "m":
        candidates = [name for name in components if name != "water"]
    elif symbol in ("loading", "henry", "henry_c"):
        candidates = [name for name in components if name in ACID_GASES]
    elif len(components) == 2:
        warnings.append(f"{label} names no component, and is read as {symbol} of the first one listed, {components[0]}")
        candidates = [components[0]]
    else:
        candidates = []
    if len(candidates) != 1:
        raise InputError(
            f'the file does not say which component {symbol} is of; say so with --map "{symbol}={symbol}[NAME]"'
        )
    return candidates[0]


def _own_heading(column: Column, declared: Sequence[str]) -> Heading | None:
    """Read a column's heading together with its entry in the row of units."""
    if column.unit and not columns.find_symbol(column.heading, has_component=False):
        # A PVT report says in its row of units what a volume is a share of.
        volume = headings.parse_volume(f"{column.heading} {column.unit}")
        if volume:
            return volume
    heading = headings.parse(split_condition(column.heading)[0], declared)
    if heading is None:
        return None
    heading = _with_unit_from_row(heading, column, declared, is_mapped=False)
    is_compressibility_factor = column.heading == "Z" and heading == Heading("z")
    is_coefficient_of_variation = heading.symbol == "cv" and (column.heading == "CV" or heading.unit == "%")
    has_no_dimension = units.is_ratio(heading.unit or "")
    return None if is_compressibility_factor or (is_coefficient_of_variation and has_no_dimension) else heading


def _mapped_heading(column: Column, text: str, declared: Sequence[str]) -> Heading:
    """Read what the user says that a column holds. If that has no unit, the file's unit is kept."""
    heading = headings.parse(text, declared)
    if heading is None:
        raise InputError(f"--map: '{text}' is no quantity{suggestion(text, [*columns.QUANTITIES, 'ignore'])}")
    if heading.unit is None:
        heading = replace(heading, unit=headings.unit_in(split_condition(column.heading)[0], heading))
    return _with_unit_from_row(heading, column, declared, is_mapped=True)


def _is_without_unit(text: str, declared: Sequence[str]) -> bool:
    """Tell whether what the user says that a column holds has neither a unit nor a power of ten."""
    heading = headings.parse(text, declared)
    return heading is not None and heading.unit is None and not heading.power


def _with_power_of_column(heading: Heading, column: Column, declared: Sequence[str]) -> Heading:
    """Give a mapped column the power of ten that its own heading has, as `10^3 x` does."""
    has_own_scale = heading.unit and units.is_ratio(heading.unit)  # as when % stands below 100 w
    if has_own_scale or not re.search("1[0e]", units.normalise_text(column.heading)):
        return heading
    with suppress(InputError):  # --map is how an ambiguous heading is settled
        own = headings.parse(split_condition(column.heading)[0], declared)
        if own is not None and own.unit != PER_CENT_OF_VALUE:
            return replace(heading, power=own.power)
    return heading


def _with_unit_from_row(heading: Heading, column: Column, declared: Sequence[str], *, is_mapped: bool) -> Heading:
    """Give a heading without a unit the one in the row of units. A simulator names the component in that row."""
    is_of_a_component = heading.symbol in ("x", "y", "z", "w", "wy", "m") and column.unit not in _NO_UNIT
    if is_of_a_component and not headings.is_unit_of(heading, column.unit):
        if is_mapped and heading.component is not None and _SIMULATORS_NAME.fullmatch(column.unit):
            return heading
        try:
            component = components.canonical_name(column.unit, declared)
        except InputError:
            if _SIMULATORS_NAME.fullmatch(column.unit):
                advice = f'say which it is with --map "{column.number}={heading.symbol}[NAME]"'
                raise InputError(f"'{column.unit}' is no known component; {advice}") from None
        else:
            return heading if is_mapped and heading.component is not None else replace(heading, component=component)
    if heading.unit is None and column.unit not in _NO_UNIT:
        return replace(heading, unit=column.unit)
    if heading.unit == PER_CENT_OF_VALUE and column.unit == "%":
        return headings.with_unit(heading, column.unit)
    return heading


def _uncertainty_of_previous(column: Column, previous: Heading | None) -> Heading:
    """Read a column headed ± as the uncertainty of the one before it."""
    if previous is None or previous.is_text:
        raise InputError(f'{column.label} follows no quantity; --map it, as in "{column.number}=u_P" or to "ignore"')
    if column.unit not in (*_NO_UNIT, previous.unit):
        return replace(previous, is_uncertainty=True, unit=column.unit, power=0)
    return replace(previous, is_uncertainty=True)


def _with_conditions_in_headings(
    table: Table, meanings: Sequence[Heading | None], mapped: Mapping[int, str]
) -> list[Heading | None]:
    """Settle the columns whose headings state a condition. What --map says of one of a kind holds for them all."""
    settled = list(meanings)
    with_own_column = set()
    for column, heading in zip(table.columns, meanings, strict=True):
        if heading is not None and not column.condition:
            with_own_column.add((heading.symbol, heading.component))
    unnamed = []
    for position, column in enumerate(table.columns):
        if not column.condition:
            continue
        stated = {
            (each.heading.symbol, each.heading.component) for each in read_statements(column.condition).conditions
        }
        if stated & with_own_column:  # it was measured at another state than the rest of its row
            settled[position] = meanings[position] if position in mapped else None
        elif not split_condition(column.heading)[0]:
            unnamed.append(position)
    given = [heading for position in unnamed if (heading := meanings[position]) and not heading.is_text]
    missing = [position for position in unnamed if position not in mapped]
    if len(missing) > 1 and not given:
        column = table.columns[missing[0]]
        quantity = columns.QUANTITIES[read_statements(column.condition).conditions[0].heading.symbol].meaning
        raise InputError(
            f"the table has one column for each {quantity}, and does not say what they hold; say it of the first,"
            f' as in --map "{column.number}=x1" or --map "{column.number}=rho [kg/m3]"'
        )
    for position in missing:
        settled[position] = given[0] if given else None
    return settled


def _find_column(table: Table, key: object) -> int | None:
    """Find the position of a column by its exact heading, else by a like one, else by its number or letters."""
    text = str(key).strip()
    for position, column in enumerate(table.columns):
        if column.heading == text:
            return position
    for position, column in enumerate(table.columns):
        if column.heading and is_same_text(column.heading, text):
            return position
    if text.isascii() and text.isalpha() and text.isupper():
        text = str(column_number(text))
    for position, column in enumerate(table.columns):
        if str(column.number) == text:
            return position
    return None


def _mapped_columns(table: Table, mapping: Mapping[str, str], warnings: list[str]) -> dict[int, str]:
    """Give what --map says of columns, by their position. A key may instead rename a component that the rows name."""
    mapped: dict[int, str] = {}
    for key, value in mapping.items():
        position = _find_column(table, key)
        if position is not None:
            if mapped.get(position, value) != value:
                warnings.append(f"--map names {table.columns[position].label} more than once; only {value} is used")
            mapped[position] = str(value)
        elif not _is_in_a_cell(table.columns, key):
            raise InputError(f"--map: there is no column '{key}'{suggestion(str(key), _column_keys(table))}")
    return mapped


def _warn_of_unused_renamings(
    table: Table, meanings: Sequence[Heading | None], mapping: Mapping[str, str], warnings: list[str]
) -> None:
    """Warn of each key of --map that is the text of a cell, unless that cell names a component of its row."""
    naming = [column for column, each in zip(table.columns, meanings, strict=True) if each and each.symbol == "fluid"]
    for key in mapping:
        if _find_column(table, key) is None and not _is_in_a_cell(naming, key):
            warnings.append(f"--map {key} is not used, since it is neither a column nor the component of a row")


def _is_in_a_cell(searched: Sequence[Column], text: str) -> bool:
    """Tell whether any cell of these columns has just this text."""
    for column in searched:
        for block in column.cells.blocks():
            if text in filled_cells(block):
                return True
    return False


def _columns_for_unit(
    table: Table, meanings: Sequence[Heading | None], key: str, declared: Sequence[str]
) -> dict[int, Heading]:
    """Find the columns that a key of --unit means: all those of a quantity, or else the one with that heading."""
    wanted = headings.parse(str(key), declared)
    found = {}
    if wanted is not None and wanted.unit is None:
        for position, heading in enumerate(meanings):
            if heading is not None and _is_covered(heading, wanted):
                found[position] = heading
    if found:
        return found
    named = _find_column(table, key)
    if named is None and key in CONDITIONS:  # it may be meant for a line such as "T = 298.15"
        return {}
    if named is None or (heading := meanings[named]) is None:
        raise InputError(f"--unit: no column is read as '{key}'{suggestion(str(key), _column_keys(table))}")
    return {named: heading}


def _is_covered(heading: Heading, wanted: Heading) -> bool:
    """Tell whether a column is of the wanted quantity. `x` without a component covers every x."""
    is_same_quantity = heading.symbol == wanted.symbol and heading.is_uncertainty == wanted.is_uncertainty
    return is_same_quantity and wanted.component in (None, heading.component)


def _column_keys(table: Table) -> list[str]:
    """List what the user can call each column, for a suggestion."""
    return [column.heading or str(column.number) for column in table.columns]
