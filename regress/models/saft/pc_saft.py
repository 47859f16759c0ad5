"""Perturbed-chain SAFT: Gross and Sadowski, Ind. Eng. Chem. Res. 40 (2001) 1244."""

from typing import Any

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import N_A
from regress.models.definition import Helmholtz
from regress.models.interaction import KIJ, kij
from regress.models.parameters import POSITIVE, Pure
from regress.models.saft.dispersion import dispersion
from regress.models.saft.hard_chain import HardChains

PER_CUBIC_ANGSTROM = N_A * 1e-30  # molecules/Å³ in 1 mol/m³


class PcSaft(Helmholtz):
    parameters = (
        Pure("m", bounds=POSITIVE),
        Pure("sigma", unit="Å", bounds=POSITIVE),
        Pure("epsilon_k", unit="K", bounds=POSITIVE),
        *KIJ,
    )

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        diameter = p.sigma * (1 - 0.12 * np.exp(-3 * p.epsilon_k / T))
        chains = HardChains(rho * PER_CUBIC_ANGSTROM, p.m, diameter)
        energy = np.sqrt(np.outer(p.epsilon_k, p.epsilon_k)) * (1 - kij(T, p)) / T
        sigma = np.add.outer(p.sigma, p.sigma) / 2
        return (chains.helmholtz() + dispersion(chains, energy, sigma)) / PER_CUBIC_ANGSTROM
