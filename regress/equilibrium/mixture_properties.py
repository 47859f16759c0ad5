"""The properties that tell how far a mixture is from ideal: fugacity and activity coefficients, and the azeotrope."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from regress.equilibrium.azeotrope import SCAN, Azeotrope
from regress.equilibrium.coefficients import (
    ActivityCoefficients,
    AtInfiniteDilution,
    FugacityCoefficients,
    LiquidFugacityCoefficients,
)
from regress.equilibrium.properties import BUBBLE_PRESSURE, BUBBLE_TEMPERATURE, P, T, X
from regress.equilibrium.property import MOLAR_DENSITY_UNIT, Output, Property, StateResult
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solver, Status, indexed
from regress.equilibrium.solvers import can_calculate, create_solver, require
from regress.equilibrium.state_tables import solver_table
from regress.errors import InputError, SolveError
from regress.models.model import ParameterisedModel

TWO_LIQUIDS = (
    "the model splits this liquid in two, so this azeotrope is metastable; `three-phase` gives the heterogeneous one"
)


# Fugacity and activity coefficients


def _coefficients_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the coefficients as a list in the order of the components, and any density."""
    solution = create_solver(model, prop, conditions).solve(NOTHING_FITTED)
    status = Status(solution.status[0])
    if status != Status.SOLVED:
        cause = "; at this T and P, a liquid that it needs is a gas in the model" if status == Status.NO_LIQUID else ""
        raise SolveError(f"no solution for {prop.name}: {status.label}{cause}")
    result: StateResult = {}
    for output in prop.outputs:
        if output.per_component:
            result[output.symbol] = solution.values[solution.rows_of(output.symbol, model.components), 0].tolist()
        else:
            result[output.symbol] = solution[output.symbol].item()
    return result


def _has_activity_coefficients(model: ParameterisedModel) -> bool:
    """Say whether a model gives activity coefficients, itself or by way of a liquid's fugacity coefficients."""
    return any(map(model.definition.can_calculate, (ACTIVITY_COEFFICIENTS, LIQUID_FUGACITY_COEFFICIENTS)))


def _activity_solver(
    model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
) -> Solver:
    """Make the solver for activity coefficients. An adapter may calculate them itself."""
    definition = model.definition
    if definition.can_calculate(prop):
        return definition.solver_for(model, prop, conditions, fitted)
    if not _has_activity_coefficients(model):
        raise InputError(definition.refusal_of(model, prop))
    solver_at = partial(create_solver, model, LIQUID_FUGACITY_COEFFICIENTS, fitted=fitted)
    return ActivityCoefficients.create(solver_at, model.components, conditions)


def _activity_inputs(model: ParameterisedModel, given: Collection[str]) -> tuple[str, ...]:
    """Name the conditions of an activity coefficient. An activity model needs no pressure."""
    if "P" in given or model.definition.liquid_depends_on_pressure:
        return ("T", "P", "x")
    return ("T", "x")


def _infinite_dilution_solver(
    model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
) -> Solver:
    """Make the solver for measured activity coefficients at infinite dilution."""
    return AtInfiniteDilution(create_solver(model, ACTIVITY_COEFFICIENTS, conditions, fitted), model.components)


FUGACITY_COEFFICIENTS = Property(
    "fugacity-coefficients",
    inputs=("T", "P", "x"),
    outputs=(Output("phi", per_component=True), Output("rho", MOLAR_DENSITY_UNIT)),
    main_output="phi",
    from_helmholtz=True,
    fluid_solver=FugacityCoefficients,
    at_state=_coefficients_at_state,
    at_states=solver_table,
    has_bands=True,
)
LIQUID_FUGACITY_COEFFICIENTS = replace(
    FUGACITY_COEFFICIENTS, name="liquid-fugacity-coefficients", fluid_solver=LiquidFugacityCoefficients
)
ACTIVITY_COEFFICIENTS = Property(
    "activity-coefficients",
    inputs=("T", "P", "x"),
    outputs=(Output("gamma", per_component=True),),
    main_output="gamma",
    derived_solver=_activity_solver,
    derivable_for=_has_activity_coefficients,
    at_state=_coefficients_at_state,
    at_states=solver_table,
    inputs_among=_activity_inputs,
    solver_takes_any_inputs=True,
    has_bands=True,
)
GAMMA_INFINITY = Property(
    "gamma-infinity",
    inputs=("T", "P", "x"),
    outputs=(Output("gamma_inf", per_component=True),),
    derived_solver=_infinite_dilution_solver,
    derivable_for=_has_activity_coefficients,
)


# The azeotrope


def _has_bubble_curve(bubble: Property, model: ParameterisedModel) -> bool:
    """Say whether a model gives these bubble points at every composition, which a solution of ions cannot have."""
    return can_calculate(model, bubble) and not model.definition.is_ionic


def _azeotrope_solver(
    model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
) -> Azeotrope:
    """Make the solver for the azeotrope at the T or the P of the conditions."""
    if len(conditions.given) > 1:
        raise InputError("azeotrope needs T or P, but not both: each fixes the other")
    if len(model.components) != 2:
        raise InputError(f"azeotrope needs two components, not {len(model.components)}")
    bubble = BUBBLE_PRESSURE if "T" in conditions.given else BUBBLE_TEMPERATURE
    require(model, bubble)
    if not _has_bubble_curve(bubble, model):
        raise InputError(f"{model.type} cannot calculate azeotrope of a mixture with ions")
    return Azeotrope.create(partial(create_solver, model, bubble, fitted=fitted), model.components, conditions)


def _azeotrope_inputs(model: ParameterisedModel, given: Collection[str]) -> tuple[str, ...]:
    """Name the one of T and P that the user gave."""
    inputs = tuple(key for key in ("T", "P") if key in given)
    if not inputs:
        raise InputError("azeotrope needs T or P")
    return inputs


def _azeotrope_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give T, P and x of the azeotrope, with a warning if it is not the only one or its liquid would split."""
    solver = _azeotrope_solver(model, prop, conditions, ())
    solution = solver.solve(NOTHING_FITTED)
    ((held, (value,)),) = conditions.given.items()
    place = f"{held} = {value:.6g} {T.unit if held == 'T' else P.unit}"
    status = Status(solution.status[0])
    if status == Status.NO_AZEOTROPE:
        raise SolveError(f"no solution for azeotrope: the model has none at {place}")
    if status != Status.SOLVED:
        raise SolveError(f"no solution for azeotrope: the model's bubble curve at {place} is missing or broken")

    warnings = [TWO_LIQUIDS] if solver.unstable()[0] else []
    labels = indexed("x", model.components)
    _, *further_intervals = np.flatnonzero(solver.brackets[0])
    for i in further_intervals:
        warnings.append(f"the model has a further azeotrope, with {labels[0]} from {SCAN[i]:.2f} to {SCAN[i + 1]:.2f}")
    x = [solution[label].item() for label in labels]
    return {"T": solution["T"].item(), "P": solution["P"].item(), "x": x, "warnings": warnings}


AZEOTROPE = Property(
    "azeotrope",
    inputs=("T",),
    outputs=(T, P, X),
    derived_solver=_azeotrope_solver,
    derivable_for=partial(_has_bubble_curve, BUBBLE_PRESSURE),
    at_state=_azeotrope_at_state,
    inputs_among=_azeotrope_inputs,
    solver_takes_any_inputs=True,
    has_bands=True,
)
# Rows share a solver if they share a property, so those at a given pressure need one of their own.
AZEOTROPE_AT_PRESSURE = Property(
    "azeotrope-temperature",
    inputs=("P",),
    outputs=AZEOTROPE.outputs,
    derived_solver=_azeotrope_solver,
    derivable_for=partial(_has_bubble_curve, BUBBLE_TEMPERATURE),
)

MIXTURE_PROPERTIES = (FUGACITY_COEFFICIENTS, LIQUID_FUGACITY_COEFFICIENTS, ACTIVITY_COEFFICIENTS, AZEOTROPE)
"""Those that users can name. The others serve only as residuals."""
