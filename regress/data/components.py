"""Which substance a name means, and its critical constants.

The table in `components.tsv` is searched first, and then the `chemicals` package. Our own table comes first because
`chemicals` matches abbreviations to the wrong substances: to it, MDEA is an amphetamine and C1 is carbon.
"""

import csv
import logging
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from regress.data import handbook
from regress.data.ambiguous_names import doubt_about, why_not_one_substance
from regress.data.remembered import folder_of, remembered
from regress.errors import InputError, suggestion

if TYPE_CHECKING:
    from chemicals.identifiers import ChemicalMetadata

ACID_GASES = ("carbon dioxide", "hydrogen sulfide", "sulfur dioxide")

_CAS_NUMBER = re.compile(r"\d{2,7}-\d\d-\d")
_INCHI_KEY = re.compile(r"[A-Z]{14}-[A-Z]{10}-[A-Z]")
_REFRIGERANT = re.compile(
    r"(?:freon[ -]?)?(?:R|F|HFC|HCFC|CFC|HFO)?[ -]?(?P<number>\d+[a-z]{0,2}(?:\([EZ]\))?)", re.IGNORECASE
)
_PETROLEUM_CUT = re.compile(r"C([6-9]|[1-9]\d)(\+(_[1-9]\d?)?|-C[1-9]\d?)?", re.IGNORECASE)
_FORMULA = re.compile(r"(\(?[A-Z][a-z]?\d{0,2}(\)\d)?)+")

# Among its synonyms `chemicals` has trade names: "liquid" is a pesticide. A chemical name ends like one, and is longer
# than an abbreviation.
_CHEMICAL_NAME = re.compile(r".*(?:[aeiyo]ne|ol|[aiy]l|[iy]de|[ai]te|ile|acid|ether|furan|form)", re.IGNORECASE)
_LONGEST_ABBREVIATION = 5

_LONGEST_NAME = 200  # characters; longer text is not searched for
_ERRORS_OF_CHEMICALS = (ValueError, LookupError, TypeError)  # what it raises for a name that it cannot use


@dataclass(frozen=True)
class Component:
    """A substance, or a petroleum cut.

    Attributes
    ----------
    name : str
        The name that output uses.
    cas : str or None
        The CAS registry number.
    formula : str or None
        The molecular formula.
    molar_mass : float or None
        The molar mass [kg/mol].
    """

    name: str
    cas: str | None = None
    formula: str | None = None
    molar_mass: float | None = None


def resolve(text: str) -> Component:
    """Identify a component that must be known.

    Parameters
    ----------
    text : str
        Its name, formula, CAS number or alias.

    Returns
    -------
    Component
        The component.

    Raises
    ------
    InputError
        If it is unknown, or may mean several substances.
    """
    component = find(text)
    name = " ".join(text.split())[:_LONGEST_NAME]
    if component is not None:
        _log_any_doubt(name)
        return component
    match = _match_in_chemicals(name)
    if reason := why_not_one_substance(name, match.component.name if match else ""):
        raise InputError(f"unknown component '{name}': it {reason}")
    isomers = [known.name for known in dict.fromkeys(_own_table().values()) if known.formula == name]
    if isomers:
        raise InputError(f"'{name}' is the formula of several substances; name one, such as {' or '.join(isomers)}")
    hint = suggestion(name, _own_table()) or "; give its full name or its CAS number"
    raise InputError(f"unknown component '{name}'{hint}")


def doubt(text: str) -> str | None:
    """Give the warning for a name that is accepted although it does not say which isomer is meant.

    Parameters
    ----------
    text : str
        The name.

    Returns
    -------
    str or None
        The warning, or None if the name is beyond doubt or unknown.
    """
    component = None if find_common(text) or _CAS_NUMBER.fullmatch(text) else find(text)
    return None if component is None else doubt_about(text, component.name)


