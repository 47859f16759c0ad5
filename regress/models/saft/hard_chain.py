"""The reference fluid of the SAFT equations: a mixture of chains of hard spheres.

With the moments ζ_n = (π/6) Σ_i ρ_i m_i d_i^n of the segment diameters d_i:

    A / (V k T) = (6/π) [3 ζ1 ζ2/(1 - ζ3) + ζ2³/(ζ3 (1 - ζ3)²) + (ζ2³/ζ3² - ζ0) ln(1 - ζ3)] - Σ_i ρ_i (m_i - 1) ln g_ii
    g_ij = 1/(1 - ζ3) + 3 h ζ2/(1 - ζ3)² + 2 h² ζ2²/(1 - ζ3)³        h = d_i d_j/(d_i + d_j)

References
----------
Gross and Sadowski, Ind. Eng. Chem. Res. 40 (2001) 1244, appendix A.
"""

from collections.abc import Sequence

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import N_A

PER_CUBIC_ANGSTROM = N_A * 1e-30  # molecules/Å³ in 1 mol/m³


def hard_diameter(sigma: Traced, energy: Traced) -> Traced:
    """Return the effective hard-sphere diameter d of segments of diameter σ, whose well is `energy` times kT deep."""
    return sigma * (1 - 0.12 * np.exp(-3 * energy))


class HardChains:
    """A mixture of hard-sphere chains at given densities.

    Parameters
    ----------
    density
        The density of each component in molecules/Å³.
    m
        The number of segments in a molecule of each component.
    diameter
        The hard-sphere diameter of each component's segments, in Å.

    Attributes
    ----------
    zeta
        The moments ζ_0 to ζ_3.
    packing
        The packing fraction η, which is ζ_3.
    """

    def __init__(self, density: Traced, m: Traced, diameter: Traced) -> None:
        self.density = density
        self.m = m
        self.diameter = diameter
        self.zeta = [density @ (np.pi / 6 * m * diameter**n) for n in range(4)]
        self.packing = self.zeta[3]

    def helmholtz(self) -> Traced:
        """Return the residual Helmholtz energy of the chains, A / (V k T), in 1/Å³."""
        z0, z1, z2, z3 = self.zeta
        void = 1 - z3
        spheres = 3 * z1 * z2 / void + z2**3 / z3 / void**2 + (z2**3 / z3**2 - z0) * np.log(void)
        bonds = self.density @ ((self.m - 1) * np.log(self._contact_value(self.diameter / 2)))
        return 6 / np.pi * spheres - bonds

    def contact_values(self, among: Sequence[int]) -> Traced:
        """Return the matrix g_ij of the radial distribution function at contact, for these component indices."""
        d = self.diameter[among]
        return self._contact_value(np.outer(d, d) / np.add.outer(d, d))

    def _contact_value(self, h: Traced) -> Traced:
        """Return g_ij for h = d_i d_j / (d_i + d_j)."""
        void = 1 - self.packing
        t = h * (self.zeta[2] / void)
        return (1 + t * (3 + 2 * t)) / void
