"""Osmotic and mean ionic activity coefficients, on the molal scale and with every salt wholly dissociated.

a_w = x_w φ_w / φ_w(pure)        phi = -ln a_w / (M_w Σ m)        γ_i = x_w φ_i / φ_i(infinitely dilute in water)
"""

import numpy as np

from regress.engine.functions import if_less, maximum
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium.aqueous_amounts import WATER_PER_KG, molalities
from regress.equilibrium.fluid import PhaseFunction
from regress.equilibrium.solution import Conditions
from regress.equilibrium.warm_start import status_of
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE
from regress.subjects.electrolytes.ionic_solver import COLD_ITERATIONS, IonicSolver
from regress.subjects.electrolytes.phases import LIQUID_SLACK, LONGEST_SLACK_STEP, LOOSEST_LIQUID, phases_of

DILUTE = 1e-6  # mol/kg; below this, rounding in ln a_w does more harm than the limiting law, phi - 1 = ln γ / 3


def _equations(function: PhaseFunction, symbols: Symbols) -> Equations:
    T, P, *rest = symbols.inputs
    phases = phases_of(function, T)
    m, shares = np.split(np.array(rest), [len(phases.mixture.species)])
    ions, water = len(shares), phases.water
    solution = phases.liquid(P, symbols.unknowns[0], m)
    pure = phases.pure(P, symbols.unknowns[1], water, range(ions))
    ln_ratios = solution.ln_f - pure.ln_f + np.log(m[water] / m.sum())
    solutes = np.delete(m, water).sum()
    limiting = 1 + m[:ions] @ ln_ratios[:ions] / (3 * solutes + 1e-300)
    osmotic = if_less(solutes, DILUTE, limiting, -ln_ratios[water] * WATER_PER_KG / maximum(solutes, DILUTE))
    outputs = [osmotic, np.exp(shares @ ln_ratios[:ions]), np.exp(ln_ratios[water]), 0]
    return Equations(
        [solution.mismatch, pure.mismatch], outputs, [LONGEST_SLACK_STEP] * 2, list(LOOSEST_LIQUID - symbols.unknowns)
    )


class SaltActivity(IonicSolver):
    """Given T, a composition and any P.

    `gamma` is the mean over all ions, or over those of the salt that near["salt"] marks."""

    labels = ("phi", "gamma", "a_water")

    def inputs(self) -> np.ndarray:
        if not self.mixture.salts:
            raise InputError("activity needs a salt among the components, as in water, NaCl")
        given, feed = self.conditions.given, self.mixture.feed.T
        m = molalities(given, self.components)
        ions = feed[: len(self.mixture.ions)] @ self.conditions.near.get("salt", m + 1e-300)
        return np.vstack([given["T"], given.get("P", np.full(len(m[0]), ATMOSPHERE)), feed @ m, ions / ions.sum(0)])

    def new_batch(self, size: int) -> Batch:
        return self.fluid.batch(_equations, size=size, unknowns=2, inputs=self.input_count)

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        batch.unknowns[:] = LIQUID_SLACK
        return status_of(batch.solve(COLD_ITERATIONS))
