"""Osmotic and mean ionic activity coefficients, on the molal scale and with every salt wholly dissociated.

They follow from the fugacity coefficients φ in the solution and in pure water, by their definitions:

    a_w = x_w φ_w / φ_w(pure)        phi = -ln a_w / (M_w Σ m)        γ_i = x_w φ_i / φ_i(infinitely dilute in water)

The only unknowns are the volumes of those two liquids.
"""

import numpy as np

from regress.engine.functions import if_less, maximum
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium.aqueous_amounts import WATER_PER_KG, molalities
from regress.equilibrium.fluid import PhaseFunction
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.warm_start import status_of
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE
from regress.subjects.electrolytes.ionic_solution import ionic_definition
from regress.subjects.electrolytes.ionic_solver import COLD_ITERATIONS, IonicSolver
from regress.subjects.electrolytes.phases import LIQUID_START, LONGEST_VOLUME_STEP, LOOSEST_LIQUID

DILUTE = 1e-6  # mol/kg; below this, rounding in ln a_w does more harm than the limiting law, phi - 1 = ln γ / 3
TINY = 1e-300  # mol/kg; it keeps pure water from dividing by zero


class SaltActivity(IonicSolver):
    """The solver for the activities in a salt solution, given T, the composition and a P that is 1 atm by default.

    `phi` is the osmotic coefficient and `a_water` the activity of water. `gamma` is the mean activity coefficient of
    all ions, or of the ions of the salt that ``near["salt"]`` marks with a 1.
    """

    labels = ("phi", "gamma", "a_water")

    def inputs(self) -> np.ndarray:
        """Return T, P, the molality of each species, and the weight of each ion in the mean activity coefficient."""
        if not self.mixture.salts:
            raise InputError("activity needs a salt among the components, as in water, NaCl")
        given = self.conditions.given
        P = given.get("P", np.full(len(self.conditions), ATMOSPHERE))
        m = molalities(given, self.components)
        to_species = self.mixture.feed.T
        averaged = to_species[: len(self.mixture.ions)] @ self.conditions.near.get("salt", m + TINY)
        return np.vstack([given["T"], P, to_species @ m, averaged / averaged.sum(0)])

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point. A salt cannot raise the activity of water above 1, so a negative `phi` is impossible.

        Such a point keeps its values, which tell a fit the way back.
        """
        solution = super().solve(theta)
        solution.status[solution["phi"] <= 0] = Status.IMPOSSIBLE
        return solution

    def new_batch(self, size: int) -> Batch:
        """Make working memory for this many points."""
        return self.fluid.batch(_equations, size=size, unknowns=2, inputs=self.input_count)

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        """Solve from the volume of a typical liquid."""
        batch.unknowns[:] = LIQUID_START
        return status_of(batch.solve(COLD_ITERATIONS))


def _equations(function: PhaseFunction, symbols: Symbols) -> Equations:
    """Give the solution and pure water the same pressure. The unknowns are the `ln_free_volume` of each."""
    T, P, *amounts = symbols.inputs
    phases = ionic_definition(function).phases(T, function.parameters)
    m, ion_weights = np.split(np.array(amounts), [len(phases.mixture.species)])
    ion_count = len(ion_weights)
    of_solution, of_water = symbols.unknowns
    solution = phases.liquid(P, of_solution, m)
    pure_water = phases.pure_liquid(P, of_water, phases.water, diluted=range(ion_count))

    # This is ln a for water, and ln γ for an ion.
    ln_ratios = solution.ln_f - pure_water.ln_f + np.log(m[phases.water] / m.sum())
    ln_a_water = ln_ratios[phases.water]
    ln_gamma = ln_ratios[:ion_count]
    m_solutes = np.delete(m, phases.water).sum()
    by_limiting_law = 1 + m[:ion_count] @ ln_gamma / (3 * m_solutes + TINY)
    by_definition = -ln_a_water * WATER_PER_KG / maximum(m_solutes, DILUTE)
    osmotic = if_less(m_solutes, DILUTE, by_limiting_law, by_definition)
    shortfall = 0
    return Equations(
        residuals=[solution.pressure_residual, pure_water.pressure_residual],
        outputs=[osmotic, np.exp(ion_weights @ ln_gamma), np.exp(ln_a_water), shortfall],
        longest_steps=[LONGEST_VOLUME_STEP, LONGEST_VOLUME_STEP],
        requirements=[LOOSEST_LIQUID - of_solution, LOOSEST_LIQUID - of_water],
    )
