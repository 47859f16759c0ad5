"""What a model with ions can calculate, and with which solvers."""

from collections.abc import Sequence

from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.properties import BUBBLE_PRESSURE, DENSITY, TIE_LINE
from regress.equilibrium.property import FluidSolverFactory, Property
from regress.equilibrium.solution import Conditions, Solver
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel
from regress.subjects.electrolytes.gas_solubility import GasWithWater, SaturatedLiquid
from regress.subjects.electrolytes.ionic_solution import IonicSolution
from regress.subjects.electrolytes.limits import missing_reaction
from regress.subjects.electrolytes.properties import ACTIVITY, GAS_SOLUBILITY, REACTIVE_BUBBLE_PRESSURE, SPECIATION
from regress.subjects.electrolytes.salt_activity import SaltActivity
from regress.subjects.electrolytes.speciation import ReactiveLiquid

IONIC_SOLVERS: dict[Property, FluidSolverFactory] = {
    ACTIVITY: SaltActivity,
    SPECIATION: ReactiveLiquid,
    DENSITY: ReactiveLiquid,
    BUBBLE_PRESSURE: SaturatedLiquid,
    GAS_SOLUBILITY: SaturatedLiquid,
    REACTIVE_BUBBLE_PRESSURE: SaturatedLiquid,
    TIE_LINE: GasWithWater,
}


class IonicModel(IonicSolution):
    """An ionic solution together with its solvers. Every electrolyte model derives from it.

    Where its components make no ions that matter, it offers all the properties of a molecular model as well.
    """

    def can_calculate(self, prop: Property) -> bool:
        if not self._needs_ionic_solver(prop):
            return super().can_calculate(prop)
        if prop == TIE_LINE:
            return len(self.components) == 2 and any(map(is_gas, self.components))
        return prop in IONIC_SOLVERS and (self.has_density or not prop.needs_density)

    def refusal_of(self, model: ParameterisedModel, prop: Property) -> str | None:
        if not self.can_calculate(prop):
            if not self.is_ionic:
                return super().refusal_of(model, prop)
            offered = [known.name for known in IONIC_SOLVERS if known.at_state and self.can_calculate(known)]
            return f"{model.type} cannot calculate {prop.name} of a mixture with ions, only {', '.join(offered)}"
        if WATER in self.components:
            return missing_reaction(self)
        if self._needs_ionic_solver(prop):
            return f"{prop.name} needs water among the components"
        return None

    def solver_for(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        if not self._needs_ionic_solver(prop):
            return super().solver_for(model, prop, conditions, fitted)
        self.check_conditions(model, conditions, fitted)
        return IONIC_SOLVERS[prop](Fluid(model, fitted), conditions)

    def check_conditions(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        """Raise an InputError for a liquid of which this model would give a plausible answer that means nothing."""

    def _needs_ionic_solver(self, prop: Property) -> bool:
        return prop.aqueous or self.is_ionic
