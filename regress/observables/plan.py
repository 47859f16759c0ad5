"""Decides, once before a fit, which rows give which residuals with what uncertainty, and notes every default."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.errors import InputError, suggestion
from regress.models.model import ParameterisedModel
from regress.observables.inputs import by_label, input_uncertainties
from regress.observables.kind import Kind
from regress.observables.query import ROLES, DataQuery, parse_uncertainty, quantity_name
from regress.observables.request import Request, Response
from regress.observables.systematic import describe, systematic_error

ORTHOGONAL = "orthogonal"  # a residual that every kind has: its default one, with uncertain conditions


@dataclass
class Entries(ArrayRecord):
    """One for each residual. `row` indexes the dataset of its `group`, and `point` the conditions of its task."""

    group: np.ndarray
    row: np.ndarray
    point: np.ndarray
    label: np.ndarray
    measured: np.ndarray
    uncertainty: np.ndarray
    defaulted: np.ndarray
    source: np.ndarray
    systematic: np.ndarray  # the size of an error that the source shares, or None


@dataclass(frozen=True)
class Task:
    """`spreads` are the standard uncertainties of the given conditions."""

    property: Property
    components: tuple[str, ...]
    conditions: Conditions
    entries: Entries
    spreads: dict[str, np.ndarray]
    orthogonal: bool

    def rows(self) -> np.ndarray:
        """For each point, its position in the dataset."""
        return np.unique(self.entries.row)


@dataclass
class Group:
    """The rows that one query takes from one dataset. `settings` say in words how they are compared."""

    dataset: Dataset
    kind: Kind
    role: str
    tasks: list[Task] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)

    @property
    def components(self) -> tuple[str, ...]:
        return self.tasks[0].components if self.tasks else self.dataset.components

    @property
    def unused(self) -> np.ndarray:
        """The rows that give no residual."""
        return np.setdiff1d(np.arange(len(self.dataset)), [row for task in self.tasks for row in task.entries.row])


def plan(model: ParameterisedModel, queries: Sequence[DataQuery]) -> list[Group]:
    """A row that several queries select goes to the first, with fitted queries before predicted ones."""
    groups: list[Group] = []
    taken: dict[tuple[str, int, str], list[int]] = {}
    for query in queries:
        if query.role not in ROLES:
            raise InputError(f"unknown role '{query.role}'{suggestion(query.role, ROLES)}")
    for query in sorted(queries, key=lambda query: ROLES.index(query.role)):
        offered: list[tuple[Request, tuple[str, ...]]] = []
        for dataset in query.datasets:
            before = taken.setdefault((dataset.name, dataset.version, dataset.kind), [])
            fresh = ~np.isin(dataset.rows, before)
            if fresh.any():
                group = Group(dataset.take(fresh), _kind_of(dataset, query), query.role)
                offered += _fill(group, len(groups), model, query)
                groups.append(group)
                before.extend(np.delete(group.dataset.rows, group.unused))
        _check_names(query, offered)
    if not any(group.tasks for group in groups):
        names = ", ".join(group.dataset.name for group in groups)
        raise InputError(f"no row of {names} has the columns that this residual and these quantities need")
    return groups


def _fill(
    group: Group, number: int, model: ParameterisedModel, query: DataQuery
) -> list[tuple[Request, tuple[str, ...]]]:
    """Give the group its tasks. Returns the requests that were on offer, with their components."""
    dataset = group.dataset
    kind = group.kind
    assert kind.plan is not None
    known = [*kind.residuals, ORTHOGONAL]
    if query.residual is not None and query.residual not in known:
        raise InputError(f"unknown residual '{query.residual}' for {dataset.kind}{suggestion(query.residual, known)}")
    if query.residual == ORTHOGONAL and query.systematic:
        raise InputError("systematic errors cannot be fitted with orthogonal residuals; bootstrap by source instead")
    residual = None if query.residual == ORTHOGONAL else query.residual
    components = _components(dataset, model)
    wanted = None if query.quantities is None else {quantity_name(text) for text in query.quantities}
    requests = [request for request in kind.plan(dataset, components, residual) if request.rows.any()]
    for request in requests:
        responses = [r for r in request.responses if (not r.optional if wanted is None else wanted & set(r.names))]
        responses = [r for r in responses if np.isfinite(r.measured[request.rows]).any()]
        if responses:
            task, origins = _task(request, responses, dataset, components, query, number)
            group.tasks.append(task)
            if kind.check_rows is not None:
                places = [f"{dataset.name}, row {row}" for row in dataset.rows[task.rows()]]
                kind.check_rows(model.restricted(components), task.conditions, places)
            name = f"{ORTHOGONAL}, at adjusted conditions" if task.orthogonal else request.residual
            chosen = "" if query.residual else " (default)"
            group.settings.append(f"{name}{chosen}; {', '.join(dict.fromkeys(origins))}")
    return [(request, components) for request in requests]


def _kind_of(dataset: Dataset, query: DataQuery) -> Kind:
    """Look up the kind of a dataset, or raise an InputError if it cannot be fitted."""
    fittable = [name for name, kind in query.kinds.items() if kind.plan is not None]
    if dataset.kind not in fittable:
        raise InputError(
            f"{dataset.name} is of kind '{dataset.kind}', which cannot be fitted; select {', '.join(fittable)}"
        )
    return query.kinds[dataset.kind]


def _components(dataset: Dataset, model: ParameterisedModel) -> tuple[str, ...]:
    """Those of the model that the dataset has, in the model's order."""
    for name in dataset.components:
        if name not in model.components:
            raise InputError(
                f"{dataset.name} contains {name}, which is not in the model ({', '.join(model.components)})"
            )
    return tuple(name for name in model.components if name in dataset.components)


