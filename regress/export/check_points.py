"""Check points: a few states, with the values that the exported model gives there.

Whoever loads an export in another program calculates these states in it. Equal values show that every number arrived
with its meaning, which is the only test there is for a program that regress cannot run. The states are those of fitted
rows, so they lie within the valid range. The values are calculated, and are not the measured ones.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from regress.data import columns
from regress.equilibrium import properties
from regress.equilibrium.mixture_properties import ACTIVITY_COEFFICIENTS, FUGACITY_COEFFICIENTS
from regress.equilibrium.property import Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status, by_label, indexed
from regress.equilibrium.solvers import can_calculate, create_solver
from regress.errors import InputError, RegressError
from regress.export.contents import ANY_TEMPERATURE, Contents, FittedRun
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group, Task
from regress.observables.planning import plan

# Our own choices. Each further property or mixture costs the time to compile its solver.
FEW_POINTS = 3  # They are shared among the properties and mixtures, but each of these has at least one.
MOST_TASKS = 10
TRIED_PER_POINT = 3  # A row may have no solution, so some more are solved than are needed.

ANY_PRESSURE = 5e6  # Pa; high enough for the binary values to matter in a gas

FRACTIONS = ("x", "y", "z")
FUGACITY_RATIOS = (properties.FUGACITY, properties.LIQUID_FUGACITY)


@dataclass(frozen=True)
class CheckPoint:
    """One state, and what the exported model gives there.

    Attributes
    ----------
    property
        What is calculated, such as ``"bubble-pressure"``.
    components
        The components that are present.
    state
        The conditions in SI units, by a label such as ``"T"`` or ``"x[methane]"``.
    values
        The results in SI units, by label.
    units
        The unit of each label of `state` and `values`. It is empty text for a pure number.
    """

    property: str
    components: tuple[str, ...]
    state: Mapping[str, float]
    values: Mapping[str, float]
    units: Mapping[str, str]

    def to_json(self) -> dict[str, Any]:
        """Return it as plain data."""
        return {
            "property": self.property,
            "components": list(self.components),
            "state": dict(self.state),
            "values": dict(self.values),
            "units": dict(self.units),
        }


def fitted_tasks(contents: Contents) -> Iterator[tuple[Group, Task]]:
    """Yield the tasks of all fitted rows. They are planned anew where a merger has reordered a run's components."""
    for run in contents.runs:
        order = tuple(name for name in contents.model.components if name in run.model.components)
        groups = run.problem.groups if order == run.model.components else plan(contents.model, run.problem.queries)
        for group in groups:
            if group.role == "fit":
                for task in group.tasks:
                    yield group, task


def needs_dropped_attachment(group: Group, model: ParameterisedModel) -> bool:
    """Say whether some rows need a solid, an interface or the like that the exported model lacks."""
    return group.kind.needs is not None and group.kind.needs not in model.options


