"""A problem that is ready to be fitted, and the fitting of one or of a batch.

A fit has two stages. The minimisation gives a `Run`, which is stored at once. Then comes whatever else the spec asks
for, such as Monte Carlo sampling. An `Attempt` keeps the run of the first stage even if the second one fails.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from regress import workspace
from regress.confidence.catalogue import ALL, check_method
from regress.data.runs import StoredRun
from regress.data.store import Store
from regress.documents import read_document
from regress.errors import InputError, RegressError, SolveError, located
from regress.fitting.assessment import assess
from regress.fitting.batch import solve_all
from regress.fitting.concerns import Severity, rated
from regress.fitting.problem import FitProblem
from regress.fitting.runner import Runner
from regress.fitting.solve import Fit, check_settings, solve
from regress.fitting.spec import Spec, ValidationSection
from regress.models.unit_checks import unit_warnings
from regress.report.labels import runs_line
from regress.runs.checks import check_comparison
from regress.runs.context import Context, Running, overridden
from regress.runs.coverage import coverage_warnings, without_impossible
from regress.runs.prediction import check_states
from regress.runs.problems import problem_of
from regress.runs.provenance import earlier_run
from regress.runs.run import Run

if TYPE_CHECKING:
    from regress.runs.stored_values import StoredValues

# The keys of [confidence] that only some methods read.
USED_BY = {
    "samples": ("monte-carlo", "bootstrap", "mcmc"),
    "resample": ("bootstrap",),
    "contours": ("profile",),
    "noise": ("mcmc",),
    "steps": ("mcmc",),
    "walkers": ("mcmc",),
}


@dataclass(frozen=True)
class Job:
    """A `problem`, with the settings and the database of its `context`."""

    problem: FitProblem
    context: Context

    def with_settings(
        self, seed: int | None, fit: Mapping[str, Any], confidence: Mapping[str, Any], folds: int | str | None = None
    ) -> "Job":
        """Return the same job with some keys of its spec changed. None leaves a key as it is.

        Parameters
        ----------
        seed
            One seed for all that is random: the starts, the samples and the folds.
        fit, confidence
            Keys of ``[fit]`` and of ``[confidence]``.
        folds
            The folds of a cross-validation, which is then made even if the spec has none.
        """
        spec = self.context.spec
        validation = None
        if spec.validation or folds is not None:
            validation = overridden(spec.validation or ValidationSection(), {"folds": folds, "seed": seed})
        context = self.context.with_sections(
            fit=overridden(spec.fit, {**fit, "seed": seed}),
            confidence=overridden(spec.confidence, {**confidence, "seed": seed}),
            validation=validation,
        )
        check_method(context.spec.confidence, self.problem)
        # A key that suits the spec's own method is no mistake, even if this fit is told to use another.
        written = {key: getattr(spec.confidence, key) for key in spec.confidence.model_fields_set}
        given = {key: written[key] for key in _without_effect(written, spec.confidence.method)}
        given |= {key: value for key, value in confidence.items() if value is not None}
        method = context.spec.confidence.method
        warnings = [
            f"{key} has no effect on the confidence method {method}; it is for {' or '.join(USED_BY[key])}"
            for key in _without_effect(given, method)
        ]
        return Job(self.problem, context.warned(warnings))

    def check(self) -> None:
        """Raise an InputError for any mistake in the settings that can be seen before the fit."""
        with located(self.context.path):
            check_settings(self.problem, self.context.spec.fit)
            check_states(self.problem.model, self.context.spec)

    def fit(self, running: Running) -> Run:
        """Fit the problem, do all else that the spec asks for, and store the run."""
        return fit_one(Attempt(self), running)

    def values_of(self, run_ids: str | Sequence[str], prefer: str | None = None) -> "StoredValues":
        """Return the problem's model with the values of stored runs. The arguments are those of `with_runs`."""
        from regress.runs.stored_values import with_runs  # a fit has no need of it

        return with_runs(self.problem.model, self.context.store, run_ids, prefer)

    def evaluate(self, run_ids: str | Sequence[str] | None = None, prefer: str | None = None) -> Run:
        """Compare the model with the rows, at the starting values or at those of one or more stored runs."""
        problem = self.problem
        context = self.context
        values = problem.start
        remarks = []
        if run_ids is not None:
            stored = self.values_of(run_ids, prefer)
            problem = FitProblem(stored.model, problem.queries, problem.variables)
            context = context.warned(stored.warnings)
            values = np.array([stored.model.parameters[name].value for name in problem.fitted])
            remarks = [runs_line(stored.runs)]
        elif prefer is not None:
            raise InputError("prefer chooses between runs, but none is given")
        if context.spec.fit.balance:
            remarks.append("only a fit balances the weights, so this χ² has the uncertainties as they are given")
        assessment = without_impossible(assess(problem, values, 0))
        concerns = rated(Severity.INPUT, coverage_warnings(problem)) + rated(Severity.REMARK, remarks)
        return Run(assessment, context, concerns=check_comparison(assessment) + concerns)


