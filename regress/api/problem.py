"""A fitting problem, and how a spec becomes one."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from regress import workspace
from regress.api.column import WettedWall
from regress.api.context import Context, Running, overridden
from regress.api.database import Database
from regress.api.model import Model
from regress.api.prediction import check_states
from regress.api.result import Result
from regress.api.run import Run
from regress.confidence.catalogue import ALL, check_method
from regress.data.runs import StoredRun, load_run
from regress.data.store import Store
from regress.documents import read_document
from regress.errors import InputError, SolveError, located
from regress.fitting.assessment import assess
from regress.fitting.problem import FitProblem
from regress.fitting.record import earlier_run, with_run
from regress.fitting.runner import Runner
from regress.fitting.solve import Fit, check_settings, solve
from regress.fitting.spec import Spec, ValidationSection
from regress.models.unit_checks import unit_warnings
from regress.observables.block import Evaluation
from regress.observables.residuals import Residuals
from regress.runs.loading import problem_of

PathLike = str | os.PathLike[str]
USED_BY = {"samples": ("monte-carlo", "bootstrap", "mcmc"), "resample": ("bootstrap",), "contours": ("profile",)}
USED_BY |= {"noise": ("mcmc",), "steps": ("mcmc",)}


class Problem:
    """A loaded spec. `residuals` and `jacobian` serve people who bring their own optimiser."""

    def __init__(self, inner: FitProblem, context: Context) -> None:
        self._inner, self._context = inner.with_chain(context.spec.chain), context
        self._residuals: Residuals | None = None
        self._last: tuple[bytes, Evaluation] | None = None

    @property
    def model(self) -> Model:
        return Model(self._inner.model)

    @property
    def names(self) -> list[str]:
        return list(self._inner.names)

    @property
    def start(self) -> np.ndarray:
        return self._inner.start.copy()

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return self._inner.low.copy(), self._inner.high.copy()

    def residuals(self, values: ArrayLike) -> np.ndarray:
        """(calculated - measured) / uncertainty, by dataset, then row, then quantity."""
        return self._at(values).residuals[0].copy()

    def jacobian(self, values: ArrayLike) -> np.ndarray:
        """A row for each residual and a column for each parameter. It is free after `residuals` at the same values."""
        return self._at(values).jacobian[0].copy()

    def fit(
        self,
        *,
        confidence: str | None = None,
        samples: int | None = None,
        seed: int | None = None,
        starts: int | None = None,
        loss: str | None = None,
        scale: str | None = None,
        **running: Unpack[Running],
    ) -> Result:
        """Fit, find the intervals, and store the run. The arguments override the spec's `[fit]` and `[confidence]`.

        A long fit takes `workers=N` or `scheduler=ADDRESS`, and `resume=True`.
        """
        intervals = {"method": confidence, "samples": samples, "scale": scale}
        problem = self._with(seed, {"starts": starts, "loss": loss}, intervals)
        problem._check()
        with problem._context.runner(running) as runner, located(problem._context.path):
            try:
                fit = solve(problem._inner, problem._context.spec.fit, runner)
            except SolveError as error:
                raise SolveError("; ".join([str(error), *unit_warnings(problem._inner.model)])) from None
            result = problem._finish(fit, runner)
        result._run.warn(runner.warnings)
        return result

    def evaluate(self, run: str | None = None) -> Result:
        """The deviations at the starting values, or at those of a stored run. Nothing is fitted or stored."""
        problem, context = self._inner, self._context
        values = problem.start
        if run is not None:
            model, warnings = with_run(problem.model, load_run(context.store, run))
            problem, context = FitProblem(model, problem.queries, problem.variables), context.warned(warnings)
            values = np.array([model.parameters[name].value for name in problem.fitted])
        return Result(Run(assess(problem, values, 0), context))

    def column(self, row: int, dataset: str | None = None, *, run: str | None = None, **changes: Any) -> WettedWall:
        """One row of a wetted-wall dataset, at the starting values or those of a stored run.

        `changes` replace its conditions, as in `liquid_flow="1 L/min"` or `flow="counter-current"`.
        """
        model = self._inner.model
        if run is not None:
            model, _ = with_run(model, load_run(self._context.store, run))
        datasets = [group.dataset for group in self._inner.groups if dataset in (None, group.dataset.name)]
        return WettedWall(model, datasets, row, changes)

    def _with(
        self, seed: int | None, fit: dict[str, Any], confidence: dict[str, Any], folds: int | str | None = None
    ) -> "Problem":
        """The same problem with some keys of its spec changed. One seed serves all that is random."""
        spec, seeded = self._context.spec, {"seed": seed}
        validation = spec.validation or (None if folds is None else ValidationSection())
        context = self._context.with_sections(
            fit=overridden(spec.fit, fit | seeded),
            confidence=overridden(spec.confidence, confidence | seeded),
            validation=validation and overridden(validation, {"folds": folds} | seeded),
        )
        check_method(context.spec.confidence, self._inner)
        return Problem(self._inner, context.warned(_without_effect(confidence, context.spec.confidence.method)))

    def _check(self) -> None:
        with located(self._context.path):
            check_settings(self._inner, self._context.spec.fit)
            check_states(self._inner.model, self._context.spec)

    def _finish(self, fit: Fit, runner: Runner) -> Result:
        values = fit.optimum.values
        run = Run(assess(self._inner.with_loss(fit.loss), values, len(values)), self._context, fit)
        run.complete(runner)
        return Result(run)

    def _at(self, values: ArrayLike) -> Evaluation:
        point = np.asarray(values, float).reshape(1, -1)
        key = point.tobytes()
        if self._last is None or self._last[0] != key:
            if point.size != len(self._inner.variables):
                raise InputError(f"expected {len(self.names)} values ({', '.join(self.names)}), not {point.size}")
            if self._residuals is None:
                self._residuals = self._inner.objective()
            self._last = key, self._residuals.evaluate(point)
        return self._last[1]


def _without_effect(changes: Mapping[str, Any], method: str) -> list[str]:
    return [
        f"{key} has no effect on the confidence method {method}; it is for {' or '.join(USED_BY[key])}"
        for key, value in changes.items()
        if value is not None and key in USED_BY and method not in (*USED_BY[key], ALL)
    ]


def load(spec: PathLike, db: Database | PathLike | None = None) -> Problem:
    """A spec that it is chained to is fitted now, unless the database has that very fit."""
    return _load(workspace.find(Path(spec)), store_of(db), ())


def _load(path: Path, store: Store, waiting: tuple[Path, ...]) -> Problem:
    """`waiting` are the specs that are chained to this one."""

    def run_of(other: Path) -> StoredRun:
        earlier = _load(other if other.exists() else _bundled(other, path), store, (*waiting, path.resolve()))
        settings = earlier._context.spec
        found = earlier_run(store, earlier._inner, settings.fit, settings.confidence)
        return found or earlier.fit()._run.as_stored()

    if path.resolve() in waiting:
        raise InputError(f"{path.name} is chained to itself")
    content = read_document(path, Spec)
    problem, warnings = problem_of(content, path, store, run_of)
    content = content.model_copy(update={"chain": list(problem.chain)})
    with located(path):
        check_method(content.confidence, problem)
    context = Context(store, content.title or path.stem, content, tuple(warnings), path, path.read_bytes())
    return Problem(problem, context)


def _bundled(missing: Path, spec: Path) -> Path:
    """A name such as fits/co2-mdea-w.toml that is not beside the spec."""
    return workspace.find(missing.relative_to(spec.parent)) if missing.is_relative_to(spec.parent) else missing


def store_of(db: Database | PathLike | None) -> Store:
    return db._store if isinstance(db, Database) else Store(db)
