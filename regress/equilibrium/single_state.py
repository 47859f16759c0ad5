"""One property at one state, from the conditions as a user writes them. This is what `calc` does."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from regress.data import units
from regress.equilibrium.aqueous_amounts import BASES
from regress.equilibrium.aqueous_state import by_name, mole_fractions
from regress.equilibrium.coverage import Coverage
from regress.equilibrium.given_numbers import common_length
from regress.equilibrium.possible import impossible_values, refusal
from regress.equilibrium.property import Property, StateResult
from regress.equilibrium.solution import Conditions, by_label, indexed
from regress.equilibrium.solvers import is_aqueous, require
from regress.equilibrium.state import read_input
from regress.equilibrium.state_results import is_curve
from regress.errors import InputError, SolveError, suggestion
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel

COMPOSITIONS = ("x", "y", "z")
USUAL_CONDITIONS = ("T", "P", *COMPOSITIONS, *BASES, "p")  # Each has a flag and an argument of its own.


def find_calculable(properties: Mapping[str, Property], name: str) -> Property:
    """Look up a property that `calc` offers, or raise an InputError that suggests the nearest name."""
    if name in properties and properties[name].at_state is not None:
        return properties[name]
    offered = [known for known, prop in properties.items() if prop.at_state is not None]
    advice = suggestion(name, offered) or f"; choose from {', '.join(offered)}"
    raise InputError(f"unknown property '{name}'{advice}")


def calculate(model: ParameterisedModel, prop: Property, state: Mapping[str, Any]) -> StateResult:
    """Calculate one property at one state.

    Parameters
    ----------
    model
        The model, with a value for every parameter.
    prop
        A property that has an `at_state`.
    state
        The conditions by symbol, as numbers in SI or as text with units. None stands for a condition that was not
        given. A further T or P is one of the property's `guesses`, or else gets a warning.

    Returns
    -------
    dict
        The outputs and the given conditions in SI, and a list of `warnings`.

    Raises
    ------
    InputError
        If a condition is missing, impossible or of no use to this property, or the model does not offer the property.
    SolveError
        If the state has no solution, or an impossible one.
    """
    assert prop.at_state is not None
    conditions = conditions_of(model, prop, state)
    with np.errstate(all="ignore"):
        result = prop.at_state(model, prop, conditions)
    if not model.definition.has_density:
        _blank_densities(result)
    numbers = {label: np.array([value]) for label, value in numbers_by_label(result, model.components).items()}
    if impossible := impossible_values(prop, numbers):
        raise SolveError(refusal(prop, {label: numbers[label][0] for label in impossible}))
    given = {key: values[..., 0].tolist() for key, values in prop.as_calculated(model, conditions).items()}
    if "p" in given:  # A zero marks a partial pressure that was not given, and so was calculated.
        labels = indexed("p", model.components)
        given["p"] = [p or result.get(label, p) for label, p in zip(labels, given["p"], strict=True)]
    warnings = [*result.get("warnings", ()), *unused_condition_warnings(model, prop, conditions)]
    return {**result, **given, "warnings": warnings}


def unused_condition_warnings(model: ParameterisedModel, prop: Property, conditions: Conditions) -> list[str]:
    """Return a warning for each T or P that a property uses neither as a condition nor as a guess."""
    definition = model.definition
    # A user's own code may still start from the guess for a pure fluid.
    has_one_solution = definition.is_ionic or (len(model.components) == 1 and definition.has_helmholtz_energy)
    used = prop.optional_inputs if has_one_solution else (*prop.optional_inputs, *prop.guesses)
    return [
        f"the given {key} was not used, because {prop.name} is calculated from {' and '.join(conditions.given)} alone"
        for key in ("T", "P")
        if key in conditions.near and key not in used
    ]


def coverage_of(model: ParameterisedModel, prop: Property, state: Mapping[str, Any], result: StateResult) -> Coverage:
    """Compare a `state`, and the `result` that `calculate` gave for it, with what the model's parameters cover."""
    given = {basis: by_name(model, basis, state[basis]) for basis in BASES if state.get(basis) is not None}
    conditions = conditions_of(model, prop, state)
    given |= {**conditions.given, **prop.ratios_at(model, conditions)}
    curves = [curve for curve in curves_in(result) if "T" in curve and "P" in curve]
    if curves:
        results = {key: np.concatenate([curve[key] for curve in curves]) for key in ("T", "P")}
        given = {key: values.repeat(len(results["T"]), axis=-1) for key, values in given.items()}
    else:
        results = {label: np.array([value]) for label, value in numbers_by_label(result, model.components).items()}
    return Coverage(model, by_label(given, model.components), results, prop.range_ratios)


def curves_in(result: StateResult) -> list[StateResult]:
    """Return the curves of a result, such as the dew and bubble curves of an envelope, or the `lines` of a binary."""
    return [*filter(is_curve, result.values()), *result.get("lines", ())]


def numbers_by_label(result: StateResult, components: Sequence[str], prefix: str = "") -> dict[str, float]:
    """Return the numbers of a result, apart from any curves, under labels such as ``phase 2 x[methane]``."""
    numbers = {}
    for key, value in result.items():
        if key == "phases":
            numbers[key] = float(len(value))
            for number, phase in enumerate(value, start=1):
                numbers |= numbers_by_label(phase, components, f"phase {number} ")
        elif isinstance(value, int | float):
            numbers[prefix + key] = float(value)
        elif isinstance(value, list) and len(value) == len(components) and isinstance(value[0], float):
            numbers |= dict(zip(indexed(prefix + key, components), value, strict=True))
    return numbers


