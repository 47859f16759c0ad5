"""The physical solubility of a gas: Henry's constant of the part of it that has not reacted.

    henry = f / x        henry_c = f / c

Here f is the gas's fugacity, and x and c are the true mole fraction and the concentration of its free molecules. In a
solvent without the gas, they are the limits of infinite dilution. For carbon dioxide in an amine, these are the
constants that the N2O analogy estimates, and that a rate of absorption depends on.
"""

from typing import Self

import numpy as np

from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution
from regress.errors import InputError
from regress.subjects.electrolytes.ionic_solver import with_pressure
from regress.subjects.electrolytes.speciation import ReactiveLiquid

# The symbol of each constant, with that of the amount by which it divides the fugacity.
SCALES = {"henry": "species", "henry_c": "c"}


class _LiquidWithTraces(ReactiveLiquid):
    """A liquid that reports the trace of an absent gas, which gives Henry's constant at infinite dilution."""

    _is_absent = np.array(False)


class HenryConstants:
    """The `Solver` for `henry[gas]` in Pa and, if the model has a density, `henry_c[gas]` in Pa m³/mol.

    Parameters
    ----------
    liquid
        The solver for the species in the same liquids.

    Raises
    ------
    InputError
        If no component is a gas.
    """

    def __init__(self, liquid: ReactiveLiquid) -> None:
        self.conditions = liquid.conditions
        self._liquid = liquid
        gases = [name for name in liquid.components if is_gas(name)]
        if not gases:
            raise InputError(f"physical-solubility needs a gas among the components, {', '.join(liquid.components)}")
        of_liquid = liquid.labels
        self.labels: list[str] = []
        self._fugacities = []
        self._amounts = []
        for gas in gases:
            for symbol, amount in SCALES.items():
                if f"{amount}[{gas}]" in of_liquid:
                    self.labels.append(f"{symbol}[{gas}]")
                    self._fugacities.append(of_liquid.index(f"f[{gas}]"))
                    self._amounts.append(of_liquid.index(f"{amount}[{gas}]"))

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve the species, and divide each gas's fugacity by its free amount."""
        liquid = self._liquid.solve(theta)
        amounts = liquid.values[self._amounts]
        constants = liquid.values[self._fugacities] / amounts
        differences = liquid.gradients[self._fugacities] - constants[:, None] * liquid.gradients[self._amounts]
        gradients = np.nan_to_num(differences / amounts[:, None])
        return Solution.without_shortfall(self.labels, constants, gradients, liquid.status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        return type(self)(self._liquid.select(points, None if conditions is None else with_pressure(conditions)))

    def unstable(self) -> np.ndarray:
        """Say which liquids are metastable."""
        return self._liquid.unstable()


def henry_constants(fluid: Fluid, conditions: Conditions) -> HenryConstants:
    """Make the solver, given T, the overall composition and a P that is 1 atm by default."""
    return HenryConstants(_LiquidWithTraces(fluid, with_pressure(conditions)))
