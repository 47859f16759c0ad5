"""Turns the rows of a table of absorption runs into a request for the contactor's solver.

The columns and header lines are described in docs/wetted-wall.md.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.solution import Conditions, indexed
from regress.errors import InputError, located, suggestion
from regress.observables.request import Request, Response, percent
from regress.observables.rows import Rows
from regress.subjects.contactors.contactor import CO_CURRENT, COUNTER_CURRENT
from regress.subjects.contactors.options import contactor_named
from regress.subjects.contactors.properties import absorption_in

FLOW_KEY = "flow"  # the header line that gives the direction of the gas
DIRECTIONS = (CO_CURRENT, COUNTER_CURRENT)
DEFAULT_UNCERTAINTY = percent(5)


def plan_absorption(
    contactor: str, dataset: Dataset, components: Sequence[str], residual: str | None = None
) -> list[Request]:
    """Compare what each run absorbed with the model.

    This is the `plan` of a `regress.observables.kind.Kind`, after the name of the contactor. There is only one
    `residual`.
    """
    apparatus = contactor_named(contactor)
    rows = Rows(dataset, components, ambient=True)
    given = {"T": rows.values["T"], "P": rows.values["P"]}
    with located(dataset.name):
        for name in ("liquid_flow", "gas_flow"):
            if name not in dataset.values:
                raise InputError(f"there is no column {name}; add one, or import with --set")
            given[name] = dataset.values[name]
        given |= apparatus.read_geometry(dataset)
        direction = _direction(dataset, apparatus.default_flow)

    p = _partial_pressures(rows)
    usable = np.isfinite(list(given.values())).all(0) & np.isfinite(p).any(0)
    given["p"] = np.nan_to_num(p)
    given["w"] = np.nan_to_num(_by_component(rows, "w"))
    given["loading"] = np.nan_to_num(_by_component(rows, "loading"))
    counter = np.full(len(dataset), 1.0 if direction == COUNTER_CURRENT else 0.0)

    prop = absorption_in(contactor)
    conditions = Conditions(given, {"counter": counter})
    return [
        Request(rows.named(f"{direction} {prop.name}"), prop, usable, conditions, _responses(rows, apparatus.outputs))
    ]


def _direction(dataset: Dataset, default: str) -> str:
    """Return the direction of the gas that a dataset's header states."""
    direction = dataset.attributes.get(FLOW_KEY, default).lower()
    if direction not in DIRECTIONS:
        hint = suggestion(direction, DIRECTIONS) or f"; choose from {', '.join(DIRECTIONS)}"
        raise InputError(f"unknown flow '{direction}'{hint}")
    return direction


def _by_component(rows: Rows, symbol: str) -> np.ndarray:
    """Return the columns of one symbol, with shape (components, rows) and NaN for no value."""
    return np.array([rows.measured(label) for label in indexed(symbol, rows.components)])


def _partial_pressures(rows: Rows) -> np.ndarray:
    """Return the partial pressures from the columns p or else y. A single gas that has neither is at the total."""
    P = rows.values["P"]
    stated = _by_component(rows, "p")
    p = np.where(np.isnan(stated), _by_component(rows, "y") * P, stated)
    gases = np.array([is_gas(name) for name in rows.components])
    if gases.sum() == 1:
        p[gases] = np.where(np.isnan(p[gases]), P, p[gases])
    return p


def _responses(rows: Rows, symbols: Iterable[str]) -> list[Response]:
    """Return the measured outputs. They all state one measurement, so a row counts only with the first that it has."""
    responses = []
    counted = np.zeros(len(rows.dataset), bool)
    for symbol in symbols:
        response = rows.response(symbol, DEFAULT_UNCERTAINTY)
        # No deviation can be relative to a measured zero.
        left_out = counted | (response.measured == 0)
        responses.append(replace(response, measured=np.where(left_out, np.nan, response.measured)))
        counted |= ~np.isnan(response.measured)
    return responses
