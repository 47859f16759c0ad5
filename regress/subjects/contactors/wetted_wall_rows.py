"""Absorption in a wetted-wall column, as a rate or as a flux. The column is described in the dataset's header."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data import units
from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.solution import Conditions, indexed
from regress.errors import InputError, located, suggestion
from regress.observables.request import Request, column, percent
from regress.observables.rows import Rows
from regress.subjects.contactors.properties import ABSORPTION

HEADER = FLOW, SHELL = "flow", "shell_diameter"
DIRECTIONS = ("co-current", "counter-current")
UNCERTAINTY = percent(5)


def plan_wetted_wall(dataset: Dataset, components: Sequence[str], _: str | None) -> list[Request]:
    rows, size = Rows(dataset, components, ambient=True), len(dataset)

    def by_component(symbol: str) -> np.ndarray:
        return np.array([column(dataset.values, label, size) for label in indexed(symbol, components)])

    given = {key: rows.values[key] for key in "TP"}
    with located(dataset.name):
        for key in ("liquid_flow", "gas_flow"):
            if key not in dataset.values:
                raise InputError(f"there is no column {key}; add one, or import with --set")
            given[key] = dataset.values[key]
        given |= {key: _dimension(dataset, key) for key in ("diameter", "length")}
        shell = dataset.attributes.get(SHELL)
        given["shell"] = np.full(size, 0.0 if shell is None else units.to_si(shell, "diameter"))
        direction = dataset.attributes.get(FLOW, DIRECTIONS[0]).lower()
        if direction not in DIRECTIONS:
            hint = suggestion(direction, DIRECTIONS) or f"; choose from {', '.join(DIRECTIONS)}"
            raise InputError(f"unknown flow '{direction}'{hint}")

    p = np.where(np.isnan(by_component("p")), by_component("y") * given["P"], by_component("p"))
    gases = np.array([is_gas(name) for name in components])
    if gases.sum() == 1:
        p[gases] = np.where(np.isnan(p[gases]), given["P"], p[gases])
    usable = np.isfinite(np.sum(list(given.values()), axis=0) + np.fmax.reduce(p))
    given |= {"p": np.nan_to_num(p)} | {key: np.nan_to_num(by_component(key)) for key in ("w", "loading")}
    conditions = Conditions(given, {"counter": np.full(size, float(DIRECTIONS.index(direction)))})
    rate, flux = (rows.response(name, UNCERTAINTY) for name in ("rate", "flux"))
    # One measurement counts once, and nothing can be relative to a zero.
    flux = replace(flux, measured=np.where(np.isnan(rate.measured), flux.measured, np.nan))
    responses = [replace(each, measured=np.where(each.measured == 0, np.nan, each.measured)) for each in (rate, flux)]
    return [Request(rows.named(f"{direction} {ABSORPTION.name}"), ABSORPTION, usable, conditions, responses)]


def _dimension(dataset: Dataset, key: str) -> np.ndarray:
    if key in dataset.values:
        return dataset.values[key]
    if key not in dataset.attributes:
        raise InputError(f"the column's {key} is missing; add a header line such as '# {key}: 25 mm'")
    return np.full(len(dataset), units.to_si(dataset.attributes[key], key))