def find(text: str) -> Component | None:
    """Identify a component that may be unknown.

    Parameters
    ----------
    text : str
        Its name, formula, CAS number, InChI key or alias.

    Returns
    -------
    Component or None
        The component, if our own table or `chemicals` knows it beyond doubt.
    """
    name = " ".join(text.split())
    if common := find_common(name):
        return common
    if not name or len(name) > _LONGEST_NAME:
        return None
    return _search_chemicals(name)


def find_common(name: str) -> Component | None:
    """Identify a component of our own table, or a petroleum cut. This is instant, unlike a search of `chemicals`.

    Parameters
    ----------
    name : str
        Its name, CAS number or alias, in any case.

    Returns
    -------
    Component or None
        The component, if it is one of those.
    """
    if is_cut(name):
        return Component(name.upper())
    if name == "Co":  # cobalt, and not carbon monoxide
        return None
    if name[:1].isalpha() and (refrigerant := _REFRIGERANT.fullmatch(name)) and not re.match(r"[Ff]\d", name):
        name = f"R{refrigerant['number']}"
    return _own_table_in_lower_case().get(name.lower())


def is_like_a_name(text: str, declared: Iterable[str] = ()) -> bool:
    """Tell quickly whether some words may name a substance, so that a search for them is worth its time.

    Parameters
    ----------
    text : str
        The words.
    declared : iterable of str
        Names that are valid although no table may know them.

    Returns
    -------
    bool
        True for a common or declared component, and for words that end like a chemical name.
    """
    is_declared = any(text.lower() == known.lower() for known in declared)
    return is_declared or find_common(text) is not None or _CHEMICAL_NAME.fullmatch(text) is not None


def is_cut(name: str) -> bool:
    """Tell whether a name is that of a petroleum cut, which is a range of boiling points.

    Parameters
    ----------
    name : str
        The name.

    Returns
    -------
    bool
        True for C7, C20+ or C7-C10, and for C7+_1, a part of a plus fraction. The n-alkane is written nC7.
    """
    return _PETROLEUM_CUT.fullmatch(name) is not None


def canonical_name(text: str, declared: Iterable[str] = ()) -> str:
    """Give the name that output uses for a component.

    Parameters
    ----------
    text : str
        Its name, formula, CAS number or alias.
    declared : iterable of str
        Names that are valid although no table may know them. Spelt exactly so, they come before our own table, and in
        any case before `chemicals`.

    Returns
    -------
    str
        The name.

    Raises
    ------
    InputError
        If the component is neither known nor declared.
    """
    name = " ".join(text.split())
    declared_by_lower_case = {known.lower(): known for known in declared}
    # A database may hold a substance of the user's own under a name that our table has for an abbreviation.
    if declared_by_lower_case.get(name.lower()) != name and (common := find_common(name)):
        return common.name
    return declared_by_lower_case.get(name.lower()) or resolve(name).name


def critical_constants(component: Component) -> dict[str, tuple[float, str]]:
    """Look up the critical point and the acentric factor in `chemicals`.

    Parameters
    ----------
    component : Component
        The substance, which is found by its CAS number.

    Returns
    -------
    dict of str to (float, str)
        Those of "Tc" [K], "Pc" [Pa] and "omega" that the package has, each with its origin. They are its first choice.
    """
    if component.cas is None:
        return {}
    constants = {}
    for name in ("Tc", "Pc", "omega"):
        if found := _heos_constant(name, component.cas) or handbook.constant_with_source(name, component.cas):
            value, source = found
            constants[name] = (value, f"{handbook.cited_package()}, {source}")
    return constants


def _heos_constant(name: str, cas: str) -> tuple[float, str] | None:
    """Read a constant from the package's first choice, HEOS. That spares loading the package and its other tables."""
    value = _table_by_cas(folder_of("chemicals") / "Misc" / "heos_constants.tsv").get(cas, {}).get(name)
    return (float(value), "HEOS") if value else None


@cache
def _table_by_cas(path: Path) -> dict[str, dict[str, str]]:
    """Read one of the tables of `chemicals`. It is empty if another version of the package lacks the file."""
    if not path.is_file():
        return {}
    return {row["CAS"]: row for row in _read_tsv(path)}


