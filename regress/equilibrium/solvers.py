"""The one place where a model and a property become a solver."""

from collections.abc import Sequence
from functools import partial

from regress.equilibrium.by_mass import solver_by_mass
from regress.equilibrium.property import Property
from regress.equilibrium.row_values import solver_with_row_values
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.model import ParameterisedModel


def create_solver(
    model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str] = ()
) -> Solver:
    """Make a solver for one property of a model.

    Parameters
    ----------
    model
        The model, with a value for every parameter.
    prop
        The property to calculate.
    conditions
        The points to calculate it at. Under a parameter's name, their `near` may have each point's own value of it.
    fitted
        The names of the parameters whose values `Solver.solve` receives, and by which it takes gradients.

    Raises
    ------
    InputError
        If the model cannot calculate this property.
    """
    if any(key in model.parameters for key in conditions.near if "[" in key):
        return solver_with_row_values(model, conditions, fitted, partial(create_solver, model, prop))
    if prop.mass_densities:
        if not model.definition.has_density:
            raise InputError(f"{model.type} cannot calculate density")
        molar_solver = partial(create_solver, model, prop.by_moles(), fitted=fitted)
        return solver_by_mass(model, conditions, fitted, molar_solver)
    if prop.derived_solver is not None:
        return prop.derived_solver(model, prop, conditions, fitted)
    require(model, prop)
    if prop.binary_only and len(model.components) != 2:
        raise InputError(f"{prop.name} needs a model of two components; for more, use flash")
    return model.definition.solver_for(model, prop, conditions, fitted)


def can_calculate(model: ParameterisedModel, prop: Property) -> bool:
    """Say whether a model offers a property, itself or by way of others."""
    if prop.derived_solver is None:
        return model.definition.can_calculate(prop.by_moles())
    return prop.derivable_for is None or prop.derivable_for(model)


def require(model: ParameterisedModel, prop: Property) -> None:
    """Raise an InputError that says why a model cannot calculate a property, if it cannot.

    A derived property gives its own reason when its solver is made.
    """
    if prop.derived_solver is None and (reason := model.definition.refusal_of(model, prop)):
        raise InputError(reason)


def is_aqueous(model: ParameterisedModel, prop: Property) -> bool:
    """Say whether a model calculates a property for a solution in water, whose composition may be in molalities."""
    return prop.aqueous or model.definition.is_ionic
