"""SAFT: Huang and Radosz, Ind. Eng. Chem. Res. 29 (1990) 2284 and 30 (1991) 1994.

Mixtures follow Ayyalasomayajula, thesis, University of Texas at Austin (2003), chapter 3.

    a_disp/RT = m Σ_pq D_pq (u/kT)^p (η/τ)^q        u = Σ W_ij sqrt(u_i u_j)(1 - k_ij) / Σ W_ij
    W_ij = x_i x_j m_i m_j (d_i + d_j)³             u_i = u0_i (1 + e_i/kT)
    Δ_ij = g_ij σ_ij³ (1 - a_ij) sqrt(κ_i κ_j) (exp(sqrt(ε_i ε_j)/kT) - 1)
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.association import association, bonding_sites, geometric_mean, scheme_choice
from regress.models.cuts import MOLAR_MASS, cuts_among
from regress.models.definition import Helmholtz, Table
from regress.models.interaction import KIJ, kij
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, Pair, Pure, join_name
from regress.models.printed_equations import PrintedEquations
from regress.models.saft import printed
from regress.models.saft.hard_chain import PER_CUBIC_ANGSTROM, HardChains, hard_diameter
from regress.models.saft.homologues import FAMILY, N_ALKANE, segments
from regress.models.saft.pc_saft import ASSOCIATION

CLOSE_PACKING = 0.74048  # τ
# D_pq of Chen and Kreglewski, Ber. Bunsenges. Phys. Chem. 81 (1977) 1048, as Clapeyron.jl has them; a row for each p.
D = (
    (-8.8043, 4.164627, -48.203555, 140.4362, -195.23339, 113.515),
    (2.9396, -6.0865383, 40.137956, -76.230797, -133.70055, 860.25349, -1535.3224, 1221.4261, -409.10539),
    (-2.8225, 4.7600148, 11.257177, -66.382743, 69.248785),
    (0.34, -3.1875014, 12.231796, -12.110681),
)


class HuangRadosz(Helmholtz):
    default_sets = ("saft-huang1990.toml",)
    parameters = (
        Pure("m", bounds=POSITIVE),
        Pure("v00", unit="mL/mol", bounds=POSITIVE),
        Pure("u0_k", unit="K", bounds=POSITIVE),
        Pure("e_k", unit="K", default=10.0, scale=3.0),
        *ASSOCIATION,
        *KIJ,
        Pair("aij", default=0.0, bounds=(-3.0, 1.0), scale=0.2),
    )
    cut_parameters = (MOLAR_MASS,)
    component_choices = (scheme_choice("kappa_ab"), FAMILY)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        return [printed.SAFT]

    def kij(self, T: Traced, p: Any) -> Traced:
        return kij(T, p)

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        sigma = (6 * CLOSE_PACKING / np.pi * p.v00 * 1e-6 / PER_CUBIC_ANGSTROM) ** (1 / 3)
        chains = HardChains(rho * PER_CUBIC_ANGSTROM, p.m, hard_diameter(sigma, p.u0_k / T))
        total = chains.helmholtz() + self.dispersion(T, chains, p) + self.bonding(T, chains, sigma, p)
        return total / PER_CUBIC_ANGSTROM

    def dispersion(self, T: Traced, chains: HardChains, p: Any) -> Traced:
        amounts, root_u = chains.density * chains.m, np.sqrt(p.u0_k * (1 + p.e_k / T) / T)
        volumes = np.add.outer(chains.diameter, chains.diameter) ** 3
        energies = np.outer(root_u, root_u) * (1 - self.kij(T, p))
        u = amounts @ (volumes * energies) @ amounts / (amounts @ volumes @ amounts)
        return amounts.sum() * _series([_series(row, chains.packing / CLOSE_PACKING) for row in D], u)

    def bonding(self, T: Traced, chains: HardChains, sigma: Traced, p: Any) -> Traced:
        if not (sites := bonding_sites(self, p.kappa_ab)):
            return 0.0
        i = list(sites)
        volume = (np.add.outer(sigma[i], sigma[i]) / 2) ** 3 * geometric_mean(p.kappa_ab[i]) * (1 - p.aij[i][:, i])
        strength = volume * (np.exp(geometric_mean(p.epsilon_k_ab[i]) / T) - 1)
        return association(chains.density[i], list(sites.values()), chains.contact_values(i) * strength)

    def tables(self, component: Component) -> Iterator[Table]:
        """An alkane that has no values of its own, a branched one too, counts as the n-alkane of its molar mass."""
        formula = re.fullmatch(r"C(\d+)H(\d+)", component.formula or "")
        if formula and int(formula[2]) == 2 * int(formula[1]) + 2:
            values = segments(N_ALKANE, component.molar_mass)
            yield {symbol: (float(value), "Huang and Radosz's n-alkane series") for symbol, value in values.items()}

    def correlations(self, p: Any) -> dict[str, Traced]:
        return {
            join_name(symbol, [cut]): value
            for cut, M in zip(cuts_among(self.components), p.M, strict=True)
            for symbol, value in segments(FAMILY.chosen(cut, self.options), M).items()
        }


def _series(coefficients: Traced, x: Traced) -> Traced:
    """c_1 x + c_2 x² + …"""
    total = 0
    for coefficient in coefficients[::-1]:
        total = (total + coefficient) * x
    return total
