"""The density of one phase, at given temperature, pressure and composition."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.observables.request import Kind, Request, percent
from regress.observables.rows import Rows


def _plan(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = Rows(dataset, components, ambient=True)
    conditions = rows.conditions("TPx", rho=rows.measured("rho"))
    return [
        Request(
            rows.named("density"), "density by mass", rows.having("TPx"), conditions, [rows.response("rho", percent(1))]
        )
    ]


DENSITY = Kind(("density",), _plan)
