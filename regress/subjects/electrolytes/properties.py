"""Solvers for liquids with ions and reactions."""

from collections.abc import Callable, Sequence

from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.model import Model
from regress.subjects.electrolytes.chemistry import WATER
from regress.subjects.electrolytes.gas_solubility import GasWithWater, SaturatedLiquid
from regress.subjects.electrolytes.ionic_solution import IonicSolution
from regress.subjects.electrolytes.limits import require_permittivity, require_reactions
from regress.subjects.electrolytes.salt_activity import SaltActivity
from regress.subjects.electrolytes.speciation import ReactiveLiquid

OWN: dict[str, Callable[[Fluid, Conditions], Solver]] = {
    "activity": SaltActivity,
    "speciation": ReactiveLiquid,
    "gas-solubility": SaturatedLiquid,
    "reactive-bubble-pressure": SaturatedLiquid,  # for rows that no model without ions could describe
}
REPLACED: dict[str, Callable[[Fluid, Conditions], Solver]] = {
    "density": ReactiveLiquid,
    "bubble-pressure": SaturatedLiquid,
    "tie-line": GasWithWater,
}
OFFERED = ("activity", "speciation", "density", "bubble-pressure", "gas-solubility")


def is_ionic(model: Model) -> bool:
    return isinstance(model.definition, IonicSolution) and model.definition.is_ionic


def serves(model: Model, name: str) -> bool:
    return name in OWN or is_ionic(model)


def require(model: Model, name: str) -> None:
    if name in OWN and not isinstance(model.definition, IonicSolution):
        raise InputError(f"{model.type} cannot calculate {name}, which needs ions; use e-scrk, e-cpa or e-uniquac")
    if is_ionic(model) and (name not in OWN | REPLACED or (name == "tie-line" and not _is_gas_with_water(model))):
        offered = ", ".join(each for each in OFFERED if each not in model.definition.lacks)
        raise InputError(f"{model.type} cannot calculate {name} of a mixture with ions, only {offered}")
    if serves(model, name) and WATER not in model.components:
        raise InputError(f"{name} needs water among the components")
    if isinstance(model.definition, IonicSolution) and WATER in model.components:
        require_reactions(model.definition)


def _is_gas_with_water(model: Model) -> bool:
    return len(model.components) == 2 and any(map(is_gas, model.components))


def solver_for(model: Model, name: str, conditions: Conditions, fitted: Sequence[str]) -> Solver | None:
    """None where the solvers for molecules serve."""
    if not serves(model, name):
        return None
    require_permittivity(model, conditions, fitted)
    return (OWN | REPLACED)[name](Fluid(model, fitted), conditions)
