"""Conversion between SI and the units that people write, with the dimension checked against the column.

Every conversion is linear: value in SI = factor × value + offset. The pint package supplies the factor and the offset
of a unit that has a dimension, once its spelling is made pint's. Fractions have a table of their own here, since to
pint g/kg and mmol/mol are the same ratio.
"""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from regress.data.columns import CALCULATED, quantity, si_unit
from regress.data.remembered import remembered
from regress.errors import InputError

if TYPE_CHECKING:
    from pint import UnitRegistry

    from regress.data.dataset import Dataset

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
_GAUGE_UNITS = ("barg", "psig", "kPag", "MPag")

# pint reads C as coulomb and knows no KPA. So a name is put into lower case, and then respelt if it is listed here.
_NAMES_WITH_CAPITALS = (
    "K", "degC", "degF", "degR", "Pa", "hPa", "kPa", "MPa", "GPa", "mmHg", "cmHg", "inHg", *_GAUGE_UNITS,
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
    (r"(?i)(?:°|\bdeg(?:rees?)?[ ._]?|\bo(?=c$))\s*(?=[a-z])", "deg"),  # °C, deg. C and oC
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


class _Ratio(NamedTuple):
    """A unit of a pure number: whether it says "mole" or "mass", and the fraction that one of it is."""

    basis: str | None
    factor: float


# The keys are in lower case, without spaces, points and brackets.
_RATIOS = {
    **dict.fromkeys(["", "-", "1", "fraction", "frac", "dimensionless"], _Ratio(None, 1.0)),
    **dict.fromkeys(["%", "percent"], _Ratio(None, 1e-2)),
    "ppm": _Ratio(None, 1e-6),
    **dict.fromkeys(
        ["bbl/bbl", "bbl/stb", "rb/stb", "m3/m3", "m3/sm3", "rm3/sm3"], _Ratio(None, 1.0)
    ),  # volume factors
    **dict.fromkeys(["api", "°api", "degapi", "air=1"], _Ratio(None, 1.0)),  # gravities
    **dict.fromkeys(["mol/mol", "molmol-1", "molefraction", "molfraction", "molefrac", "molfrac"], _Ratio("mole", 1.0)),
    **dict.fromkeys(["mol%", "mole%", "%mol", "mol-%"], _Ratio("mole", 1e-2)),
    "mmol/mol": _Ratio("mole", 1e-3),
    **dict.fromkeys(["ppmv", "ppmmol", "μmol/mol", "umol/mol"], _Ratio("mole", 1e-6)),
    **dict.fromkeys(["kg/kg", "g/g", "w/w"], _Ratio("mass", 1.0)),
    **dict.fromkeys(["massfraction", "massfrac", "weightfraction", "wtfrac"], _Ratio("mass", 1.0)),
    **dict.fromkeys(["wt%", "mass%", "weight%", "%wt", "%w/w", "wt-%", "w%"], _Ratio("mass", 1e-2)),
    "g/kg": _Ratio("mass", 1e-3),
    **dict.fromkeys(["ppmw", "mg/kg"], _Ratio("mass", 1e-6)),
}

_MOLES_PER_MOLE = re.compile(r"mole?[ _](?:CO2|H2S) ?/ ?mole?[ _](?:amine|[MD]\w*A|AMP)", re.IGNORECASE)  # a loading

_NUMBER_AND_UNIT = re.compile(r"\s*(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?P<unit>.*?)\s*", re.DOTALL)
_SCALED_UNIT = re.compile(
    r"(?:10\s*(?:\^|\*\*)|1e)(?P<power>[-+]?\d{1,2})(?!\d)[\s*·×]*(?P<unit>.*)", re.IGNORECASE | re.DOTALL
)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DASH = re.compile("[−‐‑‒–—]")
_NAME_AND_POWER = re.compile(r"([^\W\d_]+)(?:\^?(-?\d))?")  # m3, m^3 or m-3
_PRODUCT = re.compile(rf"\(?{_NAME_AND_POWER.pattern}(?:(?:[ *.]|/\(?){_NAME_AND_POWER.pattern}\)?){{0,5}}")

_LARGEST_NUMBER = 1e300  # a little short of overflow
_LARGEST_EXACT_POWER_OF_TEN = 1e22  # in double precision

# A factor is the slope between 0 and this value. Being large, it keeps its digits beside an offset, and being a power
# of two, it divides exactly.
_FAR_VALUE = 2.0**30


def to_si(value: float | str, column: str, *, difference: bool = False) -> float:
    """Convert one value to SI.

    Parameters
    ----------
    value : float or str
        A number, which is in SI already, or text such as "20 bar".
    column : str
        The column that it is a value of, such as "P" or "x[methane]".
    difference : bool
        Whether it is a difference, as an uncertainty is. The offset of a scale such as °C does not apply to one.

    Returns
    -------
    float
        The value in the column's SI unit.

    Raises
    ------
    InputError
        If it is not a finite number, or its unit is not one of that quantity.
    """
    number, unit = split_value(value) if isinstance(value, str) else (value, "")
    is_number = isinstance(number, int | float | np.number) and not isinstance(number, bool)
    if not is_number or not abs(number) < _LARGEST_NUMBER:
        raise InputError(f"{column}: '{value}' is not a finite number")
    if not unit:
        return float(number)
    return float(array_to_si(number, column, unit, difference=difference))


def si_ranges(ranges: Mapping[str, Sequence[float | str]]) -> dict[str, tuple[float, float]]:
    """Convert ranges of columns to SI.

    Parameters
    ----------
    ranges : mapping of str to pair
        For a column: its lowest and its highest value, each as `to_si` takes it, or infinite.

    Returns
    -------
    dict of str to (float, float)
        The same limits in SI.

    Raises
    ------
    InputError
        If a range is not a pair, or a limit cannot be converted.
    """
    limits = {}
    for name, pair in ranges.items():
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"{name} needs a range of two values, such as (250, 300)")
        limits[name] = (limit_to_si(pair[0], name), limit_to_si(pair[1], name))
    return limits


