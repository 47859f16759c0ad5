"""The tension of a saturated liquid against its vapour, or between the two phases at a given T and P."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.observables.request import Request, percent
from regress.observables.rows import Rows
from regress.subjects.interface.properties import SURFACE_TENSION, TENSION_OF_FLASH, TENSION_OF_TIE_LINE

BUBBLE, FLASH = "bubble-pressure", "flash"


def plan_surface_tension(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """The residual says how the phases are found: by default from x where a row has it, and otherwise from P."""
    rows = Rows(dataset, components)
    responses = [rows.response("sigma", percent(1))]
    by_x = rows.having("Tx") & (residual != FLASH or len(components) == 1)
    by_P = rows.having("TP") & ~by_x & (residual != BUBBLE)
    requests = [Request(BUBBLE, SURFACE_TENSION, by_x, rows.conditions("Tx"), responses)]
    if len(components) == 2:
        return [*requests, Request(FLASH, TENSION_OF_TIE_LINE, by_P, rows.conditions("TP"), responses)]
    z = rows.feed()
    conditions = Conditions({**rows.conditions("TP").given, "z": z}, {"x": rows.values["x"]})
    return [*requests, Request(FLASH, TENSION_OF_FLASH, by_P & np.isfinite(z).all(0), conditions, responses)]
