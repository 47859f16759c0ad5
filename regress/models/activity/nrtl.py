"""The non-random two-liquid model (NRTL), with the part of it that the Huron-Vidal rule shares."""

import numpy as np

from regress.engine.graph import Traced
from regress.models.activity import energies
from regress.models.activity.molecular_liquid import MolecularLiquid
from regress.models.parameters import Pair, ParameterValues
from regress.models.printed_equations import PrintedEquations

PRINTED_LOCAL_COMPOSITION = "g^E/RT = Σ_i x_i (Σ_j x_j G_ji τ_ji) / (Σ_j x_j G_ji)"


class Nrtl(MolecularLiquid):
    """The non-random two-liquid model, type ``nrtl``.

    Its binary parameters are those of `regress.models.activity.energies`, which are zero by default, and the
    symmetric non-randomness ``alpha[a,b]``, which is 0.3 by default.

    Notes
    -----
    gE/RT = Σ_i x_i (Σ_j x_j G_ji τ_ji) / (Σ_j x_j G_ji), with G_ji = exp(-α_ji τ_ji).

    References
    ----------
    Renon and Prausnitz, AIChE J. 14 (1968) 135.
    """

    gibbs_parameters = (*energies.PARAMETERS, Pair("alpha", default=0.3, bounds=(-1.0, 1.0), scale=0.05))
    printed_gibbs = PrintedEquations("NRTL", (PRINTED_LOCAL_COMPOSITION, "G_ji = exp(−α_ji τ_ji)", energies.PRINTED))

    def excess_gibbs(self, T: Traced, x: Traced, p: ParameterValues) -> Traced:
        """Return GE / (R T) of the amounts `x`, in their unit."""
        return local_composition(x, x, energies.reduced_energies(T, p), p.alpha)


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
