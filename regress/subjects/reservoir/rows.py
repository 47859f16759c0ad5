"""What a PVT cell measures on a feed: its saturation pressure, and its volumes in a constant-composition expansion."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.properties import SATURATION_PRESSURE
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.observables.composition import Composition
from regress.observables.request import Request, Uncertainty, percent
from regress.observables.rows import Rows
from regress.subjects.reservoir.expansion import DROPOUT, EXPANSION

LEAST_DROPOUT_ERROR = 1e-4  # for a table that shows next to no liquid


def _feed(dataset: Dataset, components: Sequence[str]) -> np.ndarray:
    feed = Composition(dataset, components, "z")
    if not feed.complete.all():
        raise InputError(
            f"{dataset.name}, row {dataset.rows[feed.complete.argmin()]}: the feed is unknown; give a column z[…] for"
            ' each component, or name a fluid analysis in [[data]], as in feed = "my-fluid.csv"'
        )
    return feed.normalised


def plan_expansion(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """A dropout starts from zero, so its default error is 1 % of the largest."""
    rows, responses = Rows(dataset, components), []
    for name in ("dropout_tot", "dropout_sat"):
        error = max(0.01 * np.nanmax(rows.measured(name), initial=0), LEAST_DROPOUT_ERROR)
        responses.append(rows.response(name, Uncertainty(float(f"{error:.2g}"))))
    responses.append(rows.response("V_rel", percent(1)))
    conditions = Conditions({**rows.conditions("TP").given, "z": _feed(dataset, components)})
    relative = np.isfinite([response.measured for response in responses[1:]]).any(0)
    return [
        Request("expansion", EXPANSION, rows.having("TP") & relative, conditions, responses),
        Request("expansion", DROPOUT, rows.having("TP") & ~relative, conditions, responses[:1]),
    ]


def plan_saturation_pressure(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = Rows(dataset, components)
    conditions = Conditions({"T": rows.values["T"], "z": _feed(dataset, components)})
    return [
        Request(
            "saturation-pressure", SATURATION_PRESSURE, rows.having("TP"), conditions, [rows.response("P", percent(1))]
        )
    ]
