"""Measured critical points of pure fluids, and of mixtures at their measured composition."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.equilibrium.properties import CRITICAL_POINT
from regress.observables.request import Request, percent
from regress.observables.rows import Rows

# Our own choice, for rows that state no uncertainty.
DEFAULT_UNCERTAINTY = {"Tc": percent(0.1), "Pc": percent(1), "rhoc": percent(2)}


def plan_critical_point(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the critical temperature, pressure and density. The arguments are those of `Kind.plan`."""
    rows = Rows(dataset, components)
    responses = [rows.response(name, default) for name, default in DEFAULT_UNCERTAINTY.items()]
    prop = CRITICAL_POINT.by_mass() if "rhoc" in dataset.values else CRITICAL_POINT
    conditions = rows.conditions("x", T=rows.measured("Tc"))
    return [Request("critical-point", prop, rows.having("x"), conditions, responses)]
