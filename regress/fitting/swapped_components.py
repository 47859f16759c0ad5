"""The check that a binary's vapour-liquid table was not imported with its two components in the wrong order.

No binary parameter changes the boiling point of a nearly pure liquid. So if the model misses such a row by far, the row
is compared with the vapour pressure of each component. The limits here are our own choice.
"""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.properties import SATURATION
from regress.equilibrium.solution import Status
from regress.equilibrium.solvers import can_calculate
from regress.fitting.assessment import Assessment
from regress.fitting.pure_fluids import nearly_pure_rows, saturation
from regress.observables.plan import Group
from regress.observables.rows import Rows

LARGE_RESIDUAL = 5  # in uncertainties
LEAST_X = 0.9  # from which Raoult's law holds for the main component well enough for this test
# These are in the logarithm of the ratio of two vapour pressures.
LIKE_THE_OTHER = 0.15
UNLIKE_ITS_OWN = 0.25


def about_swapped_components(assessment: Assessment) -> Iterator[str]:
    """Yield a warning for each dataset whose purest row of one component boils as the other component does."""
    comparison = assessment.comparison
    missed = comparison[~comparison.solved | (abs(comparison.residual) > LARGE_RESIDUAL)]
    for number in np.unique(missed.group):
        group = assessment.problem.groups[number]
        if len(group.components) != 2:
            continue
        ends = list(_swapped_ends(assessment, group, missed.row[missed.group == number]))
        # Without its vapour, one end proves nothing: water that is saturated with a gas boils as that gas does.
        if len(ends) == 2 or any(has_vapor for _, has_vapor in ends):
            evidence, _ = ends[0]
            yield (
                f"{group.dataset.name} seems to have its components swapped: {evidence}. Check which component x and y "
                "are of, and import the table again"
            )


def _swapped_ends(assessment: Assessment, group: Group, missed: np.ndarray) -> Iterator[tuple[str, bool]]:
    """Describe each purest row that is `missed` and boils as the other component, and say if it has a measured y."""
    for position, (named, other) in enumerate([group.components, group.components[::-1]]):
        candidates = np.flatnonzero(nearly_pure_rows(group, named, LEAST_X))
        if not len(candidates):
            continue
        values = Rows(group.dataset, group.components).values
        row = candidates[values["x"][position, candidates].argmax()]
        T = values["T"][row]
        P = values["P"][row]
        x = values["x"][position, row]
        y = values["y"][position, row]
        vapor_pressure = P * y / x if np.isfinite(y) else P
        if row in missed and _boils_as_the_other(assessment, named, other, T, vapor_pressure):
            evidence = (
                f"row {group.dataset.rows[row]} has x[{named}] = {x:.3g}, but boils at "
                f"{T:.5g} K and {P / 1e3:.4g} kPa, as {other} does"
            )
            yield evidence, bool(np.isfinite(y))


def _boils_as_the_other(assessment: Assessment, named: str, other: str, T: float, P: float) -> bool:
    """Say whether P in Pa is near the vapour pressure of the `other` component at T in K, and not the `named` one's."""
    distances = []
    for component in (named, other):
        pure = assessment.problem.model.restricted([component])
        if not pure.definition.is_compiled or not can_calculate(pure, SATURATION):
            return False
        state = saturation(pure, np.array([T]))
        distances.append(abs(np.log(P / state["P"][0])) if state.status[0] == Status.SOLVED else np.inf)
    return bool(distances[0] > UNLIKE_ITS_OWN and distances[1] < LIKE_THE_OTHER)
