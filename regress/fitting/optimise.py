"""Finds the least χ², and checks that it is one."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regress.equilibrium.solution import Status
from regress.errors import InputError, SolveError
from regress.fitting.marquardt import Steps, marquardt
from regress.fitting.problem import FitProblem

METHODS = ("trust-region", "levenberg-marquardt")
MOST_EVALUATIONS = 2000
ROUNDS = 5
LEG = 200  # evaluations, after which a descent is checked for crawling along a level valley
# What a further step may still gain, in units of the mean squared residual: 1e-6 is 0.001 standard errors.
STATIONARY, NEGLIGIBLE = 1e-6, 1e-3
LEAPS = np.outer([-1, 1], [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 8]).ravel()  # standard errors
MOST_AXES, MOST_PROMISING = 3, 4
POOR_FIT, SCAN_POINTS = 0.15, 21  # of `misfit`, and for each parameter
STILL_FALLING = "χ² still falls where the optimiser stops; try other starting values"
KINK = (
    "the gradient does not vanish at the optimum, though no step from it lowers χ²: it lies on a kink, as where a row "
    "is lost, and standard errors are rough"
)


@dataclass(frozen=True)
class Optimum:
    """`remark` says why a fit did not converge, or what is unusual about where it did."""

    values: np.ndarray
    converged: bool
    evaluations: int
    remark: str = ""
    without_unsolved: np.ndarray | None = None  # the optimum of the solved rows alone, if there are others
    cost: float = np.nan  # χ², or the robust loss
    poor: bool = False  # the deviations are a good part of the measured values


class _Objective:
    """χ² over the `kept` residuals, on solvers that start from nothing."""

    def __init__(self, problem: FitProblem, start: np.ndarray, kept: np.ndarray | slice) -> None:
        self._residuals, self._kept = problem.objective(), kept
        self._problem, self._loss = problem, problem.loss
        self._values, self._evaluation = start.copy(), self._residuals.evaluate(start[None])
        self._described = np.isfinite(self._evaluation.calculated[0, kept])
        self.solved, self.evaluations = self._evaluation.status[0] == Status.SOLVED, 1
        if not self._described.any():
            raise SolveError("the model has no solution at or near any row at the starting values; try others")

    def __call__(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Values at which a row loses even its nearest state are refused, as that could lower χ²."""
        if not np.array_equal(values, self._values):
            self._values, self._evaluation = values.copy(), self._residuals.evaluate(values[None])
            self.evaluations += 1
        now, kept = self._evaluation, self._kept
        refused = self._described & np.isnan(now.calculated[0, kept])
        return self._loss.as_squares(np.where(refused, np.nan, now.residuals[0, kept]), now.jacobian[0, kept].copy())

    def chi2(self, values: np.ndarray) -> float:
        return float((self(values)[0] ** 2).sum())

    def afresh(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By new solvers, as at distant values the rows may be on other branches."""
        other = copy.copy(self)
        other._residuals = self._problem.objective()
        return other(values)

    def metastable(self) -> bool:
        return bool(self._residuals.unstable().any())

    def misfit(self) -> float:
        """The size of the deviations over that of the measured values, both in units of the uncertainty."""
        entries = self._residuals.entries
        return float(np.sqrt(self.chi2(self._values) / ((entries.measured / entries.uncertainty) ** 2).sum()))

    def lowest_of(self, rivals: Sequence[np.ndarray | None]) -> np.ndarray | None:
        """The best of those that beat the present values."""
        residuals = self(self._values)[0]
        best, lowest = None, (residuals**2).sum() - NEGLIGIBLE * (residuals**2).mean()
        for values in (rival for rival in rivals if rival is not None):
            if (chi2 := (self.afresh(values)[0] ** 2).sum()) < lowest:
                best, lowest = values, chi2
        return best


def check_size(problem: FitProblem) -> None:
    if 0 < problem.size < len(problem.start):
        counts = f"more parameters ({len(problem.start)}) than measured values ({problem.size})"
        raise InputError(f"{counts}; fix some, or add data")


def optimise(
    problem: FitProblem,
    method: str = METHODS[0],
    most_evaluations: int = MOST_EVALUATIONS,
    start: np.ndarray | None = None,
) -> Optimum:
    """Far from the optimum, unsolved rows can point the wrong way, so the solved ones alone show the way first.

    A lost row leaves a cusp in χ², and a metastable branch a jump where it vanishes. Both can hide a lower dip, so an
    optimum near either is leapt from. A poor fit may be a mere local optimum, so it is compared with a scan.
    """
    check_size(problem)
    everything, used, values = slice(None), 0, problem.start if start is None else start

    def descend(start: np.ndarray, kept: np.ndarray | slice) -> Optimum:
        nonlocal used
        optimum = _descend(problem, method, start, kept, most_evaluations - used)
        used += optimum.evaluations
        return optimum

    def without_unsolved(objective: _Objective, values: np.ndarray) -> np.ndarray | None:
        some = len(values) <= objective.solved.sum() < len(objective.solved)
        return descend(values, objective.solved).values if some else None

    objective = _Objective(problem, values, everything)
    guide = without_unsolved(objective, values)
    better, scanned = objective.lowest_of([guide]), False
    for _ in range(ROUNDS):
        optimum = descend(values if better is None else better, everything)
        values = optimum.values
        objective = _Objective(problem, values, everything)
        guide = without_unsolved(objective, values) if optimum.converged else None
        leaps = []
        uneven = optimum.remark or not objective.solved.all() or (len(values) <= MOST_AXES and objective.metastable())
        if used < most_evaluations and uneven:
            leaps += _leaps(objective, values, *_bounds(problem, method), problem.scale)
        if used < most_evaluations and objective.misfit() > POOR_FIT and len(values) <= MOST_AXES and not scanned:
            (places, evaluations), scanned = _across_bounds(objective, problem, values), True
            leaps, used = leaps + places, used + evaluations
        used += len(leaps)
        if (better := objective.lowest_of([guide, *leaps])) is None:
            break
    else:
        optimum = replace(optimum, converged=False, remark=STILL_FALLING)
    cost, poor = objective.chi2(values), objective.misfit() > POOR_FIT
    return replace(optimum, evaluations=used, without_unsolved=guide, cost=cost, poor=poor)


def _leaps(
    objective: _Objective, values: np.ndarray, low: np.ndarray, high: np.ndarray, scale: np.ndarray
) -> list[np.ndarray]:
    """Along the best determined axes of the error ellipsoid, and never farther than a parameter's scale."""
    residuals, jacobian = objective(values)
    _, stiffness, axes = np.linalg.svd(jacobian * scale, full_matrices=False)
    errors = np.sqrt((residuals**2).mean()) / np.maximum(stiffness, 1e-300)
    moves = (np.minimum(errors, 1 / LEAPS.max())[:, None] * axes * scale)[:MOST_AXES]
    return [np.clip(values + leap * move, low, high) for move in moves for leap in LEAPS]


def _across_bounds(objective: _Objective, problem: FitProblem, values: np.ndarray) -> tuple[list[np.ndarray], int]:
    """The most promising places in a scan of each parameter that has two bounds, and the evaluations used.

    A dip can be narrower than the steps, so each place is moved, and judged, by a short Gauss-Newton step.
    """
    found = []
    for i in np.flatnonzero(np.isfinite(problem.high - problem.low)):
        grid, spacing = np.linspace(problem.low[i], problem.high[i], SCAN_POINTS, retstep=True)
        for value in grid:
            place = np.where(np.arange(len(values)) == i, value, values)
            residuals, jacobian = objective.afresh(place)
            slope = jacobian[:, i]
            step = np.clip(-(residuals @ slope) / max(slope @ slope, 1e-300), -spacing / 2, spacing / 2)
            place[i] = np.clip(value + step, grid[0], grid[-1])
            found.append((((residuals + (place[i] - value) * slope) ** 2).sum(), place))
    ranked = sorted((each for each in found if np.isfinite(each[0])), key=lambda each: each[0])
    return [place for _, place in ranked[:MOST_PROMISING]], len(found)


def _bounds(problem: FitProblem, method: str) -> tuple[np.ndarray, np.ndarray]:
    unbounded = np.full(len(problem.start), np.inf)
    return (problem.low, problem.high) if method == "trust-region" else (-unbounded, unbounded)


def _descend(
    problem: FitProblem, method: str, values: np.ndarray, kept: np.ndarray | slice, most_evaluations: int
) -> Optimum:
    low, high = _bounds(problem, method)
    objective, used, stops = _Objective(problem, values, kept), 0, 0
    while stops < ROUNDS:
        allowed, before = np.clip(most_evaluations - used, 1, LEG), objective.chi2(values)
        if method == "trust-region":
            values = _trust_region(objective, values, low, high, problem.scale, int(allowed))
        else:
            values = _classic(objective, values, low, high, int(allowed))
        interrupted = objective.evaluations > LEG / 2
        # Solvers that followed the parameters may have stayed on another branch than a fresh search finds.
        used, objective = used + objective.evaluations, _Objective(problem, values, kept)
        residuals, jacobian = objective(values)
        steps, variance = Steps(residuals[None], jacobian[None], values[None], low, high), (residuals**2).mean()
        if steps.gain()[0] <= STATIONARY * variance + 1e-12:
            return Optimum(values, True, used)
        if used >= most_evaluations:
            return Optimum(values, False, used, "it used up max_evaluations")
        if interrupted and before - (residuals**2).sum() > NEGLIGIBLE * variance:
            continue
        moves = np.vstack([steps.damped(0.0), steps.damped(1.0), np.diag(problem.scale), -np.diag(problem.scale)])
        moves = np.vstack([moves, values - problem.start])  # onwards, for a fit that is running away on a plateau
        probes = [np.clip(values + share * move, low, high) for move in moves for share in (1, 1e-1, 1e-2, 1e-3, 1e-4)]
        gains = np.nan_to_num([(residuals**2).sum() - objective.chi2(probe) for probe in probes], nan=-np.inf)
        if gains.max() <= NEGLIGIBLE * variance:
            # Where parameters become interchangeable, Gauss-Newton promises a gain although the gradient is zero.
            level = -residuals @ jacobian @ moves[1] <= STATIONARY * variance
            return Optimum(values, True, used, "" if level else KINK)
        values, stops = probes[int(gains.argmax())], stops + 1
    return Optimum(values, False, used, STILL_FALLING)


def _trust_region(
    objective: _Objective, start: np.ndarray, low: np.ndarray, high: np.ndarray, scale: np.ndarray, allowed: int
) -> np.ndarray:
    """Its variables start at 1, because the first trust radius is the length of the starting vector."""
    import lmfit

    def unscaled(variables: lmfit.Parameters) -> np.ndarray:
        return start + scale * (np.array([variable.value for variable in variables.values()]) - 1)

    best, lowest = start, objective.chi2(start)

    def residuals(variables: lmfit.Parameters) -> np.ndarray:
        nonlocal best, lowest  # lmfit keeps the last trial, not the best, when it runs out of evaluations
        values = unscaled(variables)
        if objective.chi2(values) < lowest:
            best, lowest = values, objective.chi2(values)
        return objective(values)[0]

    variables = lmfit.Parameters()
    for i, limits in enumerate(1 + (np.column_stack([low, high]) - start[:, None]) / scale[:, None]):
        variables.add(f"v{i}", 1.0, min=limits[0], max=limits[1])
    minimizer = lmfit.Minimizer(residuals, variables, nan_policy="propagate", calc_covar=False, scale_covar=False)
    with np.errstate(all="ignore"):
        minimizer.least_squares(
            max_nfev=allowed, jac=lambda v: objective(unscaled(v))[1] * scale, ftol=1e-12, xtol=1e-11, gtol=None
        )
    # The method stays strictly inside its bounds, so one that it presses against is met only nearly.
    return np.select([best - low < 1e-7 * scale, high - best < 1e-7 * scale], [low, high], best)


def _classic(objective: _Objective, start: np.ndarray, low: np.ndarray, high: np.ndarray, allowed: int) -> np.ndarray:
    def function(values: np.ndarray, _: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        residuals, jacobian = objective(values[0])
        return residuals[None], jacobian[None]

    return marquardt(function, start[None], low, high, 1e-4 * STATIONARY, allowed, classic=True).values[0]
