"""Tests the covariance's intervals against χ² itself, which they take to be a parabola."""

import numpy as np

from regress.confidence.estimate import Estimate, student
from regress.fitting.assessment import Assessment
from regress.fitting.marquardt import GIVE_UP
from regress.fitting.refit import Refits
from regress.observables.block import Evaluation

OFF = 2.0  # a factor in an interval's reach
MOST_PARAMETERS, MOST_EVALUATIONS = 8, 30  # so that the test costs about as much as a fit


def check_quadratic(assessment: Assessment, linear: Estimate) -> list[str]:
    """A warning, if χ² at an interval's end, least over the other parameters, is far from what was assumed."""
    problem, values, spread = assessment.problem, assessment.values, linear.covariance
    if len(values) > MOST_PARAMETERS or not problem.model.definition.is_compiled:
        return []
    t, which = student(linear.scaling.dof), np.flatnonzero(spread.diagonal() > (1e-6 * problem.scale) ** 2)
    steps = t * spread[which] / linear.stderr[which, None]
    ends, which = np.vstack([values - steps, values + steps]), np.tile(which, 2)
    inside = ((ends > problem.low) & (ends < problem.high)).all(1)
    if not inside.any():
        return []
    held, refits = which[inside, None] == np.arange(len(values)), Refits(problem, values)

    def give_up_on_lost_rows(now: Evaluation, _: np.ndarray) -> None:
        """They would be searched for at every step."""
        now.residuals[((now.status != 0) & (refits.reference.status == 0)).any(1), 0] = GIVE_UP

    found = refits.run(
        ends[inside], held=held, adjust=give_up_on_lost_rows, tolerance=1e-2, most_evaluations=MOST_EVALUATIONS
    )
    rise = (found.cost - assessment.cost) / (t**2 * linear.scaling.unit)
    off = (rise < OFF**-2) | (found.converged & (rise > OFF**2))
    names = ", ".join(problem.names[i] for i in np.unique(which[inside][off]))
    advice = f"χ² is far from a parabola across the interval of {names}, so the covariance misleads; use the profile"
    return [advice] * bool(names)
