"""Which substance a name means, and its pure constants.

Our own table comes first, because `chemicals` matches abbreviations to the wrong substances: to it, MDEA is an
amphetamine and C1 is carbon.
"""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from regress.errors import InputError, suggestion

_CAS = re.compile(r"\d{2,7}-\d\d-\d")
_CUT = re.compile(r"C([6-9]|[1-9]\d)(\+|-C[1-9]\d?)?", re.IGNORECASE)
_FORMULA = re.compile(r"(\(?[A-Z][a-z]?\d{0,2}(\)\d)?)+")
# Among its synonyms `chemicals` has trade names: "liquid" is a pesticide. A chemical name ends like one.
_SYSTEMATIC = re.compile(r".*(?:[aeiyo]ne|ol|[aiy]l|[iy]de|[ai]te|ile|acid|ether|furan|form)", re.IGNORECASE)
_MIXTURES = {
    "gasoline", "kerosene", "kerosine", "condensate", "petrol", "diesel", "alcohol", "glycol",
    "xylene", "cresol", "butene", "butylene",
}  # fmt: skip
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Component:
    name: str
    cas: str | None = None
    formula: str | None = None
    molar_mass: float | None = None  # kg/mol


def resolve(text: str) -> Component:
    """The component with this name, formula, CAS number or alias."""
    component = find(text)
    if component is not None:
        return component
    name = " ".join(text.split())[:_LONGEST_NAME]
    isomers = list(dict.fromkeys(known.name for known in _table().values() if known.formula == name))
    if isomers:
        raise InputError(f"'{name}' is the formula of several substances; name one, such as {' or '.join(isomers)}")
    hint = suggestion(name, _table()) or "; give its full name or its CAS number"
    raise InputError(f"unknown component '{name}'{hint}")


def find(text: str) -> Component | None:
    """As `resolve`, with None for an unknown name."""
    name = " ".join(text.split())
    return find_common(name) or (_search_chemicals(name) if 0 < len(name) <= _LONGEST_NAME else None)


def find_common(name: str) -> Component | None:
    """A component of our own table, or a petroleum cut. Instant, unlike a search of `chemicals`."""
    if is_cut(name):
        return Component(name.upper())
    return None if name == "Co" else _table_in_lower_case().get(name.lower())


def is_cut(name: str) -> bool:
    """C7, C20+ and C7-C10 are boiling ranges; the n-alkane is nC7."""
    return _CUT.fullmatch(name) is not None


def canonical_name(text: str, declared: Iterable[str] = ()) -> str:
    """The name that output uses. `declared` holds names that are valid although no table may know them."""
    name = " ".join(text.split())
    own = {known.lower(): known for known in declared}
    common = find_common(name)
    return common.name if common else own.get(name.lower()) or resolve(name).name


def critical_constants(component: Component) -> dict[str, tuple[float, str]]:
    """Those of Tc [K], Pc [Pa] and omega that `chemicals` has, each with its origin."""
    if component.cas is None:
        return {}
    import chemicals

    origin = f"chemicals {chemicals.__version__}"
    # HEOS is the library's first choice. Reading that one table spares loading the dozen others.
    reference = _reference_constants(Path(chemicals.__file__).parent / "Misc" / "heos_constants.tsv")
    constants = {}
    for name in ("Tc", "Pc", "omega"):
        if value := reference.get(component.cas, {}).get(name):
            constants[name] = (float(value), f"{origin}, HEOS")
        elif methods := getattr(chemicals, f"{name}_methods")(component.cas):
            value = getattr(chemicals, name)(component.cas, method=methods[0])
            constants[name] = (float(value), f"{origin}, {methods[0]}")
    return constants


@cache
def _reference_constants(path: Path) -> dict[str, dict[str, str]]:
    return {row["CAS"]: row for row in _read_tsv(path)} if path.is_file() else {}


def _read_tsv(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter="\t"))


@cache
def _table() -> dict[str, Component]:
    table = {}
    for row in _read_tsv(Path(__file__).with_suffix(".tsv")):
        component = Component(row["name"], row["cas"] or None, row["formula"], float(row["g/mol"] + "e-3"))
        table.update(dict.fromkeys(filter(None, [row["name"], row["cas"], *row["aliases"].split(";")]), component))
    return table


@cache
def _table_in_lower_case() -> dict[str, Component]:
    return {name.lower(): component for name, component in _table().items()}


@cache
def _search_chemicals(name: str) -> Component | None:
    """Accepts a CAS number, a full name or a formula without isomers; never an abbreviation or a SMILES string."""
    from chemicals import nested_formula_parser, search_chemical

    try:
        match = search_chemical(name)
        atoms = nested_formula_parser(name) if _FORMULA.fullmatch(name) else {}
    except (ValueError, LookupError, TypeError):
        try:
            match, atoms = search_chemical(name.lower()), {}
        except (ValueError, LookupError, TypeError):
            return None
    by_formula = bool(atoms) and atoms.get("C", 0) < 2 and atoms == nested_formula_parser(match.formula)
    systematic = len(name) > 5 and _SYSTEMATIC.fullmatch(name) and name.lower() not in _MIXTURES
    names = [match.common_name, match.iupac_name, *(match.synonyms if systematic else ())]
    by_name = not atoms.get("H") and name.lower() in {known.lower() for known in names if known}
    if not (by_formula or by_name or _CAS.fullmatch(name)) or name.lower().endswith(" oil"):
        return None
    return _table().get(match.CASs) or Component(match.common_name, match.CASs, match.formula, match.MW / 1000)
