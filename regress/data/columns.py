"""The names of a dataset's columns: `T`, `x[methane]`, `p[carbon dioxide]`."""

from collections.abc import Iterable

from regress.data.components import canonical_name
from regress.data.kinds import QUANTITIES
from regress.data.quantities import SOURCE_CALCULATED, Quantity
from regress.errors import InputError, suggestion

CALCULATED = "calc_"  # marks what the source calculated; it is stored and never fitted


def split(name: str) -> tuple[str, str | None]:
    """`x[methane]` gives ("x", "methane"), and `T` gives ("T", None)."""
    symbol, bracket, rest = name.strip().partition("[")
    return (symbol.strip(), rest[:-1].strip()) if bracket and rest.endswith("]") else (name.strip(), None)


def join(symbol: str, component: str | None) -> str:
    return symbol if component is None else f"{symbol}[{component}]"


def find_symbol(text: str, has_component: bool) -> str | None:
    """The quantity's own spelling. Case is ignored; a component tells `p[…]` from `P`, and only case `M` from `m`."""
    if text.lower() == "p":
        return "p" if has_component else "P"
    if text in QUANTITIES:
        return text
    return next((symbol for symbol in QUANTITIES if symbol.lower() == text.lower()), None)


def canonical(text: str, declared: Iterable[str] = ()) -> str:
    """A column's name as output spells it: `X[CO2]` gives `x[carbon dioxide]`."""
    written, component = split(text)
    if written.startswith(CALCULATED):
        return text.strip()
    symbol = find_symbol(written, component is not None)
    if symbol is None:
        raise InputError(f"unknown column '{text}'{suggestion(written, QUANTITIES) or _all_symbols()}")
    if component is None and QUANTITIES[symbol].component == "always":
        raise InputError(f"column '{text}' needs a component, as in {symbol}[methane]")
    if component is not None and QUANTITIES[symbol].component == "never":
        raise InputError(f"column '{text}' takes no component; write {symbol}")
    return join(symbol, None if component is None else canonical_name(component, declared))


def quantity(name: str) -> Quantity:
    written, component = split(name)
    symbol = find_symbol(written, component is not None) or written
    if symbol.startswith(CALCULATED):
        return QUANTITIES.get(symbol.removeprefix(CALCULATED), SOURCE_CALCULATED)
    if symbol not in QUANTITIES:
        raise InputError(f"unknown column '{name}'{suggestion(symbol, QUANTITIES) or _all_symbols()}")
    return QUANTITIES[symbol]


def si_unit(name: str) -> str:
    """Empty for a pure number. Densities are by mass."""
    return quantity(name).unit


def _all_symbols() -> str:
    return f"; choose from {', '.join(QUANTITIES)}, or define your own in a file that REGRESS_KINDS names"