def at_fitted_rows(
    contents: Contents, among: Collection[Property] | None = None, by: FittedRun | None = None
) -> list[CheckPoint]:
    """Return check points at a few of the fitted rows, for each property and each mixture that was fitted.

    Parameters
    ----------
    contents
        What is exported.
    among
        The properties that the target can calculate. By default, all that the exported model can.
    by
        A run whose model equals the exported one, and whose solvers are to be used in place of new ones.
    """
    largest: dict[tuple[Property, tuple[str, ...]], Task] = {}
    for group, task in fitted_tasks(contents):
        if needs_dropped_attachment(group, contents.model) or (among is not None and task.property not in among):
            continue
        key = (task.property, task.components)
        if key not in largest or len(task.conditions) > len(largest[key].conditions):
            largest[key] = task
    # Mixtures come first, since only they test the binary values.
    tasks = sorted(largest.values(), key=lambda task: len(task.components) == 1)[:MOST_TASKS]
    count = max(FEW_POINTS // max(len(tasks), 1), 1)
    model = by.model if by else contents.model
    fitted = by.problem.fitted if by else ()
    return [point for task in tasks for point in _of_task(model.restricted(task.components), task, count, fitted)]


def of_fugacity_coefficients(contents: Contents) -> list[CheckPoint]:
    """Return the fugacity coefficients of a fluid of all components, for an export that can calculate no fitted row."""
    model = contents.model
    if not can_calculate(model, FUGACITY_COEFFICIENTS):
        return []
    given = {**_two_mixtures(contents), "P": np.full(2, ANY_PRESSURE)}
    labels = indexed("phi", model.components)
    return solved_points(model, FUGACITY_COEFFICIENTS, Conditions(given), [labels, labels])


def of_activity_coefficients(contents: Contents) -> list[CheckPoint]:
    """Return the activity coefficients of liquids of all components, or nothing for a model of another family.

    They test the binary values of an activity model alone, whatever vapour pressures the other program has.
    """
    model = contents.model
    size = len(model.components)
    if model.definition.liquid_depends_on_pressure or size == 1 or not can_calculate(model, ACTIVITY_COEFFICIENTS):
        return []
    labels = indexed("gamma", model.components)
    return solved_points(model, ACTIVITY_COEFFICIENTS, Conditions(_two_mixtures(contents)), [labels, labels])


def solved_points(
    model: ParameterisedModel,
    prop: Property,
    conditions: Conditions,
    labels: Sequence[Sequence[str]],
    fitted: Sequence[str] = (),
) -> list[CheckPoint]:
    """Solve some states, and return a check point for each that has a solution.

    Parameters
    ----------
    model
        The exported model, of just the components that the conditions are for.
    prop, conditions
        What to calculate, and where.
    labels
        For each state, the outputs to record.
    fitted
        Parameters to treat as fitted, at the model's values, so that the compiled solver of a fit can serve.
    """
    names = [name for name in fitted if name in model.parameters]
    values_of_fitted = np.array([model.parameters[name].value for name in names])
    theta = np.outer(values_of_fitted, np.ones(len(conditions))) if names else NOTHING_FITTED
    solution = create_solver(model, prop, conditions, names).solve(theta)
    own_values = {name: values for name, values in conditions.near.items() if name in model.parameters}
    states = by_label({**conditions.given, **own_values}, model.components)
    points = []
    for point in np.flatnonzero(solution.status == Status.SOLVED).tolist():
        state = {label: float(values[point]) for label, values in states.items() if _is_stated(label, values[point])}
        values = {label: float(solution[label][point]) for label in labels[point]}
        units = {label: unit_of(label, None if prop.mass_densities else prop) for label in (*state, *values)}
        if np.isfinite(list(values.values())).all():
            points.append(CheckPoint(prop.name, model.components, state, values, units))
    return points


def unit_of(label: str, prop: Property | None = None) -> str:
    """Return the SI unit of a quantity: as an output of this property, or else as a measured column."""
    symbol, _, _ = label.partition("[")
    if prop is not None and symbol in prop.units:
        return prop.units[symbol]
    try:
        return columns.si_unit(label)
    except InputError:  # a quantity that no dataset holds
        return ""


def _two_mixtures(contents: Contents) -> dict[str, np.ndarray]:
    """Return T and x of two mixtures of all components: at the ends of the fitted range, or at the T of --T."""
    limits = [T for run in contents.runs for T in run.record.ranges.get("T", ())] or [ANY_TEMPERATURE]
    ends = [contents.T, contents.T] if contents.T else np.round([min(limits), max(limits)], 2)
    # Unequal amounts show up two components, or two directions of a pair, that were exchanged.
    amounts = np.arange(1, len(contents.model.components) + 1)
    x = np.round(amounts / amounts.sum(), 4)
    x[-1] = round(1 - x[:-1].sum(), 4)
    return {"T": np.array(ends, float), "x": np.column_stack([x, x[::-1]])}


def _is_stated(label: str, value: float) -> bool:
    """Say whether a condition is part of a state. NaN marks one that is not given, and so does a pressure of zero."""
    is_absent = value == 0 and not label.startswith(tuple(f"{symbol}[" for symbol in FRACTIONS))
    return bool(np.isfinite(value)) and not is_absent


def _of_task(model: ParameterisedModel, task: Task, count: int, fitted: Sequence[str]) -> list[CheckPoint]:
    """Return up to `count` check points among the rows of a task, spread over its range."""
    rows = _spread(_rows_in_order(task.conditions), count * TRIED_PER_POINT)
    conditions = task.conditions.select(rows)
    prop = task.property
    labels = [list(dict.fromkeys(task.entries.label[task.entries.point == row])) for row in rows]
    if prop in FUGACITY_RATIOS:
        # No simulator prints a ratio of fugacities, so the bubble point of the row's liquid stands for it.
        prop = properties.BUBBLE_PRESSURE
        given = conditions.given
        conditions = Conditions({"T": given["T"], "x": given["x"]}, {"P": given["P"], "y": given["y"]})
        labels = [["P", *indexed("y", model.components)]] * len(rows)
    try:
        points = solved_points(model, prop, conditions, labels, fitted)
    except RegressError:  # The exported model lacks the property, or a user's own code fails at these rows.
        return []
    return [points[i] for i in _spread(np.arange(len(points)), count)]


def _rows_in_order(conditions: Conditions) -> np.ndarray:
    """Return the points by rising temperature. Those of a pure fluid are left out if the task has mixtures."""
    known = {**conditions.near, **conditions.given}
    is_mixture = np.ones(len(conditions), bool)
    for symbol in FRACTIONS:
        if symbol in conditions.given:
            is_mixture &= conditions.given[symbol].max(axis=0) < 1
    rows = np.flatnonzero(is_mixture) if is_mixture.any() else np.arange(len(conditions))
    if "T" not in known:
        return rows
    return rows[np.argsort(known["T"][rows], kind="stable")]


def _spread(items: np.ndarray, count: int) -> np.ndarray:
    """Return the items in the middle of `count` equal parts, or all of them if there are no more."""
    if len(items) <= count:
        return items
    return items[((np.arange(count) + 0.5) * len(items) / count).astype(int)]