def _task(
    request: Request,
    responses: Sequence[Response],
    dataset: Dataset,
    components: tuple[str, ...],
    query: DataQuery,
    group: int,
) -> tuple[Task, list[str]]:
    rows = np.flatnonzero(request.rows & np.isfinite([r.measured for r in responses]).any(0))
    given = {quantity_name(name): value for name, value in query.uncertainty.items()}
    parts, origins, sources = [], [], _sources(dataset)
    for response in responses:
        point = np.flatnonzero(np.isfinite(response.measured[rows]))
        measured, stated = response.measured[rows[point]], response.stated[rows[point]]
        symbol = response.names[-1]
        if name := next((name for name in response.names if name in given), None):
            chosen = parse_uncertainty(given[name], response.label)
            uncertainty, defaulted = chosen.of(measured), np.zeros(len(point), bool)
            origins.append(f"u({symbol}) = {chosen}")
        else:
            defaulted = ~(stated > 0)
            uncertainty = np.where(defaulted, response.default.of(measured), stated)
            origins += [f"u({symbol}) as stated"] * (not defaulted.all())
            origins += [f"u({symbol}) = {response.default} (default)"] * bool(defaulted.any())
        uncertainty = uncertainty / np.sqrt(query.weight)
        shared = systematic_error(_by_quantity(query.systematic), response)
        origins += [describe(shared, symbol)] if shared else []
        labels, errors = (np.full(len(point), item, dtype=object) for item in (response.label, shared))
        place = np.full(len(point), group), rows[point], point
        parts.append(Entries(*place, labels, measured, uncertainty, defaulted, sources[rows[point]], errors))
    conditions, orthogonal = request.conditions.select(rows), query.residual == ORTHOGONAL
    spreads, inputs = input_uncertainties(dataset.take(rows), components, conditions, given, fill=orthogonal)
    spreads = {key: spread / np.sqrt(query.weight) for key, spread in spreads.items()}
    origins += [origin if orthogonal else f"{origin} in Monte Carlo only" for origin in inputs]
    origins += [f"weight {query.weight:g}"] * (query.weight != 1)
    return Task(request.property, components, conditions, Entries.join(parts), spreads, orthogonal), origins


def _sources(dataset: Dataset) -> np.ndarray:
    """A compilation may name one for each row."""
    own = dataset.text.get("source", np.full(len(dataset), "", dtype=object))
    return np.where(own != "", own, dataset.source or dataset.name)


def _by_quantity(asked: str | Mapping[str, float | str]) -> str | dict[str, float | str]:
    return asked if isinstance(asked, str) else {quantity_name(name): value for name, value in asked.items()}


def _check_names(query: DataQuery, offered: Sequence[tuple[Request, tuple[str, ...]]]) -> None:
    responses = [name for request, _ in offered for response in request.responses for name in response.names[::-1]]
    inputs = [
        name for r, components in offered for name in [*r.conditions.given, *by_label(r.conditions.given, components)]
    ]
    for key, names, allowed in (
        ("quantities", query.quantities or (), responses),
        ("uncertainty", query.uncertainty, responses + inputs),
        ("systematic", () if isinstance(query.systematic, str) else query.systematic, responses),
    ):
        known = dict.fromkeys(allowed)
        for name in names:
            if known and quantity_name(name) not in known:
                raise InputError(f"{key}: '{name}' is not a response of these rows; choose from {', '.join(known)}")
