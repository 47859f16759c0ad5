"""A whole fit as its settings ask: from one start or many, with least squares or a robust loss.

Unless the user gives its threshold, a robust fit starts from the least-squares one. The threshold is then set from the
scatter of the residuals and the fit is repeated, until the threshold settles. `loss.py` has the losses and sources.
Balanced weights are found in the same way, by turns with the parameters; see `balance.py`.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.errors import InputError, SolveError, suggestion
from regress.fitting.balance import rebalance
from regress.fitting.local_minimum import Optimum
from regress.fitting.loss import LOSSES, SQUARES, Loss, robust_scatter
from regress.fitting.methods import METHODS
from regress.fitting.multistart import Basin, Search, default_starts, multistart
from regress.fitting.objective import Objective
from regress.fitting.optimise import optimise
from regress.fitting.problem import FitProblem
from regress.fitting.runner import Runner
from regress.fitting.spec import FitSection
from regress.models.model import DEFAULT, SET_BY_USER
from regress.models.starting_values import ESTIMATED
from regress.observables.plan import UncertaintyFactor

# These were chosen by trial.
MOST_RESCALINGS = 30
MOST_BALANCINGS = 100
BETTER_OPTIMUM = 1e-3  # the relative fall of χ² by which a search has found another optimum
THRESHOLD_SETTLED = 1e-3  # its relative change
LEAST_SCATTER = 1e-6  # for exact data
STARTS_AFTER_POOR_FIT = 64


@dataclass(frozen=True)
class Fit:
    """The outcome of a fit: the best optimum, its loss, an account of all starts, and any balancing factors.

    For a refit of published values, `before` has the model's value for each residual with those, or NaN if unsolved.
    """

    optimum: Optimum
    loss: Loss
    search: Search
    factors: tuple[UncertaintyFactor, ...] = ()
    before: np.ndarray | None = None


def check_settings(problem: FitProblem, settings: FitSection) -> None:
    """Raise an InputError if nothing is fitted, or if the method or the loss is unknown or inconsistent."""
    if not problem.variables:
        raise InputError('no parameter is fitted; write one as a table, as in "kij[a,b]" = { value = 0.0 }')
    for key, name, known in (("method", settings.method, METHODS), ("loss", settings.loss, LOSSES)):
        if name not in known:
            raise InputError(f"unknown {key} '{name}'{suggestion(name, known)}")
    if settings.loss == SQUARES and settings.loss_scale is not None:
        raise InputError(f"loss_scale needs a robust loss: {', '.join(LOSSES[1:])}")
    if settings.balance and settings.loss != SQUARES:
        raise InputError("balance cannot be used with a robust loss, as each sets its own scale; choose one of the two")
    if settings.balance and any(task.orthogonal for group in problem.groups for task in group.tasks):
        raise InputError("balance cannot be used with orthogonal residuals, which need the true uncertainties")


def solve(problem: FitProblem, settings: FitSection, runner: Runner) -> Fit:
    """Fit a problem with the settings of a spec's `[fit]` table. The `runner` shares out a multistart search."""
    check_settings(problem, settings)
    if settings.loss_scale is not None:
        problem = problem.with_loss(Loss(settings.loss, settings.loss_scale))
    starts = settings.starts or default_starts(problem)
    search = None
    if starts > 1:
        optimum, search = multistart(problem, settings.method, settings.max_evaluations, starts, settings.seed, runner)
        if optimum.poor and not settings.starts:
            optimum, search = multistart(
                problem, settings.method, settings.max_evaluations, STARTS_AFTER_POOR_FIT, settings.seed, runner
            )
    else:
        optimum = optimise(problem, settings.method, settings.max_evaluations)

    before = None
    if _is_refit(problem):
        before = optimum.at_start if search is None else _calculated_at_start(problem)

    if settings.balance:
        optimum, problem = _refit_with_balanced_weights(problem, settings, optimum)
    if settings.balance and search is not None and optimum.converged:
        # Under the new weights another optimum may be the best.
        restarted = problem.with_start(optimum.values)
        best, search = multistart(
            restarted, settings.method, settings.max_evaluations, search.starts, settings.seed, runner
        )
        if best.cost < (1 - BETTER_OPTIMUM) * optimum.cost:
            optimum, problem = _refit_with_balanced_weights(problem, settings, best)

    loss = problem.loss
    if settings.loss != loss.name:
        optimum, loss = _refit_with_tuned_loss(problem, settings, optimum)
    if search is None:
        basins = [Basin(optimum.values, optimum.cost, starts=1)]
        search = Search(starts=1, seed=settings.seed, failed=0 if optimum.converged else 1, basins=basins, equal=1)
    return Fit(optimum, loss, search, problem.factors, before)


def _is_refit(problem: FitProblem) -> bool:
    """Say whether a fit starts from a model that was in use as it stood, and not from guesses.

    That is a fitted model file, a characterised fluid, or tabulated values of all the fitted parameters.
    """
    origins = [problem.model.parameters[name].origin for name in problem.fitted]
    if any(origin == SET_BY_USER or origin.startswith(ESTIMATED) for origin in origins):
        return False
    built_in = problem.model.definition.own_ranges()
    was_fitted = any(each not in built_in for each in problem.model.ranges)
    return was_fitted or bool(problem.model.feed) or DEFAULT not in origins


def _calculated_at_start(problem: FitProblem) -> np.ndarray | None:
    """Return the model's value for each residual at the starting values, or None if it has none there."""
    try:
        return Objective(problem, problem.start).calculated_at_start
    except SolveError:
        return None


def _refit_with_balanced_weights(
    problem: FitProblem, settings: FitSection, optimum: Optimum
) -> tuple[Optimum, FitProblem]:
    """Alternate between balancing the weights and refitting, and return the last fit with its problem."""
    evaluations = optimum.evaluations
    for _ in range(MOST_BALANCINGS):
        factors, settled = rebalance(problem, optimum.values)
        if settled and len(factors) == len(problem.factors):
            return replace(optimum, evaluations=evaluations), problem
        problem = problem.with_factors(factors)
        optimum = optimise(problem, settings.method, settings.max_evaluations, optimum.values)
        evaluations += optimum.evaluations
    remark = f"the balanced weights still changed after {MOST_BALANCINGS} refits; state the uncertainties instead"
    return replace(optimum, evaluations=evaluations, converged=False, remark=remark), problem


def _refit_with_tuned_loss(problem: FitProblem, settings: FitSection, optimum: Optimum) -> tuple[Optimum, Loss]:
    """Alternate between tuning the robust loss to the residuals and refitting, and return the last fit and loss."""
    loss = Loss(settings.loss, threshold=0.0)
    evaluations = optimum.evaluations
    for _ in range(MOST_RESCALINGS):
        residuals = problem.objective().evaluate(optimum.values[None]).residuals[0]
        scatter = max(robust_scatter(residuals, len(optimum.values)), LEAST_SCATTER)
        tuned = Loss.tuned(settings.loss, scatter)
        if abs(tuned.threshold - loss.threshold) < THRESHOLD_SETTLED * tuned.threshold:
            break
        loss = tuned
        optimum = optimise(problem.with_loss(loss), settings.method, settings.max_evaluations, optimum.values)
        evaluations += optimum.evaluations
    return replace(optimum, evaluations=evaluations), loss
