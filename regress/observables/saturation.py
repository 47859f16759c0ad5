"""Vapour pressure and saturated densities, at a given temperature."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.equilibrium import properties
from regress.observables.request import Request, percent
from regress.observables.rows import Rows


def plan_saturation(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """For a mixture of given x these are the properties of its bubble point, where the vapour is another mixture."""
    rows = Rows(dataset, components)
    names = ["P", "rho_liquid", "rho_vapor"] if len(components) == 1 else ["P", "rho_liquid"]
    has_densities = "rho_liquid" in dataset.values or "rho_vapor" in dataset.values
    prop = properties.SATURATION.by_mass() if has_densities else properties.SATURATION
    return [
        Request(
            "saturation", prop, rows.having("Tx"), rows.conditions("Tx"), [rows.response(n, percent(1)) for n in names]
        )
    ]
