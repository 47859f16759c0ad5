"""The reduced energies τ_ij(T) of the local-composition models: NRTL, UNIQUAC and Wilson.

    τ_ij = A_ij/T + B_ij + B_lnT_ij ln T + B_T_ij T        with T in K

The first two terms give a heat of mixing that hardly changes with temperature. The last two let it change, and so are
needed only where heats of mixing or a wide range of temperatures are fitted.
"""

import numpy as np

from regress.engine.graph import Traced
from regress.models.parameters import DirectedPair, ParameterValues

ENERGY = DirectedPair("A", unit="K", default=0.0, scale=300.0)
CONSTANT = DirectedPair("B", default=0.0, scale=1.0)
# Each scale changes τ by about one at room temperature.
PARAMETERS = (
    ENERGY,
    CONSTANT,
    DirectedPair("B_lnT", default=0.0, scale=0.2),
    DirectedPair("B_T", unit="1/K", default=0.0, scale=0.003),
)
PRINTED = "τ_ij = A_ij/T + B_ij + B_ lnT_ij ln T + B_ T_ij T"


def reduced_energies(T: Traced, p: ParameterValues) -> Traced:
    """Return the matrix τ_ij at T in K."""
    return p.A / T + p.B + p.B_lnT * np.log(T) + p.B_T * T