def _read(model: ParameterisedModel, prop: Property, state: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Read the conditions that were given, and turn any molalities, mass fractions and loadings into x."""
    given = {key: value for key, value in state.items() if value is not None}
    amounts = [key for key in given if key in BASES]
    if amounts and ("x" in given or "z" in given):
        raise InputError(f"give the composition either as mole fractions or by {amounts[0]}, not both")
    in_water = {"x": mole_fractions(model, given)} if amounts else {}
    return {key: read_input(model, prop, key, value) for key, value in given.items() if key not in BASES} | in_water


def with_further_conditions(state: Mapping[str, Any], further: Mapping[str, Any] | None) -> dict[str, Any]:
    """Join the usual conditions with those that only some properties take, which a user gives under ``set``."""
    joined = dict(state)
    for key, value in (further or {}).items():
        if key in USUAL_CONDITIONS:
            raise InputError(f"set is for the further conditions of a property; give {key} by itself")
        symbol = _symbol_for_unit(key, value)
        if symbol in joined:
            raise InputError(f"set gives {symbol} twice")
        joined[symbol] = value
    return joined


def _symbol_for_unit(key: str, value: Any) -> str:
    """Return the symbol that the unit of a condition's first value shows, as for a flow that is given by mass."""
    first = next(iter(value), None) if isinstance(value, list | tuple) else value
    if not (key.endswith("_flow") and isinstance(first, str)):
        return key
    from regress.data.readers.heading import Heading
    from regress.data.readers.headings import with_basis_of_unit  # slow to import

    _, unit = units.split_value(re.split("[;:]", first)[0])
    return with_basis_of_unit(Heading(key, unit=unit)).symbol


def check_names(model: ParameterisedModel, prop: Property, keys: Sequence[str]) -> None:
    """Raise an InputError for a condition that is neither one of the usual ones nor one that this property takes."""
    further = [key for key in (*prop.inputs, *prop.optional_inputs) if key not in USUAL_CONDITIONS]
    for key in keys:
        if key not in (*USUAL_CONDITIONS, *further):
            if key in model.options or any(key in each.apparatus_options for each in model.attachments):
                raise InputError(
                    f"{prop.name} takes no {key}, which is an option of the model; give it in [model], or to "
                    "regress.model"
                )
            if key in model.parameters:
                raise InputError(f"{prop.name} takes no {key}, which is a parameter; give it in [parameters]")
            if any(key in each.header_keys for each in model.attachments):
                raise InputError(
                    f"{prop.name} takes no {key}, which only a table of runs can state, in a header line "
                    f"'# {key}: …'; import such a table, and use `regress evaluate`"
                )
            offered = f"; set takes {', '.join(further)}" if further else ""
            raise InputError(f"{prop.name} takes no {key}{offered}")


def conditions_of(model: ParameterisedModel, prop: Property, state: Mapping[str, Any]) -> Conditions:
    """Read the conditions of one or many states, and check that they are those that the property needs."""
    check_names(model, prop, [key for key, value in state.items() if value is not None])
    known = _read(model, prop, state)
    require(model, prop)
    inputs = prop.inputs_for(model, known)
    _supply_composition(model, inputs, known)

    missing = [key for key in inputs if key not in known]
    if missing:
        other_ways = ""
        if "x" in missing and prop.composition_hint:
            other_ways = prop.composition_hint
        elif "x" in missing and model.definition.is_ionic:
            other_ways = " (or m, w or loading, as in NaCl=1.0)"
        elif missing[-1] not in USUAL_CONDITIONS:
            other_ways = f" (given with --set {missing[-1]}=…, or with set in Python)"
        raise InputError(f"{prop.name} needs {' and '.join(missing)}{other_ways}")
    unused = [key for key in known if key not in (*inputs, *prop.optional_inputs, "T", "P")]
    if unused:
        raise InputError(f"{prop.name} takes no {unused[0]}; it needs {', '.join(inputs)}")
    if is_aqueous(model, prop) and "x" in known and not known["x"][model.components.index(WATER)].any():
        raise InputError(f"{prop.name} needs a liquid with water in it")

    size = common_length(known)
    known = {key: values.repeat(size // values.shape[-1], axis=-1) for key, values in known.items()}
    given = {key: known[key] for key in inputs}
    guesses = {key: values for key, values in known.items() if key not in inputs}
    return Conditions(given, guesses)


def _supply_composition(model: ParameterisedModel, inputs: tuple[str, ...], known: dict[str, np.ndarray]) -> None:
    """Add the composition that the property needs to `known`, where it can only mean one thing.

    x and z stand for each other. A pure fluid needs no composition, and a model of a fluid analysis has its own.
    """
    needed = next((key for key in inputs if key in COMPOSITIONS), None)
    offered = [key for key in known if key in COMPOSITIONS]
    if needed is None:
        return
    if needed in ("x", "z") and offered in (["x"], ["z"]):
        known[needed] = known.pop(offered[0])
    elif not offered and len(model.components) == 1:
        known[needed] = np.ones((1, 1))
    elif model.feed and needed not in offered and set(offered) <= set(inputs):
        known[needed] = np.array([[model.feed.get(name, 0.0)] for name in model.components])


def _blank_densities(result: StateResult) -> None:
    """Replace every density by NaN. Those of an activity model are a device of the solver, and mean nothing."""
    for part in (result, *result.get("phases", ())):
        for key in part:
            if key.startswith("rho"):
                part[key] = np.nan
