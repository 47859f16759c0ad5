"""The SI unit of each number that a calculation gives."""

from collections.abc import Mapping

STATE_UNITS = {"T": "K", "P": "Pa", "p": "Pa", "f": "Pa", "rho": "mol/m3", "c": "mol/m3", "m": "mol/kg"}
"""The units of what describes any state or phase. Those of all else come from the outputs of the property."""


def unit_of(key: str, units: Mapping[str, str]) -> str:
    """Return the SI unit of a key such as ``rho_liquid`` or ``p[water]``, given the `units` of a property's outputs.

    It is empty for a pure number.
    """
    symbol = key.partition("[")[0]
    return units.get(symbol, STATE_UNITS.get(symbol.partition("_")[0], ""))
