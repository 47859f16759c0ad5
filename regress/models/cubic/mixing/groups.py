"""The structural groups of PPR78, and the table of how each molecule is made of them.

The suffixes "aro" and "cyclic" mark a carbon atom in an aromatic and in a saturated ring. Small molecules are groups of
their own. `regress.models.cubic.mixing.ppr78` has the method and its source.
"""

from collections.abc import Sequence

import numpy as np

from regress.data.components import resolve
from regress.errors import InputError
from regress.models.parameters import Pair

_SMALL_MOLECULES = {
    "methane": "CH4",
    "ethane": "C2H6",
    "carbon dioxide": "CO2",
    "nitrogen": "N2",
    "hydrogen sulfide": "H2S",
    "water": "H2O",
    "hydrogen": "H2",
}
GROUPS = ("CH3", "CH2", "CH", "C", "CHaro", "Caro", "CH2cyclic", "CHcyclic", *_SMALL_MOLECULES.values())

# In both series, each member has one CH2 more than the last.
_N_ALKANES = (
    *("propane", "butane", "pentane", "hexane", "heptane", "octane", "nonane", "decane", "undecane", "dodecane"),
    *("tridecane", "tetradecane", "pentadecane", "hexadecane", "heptadecane", "octadecane", "nonadecane", "eicosane"),
)
_ALKYLBENZENES = ("toluene", "ethylbenzene", "propylbenzene", "butylbenzene")

# The number of each group in a molecule.
MOLECULES: dict[str, dict[str, int]] = {
    **{name: {group: 1} for name, group in _SMALL_MOLECULES.items()},
    **{name: {"CH3": 2, "CH2": n} for n, name in enumerate(_N_ALKANES, start=1)},
    **{name: {"CH3": 1, "CH2": n, "CHaro": 5, "Caro": 1} for n, name in enumerate(_ALKYLBENZENES)},
    **{name: {"CH3": 2, "CHaro": 4, "Caro": 2} for name in ("o-xylene", "m-xylene", "p-xylene")},
    "isobutane": {"CH3": 3, "CH": 1},
    "isopentane": {"CH3": 3, "CH2": 1, "CH": 1},
    "neopentane": {"CH3": 4, "C": 1},
    "2,2,4-trimethylpentane": {"CH3": 5, "CH2": 1, "CH": 1, "C": 1},
    "benzene": {"CHaro": 6},
    "cyclopentane": {"CH2cyclic": 5},
    "cyclohexane": {"CH2cyclic": 6},
    "methylcyclohexane": {"CH3": 1, "CH2cyclic": 5, "CHcyclic": 1},
}


class GroupPair(Pair):
    """A parameter with one number for each pair of the groups that the components have."""

    def axis(self, components: Sequence[str]) -> Sequence[str]:
        """Return the groups that the components have."""
        return _groups_of(components)

    def canonical(self, text: str) -> str:
        """Return the name of a group, written in any letter case or as the small molecule that it is."""
        for group in GROUPS:
            if group.lower() == text.lower():
                return group
        return _SMALL_MOLECULES.get(resolve(text).name, text)


def group_fractions(components: Sequence[str]) -> np.ndarray:
    """Return the share f_ik of group k among the groups of molecule i, with shape (components, groups present)."""
    groups = _groups_of(components)
    counts = np.array([[MOLECULES[name].get(group, 0) for group in groups] for name in components])
    return counts / counts.sum(1, keepdims=True)


def _groups_of(components: Sequence[str]) -> list[str]:
    """Return the groups that occur in these components, in the order of `GROUPS`."""
    present: set[str] = set()
    for name in components:
        if name not in MOLECULES:
            raise InputError(
                f"ppr78 has no groups for {name}; it covers {', '.join(_SMALL_MOLECULES.values())} and common alkanes, "
                "naphthenes and aromatics"
            )
        present.update(group for group, count in MOLECULES[name].items() if count)
    return [group for group in GROUPS if group in present]
