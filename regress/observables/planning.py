"""Decides, once before a fit, which rows give which residuals, and with what uncertainty.

Each query gives a `Group` for each of its datasets. The dataset's kind makes requests of it, and each request that has
something to compare becomes a `Task`. Every default that is applied on the way is noted in words, for the output.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.data.query import with_stages_of
from regress.equilibrium.solution import by_label
from regress.errors import InputError, suggestion
from regress.models.model import ParameterisedModel
from regress.observables.cuts import with_cuts_of_rows, with_split_feed
from regress.observables.inputs import input_uncertainties
from regress.observables.kind import Kind
from regress.observables.plan import Entries, Group, Task
from regress.observables.query import ROLES, DataQuery, parse_uncertainty, quantity_name
from regress.observables.request import Request, Response, Uncertainty
from regress.observables.salt_basis import with_salts_as_molecules
from regress.observables.systematic import describe, systematic_error

ORTHOGONAL = "orthogonal"
"""A residual that every kind has: its default one, with the conditions adjusted within their uncertainties."""

MOST_DATASETS_NAMED = 3  # in a message


def plan(model: ParameterisedModel, queries: Sequence[DataQuery]) -> list[Group]:
    """Lay out the residuals of a problem.

    A row that several queries select goes to the first that can use it. Fitted queries come before predicted ones.

    Parameters
    ----------
    model
        The model, which must contain the components of every dataset.
    queries
        The selected rows with their settings.

    Raises
    ------
    InputError
        If a setting does not suit its rows, a row cannot be calculated, or no row gives a residual.
    """
    for query in queries:
        if query.role not in ROLES:
            raise InputError(f"unknown role '{query.role}'{suggestion(query.role, ROLES)}")

    groups: list[Group] = []
    rows_taken: dict[tuple[str, int, str], list[int]] = {}
    for query in sorted(queries, key=lambda query: ROLES.index(query.role)):
        names = _NamesOnOffer()
        for dataset in query.datasets:
            taken = rows_taken.setdefault((dataset.name, dataset.version, dataset.kind), [])
            still_free = ~np.isin(dataset.rows, taken)
            if not still_free.any():
                continue
            kind = _kind_of(dataset, query)
            rows = with_salts_as_molecules(with_stages_of(dataset, dataset.take(still_free)))
            if kind.completed_by_others is not None:
                rows = kind.completed_by_others(rows, [each for other in queries for each in other.datasets])
            group = Group(with_split_feed(rows, model), kind, query)
            _add_tasks(group, len(groups), model, query, names)
            groups.append(group)
            taken.extend(np.delete(group.dataset.rows, group.unused))
        names.check(query)
    _note_rows_passed_on(groups)

    if not any(group.tasks for group in groups):
        datasets = ", ".join(group.dataset.name for group in groups)
        contents = _contents(groups[0].dataset) if groups else ""
        raise InputError(f"no row of {datasets} has the columns that this residual and these quantities need{contents}")
    return groups


def _contents(dataset: Dataset) -> str:
    """Name the columns of a dataset, and the components that have none if one cannot follow from the others."""
    text = f"; {dataset.name} has {', '.join(dataset.values)}"
    unlisted = [name for name in dataset.components if not any(key.endswith(f"[{name}]") for key in dataset.values)]
    return f"{text}, and no amount of {' or '.join(unlisted)}" if len(unlisted) > 1 else text


def _note_rows_passed_on(groups: Sequence[Group]) -> None:
    """Set `passed_on` of each group. A query that uses no row at all passes none on, so that it earns a warning."""
    for group in groups:
        siblings = [each for each in groups if (each.dataset.name, each.role) == (group.dataset.name, group.role)]
        if len(siblings) > 1 and any(each.tasks for each in groups if each.query is group.query):
            used = np.concatenate([np.delete(each.dataset.rows, each.unused) for each in siblings])
            group.passed_on = group.unused[np.isin(group.dataset.rows[group.unused], used)]


class _NamesOnOffer:
    """The quantities that the requests of one query have, against which the names in its settings are checked."""

    def __init__(self) -> None:
        self._responses: list[str] = []
        self._conditions: list[str] = []

    def add(self, request: Request, components: Sequence[str]) -> None:
        """Note the responses and the conditions of a request."""
        for response in request.responses:
            self._responses.extend(reversed(response.names))
        self._conditions += [*request.conditions.given, *by_label(request.conditions.given, components)]

    def check(self, query: DataQuery) -> None:
        """Raise an InputError for a setting that names a quantity which none of the rows has."""
        self._check(query, "quantities", query.quantities or (), self._responses)
        self._check(query, "uncertainty", list(query.uncertainty), self._responses + self._conditions)
        if not isinstance(query.systematic, str):
            self._check(query, "systematic", list(query.systematic), self._responses)

    @staticmethod
    def _check(query: DataQuery, setting: str, names: Sequence[str], allowed: Sequence[str]) -> None:
        for name in names:
            if allowed and quantity_name(name) not in allowed:
                choices = ", ".join(dict.fromkeys(allowed))
                raise InputError(
                    f"{setting}: '{name}' is not a response of these rows; choose from {choices}. {_selected(query)}"
                )


def _selected(query: DataQuery) -> str:
    """Say which datasets a query has selected, and of what kind, since they may not be the intended ones."""
    named = [f"{dataset.name} ({dataset.kind})" for dataset in query.datasets]
    more = f" and {len(named) - MOST_DATASETS_NAMED} more" if len(named) > MOST_DATASETS_NAMED else ""
    return f"The rows are those of {', '.join(named[:MOST_DATASETS_NAMED])}{more}"


def _kind_of(dataset: Dataset, query: DataQuery) -> Kind:
    """Look up the kind of a dataset, and check that it can be fitted with the query's residual."""
    fittable = [name for name, kind in query.kinds.items() if kind.plan is not None]
    if dataset.kind not in fittable:
        raise InputError(
            f"{dataset.name} is of kind '{dataset.kind}', which cannot be fitted; select {', '.join(fittable)}"
        )
    kind = query.kinds[dataset.kind]
    known = [*kind.residuals, ORTHOGONAL]
    if query.residual is not None and query.residual not in known:
        raise InputError(f"unknown residual '{query.residual}' for {dataset.kind}{suggestion(query.residual, known)}")
    if query.residual == ORTHOGONAL and query.systematic:
        raise InputError("systematic errors cannot be fitted with orthogonal residuals; bootstrap by source instead")
    if query.residual == ORTHOGONAL and query.deviation == "log":
        raise InputError('deviation = "log" cannot be used with orthogonal residuals; choose one of the two')
    return kind


