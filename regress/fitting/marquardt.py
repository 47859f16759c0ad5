"""The Levenberg-Marquardt method of least squares, for many problems of one shape at once.

With residuals r and their Jacobian J, each step δ solves the damped normal equations

    (JᵀJ + λ diag(JᵀJ)) δ = -Jᵀr.

A step that lowers χ² is accepted, and the damping λ is then lowered; otherwise λ is raised. Bounds are our own
addition: a step is cut off at them, and a parameter that presses against one is held there.

References
----------
Marquardt, J. SIAM 11 (1963) 431, as set out in Solbraa's thesis (NTNU, 2002), section 7.4.1.
Nielsen, Damping parameter in Marquardt's method, report IMM-REP-1999-05, Technical University of Denmark (1999).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

FIRST_DAMPING = 1e-3  # Nielsen's value for a moderately good start
CLASSIC_FACTOR = 10  # by which the classic rule changes the damping
# These were chosen by trial.
MOST_DAMPING = 1e7  # beyond it, a descent has stalled
LEAST_DAMPING = 1e-13  # keeps the equations solvable when parameters cannot be told apart
LEAST_DAMPING_FACTOR = 0.1  # Nielsen has 1/3
ROUNDING_OF_CHI2 = 1e-14

GIVE_UP = np.inf

Function = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""A function of the values and the numbers of some problems, which returns their residuals and Jacobians.

A NaN residual refuses the values, and a first residual of GIVE_UP ends that problem where it was.
"""


class Descent(NamedTuple):
    """The outcome of a batch of minimisations. Each array has a row for each problem.

    Attributes
    ----------
    values
        The parameters reached.
    converged
        Whether they are an optimum.
    cost
        χ² there.
    evaluations
        How often the residuals were evaluated.
    """

    values: np.ndarray
    converged: np.ndarray
    cost: np.ndarray
    evaluations: np.ndarray


def marquardt(
    function: Function,
    start: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    tolerance: float,
    most_evaluations: int,
    classic: bool = False,
) -> Descent:
    """Minimise the sum of squared residuals of each problem in a batch.

    Parameters
    ----------
    function
        Gives residuals (problems, residuals) and Jacobians (problems, residuals, parameters).
    start
        The starting values, shape (problems, parameters).
    low, high
        The bounds, either for all problems or with a row for each.
    tolerance
        A problem has converged when a Gauss-Newton step could lower χ² by no more than this many times the mean
        squared residual.
    most_evaluations
        The limit on calls of `function`.
    classic
        Change the damping tenfold at each step. Otherwise Nielsen's rule is used, which wastes far fewer steps in a
        curved valley of χ².

    Notes
    -----
    A problem also ends when not even the shortest step lowers χ². That counts as converged only if the Gauss-Newton
    step is shorter than one standard error, as at a kink; otherwise the problem is stuck.
    """
    count = len(start)
    low = np.broadcast_to(low, start.shape)
    high = np.broadcast_to(high, start.shape)
    values = start.copy()
    converged = np.zeros(count, bool)
    cost = np.empty(count)
    evaluations = np.zeros(count, int)
    rejections = np.zeros(count, int)  # of successive steps

    # `damping`, `residuals` and `jacobian` have rows only for the problems that are still active.
    active = np.arange(count)
    damping = np.full(count, FIRST_DAMPING)
    residuals, jacobian = function(values, active)
    for evaluation in range(1, most_evaluations + 1):
        chi2 = (residuals**2).sum(1)
        cost[active] = chi2
        evaluations[active] = evaluation
        equations = NormalEquations(np.nan_to_num(residuals), jacobian, values[active], low[active], high[active])
        stalled = damping > MOST_DAMPING
        negligible_gain = np.where(stalled, 1, tolerance) * chi2 / residuals.shape[1] + ROUNDING_OF_CHI2
        converged[active] = (equations.predicted_gain() <= negligible_gain) & np.isfinite(chi2)
        continuing = ~converged[active] & ~stalled & np.isfinite(chi2)
        if not continuing.any() or evaluation == most_evaluations:
            break

        step = equations.step(np.minimum(damping, MOST_DAMPING))
        trial = np.clip(values[active] + step, low[active], high[active])[continuing]
        active = active[continuing]
        damping = damping[continuing]
        residuals = residuals[continuing]
        jacobian = jacobian[continuing]
        chi2 = chi2[continuing]

        linear_residuals = residuals + (jacobian @ (trial - values[active])[..., None])[..., 0]
        predicted_gain = chi2 - (linear_residuals**2).sum(1)
        trial_residuals, trial_jacobian = function(trial, active)
        actual_gain = chi2 - (trial_residuals**2).sum(1)

        accepted = actual_gain > 0
        values[active[accepted]] = trial[accepted]
        residuals[accepted] = trial_residuals[accepted]
        jacobian[accepted] = trial_jacobian[accepted]
        rejections[active] = np.where(accepted, 0, rejections[active] + 1)

        damping[trial_residuals[:, 0] == GIVE_UP] = np.inf
        if classic:
            damping = np.where(accepted, damping / CLASSIC_FACTOR, damping * CLASSIC_FACTOR)
        else:
            damping = damping * _nielsen_factor(actual_gain, predicted_gain, rejections[active])
    return Descent(values, converged, cost, evaluations)


