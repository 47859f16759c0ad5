"""A whole fit as its settings ask: from one start or many, with least squares or a robust loss."""

from dataclasses import dataclass, replace

from regress.errors import InputError, suggestion
from regress.fitting.loss import LOSSES, SQUARES, Loss, scatter
from regress.fitting.multistart import Basin, Search, default_starts, multistart
from regress.fitting.optimise import METHODS, Optimum, optimise
from regress.fitting.problem import FitProblem
from regress.fitting.runner import Runner
from regress.fitting.spec import FitSection

MOST_RESCALINGS, SCATTER_SETTLED = 30, 1e-3
STARTS_AFTER_POOR_FIT = 64


@dataclass(frozen=True)
class Fit:
    optimum: Optimum
    loss: Loss
    search: Search


def check_settings(problem: FitProblem, settings: FitSection) -> None:
    if not problem.variables:
        raise InputError('no parameter is fitted; write one as a table, as in "kij[a,b]" = { value = 0.0 }')
    for key, name, known in (("method", settings.method, METHODS), ("loss", settings.loss, LOSSES)):
        if name not in known:
            raise InputError(f"unknown {key} '{name}'{suggestion(name, known)}")
    if settings.loss == SQUARES and settings.loss_scale is not None:
        raise InputError(f"loss_scale needs a robust loss: {', '.join(LOSSES[1:])}")


def solve(problem: FitProblem, settings: FitSection, runner: Runner) -> Fit:
    """A robust fit starts from the least-squares one, whose residuals give it a first threshold."""
    check_settings(problem, settings)
    if settings.loss_scale is not None:
        problem = problem.with_loss(Loss(settings.loss, settings.loss_scale))
    starts, search, loss = settings.starts or default_starts(problem), None, problem.loss
    if starts > 1:
        optimum, search = multistart(problem, settings.method, settings.max_evaluations, starts, settings.seed, runner)
        if optimum.poor and not settings.starts:
            starts = STARTS_AFTER_POOR_FIT
            optimum, search = multistart(
                problem, settings.method, settings.max_evaluations, starts, settings.seed, runner
            )
    else:
        optimum = optimise(problem, settings.method, settings.max_evaluations)
    if settings.loss != loss.name:
        optimum, loss = _with_own_threshold(problem, settings, optimum)
    alone = Search(1, settings.seed, int(not optimum.converged), [Basin(optimum.values, optimum.cost, 1)], 1)
    return Fit(optimum, loss, search or alone)


def _with_own_threshold(problem: FitProblem, settings: FitSection, optimum: Optimum) -> tuple[Optimum, Loss]:
    loss, used = Loss(settings.loss, 0.0), optimum.evaluations
    for _ in range(MOST_RESCALINGS):
        residuals = problem.objective().evaluate(optimum.values[None]).residuals[0]
        tuned = Loss.tuned(settings.loss, max(scatter(residuals, len(optimum.values)), 1e-6))
        if abs(tuned.threshold - loss.threshold) < SCATTER_SETTLED * tuned.threshold:
            break
        loss = tuned
        optimum = optimise(problem.with_loss(loss), settings.method, settings.max_evaluations, optimum.values)
        used += optimum.evaluations
    return replace(optimum, evaluations=used), loss
