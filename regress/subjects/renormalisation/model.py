"""Solvers for renormalised models."""

from collections.abc import Sequence

from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.model import Model
from regress.subjects.renormalisation.coexistence import SPECIFICATIONS, Coexistence, Saturation
from regress.subjects.renormalisation.critical import CriticalPoint
from regress.subjects.renormalisation.density import Density
from regress.subjects.renormalisation.flash import Flash
from regress.subjects.renormalisation.fluctuations import Renormalised
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.solver import ChunkedSolver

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
