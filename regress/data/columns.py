"""The names of a dataset's columns: `T`, `x[methane]`, `p[carbon dioxide]`.

A name is the symbol of a quantity, followed by a component in square brackets if the quantity has one. The canonical
name is the spelling that the database and all output use. `quantities` lists the symbols.
"""

from collections.abc import Iterable

from regress.data.components import canonical_name, find_common
from regress.data.kinds import QUANTITIES, SYMBOLS_BY_LOWER_CASE
from regress.data.quantities import SOURCE_CALCULATED, Quantity
from regress.errors import InputError, suggestion

CALCULATED = "calc_"  # this prefix marks what the source calculated, which is stored and never fitted


def split(name: str) -> tuple[str, str | None]:
    """Split the name of a column into its symbol and its component.

    Parameters
    ----------
    name : str
        The name, such as "x[methane]" or "T".

    Returns
    -------
    symbol : str
        The part before the brackets, such as "x" or "T".
    component : str or None
        The part inside them, if there is one.
    """
    symbol, bracket, rest = name.strip().partition("[")
    if bracket and rest.endswith("]"):
        return symbol.strip(), rest.removesuffix("]").strip()
    return name.strip(), None


def join(symbol: str, component: str | None) -> str:
    """Make the name of a column from its symbol and its component.

    Parameters
    ----------
    symbol : str
        The symbol of the quantity.
    component : str or None
        The component, if the quantity has one.

    Returns
    -------
    str
        The name, such as "x[methane]" or "T".
    """
    return symbol if component is None else f"{symbol}[{component}]"


def find_symbol(text: str, has_component: bool) -> str | None:
    """Find the quantity that a symbol stands for, in whatever case it is written.

    Parameters
    ----------
    text : str
        The symbol as it is written. Only its case tells the molar mass `M` from the molality `m`.
    has_component : bool
        Whether a component follows it, which tells the partial pressure `p[…]` from the pressure `P`.

    Returns
    -------
    str or None
        The quantity's own spelling, or None if there is no such quantity.
    """
    if text.lower() == "p":
        return "p" if has_component else "P"
    if text.lower() not in SYMBOLS_BY_LOWER_CASE:
        return None
    return text if text in QUANTITIES else SYMBOLS_BY_LOWER_CASE[text.lower()]


def canonical(text: str, declared: Iterable[str] = ()) -> str:
    """Spell the name of a column as output does.

    Parameters
    ----------
    text : str
        The name as it is written, such as "X[CO2]".
    declared : iterable of str
        Names of components to accept although no table of substances knows them.

    Returns
    -------
    str
        The canonical name, such as "x[carbon dioxide]".

    Raises
    ------
    InputError
        If the quantity or the component is unknown, or a component is missing or out of place.
    """
    written, component = split(text)
    if written.startswith(CALCULATED):
        return text.strip()
    symbol = find_symbol(written, has_component=component is not None)
    if symbol is None:
        raise _unknown_column(text, written)
    if component is None:
        if QUANTITIES[symbol].component == "always":
            raise InputError(f"column '{text}' needs a component, as in {symbol}[methane]")
        return symbol
    if QUANTITIES[symbol].component == "never":
        raise InputError(f"column '{text}' takes no component; write {symbol}")
    if QUANTITIES[symbol].of_species:
        return join(symbol, canonical_species(component))
    return join(symbol, canonical_name(component, declared))


def canonical_species(text: str) -> str:
    """Spell a species in solution, or a sum of several, as output does.

    Only a model knows its species, so any name is accepted here.

    Parameters
    ----------
    text : str
        The name as it is written, such as "CO2", "HCO3-" or "MEA + MEAH+".

    Returns
    -------
    str
        The canonical name if it is a common component, and otherwise the text without spaces beside a plus sign.
    """
    component = find_common(text.strip())
    return component.name if component else "+".join(part.strip() for part in text.split("+"))


def quantity(name: str) -> Quantity:
    """Describe the quantity that a column holds.

    Parameters
    ----------
    name : str
        The name of the column. One that the source calculated may be of any quantity, even an unknown one.

    Returns
    -------
    Quantity
        Its meaning, its SI unit and its ranges.

    Raises
    ------
    InputError
        If the quantity is unknown.
    """
    written, component = split(name)
    symbol = find_symbol(written, has_component=component is not None) or written
    if symbol.startswith(CALCULATED):
        return QUANTITIES.get(symbol.removeprefix(CALCULATED), SOURCE_CALCULATED)
    if symbol not in QUANTITIES:
        raise _unknown_column(name, symbol)
    return QUANTITIES[symbol]


def si_unit(name: str) -> str:
    """Give the unit in which a column is stored.

    Parameters
    ----------
    name : str
        The name of the column.

    Returns
    -------
    str
        Its SI unit, which is "" for a pure number. Densities are by mass.

    Raises
    ------
    InputError
        If the quantity is unknown.
    """
    return quantity(name).unit


def unit_on_other_basis(name: str) -> str | None:
    """Give the SI unit in which a column may be written, if it must then be multiplied by the molar mass.

    Parameters
    ----------
    name : str
        The name of the column.

    Returns
    -------
    str or None
        "mol/m3" for a density, the unit per kilogram for a quantity that is stored per mole, and otherwise None.
    """
    described = quantity(name)
    return "mol/m3" if described.unit == "kg/m3" else described.mass_unit or None


def _unknown_column(name: str, symbol: str) -> InputError:
    """Make the error for an unknown symbol, which suggests the nearest one or lists them all."""
    all_symbols = f"; choose from {', '.join(QUANTITIES)}, or define your own in a file that REGRESS_KINDS names"
    return InputError(f"unknown column '{name}'{suggestion(symbol, QUANTITIES) or all_symbols}")
