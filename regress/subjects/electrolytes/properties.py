"""The properties that only a model with ions can calculate."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from regress.equilibrium.aqueous_amounts import is_dissolved_salt
from regress.equilibrium.properties import P, T, X, Y
from regress.equilibrium.property import MOLAR_DENSITY_UNIT, Output, Property, StateResult, StateTable
from regress.equilibrium.solution import Conditions
from regress.equilibrium.state_results import solver_outputs
from regress.equilibrium.state_tables import solver_table
from regress.models.model import ParameterisedModel

USE_IONIC_MODEL = "use e-scrk, e-cpa or e-uniquac, or else pitzer or e-nrtl"
NEEDS_IONS = f", which needs ions; {USE_IONIC_MODEL}"
SOLUBILITY_WITHOUT_IONS = (
    ". For a gas in a solvent without salts or reactions, ask for tie-line at T and P, or for flash if there are more "
    f"than two components. gas-solubility is for brines and amine solutions and needs ions; {USE_IONIC_MODEL}"
)

# The outputs of a reacting liquid. The last three have a value for each species or molecule, not for each component.
OF_THE_LIQUID = (Output("rho", MOLAR_DENSITY_UNIT), Output("species"), Output("c", "mol/m3"), Output("f", "Pa"))
OF_LIQUID_AND_GAS = (
    T,
    P,
    X,
    Y,
    Output("y_dry", per_component=True),
    Output("p", "Pa", per_component=True),
    Output("m", "mol/kg", per_component=True),
    Output("loading", per_component=True),
    *OF_THE_LIQUID,
)


def _activity_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the osmotic and activity coefficients. In a mixture of salts, each salt has its own gamma too."""
    given = conditions.given
    result = solver_outputs(model, prop, conditions)
    for label, marked in _each_salt(model, 1).items():
        result[label] = solver_outputs(model, prop, Conditions(given, {"salt": marked}))["gamma"]
    return result


def _activity_at_states(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give the results of `_activity_at_state` at many states."""
    given = conditions.given
    table = solver_table(model, prop, conditions)
    for label, marked in _each_salt(model, len(conditions)).items():
        table.columns[label] = solver_table(model, prop, Conditions(given, {"salt": marked})).columns["gamma"]
    return table


def _each_salt(model: ParameterisedModel, size: int) -> dict[str, np.ndarray]:
    """Return, for a mixture of salts, the label of each one's gamma and the marks that ask the solver for it."""
    salts = [name for name in model.components if is_dissolved_salt(name)]
    if len(salts) < 2:
        return {}
    return {f"gamma[{salt}]": np.outer(np.array(model.components) == salt, np.ones(size)) for salt in salts}


def _solubility_at_states(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give the results of `_solubility_at_state` at many states."""
    table = solver_table(model, prop, conditions)
    for name in model.components:
        table.columns[f"x_saturated[{name}]"] = table.columns.pop(f"x[{name}]")
    return table


def _solubility_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the saturated liquid. The given x is that of the solvent, so the result is called `x_saturated`."""
    result = solver_outputs(model, prop, conditions)
    result["x_saturated"] = result.pop("x")
    return result


def _solubility_inputs(model: ParameterisedModel, given: Collection[str]) -> tuple[str, ...]:
    """Return the inputs of a gas's solubility, which has the total pressure, partial pressures, or both."""
    if "p" not in given:
        return ("T", "P", "x")
    if "P" in given:
        return ("T", "P", "x", "p")
    return ("T", "x", "p")


def _inputs_with_any_pressure(model: ParameterisedModel, given: Collection[str]) -> tuple[str, ...]:
    """Return the inputs of a liquid whose pressure is 1 atm unless it is given."""
    return ("T", "P", "x") if "P" in given else ("T", "x")


ACTIVITY = Property(
    "activity",
    inputs=("T", "x"),
    outputs=(Output("phi"), Output("gamma"), Output("a_water")),
    context="salt solution as a whole",
    at_state=_activity_at_state,
    at_states=_activity_at_states,
    inputs_among=_inputs_with_any_pressure,
    solver_takes_any_inputs=True,
    has_bands=True,
    aqueous=True,
    refusal_hint=NEEDS_IONS,
)
SPECIATION = Property(
    "speciation",
    inputs=("T", "P", "x"),
    outputs=OF_THE_LIQUID,
    at_state=solver_outputs,
    has_bands=True,
    aqueous=True,
    refusal_hint=NEEDS_IONS,
)
GAS_SOLUBILITY = Property(
    "gas-solubility",
    inputs=("T", "P", "x"),
    outputs=OF_LIQUID_AND_GAS,
    at_state=_solubility_at_state,
    at_states=_solubility_at_states,
    inputs_among=_solubility_inputs,
    solver_takes_any_inputs=True,
    has_bands=True,
    aqueous=True,
    refusal_hint=SOLUBILITY_WITHOUT_IONS,
)
DIFFERENTIAL_HEAT = Property(
    "heat-of-absorption",
    inputs=("T", "x"),
    outputs=(Output("heat", "J/mol"),),
    at_state=solver_outputs,
    inputs_among=_inputs_with_any_pressure,
    solver_takes_any_inputs=True,
    has_bands=True,
    aqueous=True,
    refusal_hint=NEEDS_IONS,
)
INTEGRAL_HEAT = replace(DIFFERENTIAL_HEAT, name="integral-heat-of-absorption", context="range of loadings")
# Its outputs have a value for each gas.
PHYSICAL_SOLUBILITY = replace(
    DIFFERENTIAL_HEAT, name="physical-solubility", outputs=(Output("henry", "Pa"), Output("henry_c", "Pa m3/mol"))
)
# The bubble pressure of rows with salts or loadings. It is kept apart so that a model without ions refuses them.
REACTIVE_BUBBLE_PRESSURE = Property(
    "reactive-bubble-pressure", inputs=("T", "x"), outputs=OF_LIQUID_AND_GAS, aqueous=True, refusal_hint=NEEDS_IONS
)
