"""An activity model written as a Helmholtz energy, so that the solvers for equations of state serve it too.

The construction is our own. The vapour is ideal. The liquid is a stiff phase of vanishing volume, so it has no Poynting
term: its fugacities are x_i γ_i P_i^sat to within P / (LIQUID_DENSITY R T), which is 4e-10 at 1 bar. With the total
density ρ and c = ρ / LIQUID_DENSITY, the liquid has

    A_res / (V R T) = GE / (V R T) + Σ_i ρ_i ln(P_i^sat / (ρ R T)) + ρ [1 + STIFFNESS (c - 1)²]
"""

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Traced
from regress.models.constants import R

# These have no physical meaning, and were chosen by trial.
LIQUID_DENSITY = 1e11  # mol/m³
STIFFNESS = 10.0
DENSEST_GAS = 0.1  # as a share of the liquid's density
GAS_STIFFNESS = 1e-3


def helmholtz(T: Traced, rho: Traced, excess_gibbs: Traced, ln_vapor_pressure: Traced) -> Traced:
    """Return A_res / (V R T) in mol/m³: that of the liquid at high densities, and of a nearly ideal gas at low ones.

    Parameters
    ----------
    T
        The temperature in K.
    rho
        The density of each component in mol/m³.
    excess_gibbs
        GE / (V R T) of the liquid at these densities, in mol/m³.
    ln_vapor_pressure
        ln(P / Pa) of the vapour pressure of each component.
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
    gas = GAS_STIFFNESS * total * compression
    return if_less(compression, DENSEST_GAS, gas, liquid)
