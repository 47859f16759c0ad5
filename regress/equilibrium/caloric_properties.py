"""The `Property` records of the caloric quantities, whose solvers are in `regress.equilibrium.caloric`."""

import numpy as np

from regress.equilibrium import caloric, state_results
from regress.equilibrium.density import LN_FUGACITY, stable_root
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import MOLAR_DENSITY_UNIT, Output, Property, StateResult, StateTable
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.equilibrium.stability import FEED_THRESHOLD, tangent_plane_distance
from regress.equilibrium.state_tables import solver_table
from regress.models import ideal_gas
from regress.models.model import ParameterisedModel

CV = Output("cv", "J/mol/K")
ONE_PHASE = (Output("cp", "J/mol/K"), CV, Output("rho", MOLAR_DENSITY_UNIT))
LIQUID_AND_VAPOR = (
    Output("T", "K"),
    Output("P", "Pa"),
    Output("rho_liquid", MOLAR_DENSITY_UNIT),
    Output("rho_vapor", MOLAR_DENSITY_UNIT),
    Output("x", per_component=True),
    Output("y", per_component=True),
)
SPLITS = "these are the values of one phase, but the model predicts that this mixture splits into two"


def _with_ideal_gas(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the outputs at one state, with the origin of each ideal-gas heat capacity under ``ideal_gas``."""
    result = state_results.solver_outputs(model, prop, conditions)
    if not model.definition.is_compiled:  # An adapter has an ideal gas of its own.
        return result
    T = conditions.given["T"]
    x = conditions.given["x"]
    result[ideal_gas.KEY] = ideal_gas.origins(model, x)
    result["warnings"] += [cause for is_outside, cause in ideal_gas.extrapolations(model, T, x) if is_outside.any()]
    if np.count_nonzero(x) > 1 and splits_in_two(model, conditions).any():
        result["warnings"].append(SPLITS)
    return result


def _table_with_ideal_gas(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give the outputs at many states, with the warnings of `_with_ideal_gas`."""
    table = solver_table(model, prop, conditions)
    if model.definition.is_compiled:
        x = conditions.given["x"]
        for is_outside, cause in ideal_gas.extrapolations(model, conditions.given["T"], x):
            table.warnings[cause] = is_outside
        if np.count_nonzero(x, axis=0).max() > 1:
            table.warnings[SPLITS] = splits_in_two(model, conditions)
    return table


def splits_in_two(model: ParameterisedModel, conditions: Conditions) -> np.ndarray:
    """Say for each mixture whether it is unstable as one phase, by the tangent-plane test."""
    fluid = Fluid(model, ())
    T, P, x = (conditions.given[key] for key in ("T", "P", "x"))
    ln_fugacity_over_x = stable_root(fluid, NOTHING_FITTED, T, P, x).outputs[LN_FUGACITY]
    distance, _ = tangent_plane_distance(fluid, NOTHING_FITTED, T, P, x, ln_fugacity_over_x)
    return np.asarray(distance < FEED_THRESHOLD)


ENTHALPY_OF_VAPORIZATION = Property(
    "enthalpy-of-vaporization",
    inputs=("T", "x"),
    outputs=(*LIQUID_AND_VAPOR, Output("h_vap", "J/mol")),
    main_output="h_vap",
    from_helmholtz=True,
    fluid_solver=caloric.EnthalpyOfVaporization,
    at_state=state_results.solver_outputs,
    composition_hint=" to pick one component, as in 0,1, or else a model of one",
    has_bands=True,
    needs_density=True,
)
HEAT_CAPACITY = Property(
    "heat-capacity",
    inputs=("T", "P", "x"),
    outputs=ONE_PHASE,
    main_output="cp",
    from_helmholtz=True,
    fluid_solver=caloric.HeatCapacity,
    at_state=_with_ideal_gas,
    at_states=_table_with_ideal_gas,
    has_bands=True,
    needs_density=True,
)
SPEED_OF_SOUND = Property(
    "speed-of-sound",
    inputs=("T", "P", "x"),
    outputs=(*ONE_PHASE, Output("sound_speed", "m/s")),
    main_output="sound_speed",
    from_helmholtz=True,
    fluid_solver=caloric.SpeedOfSound,
    at_state=_with_ideal_gas,
    at_states=_table_with_ideal_gas,
    has_bands=True,
    needs_density=True,
)
ISOCHORIC_HEAT_CAPACITY = Property(
    "heat-capacity at a given density",
    inputs=("T", "rho", "x"),
    outputs=(CV,),
    from_helmholtz=True,
    fluid_solver=caloric.IsochoricHeatCapacity,
    needs_density=True,
)
"""It serves only as a residual."""
