"""Cubic plus association: Kontogeorgis, Voutsas, Yakoumis and Tassios, Ind. Eng. Chem. Res. 35 (1996) 4310.

    a = a0 (1 + c1 (1 - sqrt(T/Tc)))²        Δ_ij = g b_ij β_ij (exp(ε_ij/RT) - 1)

b_ij and ε_ij are arithmetic means, and β_ij is a geometric mean.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from regress.data.components import Component, critical_constants
from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.models.association import association, bond_strength, bonding_sites, scheme_choice
from regress.models.constants import R
from regress.models.cubic import alpha, printed
from regress.models.cubic.cubic import Cubic
from regress.models.cubic.equations import TC
from regress.models.cubic.families import PENG_ROBINSON, REDLICH_KWONG
from regress.models.definition import Choices, Table
from regress.models.parameters import POSITIVE, Pure
from regress.models.printed_equations import PrintedEquations

FORMS = {"srk": (REDLICH_KWONG, alpha.soave_slope), "peng-robinson": (PENG_ROBINSON, alpha.peng_robinson_slope)}

# g, as a function of η = b/(4v).
CONTACT_VALUES = {
    "carnahan-starling": lambda eta: (1 - eta / 2) / (1 - eta) ** 3,
    "simplified": lambda eta: 1 / (1 - 1.9 * eta),
}


class CubicPlusAssociation(Cubic):
    default_sets = ("cpa-solbraa2002.toml",)
    choices: ClassVar[Choices] = {
        "cubic": tuple(FORMS),
        "radial_distribution": tuple(CONTACT_VALUES),
        "mixing": ("classical", "huron-vidal"),
    }
    component_choices = (scheme_choice("beta_ab"),)
    pure_parameters = (
        TC,
        Pure("a0", unit="Pa m6/mol2", bounds=POSITIVE),
        Pure("b", unit="m3/mol", bounds=POSITIVE),
        Pure("c1", scale=0.1),
        Pure("epsilon_ab", unit="J/mol", default=0.0, bounds=POSITIVE, scale=1000.0),
        Pure("beta_ab", default=0.0, bounds=POSITIVE, scale=0.005),
    )

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        self.family, self._slope = FORMS[options["cubic"]]
        super().__init__(components, options)

    def tables(self, component: Component) -> Iterator[Table]:
        """A molecule that cannot form hydrogen bonds may take a0, b and c1 from the plain cubic equation."""
        constants = critical_constants(component)
        yield constants
        elements = set(re.findall("[A-Z][a-z]?", component.formula or ""))
        if len(constants) == 3 and not ("H" in elements and elements & {"N", "O", "F"}):
            (Tc, source), (Pc, _), (omega, _) = (constants[name] for name in ("Tc", "Pc", "omega"))
            root_a, b = self.family.critical(Tc, Pc)
            origin = f"{self.options['cubic']} with the Tc, Pc and omega of {source}"
            yield {"a0": (root_a**2, origin), "b": (b, origin), "c1": (self._slope(omega), origin)}

    def printed_pure_equation(self) -> PrintedEquations:
        return printed.cpa_equation(self.options)

    def of_cut(self, Tc: Traced, Pc: Traced, slope: Traced) -> dict[str, Traced]:
        root_a, b = self.family.critical(Tc, Pc)
        return {"Tc": Tc, "a0": root_a**2, "b": b, "c1": slope}

    def pure(self, T: Traced, p: Any) -> tuple[Traced, Traced]:
        return abs(alpha.with_slope(p.c1, T, p)) * np.sqrt(p.a0), p.b

    def unshifted(self, T: Traced, rho: Traced, p: Any) -> Traced:
        return super().unshifted(T, rho, p) + self.bonding(T, rho, rho @ p.b, p)

    def bonding(self, T: Traced, rho: Traced, packing: Traced, p: Any) -> Traced:
        """The association term, where b/v of the whole phase is `packing`."""
        sites = {i: scheme for i, scheme in bonding_sites(self, p.beta_ab).items() if not is_zero(rho[i])}
        if not sites:
            return 0.0
        i = list(sites)
        strength = np.add.outer(p.b[i], p.b[i]) / 2 * bond_strength(p.beta_ab[i], p.epsilon_ab[i] / (R * T))
        g = CONTACT_VALUES[self.options["radial_distribution"]](packing / 4)
        return association(rho[i], list(sites.values()), g * strength)
