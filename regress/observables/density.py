"""The measured density of one phase, at given temperature, pressure and composition."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.equilibrium.properties import DENSITY
from regress.observables.request import Request, percent
from regress.observables.rows import Rows

DEFAULT_UNCERTAINTY = percent(1)  # Our own choice, for rows that state none.


def plan_density(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the mass density. The arguments are those of `Kind.plan`.

    The measured density also says whether the row is of the liquid or of the vapour.
    """
    rows = Rows(dataset, components, ambient=True)
    conditions = rows.conditions("TPx", rho=rows.measured("rho"))
    responses = [rows.response("rho", DEFAULT_UNCERTAINTY)]
    return [Request(rows.named("density"), DENSITY.by_mass(), rows.having("TPx"), conditions, responses)]
