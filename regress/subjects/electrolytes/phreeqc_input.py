"""Writes PHREEQC's input language: the names and definitions of species, and solutions in which nothing reacts.

All of it is written for the database pitzer.dat. A species that this lacks is defined as an element of its own.

References
----------
Parkhurst and Appelo, PHREEQC version 3, U.S. Geological Survey.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from regress.models import ions
from regress.models.constants import WATER, ZERO_CELSIUS
from regress.models.foreign.phreeqc import UNCOUPLED_GASES

DATABASE = "pitzer.dat"


class Species(NamedTuple):
    """A species as PHREEQC spells it, and the element under which a solution gives its amount."""

    name: str
    element: str


# The species of the database that a model of ours can have, by our names. H+ and OH- follow from the balance of charge.
IN_DATABASE = {
    "H+": Species("H+", "H"),
    "OH-": Species("OH-", "H"),
    **{f"{element}+": Species(f"{element}+", element) for element in ("Li", "Na", "K")},
    **{f"{element}++": Species(f"{element}+2", element) for element in ("Mg", "Ca", "Sr", "Ba", "Mn", "Fe")},
    **{f"{element}-": Species(f"{element}-", element) for element in ("Cl", "Br")},
    "SO4--": Species("SO4-2", "S"),
    "HSO4-": Species("HSO4-", "S"),
    "CO3--": Species("CO3-2", "C"),
    "HCO3-": Species("HCO3-", "C"),
    "carbon dioxide": Species("CO2", "C"),
    **{gas: Species(name, name.removeprefix("H2")) for name, gas in UNCOUPLED_GASES.items()},
}
# The elements that PHREEQC has already, so that another ion of one of them needs a name of its own.
TAKEN_ELEMENTS = {"B", "E", "O", "Si", *(species.element for species in IN_DATABASE.values())}
# The reactions by which the database changes these species, each by its product.
REACTIONS = {
    "HCO3-": "CO3-2 + H+ = HCO3-",
    "CO2": "CO3-2 + 2 H+ = CO2 + H2O",
    "HSO4-": "SO4-2 + H+ = HSO4-",
    "MgOH+": "Mg+2 + H2O = MgOH+ + H+",
    "MgCO3": "Mg+2 + CO3-2 = MgCO3",
    "HSg-": "H2Sg = HSg- + H+",
    "(H2Sg)2": "2 H2Sg = (H2Sg)2",
}
OVERWHELMING_LOG_K = 30  # A reaction with this constant is complete, and with its negative does not run.
PH_TO_START_FROM = {"H+": 1, "OH-": 13}
NEUTRAL_PH = 7


class Solution(NamedTuple):
    """A temperature in K, and the molality of each solute by our name for it."""

    T: float
    m: Mapping[str, float]


def in_phreeqc(species: str) -> Species:
    """Return PHREEQC's names for one of our solutes. A name in square brackets is an element, whatever it holds."""
    if species in IN_DATABASE:
        return IN_DATABASE[species]
    element = ions.stem(species)
    is_one_atom = ions.charge(species) != 0 and re.fullmatch("[A-Z][a-z]?", element)
    if not is_one_atom or element in TAKEN_ELEMENTS:
        element = "[" + re.sub(r"[^\w()]", "_", element, flags=re.ASCII) + "]"
    z = ions.charge(species)
    charge = f"{z:+d}" if abs(z) > 1 else species[len(ions.stem(species)) :]
    return Species(element + charge, element)


def definitions(solutes: Sequence[str]) -> Iterator[str]:
    """Yield the lines that define those solutes which the database lacks."""
    from chemicals.elements import molecular_weight  # slow to import

    added = {name: in_phreeqc(name) for name in solutes if name not in IN_DATABASE}
    if not added:
        return
    yield f"# {DATABASE} lacks these species. Give their amounts under the names in the first column."
    yield "SOLUTION_MASTER_SPECIES"
    for name, species in added.items():
        mass = molecular_weight(ions.atoms(name))
        yield f"  {species.element}  {species.name}  0  {mass:.6g}  {mass:.6g}"
    yield "SOLUTION_SPECIES"
    for species in added.values():
        yield f"  {species.name} = {species.name}"
        yield "    -log_k 0"
    yield ""


def can_keep_apart(species: Collection[str]) -> bool:
    """Say whether a solution can have given amounts of all these species. PHREEQC takes one total for each element."""
    elements = [in_phreeqc(name).element for name in species if name != WATER]
    return len(set(elements)) == len(elements)


def activity_script(
    solutes: Sequence[str], solutions: Sequence[Solution], salts: Mapping[str, Mapping[str, float]] | None = None
) -> str:
    """Return the input that calculates φ and the mean molal γ of all ions, in solutions where nothing reacts.

    The results are printed, and put in the selected output under the headings phi and gamma. If `salts` gives some
    headings, each with the number of every ion in a salt, then the γ of those salts take the place of that of all ions.
    """
    names = [in_phreeqc(name).name for name in solutes]
    lines = ["# As in regress's property activity, each solute stays as it is added.", "SOLUTION_SPECIES"]
    for product, equation in REACTIONS.items():
        lines += [f"  {equation}", f"    -log_k {OVERWHELMING_LOG_K if product in names else -OVERWHELMING_LOG_K}"]

    by_molality = {each: f'MOL("{name}")' for each, name in zip(solutes, names, strict=True) if ions.charge(each)}
    weights_by_heading: Mapping[str, Mapping[str, float | str]] = salts or {"gamma": by_molality}
    printing = ['PRINT "phi", OSMOTIC']
    punching = ["PUNCH OSMOTIC"]
    for heading, weights in weights_by_heading.items():
        program = ["ions = 0", "total = 0"]
        for ion, weight in weights.items():
            program += [f"ions = ions + {weight}", f'total = total + {weight} * LG("{in_phreeqc(ion).name}")']
        printing += [*program, f'PRINT "{heading}", 10^(total / ions)']
        punching += [*program, "PUNCH 10^(total / ions)"]
    headings = " ".join("_".join(heading.split()) for heading in weights_by_heading)
    lines += ["USER_PRINT", *_numbered(printing)]
    lines += ["SELECTED_OUTPUT", "  -reset false", "USER_PUNCH", f"  -headings phi {headings}", *_numbered(punching)]

    for number, solution in enumerate(solutions, start=1):
        pH = next((value for name, value in PH_TO_START_FROM.items() if solution.m.get(name)), NEUTRAL_PH)
        lines += [
            f"SOLUTION {number}",
            f"  temp {solution.T - ZERO_CELSIUS:.10g}",
            "  units mol/kgw",
            f"  pH {pH} charge",
        ]
        for name, molality in solution.m.items():
            if molality and name not in PH_TO_START_FROM:
                lines.append(f"  {in_phreeqc(name).element} {molality:.15g}")
    return "\n".join([*lines, "END", ""])


def _numbered(statements: Sequence[str]) -> list[str]:
    """Give line numbers to the statements of a program in BASIC."""
    return [f"  {10 * number} {statement}" for number, statement in enumerate(statements, start=1)]
