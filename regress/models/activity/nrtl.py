"""The non-random two-liquid model (NRTL), with the parts of it that UNIQUAC and the Huron-Vidal rule share."""

import numpy as np

from regress.engine.graph import Traced
from regress.models.activity.molecular_liquid import MolecularLiquid
from regress.models.parameters import DirectedPair, Pair, ParameterValues
from regress.models.printed_equations import PrintedEquations

ENERGIES = (DirectedPair("A", unit="K", default=0.0, scale=300.0), DirectedPair("B", default=0.0, scale=1.0))
PRINTED_TAU = "τ_ij = A_ij/T + B_ij"
PRINTED_LOCAL_COMPOSITION = "g^E/RT = Σ_i x_i (Σ_j x_j G_ji τ_ji) / (Σ_j x_j G_ji)"


class Nrtl(MolecularLiquid):
    """The non-random two-liquid model, type ``nrtl``.

    Its binary parameters are ``A[a,b]`` in K and the dimensionless ``B[a,b]``, which are zero by default and differ
    from those of ``[b,a]``, and the symmetric non-randomness ``alpha[a,b]``, which is 0.3 by default.

    Notes
    -----
    gE/RT = Σ_i x_i (Σ_j x_j G_ji τ_ji) / (Σ_j x_j G_ji), with G_ji = exp(-α_ji τ_ji) and τ_ji = A_ji/T + B_ji.

    References
    ----------
    Renon and Prausnitz, AIChE J. 14 (1968) 135.
    """

    gibbs_parameters = (*ENERGIES, Pair("alpha", default=0.3, bounds=(-1.0, 1.0), scale=0.05))
    printed_gibbs = PrintedEquations("NRTL", (PRINTED_LOCAL_COMPOSITION, f"G_ji = exp(−α_ji τ_ji),  {PRINTED_TAU}"))

    def excess_gibbs(self, T: Traced, x: Traced, p: ParameterValues) -> Traced:
        """Return GE / (R T) of the amounts `x`, in their unit."""
        return local_composition(x, x, reduced_energies(T, p), p.alpha)


def reduced_energies(T: Traced, p: ParameterValues) -> Traced:
    """Return the matrix τ_ij = A_ij/T + B_ij at T in K."""
    return p.A / T + p.B


def local_composition(x: Traced, neighbours: Traced, tau: Traced, alpha: Traced) -> Traced:
    """Return NRTL's GE / (R T), in the unit of `x`.

    Parameters
    ----------
    x
        The amount of each component.
    neighbours
        What stands for x_j in the inner sums: the amounts again, or the amounts with a weight for each component.
    tau, alpha
        The matrices τ_ij and α_ij.
    """
    G = np.exp(-alpha * tau)
    return x @ (neighbours @ (G * tau) / (neighbours @ G))
