"""One property at many states, as a table. This is what `calc` does with arrays.

A property with a solver is solved at all the states in one call. Any other is calculated state by state.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from regress.equilibrium import state_results, state_tables
from regress.equilibrium.aqueous_amounts import BASES
from regress.equilibrium.aqueous_state import by_name
from regress.equilibrium.coverage import Coverage
from regress.equilibrium.mixture_properties import TWO_LIQUIDS
from regress.equilibrium.possible import impossible_values
from regress.equilibrium.property import Property, StateTable
from regress.equilibrium.single_state import conditions_of, curves_in, numbers_by_label, unused_condition_warnings
from regress.equilibrium.solution import Conditions, Status, by_label
from regress.equilibrium.split_cautions import SPLITS
from regress.errors import InputError, SolveError
from regress.models.model import ParameterisedModel

OF_A_FURTHER_PHASE = (state_results.METASTABLE, TWO_LIQUIDS, SPLITS)  # the warnings that mark a state as metastable


def tabulate(
    model: ParameterisedModel, prop: Property, states: Mapping[str, Any]
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Calculate one property at many states.

    Parameters
    ----------
    model
        The model, with a value for every parameter.
    prop
        A property that has an `at_state`.
    states
        The conditions by symbol. Each is one value, which all the states share, or an array with one for each state.

    Returns
    -------
    columns : dict
        The conditions, the results in SI with NaN where there is no solution, and then `status`, `outside` and
        `metastable`.
    warnings : list of str
        They count the states that are unsolved, metastable or not covered by the parameters.

    Raises
    ------
    InputError
        If a condition is missing or impossible, the arrays differ in length, or the result of a state is a curve.
    """
    conditions = conditions_of(model, prop, states)
    size = len(conditions)
    at_states = prop.at_states
    if at_states is None:
        at_states = state_tables.solver_table if prop.at_state is state_results.solver_outputs else _state_by_state
    with np.errstate(all="ignore"):
        table = at_states(model, prop, conditions)

    given = by_label(_amounts_as_given(model, states, size) | dict(conditions.given), model.components)
    status, coverage = judge(model, prop, given | prop.ratios_at(model, conditions), table.columns, table.status)
    solved = status == Status.SOLVED
    shown = given | by_label(prop.as_calculated(model, conditions), model.components)
    # An amount that was not named is no condition, and may be a result, as that of a gas which dissolves is.
    shown = {label: values for label, values in shown.items() if values.any() or not _is_amount(label)}
    results = {label: np.where(solved, values, np.nan) for label, values in table.columns.items() if label not in shown}
    if not model.definition.has_density:
        results = {label: values for label, values in results.items() if not label.split(" ")[-1].startswith("rho")}

    label_of = {each.value: each.label for each in Status}
    labels = np.array([label_of[value] for value in status.tolist()], dtype=object)
    warnings = unsolved_warnings(model, conditions, status) + unused_condition_warnings(model, prop, conditions)
    for text, points in table.warnings.items():
        if count := np.count_nonzero(points & solved):
            warnings.append(f"at {count} of {size} states: {text}")
    flags = {"status": labels, "outside": coverage.outside}
    metastable = [table.warnings.get(text, np.zeros(size, bool)) for text in OF_A_FURTHER_PHASE]
    flags["metastable"] = np.any(metastable, axis=0) & solved
    return shown | results | flags, warnings + coverage.warnings()


def judge(
    model: ParameterisedModel,
    prop: Property,
    given: Mapping[str, np.ndarray],
    results: Mapping[str, np.ndarray],
    status: np.ndarray,
) -> tuple[np.ndarray, Coverage]:
    """Return the status of some states once those with impossible results count as unsolved, and their coverage.

    `given` and `results` are by label, and `status` is the solver's. Every array has the shape (states,).
    """
    solved = status == Status.SOLVED
    of_solved = {label: np.where(solved, values, np.nan) for label, values in results.items()}
    coverage = Coverage(model, given, of_solved, prop.range_ratios)
    impossible = np.any([coverage.impossible(), *impossible_values(prop, results).values()], axis=0)
    return np.where(solved & impossible, Status.IMPOSSIBLE, status), coverage


def unsolved_warnings(model: ParameterisedModel, conditions: Conditions, status: np.ndarray) -> list[str]:
    """Return a warning that counts the states without a solution by their status, or none if all are solved."""
    counts = Counter(Status(each).label for each in status[status != Status.SOLVED])
    if not counts:
        return []
    by_status = ", ".join(f"{count} {label}" for label, count in counts.items())
    causes = [f"{counts.total()} of {len(status)} states have no solution ({by_status})"]
    if (status == Status.BEYOND_THE_MODEL).any():
        causes += [cause for _, cause in model.definition.states_beyond(model, conditions, ())]
    return ["; ".join(causes)]


def _is_amount(label: str) -> bool:
    """Say whether a label is that of an amount in water or a partial pressure, which is zero unless it is named."""
    return label.partition("[")[0] in (*BASES, "p")


def _amounts_as_given(model: ParameterisedModel, states: Mapping[str, Any], size: int) -> dict[str, np.ndarray]:
    """Return the molalities, mass fractions and loadings that were given, each with shape (components, states)."""
    shape = (len(model.components), size)
    named = [basis for basis in BASES if states.get(basis) is not None]
    return {basis: np.broadcast_to(by_name(model, basis, states[basis]), shape) for basis in named}


def _state_by_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Calculate each state by itself, for a property that has no way to do many at once."""
    assert prop.at_state is not None
    size = len(conditions)
    table = StateTable({}, np.zeros(size, int), {})
    for point in range(size):
        try:
            result = prop.at_state(model, prop, conditions.select(np.array([point])))
        except SolveError as error:
            named = [status for status in Status if status != Status.SOLVED and status.label in str(error)]
            table.status[point] = named[0] if named else Status.NO_SOLUTION
            continue
        if curves_in(result):
            raise InputError(f"{prop.name} gives a curve for each state, so ask for one state at a time")
        for label, value in numbers_by_label(result, model.components).items():
            table.columns.setdefault(label, np.full(size, np.nan))[point] = value
        for text in result.get("warnings", ()):
            table.warnings.setdefault(text, np.zeros(size, bool))[point] = True
    return table
