"""The ionic terms of Fürst and Renon, AIChE J. 39 (1993) 335, as Solbraa, thesis, NTNU (2002) has them.

Each is A / (V R T) in mol/m³. Diameters `sigma` are in m.
"""

import numpy as np

from regress.engine.graph import Traced
from regress.engine.implicit import implicit
from regress.models.constants import K_B, N_A

ELEMENTARY_CHARGE = 1.602176634e-19  # C
VACUUM_PERMITTIVITY = 8.8541878128e-12  # F/m
COULOMB = ELEMENTARY_CHARGE**2 / (VACUUM_PERMITTIVITY * K_B)  # m K
SPHERE = N_A * np.pi / 6
TRACE = 1e-60  # mol/m³ of ions, without which the screening length would have no derivative


def short_range(rho: Traced, W: Traced, packing: Traced) -> Traced:
    return -(rho @ W @ rho) / (1 - packing)


def permittivity(solvent: Traced, ion_packing: Traced) -> Traced:
    """Ions are holes in the solvent."""
    return 1 + (solvent - 1) * (1 - ion_packing) / (1 + ion_packing / 2)


def screening(strengths: Traced, sigma: Traced, length: Traced) -> Traced:
    """Γ, from 4 Γ² = L N_A Σ rho_i z_i² / (1 + Γ σ_i)². `strengths` are rho z², and `length` is L = e²/(ε₀ D k T)."""
    weights = (strengths + TRACE) * (length * N_A / 4)
    debye = np.sqrt(weights.sum())
    guess = 2 * debye / (1 + np.sqrt(1 + 4 * (weights @ sigma) / debye))  # exact for ions of one size
    return implicit(lambda g, c: g - np.sqrt(c[0] @ (1 + g[0] * c[1]) ** -2), [guess], np.array([weights, sigma]), 4)[0]


def long_range(T: Traced, strengths: Traced, sigma: Traced, D: Traced) -> Traced:
    """The mean spherical approximation."""
    length = COULOMB / (D * T)
    gamma = screening(strengths, sigma, length)
    return gamma**3 / (3 * np.pi * N_A) - length * gamma / (4 * np.pi) * (
        strengths @ (1 / (1 + sigma * np.array([gamma])))
    )


def born(T: Traced, strengths: Traced, sigma: Traced, solvent_permittivity: Traced) -> Traced:
    return COULOMB / (4 * np.pi * T) * (1 / solvent_permittivity - 1) * (strengths @ (1 / sigma))
