"""The quantities that a dataset can hold, and the names of their columns: `T`, `x[methane]`, `p[carbon dioxide]`."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from regress.data.components import canonical_name
from regress.data.extensions import Extended, Measurement
from regress.errors import InputError, suggestion

CALCULATED = "calc_"  # marks what the source calculated; it is stored and never fitted


@dataclass(frozen=True)
class Quantity:
    meaning: str
    unit: str
    usual: tuple[float, float]  # a value outside is suspect
    possible: tuple[float, float] = (math.ulp(0), math.inf)  # a value outside is refused
    component: Literal["never", "always", "optional"] = "never"
    basis: Literal["mole", "mass", None] = None


_NOT_NEGATIVE = (0.0, math.inf)
_ANY = (-math.inf, math.inf)

_OURS = {
    "T": Quantity("temperature", "K", (10, 2000)),
    "P": Quantity("pressure", "Pa", (50, 1e9)),
    "p": Quantity("partial pressure", "Pa", (0, 1e9), _NOT_NEGATIVE, "always"),
    "x": Quantity("mole fraction in the liquid", "", (0, 1), (0, 1), "always", "mole"),
    "y": Quantity("mole fraction in the vapour or second liquid", "", (0, 1), (0, 1), "always", "mole"),
    "z": Quantity("overall mole fraction", "", (0, 1), (0, 1), "always", "mole"),
    "w": Quantity("mass fraction in the liquid", "", (0, 1), (0, 1), "always", "mass"),
    "wy": Quantity("mass fraction in the vapour or second liquid", "", (0, 1), (0, 1), "always", "mass"),
    "m": Quantity("molality", "mol/kg", (0, 60), _NOT_NEGATIVE, "always"),
    "loading": Quantity("moles of gas per mole of absorbent", "", (0, 5), _NOT_NEGATIVE, "always", "mole"),
    "rho": Quantity("density", "kg/m3", (5, 2e4), component="optional"),
    "rho_liquid": Quantity("saturated liquid density", "kg/m3", (20, 2e4)),
    "rho_vapor": Quantity("saturated vapour density", "kg/m3", (0, 2e3)),
    "Tc": Quantity("critical temperature", "K", (5, 2000)),
    "Pc": Quantity("critical pressure", "Pa", (1e5, 1e9)),
    "rhoc": Quantity("critical density", "kg/m3", (20, 6e3)),
    "hE": Quantity("excess enthalpy", "J/mol", (-5e4, 5e4), _ANY),
    "sigma": Quantity("surface tension", "N/m", (0, 0.5), _NOT_NEGATIVE),
    "dropout_tot": Quantity("liquid volume over the total volume", "", (0, 1), (0, 1)),
    "dropout_sat": Quantity("liquid volume over the volume at saturation", "", (0, 1.05), (0, 2)),
    "V_rel": Quantity("volume over the volume at saturation", "", (0.3, 50)),
    "phi": Quantity("osmotic coefficient", "", (0.05, 10)),
    "gamma": Quantity("mean ionic activity coefficient, molal scale", "", (1e-3, 1e4)),
    "M": Quantity("molar mass", "kg/mol", (2e-3, 5), component="always"),
    "liquid_flow": Quantity("liquid flow", "m3/s", (0, 1)),
    "gas_flow": Quantity("gas flow", "mol/s", (0, 1e3), _NOT_NEGATIVE),
    "rate": Quantity("absorption rate", "mol/s", (-1e3, 1e3), _ANY),
    "flux": Quantity("absorption flux", "mol/m2/s", (-1e3, 1e3), _ANY),
    "diameter": Quantity("diameter", "m", (1e-3, 10)),
    "length": Quantity("length", "m", (1e-3, 100)),
}
_NUMBER = Quantity("calculated by the source", "", _ANY, _ANY)


def _added_columns(kind: Measurement) -> dict[str, Quantity]:
    return {
        symbol: Quantity(own.meaning, own.unit, _NOT_NEGATIVE)
        if own.positive
        else Quantity(own.meaning, own.unit, _ANY, _ANY)
        for symbol, own in kind.columns.items()
    }


QUANTITIES = Extended(_OURS, _added_columns)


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
        return QUANTITIES.get(symbol.removeprefix(CALCULATED), _NUMBER)
    if symbol not in QUANTITIES:
        raise InputError(f"unknown column '{name}'{suggestion(symbol, QUANTITIES) or _all_symbols()}")
    return QUANTITIES[symbol]


def si_unit(name: str) -> str:
    """Empty for a pure number. Densities are by mass."""
    return quantity(name).unit


def _all_symbols() -> str:
    return f"; choose from {', '.join(QUANTITIES)}, or define your own in a file that REGRESS_KINDS names"
