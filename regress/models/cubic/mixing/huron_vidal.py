"""The Huron-Vidal mixing rule, which gives a cubic equation the excess Gibbs energy of NRTL at infinite pressure."""

import itertools

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.models.activity import energies, nrtl
from regress.models.cubic.mixing.classical import Classical
from regress.models.interaction import KIJ
from regress.models.parameters import Pair, ParameterValues
from regress.models.printed_equations import PrintedEquations

PRINTED_INFINITE_PRESSURE = "a/b = Σ_i x_i a_i/b_i − g^E/Λ, with Λ = ln 2, or 0.62323 for Peng-Robinson"

# Energies at infinite pressure are large, so they go with less non-randomness than a liquid's 0.3.
NON_RANDOMNESS = Pair("alpha", default=0.1, bounds=(-1.0, 1.0), scale=0.05)


class HuronVidal(Classical):
    """The Huron-Vidal rule, ``mixing = "huron-vidal"``.

    Its binary parameters are NRTL's ``A[a,b]`` in K, ``B[a,b]`` and ``alpha[a,b]``. A pair whose A and B are all fixed
    at zero follows the classical rule, with its ``kij``.

    Notes
    -----
    b = Σ x_i b_i and a/(bRT) = Σ x_i a_i/(b_i RT) - gE/(Λ RT), where Λ is ln 2 for the Redlich-Kwong family. gE is that
    of NRTL, with the local compositions weighted by the covolumes: G_ji = b_j exp(-α_ji τ_ji).

    References
    ----------
    Huron and Vidal, Fluid Phase Equilib. 3 (1979) 255.
    """

    parameters = (*KIJ, energies.ENERGY, energies.CONSTANT, NON_RANDOMNESS)

    def mix(self, T: Traced, rho: Traced, root_a: Traced, b: Traced, p: ParameterValues) -> tuple[Traced, Traced]:
        """Return b and a/(bRT) of the mixture, each multiplied by the total density."""
        Lambda = self.family.attraction(1.0)
        pair_energies = 2 * self.attractions(T, root_a, b, p) / np.add.outer(b, b)
        pure_energies = pair_energies.diagonal()
        # These τ, with α = 0, give the classical rule exactly. They stay for pairs whose A and B are fixed at zero.
        tau = Lambda * (pure_energies - pair_energies)
        alpha = 0 * p.alpha
        nrtl_tau = p.A / T + p.B
        for i, j in itertools.permutations(range(len(b)), 2):
            if not is_zero([p.A[i, j], p.A[j, i], p.B[i, j], p.B[j, i]]):
                tau[i, j] = nrtl_tau[i, j]
                alpha[i, j] = p.alpha[i, j]
        excess_gibbs = nrtl.local_composition(rho, rho * b, tau, alpha)
        return rho @ b, rho @ pure_energies - excess_gibbs / Lambda

    def printed_equations(self) -> list[PrintedEquations]:
        """Return the rule as a report prints it."""
        lines = (
            PRINTED_INFINITE_PRESSURE,
            f"b = Σ_i x_i b_i,  {nrtl.PRINTED_LOCAL_COMPOSITION}",
            "G_ji = b_j exp(−α_ji τ_ji),  τ_ij = A_ij/T + B_ij",
            "A pair without A and B follows the classical rule, with its k_ij.",
        )
        return [PrintedEquations("Huron-Vidal mixing", lines)]
