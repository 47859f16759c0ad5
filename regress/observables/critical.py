"""Critical points of pure fluids, and of mixtures at their measured composition."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.observables.request import Kind, Request, percent
from regress.observables.rows import Rows

DEFAULT_UNCERTAINTY = {"Tc": percent(0.1), "Pc": percent(1), "rhoc": percent(2)}


def _plan(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = Rows(dataset, components)
    responses = [rows.response(name, default) for name, default in DEFAULT_UNCERTAINTY.items()]
    name = "critical-point by mass" if "rhoc" in dataset.values else "critical-point"
    return [Request("critical-point", name, rows.having("x"), rows.conditions("x", T=rows.measured("Tc")), responses)]


CRITICAL = Kind(("critical-point",), _plan)
