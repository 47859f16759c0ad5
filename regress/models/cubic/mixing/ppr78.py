"""PPR78: the classical mixing rule, with k_ij(T) predicted from group contributions."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.cubic.families import PENG_ROBINSON, Family
from regress.models.cubic.mixing import groups
from regress.models.cubic.mixing.classical import PRINTED_ONE_FLUID, Classical
from regress.models.cuts import cuts_among
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.parameters import Axis, Pair, ParameterValues
from regress.models.printed_equations import PrintedEquations

PA_PER_MPA = 1e6

TABLE_KEY = "group_table"
# The bundled files of each published table. The two tables were fitted separately, and must not be mixed.
TABLES = {
    "original": ("ppr78-privat-jaubert.toml", "ppr78-hydrocarbons.toml"),
    "enhanced": ("ppr78-enhanced.toml",),
}


def table_of(options: Mapping[str, str]) -> str:
    """Return which of the `TABLES` these options choose."""
    return options.get(TABLE_KEY, "original")


def published_sets(options: Mapping[str, str]) -> Sequence[str]:
    """Return the bundled files that hold the group parameters of a model with these options, if it has any."""
    if options.get("mixing") != "ppr78":
        return ()
    return TABLES[table_of(options)]


class Ppr78(Classical):
    """The predictive Peng-Robinson rule of Jaubert and Mutelet, ``mixing = "ppr78"``.

    Its parameters are ``A[k,l]`` and ``B[k,l]`` in MPa, for each pair of groups. The published ones are its defaults.
    The option ``group_table`` chooses between those of PPR78 and of E-PPR78, and ``molecules`` adds components by their
    groups.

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

    def __init__(self, family: Family, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(family, components, options)
        self._counted = groups.counted_groups(components, options)
        self._groups = self._groups_of(components)
        axis = Axis(self._groups_of, groups.group_named, groups.GROUPS)
        self.parameters = (Pair("A", unit="MPa", scale=10.0, over=axis), Pair("B", unit="MPa", scale=20.0, over=axis))

    @classmethod
    def own_options(cls, given: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the choice of a table of group parameters, and the molecules that are given by their groups."""
        own = {}
        others = dict(given)
        if TABLE_KEY in others:
            own[TABLE_KEY] = str(others.pop(TABLE_KEY))
            if own[TABLE_KEY] not in TABLES:
                raise InputError(f"{TABLE_KEY} = '{own[TABLE_KEY]}' is unknown; choose from {', '.join(TABLES)}")
        if groups.KEY in others:
            own[groups.KEY] = groups.checked_molecules(others.pop(groups.KEY))
        return own, others

    def _groups_of(self, components: Sequence[str]) -> list[str]:
        """Return the groups that occur in some components, in the order of `groups.GROUPS`."""
        counted = groups.counted_groups(components, self.options)
        present: set[str] = set()
        for name in components:
            if name in counted:
                present.update(group for group, count in counted[name].items() if count)
            else:
                present.update(groups.CUT_GROUPS)
        return [group for group in groups.GROUPS if group in present]

    def kij(self, T: Traced, root_a: Traced, b: Traced, p: ParameterValues) -> Traced:
        """Return the matrix k_ij that the groups predict."""
        scaling = PA_PER_MPA * _gibbs_per_energy(PENG_ROBINSON) / _gibbs_per_energy(self.family)
        E = self._interaction_energies(T, p) * scaling
        delta = root_a / b
        off_diagonal = 1 - np.eye(len(b))
        return (E - np.subtract.outer(delta, delta) ** 2) / (2 * np.outer(delta, delta)) * off_diagonal

    def _interaction_energies(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the matrix E_ij in MPa."""
        of_groups = np.zeros_like(p.A)
        for k, m in itertools.combinations(range(len(self._groups)), 2):
            if not is_zero(p.A[k, m]):
                of_groups[k, m] = p.A[k, m] * (REFERENCE_TEMPERATURE / T) ** (p.B[k, m] / p.A[k, m] - 1)
        of_groups = of_groups + of_groups.T
        # Multiplied out, the double sum takes far fewer operations for many components.
        fractions = self._fractions(p)
        products = fractions @ of_groups @ fractions.T
        return products - np.add.outer(products.diagonal(), products.diagonal()) / 2

    def _fractions(self, p: ParameterValues) -> Traced:
        """Return the share f_ik of group k among the groups of component i, with shape (components, groups)."""
        cuts = cuts_among(self.components)
        rows = []
        for name in self.components:
            if name in self._counted:
                total = sum(self._counted[name].values())
                shares = {group: count / total for group, count in self._counted[name].items()}
            else:
                shares = groups.cut_fractions(p.M[cuts.index(name)], p.rho[cuts.index(name)])
            rows.append([shares.get(group, 0.0) for group in self._groups])
        return np.array(rows)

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