def _nielsen_factor(actual_gain: np.ndarray, predicted_gain: np.ndarray, rejections: np.ndarray) -> np.ndarray:
    """Return the factor on the damping: 1 - (2ρ - 1)³ for a gain ratio ρ, and 2, 4, 8… for successive rejections."""
    gain_ratio = np.clip(np.nan_to_num(actual_gain / np.maximum(predicted_gain, 1e-300)), 0, 1)
    after_acceptance = np.maximum(1 - (2 * gain_ratio - 1) ** 3, LEAST_DAMPING_FACTOR)
    return np.where(actual_gain > 0, after_acceptance, 2.0**rejections)


class NormalEquations:
    """The normal equations JᵀJ δ = -Jᵀr of a batch of problems, scaled to a unit diagonal.

    A parameter is held, and gets a step of zero, if it presses against a bound, has equal bounds, or has no finite
    effect on the residuals. The arrays are shaped as for `marquardt`.
    """

    def __init__(
        self, residuals: np.ndarray, jacobian: np.ndarray, values: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> None:
        downhill = -(residuals[:, None] @ jacobian)[:, 0]
        curvature = jacobian.mT @ jacobian
        diagonal = np.diagonal(curvature, axis1=1, axis2=2)
        pressing = ((values <= low) & (downhill < 0)) | ((values >= high) & (downhill > 0))
        held = pressing | (low == high) | ~(diagonal > 0) | np.isinf(diagonal)
        self._scale = np.where(held, 0, 1 / np.sqrt(np.where(held, 1, diagonal)))
        self._downhill = np.nan_to_num(downhill * self._scale)
        self._curvature = np.nan_to_num(curvature * self._scale[:, None] * self._scale[..., None])

    def step(self, damping: np.ndarray | float) -> np.ndarray:
        """Return each problem's step in the parameters. A damping of zero gives the Gauss-Newton step."""
        return self._scaled_step(damping) * self._scale

    def predicted_gain(self) -> np.ndarray:
        """Return how much a Gauss-Newton step would lower χ², were the model linear."""
        return (self._scaled_step(0.0) * self._downhill).sum(1)

    def _scaled_step(self, damping: np.ndarray | float) -> np.ndarray:
        """Solve the damped equations in the scaled parameters."""
        ridge = np.maximum(damping, LEAST_DAMPING)[..., None, None] * np.eye(self._scale.shape[1])
        return np.linalg.solve(self._curvature + ridge, self._downhill[..., None])[..., 0]
