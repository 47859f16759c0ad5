"""Converts what ``regress calc`` and ``predict`` print from SI to the units that a user asks for."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from regress.data import columns
from regress.data.units import factor_to
from regress.equilibrium.output_units import unit_of
from regress.equilibrium.property import MOLAR_DENSITY_UNIT
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE, R
from regress.report import Document
from regress.report.axis_units import AxisUnits, Scale
from regress.report.calculation_tables import NOT_CALCULATED
from regress.report.labels import symbol_of

FIELD = "field"
FIELD_UNITS = {
    "T": "degF",
    "P": "psia",
    "Rs": "scf/bbl",
    "Bg": "ft3/scf",
    "rho": "lb/ft3",
    "mu": "cP",
    "length": "ft",
    "gas_flow": "Mscf/day",
}
STANDARD_TEMPERATURES = {r"scf": (60 + 459.67) / 1.8, r"\bsm(\^?3|³)": 288.15}
"""The temperature in K of a standard volume, by the pattern of its unit. It is of an ideal gas at one atmosphere."""


def asked_scales(asked: Sequence[str], units: Mapping[str, str]) -> dict[str, Scale]:
    """Read the texts of ``--unit``, and return a scale for each SI unit that they replace.

    Parameters
    ----------
    asked
        Texts such as ``P=bar``, each of which serves all quantities of that SI unit, or the word ``field``.
        A molar flow may be asked for in standard volumes, such as ``Sm3/day``.
    units
        The SI unit of each output of the property, by its symbol.

    Raises
    ------
    InputError
        If a text is neither, or its unit does not suit its quantity.
    """
    scales: dict[str, Scale] = {}
    for text in asked:
        name, _, unit = (part.strip() for part in text.partition("="))
        if not unit and name.lower() != FIELD:
            raise InputError(f"--unit takes the word {FIELD}, or a quantity and its unit as in P=bar, not '{text}'")
        scales.update([_scale(name, unit, units)] if unit else (_scale(*pair, {}) for pair in FIELD_UNITS.items()))
    return scales


def in_units(result: Document, units: Mapping[str, str], asked: Sequence[str]) -> tuple[Document, dict[str, str]]:
    """Convert the result of a calculation, and return it with the units of its outputs. See `asked_scales`."""
    scales = asked_scales(asked, units)
    shown_units = dict(units)

    def converted(key: str, value: Any) -> Any:
        """Convert a number, or all those in a table or a list, which stand under this key."""
        if isinstance(value, dict):
            return {name: converted(name, each) for name, each in value.items()}
        if isinstance(value, list):
            return [converted(key, each) for each in value]
        scale = scales.get(unit_of(key, units))
        if scale is None or not isinstance(value, float):
            return value
        scale = scale.for_quantity(key)
        shown_units[key.partition("[")[0]] = scale.unit
        return scale.shown(value)

    kept = set(NOT_CALCULATED) - {"intervals"}
    return {key: value if key in kept else converted(key, value) for key, value in result.items()}, shown_units


def prediction_scales(prediction: Document, asked: Sequence[str]) -> dict[str, Scale]:
    """Return the scale of each condition and quantity of a prediction that is `asked` for in another unit, by label."""
    if not asked:
        return {}
    units = prediction["units"]
    scales = asked_scales(asked, {symbol_of(label): unit for label, unit in units.items()})
    conditions = prediction["points"][0]["state"]
    of_conditions = {label: columns.si_unit(label) for label in conditions if symbol_of(label) in columns.QUANTITIES}
    return {label: scales[si].for_quantity(label) for label, si in (of_conditions | units).items() if si in scales}


def _scale(name: str, unit: str, output_units: Mapping[str, str]) -> tuple[str, Scale]:
    """Return the SI unit of a column or of an output, and the scale that shows it in this `unit`."""
    si_unit = output_units.get(name)
    # A table's density is by mass, but most calculated ones are molar.
    is_column = symbol_of(name) in columns.QUANTITIES and si_unit != MOLAR_DENSITY_UNIT
    if is_column:
        si_unit = columns.si_unit(name)
    if si_unit == "mol/s":
        for pattern, T in STANDARD_TEMPERATURES.items():
            if re.search(pattern, unit.lower()) and (volume_flow := factor_to(unit, "m3/s")):
                return si_unit, Scale(name, unit, R * T / ATMOSPHERE / volume_flow)
    if is_column or not si_unit:
        scale = AxisUnits.of_files((), {name: unit}).of(name)
        return columns.si_unit(name), scale
    factor = factor_to(unit, si_unit)
    if factor is None:
        raise InputError(f"--unit: '{unit}' is not a unit of {name}, such as {si_unit}")
    return si_unit, Scale(name, unit, 1 / factor)
