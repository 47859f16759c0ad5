"""The classical rule with k_ij(T) from group contributions: Jaubert and Mutelet, Fluid Phase Equilib. 224 (2004) 285.

    E_ij = -1/2 Σ_k Σ_l (f_ik - f_jk)(f_il - f_jl) A_kl (298.15 K / T)^(B_kl/A_kl - 1)
    k_ij = [E_ij - (δ_i - δ_j)²] / (2 δ_i δ_j)        δ_i = sqrt(a_i)/b_i

f_ik is the share of group k among the groups of molecule i.
"""

import itertools
from typing import Any

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.models.cubic.families import PENG_ROBINSON, Family
from regress.models.cubic.mixing.classical import Classical
from regress.models.cubic.mixing.groups import GroupPair, group_fractions
from regress.models.interaction import REFERENCE_TEMPERATURE

PA_PER_MPA = 1e6


class Ppr78(Classical):
    parameters = (GroupPair("A", unit="MPa", scale=10.0), GroupPair("B", unit="MPa", scale=20.0))

    def kij(self, T: Traced, root_a: Traced, b: Traced, p: Any) -> Traced:
        fractions = group_fractions(self.components)
        E = np.zeros((len(b), len(b)))
        for k, m in itertools.combinations(range(len(p.A)), 2):
            if not is_zero(p.A[k, m]):
                energy = p.A[k, m] * (REFERENCE_TEMPERATURE / T) ** (p.B[k, m] / p.A[k, m] - 1)
                first, second = (np.subtract.outer(fractions[:, n], fractions[:, n]) for n in (k, m))
                E = E - first * second * energy
        # A and B are on Peng-Robinson's scale. Another family gets the same gE at infinite pressure, as in Jaubert
        # and Privat, Fluid Phase Equilib. 295 (2010) 26.
        E = E * (PA_PER_MPA * _gibbs_per_energy(PENG_ROBINSON) / _gibbs_per_energy(self.family))
        delta = root_a / b
        return (E - np.subtract.outer(delta, delta) ** 2) / (2 * np.outer(delta, delta)) * (1 - np.eye(len(b)))


def _gibbs_per_energy(family: Family) -> float:
    return float(family.omega_b * family.attraction(1.0))
