"""The density of one phase, at given temperature, pressure and composition."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.equilibrium import properties
from regress.observables.request import Request, percent
from regress.observables.rows import Rows


def plan_density(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = Rows(dataset, components, ambient=True)
    conditions = rows.conditions("TPx", rho=rows.measured("rho"))
    return [
        Request(
            rows.named("density"),
            properties.DENSITY.by_mass(),
            rows.having("TPx"),
            conditions,
            [rows.response("rho", percent(1))],
        )
    ]
