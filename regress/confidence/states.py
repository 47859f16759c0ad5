"""Grids of conditions as users write them, and a property solved with its gradients on such a grid."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regress.confidence.predictor import Predictor
from regress.equilibrium.aqueous_amounts import BASES, molalities
from regress.equilibrium.aqueous_state import by_name, mole_fractions, worth_showing
from regress.equilibrium.coverage import Coverage
from regress.equilibrium.many_states import judge
from regress.equilibrium.partial_pressure import WithPartialPressures
from regress.equilibrium.property import Property
from regress.equilibrium.single_state import check_names
from regress.equilibrium.solution import Conditions, Solver, Status, by_label
from regress.equilibrium.solvers import create_solver, is_aqueous, require
from regress.equilibrium.state import read_condition, read_input
from regress.errors import InputError, suggestion
from regress.models.model import ParameterisedModel
from regress.observables.inputs import FRACTIONS
from regress.observables.query import quantity_name

MOST_STATES = 100_000
BY_NAME = (*BASES, "p")  # conditions that are zero for a component that is not named


def symbol_of(label: str) -> str:
    """Return a label without its component, such as "x" for "x[water]"."""
    return label.partition("[")[0]


def find_with_bands(properties: Mapping[str, Property], name: str) -> Property:
    """Look up a property that `predict` offers, or raise an InputError that suggests the nearest name."""
    if name in properties and properties[name].has_bands:
        return properties[name]
    offered = [known for known, prop in properties.items() if prop.has_bands]
    raise InputError(f"'{name}' is not a property with bands{suggestion(name, offered)}")


def grid(model: ParameterisedModel, prop: Property, asked: Mapping[str, Any]) -> Conditions:
    """Return every combination of the conditions at which a property is asked for.

    Parameters
    ----------
    asked
        The conditions by name. Each is one value, a list, or text such as "220:300:9" (first, last, count) or
        "250; 260". None stands for one that is not given.

    Raises
    ------
    InputError
        If the conditions are not those that the property needs, cannot be read, or make too many states.
    """
    require(model, prop)
    asked = {key: value for key, value in asked.items() if value is not None}
    check_names(model, prop, list(asked))
    optional = {key: read_input(model, prop, key, asked.pop(key))[:, 0] for key in prop.pressure_lists if key in asked}
    optional |= {key: _value(key, asked.pop(key), model) for key in prop.optional_inputs if key in asked}
    named = [*asked, "x"] if asked.keys() & BASES and not is_aqueous(model, prop) else list(asked)
    needed = list(prop.inputs_for(model, named) if prop.solver_takes_any_inputs else prop.inputs)
    composition = "z" if "z" in needed else next((key for key in needed if key in FRACTIONS), None)
    if model.feed and composition and asked.keys().isdisjoint(BASES):
        asked.setdefault(composition, dict.fromkeys(model.components, 0.0) | dict(model.feed))
    # A solver for solutions in water takes the amounts as they are. Any other gets the mole fractions that they make.
    converted = None if is_aqueous(model, prop) else next((key for key in needed if key in ("x", "z")), None)
    amounts = [key for key in BASES if key in asked and (converted or is_aqueous(model, prop))]
    if amounts:
        needed = [key for key in needed if key != (converted or "x")] + amounts
    elif len(model.components) == 1:
        asked = {key: [1.0] for key in needed if key in FRACTIONS} | asked
    if set(asked) != set(needed):
        raise InputError(f"{prop.name} needs {', '.join(needed)}, but was given {', '.join(asked) or 'nothing'}")
    axes = {key: _axis(key, asked[key], model) for key in needed}
    if amounts:
        _check_largest_amounts(model, {key: axes[key] for key in amounts})
    count = np.prod([len(axis) for axis in axes.values()], dtype=float)
    if count > MOST_STATES:
        raise InputError(f"the grid has {count:.0f} states; at most {MOST_STATES} are allowed")
    picks = np.indices([len(axis) for axis in axes.values()]).reshape(len(axes), -1)
    given = {key: axis[pick].T for (key, axis), pick in zip(axes.items(), picks, strict=True)}
    if amounts and converted:
        m = molalities({key: given.pop(key) for key in amounts}, model.components)
        given[converted] = m / m.sum(0)
    return Conditions(given, {key: value[..., None].repeat(int(count), axis=-1) for key, value in optional.items()})


def _check_largest_amounts(model: ParameterisedModel, axes: Mapping[str, np.ndarray]) -> None:
    """Raise an InputError unless the largest amounts of all solutes make a possible solution together."""
    largest = {}
    for basis, axis in axes.items():
        amounts = zip(model.components, axis.max(0).tolist(), strict=True)
        largest[basis] = {component: amount for component, amount in amounts if amount}
    mole_fractions(model, largest)


def _axis(key: str, asked: Any, model: ParameterisedModel) -> np.ndarray:
    """Read all values of one condition into an array, whose first axis is the value."""
    items: list[Any]
    if isinstance(asked, str):
        items = asked.split(";")
    else:
        items = list(asked) if np.iterable(asked) and not isinstance(asked, Mapping) else [asked]
        if key in FRACTIONS and all(np.isscalar(item) and not isinstance(item, str) for item in items):
            items = [items]  # a list of plain numbers is one composition
    values = []
    for item in items:
        parts = item.split(":") if isinstance(item, str) else [item]
        if len(parts) == 1:
            values.append(_value(key, item, model))
        elif len(parts) == 3 and parts[2].strip().isdecimal() and 2 <= int(parts[2]) <= MOST_STATES:
            first, last, count = parts
            values.extend(np.linspace(_value(key, first, model), _value(key, last, model), int(count)))
        else:
            raise InputError(f"{key}: '{item}' is not first:last:count, with a count from 2 to {MOST_STATES}")
    if not values:
        raise InputError(f"{key}: there are no values")
    return np.array(values)


def _value(key: str, item: Any, model: ParameterisedModel) -> np.ndarray:
    """Read one value of a condition: a number in SI units, or an amount for each component."""
    if key in BASES:
        return _one(key, by_name(model, key, item))
    if key not in FRACTIONS and isinstance(item, str) and "," in item:
        raise InputError(f"{key} = '{item}': separate several values by ';', and write decimals with a point")
    return _one(key, read_condition(model, key, item))


def _one(key: str, values: np.ndarray) -> np.ndarray:
    """Return the only state of a condition, or raise an InputError if it has several."""
    if values.shape[-1] != 1:
        raise InputError(f"{key}: give several values as a list, each of whose items is one value or composition")
    return values[..., 0]


@dataclass(frozen=True)
class Solved:
    """A property solved at some states, for the fitted values of the parameters.

    Attributes
    ----------
    solver
        The solver, which holds these solutions as its next starting point.
    given
        The conditions, by label.
    labels
        The calculated quantities.
    values
        Their values in SI units, shape (quantities, states), with NaN where there is no solution, and for
        those of a phase that is absent.
    gradients
        Their derivatives, shape (quantities, parameters, states).
    status
        The `Status` of each state.
    coverage
        The pairs without values and the fitted ranges that the states run into.
    outputs
        The values of all that the solver gives, by label, whether or not they are among `labels`.
    """

    solver: Solver
    given: dict[str, np.ndarray]
    labels: list[str]
    values: np.ndarray
    gradients: np.ndarray
    status: np.ndarray
    coverage: Coverage
    outputs: dict[str, np.ndarray]

    @classmethod
    def at(
        cls,
        model: ParameterisedModel,
        fitted: Sequence[str],
        prop: Property,
        conditions: Conditions,
        quantities: Sequence[str] | None,
        keeps_all: bool = False,
    ) -> "Solved":
        """Solve a property, with gradients by the `fitted` parameters.

        Only the `quantities` are kept, unless it `keeps_all`. They may name the partial pressures of a vapour.
        """
        solver = create_solver(model, prop, conditions, fitted)
        symbols = set(map(symbol_of, solver.labels))
        has_vapour = prop.on_phase_diagram and not prop.context and {"P", "y"} <= symbols
        if has_vapour and "p" not in symbols and any(symbol_of(text).strip() == "p" for text in quantities or ()):
            solver = WithPartialPressures(solver, model.components)
        solution = solver.solve(np.array([[model.parameters[parameter].value] for parameter in fitted]))
        given = by_label(conditions.given, model.components)
        results = dict(zip(solver.labels, solution.values, strict=True))
        status, coverage = judge(model, prop, given | prop.ratios_at(model, conditions), results, solution.status)
        values = np.where(status == Status.SOLVED, prop.without_absent(solver.labels, solution.values), np.nan)
        gradients = np.where(np.isnan(values)[:, None], 0, solution.gradients)
        given = {label: amount for label, amount in given.items() if amount.any() or symbol_of(label) not in BY_NAME}
        # A zero that the property replaces, as that of the water in a dry gas, is no condition of the state.
        completed = by_label(prop.as_calculated(model, conditions), model.components)
        given = {label: amount for label, amount in given.items() if amount.any() or not completed[label].any()}
        labels = [label for label in solver.labels if label not in given]
        if is_aqueous(model, prop):
            labels = list(worth_showing(model, dict.fromkeys(labels)))
        if not model.definition.has_density:
            labels = [label for label in labels if not label.startswith("rho")]
        if quantities is not None and not keeps_all:
            labels = select_labels(prop, labels, quantities)
        rows = [solver.labels.index(label) for label in labels]
        outputs = dict(zip(solver.labels, values, strict=True))
        return cls(solver, given, labels, values[rows], gradients[rows], status, coverage, outputs)

    def only(self, wanted: Collection[str]) -> "Solved":
        """Return a copy that has only the `wanted` quantities, in their present order."""
        rows = [i for i, label in enumerate(self.labels) if label in wanted]
        labels = [self.labels[i] for i in rows]
        return replace(self, labels=labels, values=self.values[rows], gradients=self.gradients[rows])

    def describe(self, point: int) -> dict[str, float]:
        """Return the conditions of one state, by label."""
        return {label: float(values[point]) for label, values in self.given.items()}

    def measurement_errors(self, predictor: Predictor) -> np.ndarray:
        """Return the standard uncertainty of a new measurement of each value, or NaN if the fit had none like it."""
        return np.array([predictor.error_of(label, row) for label, row in zip(self.labels, self.values, strict=True)])


def select_labels(prop: Property, labels: list[str], quantities: Sequence[str]) -> list[str]:
    """Keep the labels that `quantities` names, in full or by symbol. An unknown quantity raises an InputError."""
    offered = dict.fromkeys(name for label in labels for name in (symbol_of(label), label))
    wanted = [quantity_name(text) for text in quantities]
    unknown = [name for name in wanted if name not in offered]
    if unknown:
        raise InputError(f"{prop.name} does not give '{unknown[0]}'; choose from {', '.join(offered)}")
    return [label for label in labels if label in wanted or symbol_of(label) in wanted]
