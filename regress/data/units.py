"""Conversion between SI and the units that people write, with the dimension checked against the column."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regress.data.columns import quantity
from regress.errors import InputError

_DEFINITIONS = (
    "barg = bar; offset: 1.01325",
    "psig = psi; offset: 14.69594877551345",
    "kPag = kPa; offset: 101.325",
    "MPag = MPa; offset: 0.101325",
    "normal_litre = mol / 22.414",  # ideal gas at 273.15 K and 101.325 kPa
    "normal_cubic_metre = 1000 * normal_litre",
)
GAUGE_UNITS = ("barg", "psig", "kPag", "MPag")

# pint reads C as coulomb and knows no KPA. Keys are in lower case.
_SPELLINGS = {
    name.lower(): name
    for name in "K Pa hPa kPa MPa GPa mmHg cmHg inHg J kJ N mN L mL degC degF degR".split() + list(GAUGE_UNITS)  # noqa: SIM905
} | {
    "c": "degC", "celsius": "degC", "f": "degF", "fahrenheit": "degF", "r": "degR", "degk": "K",
    "bara": "bar", "psia": "psi", "kpaa": "kPa", "mpaa": "MPa", "molal": "(mol/kg)", "cc": "(cm**3)",
    "nl": "normal_litre", "ncm": "normal_cubic_metre", "hr": "hour", "h": "hour",
}  # fmt: skip
_CASE_DECIDES = ("mPa", "Mg")

# The basis of a fraction is ours to track: to pint, g/kg and mmol/mol are the same ratio.
_RATIOS: dict[str, tuple[str | None, float]] = {
    **dict.fromkeys(["", "-", "1", "fraction", "frac", "dimensionless"], (None, 1.0)),
    **dict.fromkeys(["%", "percent"], (None, 1e-2)),
    "ppm": (None, 1e-6),
    **dict.fromkeys(["mol/mol", "molmol-1", "molefraction", "molfraction", "molefrac", "molfrac"], ("mole", 1.0)),
    **dict.fromkeys(["mol%", "mole%", "%mol", "mol-%"], ("mole", 1e-2)),
    "mmol/mol": ("mole", 1e-3),
    **dict.fromkeys(["ppmv", "ppmmol", "μmol/mol", "umol/mol"], ("mole", 1e-6)),
    **dict.fromkeys(["kg/kg", "g/g", "massfraction", "massfrac", "weightfraction", "wtfrac", "w/w"], ("mass", 1.0)),
    **dict.fromkeys(["wt%", "mass%", "weight%", "%wt", "%w/w", "wt-%", "w%"], ("mass", 1e-2)),
    "g/kg": ("mass", 1e-3),
    **dict.fromkeys(["ppmw", "mg/kg"], ("mass", 1e-6)),
}

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_POWER_OF_TEN = re.compile(r"(?:10\s*(?:\^|\*\*)|1e)([-+]?\d{1,2})(?!\d)[\s*·×]*(.*)", re.IGNORECASE | re.DOTALL)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FACTOR = re.compile(r"([^\W\d_]+)(?:\^?(-?\d))?")
_PRODUCT = re.compile(rf"\(?{_FACTOR.pattern}(?:(?:[ *.]|/\(?){_FACTOR.pattern}\)?){{0,5}}")


def to_si(value: float | str, column: str, *, difference: bool = False) -> float:
    """A number, which is SI already, or text such as "20 bar". An uncertainty is a `difference`: it has no offset."""
    number, unit = split_value(value) if isinstance(value, str) else (value, "")
    if isinstance(number, bool) or not isinstance(number, int | float | np.number) or not abs(number) < 1e300:
        raise InputError(f"{column}: '{value}' is not a finite number")
    return float(array_to_si(number, column, unit, difference=difference)) if unit else float(number)


def si_ranges(ranges: Mapping[str, Sequence[float | str]]) -> dict[str, tuple[float, float]]:
    """Pairs of limits, by column."""
    limits = {}
    for name, pair in ranges.items():
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"{name} needs a range of two values, such as (250, 300)")
        limits[name] = (limit_to_si(pair[0], name), limit_to_si(pair[1], name))
    return limits


def limit_to_si(value: float | str, column: str) -> float:
    """One end of a range, which may be infinite."""
    return float(value) if value in (math.inf, -math.inf) else to_si(value, column)


def split_value(text: str) -> tuple[float, str]:
    """The number and the unit of "20 bar"."""
    match = _NUMBER_AND_UNIT.fullmatch(plain(text))
    if match is None or match[2].startswith(","):
        raise InputError(f"'{' '.join(text.split())}' is not a number with a unit, such as 101.325 kPa")
    return float(match[1]), match[2]


def array_to_si(values: ArrayLike, column: str, unit: str, *, difference: bool = False) -> np.ndarray:
    factor, offset = conversion(column, unit)
    if (factor, offset) == (1, 0):
        return np.asarray(values, dtype=float)
    with np.errstate(over="ignore"):
        return tidy(np.asarray(values, dtype=float) * factor + (0 if difference else offset))


def from_si(values: ArrayLike, column: str, unit: str, *, difference: bool = False) -> np.ndarray:
    factor, offset = conversion(column, unit)
    return (np.asarray(values, dtype=float) - (0 if difference else offset)) / factor


def tidy(values: np.ndarray, digits: int = 14) -> np.ndarray:
    """Round off the noise of a conversion, so that 0.453 MPa and 453 kPa are the same number."""
    with np.errstate(all="ignore"):
        scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.abs(values))))
        return np.where((scale >= 1) & (scale <= 1e22), np.round(values * scale) / scale, values)


def conversion(column: str, unit: str) -> tuple[float, float]:
    """The factor and offset that take a value in `unit` to the column's SI unit."""
    target = quantity(column)
    if unit == target.unit:
        return 1.0, 0.0
    scale, bare = _split_scale(unit)
    if target.unit:
        linear = _linear_map(bare, target.unit)
        if linear is None:
            raise InputError(f"'{plain(unit)}' is not a unit of {target.meaning} ({column}), such as {target.unit}")
        return scale * linear[0], linear[1]
    basis, factor = _ratio(bare) or ("", math.nan)
    if basis not in (None, target.basis):
        raise InputError(f"'{plain(unit)}' is not a unit of {column}, the {target.meaning}")
    return scale * factor, 0.0