def _read_tsv(path: Path) -> list[dict[str, str]]:
    """Read the rows of a tab-separated file, by its headings."""
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter="\t"))


@cache
def _own_table() -> dict[str, Component]:
    """Read `components.tsv`, and enter each component under its name, its CAS number and its aliases."""
    table = {}
    for row in _read_tsv(Path(__file__).with_suffix(".tsv")):
        molar_mass = float(row["g/mol"] + "e-3")  # a division by 1000 could change the last digit
        component = Component(row["name"], row["cas"] or None, row["formula"], molar_mass)
        for key in [row["name"], row["cas"], *row["aliases"].split(";")]:
            if key:
                table[key] = component
    return table


@cache
def _own_table_in_lower_case() -> dict[str, Component]:
    """Give our own table with its keys in lower case."""
    return {name.lower(): component for name, component in _own_table().items()}


@cache
def _log_any_doubt(name: str) -> None:
    """Warn of a doubtful name, once."""
    if warning := doubt(name):
        logging.getLogger("regress").warning("warning: %s", warning)


@dataclass(frozen=True)
class _Match:
    """The entry that `chemicals` finds for a name, which may be another substance than was meant.

    Attributes
    ----------
    component : Component
        The substance, under the package's common name for it.
    is_named : bool
        Whether the name is beyond doubt its formula, its name or one of its registry numbers.
    is_by_words : bool
        Whether the name is one of its names in words.
    """

    component: Component
    is_named: bool
    is_by_words: bool


@remembered("chemicals")
def _match_in_chemicals(name: str) -> _Match | None:
    """Search `chemicals` for a name, and judge the match: an abbreviation, or a formula with isomers, names nothing."""
    from chemicals import nested_formula_parser  # imported here because it is slow to load

    entry = _entry_in_chemicals(name)
    if entry is None:
        return None
    atoms: dict[str, float] = {}
    with suppress(*_ERRORS_OF_CHEMICALS):
        atoms = nested_formula_parser(name) if _FORMULA.fullmatch(name) else {}
    has_no_isomers = atoms.get("C", 0) < 2
    is_its_formula = bool(atoms) and has_no_isomers and atoms == nested_formula_parser(entry.formula)
    is_its_name = not atoms.get("H") and _is_name_of(entry, name)
    is_its_number = bool(_CAS_NUMBER.fullmatch(name) or _INCHI_KEY.fullmatch(name))
    component = Component(entry.common_name, entry.CASs, entry.formula, entry.MW / 1000)
    return _Match(component, is_named=is_its_formula or is_its_name or is_its_number, is_by_words=is_its_name)


def _entry_in_chemicals(name: str) -> "ChemicalMetadata | None":
    """Give whatever `chemicals` finds for a name, as it is written or in lower case."""
    from chemicals import search_chemical  # imported here because it is slow to load

    for spelling in [f"InChIKey={name}"] if _INCHI_KEY.fullmatch(name) else [name, name.lower()]:
        with suppress(*_ERRORS_OF_CHEMICALS):
            return search_chemical(spelling) if spelling else None
    return None


@cache
def _search_chemicals(name: str) -> Component | None:
    """Search `chemicals` by CAS number, InChI key, full name or formula without isomers, but never by abbreviation."""
    match = _match_in_chemicals(name)
    if match is None or not match.is_named:
        return None
    found = match.component
    if match.is_by_words and why_not_one_substance(name, found.name):
        return None
    return _own_table().get(found.cas or "", found)


def _is_name_of(substance: "ChemicalMetadata", name: str) -> bool:
    """Tell whether a name is the common or the IUPAC one of a substance, or a synonym that is a chemical name."""
    names = [substance.common_name, substance.iupac_name]
    is_chemical_name = len(name) > _LONGEST_ABBREVIATION and _CHEMICAL_NAME.fullmatch(name)
    if is_chemical_name:
        names += substance.synonyms
    return any(known and known.lower() == name.lower() for known in names)
