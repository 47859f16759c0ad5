"""Turns rows of measured surface tensions into the calculations that they are compared with."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.observables.request import Request, percent
from regress.observables.rows import Rows
from regress.subjects.interface.properties import SURFACE_TENSION, TENSION_OF_FLASH, TENSION_OF_TIE_LINE

# The words of `residual`.
BUBBLE = "bubble-pressure"
FLASH = "flash"


def plan_surface_tension(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan the residuals of surface tensions, whose default uncertainty is 1 %.

    Parameters
    ----------
    dataset
        The rows.
    components
        The components, in the model's order.
    residual
        How the two phases are found. By default, a row with T and x is a liquid at its bubble point, and any other is
        split at its T and P. "flash" prefers T and P, and "bubble-pressure" uses only T and x.
    """
    rows = Rows(dataset, components)
    responses = [rows.response("sigma", percent(1))]
    uses_x = residual != FLASH or len(components) == 1
    uses_P = residual != BUBBLE
    from_x = rows.having("Tx") & uses_x
    from_P = rows.having("TP") & ~from_x & uses_P

    bubble_points = Request(BUBBLE, SURFACE_TENSION, from_x, rows.conditions("Tx"), responses)
    if len(components) == 2:
        return [bubble_points, Request(FLASH, TENSION_OF_TIE_LINE, from_P, rows.conditions("TP"), responses)]
    # With more components, T and P fix the two phases only together with a feed.
    z = rows.feed()
    has_feed = np.isfinite(z).all(0)
    conditions = Conditions({**rows.conditions("TP").given, "z": z}, {"x": rows.values["x"]})
    return [bubble_points, Request(FLASH, TENSION_OF_FLASH, from_P & has_feed, conditions, responses)]
