"""Huang and Radosz's version of SAFT: hard-sphere chains, Chen and Kreglewski's dispersion term, and association."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.association import (
    PRINTED_ASSOCIATION,
    association,
    bond_strength,
    bonding_sites,
    printed_cross_association,
)
from regress.models.association_schemes import SAFT_SITES
from regress.models.cuts import MOLAR_MASS, cuts_among
from regress.models.definition import CriticalConstants, Helmholtz, Table
from regress.models.interaction import KIJ, PRINTED_KIJ, kij
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, Pair, ParameterValues, Pure, join_name
from regress.models.printed_equations import PrintedEquations
from regress.models.saft.corresponding_states import HUANG_RADOSZ_CHAINS, segments_for
from regress.models.saft.hard_chain import PER_CUBIC_ANGSTROM, HardChains, hard_diameter
from regress.models.saft.homologues import FAMILY, N_ALKANE, segment_parameters
from regress.models.saft.pc_saft import ASSOCIATION, CROSS_ASSOCIATION, split_off_association

CLOSE_PACKING = 0.74048  # τ, the packing fraction of close-packed spheres
CUBIC_METRES_PER_ML = 1e-6
# D_pq of Chen and Kreglewski, as Clapeyron.jl has them, with a row for each p.
D = (
    (-8.8043, 4.164627, -48.203555, 140.4362, -195.23339, 113.515),
    (2.9396, -6.0865383, 40.137956, -76.230797, -133.70055, 860.25349, -1535.3224, 1221.4261, -409.10539),
    (-2.8225, 4.7600148, 11.257177, -66.382743, 69.248785),
    (0.34, -3.1875014, 12.231796, -12.110681),
)


class HuangRadosz(Helmholtz):
    """The SAFT equation of Huang and Radosz, type ``saft``.

    Its parameters are:

    - the number of segments ``m``, their close-packed volume ``v00`` in mL/mol, and their energy ``u0_k`` in K;
    - ``e_k`` in K, by which that energy depends on the temperature, and which is 10 K by default;
    - the association volume ``kappa_ab`` and energy ``epsilon_k_ab`` in K, with the scheme ``sites``;
    - ``kij`` with its temperature coefficients, for dispersion, and ``aij``, for cross association;
    - ``kappa_cross`` and ``epsilon_k_cross`` in K, which replace the geometric means in Δ_ij where they are not zero.

    A petroleum cut takes its segments from its molar mass ``M`` in kg/mol and its homologous series ``family``.

    Notes
    -----
    The dispersion term and the association strength are::

        a_disp/RT = m Σ_pq D_pq (u/kT)^p (η/τ)^q        u = Σ W_ij sqrt(u_i u_j)(1 - k_ij) / Σ W_ij
        W_ij = x_i x_j m_i m_j (d_i + d_j)³             u_i = u0_i (1 + e_i/kT)
        Δ_ij = g_ij σ_ij³ (1 - a_ij) sqrt(κ_i κ_j) (exp(sqrt(ε_i ε_j)/kT) - 1)

    References
    ----------
    Huang and Radosz, Ind. Eng. Chem. Res. 29 (1990) 2284 and 30 (1991) 1994.
    Chen and Kreglewski, Ber. Bunsenges. Phys. Chem. 81 (1977) 1048, for D_pq.
    Ayyalasomayajula, thesis, University of Texas at Austin (2003), chapter 3, for mixtures. His eq. 3.28 prints d_ij³
    in Δ_ij, but the published parameters go with σ_ij³, as in his eq. 3.25.
    """

    default_sets = ("saft-huang1990.toml",)
    parameters = (
        Pure("m", bounds=POSITIVE),
        Pure("v00", unit="mL/mol", bounds=POSITIVE),
        Pure("u0_k", unit="K", bounds=POSITIVE),
        Pure("e_k", unit="K", default=10.0, scale=3.0),
        *ASSOCIATION,
        *KIJ,
        Pair("aij", default=0.0, bounds=(-3.0, 1.0), scale=0.2),
        *CROSS_ASSOCIATION,
    )
    cut_parameters = (MOLAR_MASS,)
    component_choices = (replace(SAFT_SITES, geometric_energy=True), FAMILY)

    def helmholtz(self, T: Traced, rho: Traced, p: ParameterValues) -> Traced:
        """Return A_res / (V R T) in mol/m³, as the sum of the terms for hard chains, dispersion and association."""
        sigma = (6 * CLOSE_PACKING / np.pi * p.v00 * CUBIC_METRES_PER_ML / PER_CUBIC_ANGSTROM) ** (1 / 3)
        chains = HardChains(rho * PER_CUBIC_ANGSTROM, p.m, hard_diameter(sigma, p.u0_k / T))
        total = chains.helmholtz() + self._dispersion(T, chains, p) + self._association(T, chains, sigma, p)
        return total / PER_CUBIC_ANGSTROM

    def kij(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the matrix k_ij of the dispersion energy at T in K."""
        return kij(T, p)

    def _dispersion(self, T: Traced, chains: HardChains, p: ParameterValues) -> Traced:
        """Return the dispersion term of A / (V k T), in 1/Å³."""
        segments = chains.density * chains.m
        root_u = np.sqrt(p.u0_k * (1 + p.e_k / T) / T)
        volumes = np.add.outer(chains.diameter, chains.diameter) ** 3
        energies = np.outer(root_u, root_u) * (1 - self.kij(T, p))
        mean_u = segments @ (volumes * energies) @ segments / (segments @ volumes @ segments)
        sums_over_q = [_power_series(row, chains.packing / CLOSE_PACKING) for row in D]
        return segments.sum() * _power_series(sums_over_q, mean_u)

    def _association(self, T: Traced, chains: HardChains, sigma: Traced, p: ParameterValues) -> Traced:
        """Return the association term of A / (V k T) in 1/Å³, for segments of the diameters `sigma` in Å."""
        sites = bonding_sites(self, p)
        if not sites:
            return 0.0
        associating = list(sites)
        sigma_ij = np.add.outer(sigma[associating], sigma[associating]) / 2
        aij = p.aij[np.ix_(associating, associating)]
        strength = sigma_ij**3 * (1 - aij) * bond_strength(self, p, associating, T)
        delta = chains.contact_values(associating) * strength
        return association(chains.density[associating], list(sites.values()), delta)

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield, for any alkane, a branched one too, the values of the n-alkane of its molar mass."""
        formula = re.fullmatch(r"C(?P<carbons>\d+)H(?P<hydrogens>\d+)", component.formula or "")
        if formula and int(formula["hydrogens"]) == 2 * int(formula["carbons"]) + 2:
            values = segment_parameters(N_ALKANE, component.molar_mass)
            yield {symbol: (float(value), "Huang and Radosz's n-alkane series") for symbol, value in values.items()}

    def estimates(self, constants: CriticalConstants, known: Mapping[str, float]) -> Mapping[str, float]:
        """Return the segments of a non-polar fluid, with typical association if the fluid has any."""
        physical, bonds = split_off_association(constants, known)
        m, volume, energy = segments_for(HUANG_RADOSZ_CHAINS, *physical, m=known.get("m"))
        return {"m": m, "v00": volume / CUBIC_METRES_PER_ML, "u0_k": energy, **bonds}

    def correlations(self, p: ParameterValues) -> dict[str, Traced]:
        """Return the segment parameters of each petroleum cut, from its molar mass and homologous series."""
        values = {}
        for cut, molar_mass in zip(cuts_among(self.components), p.M, strict=True):
            family = FAMILY.chosen(cut, self.options)
            for symbol, value in segment_parameters(family, molar_mass).items():
                values[join_name(symbol, [cut])] = value
        return values

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return its equations as a report prints them."""
        lines = (
            "a^{res} = a^{hard chain} + a^{dispersion} + a^{assoc}",
            "a^{dispersion}/RT = m Σ_p Σ_q D_pq (u/kT)^p (η/0.74048)^q,  u_i = u_{i}^0 (1 + e_i/kT)",
            "u = Σ_i Σ_j W_ij √(u_i u_j) (1 − k_ij) / Σ_i Σ_j W_ij,  W_ij = x_i x_j m_i m_j (d_i + d_j)³",
            PRINTED_KIJ,
            PRINTED_ASSOCIATION,
            "Δ_ij = g_ij σ_{ij}³ (1 − a_ij) √(κ_i κ_j) [exp(√(ε_i ε_j)/kT) − 1]",
            *printed_cross_association(model, SAFT_SITES),
        )
        return [PrintedEquations("SAFT (Huang and Radosz 1990; mixtures as in Ayyalasomayajula 2003)", lines)]


def _power_series(coefficients: Sequence[Traced], x: Traced) -> Traced:
    """Return c_1 x + c_2 x² + …, by Horner's rule."""
    total = 0
    for coefficient in reversed(coefficients):
        total = (total + coefficient) * x
    return total
