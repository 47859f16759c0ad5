"""Absorption in a contactor, as a property that is built on those of any thermodynamic model."""

from collections.abc import Sequence
from functools import partial

from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.limits import check_runs
from regress.subjects.contactors.options import contactor_named
from regress.subjects.contactors.streams import COMPOSITION_CONDITIONS, FLOW_CONDITIONS


def absorption_in(contactor: str) -> Property:
    """Return the property ``absorption`` for the contactor of this name, with its geometry and its outputs.

    Users may state the gas by mole fractions y, so those are among the inputs, though the solver has only p.
    """
    apparatus = contactor_named(contactor)
    units = {**apparatus.outputs, **dict.fromkeys(apparatus.temperatures, "K")}
    return Property(
        "absorption",
        inputs=(*FLOW_CONDITIONS, *apparatus.geometry, *apparatus.further_inputs, "y", *COMPOSITION_CONDITIONS),
        outputs=tuple(Output(symbol, unit) for symbol, unit in units.items()),
        derived_solver=partial(_checked_solver, contactor),
        error_coordinates=partial(error_coordinates, contactor),
        range_ratios=apparatus.range_ratios,
    )


def error_coordinates(contactor: str, model: ParameterisedModel, conditions: Conditions) -> Conditions:
    """Return the `Contactor.error_coordinates` of some runs in the contactor of this name."""
    return Conditions(contactor_named(contactor).error_coordinates(conditions.given))


def _checked_solver(
    contactor: str, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
) -> AbsorptionSolver:
    """Make the solver, or raise an InputError for a model or a run that it cannot serve."""
    check_runs(contactor, model, conditions)
    return AbsorptionSolver(model, conditions, fitted)
