"""Measured equilibria with a pure solid: its solubility in a liquid or a gas, and freezing points."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import SOLID_NOTE, Dataset
from regress.equilibrium.properties import FREEZING_POINT, SOLID_IN_VAPOR, SOLID_LIQUID_VAPOR, SOLID_SOLUBILITY
from regress.models import fusion
from regress.models.model import ParameterisedModel
from regress.observables.request import Request, percent
from regress.observables.rows import Rows

# Our own choices, for rows that state no uncertainty.
IN_FRACTION = percent(1)
IN_PRESSURE = percent(1)
IN_TEMPERATURE = percent(0.1)


def plan_solid_solubility(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the solubility of a solid. The arguments are those of `Kind.plan`.

    By default each row is compared at its T and P. A table in which some rows lack P, or have no composition, can only
    be of the solid-liquid-vapour line, where T alone fixes the state.
    """
    rows = Rows(dataset, components)
    in_liquid = rows.phases["x"].responses(IN_FRACTION)
    in_vapor = rows.phases["y"].responses(IN_FRACTION)
    complete = rows.having("P") & (rows.having("x") | rows.having("y"))
    if residual == "solid-liquid-vapor" or (residual is None and not np.all(complete)):
        responses = [rows.response("P", IN_PRESSURE), *in_liquid, *in_vapor]
        return [Request("solid-liquid-vapor", SOLID_LIQUID_VAPOR, rows.having("T"), rows.conditions("T"), responses)]
    return [
        Request("solubility", SOLID_SOLUBILITY, rows.having("TPx"), rows.conditions("TP"), in_liquid),
        Request("solubility", SOLID_IN_VAPOR, rows.having("TPy"), rows.conditions("TP"), in_vapor),
    ]


def plan_freezing_point(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the temperature at which a liquid starts to freeze. The arguments are those of `Kind.plan`."""
    rows = Rows(dataset, components, ambient=True)
    responses = [rows.response("T", IN_TEMPERATURE)]
    return [Request(rows.named("freezing-point"), FREEZING_POINT, rows.having("Px"), rows.conditions("Px"), responses)]


def another_solid(model: ParameterisedModel, dataset: Dataset) -> str | None:
    """Say so if a dataset's notes name its solid, and that is not the model's, as on the other branch of a eutectic."""
    named = [note.removeprefix(SOLID_NOTE) for note in dataset.notes if note.startswith(SOLID_NOTE)]
    solid = model.options.get(fusion.KEY)
    # A note may go on to give the form of the crystal.
    if not named or solid is None or any(name.partition(", as ")[0] == solid for name in named):
        return None
    return f"its solid is {' and '.join(named)}, and the model's is {solid}"
