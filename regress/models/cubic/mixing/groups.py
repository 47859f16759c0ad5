"""The structural groups of PPR78, and how each component is made of them.

The suffixes "aro", "cyclic", "alkenic" and "alkynic" mark carbon atoms in an aromatic ring, in a saturated ring, and at
a double and a triple bond. ``Cfused`` is shared by two aromatic rings. Small molecules are groups of their own.
docs/reference/ppr78.md lists the atoms of each group. `regress.models.cubic.mixing.ppr78` has the method and source.
"""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from regress.data.components import find_common, is_cut
from regress.engine.functions import maximum, minimum
from regress.engine.graph import Traced
from regress.errors import InputError, suggestion
from regress.models.cuts import WATER_DENSITY
from regress.models.own_substances import substance

KEY = "molecules"  # the table of [model] in which users count the groups of their components

GroupCounts = Mapping[str, float]
"""The number of each group in a molecule."""

_SMALL_MOLECULES = {
    "methane": "CH4",
    "ethane": "C2H6",
    "carbon dioxide": "CO2",
    "nitrogen": "N2",
    "hydrogen sulfide": "H2S",
    "water": "H2O",
    "hydrogen": "H2",
    "ethylene": "C2H4",
    "acetylene": "C2H2",
    "carbon monoxide": "CO",
    "helium": "He",
    "argon": "Ar",
    "oxygen": "O2",
    "sulfur dioxide": "SO2",
    "carbonyl sulfide": "COS",
    "ammonia": "NH3",
    "nitric oxide": "NO",
    "nitrous oxide": "N2O",
}
# A parameter names its two groups in this order.
GROUPS = (
    *("CH3", "CH2", "CH", "C", "CHaro", "Caro", "Cfused", "CH2cyclic", "CHcyclic"),
    *_SMALL_MOLECULES.values(),
    *("SH", "CHalkenic", "Calkenic", "CHcycloalkenic", "C2Halkynic", "C2alkynic", "NO2"),
    *("CF3", "CF2", "CFalkenic", "C2F6", "C2H4F2", "C2H2F4"),
)

# In each series, a member has one CH2 more than the last.
_N_ALKANES = (
    *("propane", "butane", "pentane", "hexane", "heptane", "octane", "nonane", "decane", "undecane", "dodecane"),
    *("tridecane", "tetradecane", "pentadecane", "hexadecane", "heptadecane", "octadecane", "nonadecane", "eicosane"),
)
_ALKYLBENZENES = ("toluene", "ethylbenzene", "propylbenzene", "butylbenzene")
_ALKENES = ("propylene", "1-butene", "1-pentene", "1-hexene", "1-heptene", "1-octene")
_THIOLS = ("methanethiol", "ethanethiol", "1-propanethiol", "1-butanethiol")

MOLECULES: dict[str, GroupCounts] = {
    **{name: {group: 1} for name, group in _SMALL_MOLECULES.items()},
    **{name: {"CH3": 2, "CH2": n} for n, name in enumerate(_N_ALKANES, start=1)},
    **{name: {"CH3": 1, "CH2": n, "CHaro": 5, "Caro": 1} for n, name in enumerate(_ALKYLBENZENES)},
    **{name: {"CH3": 1, "CH2": n, "CHalkenic": 2} for n, name in enumerate(_ALKENES)},
    **{name: {"CH3": 1, "CH2": n, "SH": 1} for n, name in enumerate(_THIOLS)},
    **{name: {"CH3": 2, "CHaro": 4, "Caro": 2} for name in ("o-xylene", "m-xylene", "p-xylene")},
    "isobutane": {"CH3": 3, "CH": 1},
    "isopentane": {"CH3": 3, "CH2": 1, "CH": 1},
    "neopentane": {"CH3": 4, "C": 1},
    "2,2,4-trimethylpentane": {"CH3": 5, "CH2": 1, "CH": 1, "C": 1},
    "benzene": {"CHaro": 6},
    "naphthalene": {"CHaro": 8, "Cfused": 2},
    "cyclopentane": {"CH2cyclic": 5},
    "cyclohexane": {"CH2cyclic": 6},
    "methylcyclohexane": {"CH3": 1, "CH2cyclic": 5, "CHcyclic": 1},
}

