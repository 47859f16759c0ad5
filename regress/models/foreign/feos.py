"""Reads the JSON parameter files of FeOs, for Peng-Robinson, PC-SAFT and PCP-SAFT.

One file lists a record for each pure substance. The binary records are beside it: in binary.json if the first file is
pure.json, and otherwise in NAME_binary.json. FeOs has the same units as regress.
"""

import json
from pathlib import Path
from typing import Any

from regress.errors import InputError, located
from regress.models.foreign.imported_parameters import ImportedParameters, identify
from regress.models.model import ONE_OF_SEVERAL
from regress.models.parameters import join_name

# Our symbol for each key of a pure record.
CUBIC_SYMBOLS = {"tc": "Tc", "pc": "Pc", "acentric_factor": "omega"}
SAFT_SYMBOLS = {"m": "m", "sigma": "sigma", "epsilon_k": "epsilon_k"}
POLAR_SYMBOLS = {"mu": "mu", "q": "Q"}
ASSOCIATION_KEYS = ("kappa_ab", "epsilon_k_ab")  # These are our symbols too.
# These equations of FeOs have m, sigma and epsilon_k too, with values that do not suit PC-SAFT.
OF_OTHER_EQUATIONS = {"lr": "SAFT-VR Mie", "z": "electrolyte PC-SAFT"}

Record = dict[str, Any]


def read_feos(path: Path) -> ImportedParameters:
    """Read a file of pure records, and the binary records beside it. The keys tell which model they are for.

    Raises
    ------
    InputError
        If a file cannot be read, is not a list of records, or lacks a number.
    """
    records = _read_records(path, "identifier")
    with located(path):
        imported = ImportedParameters(_model_type(records))
        by_component: dict[str, list[Record]] = {}
        for record in records:
            if name := _component(record["identifier"]):
                by_component.setdefault(name, []).append(record)
        for name, its_records in by_component.items():
            _add_component(imported, name, its_records)
    binary_path = path.with_name("binary.json" if path.name == "pure.json" else f"{path.stem}_binary.json")
    if binary_path.exists():
        binary_records = _read_records(binary_path, "id1", "id2", allow_empty=True)
        with located(binary_path):
            for record in binary_records:
                _add_binary(imported, record)
    return imported


def _read_records(path: Path, *identifiers: str, allow_empty: bool = False) -> list[Record]:
    """Read a list of records, each of which must have a table under each of the keys `identifiers`."""
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None

    def is_record(entry: object) -> bool:
        return isinstance(entry, dict) and all(isinstance(entry.get(key), dict) for key in identifiers)

    if not (isinstance(content, list) and (content or allow_empty) and all(map(is_record, content))):
        raise InputError(f"{path}: not a list of FeOs records, each with {' and '.join(identifiers)}")
    for record in content:
        # Files for versions of FeOs before 0.9 have the values one level down.
        if isinstance(record.get("model_record"), dict):
            record.update(record["model_record"])
        elif "model_record" in record:  # A pair may have its k_ij there as a bare number.
            record["k_ij"] = record["model_record"]
    return content


def _model_type(records: list[Record]) -> str:
    """Return the type of model that pure records are for, or raise an InputError if regress lacks it."""
    for key, equation in OF_OTHER_EQUATIONS.items():
        if any(key in record for record in records):
            raise InputError(f"its records have the key '{key}', so they are for {equation}, which regress lacks")
    if "tc" in records[0]:
        return "peng-robinson"
    if any(key in record for record in records for key in POLAR_SYMBOLS):
        return "pcp-saft"
    return "pc-saft"


def _component(identifier: Record) -> str | None:
    """Return our name for a substance, found by its CAS number or else by its name."""
    return identify(identifier.get("cas"), identifier.get("name"))


def _add_component(imported: ImportedParameters, name: str, records: list[Record]) -> None:
    """Enter the first of a component's records. If another has other values, the origins say which one was taken."""
    first = records[0]
    count_before = len(imported.values)
    imported.components.append(name)
    _add_pure(imported, name, first)
    _add_association(imported, name, first)
    if any({**record, "identifier": None} != {**first, "identifier": None} for record in records):
        titles = [str(record["identifier"].get("name", name)) for record in records]
        remark = f"{ONE_OF_SEVERAL} {name}, the first of {', '.join(titles)}"
        imported.remarks |= dict.fromkeys(list(imported.values)[count_before:], remark)


def _add_pure(imported: ImportedParameters, name: str, record: Record) -> None:
    """Enter the critical constants of a component, or its segment parameters with any polar moments."""
    if imported.type == "peng-robinson":
        symbols = CUBIC_SYMBOLS
    else:
        symbols = SAFT_SYMBOLS | {key: symbol for key, symbol in POLAR_SYMBOLS.items() if key in record}
    for key, symbol in symbols.items():
        imported.add(symbol, [name], record.get(key))


def _add_association(imported: ImportedParameters, name: str, record: Record) -> None:
    """Enter the association parameters and the scheme of a component, if it has them."""
    sites = record.get("association_sites")
    if not sites:
        sites = [record] if "kappa_ab" in record else []  # Older files have them in the record itself.
    if not (isinstance(sites, list) and all(isinstance(site, dict) for site in sites)):
        raise InputError(f"the association_sites of {name} are not a list of records")
    if len(sites) > 1 or any(site.get("nc") for site in sites):
        imported.refuse([name], "several kinds of association site")
    elif sites and all(key in sites[0] for key in ASSOCIATION_KEYS):
        (site,) = sites
        for key in ASSOCIATION_KEYS:
            imported.add(key, [name], site[key])
        counts = [site.get("na", 0), site.get("nb", 0)]
        imported.add_sites(name, *(count if isinstance(count, int | float) else 0 for count in counts))


def _add_binary(imported: ImportedParameters, record: Record) -> None:
    """Enter the k_ij of a binary record, if both its substances have pure records."""
    names = (_component(record["id1"]), _component(record["id2"]))
    pair = [name for name in names if name and name in imported.components]
    if len(set(pair)) < 2:
        return
    name = join_name("kij", sorted(pair))
    earlier = imported.values.get(name)
    imported.add_symmetric("kij", pair, record.get("k_ij", 0))
    if earlier is not None and earlier != imported.values[name]:
        imported.remarks[name] = f"{ONE_OF_SEVERAL} {' + '.join(sorted(pair))}, the last"
    if record.get("association_sites") or any(key in record for key in ASSOCIATION_KEYS):
        imported.refuse(pair, "values of its own for cross association")
