"""Units that have a dimension: their spelling is made that of the pint package, which then converts them."""

import re
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from regress.data.remembered import remembered

if TYPE_CHECKING:
    from pint import UnitRegistry

# The units that pint lacks. The offset of a gauge pressure is one standard atmosphere.
_PINT_DEFINITIONS = (
    "barg = bar; offset: 1.01325",
    "psig = psi; offset: 14.69594877551345",
    "kPag = kPa; offset: 101.325",
    "MPag = MPa; offset: 0.101325",
    "normal_litre = mol / 22.414",  # ideal gas at 273.15 K and 101.325 kPa
    "normal_cubic_metre = 1000 * normal_litre",
    "thousand_cubic_feet = 1e3 * foot ** 3",
    "million_cubic_feet = 1e6 * foot ** 3",
    "lbmol = 453.59237 * mol",
)
GAUGE_UNITS = ("barg", "psig", "kPag", "MPag")

# pint reads C as coulomb and knows no KPA. So a name is put into lower case, and then respelt if it is listed here.
_NAMES_WITH_CAPITALS = (
    "K", "degC", "degF", "degR", "Pa", "hPa", "kPa", "MPa", "GPa", "mmHg", "cmHg", "inHg", *GAUGE_UNITS,
    "J", "kJ", "MJ", "N", "kN", "mN", "L", "mL", "mK", "W", "kW", "uW", "μW", "V", "kV", "Hz", "kHz", "MHz", "GHz",
)  # fmt: skip
_OTHER_NAMES = {
    "c": "degC",
    "celsius": "degC",
    "f": "degF",
    "fahrenheit": "degF",
    "r": "degR",
    "degk": "K",
    "bara": "bar",
    "psia": "psi",
    "kpaa": "kPa",
    "mpaa": "MPa",
    "molal": "(mol/kg)",
    "cc": "(cm**3)",
    "sqm": "(m**2)",
    "cum": "(m**3)",
    "nl": "normal_litre",
    "ncm": "normal_cubic_metre",
    "cp": "centipoise",  # to pint, a cup
    "μpa": "micropascal",
    "upa": "micropascal",
    "md": "millidarcy",  # to pint, a thousandth of a day
    # The volumes of the oil field. To pint, a bbl is a quarter smaller.
    **dict.fromkeys(["bbl", "stb", "rb", "resbbl"], "oil_barrel"),
    **dict.fromkeys(["scf", "rcf", "cf", "cuft"], "(ft**3)"),
    **dict.fromkeys(["mscf", "mcf"], "thousand_cubic_feet"),
    **dict.fromkeys(["mmscf", "mmcf"], "million_cubic_feet"),
    **dict.fromkeys(["sm", "rm"], "m"),  # Sm3 and rm3 are cubic metres at standard and at reservoir conditions
    "hr": "hour",
    "h": "hour",
}
_PINT_SPELLINGS = {name.lower(): name for name in _NAMES_WITH_CAPITALS} | _OTHER_NAMES
# Only their case tells milli from mega in these. In a unit that is all in one case, the likely one is meant.
_NAMES_WHOSE_CASE_MATTERS = ("mPa", "Mg", "mN", "MN", "mJ", "MJ", "mW", "MW", "mV")
_LIKELY_IN_ONE_CASE = (
    (r"mn(?=.m\^?-?2)", "MN"),  # a pressure
    (r"mj(?=.m\^?-?2)", "mJ"),  # a surface tension
    (r"mpa(?=.?s$)", "mPa"),  # a viscosity
    (r"mw(?=.*k)", "mW"),  # a thermal conductivity
)

