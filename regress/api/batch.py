"""A batch of fits, shared out among workers."""

from collections.abc import Iterable
from typing import Unpack

from regress.api.context import Running
from regress.api.database import Database
from regress.api.problem import PathLike, Problem, load
from regress.api.result import Result
from regress.errors import InputError, RegressError
from regress.fitting.batch import solve_all


def fit_all(
    specs: Iterable[Problem | PathLike], db: Database | PathLike | None = None, **running: Unpack[Running]
) -> list[Result | RegressError]:
    """Fit and store each spec or loaded problem. One that fails has its error in its place, and the others go on.

    A mistake in any spec is raised before anything is fitted.
    """
    if isinstance(specs, str) or not (problems := [p if isinstance(p, Problem) else load(p, db) for p in specs]):
        raise InputError("fit_all needs a list of specs")
    for problem in problems:
        problem._check()
    outcomes: list[Result | RegressError] = []
    with problems[0]._context.runner(running) as runner:
        fits = solve_all([(problem._inner, problem._context.spec.fit) for problem in problems], runner)
        for problem, fit in zip(problems, fits, strict=True):
            try:
                if isinstance(fit, RegressError):
                    raise fit
                outcomes.append(problem._finish(fit, runner))
            except RegressError as error:
                outcomes.append(type(error)(f"{problem._context.path or problem._context.title}: {error}"))
    for outcome in outcomes:
        if isinstance(outcome, Result):
            outcome._run.warn(runner.warnings)
    return outcomes
