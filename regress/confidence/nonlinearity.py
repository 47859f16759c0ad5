"""A quick test of the covariance's intervals, which assume that χ² is quadratic in the parameters.

Each parameter is held at the ends of its interval while the others are refitted. Were χ² quadratic, it would rise there
by t² times its rise over one standard error. So this evaluates the profile of `profile.py` at two points. The limits of
the test are our own.
"""

import numpy as np

from regress.confidence.estimate import Estimate, student
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.fitting.marquardt import GIVE_UP
from regress.fitting.refit import Refits
from regress.observables.block import Evaluation

MISLEADING_FACTOR = 2.0  # in an interval's half width
LEAST_ERROR = 1e-6  # of a parameter's scale; a smaller one is not tested
# These keep the cost of the test near that of a fit.
MOST_PARAMETERS = 8
MOST_EVALUATIONS = 30
TOLERANCE = 1e-2


def check_quadratic(assessment: Assessment, linear: Estimate) -> list[str]:
    """Return a warning if χ² at the ends of the `linear` intervals is far from what they assume, or else nothing."""
    problem = assessment.problem
    values = assessment.values
    if len(values) > MOST_PARAMETERS or not problem.model.definition.is_compiled:
        return []

    # Each refit starts where a linear model would have its optimum, with the tested parameter at an end.
    t = student(linear.scaling.dof)
    tested = np.flatnonzero(linear.covariance.diagonal() > (LEAST_ERROR * problem.scale) ** 2)
    steps = t * linear.covariance[tested] / linear.stderr[tested, None]
    starts = np.vstack([values - steps, values + steps])
    within_bounds = ((starts > problem.low) & (starts < problem.high)).all(1)
    if not within_bounds.any():
        return []
    tested = np.tile(tested, 2)[within_bounds]
    refits = Refits(problem, values)

    def give_up_on_lost_rows(evaluation: Evaluation, _: np.ndarray) -> None:
        """End a refit that loses a row, which would be searched for at every step."""
        lost = (evaluation.status != Status.SOLVED) & (refits.reference.status == Status.SOLVED)
        evaluation.residuals[lost.any(1), 0] = GIVE_UP

    found = refits.run(
        starts[within_bounds],
        held=tested[:, None] == np.arange(len(values)),
        adjust=give_up_on_lost_rows,
        tolerance=TOLERANCE,
        most_evaluations=MOST_EVALUATIONS,
    )
    rise_over_assumed = (found.cost - assessment.cost) / (t**2 * linear.scaling.unit)
    too_narrow = rise_over_assumed < MISLEADING_FACTOR**-2
    too_wide = found.converged & (rise_over_assumed > MISLEADING_FACTOR**2)
    names = ", ".join(problem.names[i] for i in np.unique(tested[too_narrow | too_wide]))
    if not names:
        return []
    return [
        f"χ² is far from a parabola across the interval of {names}, so the covariance may put a limit wrong by more "
        "than a factor of 2; use the profile (--confidence profile)"
    ]
