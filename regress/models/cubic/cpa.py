"""The cubic-plus-association equation (CPA): a cubic equation of state with Wertheim's term for hydrogen bonds."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from regress.data.components import Component, critical_constants
from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.models.association import (
    PRINTED_ASSOCIATION,
    TYPICAL_BOND_ENERGY,
    TYPICAL_BOND_VOLUME,
    association,
    bond_strength,
    bonding_sites,
    printed_cross_association,
    without_bonds,
)
from regress.models.association_schemes import CPA_SITES, CROSS_BOUNDS
from regress.models.constants import R
from regress.models.cubic import alpha
from regress.models.cubic.cubic import Cubic
from regress.models.cubic.equations import TC
from regress.models.cubic.families import PENG_ROBINSON, REDLICH_KWONG, Family
from regress.models.cubic.pedersen import CutConstants
from regress.models.definition import Choices, CriticalConstants, Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, Pair, ParameterValues, Pure
from regress.models.printed_equations import PrintedEquations


class CubicPart(NamedTuple):
    """The cubic equation within CPA: its family, and its slope of sqrt(α) as a function of the acentric factor."""

    family: Family
    slope: Callable[[Traced], Traced]


class RadialDistribution(NamedTuple):
    """The radial distribution function g at contact, as a function of η = b/(4v), and its line in a report."""

    at_contact: Callable[[Traced], Traced]
    printed: str


CUBIC_PARTS = {
    "srk": CubicPart(REDLICH_KWONG, alpha.soave_slope),
    "peng-robinson": CubicPart(PENG_ROBINSON, alpha.peng_robinson_slope),
}
RADIAL_DISTRIBUTIONS = {
    "carnahan-starling": RadialDistribution(lambda eta: (1 - eta / 2) / (1 - eta) ** 3, "g = (1 − η/2)/(1 − η)³"),
    "simplified": RadialDistribution(lambda eta: 1 / (1 - 1.9 * eta), "g = 1/(1 − 1.9 η)"),
}
CROSS_ASSOCIATION = (
    Pair("epsilon_cross", unit="J/mol", default=0.0, bounds=CROSS_BOUNDS, scale=1000.0),
    Pair("beta_cross", default=0.0, bounds=CROSS_BOUNDS, scale=0.005),
)


class CubicPlusAssociation(Cubic):
    """The cubic-plus-association equation, type ``cpa``.

    Its pure parameters are:

    - ``Tc`` in K, which only reduces the temperature in a(T);
    - ``a0`` in Pa m⁶/mol², ``b`` in m³/mol and the dimensionless ``c1``, for the cubic part;
    - the association energy ``epsilon_ab`` in J/mol and the dimensionless association volume ``beta_ab``, which are
      zero by default, with the scheme ``sites``.

    The binary ``epsilon_cross`` and ``beta_cross`` replace the combining rules of association where they are not zero.
    The options ``cubic`` and ``radial_distribution`` choose the family and the function g.

    Notes
    -----
    The cubic part has a = a0 [1 + c1 (1 - sqrt(T/Tc))]². The association strength is
    Δ_ij = g b_ij β_ij [exp(ε_ij/RT) - 1], where b_ij and ε_ij are arithmetic means and β_ij is a geometric mean.

    References
    ----------
    Kontogeorgis, Voutsas, Yakoumis and Tassios, Ind. Eng. Chem. Res. 35 (1996) 4310.
    """

    default_sets = ("cpa-solbraa2002.toml",)
    reserve_sets = ("cpa-glycols.toml", "cpa-simplified-neqsim.toml")
    choices: ClassVar[Choices] = {
        "cubic": tuple(CUBIC_PARTS),
        "radial_distribution": tuple(RADIAL_DISTRIBUTIONS),
        "mixing": ("classical", "huron-vidal"),
    }
    component_choices = (CPA_SITES,)
    pure_parameters = (
        TC,
        Pure("a0", unit="Pa m6/mol2", bounds=POSITIVE),
        Pure("b", unit="m3/mol", bounds=POSITIVE),
        Pure("c1", scale=0.1),
        Pure("epsilon_ab", unit="J/mol", default=0.0, bounds=POSITIVE, scale=1000.0),
        Pure("beta_ab", default=0.0, bounds=POSITIVE, scale=0.005),
    )

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        self.family = CUBIC_PARTS[options["cubic"]].family
        super().__init__(components, options)
        self.parameters = (*self.parameters, *CROSS_ASSOCIATION)

    @property
    def radial_distribution(self) -> RadialDistribution:
        """The chosen radial distribution function."""
        return RADIAL_DISTRIBUTIONS[self.options["radial_distribution"]]

    def pure(self, T: Traced, p: ParameterValues) -> tuple[Traced, Traced]:
        """Return sqrt(a) and b of each component."""
        return abs(alpha.soave_form(p.c1, T, p.Tc)) * np.sqrt(p.a0), p.b

    def unshifted(self, T: Traced, rho: Traced, p: ParameterValues) -> Traced:
        """Return the sum of the cubic and the association term of A_res / (V R T)."""
        return super().unshifted(T, rho, p) + self.bonding(T, rho, rho @ p.b, p)

    def bonding(self, T: Traced, rho: Traced, packing: Traced, p: ParameterValues) -> Traced:
        """Return the association term of A_res / (V R T), in mol/m³.

        Parameters
        ----------
        T
            The temperature in K.
        rho
            The density of each component in mol/m³.
        packing
            The ratio b/v of the whole phase, which may also hold ions.
        p
            The parameter values.
        """
        sites = {i: scheme for i, scheme in bonding_sites(self, p).items() if not is_zero(rho[i])}
        if not sites:
            return 0.0
        associating = list(sites)
        b = p.b[associating]
        strength = np.add.outer(b, b) / 2 * bond_strength(self, p, associating, R * T)
        g = self.radial_distribution.at_contact(packing / 4)
        return association(rho[associating], list(sites.values()), g * strength)

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the critical constants, and for a molecule without hydrogen bonds the a0, b and c1 of the cubic."""
        constants = critical_constants(component)
        yield constants
        if _may_form_hydrogen_bonds(component) or not {"Tc", "Pc", "omega"} <= constants.keys():
            return
        Tc, source = constants["Tc"]
        Pc, _ = constants["Pc"]
        omega, _ = constants["omega"]
        origin = f"{self.options['cubic']} with the Tc, Pc and omega of {source}"
        yield {symbol: (value, origin) for symbol, value in self._plain_cubic(CriticalConstants(Tc, Pc, omega)).items()}

    def estimates(self, constants: CriticalConstants, known: Mapping[str, float]) -> Mapping[str, float]:
        """Return the values of the plain cubic equation, less the share of association if the fluid has any."""
        if known.get("beta_ab") == 0:
            return self._plain_cubic(constants)
        energy = TYPICAL_BOND_ENERGY * R * constants.Tc
        return {**self._plain_cubic(without_bonds(constants)), "epsilon_ab": energy, "beta_ab": TYPICAL_BOND_VOLUME}

    def _plain_cubic(self, constants: CriticalConstants) -> dict[str, float]:
        """Return the a0, b and c1 that the cubic part would have without association."""
        root_a, b = self.family.critical(constants.Tc, constants.Pc)
        return {"a0": root_a**2, "b": b, "c1": CUBIC_PARTS[self.options["cubic"]].slope(constants.omega)}

    def parameters_of_cut(self, cut: CutConstants) -> dict[str, Traced]:
        """Return the parameters of the cubic part. A cut does not associate."""
        root_a, b = self.family.critical(cut.Tc, cut.Pc)
        return {"Tc": cut.Tc, "a0": root_a**2, "b": b, "c1": cut.slope}

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the equations of any cubic, and what the binary association parameters do if there are any."""
        parts = super().printed_equations(model)
        if lines := printed_cross_association(model, CPA_SITES):
            parts.append(PrintedEquations("Cross association", lines))
        return parts

    def printed_pure_equation(self) -> PrintedEquations:
        """Return the equations of the cubic part and of association."""
        return PrintedEquations(
            "Cubic plus association",
            (
                self.family.printed_pressure + " + P^{assoc}",
                "a_i = a_0 [1 + c_1 (1 − √T_r)]²",
                PRINTED_ASSOCIATION,
                f"Δ_ij = g β_ij [exp(ε_ij/RT) − 1] (b_i + b_j)/2,  {self.radial_distribution.printed},  η = b/4v",
            ),
        )


def _may_form_hydrogen_bonds(component: Component) -> bool:
    """Say whether a molecule has hydrogen together with nitrogen, oxygen or fluorine."""
    elements = set(re.findall("[A-Z][a-z]?", component.formula or ""))
    return "H" in elements and not elements.isdisjoint({"N", "O", "F"})
