"""Wilson's local-composition model, for liquids that mix in all proportions."""

import numpy as np

from regress.engine.graph import Traced
from regress.models.activity import energies
from regress.models.activity.molecular_liquid import MolecularLiquid
from regress.models.parameters import ParameterValues
from regress.models.printed_equations import PrintedEquations


class Wilson(MolecularLiquid):
    """Wilson's model, type ``wilson``.

    Its binary parameters are those of `regress.models.activity.energies`, which are zero by default. No values of them
    make it split into two liquids.

    Notes
    -----
    gE/RT = -Σ_i x_i ln Σ_j x_j Λ_ij, with ln Λ_ij = -τ_ij.

    Wilson wrote Λ_ij = (v_j/v_i) exp(-Δλ_ij/RT), with the molar volumes v of the liquids. That is the case
    A_ij = Δλ_ij/R and B_ij = ln(v_i/v_j).

    References
    ----------
    Wilson, J. Am. Chem. Soc. 86 (1964) 127.
    """

    gibbs_parameters = energies.PARAMETERS
    printed_gibbs = PrintedEquations(
        "Wilson", ("g^E/RT = −Σ_i x_i ln Σ_j x_j Λ_ij,  ln Λ_ij = −τ_ij", energies.PRINTED)
    )

    def excess_gibbs(self, T: Traced, x: Traced, p: ParameterValues) -> Traced:
        """Return GE / (R T) of the amounts `x`, in their unit."""
        Lambda = np.exp(-energies.reduced_energies(T, p))
        return -(x @ np.log(Lambda @ x / x.sum()))
