"""The ionic terms of Fürst and Renon, AIChE J. 39 (1993) 335, as Solbraa, thesis, NTNU (2002) has them.

Each term is A / (V R T) in mol/m³. In all functions, T is in K, `strengths` are rho z² of each ion in mol/m³, `sigma`
are the ions' diameters in m, and permittivities are relative to that of the vacuum.
"""

import numpy as np

from regress.engine.graph import Traced
from regress.engine.implicit import implicit
from regress.models.constants import K_B, N_A

ANGSTROM = 1e-10  # m
ELEMENTARY_CHARGE = 1.602176634e-19  # C
VACUUM_PERMITTIVITY = 8.8541878128e-12  # F/m
COULOMB = ELEMENTARY_CHARGE**2 / (VACUUM_PERMITTIVITY * K_B)  # m K
SPHERE = N_A * np.pi / 6  # the volume of a mole of spheres, over the cube of their diameter
TRACE = 1e-60  # mol/m³ of ions, without which the screening length would have no derivative
SCREENING_STEPS = 4  # of Newton's method; chosen by trial


def short_range(rho: Traced, W: Traced, packing: Traced) -> Traced:
    """Return the short-range term, -Σ Σ rho_i rho_j W_ij / (1 - ε₃).

    `rho` are the densities of all species in mol/m³, `W` their energies in m³/mol, and `packing` is ε₃, the share of
    the volume that their hard spheres fill.
    """
    return -(rho @ W @ rho) / (1 - packing)


def permittivity(solvent: Traced, ion_packing: Traced) -> Traced:
    """Return the permittivity of a solution whose ions are holes in the solvent, and fill the share `ion_packing`."""
    return 1 + (solvent - 1) * (1 - ion_packing) / (1 + ion_packing / 2)


def screening(strengths: Traced, sigma: Traced, length: Traced) -> Traced:
    """Return the screening parameter Γ of the mean spherical approximation, in 1/m.

    It solves 4 Γ² = L N_A Σ rho_i z_i² / (1 + Γ σ_i)², where `length` is L = e²/(ε₀ D k T) in m.
    """

    def residual(unknowns: Traced, constants: Traced) -> Traced:
        (gamma,) = unknowns
        ion_weights, diameters = constants
        return unknowns - np.sqrt(ion_weights @ (1 + gamma * diameters) ** -2)

    weights = (strengths + TRACE) * (length * N_A / 4)
    of_point_charges = np.sqrt(weights.sum())
    # This is exact for ions of one size.
    guess = 2 * of_point_charges / (1 + np.sqrt(1 + 4 * (weights @ sigma) / of_point_charges))
    (gamma,) = implicit(residual, [guess], np.array([weights, sigma]), SCREENING_STEPS)
    return gamma


def long_range(T: Traced, strengths: Traced, sigma: Traced, D: Traced) -> Traced:
    """Return the long-range term in a solution of permittivity D, by the mean spherical approximation.

    It is Γ³/(3 π N_A) - (L Γ / 4 π) Σ rho_i z_i² / (1 + Γ σ_i), with L and Γ as in `screening`.
    """
    length = COULOMB / (D * T)
    gamma = screening(strengths, sigma, length)
    screened_strength = strengths @ (1 / (1 + sigma * np.array([gamma])))
    return gamma**3 / (3 * np.pi * N_A) - length * gamma / (4 * np.pi) * screened_strength


def born(T: Traced, strengths: Traced, sigma: Traced, solvent_permittivity: Traced) -> Traced:
    """Return Born's term, the work of moving the ions from a vacuum into the solvent."""
    return COULOMB / (4 * np.pi * T) * (1 / solvent_permittivity - 1) * (strengths @ (1 / sigma))
