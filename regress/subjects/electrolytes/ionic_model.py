"""Which properties a model with ions can calculate, and with which solvers."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from regress.data.components import ACID_GASES
from regress.equilibrium.aqueous_amounts import BASES, absorbents, is_gas, molalities
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.properties import BUBBLE_PRESSURE, DENSITY, TIE_LINE
from regress.equilibrium.property import FluidSolverFactory, Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solver, Status
from regress.models.constants import WATER
from regress.models.definition import InteractingPair
from regress.models.ions import amine_in, charge
from regress.models.model import ParameterisedModel
from regress.subjects.electrolytes.gas_solubility import GasWithWater, SaturatedLiquid
from regress.subjects.electrolytes.heat_of_absorption import differential_heat, integral_heat
from regress.subjects.electrolytes.ionic_solution import IonicSolution
from regress.subjects.electrolytes.physical_solubility import henry_constants
from regress.subjects.electrolytes.properties import (
    ACTIVITY,
    DIFFERENTIAL_HEAT,
    GAS_SOLUBILITY,
    INTEGRAL_HEAT,
    PHYSICAL_SOLUBILITY,
    REACTIVE_BUBBLE_PRESSURE,
    SPECIATION,
)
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
    DIFFERENTIAL_HEAT: differential_heat,
    INTEGRAL_HEAT: integral_heat,
    PHYSICAL_SOLUBILITY: henry_constants,
}


class IonicModel(IonicSolution):
    """An ionic solution together with its solvers. Every electrolyte model derives from it.

    Where its components make no ions that matter, it offers all the properties of a molecular model as well.
    """

    def can_calculate(self, prop: Property) -> bool:
        """Say whether it offers a property for its components."""
        if not self._needs_ionic_solver(prop):
            return super().can_calculate(prop)
        if prop == TIE_LINE:
            return len(self.components) == 2 and any(map(is_gas, self.components))
        return prop in IONIC_SOLVERS and (self.has_density or not prop.needs_density)

    def refusal_of(self, model: ParameterisedModel, prop: Property) -> str | None:
        """Say why it cannot calculate a property: it has no solver, or lacks water or a reaction. None if it can."""
        if not self.can_calculate(prop):
            if not self.is_ionic:
                return super().refusal_of(model, prop)
            offered = [known.name for known in IONIC_SOLVERS if known.at_state and self.can_calculate(known)]
            return f"{model.type} cannot calculate {prop.name} of a mixture with ions, only {', '.join(offered)}"
        if WATER in self.components:
            return self._missing_reaction()
        if self._needs_ionic_solver(prop):
            return f"{prop.name} needs water among the components"
        return None

    def solver_for(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        """Make the solver for a liquid with ions, or the usual one for molecules where that serves."""
        if not self._needs_ionic_solver(prop):
            return super().solver_for(model, prop, conditions, fitted)
        return IONIC_SOLVERS[prop](Fluid(model, fitted), conditions)

    def interacting_pairs(self) -> Iterator[InteractingPair]:
        """Yield the pairs of molecules, and each gas with the cation of each salt or amine, which salts it out.

        The other pairs with an ion follow from correlations, or are zero by the model's design.
        """
        molecules = self.mixture.molecules
        for pair in itertools.combinations(molecules, 2):
            yield pair, pair
        amines = {ion: amine_in(ion) for ion in self.mixture.ions if charge(ion) == 1}
        cations = [(ion, name) for name in molecules for ion, amine in amines.items() if amine == name]
        for salt in self.mixture.salts:
            ions = zip(self.mixture.ions, self.mixture.feed[self.components.index(salt)], strict=False)
            cations += [(ion, salt) for ion, moles in ions if moles and charge(ion) > 0]
        for (cation, component), gas in itertools.product(cations, filter(is_gas, molecules)):
            yield (cation, gas), (component, gas)

    def states_beyond(
        self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]
    ) -> list[tuple[np.ndarray, str]]:
        """Find the liquids that have no water, and so no molalities."""
        if not self.has_given_liquid(conditions):
            return []
        is_dry = ~np.isfinite(molalities(conditions.given, self.components)).all(0)
        cause = "a liquid without water is beyond this model, whose ions and reactions are those of solutions in water"
        return [(is_dry, cause)] if is_dry.any() else []

    def impossible_liquids(self, model: ParameterisedModel, conditions: Conditions) -> np.ndarray:
        """Say where the salts alone would raise the activity of water above 1. No property means anything there."""
        if not self.mixture.salts:
            return super().impossible_liquids(model, conditions)
        brine = model.restricted([WATER, *self.mixture.salts])
        m = conditions.given["m"][np.isin(self.components, brine.components)]
        solver = SaltActivity(Fluid(brine, ()), Conditions({**conditions.given, "m": m}))
        return np.asarray(solver.solve(NOTHING_FITTED).status == Status.IMPOSSIBLE)

    def has_given_liquid(self, conditions: Conditions) -> bool:
        """Say whether conditions give the composition of a liquid that this model treats as a solution in water."""
        in_water = any(basis in conditions.given for basis in BASES)
        return WATER in self.components and (in_water or ("x" in conditions.given and self.is_ionic))

    def _needs_ionic_solver(self, prop: Property) -> bool:
        """Say whether the solvers for molecules cannot serve, because of the property or of the components."""
        return prop.aqueous or self.is_ionic

    def _missing_reaction(self) -> str | None:
        """Say which absorbent no reaction binds an acid gas to, if any. It would give the physical solubility alone."""
        acid_gases = [name for name in ACID_GASES if name in self.components]
        if not acid_gases:
            return None
        reacts = self.mixture.feed @ self.mixture.is_reacting > 0
        idle = absorbents(self.components) & ~reacts
        if not idle.any():
            return None
        return (
            f"no reaction of the model binds {acid_gases[0]} to {self.components[idle.argmax()]}; list them under "
            "[model.reactions], or start from a file such as models/co2-mdea.toml or models/co2-k2co3.toml"
        )
