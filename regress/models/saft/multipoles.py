"""The polar terms of PCP-SAFT: dipole-dipole, quadrupole-quadrupole and dipole-quadrupole.

Each is a perturbation series, whose second-order term A₂ is a sum over pairs of polar components and whose third-order
term A₃ is a sum over triplets. The series is closed by the Padé approximant A = A₂/(1 - A₃/A₂).

References
----------
Gross, AIChE J. 51 (2005) 2556, for quadrupoles.
Gross and Vrabec, AIChE J. 52 (2006) 1194, for dipoles.
Vrabec and Gross, J. Phys. Chem. B 112 (2008) 51, for their cross term.
"""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from regress.engine.functions import is_zero, minimum
from regress.engine.graph import Traced
from regress.models.constants import K_B
from regress.models.printed_equations import PrintedEquations
from regress.models.saft.dispersion import chain_series
from regress.models.saft.hard_chain import HardChains
from regress.models.saft.multipole_constants import CROSS, CROSS_ALPHA, DIPOLE, QUADRUPOLE, Integrals

KELVIN_PER_DEBYE_SQUARED = 1e-19 / K_B  # 1 D² is 1e-19 J Å³.
MOST_SEGMENTS = 2.0  # In the papers, a pole spreads over two segments at most.
TRACE = 1e-20  # molecules/Å³ added to each polar component, because A₃/A₂ is 0/0 in their absence

PRINTED_POLAR_TERMS = PrintedEquations(
    "Polar terms (Gross and Vrabec)", ("a^{res} gains a_2/(1 − a_3/a_2) for dipoles, quadrupoles and both",)
)

Strengths = Mapping[int, Traced]
"""ρ_i μ_i²/(m_i kT), or the same with the quadrupole moment, by the index of each component that has such a moment."""


class Multipoles:
    """The polar interactions in a mixture of chains.

    Parameters
    ----------
    chains
        The reference fluid.
    energy
        The matrix sqrt(ε_i ε_j)/kT, without k_ij.
    sigma
        The matrix σ_ij in Å.
    """

    def __init__(self, chains: HardChains, energy: Traced, sigma: Traced) -> None:
        self.chains = chains
        self.energy = energy
        self.sigma = sigma
        self.m = minimum(chains.m, MOST_SEGMENTS)

    def helmholtz(self, T: Traced, dipole: Traced, quadrupole: Traced) -> Traced:
        """Return the sum of the polar terms of A / (V k T), in 1/Å³.

        Parameters
        ----------
        T
            The temperature in K.
        dipole, quadrupole
            The moments of each component, in D and in D Å.
        """
        dipoles = self._strengths(T, dipole)
        quadrupoles = self._strengths(T, quadrupole)
        total = 0
        if dipoles:
            total = total + self._dipole_term(dipoles)
        if quadrupoles:
            total = total + self._quadrupole_term(quadrupoles)
        if dipoles and quadrupoles:
            total = total + self._cross_term(dipoles, quadrupoles)
        return total

    def _dipole_term(self, dipoles: Strengths) -> Traced:
        """Return the dipole-dipole term."""
        second = -np.pi * self._pair_sum(DIPOLE, dipoles, dipoles, power=3)
        third = -4 / 3 * np.pi**2 * self._triplet_sum(DIPOLE, dipoles, dipoles, dipoles, power=1)
        return _pade(second, third)

    def _quadrupole_term(self, quadrupoles: Strengths) -> Traced:
        """Return the quadrupole-quadrupole term."""
        second = -9 / 16 * np.pi * self._pair_sum(QUADRUPOLE, quadrupoles, quadrupoles, power=7)
        third = 9 / 16 * np.pi**2 * self._triplet_sum(QUADRUPOLE, quadrupoles, quadrupoles, quadrupoles, power=3)
        return _pade(second, third)

    def _cross_term(self, dipoles: Strengths, quadrupoles: Strengths) -> Traced:
        """Return the dipole-quadrupole term."""
        second = -9 / 4 * np.pi * self._pair_sum(CROSS, dipoles, quadrupoles, power=5)
        d = {i: strength * self.sigma[i, i] for i, strength in dipoles.items()}
        q = {i: strength / self.sigma[i, i] for i, strength in quadrupoles.items()}
        two_dipoles = self._triplet_sum(CROSS, d, q, d, power=2)
        two_quadrupoles = self._triplet_sum(CROSS, d, q, q, power=2)
        return _pade(second, np.pi**2 * (two_dipoles + CROSS_ALPHA * two_quadrupoles))

    def _strengths(self, T: Traced, moments: Traced) -> Strengths:
        """Return the strengths of those components whose moment is not zero."""
        strengths = {}
        for i, moment in enumerate(moments):
            if not is_zero(moment):
                per_segment = KELVIN_PER_DEBYE_SQUARED * moment**2 / (self.chains.m[i] * T)
                strengths[i] = (self.chains.density[i] + TRACE) * per_segment
        return strengths

    def _pair_sum(self, constants: Integrals, first: Strengths, second: Strengths, *, power: int) -> Traced:
        """Return Σ_ij s_i s_j J₂,ij / σ_ij^power, for strengths s and the pair integral J₂."""
        eta = self.chains.packing
        total = 0
        for i, j in itertools.product(first, second):
            m = np.sqrt(self.m[i] * self.m[j])
            integral = chain_series(constants.a, m, eta) + self.energy[i, j] * chain_series(constants.b, m, eta)
            total = total + first[i] * second[j] * integral / self.sigma[i, j] ** power
        return total

    def _triplet_sum(self, constants: Integrals, *strengths: Strengths, power: int) -> Traced:
        """Return Σ_ijk s_i s_j s_k J₃,ijk / (σ_ij σ_ik σ_jk)^power, for strengths s and the triplet integral J₃."""
        total = 0
        for members in itertools.product(*strengths):
            i, j, k = sorted(members)  # so that all the orders of one triplet share their integral
            m = (self.m[i] * self.m[j] * self.m[k]) ** (1 / 3)
            integral = chain_series(constants.c, m, self.chains.packing)
            sides = self.sigma[i, j] * self.sigma[i, k] * self.sigma[j, k]
            weight = math.prod(strength[member] for strength, member in zip(strengths, members, strict=True))
            total = total + weight * (integral / sides**power)
        return total


def _pade(second: Traced, third: Traced) -> Traced:
    """Return the Padé approximant of a series, from its terms of second and third order."""
    return second / (1 - third / second)