def factor_to(unit: str, target: str) -> float | None:
    """How many of `target` one `unit` is, or None if they differ in dimension."""
    scale, bare = _split_scale(unit)
    linear = _linear_map(bare, target)
    return None if linear is None else scale * linear[0]


def converted(text: str, target: str, *, absolute: bool) -> float:
    """Text such as "20 bar", in any unit. Only an `absolute` value may be on a scale with another zero."""
    number, unit = split_value(text)
    scale, bare = _split_scale(unit)
    linear = (1.0, 0.0) if bare == target else _linear_map(bare, target)
    if linear is None or (linear[1] and not absolute):
        raise InputError(f"'{text}' needs a unit such as {target}; a bare number is in {target}")
    return float(tidy(np.float64(number * scale * linear[0] + linear[1])))  # type: ignore[arg-type]


def basis_of(unit: str) -> str | None:
    """Whether a fraction's unit says "mole" or "mass"."""
    return (_ratio(_split_scale(unit)[1]) or (None,))[0]


def is_ratio(unit: str) -> bool:
    return _ratio(_split_scale(unit)[1]) is not None


def is_gauge(unit: str) -> bool:
    return _expression(_split_scale(unit)[1]) in GAUGE_UNITS


def plain(text: str) -> str:
    """Text with its typography undone: 10³ as 10^3, CO₂ as CO2, any minus as -, any space as one space."""
    text = _SUPERSCRIPT.sub(lambda match: "^" + match[0], text.replace("º", "°").replace("˚", "°"))
    return " ".join(re.sub("[−‐‑‒–—]", "-", unicodedata.normalize("NFKC", text)).split())


def _split_scale(unit: str) -> tuple[float, str]:
    match = _POWER_OF_TEN.fullmatch(plain(unit))
    return (float(f"1e{match[1]}"), match[2]) if match else (1.0, plain(unit))


def _ratio(unit: str) -> tuple[str | None, float] | None:
    return _RATIOS.get(re.sub(r"[\s.^·()]", "", unit.lower()))


def _expression(unit: str) -> str | None:
    """The unit in pint's spelling. Only products of small powers pass, since pint evaluates what it is given."""
    text = re.sub(r"(?i)(?:°|\bdeg(?:rees?)?[ ._]?|\bo(?=c$))\s*(?=[a-z])", "deg", unit.replace("**", "^"))
    text = re.sub(r"(?i)^deg(?=celsius|fahrenheit)|(?<=^k)90$|(?<=kg)[ _]?(?:h2o|water)$", "", text)
    text = re.sub(r"(?i)(bar|psi|[km]pa)(?:,? | ?\()(?:(a)(?:bs\.?|bsolute)?|(g)(?:auge)?)\)?$", r"\1\2\3", text)
    text = re.sub(r"(?i)(?<=mm) (?=hg)", "", text)
    text = re.sub(r"\s*/\s*", "/", re.sub(r"\s*[·⋅*]\s*", "*", re.sub(r"(?i)\bnm\^?3", "ncm", text)))
    if not _PRODUCT.fullmatch(text) or text.count("(") != text.count(")"):
        return None

    def spell(match: re.Match[str]) -> str:
        name = match[1] if match[1] in _CASE_DECIDES else _SPELLINGS.get(match[1].lower(), match[1].lower())
        return f"{name}**{match[2]}" if match[2] else name

    return _FACTOR.sub(spell, re.sub("[ .]", "*", text))


@cache
def _linear_map(unit: str, target: str) -> tuple[float, float] | None:
    expression, goal = _expression(unit), _expression(target)
    if expression is None:
        return None
    if expression == goal:
        return 1.0, 0.0
    registry = _registry()
    try:
        zero, far = (registry.Quantity(value, expression).to(goal).magnitude for value in (0.0, 2.0**30))
    except Exception:  # on odd text pint's parser raises anything, even AssertionError
        return None
    return float(f"{(far - zero) / 2.0**30:.15g}"), float(f"{zero:.14g}")


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry
