"""Grids of conditions as users write them, and a property solved on one."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regress.equilibrium.aqueous_amounts import BASES
from regress.equilibrium.aqueous_state import by_name, mole_fractions, worth_showing
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver, Status
from regress.equilibrium.solvers import create_solver, is_aqueous, require
from regress.equilibrium.state import read_condition
from regress.errors import InputError, suggestion
from regress.models.model import ParameterisedModel
from regress.observables.inputs import FRACTIONS, by_label
from regress.observables.query import quantity_name

MOST_STATES = 100_000


def find_with_bands(properties: Mapping[str, Property], name: str) -> Property:
    """Look up a property that `predict` offers, or raise an InputError that suggests the nearest name."""
    if name in properties and properties[name].has_bands:
        return properties[name]
    offered = [known for known, prop in properties.items() if prop.has_bands]
    raise InputError(f"'{name}' is not a property with bands{suggestion(name, offered)}")


def grid(model: ParameterisedModel, prop: Property, asked: Mapping[str, Any]) -> Conditions:
    """Every combination of the conditions, each one value, a list, or text such as "220:300:9" or "250; 260"."""
    require(model, prop)
    asked, needed = {key: value for key, value in asked.items() if value is not None}, list(prop.inputs)
    amounts = [key for key in BASES if key in asked and is_aqueous(model, prop)]
    if amounts:
        needed = [key for key in needed if key != "x"] + amounts
    elif len(model.components) == 1:
        asked = {key: [1.0] for key in needed if key in FRACTIONS} | asked
    if set(asked) != set(needed):
        raise InputError(f"{prop.name} needs {', '.join(needed)}, but was given {', '.join(asked) or 'nothing'}")
    axes = {key: _axis(key, asked[key], model) for key in needed}
    if amounts:  # the largest of each must make a solution together
        largest = {key: zip(model.components, axes[key].max(0).tolist(), strict=True) for key in amounts}
        mole_fractions(model, {key: {part: n for part, n in own if n} for key, own in largest.items()})
    if (count := np.prod([len(axis) for axis in axes.values()], dtype=float)) > MOST_STATES:
        raise InputError(f"the grid has {count:.0f} states; at most {MOST_STATES} are allowed")
    picks = np.array(list(itertools.product(*(range(len(axis)) for axis in axes.values())))).T
    return Conditions({key: axis[pick].T for (key, axis), pick in zip(axes.items(), picks, strict=True)})


def _axis(key: str, asked: Any, model: ParameterisedModel) -> np.ndarray:
    items: list[Any]
    if isinstance(asked, str):
        items = asked.split(";")
    else:
        items = list(asked) if np.iterable(asked) and not isinstance(asked, Mapping) else [asked]
        if key in FRACTIONS and all(np.isscalar(item) and not isinstance(item, str) for item in items):
            items = [items]
    values = []
    for item in items:
        parts = item.split(":") if isinstance(item, str) else [item]
        if len(parts) == 1:
            values.append(_value(key, item, model))
        elif len(parts) == 3 and parts[2].strip().isdecimal() and 2 <= int(parts[2]) <= MOST_STATES:
            values.extend(np.linspace(*(_value(key, end, model) for end in parts[:2]), int(parts[2])))  # type: ignore[call-overload]
        else:
            raise InputError(f"{key}: '{item}' is not first:last:count, with a count from 2 to {MOST_STATES}")
    if not values:
        raise InputError(f"{key}: there are no values")
    return np.array(values)


def _value(key: str, item: Any, model: ParameterisedModel) -> Any:
    if key in BASES:
        return by_name(model, key, item)[:, 0]
    if key not in FRACTIONS and isinstance(item, str) and "," in item:
        raise InputError(f"{key} = '{item}': separate several values by ';', and write decimals with a point")
    return read_condition(model, key, item)[..., 0]


@dataclass(frozen=True)
class Solved:
    """`values` are by quantity and state, with NaN where unsolved, and `gradients` by quantity, parameter and state."""

    solver: Solver
    given: dict[str, np.ndarray]
    labels: list[str]
    values: np.ndarray
    gradients: np.ndarray
    status: np.ndarray
    place: dict[str, np.ndarray]  # the conditions, and T and P where those are results

    @classmethod
    def at(
        cls,
        model: ParameterisedModel,
        fitted: Sequence[str],
        prop: Property,
        conditions: Conditions,
        quantities: Sequence[str] | None,
    ) -> "Solved":
        solver = create_solver(model, prop, conditions, fitted)
        solution = solver.solve(np.array([[model.parameters[parameter].value] for parameter in fitted]))
        given = by_label(conditions.given, model.components)
        given = {label: own for label, own in given.items() if own.any() or label.partition("[")[0] not in BASES}
        values = np.where(solution.status == Status.SOLVED, solution.values, np.nan)
        labels = [label for label in solver.labels if label not in given]
        if is_aqueous(model, prop):
            labels = list(worth_showing(model, dict.fromkeys(labels)))
        labels = [label for label in labels if not (label.startswith("rho") and not model.definition.has_density)]
        place = {key: values[solver.labels.index(key)] for key in "TP" if key in labels} | given
        if quantities is not None:
            names = {name: None for label in labels for name in (label.partition("[")[0], label)}
            wanted = [quantity_name(text) for text in quantities]
            if unknown := [text for text in wanted if text not in names]:
                raise InputError(f"{prop.name} does not give '{unknown[0]}'; choose from {', '.join(names)}")
            labels = [label for label in labels if label in wanted or label.partition("[")[0] in wanted]
        rows = [solver.labels.index(label) for label in labels]
        return cls(solver, given, labels, values[rows], solution.gradients[rows], solution.status.copy(), place)

    def first_quantity(self) -> "Solved":
        return replace(self, labels=self.labels[:1], values=self.values[:1], gradients=self.gradients[:1])

    def describe(self, point: int) -> dict[str, float]:
        return {label: float(values[point]) for label, values in self.given.items()}
