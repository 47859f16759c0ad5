"""Which quantity, component and unit each column has, from its heading and the user's options."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from regress.data import columns, units
from regress.data.readers import headings
from regress.data.readers.grid import column_number, filled
from regress.data.readers.headings import Heading
from regress.data.readers.layout import Column, Table
from regress.data.readers.options import Options
from regress.errors import InputError, suggestion

_BY_MASS = {"x": "w", "y": "wy"}
_ACID_GASES = ("carbon dioxide", "hydrogen sulfide")


def same_text(a: object, b: object) -> bool:
    return units.plain(str(a)).casefold().replace(" ", "") == units.plain(str(b)).casefold().replace(" ", "")


def read_headings(table: Table, options: Options, declared: Sequence[str]) -> list[Heading | None]:
    """One for each column; None where it is not understood."""
    mapped = {_position(table, key): str(value) for key, value in options.map.items()}
    found: list[Heading | None] = []
    for position, column in enumerate(table.columns):
        try:
            heading = _heading(column, mapped.get(position), declared)
        except InputError as error:
            raise InputError(f"{column.label}: {error}") from None
        if heading is None and column.heading in ("±", "+/-"):
            if not found or found[-1] is None or found[-1].is_text:
                raise InputError(
                    f'{column.label} follows no quantity; --map it, as in "{column.number}=u_P" or to "ignore"'
                )
            heading = replace(found[-1], is_uncertainty=True)
        found.append(heading)
    for key, unit in options.unit.items():
        for position in _unit_positions(table, found, key, declared):
            found[position] = replace(found[position] or Heading(""), unit=unit)
    return [heading and _with_basis(heading) for heading in found]


def column_name(heading: Heading, components: Sequence[str], first_number: int, warnings: list[str]) -> str:
    """The canonical name. `first_number` is 0 in a file that counts its components from 0."""
    symbol, component = heading.symbol, heading.component
    if isinstance(component, int):
        if not first_number <= component < len(components) + first_number:
            raise InputError(
                f'the file does not say which component is {component}; list them in order with --components "a; b"'
            )
        component = components[component - first_number]
    elif component is None and columns.quantity(symbol).component == "always" and symbol in columns.QUANTITIES:
        component = _implied_component(symbol, components, warnings)
    if component is not None and component not in components:
        raise InputError(f"{component} is not among the components ({'; '.join(components)}); see --components")
    return columns.join(symbol, component)


def _implied_component(symbol: str, components: Sequence[str], warnings: list[str]) -> str:
    if symbol in ("m", "loading"):
        candidates = [name for name in components if (name != "water" if symbol == "m" else name in _ACID_GASES)]
        if len(candidates) == 1:
            return candidates[0]
    elif len(components) == 2:
        warnings.append(f"a fraction that names no component is read as that of the first one listed, {components[0]}")
        return components[0]
    raise InputError(
        f'the file does not say which component {symbol} is of; say so with --map "{symbol}={symbol}[NAME]"'
    )


def _heading(column: Column, mapped: str | None, declared: Sequence[str]) -> Heading | None:
    if mapped is None:
        # A PVT report says in its row of units what a volume is a share of.
        own = columns.find_symbol(column.heading, False) or not column.unit
        if not own and (volume := headings.volume(f"{column.heading} {column.unit}")):
            return volume
        heading = headings.parse(column.heading, declared)
    else:
        heading = headings.parse(mapped, declared)
        if heading is None:
            raise InputError(f"--map: '{mapped}' is no quantity{suggestion(mapped, [*columns.QUANTITIES, 'ignore'])}")
        if heading.unit is None:
            heading = replace(heading, unit=headings.unit_in(column.heading, heading))
    if heading and heading.unit is None and column.unit not in ("", "-", "–", "—"):
        return replace(heading, unit=column.unit)
    return heading


def _with_basis(heading: Heading) -> Heading:
    """`x (wt%)` is a mass fraction, and `M (mol/kg)` a molality in a file that is all capitals."""
    if heading.symbol in _BY_MASS and units.basis_of(heading.unit or "") == "mass":
        return replace(heading, symbol=_BY_MASS[heading.symbol])
    if heading.symbol in ("m", "M") and heading.unit:
        return replace(heading, symbol="M" if units.factor_to(heading.unit, "kg/mol") else "m")
    return heading


def _find(table: Table, key: object) -> int | None:
    """A column by its heading, its number or its spreadsheet letter."""
    text = str(key).strip()
    number = column_number(text) if text.isascii() and text.isalpha() and text.isupper() else None
    for matches in (
        lambda column: column.heading == text,
        lambda column: column.heading and same_text(column.heading, text),
        lambda column: str(column.number) == text or column.number == number,
    ):
        if positions := [position for position, column in enumerate(table.columns) if matches(column)]:
            return positions[0]
    return None


def _position(table: Table, key: object) -> int | None:
    position = _find(table, key)
    # A key may also rename a component that the rows name.
    if position is None and not any(key in filled(column.cells) for column in table.columns):
        raise InputError(f"--map: there is no column '{key}'{suggestion(str(key), _headings(table))}")
    return position


def _unit_positions(table: Table, found: Sequence[Heading | None], key: str, declared: Sequence[str]) -> list[int]:
    wanted = headings.parse(str(key), declared)
    positions = [
        position
        for position, heading in enumerate(found)
        if wanted and heading and wanted.unit is None and _covers(wanted, heading)
    ]
    if not positions and (position := _find(table, key)) is not None and found[position]:
        positions = [position]
    if not positions:
        raise InputError(f"--unit: no column is read as '{key}'{suggestion(str(key), _headings(table))}")
    return positions


def _covers(wanted: Heading, heading: Heading) -> bool:
    same = (wanted.symbol, wanted.is_uncertainty) == (heading.symbol, heading.is_uncertainty)
    return same and wanted.component in (None, heading.component)


def _headings(table: Table) -> list[str]:
    return [column.heading or str(column.number) for column in table.columns]


def renamed(name: str, mapping: Mapping[str, str]) -> str:
    return next((str(value) for key, value in mapping.items() if same_text(key, name)), name)
