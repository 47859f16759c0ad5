"""Equilibria with a pure solid: its solubility in a liquid or a gas, and freezing points."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium import properties
from regress.observables.request import Request, percent
from regress.observables.rows import Rows


def plan_solid_solubility(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """A table in which rows lack P, or have nothing else, can only be of the three-phase line."""
    rows = Rows(dataset, components)
    x, y = (rows.phases[phase].responses(percent(1)) for phase in "xy")
    complete = rows.having("P") & (rows.having("x") | rows.having("y"))
    if residual == "solid-liquid-vapor" or (residual is None and not np.all(complete)):
        responses = [rows.response("P", percent(1)), *x, *y]
        return [
            Request(
                "solid-liquid-vapor", properties.SOLID_LIQUID_VAPOR, rows.having("T"), rows.conditions("T"), responses
            )
        ]
    return [
        Request("solubility", properties.SOLID_SOLUBILITY, rows.having("TPx"), rows.conditions("TP"), x),
        Request("solubility", properties.SOLID_IN_VAPOR, rows.having("TPy"), rows.conditions("TP"), y),
    ]


def plan_freezing_point(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = Rows(dataset, components, ambient=True)
    response = rows.response("T", percent(0.1))
    return [
        Request(
            rows.named("freezing-point"),
            properties.FREEZING_POINT,
            rows.having("Px"),
            rows.conditions("Px"),
            [response],
        )
    ]
