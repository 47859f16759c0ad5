"""Converts the result of ``regress calc`` from SI to the units that a user asks for, such as those of the oil field."""

import re
from collections.abc import Mapping
from typing import Any

from regress.data import columns
from regress.data.units import factor_to
from regress.equilibrium.output_units import unit_of
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE, R
from regress.report import Document
from regress.report.axis_units import AxisUnits, Scale
from regress.report.calculation_tables import NOT_CALCULATED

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


def in_units(result: Document, units: Mapping[str, str], asked: list[str]) -> tuple[Document, dict[str, str]]:
    """Return a result and the units of its outputs, after a conversion.

    Parameters
    ----------
    result, units
        The result in SI, and the unit of each of its outputs.
    asked
        Texts such as ``P=bar``, each of which serves all quantities of that SI unit, or the word ``field``.
        A molar flow may be asked for in standard volumes, such as ``Sm3/day``.

    Raises
    ------
    InputError
        If a text is neither, or its unit does not suit its quantity.
    """
    wanted: dict[str, str] = {}
    for text in asked:
        name, _, unit = (part.strip() for part in text.partition("="))
        if not unit and name.lower() != FIELD:
            raise InputError(f"--unit takes the word {FIELD}, or a quantity and its unit as in P=bar, not '{text}'")
        wanted |= {name: unit} if unit else FIELD_UNITS
    scales = dict(_scale(name, unit, units) for name, unit in wanted.items())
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


def _scale(name: str, unit: str, output_units: Mapping[str, str]) -> tuple[str, Scale]:
    """Return the SI unit of a column or of an output, and the scale that shows it in this `unit`."""
    is_column = columns.split(name)[0] in columns.QUANTITIES
    si_unit = columns.si_unit(name) if is_column else output_units.get(name)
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
