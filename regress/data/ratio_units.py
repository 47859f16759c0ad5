"""Units of pure numbers, such as mol% and g/kg. pint cannot serve here, since it takes g/kg for mmol/mol."""

import re
from typing import NamedTuple


class Ratio(NamedTuple):
    """A unit of a pure number: whether it says "mole" or "mass", and the fraction that one of it is.

    A ratio of volumes, or a gravity, is not of amounts. It suits no quantity that is by moles or by mass.
    """

    basis: str | None
    factor: float
    is_of_amounts: bool = True


_VOLUME_FACTOR_OR_GRAVITY = Ratio(None, 1.0, is_of_amounts=False)


# The keys are in lower case, without spaces, points and brackets.
_RATIOS = {
    **dict.fromkeys(["", "-", "1", "fraction", "frac", "dimensionless"], Ratio(None, 1.0)),
    **dict.fromkeys(["%", "percent"], Ratio(None, 1e-2)),
    "ppm": Ratio(None, 1e-6),
    **dict.fromkeys(["bbl/bbl", "bbl/stb", "rb/stb", "m3/m3", "m3/sm3", "rm3/sm3"], _VOLUME_FACTOR_OR_GRAVITY),
    **dict.fromkeys(["api", "°api", "degapi", "air=1"], _VOLUME_FACTOR_OR_GRAVITY),
    **dict.fromkeys(["mol/mol", "molmol-1", "molefraction", "molfraction", "molefrac", "molfrac"], Ratio("mole", 1.0)),
    **dict.fromkeys(["mol%", "mole%", "%mol", "mol-%"], Ratio("mole", 1e-2)),
    "mmol/mol": Ratio("mole", 1e-3),
    **dict.fromkeys(["ppmv", "ppmmol", "μmol/mol", "umol/mol"], Ratio("mole", 1e-6)),
    **dict.fromkeys(["kg/kg", "g/g", "w/w"], Ratio("mass", 1.0)),
    **dict.fromkeys(["massfraction", "massfrac", "weightfraction", "wtfrac"], Ratio("mass", 1.0)),
    **dict.fromkeys(["wt%", "mass%", "weight%", "%wt", "%w/w", "wt-%", "w%"], Ratio("mass", 1e-2)),
    "g/kg": Ratio("mass", 1e-3),
    **dict.fromkeys(["ppmw", "mg/kg"], Ratio("mass", 1e-6)),
}

_MOLES_PER_MOLE = re.compile(r"mole?(?:[ _](?P<gas>CO2|H2S))? ?/ ?mole?[ _](?:amine|[MD]\w*A|AMP)", re.IGNORECASE)


def is_loading(unit: str) -> bool:
    """Tell whether a unit is that of the loading of an amine, such as "mol CO2/mol MEA"."""
    return _MOLES_PER_MOLE.fullmatch(unit) is not None


def gas_of_loading(unit: str) -> str | None:
    """Give the gas that the unit of a loading names, as it is written there."""
    match = _MOLES_PER_MOLE.fullmatch(unit)
    return match["gas"] if match else None


def find_ratio(unit: str) -> Ratio | None:
    """Look a unit up among those of pure numbers."""
    if is_loading(unit):
        return _RATIOS["mol/mol"]
    return _RATIOS.get(re.sub(r"[\s.^·()]", "", unit.lower()))
