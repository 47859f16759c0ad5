"""An activity model written as a Helmholtz energy, so that the solvers for equations of state serve it too.

The construction is our own. The liquid is a stiff phase of vanishing volume, so it has no Poynting
term. Under an ideal vapour, its fugacities are x_i γ_i P_i^sat to within P / (LIQUID_DENSITY R T), which is 4e-10 at
1 bar. With the total density ρ and c = ρ / LIQUID_DENSITY, the liquid has

    A_res / (V R T) = GE / (V R T) + Σ_i ρ_i ln(P_i^sat / (ρ R T)) + ρ [1 + STIFFNESS (c - 1)²]

A real vapour with the molar volume RT/P + B has A_res / (V R T) = -ρ ln(1 - B ρ). The true volumes v_i of the liquids
are then taken from both phases alike, as in Péneloux's volume translation. That changes no equilibrium, so the liquid
can stay without volume while the Poynting correction holds exactly.
"""

import numpy as np

from regress.engine.functions import if_less, maximum, minimum
from regress.engine.graph import Traced
from regress.models.constants import R

# These have no physical meaning, and were chosen by trial.
LIQUID_DENSITY = 1e11  # mol/m³
STIFFNESS = 10.0
DENSEST_GAS = 0.1  # as a share of the liquid's density
GAS_STIFFNESS = 1e-3

# The virial equation holds between these values of B ρ, which are Z = 0.5 and Z = 1.25. Beyond them, where it means
# nothing, B ρ levels off within the given margin, so that a search for the liquid can pass through the dense gas.
LOWEST_B_RHO = -1.0
HIGHEST_B_RHO = 0.2
MARGIN = 0.2


def helmholtz(
    T: Traced, rho: Traced, excess_gibbs: Traced, ln_vapor_pressure: Traced, real_gas: Traced = 0.0
) -> Traced:
    """Return A_res / (V R T) in mol/m³: that of the liquid at high densities, and of the gas at low ones.

    Parameters
    ----------
    T
        The temperature in K.
    rho
        The density of each component in mol/m³.
    excess_gibbs
        GE / (V R T) of the liquid at these densities, in mol/m³.
    ln_vapor_pressure
        ln(f / Pa) of each pure liquid. Under an ideal vapour, f is its vapour pressure.
    real_gas
        A_res / (V R T) of the gas at these densities, in mol/m³. It is zero for an ideal one.
    """
    total = rho.sum()
    compression = total / LIQUID_DENSITY
    # The logarithm cancels the pressure of the ideal gas, which leaves the liquid at its density when P is zero.
    liquid = (
        excess_gibbs
        + rho @ (ln_vapor_pressure - np.log(total * R * T))
        + total * (1 + STIFFNESS * (compression - 1) ** 2)
    )
    # The gas must stiffen a little, or a search for the liquid would have no slope to follow.
    gas = real_gas + GAS_STIFFNESS * total * compression
    return if_less(compression, DENSEST_GAS, gas, liquid)


def with_real_vapor(
    T: Traced, rho: Traced, excess_gibbs: Traced, ln_vapor_pressure: Traced, B: Traced, volumes: Traced
) -> Traced:
    """Return A_res / (V R T) in mol/m³ of a fluid with a virial vapour and the Poynting correction.

    `B` is the matrix of second virial coefficients and `volumes` are the molar volumes of the liquids, both in m³/mol.
    `ln_vapor_pressure` is ln(P / Pa) of each component, and the other arguments are those of `helmholtz`.
    """
    total = rho.sum()
    B_rho = rho @ B @ rho / total - rho @ volumes
    real_gas = -total * np.log(1 - _levelled_off(B_rho))
    ln_fugacity = ln_vapor_pressure + (B.diagonal() - volumes) * np.exp(ln_vapor_pressure) / (R * T)
    return helmholtz(T, rho, excess_gibbs, ln_fugacity, real_gas)


def _levelled_off(B_rho: Traced) -> Traced:
    """Return B ρ itself within its limits, and beyond them a bounded value with two continuous derivatives."""
    within = minimum(maximum(B_rho, LOWEST_B_RHO), HIGHEST_B_RHO)
    beyond = B_rho - within
    return within + beyond / np.sqrt(1 + (beyond / MARGIN) ** 2)
