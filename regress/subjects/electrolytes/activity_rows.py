"""Turns rows of osmotic and mean ionic activity coefficients into requests for the property ``activity``."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.observables.aqueous import Aqueous
from regress.observables.request import Request, percent
from regress.observables.rows import Rows
from regress.subjects.electrolytes.properties import ACTIVITY

DEFAULT_UNCERTAINTY = percent(1)


def plan_osmotic(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Compare the osmotic coefficient of each row."""
    return [_request("phi", dataset, components)]


def plan_mean_activity(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Compare the mean ionic activity coefficient of each row."""
    return [_request("gamma", dataset, components)]


def _request(quantity: str, dataset: Dataset, components: Sequence[str]) -> Request:
    """Ask for one quantity at the temperature and composition of each row. A table without pressures is at 1 atm."""
    liquid = Aqueous(dataset, components)
    rows = Rows(dataset, components, ambient=True)
    conditions = Conditions({"T": rows.values["T"], "P": rows.values["P"], **liquid.given})
    usable = rows.having("TP") & liquid.known.all(0)
    return Request(rows.named("activity"), ACTIVITY, usable, conditions, [rows.response(quantity, DEFAULT_UNCERTAINTY)])