def requests_of(dataset: Dataset, kind: Kind, query: DataQuery, components: Sequence[str]) -> list[Request]:
    """Return the requests that a kind makes of a dataset for the query's residual, less those that cover no row."""
    assert kind.plan is not None
    residual = None if query.residual == ORTHOGONAL else query.residual
    return [request for request in kind.plan(dataset, components, residual) if request.rows.any()]


def _add_tasks(group: Group, number: int, model: ParameterisedModel, query: DataQuery, names: _NamesOnOffer) -> None:
    """Give the group with this `number` a task for each of its kind's requests that has something to compare."""
    dataset = group.dataset
    kind = group.kind
    components = _components(dataset, model)
    for request in requests_of(dataset, kind, query, components):
        names.add(request, components)
        request = replace(request, conditions=with_cuts_of_rows(request.conditions, dataset, components, model))
        wanted = wanted_responses(request, query)
        group.lacking |= {each.label: each.needs for each in wanted if each.needs and each.needs not in model.options}
        responses = [each for each in wanted if each.label not in group.lacking]
        if not responses:
            continue
        task, origins = _task(request, responses, dataset, components, query, number)
        if kind.check_rows is not None:
            places = [f"{dataset.name}, row {row}" for row in dataset.rows[task.rows()]]
            kind.check_rows(model.restricted(components), task.conditions, places)
        name = f"{ORTHOGONAL}, at adjusted conditions" if task.orthogonal else request.residual
        if not query.residual:
            name += " (default)"
        if query.deviation == "log":
            name += ", in ln(calculated/measured)"
        group.tasks.append(task)
        group.settings.append(f"{name}; {', '.join(dict.fromkeys(origins))}")


def _components(dataset: Dataset, model: ParameterisedModel) -> tuple[str, ...]:
    """Return the components of a dataset in the model's order, or raise an InputError if the model lacks one."""
    if not dataset.components:
        raise InputError(f'{dataset.name} lists no components; name its fluid analysis, as in feed = "my-fluid.csv"')
    for name in dataset.components:
        if name not in model.components:
            raise InputError(
                f"{dataset.name} contains {name}, which is not in the model ({', '.join(model.components)})"
            )
    return tuple(name for name in model.components if name in dataset.components)


def wanted_responses(request: Request, query: DataQuery) -> list[Response]:
    """Return the responses that the query asks for, and that at least one of the request's rows has."""
    if query.quantities is None:
        wanted = [response for response in request.responses if not response.optional]
    else:
        asked = {quantity_name(text) for text in query.quantities}
        wanted = [response for response in request.responses if not asked.isdisjoint(response.names)]
        wanted = [response for response in wanted if response.label in asked or not response.by_label_only]
    return [response for response in wanted if np.isfinite(response.measured[request.rows]).any()]


