"""Critical points of pure fluids, and of mixtures at their measured composition."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.equilibrium import properties
from regress.observables.request import Request, percent
from regress.observables.rows import Rows

DEFAULT_UNCERTAINTY = {"Tc": percent(0.1), "Pc": percent(1), "rhoc": percent(2)}


def plan_critical_point(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = Rows(dataset, components)
    responses = [rows.response(name, default) for name, default in DEFAULT_UNCERTAINTY.items()]
    prop = properties.CRITICAL_POINT.by_mass() if "rhoc" in dataset.values else properties.CRITICAL_POINT
    return [Request("critical-point", prop, rows.having("x"), rows.conditions("x", T=rows.measured("Tc")), responses)]
