"""Fits from many starting values, and the distinct optima that they reach."""

from dataclasses import dataclass, replace

import numpy as np

from regress.errors import SolveError
from regress.fitting.descents import descend_from
from regress.fitting.optimise import Optimum, check_size, optimise
from regress.fitting.problem import FitProblem
from regress.fitting.runner import Runner
from regress.models.parameters import DirectedPair

AUTOMATIC_STARTS = 16
REACH = 3.0  # of a parameter's scale, on a side where it has no bound
MOST_POLISHED = 4
# Both in units of the mean squared residual. 3.84 is what a 95 % profile interval lets χ² rise by.
EQUAL_QUALITY, SAME_OPTIMUM = 3.84, 1.0


@dataclass(frozen=True)
class Basin:
    """An optimum, its χ² (or loss), and how many starts reached it."""

    values: np.ndarray
    cost: float
    starts: int


@dataclass(frozen=True)
class Search:
    """`basins` are in order of quality; the first `equal` of them fit the data equally well."""

    starts: int
    seed: int
    failed: int
    basins: list[Basin]
    equal: int


def default_starts(problem: FitProblem) -> int:
    """Directed pairs, as in local-composition models, trade off against each other and make several optima."""
    directed = sum(isinstance(problem.model.parameters[name].declaration, DirectedPair) for name in problem.fitted)
    return AUTOMATIC_STARTS if directed > 1 else 1


def starting_values(problem: FitProblem, count: int, seed: int) -> np.ndarray:
    """The given start, and then a scrambled Sobol sequence, so that more starts only add to fewer."""
    from scipy.stats import qmc

    low = np.where(np.isfinite(problem.low), problem.low, problem.start - REACH * problem.scale)
    high = np.where(np.isfinite(problem.high), problem.high, problem.start + REACH * problem.scale)
    shares = qmc.Sobol(len(low), rng=np.random.default_rng(seed)).random_base2((count - 1).bit_length())
    return np.vstack([problem.start, low + (high - low) * shares[: count - 1]])


def multistart(
    problem: FitProblem, method: str, most_evaluations: int, count: int, seed: int, runner: Runner
) -> tuple[Optimum, Search]:
    check_size(problem)
    ends, costs, converged, evaluations = descend_from(problem, starting_values(problem, count, seed), seed, runner)

    # The batched descents keep their solvers warm, so the best are finished and checked as any single fit is.
    polished: list[tuple[Optimum, float]] = []
    for i in np.argsort(costs)[: np.isfinite(costs).sum()]:
        lowest = min((cost for optimum, cost in polished if optimum.converged), default=np.inf)
        if len(polished) == MOST_POLISHED or (polished and costs[i] > lowest + EQUAL_QUALITY * _unit(problem, lowest)):
            break
        if not any(_connected(problem, optimum.values, cost, ends[i], costs[i]) for optimum, cost in polished):
            optimum = optimise(problem, method, most_evaluations, ends[i])
            ends[i], costs[i], converged[i] = optimum.values, optimum.cost, optimum.converged
            polished.append((optimum, costs[i]))
            evaluations += optimum.evaluations
    if not polished:
        raise SolveError(f"the model has no solution at or near any row from any of {count} starts; try other bounds")
    best, lowest = min(polished, key=lambda pair: pair[1] + (not pair[0].converged) * _unit(problem, pair[1]))

    basins, failed = [Basin(best.values, lowest, 0)], 0
    for i in np.argsort(costs):
        same = (j for j, b in enumerate(basins) if _connected(problem, b.values, b.cost, ends[i], costs[i]))
        if (j := next(same, None)) is not None:
            basins[j] = replace(basins[j], starts=basins[j].starts + 1)
        elif converged[i]:
            basins.append(Basin(ends[i], costs[i], 1))
        else:
            failed += 1
    equal = sum(basin.cost <= lowest + EQUAL_QUALITY * _unit(problem, lowest) for basin in basins)
    return replace(best, evaluations=evaluations), Search(count, seed, failed, basins, int(equal))


def _cost(problem: FitProblem, values: np.ndarray) -> float:
    return float(problem.loss.each(problem.objective().evaluate(values[None]).residuals).sum())


def _unit(problem: FitProblem, cost: float) -> float:
    return max(cost / max(problem.size - len(problem.start), 1), 1e-6)


def _connected(problem: FitProblem, a: np.ndarray, cost_a: float, b: np.ndarray, cost_b: float) -> bool:
    """Whether two ends are one optimum: of the same quality, with no ridge between them."""
    slack = SAME_OPTIMUM * _unit(problem, cost_a)
    if not abs(cost_a - cost_b) <= slack:
        return False
    return np.allclose((a - b) / problem.scale, 0, atol=1e-3) or _cost(problem, (a + b) / 2) <= cost_b + slack
