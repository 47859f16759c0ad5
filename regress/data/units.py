"""Conversion between SI and the units that people write, with the dimension checked against the column.

Every conversion is linear: value in SI = factor × value + offset. `pint_units` supplies the factor and the offset of a
unit that has a dimension, and `ratio_units` the factor of a fraction.
"""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from regress.data.columns import CALCULATED, quantity, si_unit, unit_on_other_basis
from regress.data.pint_units import GAUGE_UNITS, IDENTITY, linear_conversion, pint_expression
from regress.data.ratio_units import find_ratio
from regress.errors import InputError

if TYPE_CHECKING:
    from regress.data.dataset import Dataset

_NUMBER_AND_UNIT = re.compile(r"\s*(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?P<unit>.*?)\s*", re.DOTALL)
_SCALED_UNIT = re.compile(
    r"(?:10\s*(?:\^|\*\*)|1e)(?P<power>[-+]?\d{1,2})(?!\d)[\s*·×]*(?P<unit>.*)", re.IGNORECASE | re.DOTALL
)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DASH = re.compile("[−‐‑‒–—]")

_LARGEST_NUMBER = 1e300  # a little short of overflow
_LARGEST_EXACT_POWER_OF_TEN = 1e22  # in double precision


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
        linear = linear_conversion(bare_unit, target.unit)
        if linear is None:
            raise InputError(
                f"'{normalise_text(unit)}' is not a unit of {target.meaning} ({column}), such as {target.unit}"
            )
        return scale * linear.factor, linear.offset
    ratio = find_ratio(bare_unit)
    if ratio is None or ratio.basis not in (None, target.basis) or (target.basis and not ratio.is_of_amounts):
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
    linear = linear_conversion(bare_unit, target)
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
    linear = IDENTITY if bare_unit == target else linear_conversion(bare_unit, target)
    if linear is None or (linear.offset != 0 and not absolute):
        raise InputError(f"'{text}' needs a unit such as {target}; a bare number is in {target}")
    return float(tidy(np.asarray(number * scale * linear.factor + linear.offset)))


def file_unit(dataset: "Dataset", name: str) -> str:
    """Return the unit that a column came in, or SI where that cannot be had back.

    That is so for densities that were given by moles, for molar quantities given by mass, and for ``calc_`` columns.
    """
    unit = dataset.units.get(name, "")
    if unit in ("", "K90") or name.startswith(CALCULATED):  # K90 is how some files write the kelvin of ITS-90.
        return si_unit(name)
    other_unit = unit_on_other_basis(name)
    if other_unit and factor_to(unit, other_unit):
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
    ratio = find_ratio(bare_unit)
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
    return find_ratio(bare_unit) is not None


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
    return pint_expression(bare_unit) in GAUGE_UNITS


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


def _split_scale(unit: str) -> tuple[float, str]:
    """Split a unit such as "10^3 Pa" into its power of ten and the rest."""
    unit = normalise_text(unit)
    match = _SCALED_UNIT.fullmatch(unit)
    if match is None:
        return 1.0, unit
    return float(f"1e{match['power']}"), match["unit"]
