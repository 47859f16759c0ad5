"""Fitting problems, from a spec or from Python objects."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regress import workspace
from regress.api.database import Database, Selection
from regress.api.model import Model
from regress.api.result import Context, Result
from regress.confidence.catalogue import check_method
from regress.data.runs import load_run
from regress.data.store import Store
from regress.documents import read_document, validate
from regress.errors import InputError, located
from regress.fitting import problem as core
from regress.fitting.assessment import assess
from regress.fitting.loading import model_of, problem_of
from regress.fitting.optimise import METHODS
from regress.fitting.record import with_run
from regress.fitting.runner import Runner
from regress.fitting.solve import solve
from regress.fitting.spec import ConfidenceSection, DataSection, FitSection, Spec
from regress.fitting.variables import Setting, Variable, variables_of
from regress.observables.block import Evaluation
from regress.observables.residuals import Residuals

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Query:
    """Selected rows with their own settings, as one `[[data]]` of a spec."""

    selection: Selection
    residual: str | None = None
    quantities: Sequence[str] | None = None
    uncertainty: Mapping[str, float | str] = field(default_factory=dict)
    role: str = "fit"
    weight: float = 1.0


Data = Selection | Query | Sequence[Selection | Query]


class Problem:
    """A loaded spec. `residuals` and `jacobian` serve people who bring their own optimiser."""

    def __init__(self, inner: core.Problem, context: Context, confidence: ConfidenceSection) -> None:
        self._inner, self._context, self._confidence = inner, context, confidence
        self._residuals: Residuals | None = None
        self._last: tuple[bytes, Evaluation] | None = None

    @property
    def model(self) -> Model:
        return Model(self._inner.model)

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self._inner.variables]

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

    def fit(self, *, confidence: str | None = None, samples: int | None = None, seed: int | None = None) -> Result:
        """Fit, find the intervals, and store the run. The arguments override the spec's `[confidence]`."""
        given = {"method": confidence, "samples": samples, "seed": seed}
        settings = self._confidence.model_dump() | {key: value for key, value in given.items() if value is not None}
        checked = validate(settings, ConfidenceSection)
        check_method(checked)
        with located(self._context.path):
            optimum = solve(self._inner, self._context.fit, Runner()).optimum
        return Result(assess(self._inner, optimum.values, len(optimum.values)), self._context, optimum, checked)

    def evaluate(self, run: str | None = None) -> Result:
        """The deviations at the starting values, or at those of a stored run. Nothing is fitted or stored."""
        problem, context = self._inner, self._context
        values = problem.start
        if run is not None:
            model, warnings = with_run(problem.model, load_run(context.store, run))
            problem, context = core.Problem(model, problem.queries, problem.variables), context.warned(warnings)
            values = np.array([model.parameters[name].value for name in problem.fitted])
        return Result(assess(problem, values, 0), context)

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


def load(spec: PathLike, db: Database | PathLike | None = None) -> Problem:
    path = workspace.find(Path(spec))
    content, store = read_document(path, Spec), _store(db)
    with located(path):
        check_method(content.confidence)
    problem, warnings = problem_of(content, path, store)
    context = Context(store, content.title or path.stem, content.fit, tuple(warnings), path, path.read_bytes())
    return Problem(problem, context, content.confidence)


def load_model(spec: PathLike, db: PathLike | None, run: str | None) -> tuple[Model, list[str]]:
    """A spec's model alone, with any run's values; the database is opened only for those."""
    path = workspace.find(Path(spec))
    model, warnings = model_of(read_document(path, Spec), path), list[str]()
    if run is not None:
        model, warnings = with_run(model, load_run(Store(db), run))
    return Model(model), warnings


def fit(
    model: Model,
    data: Data,
    parameters: Sequence[str] | Mapping[str, Mapping[str, Any]],
    *,
    method: str = METHODS[0],
    scale: str = "auto",
    title: str = "",
    **settings: Any,
) -> Result:
    """Fit `parameters`, given by name or as {name: {"value": …, "min": …, "max": …}}, and store the run.

    `settings` (residual, quantities, uncertainty) apply to each selection that is not wrapped in a `Query`.
    """
    if not isinstance(parameters, Mapping):
        parameters = {name: {} for name in ([parameters] if isinstance(parameters, str) else parameters)}
    written = validate({"model": {}, "parameters": dict(parameters)}, Spec).parameters
    inner = model._inner.with_values({name: s.value for name, s in written.items() if s.value is not None})
    fitted: dict[str, Setting] = {name: setting for name, setting in written.items() if setting.fit}
    problem = _problem(
        Model(inner), data, variables_of(inner, fitted), settings, title, FitSection(method=method), scale
    )
    return problem.fit()


def evaluate(model: Model, data: Data, **settings: Any) -> Result:
    """The deviations of a model from the data, without fitting."""
    return _problem(model, data, [], settings, "", FitSection(), "auto").evaluate()


def _problem(
    model: Model,
    data: Data,
    variables: Sequence[Variable],
    settings: dict[str, Any],
    title: str,
    fit: FitSection,
    scale: str,
) -> Problem:
    if unknown := settings.keys() - {"residual", "quantities", "uncertainty"}:
        raise InputError(f"unknown setting '{min(unknown)}'; choose from residual, quantities, uncertainty")
    parts = list(data) if isinstance(data, Sequence) else [data]
    if not parts or not all(isinstance(part, Selection | Query) for part in parts):
        raise InputError("data must be what Database.select returns, a Query, or a list of those")
    wrapped = [part if isinstance(part, Query) else Query(part, **settings) for part in parts]
    queries = []
    for part in wrapped:
        given = {key: list(v) if isinstance(v, tuple) else v for key, v in vars(part).items() if key != "selection"}
        queries.append(validate(given, DataSection).query(part.selection.datasets))
    context = Context(wrapped[0].selection.database.store, title, fit)
    return Problem(
        core.Problem(model._inner, queries, variables), context, validate({"scale": scale}, ConfidenceSection)
    )


def _store(db: Database | PathLike | None) -> Store:
    return db.store if isinstance(db, Database) else Store(db)
