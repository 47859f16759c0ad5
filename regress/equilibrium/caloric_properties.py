"""The `Property` records of the caloric quantities, whose solvers are in `regress.equilibrium.caloric`."""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium import caloric, state_results
from regress.equilibrium.property import MOLAR_DENSITY_UNIT, Output, Property, StateResult
from regress.equilibrium.solution import Conditions
from regress.equilibrium.split_cautions import split_cautions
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


def _with_ideal_gas(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the outputs at one state, with the origin of each ideal-gas heat capacity under ``ideal_gas``."""
    result = state_results.solver_outputs(model, prop, conditions)
    if model.definition.is_compiled:  # An adapter has an ideal gas of its own.
        result[ideal_gas.KEY] = ideal_gas.origins(model, conditions.given["x"])
    return result


def _cautions(model: ParameterisedModel, prop: Property, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the states that lie outside the range of an ideal-gas heat capacity, and those that would split."""
    if model.definition.is_compiled:
        yield from ideal_gas.extrapolations(model, conditions.given["T"], conditions.given["x"])
    yield from split_cautions(model, prop, conditions)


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
    at_states=solver_table,
    cautions=_cautions,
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
    at_states=solver_table,
    cautions=_cautions,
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
