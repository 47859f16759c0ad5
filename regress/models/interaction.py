"""The binary interaction parameter k_ij(T), which all the equations of state share.

It corrects the geometric mean of two components' attractive energies by the factor 1 - k_ij, and is a quadratic in T:

    k_ij = kij + kij_T t + kij_T2 t²        t = T - 298.15 K

Written about 298.15 K and not about 0 K, the three coefficients are less strongly correlated in a fit.
"""

from regress.engine.graph import Traced
from regress.models.parameters import Pair, ParameterValues

REFERENCE_TEMPERATURE = 298.15  # K

KIJ = (
    Pair("kij", default=0.0, bounds=(-1.0, 1.0), scale=0.05),
    Pair("kij_T", unit="1/K", default=0.0, scale=5e-4),
    Pair("kij_T2", unit="1/K2", default=0.0, scale=5e-6),
)
PRINTED_KIJ = "k_ij = kij + kij_ T t + kij_ T2 t², with t = T − 298.15 K"


def kij(T: Traced, p: ParameterValues) -> Traced:
    """Return the symmetric matrix k_ij at the temperature T, in K."""
    t = T - REFERENCE_TEMPERATURE
    return p.kij + t * (p.kij_T + t * p.kij_T2)