def _task(
    request: Request,
    responses: Sequence[Response],
    dataset: Dataset,
    components: tuple[str, ...],
    query: DataQuery,
    group: int,
) -> tuple[Task, list[str]]:
    """Make the task of a request, and say in words where its uncertainties came from."""
    has_response = np.isfinite([response.measured for response in responses]).any(axis=0)
    rows = np.flatnonzero(request.rows & has_response)
    parts = []
    origins = []
    for response in responses:
        entries, its_origins = _entries(response, rows, dataset, query, group)
        parts.append(entries)
        origins += its_origins

    conditions = request.conditions.select(rows)
    orthogonal = query.residual == ORTHOGONAL
    asked = _by_quantity(query.uncertainty)
    spreads, input_origins = input_uncertainties(dataset.take(rows), components, conditions, asked, fill=orthogonal)
    spreads = {key: spread / np.sqrt(query.weight) for key, spread in spreads.items()}
    origins += [origin if orthogonal else f"{origin} in Monte Carlo only" for origin in input_origins]
    if query.weight != 1:
        origins.append(f"weight {query.weight:g}")
    prop = next((response.calculated_by for response in responses if response.calculated_by), request.property)
    return Task(prop, components, conditions, Entries.join(parts), spreads, orthogonal), origins


def _entries(
    response: Response, rows: np.ndarray, dataset: Dataset, query: DataQuery, group: int
) -> tuple[Entries, list[str]]:
    """Make the residuals of one response among a task's `rows`, and say where their uncertainties came from.

    The query's uncertainty comes first, then the one that the source states, and then the default.
    """
    points = np.flatnonzero(np.isfinite(response.measured[rows]))
    own_rows = rows[points]
    measured = response.measured[own_rows]
    asked = _by_quantity(query.uncertainty)
    name = next((name for name in response.names if name in asked), None)
    origins = []
    if name is not None:
        chosen = parse_uncertainty(asked[name], response.label)
        uncertainty = chosen.of(measured)
        defaulted = np.zeros(len(points), bool)
        origins.append(f"u({response.symbol}) = {chosen}")
    else:
        stated = response.stated[own_rows]
        defaulted = ~(stated > 0)
        uncertainty = np.where(defaulted, response.default.of(measured), stated)
        if not defaulted.all():
            origins.append(f"u({response.symbol}) as stated")
        if defaulted.any():
            origins.append(f"u({response.symbol}) = {response.default} (default)")

    setting = query.systematic if isinstance(query.systematic, str) else _by_quantity(query.systematic)
    shared_error = systematic_error(setting, response)
    if query.deviation == "log":
        _check_logarithms(response, dataset, own_rows, shared_error)
    if shared_error is not None:
        origins.append(describe(shared_error, response.symbol))
    entries = Entries(
        group=np.full(len(points), group),
        row=own_rows,
        point=points,
        label=np.full(len(points), response.label, dtype=object),
        measured=measured,
        uncertainty=uncertainty / np.sqrt(query.weight),
        defaulted=defaulted,
        source=_sources(dataset)[own_rows],
        systematic=np.full(len(points), shared_error, dtype=object),
        logarithmic=np.full(len(points), query.deviation == "log"),
        complement=np.full(len(points), response.complement, dtype=object),
    )
    return entries, origins


def _check_logarithms(response: Response, dataset: Dataset, rows: np.ndarray, shared_error: Uncertainty | None) -> None:
    """Raise an InputError unless these rows of a response can be compared by their logarithms."""
    not_positive = rows[response.measured[rows] <= 0]
    if len(not_positive):
        row = not_positive[0]
        raise InputError(
            f"{dataset.name}, row {dataset.rows[row]}: {response.label} is {response.measured[row]:g}, which has no "
            'logarithm; give such rows a query without deviation = "log"'
        )
    if shared_error is not None and not shared_error.relative:
        raise InputError(f'with deviation = "log", the systematic error of {response.label} must be "scale" or in %')


def _sources(dataset: Dataset) -> np.ndarray:
    """Return the source of each row. A compilation may name one for each; otherwise it is the dataset's."""
    named = dataset.text.get("source", np.full(len(dataset), "", dtype=object))
    return np.where(named != "", named, dataset.source or dataset.name)


def _by_quantity(settings: Mapping[str, float | str]) -> dict[str, float | str]:
    """Return settings under regress's own spelling of each quantity."""
    return {quantity_name(name): value for name, value in settings.items()}
