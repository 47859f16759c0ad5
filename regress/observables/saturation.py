"""Vapour pressure and saturated densities, at a given temperature."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.observables.request import Kind, Request, percent
from regress.observables.rows import Rows


def _plan(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """For a mixture of given x these are the properties of its bubble point, where the vapour is another mixture."""
    rows = Rows(dataset, components)
    names = ["P", "rho_liquid", "rho_vapor"] if len(components) == 1 else ["P", "rho_liquid"]
    name = "saturation by mass" if {"rho_liquid", "rho_vapor"} & set(dataset.values) else "saturation"
    return [
        Request(
            "saturation", name, rows.having("Tx"), rows.conditions("Tx"), [rows.response(n, percent(1)) for n in names]
        )
    ]


SATURATION = Kind(("saturation",), _plan)
