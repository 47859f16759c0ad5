"""Where a row or a calculated state lies, in coordinates over which a model's error changes smoothly.

The coordinates are the conditions that fix the rows, whatever their kind, and T and P wherever they are known. Each is
transformed so that a distance of one is about the range over which the error of a thermodynamic model keeps its sign:

    T                         ln T / 0.15
    P                         ln P / 1
    a mole or mass fraction   √x / 0.5
    any other amount          ln(v + v₀) / 1, where v₀ is a tenth of its median, so that zero has a place too
    anything of either sign   v over its standard deviation

The lengths were chosen on real data; see benchmarks/model_error.py.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.aqueous_amounts import BASES, molalities
from regress.equilibrium.solution import Conditions, by_label
from regress.fitting.assessment import Comparison
from regress.fitting.problem import FitProblem
from regress.models.constants import WATER

LENGTH_IN_LN_T = 0.15
LENGTH_IN_LOGARITHMS = 1.0
LENGTH_IN_ROOT_FRACTION = 0.5
NEAR_ZERO = 0.1  # v₀, as a share of the median
FRACTIONS = ("x", "y", "z", "w")
AMOUNTS = (*FRACTIONS, "m", "p", "loading")
"""The symbols that have a value for each component, which is zero for a component that is absent."""

State = dict[str, np.ndarray]
"""Values in SI by label, such as "T" or "x[methane]", with one for each point and NaN where it is unknown."""


def state_of(conditions: Conditions, components: Sequence[str], calculated: Mapping[str, np.ndarray]) -> State:
    """Return all that is known of some points: their conditions, and the `calculated` values by label."""
    near = {key: values for key, values in conditions.near.items() if key in ("T", "P", *FRACTIONS)}
    state = _labelled(near, components)
    for label, values in calculated.items():
        state[label] = np.where(np.isfinite(values), values, state.get(label, np.nan))
    for label, values in _given(conditions, components).items():
        # A solver is given zero for a pressure or an amount that it is to find.
        is_sought = (values == 0) & np.isfinite(state.get(label, np.nan))
        state[label] = np.where(is_sought, state.get(label, np.nan), values)
    fractions = [state.get(f"x[{name}]") for name in components]
    if WATER in components and all(each is not None for each in fractions):
        # An aqueous fit has its rows in molalities, but a property of the same liquid may be asked for by x.
        state = _labelled({"m": molalities({"x": np.array(fractions)}, components)}, components) | state
    if "P" in state and "p" in conditions.given:
        state["P"] = np.where(state["P"] > 0, state["P"], conditions.given["p"].sum(0))
    return state


def states_of_entries(problem: FitProblem, entries: Comparison) -> tuple[State, list[str]]:
    """Return the state of each entry's row, and the labels of the conditions that fix any of those rows."""
    states: State = {}
    fixing = {"T": None, "P": None}
    for number in np.unique(entries.group):
        for task in problem.groups[number].tasks:
            rows = task.rows()
            members = (entries.group == number) & np.isin(entries.row, rows)
            points = np.searchsorted(rows, entries.row[members])
            calculated = {}
            for label in set(entries.label[members]):
                own = entries.label[members] == label
                calculated[label] = np.full(len(rows), np.nan)
                calculated[label][points[own]] = entries.calculated[members][own]
            conditions = task.property.placed(problem.model, task.conditions)
            for label, values in state_of(conditions, task.components, calculated).items():
                if label not in states:
                    states[label] = np.full(len(entries), np.nan)
                states[label][members] = values[points]
            fixing |= dict.fromkeys(_given(conditions, task.components))
    _mark_absent_components(states, problem, entries)
    return states, [label for label in fixing if label in states]


@dataclass(frozen=True)
class Axes:
    """The coordinates of one fit.

    Attributes
    ----------
    labels
        The conditions that are coordinates.
    medians
        The median of each over the fitted rows, which stands in where a point lacks it.
    sizes
        v₀ of an amount, or minus the standard deviation of a condition that takes either sign.
    """

    labels: Sequence[str]
    medians: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, states: State, labels: Sequence[str]) -> Self:
        """Make the axes of those `labels` for which the fitted rows, with these `states`, have any value but zero."""
        kept = []
        medians = []
        sizes = []
        for label in labels:
            known = states[label][np.isfinite(states[label])]
            if not known.any():
                continue
            kept.append(label)
            medians.append(np.median(known[known > 0] if label in ("T", "P") and known.max() > 0 else known))
            if known.min() < 0:
                sizes.append(-(known.std() or abs(known).max()))
            else:
                sizes.append(NEAR_ZERO * np.median(known[known > 0]))
        return cls(kept, np.array(medians), np.array(sizes))

    def locate(self, state: State, count: int) -> np.ndarray:
        """Return the coordinates of `count` points, shape (points, axes)."""
        coordinates = np.empty((count, len(self.labels)))
        for i, (label, median, size) in enumerate(zip(self.labels, self.medians, self.sizes, strict=True)):
            values = state[label] if label in state else np.full(count, _if_absent(label, state))
            values = np.where(np.isfinite(values), values, median)
            if size < 0:
                coordinates[:, i] = values / -size
            elif label in ("T", "P"):
                length = LENGTH_IN_LN_T if label == "T" else LENGTH_IN_LOGARITHMS
                coordinates[:, i] = np.log(np.where(values > 0, values, median)) / length
            elif label.partition("[")[0] in FRACTIONS:
                coordinates[:, i] = np.sqrt(np.maximum(values, 0)) / LENGTH_IN_ROOT_FRACTION
            else:
                coordinates[:, i] = np.log(np.maximum(values, 0) + size) / LENGTH_IN_LOGARITHMS
        return coordinates


def _given(conditions: Conditions, components: Sequence[str]) -> State:
    """Return the given conditions by label. Amounts in water become molalities, whichever basis they were on."""
    given = dict(conditions.given)
    amounts = {basis: given[basis] for basis in BASES if basis in given and given[basis].ndim == 2}
    if not amounts or WATER not in components:
        return _labelled(given, components)
    others = {key: values for key, values in given.items() if key not in amounts}
    state = _labelled(others | {"m": molalities(amounts, components)}, components)
    del state[f"m[{WATER}]"]
    return state


def _labelled(conditions: Mapping[str, np.ndarray], components: Sequence[str]) -> State:
    """Take conditions apart by label, and keep those that have one number for each point."""
    labelled = by_label(conditions, components)
    return {label: np.asarray(values, float) for label, values in labelled.items() if values.ndim == 1}


def _if_absent(label: str, state: Mapping[str, np.ndarray]) -> float:
    """Return the value of a label that a state lacks: zero if it has that symbol for other components, or else NaN."""
    symbol, bracket, _ = label.partition("[")
    has_symbol = any(other.startswith(symbol + "[") for other in state)
    return 0.0 if bracket and symbol in AMOUNTS and has_symbol else np.nan


def _mark_absent_components(states: State, problem: FitProblem, entries: Comparison) -> None:
    """Set to zero, in place, the amounts of the components that an entry's mixture does not contain."""
    for label, values in states.items():
        symbol, _, rest = label.partition("[")
        component = rest.removesuffix("]")
        if symbol in AMOUNTS and component in problem.model.components:
            without = [number for number, group in enumerate(problem.groups) if component not in group.components]
            values[np.isin(entries.group, without)] = 0
