"""An activity model written as a Helmholtz energy, so that every solver serves it.

The vapour is ideal. The liquid is a stiff phase of vanishing volume, so it has no Poynting term: its fugacities are
x_i γ_i P_i^sat to within P / (DENSITY R T), which is 4e-10 at 1 bar.
"""

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Traced
from regress.models.constants import R

DENSITY = 1e11  # mol/m³
STIFFNESS = 10.0


def helmholtz(T: Traced, rho: Traced, excess_gibbs: Traced, ln_vapor_pressure: Traced) -> Traced:
    """`excess_gibbs` is per volume, like the result."""
    total = rho.sum()
    compression = total / DENSITY
    # The logarithm cancels the pressure of the ideal gas, which leaves the liquid at DENSITY when P is zero.
    liquid = (
        excess_gibbs
        + rho @ (ln_vapor_pressure - np.log(total * R * T))
        + total * (1 + STIFFNESS * (compression - 1) ** 2)
    )
    # The gas must stiffen a little, or a search for the liquid would have no slope to follow.
    return if_less(compression, 0.1, 1e-3 * total * compression, liquid)