def limit_to_si(value: float | str, column: str) -> float:
    """Convert one end of a range to SI.

    Parameters
    ----------
    value : float or str
        The limit, as `to_si` takes it, or infinite.
    column : str
        The column that it limits.

    Returns
    -------
    float
        The limit in the column's SI unit.

    Raises
    ------
    InputError
        If it cannot be converted.
    """
    if value in (math.inf, -math.inf):
        return float(value)
    return to_si(value, column)


def split_value(text: str) -> tuple[float, str]:
    """Split text such as "20 bar" into its number and its unit.

    Parameters
    ----------
    text : str
        The text. Its number must have a decimal point, and not a comma.

    Returns
    -------
    number : float
        The number.
    unit : str
        What follows it, which may be "".

    Raises
    ------
    InputError
        If the text does not begin with a number.
    """
    match = _NUMBER_AND_UNIT.fullmatch(normalise_text(text))
    if match is None or match["unit"].startswith(","):
        raise InputError(f"'{' '.join(text.split())}' is not a number with a unit, such as 101.325 kPa")
    return float(match["number"]), match["unit"]


def array_to_si(values: ArrayLike, column: str, unit: str, *, difference: bool = False) -> np.ndarray:
    """Convert numbers to SI, and round off the noise of doing so.

    Parameters
    ----------
    values : array_like
        The numbers, in `unit`.
    column : str
        The column that they are values of.
    unit : str
        Their unit.
    difference : bool
        Whether they are differences, to which no offset applies.

    Returns
    -------
    ndarray
        The numbers in the column's SI unit, in the shape of `values`.

    Raises
    ------
    InputError
        If the unit is not one of that quantity.
    """
    factor, offset = conversion(column, unit)
    numbers = np.asarray(values, dtype=float)
    if factor == 1 and offset == 0:
        return numbers
    if difference:
        offset = 0.0
    with np.errstate(over="ignore"):
        return tidy(numbers * factor + offset)


