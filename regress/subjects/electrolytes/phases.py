"""A phase with ions, as traced equations, before any volume shift: that moves no equilibrium.

Its volume is given by the slack ln((v - b)/b). No value of that is beyond close packing, and one value is near enough
to start from for every liquid.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regress.engine.derivatives import gradient, independent
from regress.engine.functions import is_zero
from regress.engine.graph import Node, Traced
from regress.equilibrium.fluid import PhaseFunction
from regress.models.constants import WATER, R
from regress.subjects.electrolytes.aqueous_activity import AqueousActivity
from regress.subjects.electrolytes.ionic_solution import IonicSolution

LIQUID_SLACK, LONGEST_SLACK_STEP = -2.3, 0.7
LOOSEST_LIQUID = 0.5  # a cubic equation's critical point has a slack of 1.05


@dataclass(frozen=True)
class IonicPhase:
    """`ln_f` is ln(f / x) in Pa for each species. `mismatch` is zero at the given pressure, and rises with slack."""

    density: Node
    ln_f: np.ndarray
    mismatch: Node


class Phases:
    """The phases of an equation of state at one temperature."""

    def __init__(self, function: PhaseFunction, T: Node) -> None:
        assert isinstance(function.definition, IonicSolution)
        self.definition, self.p, self.T = function.definition, function.parameters, T
        self.mixture, self.zero = self.definition.mixture, 0 * T
        self.water = self.mixture.species.index(WATER)
        self.covolumes = self.definition.covolumes(T, self.p)

    def liquid(self, P: Traced, slack: Traced, amounts: np.ndarray, diluted: Sequence[int] = ()) -> IonicPhase:
        return self._at(P, slack, amounts, diluted)

    def gas(self, P: Traced, slack: Traced, molecules: np.ndarray) -> IonicPhase:
        return self._at(P, slack, np.append(np.full(len(self.mixture.ions), self.zero), molecules))

    def pure(self, P: Traced, slack: Node, solvent: int, diluted: Sequence[int] = ()) -> IonicPhase:
        return self.liquid(P, slack, self._alone(solvent), diluted)

    def _alone(self, solvent: int) -> np.ndarray:
        amounts = np.full(len(self.covolumes), self.zero)
        amounts[solvent] += 1
        return amounts

    def _at(self, P: Traced, slack: Traced, amounts: np.ndarray, diluted: Sequence[int] = ()) -> IonicPhase:
        """Species whose amount is the constant zero drop out, and have no `ln_f` unless they are to be `diluted`."""
        present = [i for i, amount in enumerate(amounts) if amount.value != 0]
        free = np.exp(slack) * (amounts @ self.covolumes)  # the free volume of these amounts
        rho = amounts * (1 / (free + amounts @ self.covolumes))
        psi, mu = self._potentials(rho, present)
        pressure = rho.sum() + rho @ mu - psi
        for i in diluted:
            if i not in present:
                mu[i] = self._potentials(rho, [i])[1][i]
        # The equation is the cubic's repulsion against all the rest, which in logarithms is nearly straight.
        mismatch = np.log(1 + (P / (R * self.T) - pressure) * free / amounts.sum())
        return IonicPhase(rho.sum(), mu + np.log(rho.sum() * R * self.T), mismatch)

    def _potentials(self, rho: np.ndarray, wanted: Sequence[int]) -> tuple[Any, np.ndarray]:
        screened = any(ion.value != 0 for ion in rho[: len(self.mixture.ions)])
        varied, mu, wanted = rho.copy(), np.full(len(rho), self.zero), list(wanted)
        varied[wanted] = independent(rho[wanted])
        psi: Any = sum(self.definition.terms(self.T, varied, self.p, screened).values())
        mu[wanted] = gradient(psi, varied[wanted])
        return psi, mu


class ActivityPhases(Phases):
    """The liquid is an activity model's. Its slack and density are those of pure water, which it refers to."""

    definition: AqueousActivity

    def liquid(self, P: Traced, slack: Traced, amounts: np.ndarray, diluted: Sequence[int] = ()) -> IonicPhase:
        water = self._at(P, slack, self._alone(self.water))
        reference = -self._ln_gamma(self._alone(self.water))
        solutes = [self.mixture.species.index(name) for name in self.mixture.solutes]
        reference[solutes] += self.definition.ln_henry(self.T, P, self.p)
        reference[self.water] = water.ln_f[self.water]
        return replace(water, ln_f=self._ln_gamma(amounts) + reference)

    def _ln_gamma(self, amounts: np.ndarray) -> np.ndarray:
        screened, varied = not is_zero(amounts[: len(self.mixture.ions)]), independent(amounts)
        energy: Any = self.definition.excess_gibbs(self.T, varied, self.p, screened)
        return gradient(energy, varied)


def phases_of(function: PhaseFunction, T: Node) -> Phases:
    return (ActivityPhases if isinstance(function.definition, AqueousActivity) else Phases)(function, T)
