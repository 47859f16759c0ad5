"""Vapour-liquid and liquid-liquid equilibrium, and solubility: rows of T, P, x and y, any of which may be missing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium import properties
from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, indexed
from regress.observables.composition import Composition
from regress.observables.request import Request, Response, Uncertainty, percent
from regress.observables.rows import Rows

DEFAULT_UNCERTAINTY = {"P": percent(1), "T": percent(0.1)}
SECOND_PHASE, SOLUBILITY, FUGACITY, PARTIAL_PRESSURE = Uncertainty(0.005), percent(1), percent(1), percent(2)
BOUNDARIES = {
    prop.name: prop
    for prop in (
        properties.BUBBLE_PRESSURE,
        properties.DEW_PRESSURE,
        properties.BUBBLE_TEMPERATURE,
        properties.DEW_TEMPERATURE,
    )
}


def _boundary(rows: Rows, residual: str, among: np.ndarray | bool = True) -> Request:
    feed, second = ("x", "y") if residual.startswith("bubble") else ("y", "x")
    found, held = ("P", "T") if residual.endswith("pressure") else ("T", "P")
    responses = [rows.response(found, DEFAULT_UNCERTAINTY[found])]
    responses += rows.phases[second].responses(SECOND_PHASE, optional=second == "x")
    return Request(
        residual, BOUNDARIES[residual], rows.having(held + feed) & among, rows.conditions(held + feed), responses
    )


def _flash(rows: Rows, binary_property: Property) -> Request:
    responses = [response for phase in rows.phases.values() for response in phase.responses(SOLUBILITY)]
    if len(rows.components) == 2:
        return Request(rows.named("flash"), binary_property, rows.having("TP"), rows.conditions("TP"), responses)
    z = rows.feed()
    near = {phase: composition.fractions for phase, composition in rows.phases.items()}
    conditions = Conditions({**rows.conditions("TP").given, "z": z}, near)
    return Request(
        rows.named("flash"), properties.FLASH, rows.having("TP") & np.isfinite(z).all(0), conditions, responses
    )


def _fugacity(rows: Rows, prop: Property) -> Request:
    in_both = (rows.values["x"] > 0) & (rows.values["y"] > 0) & (rows.values["x"] < 1)
    unstated = np.full(len(rows.dataset), np.nan)
    responses = [
        Response(label, np.where(present, 1.0, np.nan), unstated, FUGACITY)
        for label, present in zip(indexed("f", rows.components), in_both, strict=True)
    ]
    return Request(rows.named("fugacity"), prop, rows.having("TPxy"), rows.conditions("TPxy"), responses)


def _partial_pressures(rows: Rows) -> Request:
    """For rows that give a gas's partial pressure in place of the total."""
    responses = [rows.response(label, PARTIAL_PRESSURE) for label in indexed("p", rows.components)]
    stated = np.nansum([response.measured for response in responses], axis=0)
    conditions = rows.conditions("Tx", P=np.where(stated > 0, stated, np.nan))
    usable = rows.having("Tx") & ~rows.having("P") & (stated > 0)
    return Request("partial-pressure", properties.PARTIAL_PRESSURE, usable, conditions, responses)


def plan_vapor_liquid(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = Rows(dataset, components)
    partial = _partial_pressures(rows)
    return [partial, *(replace(each, rows=each.rows & ~partial.rows) for each in _at_total_pressure(rows, residual))]


def _at_total_pressure(rows: Rows, residual: str | None) -> list[Request]:
    has_feed = len(rows.components) > 2 and Composition(rows.dataset, rows.components, "z").complete.all()
    if residual is None and (rows.dataset.kind != "vle" or has_feed or _is_gas_with_water(rows.components)):
        residual = "flash"
    match residual:
        case None:
            return [_boundary(rows, "bubble-pressure"), _boundary(rows, "dew-pressure", ~rows.having("x"))]
        case "bubble-temperature":
            return [_boundary(rows, residual), _boundary(rows, "dew-temperature", ~rows.having("x"))]
        case "flash":
            return [_flash(rows, properties.TIE_LINE)]
        case "fugacity":
            return [_fugacity(rows, properties.FUGACITY)]
    return [_boundary(rows, residual)]


def plan_two_liquids(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = Rows(dataset, components, ambient=True)
    return [
        _fugacity(rows, properties.LIQUID_FUGACITY)
        if residual == "fugacity"
        else _flash(rows, properties.LIQUID_LIQUID)
    ]


def _is_gas_with_water(components: Sequence[str]) -> bool:
    """Its bubble pressure is far too steep in x to be the response."""
    others = [name for name in components if name != "water"]
    return len(components) == 2 and len(others) == 1 and is_gas(others[0])
