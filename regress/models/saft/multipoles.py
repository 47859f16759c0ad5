"""The polar terms of PCP-SAFT. Each is a perturbation series closed as A₂/(1 - A₃/A₂).

Quadrupoles: Gross, AIChE J. 51 (2005) 2556. Dipoles: Gross and Vrabec, AIChE J. 52 (2006) 1194.
Their cross term: Vrabec and Gross, J. Phys. Chem. B 112 (2008) 51.
"""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from regress.engine.functions import is_zero, minimum
from regress.engine.graph import Traced
from regress.models.constants import K_B
from regress.models.saft.dispersion import chain_series
from regress.models.saft.hard_chain import HardChains
from regress.models.saft.multipole_constants import CROSS, CROSS_ALPHA, DIPOLE, QUADRUPOLE, Integrals

KELVIN_PER_DEBYE_SQUARED = 1e-19 / K_B  # 1 D² is 1e-19 J Å³
# Molecules/Å³ added to each polar component, because A₃/A₂ is 0/0 in their absence.
TRACE = 1e-20

Strengths = Mapping[int, Traced]  # by the index of a polar component


class Multipoles:
    """`energy` is the matrix sqrt(ε_i ε_j)/kT, without k_ij, and `sigma` the matrix σ_ij."""

    def __init__(self, chains: HardChains, energy: Traced, sigma: Traced) -> None:
        self.chains, self.energy, self.sigma = chains, energy, sigma
        self.m = minimum(chains.m, 2.0)  # a pole spreads over two segments at most

    def helmholtz(self, T: Traced, dipole: Traced, quadrupole: Traced) -> Traced:
        """A / (V k T) in 1/Å³, for moments in D and in D Å."""
        D, Q = self._strengths(T, dipole), self._strengths(T, quadrupole)
        total = 0
        if D:
            second = -np.pi * self._pairs(DIPOLE, 3, D, D)
            total = total + _closed(second, -4 / 3 * np.pi**2 * self._triplets(DIPOLE, 1, D, D, D))
        if Q:
            second = -9 / 16 * np.pi * self._pairs(QUADRUPOLE, 7, Q, Q)
            total = total + _closed(second, 9 / 16 * np.pi**2 * self._triplets(QUADRUPOLE, 3, Q, Q, Q))
        if D and Q:
            d = {i: strength * self.sigma[i, i] for i, strength in D.items()}
            q = {i: strength / self.sigma[i, i] for i, strength in Q.items()}
            third = self._triplets(CROSS, 2, d, q, d) + CROSS_ALPHA * self._triplets(CROSS, 2, d, q, q)
            total = total + _closed(-9 / 4 * np.pi * self._pairs(CROSS, 5, D, Q), np.pi**2 * third)
        return total

    def _strengths(self, T: Traced, moments: Traced) -> Strengths:
        """Density times the square of the moment, per segment and over kT."""
        return {
            i: (self.chains.density[i] + TRACE) * (KELVIN_PER_DEBYE_SQUARED * moment**2 / (self.chains.m[i] * T))
            for i, moment in enumerate(moments)
            if not is_zero(moment)
        }

    def _pairs(self, constants: Integrals, power: int, first: Strengths, second: Strengths) -> Traced:
        total = 0
        for i, j in itertools.product(first, second):
            m, eta = np.sqrt(self.m[i] * self.m[j]), self.chains.packing
            integral = chain_series(constants.a, m, eta) + self.energy[i, j] * chain_series(constants.b, m, eta)
            total = total + first[i] * second[j] * integral / self.sigma[i, j] ** power
        return total

    def _triplets(self, constants: Integrals, power: int, *strengths: Strengths) -> Traced:
        total = 0
        for members in itertools.product(*strengths):
            i, j, k = sorted(members)  # so that the orders of one triplet share their integral
            integral = chain_series(constants.c, (self.m[i] * self.m[j] * self.m[k]) ** (1 / 3), self.chains.packing)
            sides = self.sigma[i, j] * self.sigma[i, k] * self.sigma[j, k]
            weight = math.prod(strength[n] for strength, n in zip(strengths, members, strict=True))
            total = total + weight * (integral / sides**power)
        return total


def _closed(second: Traced, third: Traced) -> Traced:
    return second / (1 - third / second)
