"""Huron and Vidal, Fluid Phase Equilib. 3 (1979) 255: NRTL at infinite pressure, with G_ji = b_j exp(-α_ji τ_ji).

b = Σ x_i b_i        a/(bRT) = Σ x_i a_i/(b_i RT) - gE/(Λ RT)        Λ = ln 2 for Redlich-Kwong
"""

import itertools
from typing import Any

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.models.activity import nrtl
from regress.models.cubic.mixing.classical import Classical
from regress.models.interaction import KIJ
from regress.models.parameters import Pair


class HuronVidal(Classical):
    # Energies at infinite pressure are large, so they go with less non-randomness than a liquid's 0.3.
    parameters = (*KIJ, *nrtl.ENERGIES, Pair("alpha", default=0.1, bounds=(-1.0, 1.0), scale=0.05))

    def mix(self, T: Traced, rho: Traced, root_a: Traced, b: Traced, p: Any) -> tuple[Traced, Traced]:
        limit = self.family.attraction(1.0)
        energy = 2 * self.attractions(T, root_a, b, p) / np.add.outer(b, b)
        # These τ, with α = 0, give the classical rule exactly. They stay for pairs whose A and B are fixed at zero.
        tau, alpha = limit * (energy.diagonal() - energy), 0 * p.alpha
        given = nrtl.reduced_energies(T, p)
        for i, j in itertools.permutations(range(len(b)), 2):
            if not is_zero([p.A[i, j], p.A[j, i], p.B[i, j], p.B[j, i]]):
                tau[i, j], alpha[i, j] = given[i, j], p.alpha[i, j]
        return rho @ b, rho @ energy.diagonal() - nrtl.local_composition(rho, rho * b, tau, alpha) / limit
