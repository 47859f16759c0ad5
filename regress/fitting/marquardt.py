"""The classic Levenberg-Marquardt method, for many problems of one shape at once.

Marquardt, J. SIAM 11 (1963) 431, as set out in Solbraa's thesis (NTNU, 2002), section 7.4.1. With finite bounds, a step
is cut off at them, and a parameter that presses against one is held there.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

FIRST_DAMPING, MOST_DAMPING = 1e-3, 1e7
GIVE_UP = np.inf

Function = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""Residuals and Jacobians at these values, for the problems with these numbers.

A NaN residual refuses the values, and a first residual of GIVE_UP ends that problem where it was.
"""


class Descent(NamedTuple):
    """For each problem: the values reached, whether they are an optimum, χ² there, and the evaluations used."""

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
    """The bounds are for all problems, or have a row for each.

    A problem is done when a full step could lower χ² by no more than `tolerance` times the mean squared residual, or
    when not even the shortest step lowers it. That counts as converged only if the step promised less than one
    standard error, as at a kink; otherwise the problem is stuck.

    The `classic` damping changes tenfold at each step. Otherwise it follows the share of the promised gain that a step
    brought, which wastes far fewer steps in a bent valley.
    """
    values, converged = start.copy(), np.zeros(len(start), bool)
    live, damping = np.arange(len(start)), np.full(len(start), FIRST_DAMPING)
    low, high = np.broadcast_to(low, start.shape), np.broadcast_to(high, start.shape)
    cost, (used, refusals) = np.empty(len(start)), np.zeros((2, len(start)), int)
    residuals, jacobian = function(values, live)
    for evaluation in range(1, most_evaluations + 1):
        chi2 = (residuals**2).sum(1)
        cost[live], used[live] = chi2, evaluation
        steps = Steps(np.nan_to_num(residuals), jacobian, values[live], low[live], high[live])
        stalled = damping > MOST_DAMPING
        converged[live] = steps.gain() <= np.where(stalled, 1, tolerance) * chi2 / residuals.shape[1] + 1e-14
        converged[live] &= np.isfinite(chi2)
        going = ~converged[live] & ~stalled & np.isfinite(chi2)
        if not going.any() or evaluation == most_evaluations:
            break
        trial = np.clip(values[live] + steps.damped(np.minimum(damping, MOST_DAMPING)), low[live], high[live])[going]
        live, damping, residuals, jacobian = live[going], damping[going], residuals[going], jacobian[going]
        promised = chi2[going] - ((residuals + (jacobian @ (trial - values[live])[..., None])[..., 0]) ** 2).sum(1)
        new_residuals, new_jacobian = function(trial, live)
        gained = chi2[going] - (new_residuals**2).sum(1)
        better = gained > 0
        values[live[better]], residuals[better], jacobian[better] = (
            trial[better],
            new_residuals[better],
            new_jacobian[better],
        )
        refusals[live] = np.where(better, 0, refusals[live] + 1)
        damping[new_residuals[:, 0] == GIVE_UP] = np.inf
        if classic:
            damping = np.where(better, damping / 10, damping * 10)
        else:
            share = np.clip(np.nan_to_num(gained / np.maximum(promised, 1e-300)), 0, 1)
            damping = damping * np.where(better, np.maximum(1 - (2 * share - 1) ** 3, 0.1), 2.0 ** refusals[live])
    return Descent(values, converged, cost, used)


class Steps:
    """The normal equations of the parameters that are free to move, scaled to a unit diagonal."""

    def __init__(
        self, residuals: np.ndarray, jacobian: np.ndarray, values: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> None:
        downhill = -(residuals[:, None] @ jacobian)[:, 0]
        curvature = jacobian.mT @ jacobian
        diagonal = np.diagonal(curvature, axis1=1, axis2=2)
        held = ((values <= low) & (downhill < 0)) | ((values >= high) & (downhill > 0)) | ~(diagonal > 0)
        held |= (low == high) | np.isinf(diagonal)
        self._scale = np.where(held, 0, 1 / np.sqrt(np.where(held, 1, diagonal)))
        self._downhill = np.nan_to_num(downhill * self._scale)
        self._curvature = np.nan_to_num(curvature * self._scale[:, None] * self._scale[..., None])

    def damped(self, damping: np.ndarray | float) -> np.ndarray:
        return self._solve(damping) * self._scale

    def gain(self) -> np.ndarray:
        """By how much a Gauss-Newton step would lower χ², were the model linear."""
        return (self._solve(0.0) * self._downhill).sum(1)

    def _solve(self, damping: np.ndarray | float) -> np.ndarray:
        """The floor on the damping lets parameters that cannot be told apart through."""
        ridge = np.maximum(damping, 1e-13)[..., None, None] * np.eye(self._scale.shape[1])
        return np.linalg.solve(self._curvature + ridge, self._downhill[..., None])[..., 0]
