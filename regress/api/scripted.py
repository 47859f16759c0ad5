"""Fits and evaluations that are put together in Python, without a spec."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Any

from regress.api.database import Selection
from regress.api.lmfit_parameters import from_lmfit
from regress.api.model import Model, inner_model
from regress.api.problem import Problem
from regress.api.result import Result
from regress.documents import validate
from regress.errors import InputError, advising_in_python
from regress.fitting.chain import carried
from regress.fitting.loss import SQUARES
from regress.fitting.methods import METHODS, MOST_EVALUATIONS
from regress.fitting.problem import FitProblem
from regress.fitting.spec import DataSection, Spec
from regress.fitting.variables import Variable, variables_of
from regress.models.defaults import with_choices_written_out
from regress.models.model import ParameterisedModel
from regress.models.starting_values import with_starting_values
from regress.observables.query import DataQuery
from regress.runs import catalogue
from regress.runs.context import Context, Running
from regress.runs.coverage import beyond_earlier_fits
from regress.runs.job import Job
from regress.runs.problems import read_feed, suitable_datasets, usable_kinds, with_analysis
from regress.runs.stored_values import FROM_A_FIT, StoredValues

QUERY_SETTINGS = ("residual", "quantities", "uncertainty", "systematic", "deviation", "feed")


@dataclass(frozen=True)
class Query:
    """Selected rows with the settings by which they are compared with the model, as one ``[[data]]`` of a spec.

    Parameters
    ----------
    selection
        The rows, from `Database.select`.
    residual
        What is calculated for each row, such as "bubble-pressure". The default depends on the kind of measurement.
    quantities
        The measured quantities to compare, as in ``["P"]``. The default is all that the residual gives.
    uncertainty
        Standard uncertainties in place of the stated ones, as in ``{"P": "1%", "T": "0.05 K"}``.
    role
        "fit", or "predict" for rows that are only compared with the fitted model.
    weight
        A factor on these rows' share of χ².
    systematic
        An error that all the rows of one source share: a free "offset" or "scale", a size such as "0.5%", or one of
        these for each quantity.
    deviation
        "linear" for residuals in calculated − measured, or "log" for those in ln(calculated/measured).
    feed
        A fluid analysis that gives the feed of every row of a PVT experiment: a file, or the name of a dataset.
    """

    selection: Selection
    _: KW_ONLY
    residual: str | None = None
    quantities: Sequence[str] | None = None
    uncertainty: Mapping[str, float | str] = field(default_factory=dict)
    role: str = "fit"
    weight: float = 1.0
    systematic: str | Mapping[str, float | str] = field(default_factory=dict)
    deviation: str = "linear"
    feed: str | Path | None = None


Data = Selection | Query | Sequence[Selection | Query]


@advising_in_python()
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
    balance: bool = False,
    max_evaluations: int = MOST_EVALUATIONS,
    confidence: str | None = None,
    samples: int | None = None,
    scale: str = "auto",
    model_error: bool = True,
    title: str = "",
    **settings: Any,
) -> Result:
    """Fit parameters of a model to measurements by weighted least squares, and store the run.

    Parameters
    ----------
    model
        What `regress.model` returns. Its values are the starting values, and those of the fixed parameters.
        If `Model.with_runs` made it, the fit is chained to those runs, and its intervals include their uncertainty.
    data
        A `Selection`, a `Query`, or a list of them. The run is stored in the database of the first.
    parameters
        The parameters to fit: their names, ``{name: {"value": …, "min": …, "max": …}}``, or lmfit's `Parameters`.
    method
        The optimiser, as for ``method`` in a spec's ``[fit]``.
    starts
        The number of starting points. By default regress chooses it.
    seed
        The seed of the starts and of the samples.
    loss
        "squares", or a robust loss: "huber", "soft-l1" or "cauchy".
    loss_scale
        The weighted residual beyond which a robust loss departs from the square. The default follows from the scatter.
    balance
        Whether to weigh each quantity of each dataset by its own scatter.
    max_evaluations
        The number of evaluations of the model after which the optimiser gives up.
    confidence
        The method of the intervals: "covariance" (the default), "profile", "monte-carlo", "bootstrap", "mcmc" or "all".
    samples
        The number of refits, or of MCMC draws.
    scale
        When to multiply the errors by √(χ²/dof): "auto", "none" or "always".
    model_error
        Whether to estimate the model's own error, for a second interval and for the bands.
    title
        The title of the stored run.
    **settings
        ``residual``, ``quantities``, ``uncertainty``, ``systematic``, ``deviation`` and ``feed`` apply to each
        selection that is not wrapped in a `Query`. ``workers=N`` or ``scheduler=ADDRESS`` shares out the work, and
        ``resume=True`` carries on from a checkpoint.

    Returns
    -------
    Result
        The fit. Look at its `converged` and `warnings` before relying on it.

    Examples
    --------
    >>> import regress
    >>> model = regress.model("peng-robinson", ["methane", "CO2"])
    >>> data = regress.Database().select(dataset="methane-co2_souza2020")
    >>> result = regress.fit(model, data, ["kij[methane,CO2]"], quantities=["P"], uncertainty={"P": "1%"})
    >>> print(f"{result.model['kij[methane,CO2]']:.3f}")
    0.097
    """
    inner = inner_model(model)
    parameters = from_lmfit(parameters, inner)
    if isinstance(parameters, str):
        parameters = [parameters]
    if not isinstance(parameters, Mapping):
        names = list(parameters) if isinstance(parameters, Iterable) else []
        if not names or not all(isinstance(name, str) for name in names):
            raise InputError('parameters takes the names of those to fit, as in ["kij[methane,CO2]"]')
        parameters = {name: {} for name in names}
    if not any(isinstance(setting, Mapping) for setting in parameters.values()):
        raise InputError('no parameter is fitted: a number fixes one; to start from it, write {"name": {"value": 0.1}}')
    running: Any = {key: settings.pop(key) for key in Running.__annotations__ if key in settings}
    keys = {
        "model": {},
        "parameters": dict(parameters),
        "fit": {
            "method": method,
            "loss": loss,
            "loss_scale": loss_scale,
            "balance": balance,
            "max_evaluations": max_evaluations,
        },
        "confidence": {"scale": scale, "model_error": model_error},
    }
    spec = validate(keys, Spec)
    written = spec.parameters
    inner = inner.with_values({name: setting.value for name, setting in written.items() if setting.value is not None})
    to_fit = {name: setting for name, setting in written.items() if setting.fit}
    inner = with_choices_written_out(with_starting_values(inner, to_fit))
    variables = variables_of(inner, to_fit)
    job = _job(inner, data, variables, settings, title, spec)
    job = _chained(job, model._stored, {inner.parameter(name).name for name in written})
    return Problem(job).fit(confidence=confidence, samples=samples, starts=starts, seed=seed, **running)


@advising_in_python()
def evaluate(model: Model, data: Data, **settings: Any) -> Result:
    """Compare a model with measurements. Nothing is fitted or stored.

    Parameters
    ----------
    model
        What `regress.model` returns.
    data
        A `Selection`, a `Query`, or a list of them.
    **settings
        ``residual``, ``quantities``, ``uncertainty``, ``systematic``, ``deviation`` and ``feed``, for each selection
        that is not in a `Query`.

    Returns
    -------
    Result
        The deviations, without any intervals.

    Examples
    --------
    >>> import regress
    >>> model = regress.model("peng-robinson", ["methane", "CO2"], {"kij[methane,CO2]": 0.097})
    >>> data = regress.Database().select(dataset="methane-co2_souza2020")
    >>> regress.evaluate(model, data, quantities=["P"]).statistics["n"]
    83
    """
    job = _job(inner_model(model), data, [], settings, "", validate({"model": {}}, Spec))
    if model._stored is not None:
        job = Job(job.problem, job.context.warned(model._stored.warnings))
    return Problem(job).evaluate()


def _job(
    model: ParameterisedModel,
    data: Data,
    variables: Sequence[Variable],
    settings: dict[str, Any],
    title: str,
    spec: Spec,
) -> Job:
    """Put a problem together from the arguments of `fit` or `evaluate`."""
    unknown = settings.keys() - set(QUERY_SETTINGS)
    if unknown:
        raise InputError(f"unknown setting '{min(unknown)}'; choose from {', '.join(QUERY_SETTINGS)}")
    parts = list(data) if isinstance(data, Sequence) else [data]
    if not parts or not all(isinstance(part, Selection | Query) for part in parts):
        raise InputError("data must be what Database.select returns, a Query, or a list of those")
    queries = [part if isinstance(part, Query) else Query(part, **settings) for part in parts]
    warnings: list[str] = []
    if settings and all(isinstance(part, Query) for part in parts):
        warnings.append(f"each Query has its own settings, so these are ignored: {', '.join(settings)}")
    problem = FitProblem(model, [_data_query(query, model, warnings) for query in queries], variables)
    return Job(problem, Context(queries[0].selection._database._store, title, spec).warned(warnings))


def _chained(job: Job, stored: StoredValues | None, written: Collection[str]) -> Job:
    """Chain a fit to the runs that `Model.with_runs` took values from, and warn of fitted values that are only held.

    `written` names the parameters that the fit sets or varies itself.
    """
    problem = job.problem
    context = job.context
    if stored is not None:
        links, warnings = stored.as_chain(problem, written)
        problem = problem.with_chain(links)
        held_ranges = [each for each in problem.model.ranges if each.of_run and not each.values.keys() <= set(written)]
        remarks = tuple(beyond_earlier_fits(problem, held_ranges))
        spec = context.spec.model_copy(update={"chain": links})
        context = replace(context, spec=spec, remarks=remarks).warned(warnings)

    accounted_for = {*written, *carried(problem.chain, problem.model)}
    held = [
        name
        for name, parameter in problem.model.parameters.items()
        if FROM_A_FIT.fullmatch(parameter.origin) and name not in accounted_for
    ]
    if held:
        warning = (
            f"the uncertainty of {', '.join(held)} from an earlier fit is in no interval of this one; to carry it, fit "
            "model.with_runs(earlier.run) with no later with_values, or use [[chain]] in a spec. The earlier fit must "
            "have converged and determined each value"
        )
        context = context.warned([warning])
    return Job(problem, context)


def _data_query(query: Query, model: ParameterisedModel, warnings: list[str]) -> DataQuery:
    """Check a query's settings as a spec's are. If its selection named no kind, take those that can be fitted."""
    keys = {}
    for key, value in vars(query).items():
        if key != "selection":
            keys[key] = list(value) if isinstance(value, tuple) else value
    if isinstance(query.feed, Path):
        keys["feed"] = str(query.feed)
    section = validate(keys, DataSection)
    feed = read_feed(section.feed, Path(), query.selection._database._store)
    datasets = query.selection.datasets
    if query.selection._any_kind:
        kinds = usable_kinds(model)
        datasets = [dataset for dataset in datasets if dataset.kind in kinds] or datasets
    datasets = with_analysis(suitable_datasets(model, datasets, warnings), feed, model, warnings)
    return section.query(datasets, catalogue.kinds())
