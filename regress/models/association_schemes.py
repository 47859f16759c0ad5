"""The option ``sites[component]``: how many sites of each kind a molecule has for hydrogen bonds.

A scheme is written as in ``2e1H``, for two lone pairs of electrons, which accept hydrogen bonds, and one hydrogen,
which donates them. The three usual ones also have the names of Huang and Radosz, Ind. Eng. Chem. Res. 29 (1990) 2284.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from regress.models.parameters import Choice, Parameter, join_name, split_name


class Sites(NamedTuple):
    """The numbers of association sites on one molecule."""

    lone_pairs: int
    hydrogens: int

    @property
    def scheme(self) -> str:
        """The word that output uses for these sites."""
        usual = [name for name, sites in SCHEMES.items() if sites == self]
        return usual[0] if usual else f"{self.lone_pairs}e{self.hydrogens}H"

    def can_bond_with(self, other: "Sites") -> bool:
        """Say whether one of the two molecules has a lone pair, and the other a hydrogen."""
        return bool(self.lone_pairs * other.hydrogens or self.hydrogens * other.lone_pairs)


SCHEMES = {"2B": Sites(1, 1), "3B": Sites(2, 1), "4C": Sites(2, 2)}

# A binary association parameter of zero stands for the combining rule, so a fit must stop short of it.
CROSS_BOUNDS = (1e-12, math.inf)

_COUNT = re.compile(r"(\d{1,2}) ?(e|acceptors?|h|donors?)[ ,+]*(?:and )?")


def sites_of(text: str) -> Sites | None:
    """Read a scheme such as ``3B``, ``2e1H``, ``1e`` or ``2 acceptors, 1 donor``. None if the text is no scheme."""
    text = text.strip()
    if text.upper() in SCHEMES:
        return SCHEMES[text.upper()]
    if _COUNT.sub("", text.lower()):
        return None
    counts = _COUNT.findall(text.lower())
    lone_pairs = [int(number) for number, kind in counts if kind.startswith(("e", "a"))]
    hydrogens = [int(number) for number, kind in counts if kind.startswith(("h", "d"))]
    if len(lone_pairs) > 1 or len(hydrogens) > 1 or not any(lone_pairs + hydrogens):
        return None
    return Sites(sum(lone_pairs), sum(hydrogens))


@dataclass(frozen=True, kw_only=True)
class SchemeChoice(Choice):
    """The choice of an association scheme, with the symbols that a model has for its bonds.

    `Choice.needs` is the symbol of the association volume of a pure component.

    Attributes
    ----------
    energy
        The symbol of the association energy of a pure component.
    cross_volume, cross_energy
        The symbols of the binary parameters that take the place of the combining rules.
    geometric_energy
        Whether the combining rule for the energy is the geometric mean. Otherwise it is the arithmetic one.
    """

    energy: str
    cross_volume: str
    cross_energy: str
    geometric_energy: bool = False

    def describe(self) -> dict[str, Any]:
        """Describe it as any other choice."""
        return Choice(self.name, allowed=self.allowed, needs=self.needs).describe()

    def word_for(self, text: str) -> str | None:
        """Return the word that output uses for a scheme, or None if the text is no scheme."""
        sites = sites_of(text)
        return sites.scheme if sites else None

    def words_on_offer(self) -> str:
        """List the usual schemes, and say how to write any other."""
        return f"{super().words_on_offer()}, or count the lone pairs and hydrogens, as in 4e2H or 1e0H"

    def matters_for(self, component: str, parameters: Mapping[str, Parameter]) -> bool:
        """Say whether a component has an association volume, of its own or with another component."""
        if super().matters_for(component, parameters):
            return True
        partners = [split_name(name)[1] for name, each in parameters.items() if each.declaration.name == self.needs]
        pairs = [pair for partner in partners for pair in ([component, partner], [partner, component])]
        names = [join_name(self.cross_volume, pair) for pair in pairs]
        return any(parameters[name].value for name in names if name in parameters)

    def sites(self, component: str, options: Mapping[str, str]) -> Sites:
        """Return the sites that a model with these options gives a component."""
        sites = sites_of(self.chosen(component, options))
        assert sites is not None
        return sites


CPA_SITES = SchemeChoice(
    "sites",
    allowed=tuple(SCHEMES),
    needs="beta_ab",
    energy="epsilon_ab",
    cross_volume="beta_cross",
    cross_energy="epsilon_cross",
)
SAFT_SITES = SchemeChoice(
    "sites",
    allowed=tuple(SCHEMES),
    needs="kappa_ab",
    energy="epsilon_k_ab",
    cross_volume="kappa_cross",
    cross_energy="epsilon_k_cross",
)