def from_si(values: ArrayLike, column: str, unit: str, *, difference: bool = False) -> np.ndarray:
    """Convert numbers from SI to another unit.

    Parameters
    ----------
    values : array_like
        The numbers, in the column's SI unit.
    column : str
        The column that they are values of.
    unit : str
        The unit that is wanted.
    difference : bool
        Whether they are differences, to which no offset applies.

    Returns
    -------
    ndarray
        The numbers in `unit`, in the shape of `values`.

    Raises
    ------
    InputError
        If the unit is not one of that quantity.
    """
    factor, offset = conversion(column, unit)
    if difference:
        offset = 0.0
    return (np.asarray(values, dtype=float) - offset) / factor


def tidy(values: np.ndarray, digits: int = 14) -> np.ndarray:
    """Round off the noise of a conversion, so that 0.453 MPa and 453 kPa are the same number.

    Parameters
    ----------
    values : ndarray
        The numbers.
    digits : int
        How many significant digits to keep. Double precision has nearly 16.

    Returns
    -------
    ndarray
        The rounded numbers. Those too large or too small to be scaled by an exact power of ten are left as they are.
    """
    with np.errstate(all="ignore"):
        exponent = np.floor(np.log10(np.abs(values)))
        scale = 10.0 ** (digits - 1 - exponent)
        is_exact_scale = (scale >= 1) & (scale <= _LARGEST_EXACT_POWER_OF_TEN)
        return np.where(is_exact_scale, np.round(values * scale) / scale, values)


def conversion(column: str, unit: str) -> tuple[float, float]:
    """Find how a unit converts to the SI unit of a column.

    Parameters
    ----------
    column : str
        The column.
    unit : str
        The unit, which may begin with a power of ten.

    Returns
    -------
    factor, offset : float
        The value in SI is factor × value + offset.

    Raises
    ------
    InputError
        If the unit has another dimension, or is of a mass fraction where a mole fraction is needed or the reverse.
    """
    target = quantity(column)
    if unit == target.unit:
        return 1.0, 0.0
    scale, bare_unit = _split_scale(unit)
    if target.unit:
        linear = _linear_conversion(bare_unit, target.unit)
        if linear is None:
            raise InputError(
                f"'{normalise_text(unit)}' is not a unit of {target.meaning} ({column}), such as {target.unit}"
            )
        return scale * linear.factor, linear.offset
    ratio = _ratio(bare_unit)
    if ratio is None or ratio.basis not in (None, target.basis):
        raise InputError(f"'{normalise_text(unit)}' is not a unit of {column}, the {target.meaning}")
    return scale * ratio.factor, 0.0


def factor_to(unit: str, target: str) -> float | None:
    """Find how many of one unit make another.

    Parameters
    ----------
    unit : str
        The unit as it is written, which may begin with a power of ten.
    target : str
        The unit to express it in.

    Returns
    -------
    float or None
        The size of `unit` in `target`, or None if it has another dimension or is no unit.
    """
    scale, bare_unit = _split_scale(unit)
    linear = _linear_conversion(bare_unit, target)
    return None if linear is None else scale * linear.factor


def converted(text: str, target: str, *, absolute: bool) -> float:
    """Convert text such as "20 bar" to any unit, whether or not a column has it.

    Parameters
    ----------
    text : str
        A number with its unit.
    target : str
        The unit that is wanted.
    absolute : bool
        Whether the value is a point on its scale, as a temperature is. Only then may its unit have another zero.

    Returns
    -------
    float
        The value in `target`.

    Raises
    ------
    InputError
        If the text is not a number with a unit of that dimension.
    """
    number, unit = split_value(text)
    scale, bare_unit = _split_scale(unit)
    linear = _IDENTITY if bare_unit == target else _linear_conversion(bare_unit, target)
    if linear is None or (linear.offset != 0 and not absolute):
        raise InputError(f"'{text}' needs a unit such as {target}; a bare number is in {target}")
    return float(tidy(np.asarray(number * scale * linear.factor + linear.offset)))


def file_unit(dataset: "Dataset", name: str) -> str:
    """Return the unit that a column came in, or SI where that cannot be had back.

    That is so for densities that were given by moles, and for ``calc_`` columns.
    """
    unit = dataset.units.get(name, "")
    molar = si_unit(name) == "kg/m3" and factor_to(unit, "mol/m3")
    if not unit or molar or name.startswith(CALCULATED):
        return si_unit(name)
    return unit


