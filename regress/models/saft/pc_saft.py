"""Perturbed-chain SAFT: Gross and Sadowski, Ind. Eng. Chem. Res. 40 (2001) 1244, and 41 (2002) 5510 for association.

Δ_ij = g_ij (σ_i σ_j)^(3/2) sqrt(κ_i κ_j) (exp((ε_i + ε_j)/2kT) - 1), with the association energies ε.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.engine.graph import Traced
from regress.models.association import association, bond_strength, bonding_sites, scheme_choice
from regress.models.definition import Helmholtz
from regress.models.interaction import KIJ, kij
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, Pure, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.models.saft import printed
from regress.models.saft.asymmetry import LIJ, antisymmetric, asymmetry
from regress.models.saft.dispersion import dispersion
from regress.models.saft.hard_chain import PER_CUBIC_ANGSTROM, HardChains, hard_diameter
from regress.models.saft.multipoles import Multipoles

ASSOCIATION = (
    Pure("kappa_ab", default=0.0, bounds=POSITIVE, scale=0.003),
    Pure("epsilon_k_ab", unit="K", default=0.0, bounds=POSITIVE, scale=100.0),
)
_PURE = (
    Pure("m", bounds=POSITIVE),
    Pure("sigma", unit="Å", bounds=POSITIVE),
    Pure("epsilon_k", unit="K", bounds=POSITIVE),
    *ASSOCIATION,
)
GROSS_SADOWSKI = ("pc-saft-gross2001.toml", "pc-saft-gross2002.toml")


class PcSaft(Helmholtz):
    default_sets: Sequence[str] = (*GROSS_SADOWSKI, "pc-saft-tang2011.toml")
    parameters: Sequence[Scalar] = (*_PURE, *KIJ, LIJ)
    component_choices = (scheme_choice("kappa_ab"),)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        parts = [printed.PC_SAFT]
        if model.uses("kappa_ab"):
            parts.append(printed.SAFT_BONDS)
        if model.uses("lij"):
            parts.append(printed.ASYMMETRY)
        if model.uses("mu", "Q"):
            parts.append(printed.POLAR)
        return parts

    def kij(self, T: Traced, p: Any) -> Traced:
        return kij(T, p)

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        chains = HardChains(rho * PER_CUBIC_ANGSTROM, p.m, hard_diameter(p.sigma, p.epsilon_k / T))
        energy = np.sqrt(np.outer(p.epsilon_k, p.epsilon_k)) / T
        sigma = np.add.outer(p.sigma, p.sigma) / 2
        return (chains.helmholtz() + self.attraction(T, chains, energy, sigma, p)) / PER_CUBIC_ANGSTROM

    def attraction(self, T: Traced, chains: HardChains, energy: Traced, sigma: Traced, p: Any) -> Traced:
        """Dispersion and association, from the matrices sqrt(ε_i ε_j)/kT and σ_ij."""
        skew = asymmetry(chains, energy * antisymmetric(p.lij, self.components), sigma)
        total = dispersion(chains, energy * (1 - self.kij(T, p)), sigma, skew)
        if sites := bonding_sites(self, p.kappa_ab):
            i = list(sites)
            strength = bond_strength(p.sigma[i] ** 3 * p.kappa_ab[i], p.epsilon_k_ab[i] / T)
            total = total + association(chains.density[i], list(sites.values()), chains.contact_values(i) * strength)
        return total


class PolarPcSaft(PcSaft):
    default_sets = ("pcp-saft-gross2005.toml", "pcp-saft-gross2006.toml", *GROSS_SADOWSKI, "pcp-saft-tang2011.toml")
    parameters = (
        *_PURE,
        Pure("mu", unit="D", default=0.0, bounds=POSITIVE, scale=0.2),
        Pure("Q", unit="D Å", default=0.0, bounds=POSITIVE, scale=0.3),
        *KIJ,
        LIJ,
    )

    def attraction(self, T: Traced, chains: HardChains, energy: Traced, sigma: Traced, p: Any) -> Traced:
        polar = Multipoles(chains, energy, sigma).helmholtz(T, p.mu, p.Q)
        return super().attraction(T, chains, energy, sigma, p) + polar