@dataclass
class Attempt:
    """How far the fit of a `job` has come.

    Attributes
    ----------
    run
        The fit, from the moment that its minimisation has ended.
    error
        In a batch, what stopped this job, before or after that moment.
    complete
        Whether the second stage has ended too.
    """

    job: Job
    run: Run | None = None
    error: RegressError | None = None
    complete: bool = False

    def finish(self, fit: Fit, runner: Runner) -> Run:
        """Store the outcome of the minimisation, and go on to the second stage."""
        values = fit.optimum.values
        problem = self.job.problem.with_loss(fit.loss).with_factors(fit.factors)
        assessment = assess(problem, values, len(values))
        self.run = Run(assessment, self.job.context, fit)
        self.run.complete(runner)
        self.complete = True
        return self.run


def fit_one(attempt: Attempt, running: Running) -> Run:
    """Fit one job. Any error is raised."""
    job = attempt.job
    job.check()
    with job.context.runner(running) as runner, located(job.context.path):
        try:
            fit = solve(job.problem, job.context.spec.fit, runner)
        except SolveError as error:
            # A value in the wrong unit is a likely cause.
            causes = unit_warnings(job.problem.model, job.problem.fitted)
            raise SolveError("; ".join([str(error), *causes])) from None
        run = attempt.finish(fit, runner)
    run.warn(runner.warnings)
    return run


def fit_batch(attempts: Sequence[Attempt], running: Running) -> None:
    """Fit several jobs, shared out among the workers. One that fails keeps its error, and the others go on.

    A mistake in the settings of any job is raised before anything is fitted.
    """
    jobs = [attempt.job for attempt in attempts]
    for job in jobs:
        job.check()
    with jobs[0].context.runner(running) as runner:
        fits = solve_all([(job.problem, job.context.spec.fit) for job in jobs], runner)
        for attempt, fit in zip(attempts, fits, strict=True):
            try:
                if isinstance(fit, RegressError):
                    raise fit
                attempt.finish(fit, runner)
            except RegressError as error:
                context = attempt.job.context
                attempt.error = type(error)(f"{context.path or context.title}: {error}")
    for attempt in attempts:
        if attempt.run is not None:
            attempt.run.warn(runner.warnings)


def load_job(path: Path, store: Store, waiting: tuple[Path, ...] = ()) -> Job:
    """Read a spec. Any spec that it is chained to is fitted now, unless the database has that very fit.

    Parameters
    ----------
    path
        The spec's file.
    store
        The database.
    waiting
        The specs that are chained to this one, by which a circle is noticed.
    """

    def run_of(other: Path) -> StoredRun:
        """Find or make the fit of a spec that this one is chained to."""
        if not other.exists() and other.is_relative_to(path.parent):
            other = workspace.find(other.relative_to(path.parent))  # a bundled one, such as fits/co2-mdea-w.toml
        earlier = load_job(other, store, (*waiting, path.resolve()))
        return earlier_run(store, earlier.problem, earlier.context.spec) or earlier.fit({}).as_stored()

    if path.resolve() in waiting:
        raise InputError(f"{path.name} is chained to itself")
    spec = read_document(path, Spec)
    problem, warnings, remarks = problem_of(spec, path, store, run_of)
    spec = spec.model_copy(update={"chain": list(problem.chain)})
    with located(path):
        check_method(spec.confidence, problem)
    title = spec.title or path.stem
    return Job(problem, Context(store, title, spec, tuple(warnings), path, path.read_bytes(), remarks=tuple(remarks)))


def _without_effect(keys: Mapping[str, Any], method: str) -> list[str]:
    """Return those keys of ``[confidence]`` that ask for something which a method does not read."""
    return [key for key, users in USED_BY.items() if keys.get(key) and method not in (*users, ALL)]
