"""Measured vapour pressures and saturated densities, at a given temperature."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.equilibrium.properties import SATURATION
from regress.observables.request import Request, percent
from regress.observables.rows import Rows

DEFAULT_UNCERTAINTY = percent(1)  # Our own choice, for rows that state none.


def plan_saturation(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the vapour pressure and the saturated mass densities. The arguments are those of `Kind.plan`.

    A mixture of given x is compared at its bubble point. The vapour there has another composition than the measured
    one, so its density is not compared.
    """
    rows = Rows(dataset, components)
    names = ["P", "rho_liquid", "rho_vapor"] if len(components) == 1 else ["P", "rho_liquid"]
    responses = [rows.response(name, DEFAULT_UNCERTAINTY) for name in names]
    has_densities = "rho_liquid" in dataset.values or "rho_vapor" in dataset.values
    prop = SATURATION.by_mass() if has_densities else SATURATION
    return [Request("saturation", prop, rows.having("Tx"), rows.conditions("Tx"), responses)]