def basis_of(unit: str) -> str | None:
    """Tell whether the unit of a fraction is by moles or by mass.

    Parameters
    ----------
    unit : str
        The unit, such as "wt%".

    Returns
    -------
    str or None
        "mole" or "mass", or None if the unit does not say.
    """
    _, bare_unit = _split_scale(unit)
    ratio = _ratio(bare_unit)
    return None if ratio is None else ratio.basis


def is_ratio(unit: str) -> bool:
    """Tell whether a unit is that of a pure number.

    Parameters
    ----------
    unit : str
        The unit.

    Returns
    -------
    bool
        True for "%", "mol/mol", "ppm", no unit at all, and the like.
    """
    _, bare_unit = _split_scale(unit)
    return _ratio(bare_unit) is not None


def is_gauge(unit: str) -> bool:
    """Tell whether a unit is one of gauge pressure.

    Parameters
    ----------
    unit : str
        The unit.

    Returns
    -------
    bool
        True for "barg", "psi (gauge)" and the like.
    """
    _, bare_unit = _split_scale(unit)
    return _pint_expression(bare_unit) in _GAUGE_UNITS


def normalise_text(text: str) -> str:
    """Undo the typography of a text.

    Parameters
    ----------
    text : str
        A unit, a heading or a cell.

    Returns
    -------
    str
        The text with 10³ as 10^3, CO₂ as CO2, any dash or minus as -, and any run of spaces as one.
    """
    if text.isascii():  # most text is, and needs none of the slow steps below
        return " ".join(text.split())
    text = text.replace("º", "°").replace("˚", "°")
    text = _SUPERSCRIPT.sub(r"^\g<0>", text)
    text = unicodedata.normalize("NFKC", text)  # this makes superscripts and subscripts ordinary characters
    return " ".join(_DASH.sub("-", text).split())


class _LinearConversion(NamedTuple):
    """A conversion between units: new value = factor × old value + offset."""

    factor: float
    offset: float


_IDENTITY = _LinearConversion(1.0, 0.0)


def _split_scale(unit: str) -> tuple[float, str]:
    """Split a unit such as "10^3 Pa" into its power of ten and the rest."""
    unit = normalise_text(unit)
    match = _SCALED_UNIT.fullmatch(unit)
    if match is None:
        return 1.0, unit
    return float(f"1e{match['power']}"), match["unit"]


def _ratio(unit: str) -> _Ratio | None:
    """Look a unit up among those of pure numbers."""
    if _MOLES_PER_MOLE.fullmatch(unit):
        return _RATIOS["mol/mol"]
    return _RATIOS.get(re.sub(r"[\s.^·()]", "", unit.lower()))


def _pint_expression(unit: str) -> str | None:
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
def _linear_conversion(unit: str, target: str) -> _LinearConversion | None:
    """Find how one unit converts to another. None means that it cannot."""
    expression = _pint_expression(unit)
    target_expression = _pint_expression(target)
    if expression is None:
        return None
    if expression == target_expression:
        return _IDENTITY
    return _conversion_by_pint(expression, target_expression)


@remembered("pint")
def _conversion_by_pint(expression: str, target_expression: str | None) -> _LinearConversion | None:
    """Ask pint how one unit converts to another, both in its own spelling."""
    registry = _pint_registry()
    try:
        at_zero = registry.Quantity(0.0, expression).to(target_expression).magnitude
        at_far_value = registry.Quantity(_FAR_VALUE, expression).to(target_expression).magnitude
    except Exception:  # on odd text pint's parser raises anything, even AssertionError
        return None
    factor = (at_far_value - at_zero) / _FAR_VALUE
    # Rounding removes the noise of pint's arithmetic, so that a bar is exactly 1e5 Pa.
    return _LinearConversion(float(f"{factor:.15g}"), float(f"{at_zero:.14g}"))


@cache
def _pint_registry() -> "UnitRegistry":
    """Make pint's table of units, with ours added."""
    import pint  # imported here because it is slow to load, and a file in SI does not need it

    registry: UnitRegistry = pint.UnitRegistry()
    for definition in _PINT_DEFINITIONS:
        registry.define(definition)
    return registry
