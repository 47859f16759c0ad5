"""Fits and evaluations that are put together in Python, without a spec."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from regress.api.context import Context, Running
from regress.api.database import Selection
from regress.api.lmfit_parameters import from_lmfit
from regress.api.model import Model
from regress.api.problem import Problem
from regress.api.result import Result
from regress.data.dataset import Dataset
from regress.documents import validate
from regress.errors import InputError
from regress.fitting.loss import SQUARES
from regress.fitting.optimise import METHODS, MOST_EVALUATIONS
from regress.fitting.problem import FitProblem
from regress.fitting.spec import DataSection, Spec
from regress.fitting.variables import Setting, Variable, variables_of
from regress.runs import catalogue
from regress.runs.loading import usable_kinds

QUERY_SETTINGS = ("residual", "quantities", "uncertainty", "systematic")


@dataclass(frozen=True)
class Query:
    """Selected rows with their own settings, as one `[[data]]` of a spec."""

    selection: Selection
    _: KW_ONLY
    residual: str | None = None
    quantities: Sequence[str] | None = None
    uncertainty: Mapping[str, float | str] = field(default_factory=dict)
    role: str = "fit"
    weight: float = 1.0
    systematic: str | Mapping[str, float | str] = field(default_factory=dict)


Data = Selection | Query | Sequence[Selection | Query]


def fit(
    model: Model,
    data: Data,
    parameters: Sequence[str] | Mapping[str, Mapping[str, Any]],
    *,
    method: str = METHODS[0],
    starts: int | None = None,
    seed: int = 1,
    loss: str = SQUARES,
    loss_scale: float | None = None,
    max_evaluations: int = MOST_EVALUATIONS,
    confidence: str | None = None,
    samples: int | None = None,
    scale: str = "auto",
    title: str = "",
    **settings: Any,
) -> Result:
    """Fit `parameters`: names, {name: {"value": …, "min": …, "max": …}}, or lmfit's Parameters. The run is stored.

    `settings` (residual, quantities, uncertainty, systematic) apply to each selection that is not wrapped in a
    `Query`. The starts are shared out with `workers=N` or `scheduler=ADDRESS`, and take `resume=True`.
    """
    parameters = from_lmfit(parameters, _checked(model)._inner)
    if not isinstance(parameters, Mapping):
        parameters = {name: {} for name in ([parameters] if isinstance(parameters, str) else parameters)}
    if not any(isinstance(setting, Mapping) for setting in parameters.values()):
        raise InputError('no parameter is fitted: a number fixes one; to start from it, write {"name": {"value": 0.1}}')
    running: Any = {key: settings.pop(key) for key in Running.__annotations__ if key in settings}
    section = {"method": method, "loss": loss, "loss_scale": loss_scale, "max_evaluations": max_evaluations}
    spec = validate({"model": {}, "parameters": dict(parameters), "fit": section, "confidence": {"scale": scale}}, Spec)
    written = spec.parameters
    inner = model._inner.with_values({name: s.value for name, s in written.items() if s.value is not None})
    fitted: dict[str, Setting] = {name: setting for name, setting in written.items() if setting.fit}
    problem = _problem(Model(inner), data, variables_of(inner, fitted), settings, title, spec)
    return problem.fit(confidence=confidence, samples=samples, starts=starts, seed=seed, **running)


def evaluate(model: Model, data: Data, **settings: Any) -> Result:
    """The deviations of a model from the data, without fitting."""
    return _problem(_checked(model), data, [], settings, "", validate({"model": {}}, Spec)).evaluate()


def _checked(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"the first argument must be what regress.model returns, not a {type(model).__name__}")
    return model


def _usable(selection: Selection, model: Model) -> list[Dataset]:
    kinds = usable_kinds(model._inner)
    return [each for each in selection if each.kind in kinds or not selection._any_kind] or selection.datasets


def _problem(
    model: Model,
    data: Data,
    variables: Sequence[Variable],
    settings: dict[str, Any],
    title: str,
    spec: Spec,
) -> Problem:
    if unknown := settings.keys() - set(QUERY_SETTINGS):
        raise InputError(f"unknown setting '{min(unknown)}'; choose from {', '.join(QUERY_SETTINGS)}")
    parts = list(data) if isinstance(data, Sequence) else [data]
    if not parts or not all(isinstance(part, Selection | Query) for part in parts):
        raise InputError("data must be what Database.select returns, a Query, or a list of those")
    wrapped = [part if isinstance(part, Query) else Query(part, **settings) for part in parts]
    queries = []
    for part in wrapped:
        given = {key: list(v) if isinstance(v, tuple) else v for key, v in vars(part).items() if key != "selection"}
        queries.append(validate(given, DataSection).query(_usable(part.selection, model), catalogue.kinds()))
    context = Context(wrapped[0].selection._database._store, title, spec)
    return Problem(FitProblem(model._inner, queries, variables), context)
