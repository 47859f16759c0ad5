"""One descent to a local minimum of χ², and a check that it is one.

The default method is the trust-region reflective method, which keeps within bounds, in SciPy's implementation.
The other is the classic Levenberg-Marquardt method of `marquardt.py`, which ignores bounds. The check is our own.

References
----------
Branch, Coleman and Li, A subspace, interior, and conjugate gradient method for large-scale bound-constrained
minimization problems, SIAM J. Sci. Comput. (1999).
"""

from dataclasses import dataclass

import numpy as np

from regress.fitting.marquardt import NormalEquations, marquardt
from regress.fitting.methods import TRUST_REGION
from regress.fitting.objective import NEGLIGIBLE_GAIN, FreshObjectives, Objective
from regress.fitting.problem import FitProblem

# What a further step may still gain at an optimum, in units of the mean squared residual: 0.001 standard errors.
STATIONARY_GAIN = 1e-6
# These were chosen by trial.
MOST_RESTARTS = 5
EVALUATIONS_BETWEEN_CHECKS = 200  # so that a descent which crawls along a level valley is noticed
PROBE_FRACTIONS = (1, 1e-1, 1e-2, 1e-3, 1e-4)
ON_BOUND = 1e-7  # of a parameter's scale

STILL_FALLING = "χ² still falls where the optimiser stops; try other starting values"
KINK = (
    "the gradient does not vanish at the optimum, though no step from it lowers χ²: it lies on a kink, as where a row "
    "is lost, and standard errors are rough"
)


@dataclass(frozen=True)
class Optimum:
    """The point at which an optimiser ended.

    Attributes
    ----------
    values
        The fitted parameters.
    converged
        Whether they are a minimum.
    evaluations
        How often the model was evaluated.
    remark
        Why the fit did not converge, or what is unusual about where it did.
    without_unsolved
        The optimum of the solved rows alone, if there are others.
    cost
        χ², or the robust loss.
    poor
        Whether the deviations are a good part of the measured values.
    at_start
        The model's value for each residual where the search began, with NaN for an unsolved row.
    """

    values: np.ndarray
    converged: bool
    evaluations: int
    remark: str = ""
    without_unsolved: np.ndarray | None = None
    cost: float = np.nan
    poor: bool = False
    at_start: np.ndarray | None = None


def bounds_for(problem: FitProblem, method: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper bounds that a method respects."""
    if method == TRUST_REGION:
        return problem.low, problem.high
    unbounded = np.full(len(problem.start), np.inf)
    return -unbounded, unbounded


def find_local_minimum(
    objectives: FreshObjectives, method: str, values: np.ndarray, kept: np.ndarray | slice, most_evaluations: int
) -> Optimum:
    """Descend from `values` to a minimum of χ² over the `kept` residuals.

    Where the optimiser stops, a Gauss-Newton step should promise no further gain. If it does promise one, points
    nearby are probed, and the descent restarts from the best of them.
    """
    problem = objectives.problem
    low, high = bounds_for(problem, method)
    objective = objectives.at(values, kept)
    used = 0
    restarts = 0
    while restarts < MOST_RESTARTS:
        allowed = int(np.clip(most_evaluations - used, 1, EVALUATIONS_BETWEEN_CHECKS))
        chi2_before = objective.chi2(values)
        if method == TRUST_REGION:
            values = _trust_region(objective, values, low, high, problem.scale, allowed)
        else:
            values = _levenberg_marquardt(objective, values, low, high, allowed)
        interrupted = objective.evaluations > EVALUATIONS_BETWEEN_CHECKS / 2
        used += objective.evaluations

        # Solvers that followed the parameters may have stayed on another branch than a fresh search finds.
        objective = objectives.at(values, kept)
        residuals, jacobian = objective(values)
        chi2 = (residuals**2).sum()
        mean_square = (residuals**2).mean()
        equations = NormalEquations(residuals[None], jacobian[None], values[None], low, high)
        if equations.predicted_gain()[0] <= STATIONARY_GAIN * mean_square + 1e-12:
            return Optimum(values, True, used)
        if used >= most_evaluations:
            return Optimum(values, False, used, "it used up max_evaluations")
        if interrupted and chi2_before - chi2 > NEGLIGIBLE_GAIN * mean_square:
            continue

        probes = np.clip(_probes(problem, values, equations), low, high)
        gains = np.nan_to_num([chi2 - objective.chi2(probe) for probe in probes], nan=-np.inf)
        if gains.max() <= NEGLIGIBLE_GAIN * mean_square:
            # Where parameters become interchangeable, Gauss-Newton promises a gain although the gradient is zero.
            gradient_vanishes = -residuals @ jacobian @ equations.step(1.0)[0] <= STATIONARY_GAIN * mean_square
            return Optimum(values, True, used, "" if gradient_vanishes else KINK)
        values = probes[gains.argmax()]
        restarts += 1
    return Optimum(values, False, used, STILL_FALLING)


def _probes(problem: FitProblem, values: np.ndarray, equations: NormalEquations) -> np.ndarray:
    """Return points at several distances along the Gauss-Newton step, a damped step, and each parameter's axis."""
    along_axes = np.diag(problem.scale)
    onwards = values - problem.start  # for a fit that is running away on a plateau
    directions = np.vstack([equations.step(0.0), equations.step(1.0), along_axes, -along_axes, onwards])
    return np.array([values + fraction * direction for direction in directions for fraction in PROBE_FRACTIONS])


def _trust_region(
    objective: Objective, start: np.ndarray, low: np.ndarray, high: np.ndarray, scale: np.ndarray, allowed: int
) -> np.ndarray:
    """Run SciPy's `least_squares` for at most `allowed` evaluations after the start, and return the best values tried.

    Its variables are 1 + (value - start) / scale, because the first trust radius is the length of the starting vector.
    """
    from scipy.optimize import least_squares  # slow to import

    best = start
    lowest = objective.chi2(start)

    def values_of(variables: np.ndarray) -> np.ndarray:
        return start + scale * (variables - 1)

    def residuals_at(variables: np.ndarray) -> np.ndarray:
        nonlocal best, lowest
        values = values_of(variables)
        residuals, _ = objective(values)
        chi2 = float((residuals**2).sum())
        if chi2 < lowest:
            best = values
            lowest = chi2
        return residuals

    def jacobian_at(variables: np.ndarray) -> np.ndarray:
        _, jacobian = objective(values_of(variables))
        return jacobian * scale

    bounds = (1 + (low - start) / scale, 1 + (high - start) / scale)
    first = np.clip(1.0, *bounds)
    with np.errstate(all="ignore"):
        least_squares(
            residuals_at,
            first,
            jacobian_at,
            bounds,
            x_scale=1.0,
            ftol=1e-12,
            xtol=1e-11,
            gtol=None,
            max_nfev=allowed + 1,
        )
    # The method stays strictly inside its bounds, so one that it presses against is met only nearly.
    return np.select([best - low < ON_BOUND * scale, high - best < ON_BOUND * scale], [low, high], best)


def _levenberg_marquardt(
    objective: Objective, start: np.ndarray, low: np.ndarray, high: np.ndarray, allowed: int
) -> np.ndarray:
    """Run the classic method as a batch of one problem, and return the values reached."""

    def batch_of_one(values: np.ndarray, _: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        residuals, jacobian = objective(values[0])
        return residuals[None], jacobian[None]

    return marquardt(batch_of_one, start[None], low, high, 1e-4 * STATIONARY_GAIN, allowed, classic=True).values[0]
