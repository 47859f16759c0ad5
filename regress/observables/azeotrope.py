"""Measured azeotropes of binaries: rows of T, P and x, of which one may be missing.

A row is compared at its pressure, in T and x, or at its temperature, in P and x.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.mixture_properties import AZEOTROPE, AZEOTROPE_AT_PRESSURE
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.observables.phase_equilibrium import DEFAULT_UNCERTAINTY, SECOND_PHASE
from regress.observables.request import Request
from regress.observables.rows import Rows


def plan_azeotrope(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals of azeotropic points. The arguments are those of `Kind.plan`.

    By default a row is compared at its pressure, or at its temperature if it has no pressure.
    """
    if len(components) != 2:
        raise InputError(
            f"{dataset.name} has {len(components)} components, but only a binary's azeotrope can be fitted"
        )
    rows = Rows(_with_liquid_columns(dataset), components)
    at_pressure = _request(rows, "azeotrope-temperature", held="P")
    at_temperature = _request(rows, "azeotrope-pressure", held="T")
    if residual is None:
        return [at_pressure, replace(at_temperature, rows=at_temperature.rows & ~at_pressure.rows)]
    return [request for request in (at_pressure, at_temperature) if request.residual == residual]


def _request(rows: Rows, residual: str, held: str) -> Request:
    """Compare the composition, and the one of T and P that is not `held`."""
    prop = AZEOTROPE if held == "T" else AZEOTROPE_AT_PRESSURE
    other = "P" if held == "T" else "T"
    responses = [rows.response(other, DEFAULT_UNCERTAINTY[other]), *rows.phases["x"].responses(SECOND_PHASE)]
    conditions = Conditions({held: rows.values[held]}, {key: rows.values[key] for key in (other, "x")})
    return Request(residual, prop, rows.having(held), conditions, responses)


def _with_liquid_columns(dataset: Dataset) -> Dataset:
    """Return a table that gives only the vapour's composition with it as the liquid's, which is the same."""
    if any(name.startswith(("x[", "w[")) for name in dataset.values):
        return dataset

    def renamed(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {name.replace("wy[", "w[").replace("y[", "x["): column for name, column in columns.items()}

    return replace(dataset, values=renamed(dataset.values), uncertainties=renamed(dataset.uncertainties))
