"""The check that a fitted k_ij of a cubic equation is of a size that real mixtures have.

A fit turns a mistake in its input, such as swapped components or a wrong unit, into an odd k_ij, often with small
deviations. The limits are our own choice. ChemSep's table for Peng-Robinson, as the package thermo distributes it,
has 158 pairs without an exempt component, and 154 of those lie within the limits.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from regress.fitting.assessment import Assessment
from regress.fitting.pure_fluids import typical_temperature
from regress.models.constants import WATER

TYPES = ("peng-robinson", "srk")  # Other equations and mixing rules give k_ij another meaning.
LOWEST = -0.15
HIGHEST = 0.3
EXEMPT = (WATER, "hydrogen", "helium")  # In that table, their values run from -0.51 to 0.55.


def about_unusual_kij(assessment: Assessment) -> Iterator[str]:
    """Yield a warning for the pair whose k_ij the fit has moved farthest beyond the usual values, if there is one."""
    problem = assessment.problem
    model = problem.model_at(assessment.values, "fitted")
    if model.type not in TYPES or model.options.get("mixing") != "classical":
        return
    tasks = [task for group in problem.groups if group.role == "fit" for task in group.tasks]
    unusual = []
    for components in dict.fromkeys(task.components for task in tasks if len(task.components) > 1):
        T = typical_temperature([task for task in tasks if task.components == components])
        if np.isnan(T):
            continue
        fitted = model.kij(T)
        start = problem.model.kij(T)
        for pair in itertools.combinations([name for name in components if name not in EXEMPT], 2):
            cell = tuple(model.components.index(name) for name in pair)
            excess = max(LOWEST - fitted[cell], fitted[cell] - HIGHEST)
            if excess > 0 and fitted[cell] != start[cell]:
                unusual.append((excess, f"{' + '.join(pair)} is {fitted[cell]:.3g} at {T:.0f} K"))
    if unusual:
        _, worst = max(unusual)
        yield (
            f"the fitted k_ij of {worst}, while nearly all published values lie between {LOWEST:g} and {HIGHEST:g}. It "
            "may be making up for something else, so check the units, the order of the components and their constants"
        )
