"""Describes a PVT experiment as a property, and gives its results to `calc` without those of a phase that is absent."""

from collections.abc import Mapping, Sequence

import numpy as np

from regress.equilibrium.property import FluidSolverFactory, Output, Property, StateCautions, StateResult
from regress.equilibrium.solution import Conditions, indexed
from regress.equilibrium.state_results import solver_outputs
from regress.equilibrium.state_tables import solver_table
from regress.models.model import ParameterisedModel
from regress.models.parameters import split_name

STAGES = "stages"  # the condition that lists the pressures of an experiment's stages
OF_THE_GAS = ("Z_gas", "Bg", "gas_gravity", "mu_gas", "y")


def experiment_property(
    name: str,
    solver: FluidSolverFactory,
    *,
    inputs: tuple[str, ...],
    outputs: tuple[Output, ...],
    optional: tuple[str, ...] = (),
    cautions: StateCautions | None = None,
    context: str = "",
) -> Property:
    """Describe an experiment that any molecular equation of state can calculate. The arguments are a `Property`'s."""
    return Property(
        name,
        inputs=inputs,
        optional_inputs=optional,
        pressure_lists=(STAGES,) if STAGES in optional else (),
        outputs=outputs,
        context=context,
        absent_outputs=of_absent_phases,
        from_helmholtz=True,
        fluid_solver=solver,
        at_state=_at_state,
        at_states=solver_table,
        cautions=cautions,
        has_bands=True,
        needs_density=True,
    )


def of_absent_phases(outputs: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return, by label, the points at which an output is that of a phase that is not there.

    A solver gives such an output the value of the nearest phase, which keeps a fit continuous but is no result.
    """
    absent: dict[Sequence[str], np.ndarray] = {}
    if "Z_two_phase" in outputs:
        has_no_gas = (outputs["gas_produced"] == 0) & (outputs["dropout_sat"] > 0)
        absent = {OF_THE_GAS: has_no_gas, ("mu_oil",): outputs["dropout_sat"] == 0}
    elif "gas_produced" in outputs:
        absent = {OF_THE_GAS: outputs["gas_produced"] == 0}
    elif "V_gas" in outputs:
        absent = {("y",): outputs["V_gas"] == 0, ("x",): outputs["V_upper"] == 0, ("x_lower",): outputs["V_lower"] == 0}
    return {label: mask for symbols, mask in absent.items() for label in outputs if split_name(label)[0] in symbols}


def _at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the outputs that exist at one state, with each composition as a list."""
    result = solver_outputs(model, prop, conditions)
    lower = indexed("x_lower", model.components)
    if lower[0] in result:
        result["x_lower"] = [result.pop(label) for label in lower]
    absent = of_absent_phases({label: np.asarray(value) for label, value in result.items()})
    unknown = [label for label, value in result.items() if isinstance(value, float) and np.isnan(value)]
    return {label: value for label, value in result.items() if not absent.get(label) and label not in unknown}
