"""Absorption in a contactor, on top of a thermodynamic model."""

import itertools
from collections.abc import Sequence

import numpy as np

from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import limits
from regress.subjects.contactors.absorption import Absorption

INPUTS = ("T", "P", "liquid_flow", "gas_flow", "diameter", "length", "y", "p", "w", "loading")


def solver_for(model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> Absorption:
    check(model, conditions)
    return Absorption(model, conditions, fitted)


def check(model: ParameterisedModel, conditions: Conditions, places: Sequence[str] = ()) -> None:
    """`places` name the points, for the error."""
    limits.require(model)
    for wrong, cause in itertools.chain(limits.impossible(model, conditions), limits.no_film(model, conditions)):
        if wrong.any():
            raise InputError(f"{places[int(wrong.argmax())]}: {cause}" if places else cause)


def refused(model: ParameterisedModel, conditions: Conditions) -> np.ndarray:
    """The points that `check` would refuse for their conditions alone."""
    return np.any([wrong for wrong, _ in limits.impossible(model, conditions)], axis=0)


def _absorption_solver(
    model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
) -> Absorption:
    return solver_for(model, conditions, fitted)


ABSORPTION = Property(
    "absorption",
    inputs=INPUTS,
    outputs=(Output("rate", "mol/s"), Output("flux", "mol/m2/s")),
    derived_solver=_absorption_solver,
)
