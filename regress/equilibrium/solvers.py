"""The solver for each property, by name."""

from collections.abc import Callable, Sequence
from functools import partial

from regress.adapters import dispatch as black_box
from regress.equilibrium.boundary.coexistence import Coexistence, Specification
from regress.equilibrium.boundary.critical import CriticalPoint
from regress.equilibrium.boundary.equations import LN_P, LN_T, MIX
from regress.equilibrium.boundary.liquid_liquid import LiquidLiquid
from regress.equilibrium.boundary.saturation import Saturation
from regress.equilibrium.by_mass import solver_by_mass
from regress.equilibrium.flash.solver import Flash
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.one_phase import Density, ExcessEnthalpy, FugacityRatio, LiquidFugacityRatio
from regress.equilibrium.partial_pressure import PartialPressure
from regress.equilibrium.solid import FreezingPoint, SolidInVapor, SolidLiquidVapor, SolidSolubility
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.model import Model
from regress.subjects.contactors import properties as transfer
from regress.subjects.electrolytes import properties as electrolyte
from regress.subjects.interface import properties as interface
from regress.subjects.renormalisation import model as rg
from regress.subjects.reservoir.expansion import Dropout, Expansion

SOLVERS: dict[str, Callable[[Fluid, Conditions], Solver]] = {
    "bubble-pressure": partial(Coexistence, Specification(LN_P, "x")),
    "dew-pressure": partial(Coexistence, Specification(LN_P, "y")),
    "bubble-temperature": partial(Coexistence, Specification(LN_T, "x")),
    "dew-temperature": partial(Coexistence, Specification(LN_T, "y")),
    "saturation": partial(Coexistence, Specification(LN_P, "x")),
    "tie-line": partial(Coexistence, Specification(MIX)),
    "liquid-liquid": partial(LiquidLiquid, Specification(MIX)),
    "flash": Flash,
    "saturation-pressure": Saturation,
    "dropout": Dropout,
    "expansion": Expansion,
    "fugacity": FugacityRatio,
    "liquid-fugacity": LiquidFugacityRatio,
    "density": Density,
    "excess-enthalpy": ExcessEnthalpy,
    "critical-point": CriticalPoint,
    "solid-solubility": SolidSolubility,
    "solid-in-vapor": SolidInVapor,
    "solid-liquid-vapor": SolidLiquidVapor,
    "freezing-point": FreezingPoint,
}


def require(model: Model, name: str) -> None:
    if name in model.definition.lacks:
        raise InputError(f"{model.type} cannot calculate {name}")
    electrolyte.require(model, name)


def create_solver(model: Model, name: str, conditions: Conditions, fitted: Sequence[str] = ()) -> Solver:
    """`fitted` names the parameters that `solve` receives, and that gradients are taken by.

    Densities are molar, unless the name ends in " by mass".
    """
    if name == "partial-pressure":
        return PartialPressure(create_solver(model, "bubble-pressure", conditions, fitted), model.components)
    if name == transfer.PROPERTY:
        return transfer.solver_for(model, conditions, fitted)
    require(model, name.removesuffix(" by mass"))
    if name.endswith(" by mass"):
        require(model, "density")
        molar = partial(create_solver, model, name.removesuffix(" by mass"), fitted=fitted)
        return solver_by_mass(model, conditions, fitted, molar)
    if name in ("tie-line", "liquid-liquid") and len(model.components) != 2:
        raise InputError(f"{name} needs a model of two components; for more, use flash")
    if (solver := interface.solver_for(model, name, conditions, fitted, create_solver)) is not None:
        return solver
    for family in (black_box, electrolyte, rg):
        if (solver := family.solver_for(model, name, conditions, fitted)) is not None:
            return solver
    if name not in SOLVERS:
        raise InputError(f"{model.type} cannot calculate {name}")
    return SOLVERS[name](Fluid(model, fitted), conditions)
