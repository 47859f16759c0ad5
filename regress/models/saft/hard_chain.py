"""Chains of hard spheres: Gross and Sadowski, Ind. Eng. Chem. Res. 40 (2001) 1244, appendix A."""

from collections.abc import Sequence

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import N_A

PER_CUBIC_ANGSTROM = N_A * 1e-30  # molecules/Å³ in 1 mol/m³


def hard_diameter(sigma: Traced, energy: Traced) -> Traced:
    """Of a segment whose well is `energy` times kT deep."""
    return sigma * (1 - 0.12 * np.exp(-3 * energy))


class HardChains:
    """`density` is in molecules/Å³ and `diameter` in Å, for each component; `m` counts their segments."""

    def __init__(self, density: Traced, m: Traced, diameter: Traced) -> None:
        self.density, self.m, self.diameter = density, m, diameter
        self.zeta = [density @ (np.pi / 6 * m * diameter**n) for n in range(4)]
        self.packing = self.zeta[3]

    def contact_value(self, h: Traced) -> Traced:
        """The radial distribution function g_ij at contact, for h = d_i d_j / (d_i + d_j)."""
        void = 1 - self.packing
        t = h * (self.zeta[2] / void)
        return (1 + t * (3 + 2 * t)) / void

    def contact_values(self, among: Sequence[int]) -> Traced:
        """The matrix g_ij of these components."""
        d = self.diameter[among]
        return self.contact_value(np.outer(d, d) / np.add.outer(d, d))

    def helmholtz(self) -> Traced:
        """A / (V k T) in 1/Å³."""
        z0, z1, z2, z3 = self.zeta
        void = 1 - z3
        spheres = 3 * z1 * z2 / void + z2**3 / z3 / void**2 + (z2**3 / z3**2 - z0) * np.log(void)
        bonds = self.density @ ((self.m - 1) * np.log(self.contact_value(self.diameter / 2)))
        return 6 / np.pi * spheres - bonds
