"""Osmotic and mean ionic activity coefficients of salts in water."""

from collections.abc import Sequence
from functools import partial

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.observables.aqueous import Aqueous
from regress.observables.request import Kind, Request, percent
from regress.observables.rows import Rows


def _plan(quantity: str, dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    liquid, rows = Aqueous(dataset, components), Rows(dataset, components, ambient=True)
    conditions = Conditions({"T": rows.values["T"], "P": rows.values["P"], **liquid.given})
    usable = rows.having("TP") & liquid.known.all(0)
    return [Request(rows.named("activity"), "activity", usable, conditions, [rows.response(quantity, percent(1))])]


OSMOTIC = Kind(("activity",), partial(_plan, "phi"))
MEAN_ACTIVITY = Kind(("activity",), partial(_plan, "gamma"))