CUT_GROUPS = ("CH3", "CH2", "CHaro", "CH2cyclic")
CH2_MOLAR_MASS = 0.014027  # kg/mol
# Watson's factor by the correlation of `cut_fractions`: for the n-alkanes from heptane to hexadecane, and the mean of
# those for cyclohexane, 11.0, and benzene, 9.8.
WATSON_FACTOR_OF_CHAINS = 12.7
WATSON_FACTOR_OF_RINGS = 10.4


def group_named(text: str) -> str:
    """Return the name of a group, written in any letter case or as the small molecule that it is; else the text."""
    for group in GROUPS:
        if group.lower() == text.lower():
            return group
    molecule = find_common(text)
    return _SMALL_MOLECULES.get(molecule.name, text) if molecule else text


def checked_molecules(given: Any) -> str:
    """Check the table `[model.molecules]`, or the text that a stored model has for it, and return that text.

    Raises
    ------
    InputError
        If it is no table of molecules with the numbers of their groups, or a molecule is in it twice.
    """
    example = f'as in {KEY} = {{ "2-methylpentane" = {{ CH3 = 3, CH2 = 2, CH = 1 }} }}'
    try:
        table = json.loads(given) if isinstance(given, str) else given
    except ValueError:
        table = None
    if not isinstance(table, Mapping) or not all(isinstance(counts, Mapping) and counts for counts in table.values()):
        raise InputError(f"{KEY} must count the groups of each molecule, {example}")
    molecules = {}
    for text, counts in table.items():
        name = substance(text).name
        if name in molecules:
            raise InputError(f"{KEY} has {name} twice")
        molecules[name] = _checked_counts(name, counts)
    return json.dumps(molecules)


def _checked_counts(molecule: str, counts: Mapping[str, Any]) -> GroupCounts:
    """Return the numbers of groups that a user gave for a molecule, with regress's names of the groups."""
    checked = {}
    for text, count in counts.items():
        group = group_named(text)
        if group not in GROUPS:
            hint = suggestion(text, GROUPS) or f"; the groups are {', '.join(GROUPS)}"
            raise InputError(f"{KEY}: {molecule} has the unknown group '{text}'{hint}")
        if group in checked:
            raise InputError(f"{KEY}: {molecule} has {group} twice")
        if type(count) not in (int, float) or not 0 < count < math.inf:
            raise InputError(f"{KEY}: the number of {group} in {molecule} must be positive, not {count!r}")
        checked[group] = count
    return checked


def counted_groups(components: Sequence[str], options: Mapping[str, str]) -> dict[str, GroupCounts]:
    """Return the groups of each component, but for those cuts whose groups the user has not counted.

    Raises
    ------
    InputError
        If the groups of a component are unknown.
    """
    known = {**MOLECULES, **json.loads(options.get(KEY, "{}"))}
    for name in components:
        if name not in known and not is_cut(name):
            raise InputError(
                f"ppr78 has no groups for {name}; count them under [model.{KEY}], as in "
                '"2-methylpentane" = { CH3 = 3, CH2 = 2, CH = 1 }'
            )
    return {name: known[name] for name in components if name in known}


def cut_fractions(molar_mass: Traced, density: Traced) -> dict[str, Traced]:
    """Estimate the share of each of the CUT_GROUPS in a petroleum cut, from M in kg/mol and its density in kg/m³.

    Notes
    -----
    The rule is our own. The share of the carbon atoms that lie in rings is taken as linear in Watson's characterisation
    factor K. Half of those are aromatic, and the other atoms form chains like that of the cut's n-alkane. With M in
    g/mol, and the specific gravity g, Whitson's correlation (SPE Journal 23 (1983) 683) is

        K = 4.5579 M^0.15178 g^-0.84573
    """
    watson_factor = 4.5579 * (1000 * molar_mass) ** 0.15178 * (density / WATER_DENSITY) ** -0.84573
    rings = (WATSON_FACTOR_OF_CHAINS - watson_factor) / (WATSON_FACTOR_OF_CHAINS - WATSON_FACTOR_OF_RINGS)
    rings = minimum(maximum(rings, 0.0), 1.0)
    ends = 2 * CH2_MOLAR_MASS / molar_mass
    return {"CH3": (1 - rings) * ends, "CH2": (1 - rings) * (1 - ends), "CHaro": rings / 2, "CH2cyclic": rings / 2}
