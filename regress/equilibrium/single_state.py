"""One property at one state, from the conditions as a user writes them. This is what `calc` does."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from regress.equilibrium.aqueous_amounts import BASES
from regress.equilibrium.aqueous_state import mole_fractions
from regress.equilibrium.property import Property, StateResult
from regress.equilibrium.solution import Conditions
from regress.equilibrium.solvers import is_aqueous, require
from regress.equilibrium.state import read_condition
from regress.errors import InputError, suggestion
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel

COMPOSITIONS = ("x", "y", "z")


def find_calculable(properties: Mapping[str, Property], name: str) -> Property:
    """Look up a property that `calc` offers, or raise an InputError that suggests the nearest name."""
    if name in properties and properties[name].at_state is not None:
        return properties[name]
    offered = [known for known, prop in properties.items() if prop.at_state is not None]
    raise InputError(f"unknown property '{name}'{suggestion(name, offered)}")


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
        given. A T or P that the property solves for is taken as a guess, which chooses among several solutions.

    Returns
    -------
    dict
        The outputs and the given conditions in SI, and a list of `warnings`.

    Raises
    ------
    InputError
        If a condition is missing, impossible or of no use to this property, or the model does not offer the property.
    SolveError
        If the state has no solution.
    """
    assert prop.at_state is not None
    state = _with_mole_fractions(model, state)
    require(model, prop)
    conditions = _conditions_of(model, prop, state)
    with np.errstate(all="ignore"):
        result = prop.at_state(model, prop, conditions)
    if not model.definition.has_density:
        _blank_densities(result)
    given = {key: values[..., 0].tolist() for key, values in conditions.given.items()}
    return {"warnings": [], **result, **given}


def _with_mole_fractions(model: ParameterisedModel, state: Mapping[str, Any]) -> dict[str, Any]:
    """Drop the conditions that were not given, and turn any molalities, mass fractions and loadings into x."""
    given = {key: value for key, value in state.items() if value is not None}
    amounts = [key for key in given if key in BASES]
    if not amounts:
        return given
    if "x" in given or "z" in given:
        raise InputError(f"give the composition either as mole fractions or by {amounts[0]}, not both")
    others = {key: value for key, value in given.items() if key not in BASES}
    return {**others, "x": mole_fractions(model, given)}


def _conditions_of(model: ParameterisedModel, prop: Property, state: Mapping[str, Any]) -> Conditions:
    """Read the conditions, and check that they are those that the property needs."""
    known = {key: read_condition(model, key, value) for key, value in state.items()}
    inputs = prop.inputs_for(model, known)
    _supply_composition(model, inputs, known)

    missing = [key for key in inputs if key not in known]
    if missing:
        other_ways = ""
        if "x" in missing and prop.composition_hint:
            other_ways = prop.composition_hint
        elif "x" in missing and model.definition.is_ionic:
            other_ways = " (or m, w or loading, as in NaCl=1.0)"
        raise InputError(f"{prop.name} needs {' and '.join(missing)}{other_ways}")
    unused = [key for key in known if key not in (*inputs, "T", "P")]
    if unused:
        raise InputError(f"{prop.name} takes no {unused[0]}; it needs {', '.join(inputs)}")
    if is_aqueous(model, prop) and "x" in known and not known["x"][model.components.index(WATER)] > 0:
        raise InputError(f"{prop.name} needs a liquid with water in it")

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
    elif not offered and model.feed:
        known[needed] = np.array([[model.feed.get(name, 0.0)] for name in model.components])


def _blank_densities(result: StateResult) -> None:
    """Replace every density by NaN. Those of an activity model are a device of the solver, and mean nothing."""
    for part in (result, *result.get("phases", ())):
        for key in part:
            if key.startswith("rho"):
                part[key] = np.nan
