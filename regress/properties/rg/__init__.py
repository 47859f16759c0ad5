"""Solvers for renormalised models."""

from collections.abc import Sequence

from regress.errors import InputError
from regress.models.model import Model
from regress.models.rg.renormalised import Renormalised
from regress.properties.rg.coexistence import SPECIFICATIONS, Coexistence, Saturation
from regress.properties.rg.critical import CriticalPoint
from regress.properties.rg.density import Density
from regress.properties.rg.flash import Flash
from regress.properties.rg.formulas import Formulas
from regress.properties.rg.solver import ChunkedSolver
from regress.properties.solution import Conditions, Solver

SOLVERS: dict[str, type[ChunkedSolver]] = {
    **dict.fromkeys(SPECIFICATIONS, Coexistence),
    "critical-point": CriticalPoint,
    "density": Density,
    "flash": Flash,
}


def solver_for(model: Model, name: str, conditions: Conditions, fitted: Sequence[str]) -> Solver | None:
    """None for a model of another family."""
    if not isinstance(model.definition, Renormalised):
        return None
    if name not in SOLVERS or (name == "density" and model.definition.in_cells):
        raise InputError(f"{model.type} with mixture = {model.options['mixture']} cannot calculate {name}")
    pure = len(model.components) == 1 and SOLVERS[name] is Coexistence and "T" in conditions.given
    return (Saturation if pure else SOLVERS[name])(name, Formulas(model, fitted), conditions)
