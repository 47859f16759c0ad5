"""Ions, and the salts that they make. An ion's name ends in its charge: Na+, Ca++, CO3--."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Collection

from regress.data.components import find, find_common

_NEQSIM = "the component table of NeqSim 3.26"
_HALIDE_SET = {
    "Li+": 4.76, "Na+": 3.68, "K+": 2.50, "NH4+": 2.50, "Rb+": 2.36, "Cs+": 2.38, "Mg++": 6.94, "Ca++": 6.20,
    "Sr++": 6.20, "Ba++": 5.80, "Cl-": 3.60, "Br-": 3.90, "I-": 4.32,
}  # fmt: skip
_OTHERS = {
    "H+": 4.06, "H3O+": 4.06, "MEAH+": 4.50, "DEAH+": 4.40, "OH-": 3.52, "F-": 2.72, "CO3--": 3.70, "HS-": 3.60,
    "S--": 3.50, "NO3-": 3.12, "ClO4-": 3.64, "SO4--": 3.41, "MEACOO-": 6.00, "DEACOO-": 6.00,
}  # fmt: skip
# In Å, with the origin. Of the two values that NeqSim has for Na+, this one goes with Solbraa's correlations.
DIAMETERS = {name: (d, _NEQSIM) for name, d in (_HALIDE_SET | _OTHERS).items()} | {
    name: (d, "Solbraa, thesis, NTNU (2002)") for name, d in {"MDEAH+": 4.50, "HCO3-": 3.36}.items()
}

_STRONG_ACIDS = ("Cl-", "Br-", "I-", "NO3-", "ClO4-")  # with other anions, H+ makes a molecule
_NONMETALS = {"H", "D", "B", "C", "N", "O", "F", "Si", "P", "S", "Cl", "Se", "Br", "I"}


def charge(name: str) -> int:
    signs = name[len(stem(name)) :]
    return signs.count("+") - signs.count("-")


def stem(name: str) -> str:
    return name.rstrip("+-")


def with_charge(formula: str, number: int) -> str:
    return formula + ("+" if number > 0 else "-") * abs(number)


def find_ion(text: str, known: Collection[str]) -> str | None:
    """Ca++ may be written Ca2+, Ca+2 or Ca^2+."""
    written = re.sub(r"[\s^]", "", text)
    for name in known:
        size, sign = abs(charge(name)), name[-1]
        if written.lower() in (
            form.lower() for form in (name, f"{stem(name)}{size}{sign}", stem(name) + f"{sign}{size}")
        ):
            return name
    return None


def atoms(name: str) -> Counter[str]:
    """Of an ion or a component; empty if unknown. MEAH+ and MEACOO- stand for the ions of that amine."""
    if not charge(name):
        component = find(name)
        return _parse(component.formula or "") if component else Counter()
    parts = re.fullmatch(r"(.{2,}?)(H\d?|COO)", stem(name))
    if not (parts and (base := find_common(parts[1])) and is_amine(base.name)):
        return _parse(stem(name))
    counts = atoms(base.name) + _parse(parts[2])
    return counts - Counter(H=1) if parts[2] == "COO" else counts


def _parse(formula: str) -> Counter[str]:
    expanded = re.sub(r"\((\w+)\)(\d*)", lambda group: group[1] * int(group[2] or 1), formula)
    counts: Counter[str] = Counter()
    for element, number in re.findall(r"([A-Z][a-z]*)(\d*)", expanded):
        counts[element] += int(number or 1)
    return counts


def dissociation(name: str, known: Collection[str]) -> dict[str, int]:
    """The ions of one formula unit, found from its name or its atoms; empty if no two known ions make it."""
    own = atoms(name)
    cations, anions = ([ion for ion in known if sign * charge(ion) > 0] for sign in (1, -1))
    parts = {ion: atoms(ion) for ion in known}
    for cation, anion in itertools.product(cations, anions):
        if cation == "H3O+" or (cation == "H+" and anion not in _STRONG_ACIDS):
            continue
        common = math.gcd(charge(cation), charge(anion))
        ions = {cation: -charge(anion) // common, anion: charge(cation) // common}
        formula = "".join(stem(ion) + str(count) * (count > 1) for ion, count in ions.items())
        if re.sub("[()]", "", name) == formula:
            return ions
        # An organic molecule can have the atoms of a salt by chance, unless these include a metal or a halogen.
        mineral = own.keys() - {"C", "H", "N", "O", "S"} or (cation == "NH4+" and own["C"] <= 1)
        if mineral and own == sum((parts[ion] for ion, count in ions.items() for _ in range(count)), Counter()):
            return ions
    return {}


def has_metal(name: str) -> bool:
    elements = atoms(name).keys()
    return len(elements) > 1 and not elements <= _NONMETALS


def is_salt(name: str) -> bool:
    return has_metal(name) or bool(dissociation(name, DIAMETERS))


def is_amine(name: str) -> bool:
    """A molecule of nitrogen and hydrogen with at most carbon and oxygen beside them, ammonia included."""
    return {"N", "H"} <= atoms(name).keys() <= {"N", "H", "C", "O"} and not re.match("NH4|ammonium", name)
