"""Measured vapour-liquid and liquid-liquid equilibria and solubilities: rows of T, P, x and y, some of them missing.

A row can be compared with a model in several ways, which the spec calls residuals:

- ``bubble-pressure`` and its kin hold T or P and one phase's composition, and compare the rest.
- ``flash`` holds T and P, and compares the compositions of both phases.
- ``fugacity`` holds everything that was measured, and compares each component's fugacities in the two phases.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium import properties
from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, indexed
from regress.models.constants import WATER
from regress.observables.composition import Composition
from regress.observables.request import Request, Response, Uncertainty, percent
from regress.observables.rows import Rows

# Our own choices of uncertainty, for rows that state none.
DEFAULT_UNCERTAINTY = {"P": percent(1), "T": percent(0.1)}
SECOND_PHASE = Uncertainty(0.005)  # in the mole fractions of the incipient phase
SOLUBILITY = percent(1)  # in the mole fractions from a flash
FUGACITY = percent(1)
PARTIAL_PRESSURE = percent(2)

BOUNDARY_POINTS = {
    "bubble-pressure": properties.BUBBLE_PRESSURE,
    "dew-pressure": properties.DEW_PRESSURE,
    "bubble-temperature": properties.BUBBLE_TEMPERATURE,
    "dew-temperature": properties.DEW_TEMPERATURE,
}


def plan_vapor_liquid(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals for a vapour and a liquid. The arguments are those of `Kind.plan`.

    Rows that give a gas's partial pressure in place of the total pressure are always compared in that.
    """
    rows = Rows(dataset, components)
    by_partial_pressure = _partial_pressures(rows)
    others = [
        replace(request, rows=request.rows & ~by_partial_pressure.rows)
        for request in _at_total_pressure(rows, residual)
    ]
    return [by_partial_pressure, *others]


def plan_two_liquids(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals for two liquids, whose compositions are x and y. The arguments are those of `Kind.plan`."""
    rows = Rows(dataset, components, ambient=True)
    if residual == "fugacity":
        return [_fugacity_ratios(rows, properties.LIQUID_FUGACITY)]
    return [_flash(rows, properties.LIQUID_LIQUID)]


def _at_total_pressure(rows: Rows, residual: str | None) -> list[Request]:
    """Plan the chosen residual. By default, rows that lack x are compared at their dew point."""
    if residual == "flash" or (residual is None and _flash_is_default(rows)):
        return [_flash(rows, properties.TIE_LINE)]
    if residual == "fugacity":
        return [_fugacity_ratios(rows, properties.FUGACITY)]
    lacks_liquid = ~rows.having("x")
    if residual is None:
        return [_boundary_point(rows, "bubble-pressure"), _boundary_point(rows, "dew-pressure", lacks_liquid)]
    if residual == "bubble-temperature":
        return [_boundary_point(rows, residual), _boundary_point(rows, "dew-temperature", lacks_liquid)]
    return [_boundary_point(rows, residual)]


def _flash_is_default(rows: Rows) -> bool:
    """Say whether compositions at given T and P are the natural response.

    They are for solubilities, for flashes of a stated feed, and for a gas with water, whose bubble pressure is far too
    steep in x to be the response.
    """
    components = rows.components
    if rows.dataset.kind != "vle":
        return True
    if len(components) > 2:
        return bool(Composition(rows.dataset, components, "z").complete.all())
    others = [name for name in components if name != WATER]
    return len(components) == 2 and len(others) == 1 and is_gas(others[0])


def _boundary_point(rows: Rows, residual: str, among: np.ndarray | bool = True) -> Request:
    """Compare the pressure or temperature of a bubble or dew point, and its incipient phase, for the rows `among`."""
    prop = BOUNDARY_POINTS[residual]
    held, feed = prop.inputs
    solved_for = "P" if held == "T" else "T"
    incipient = "y" if feed == "x" else "x"
    responses = [
        rows.response(solved_for, DEFAULT_UNCERTAINTY[solved_for]),
        *rows.phases[incipient].responses(SECOND_PHASE, optional=incipient == "x"),
    ]
    return Request(residual, prop, rows.having(held + feed) & among, rows.conditions(held + feed), responses)


def _flash(rows: Rows, binary_property: Property) -> Request:
    """Compare the compositions of both phases at the measured T and P."""
    name = rows.named("flash")
    responses = [*rows.phases["x"].responses(SOLUBILITY), *rows.phases["y"].responses(SOLUBILITY)]
    if len(rows.components) == 2:
        return Request(name, binary_property, rows.having("TP"), rows.conditions("TP"), responses)
    z = rows.feed()
    given = {"T": rows.values["T"], "P": rows.values["P"], "z": z}
    near = {phase: composition.fractions for phase, composition in rows.phases.items()}
    usable = rows.having("TP") & np.isfinite(z).all(axis=0)
    flash = replace(properties.FLASH, context=binary_property.context)  # Its y may be a second liquid.
    return Request(name, flash, usable, Conditions(given, near), responses)


def _fugacity_ratios(rows: Rows, prop: Property) -> Request:
    """Compare with one the ratio of each component's fugacities in the two measured phases."""
    x = rows.values["x"]
    y = rows.values["y"]
    in_both_phases = (x > 0) & (y > 0) & (x < 1)
    none_stated = np.full(len(rows.dataset), np.nan)
    responses = [
        Response(label, np.where(present, 1.0, np.nan), none_stated, FUGACITY)
        for label, present in zip(indexed("f", rows.components), in_both_phases, strict=True)
    ]
    return Request(rows.named("fugacity"), prop, rows.having("TPxy"), rows.conditions("TPxy"), responses)


def _partial_pressures(rows: Rows) -> Request:
    """Compare the partial pressures over the liquid, for the rows that have those and no total pressure."""
    responses = [rows.response(label, PARTIAL_PRESSURE) for label in indexed("p", rows.components)]
    measured_sum = np.nansum([response.measured for response in responses], axis=0)
    conditions = rows.conditions("Tx", P=np.where(measured_sum > 0, measured_sum, np.nan))
    usable = rows.having("Tx") & ~rows.having("P") & (measured_sum > 0)
    return Request("partial-pressure", properties.PARTIAL_PRESSURE, usable, conditions, responses)
