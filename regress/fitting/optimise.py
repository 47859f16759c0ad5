"""The search for the least χ² from one start: a local descent, and then a look for lower minima nearby.

In phase equilibria χ² is not always smooth. A row whose solution is lost leaves a cusp, and a metastable branch leaves
a jump where it vanishes. Both can hide a lower minimum, so the end of each descent is compared with other points:

- the optimum of the solved rows alone, if some rows are unsolved;
- points along the axes of the error ellipsoid, if there may be a cusp or a jump;
- a scan of each bounded parameter, if the fit is poor.

The descent is repeated from any that is better. This strategy is our own; `local_minimum.py` makes the descents.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.errors import InputError
from regress.fitting.local_minimum import MOST_RESTARTS, STILL_FALLING, Optimum, bounds_for, find_local_minimum
from regress.fitting.methods import MOST_EVALUATIONS, TRUST_REGION
from regress.fitting.objective import ALL_RESIDUALS, FreshObjectives, Objective
from regress.fitting.problem import FitProblem

# These were chosen by trial.
AXIS_DISTANCES = np.outer([-1, 1], [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 8]).ravel()  # in standard errors
MOST_AXES = 3  # also the most parameters for which a scan, or a test for metastable rows, is made
POOR_FIT = 0.15  # of `Objective.relative_misfit`
SCAN_POINTS = 21  # for each parameter
SCAN_POINTS_KEPT = 4


def check_size(problem: FitProblem) -> None:
    """Raise an InputError if there are more parameters than measured values."""
    if 0 < problem.size < len(problem.start):
        counts = f"more parameters ({len(problem.start)}) than measured values ({problem.size})"
        raise InputError(f"{counts}; fix some, or add data")


def optimise(
    problem: FitProblem,
    method: str = TRUST_REGION,
    most_evaluations: int = MOST_EVALUATIONS,
    start: np.ndarray | None = None,
) -> Optimum:
    """Find the parameters of least χ², or of least robust loss if the problem has one.

    Parameters
    ----------
    problem
        The model, the rows and the parameters to vary.
    method
        One of `METHODS`.
    most_evaluations
        The limit on evaluations of the model, for all descents together.
    start
        Starting values, in place of the problem's own.
    """
    check_size(problem)
    objectives = FreshObjectives(problem)
    descents = _Descents(objectives, method, most_evaluations)
    values = problem.start if start is None else start

    # Far from the optimum, unsolved rows can point the wrong way, so the solved ones alone show the way first.
    objective = objectives.at(values)
    at_start = objective.calculated_at_start
    without_unsolved = descents.of_solved_rows(values, objective.solved)
    better = objective.best_improvement([without_unsolved])

    few_parameters = len(values) <= MOST_AXES
    scanned = False
    for _ in range(MOST_RESTARTS):
        optimum = descents.run(values if better is None else better)
        values = optimum.values
        objective = objectives.at(values)
        without_unsolved = descents.of_solved_rows(values, objective.solved) if optimum.converged else None

        candidates = []
        not_smooth = (
            optimum.remark or not objective.solved.all() or (few_parameters and objective.has_metastable_rows())
        )
        if descents.used < most_evaluations:
            if not_smooth:
                candidates += _points_along_axes(objective, problem, method, values)
            if few_parameters and not scanned and objective.relative_misfit() > POOR_FIT:
                promising, evaluations = _scan_bounded_parameters(objective, problem, values)
                candidates += promising
                descents.used += evaluations
                scanned = True
        descents.used += len(candidates)
        better = objective.best_improvement([without_unsolved, *candidates])
        if better is None:
            break
    else:
        optimum = replace(optimum, converged=False, remark=STILL_FALLING)
    cost = objective.chi2(values)
    poor = objective.relative_misfit() > POOR_FIT
    objective.finish()
    return replace(
        optimum, evaluations=descents.used, without_unsolved=without_unsolved, cost=cost, poor=poor, at_start=at_start
    )


@dataclass
class _Descents:
    """Local descents on one problem, which share a limit on evaluations."""

    objectives: FreshObjectives
    method: str
    most_evaluations: int
    used: int = 0

    def run(self, start: np.ndarray, kept: np.ndarray | slice = ALL_RESIDUALS) -> Optimum:
        """Descend from `start`, and count the evaluations."""
        optimum = find_local_minimum(self.objectives, self.method, start, kept, self.most_evaluations - self.used)
        self.used += optimum.evaluations
        return optimum

    def of_solved_rows(self, start: np.ndarray, solved: np.ndarray) -> np.ndarray | None:
        """Return the optimum of the solved residuals alone, or None if those are all, or too few."""
        if solved.all() or solved.sum() < len(start):
            return None
        return self.run(start, solved).values


def _points_along_axes(objective: Objective, problem: FitProblem, method: str, values: np.ndarray) -> list[np.ndarray]:
    """Return points along the best determined axes of the error ellipsoid, none farther than a parameter's scale."""
    residuals, jacobian = objective(values)
    _, singular_values, axes = np.linalg.svd(jacobian * problem.scale, full_matrices=False)
    errors = np.sqrt((residuals**2).mean()) / np.maximum(singular_values, 1e-300)
    errors = np.minimum(errors, 1 / AXIS_DISTANCES.max())
    steps = (errors[:, None] * axes * problem.scale)[:MOST_AXES]
    low, high = bounds_for(problem, method)
    return [np.clip(values + distance * step, low, high) for step in steps for distance in AXIS_DISTANCES]


def _scan_bounded_parameters(
    objective: Objective, problem: FitProblem, values: np.ndarray
) -> tuple[list[np.ndarray], int]:
    """Scan each parameter that has two bounds, and return the most promising points and the evaluations used.

    A minimum can be narrower than the spacing, so each point is moved, and judged, by a short Gauss-Newton step.
    """
    points = []
    predicted_chi2 = []
    for i in np.flatnonzero(np.isfinite(problem.high - problem.low)):
        grid, spacing = np.linspace(problem.low[i], problem.high[i], SCAN_POINTS, retstep=True)
        on_grid = [np.where(np.arange(len(values)) == i, value, values) for value in grid]
        for point, (residuals, jacobian) in zip(on_grid, objective.from_cold_starts(on_grid), strict=True):
            value = point[i]
            slope = jacobian[:, i]
            step = np.clip(-(residuals @ slope) / max(slope @ slope, 1e-300), -spacing / 2, spacing / 2)
            point[i] = np.clip(value + step, grid[0], grid[-1])
            points.append(point)
            predicted_chi2.append(((residuals + (point[i] - value) * slope) ** 2).sum())
    ranked = [k for k in np.argsort(predicted_chi2, kind="stable") if np.isfinite(predicted_chi2[k])]
    return [points[k] for k in ranked[:SCAN_POINTS_KEPT]], len(points)
