"""Multistart optimisation: descents from many starting values, and the distinct optima that they reach.

The starts are points of a scrambled Sobol sequence. The rule that decides whether two descents reached the same optimum
is our own: their χ² must agree, and must not rise half way between them.

References
----------
Sobol', Zh. Vychisl. Mat. i Mat. Phys. 7 (1967) 784, as implemented in `scipy.stats.qmc`.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.data.remembered import remembered
from regress.errors import SolveError
from regress.fitting.descents import descend_from
from regress.fitting.local_minimum import Optimum
from regress.fitting.optimise import check_size, optimise
from regress.fitting.problem import FitProblem
from regress.fitting.runner import Runner
from regress.models.parameters import DirectedPair

EQUAL_QUALITY = 3.84  # in residual variances: what a 95 % profile interval lets χ² rise by
# These were chosen by trial.
SAME_OPTIMUM = 1.0  # in residual variances
SAME_VALUES = 1e-3  # of a parameter's scale
AUTOMATIC_STARTS = 16
START_RANGE = 3.0  # in a parameter's scales, on a side where it has no bound
MOST_POLISHED = 4


@dataclass(frozen=True)
class Basin:
    """One optimum: its parameters, its χ² or robust loss, and how many starts reached it."""

    values: np.ndarray
    cost: float
    starts: int


@dataclass(frozen=True)
class Search:
    """The outcome of a multistart search.

    Attributes
    ----------
    starts, seed
        The number of starts, and the seed that scrambled them.
    failed
        How many reached no optimum.
    basins
        The distinct optima, best first.
    equal
        How many of those fit the data equally well.
    """

    starts: int
    seed: int
    failed: int
    basins: list[Basin]
    equal: int


def default_starts(problem: FitProblem) -> int:
    """Return the number of starts for a spec that gives none.

    Directed pairs, as in local-composition models, trade off against each other and make several optima.
    """
    directed = sum(isinstance(problem.model.parameters[name].declaration, DirectedPair) for name in problem.fitted)
    return AUTOMATIC_STARTS if directed > 1 else 1


def starting_values(problem: FitProblem, count: int, seed: int) -> np.ndarray:
    """Return `count` rows of values: the given start, then a Sobol sequence, so that more starts only add to fewer."""
    low, high = problem.finite_bounds(START_RANGE)
    fractions = _sobol_points(len(low), count - 1, seed, np.__version__)
    return np.vstack([problem.start, low + (high - low) * fractions])


@remembered("scipy")  # Importing `scipy.stats` takes as long as a small multistart fit.
def _sobol_points(dimensions: int, count: int, seed: int, numpy_version: str) -> np.ndarray:
    """Return the first points of a scrambled Sobol sequence. NumPy's random numbers may change with its version."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(dimensions, rng=np.random.default_rng(seed))
    return sequence.random_base2(count.bit_length())[:count]


def multistart(
    problem: FitProblem, method: str, most_evaluations: int, count: int, seed: int, runner: Runner
) -> tuple[Optimum, Search]:
    """Fit from `count` starts, and return the best optimum and an account of all that were found.

    The batched descents keep their solvers warm, so the best few are polished: finished and checked as any single fit
    is, with this `method` and `most_evaluations`.

    Raises
    ------
    SolveError
        If the model has no solution from any start.
    """
    check_size(problem)
    ends, costs, converged, evaluations = descend_from(problem, starting_values(problem, count, seed), seed, runner)

    polished: list[Optimum] = []
    for i in np.argsort(costs)[: np.isfinite(costs).sum()]:
        lowest = min((optimum.cost for optimum in polished if optimum.converged), default=np.inf)
        if len(polished) == MOST_POLISHED or costs[i] > _highest_equal_cost(problem, lowest):
            break
        if any(_same_optimum(problem, optimum, ends[i], costs[i]) for optimum in polished):
            continue
        optimum = optimise(problem, method, most_evaluations, ends[i])
        ends[i] = optimum.values
        costs[i] = optimum.cost
        converged[i] = optimum.converged
        evaluations += optimum.evaluations
        polished.append(optimum)
    if not polished:
        raise SolveError(f"the model has no solution at or near any row from any of {count} starts; try other bounds")
    best = min(polished, key=lambda optimum: _ranking_cost(problem, optimum))

    basins = _group_into_basins(problem, best, ends, costs, converged)
    failed = count - sum(basin.starts for basin in basins)
    equal = sum(basin.cost <= _highest_equal_cost(problem, best.cost) for basin in basins)
    return replace(best, evaluations=evaluations), Search(count, seed, failed, basins, int(equal))


def _group_into_basins(
    problem: FitProblem, best: Optimum, ends: np.ndarray, costs: np.ndarray, converged: np.ndarray
) -> list[Basin]:
    """Count each descent to the optimum that it reached. One that did not converge cannot make a new optimum."""
    basins = [Basin(best.values, best.cost, 0)]
    for i in np.argsort(costs):
        for k, basin in enumerate(basins):
            if _same_optimum(problem, basin, ends[i], costs[i]):
                basins[k] = replace(basin, starts=basin.starts + 1)
                break
        else:
            if converged[i]:
                basins.append(Basin(ends[i], costs[i], 1))
    return basins


def _residual_variance(problem: FitProblem, cost: float) -> float:
    """Return χ² per degree of freedom, with a floor for exact data."""
    return max(cost / max(problem.size - len(problem.start), 1), 1e-6)


def _highest_equal_cost(problem: FitProblem, cost: float) -> float:
    """Return the highest cost that the data cannot tell from this one."""
    return cost + EQUAL_QUALITY * _residual_variance(problem, cost)


def _ranking_cost(problem: FitProblem, optimum: Optimum) -> float:
    """Return the cost, with a penalty of one residual variance for a descent that did not converge."""
    if optimum.converged:
        return optimum.cost
    return optimum.cost + _residual_variance(problem, optimum.cost)


def _same_optimum(problem: FitProblem, known: Optimum | Basin, values: np.ndarray, cost: float) -> bool:
    """Return whether `values` are a known optimum again: of the same cost, with no ridge between the two."""
    margin = SAME_OPTIMUM * _residual_variance(problem, known.cost)
    if not abs(known.cost - cost) <= margin:
        return False
    if np.allclose((known.values - values) / problem.scale, 0, atol=SAME_VALUES):
        return True
    midpoint = (known.values + values) / 2
    residuals = problem.objective().evaluate(midpoint[None]).residuals
    return bool(problem.loss.each(residuals).sum() <= cost + margin)
