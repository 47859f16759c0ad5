"""PPR78: the classical mixing rule, with k_ij(T) predicted from group contributions."""

import itertools

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.models.cubic.families import PENG_ROBINSON, Family
from regress.models.cubic.mixing.classical import PRINTED_ONE_FLUID, Classical
from regress.models.cubic.mixing.groups import GroupPair, group_fractions
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.parameters import ParameterValues
from regress.models.printed_equations import PrintedEquations

PA_PER_MPA = 1e6


class Ppr78(Classical):
    """The predictive Peng-Robinson rule of Jaubert and Mutelet, ``mixing = "ppr78"``.

    Its parameters are ``A[k,l]`` and ``B[k,l]`` in MPa, for each pair of groups. The published ones are its defaults.

    Notes
    -----
    With f_ik the share of group k among the groups of molecule i::

        E_ij = -1/2 Σ_k Σ_l (f_ik - f_jk)(f_il - f_jl) A_kl (298.15 K / T)^(B_kl/A_kl - 1)
        k_ij = [E_ij - (δ_i - δ_j)²] / (2 δ_i δ_j)        δ_i = sqrt(a_i)/b_i

    A and B are on the scale of the Peng-Robinson equation. For another family, E is scaled so that the excess Gibbs
    energy at infinite pressure stays the same.

    References
    ----------
    Jaubert and Mutelet, Fluid Phase Equilib. 224 (2004) 285.
    Jaubert and Privat, Fluid Phase Equilib. 295 (2010) 26, for other families.
    """

    parameters = (GroupPair("A", unit="MPa", scale=10.0), GroupPair("B", unit="MPa", scale=20.0))

    def kij(self, T: Traced, root_a: Traced, b: Traced, p: ParameterValues) -> Traced:
        """Return the matrix k_ij that the groups predict."""
        scaling = PA_PER_MPA * _gibbs_per_energy(PENG_ROBINSON) / _gibbs_per_energy(self.family)
        E = self._interaction_energies(T, p) * scaling
        delta = root_a / b
        off_diagonal = 1 - np.eye(len(b))
        return (E - np.subtract.outer(delta, delta) ** 2) / (2 * np.outer(delta, delta)) * off_diagonal

    def _interaction_energies(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the matrix E_ij in MPa. Each pair of groups is counted once, which cancels the factor 1/2."""
        fractions = group_fractions(self.components)
        component_count, group_count = fractions.shape
        E = np.zeros((component_count, component_count))
        for k, m in itertools.combinations(range(group_count), 2):
            if is_zero(p.A[k, m]):
                continue
            energy = p.A[k, m] * (REFERENCE_TEMPERATURE / T) ** (p.B[k, m] / p.A[k, m] - 1)
            difference_in_k = np.subtract.outer(fractions[:, k], fractions[:, k])
            difference_in_m = np.subtract.outer(fractions[:, m], fractions[:, m])
            E = E - difference_in_k * difference_in_m * energy
        return E

    def printed_equations(self) -> list[PrintedEquations]:
        """Return the rule as a report prints it."""
        lines = (
            PRINTED_ONE_FLUID,
            "k_ij = [E_ij − (δ_i − δ_j)²] / (2 δ_i δ_j),  δ_i = √a_i / b_i",
            "E_ij = −½ Σ_k Σ_l (f_ik − f_jk)(f_il − f_jl) A_kl (298.15 K/T)^{B/A − 1}",
            "With the Redlich-Kwong family, E is multiplied by 0.807.",
        )
        return [PrintedEquations("PPR78 mixing, from the share f of each group in a molecule", lines)]


def _gibbs_per_energy(family: Family) -> float:
    """Return Ω_b Λ, to which a family's excess Gibbs energy at infinite pressure is proportional for given E_ij."""
    return float(family.omega_b * family.attraction(1.0))
