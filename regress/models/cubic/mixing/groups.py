"""The groups of PPR78, and the molecules that are made of them."""

from collections.abc import Sequence

import numpy as np

from regress.data.components import resolve
from regress.errors import InputError
from regress.models.parameters import Pair

# Small molecules are groups of their own.
_WHOLE = {
    "methane": "CH4",
    "ethane": "C2H6",
    "carbon dioxide": "CO2",
    "nitrogen": "N2",
    "hydrogen sulfide": "H2S",
    "water": "H2O",
    "hydrogen": "H2",
}
GROUPS = ("CH3", "CH2", "CH", "C", "CHaro", "Caro", "CH2cyclic", "CHcyclic", *_WHOLE.values())

_CHAINS = (  # from three carbon atoms up
    *("propane", "butane", "pentane", "hexane", "heptane", "octane", "nonane", "decane", "undecane", "dodecane"),
    *("tridecane", "tetradecane", "pentadecane", "hexadecane", "heptadecane", "octadecane", "nonadecane", "eicosane"),
)
_ALKYLBENZENES = ("toluene", "ethylbenzene", "propylbenzene", "butylbenzene")

MOLECULES: dict[str, dict[str, int]] = {
    **{name: {group: 1} for name, group in _WHOLE.items()},
    **{name: {"CH3": 2, "CH2": n} for n, name in enumerate(_CHAINS, start=1)},
    **{name: {"CH3": 1, "CH2": n, "CHaro": 5, "Caro": 1} for n, name in enumerate(_ALKYLBENZENES)},
    **{f"{place}-xylene": {"CH3": 2, "CHaro": 4, "Caro": 2} for place in "omp"},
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
    """One number for each pair of the groups that the components have."""

    def axis(self, components: Sequence[str]) -> Sequence[str]:
        return _groups_of(components)

    def canonical(self, text: str) -> str:
        group = next((group for group in GROUPS if group.lower() == text.lower()), None)
        return group or _WHOLE.get(resolve(text).name, text)


def group_fractions(components: Sequence[str]) -> np.ndarray:
    """A row for each component, and a column for each of their groups."""
    groups = _groups_of(components)
    counts = np.array([[MOLECULES[name].get(group, 0) for group in groups] for name in components])
    return counts / counts.sum(1, keepdims=True)


def _groups_of(components: Sequence[str]) -> list[str]:
    if unknown := [name for name in components if name not in MOLECULES]:
        raise InputError(
            f"ppr78 has no groups for {unknown[0]}; it covers {', '.join(_WHOLE.values())} and common alkanes, "
            "naphthenes and aromatics"
        )
    present = {group for name in components for group, count in MOLECULES[name].items() if count}
    return [group for group in GROUPS if group in present]