# These patterns are replaced in turn, before the names in a unit are looked up.
_RESPELLINGS = (
    (r"\*\*", "^"),
    (r"(?i)(?:°|\b(?:deg(?:rees?|rés?)?|grad)[ ._]?|\bo(?=c$))\s*(?=[a-z])", "deg"),  # °C, deg. C, Grad C and oC
    (r"(?i)^deg(?=celsius|fahrenheit)|(?<=^k)90$|(?<=kg)[ _]?(?:h2o|water)$", ""),  # degrees Celsius, K90, mol/kg H2O
    (r"(?i)(bar|psi|[km]pa)(?:,? | ?\()(?:(a)(?:bs\.?|bsolute)?|(g)(?:auge)?)\)?$", r"\1\2\3"),  # bar (abs), psi gauge
    (r"(?i)(?<=mm) (?=hg)", ""),  # mm Hg
    (r"(?i)(?<=pa)-?s$", " s"),  # mPas and mPa-s
    (r"(?i)\bnm\^?3", "ncm"),  # Nm3 is a normal cubic metre
    (r"\s*[·⋅*]\s*", "*"),
    (r"\s*/\s*", "/"),
    (r"(?i)^(k?(?:j|cal)/k?(?:mol|g))[ *.-]k$", r"\1/K"),  # J/mol*K is meant as J/(mol K)
    (r"(?i)^(.?w)/\(?m[ *.-]?k\)?$", r"\1/m/K"),  # and W/mK as W/(m K)
)

_NAME_AND_POWER = re.compile(r"([^\W\d_]+)(?:\^?(-?\d))?")  # m3, m^3 or m-3
_PRODUCT = re.compile(rf"\(?{_NAME_AND_POWER.pattern}(?:(?:[ *.]|/\(?){_NAME_AND_POWER.pattern}\)?){{0,5}}")

# A factor is the slope between 0 and this value. Being large, it keeps its digits beside an offset, and being a power
# of two, it divides exactly.
_FAR_VALUE = 2.0**30


class LinearConversion(NamedTuple):
    """A conversion between units: new value = factor × old value + offset."""

    factor: float
    offset: float


IDENTITY = LinearConversion(1.0, 0.0)


def pint_expression(unit: str) -> str | None:
    """Write a unit in pint's spelling. Only a product of small powers passes, since pint evaluates what it is given."""
    text = unit
    if unit.isupper() or unit.islower():
        text = unit.lower()
        for pattern, replacement in _LIKELY_IN_ONE_CASE:
            text = re.sub(pattern, replacement, text)
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    if not _PRODUCT.fullmatch(text) or text.count("(") != text.count(")"):
        return None
    text = re.sub("[ .]", "*", text)
    return _NAME_AND_POWER.sub(_pint_factor, text)


def _pint_factor(match: re.Match[str]) -> str:
    """Write one name of a unit, with its power, in pint's spelling."""
    name, power = match.groups()
    if name not in _NAMES_WHOSE_CASE_MATTERS:
        name = _PINT_SPELLINGS.get(name.lower(), name.lower())
    return f"{name}**{power}" if power else name


@cache
def linear_conversion(unit: str, target: str) -> LinearConversion | None:
    """Find how one unit converts to another. None means that it cannot."""
    expression = pint_expression(unit)
    target_expression = pint_expression(target)
    if expression is None:
        return None
    if expression == target_expression:
        return IDENTITY
    return _conversion_by_pint(expression, target_expression)


@remembered("pint")
def _conversion_by_pint(expression: str, target_expression: str | None) -> LinearConversion | None:
    """Ask pint how one unit converts to another, both in its own spelling."""
    registry = _pint_registry()
    try:
        at_zero = registry.Quantity(0.0, expression).to(target_expression).magnitude
        at_far_value = registry.Quantity(_FAR_VALUE, expression).to(target_expression).magnitude
    except Exception:  # on odd text pint's parser raises anything, even AssertionError
        return None
    factor = (at_far_value - at_zero) / _FAR_VALUE
    # Rounding removes the noise of pint's arithmetic, so that a bar is exactly 1e5 Pa.
    return LinearConversion(float(f"{factor:.15g}"), float(f"{at_zero:.14g}"))


@cache
def _pint_registry() -> "UnitRegistry":
    """Make pint's table of units, with ours added."""
    import pint  # imported here because it is slow to load, and a file in SI does not need it

    registry: UnitRegistry = pint.UnitRegistry()
    for definition in _PINT_DEFINITIONS:
        registry.define(definition)
    return registry
