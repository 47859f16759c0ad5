"""FeOs: a file of pure records, with the binary ones in binary.json or NAME_binary.json beside it."""

import json
from pathlib import Path
from typing import Any

from regress.errors import InputError, located
from regress.models.foreign.imported_parameters import Found, identify

CUBIC = {"tc": "Tc", "pc": "Pc", "acentric_factor": "omega"}
SAFT = {"m": "m", "sigma": "sigma", "epsilon_k": "epsilon_k"}
POLAR = {"mu": "mu", "q": "Q"}
BOND = ("kappa_ab", "epsilon_k_ab")


def read_feos(path: Path) -> Found:
    records = _records(path, "identifier")
    if "tc" in records[0]:
        found, keys = Found("peng-robinson"), CUBIC
    else:
        polar = any(key in record for record in records for key in POLAR)
        found, keys = Found("pcp-saft" if polar else "pc-saft"), SAFT
    with located(path):
        for record in records:
            if (name := _component(record["identifier"])) and name not in found.components:
                found.components.append(name)
                _add_pure(found, name, record, keys)
    beside = path.with_name("binary.json" if path.name == "pure.json" else f"{path.stem}_binary.json")
    for record in _records(beside, "id1", "id2", allow_empty=True) if beside.exists() else ():
        pair = [name for key in ("id1", "id2") if (name := _component(record[key])) in found.components and name]
        if len(set(pair)) == 2:
            with located(beside):
                found.add_symmetric("kij", pair, record.get("k_ij", 0))
            if record.get("association_sites") or any(key in record for key in BOND):
                found.refuse(pair, "values of its own for cross association")
    return found


def _records(path: Path, *identifiers: str, allow_empty: bool = False) -> list[dict[str, Any]]:
    """Before FeOs 0.9, the values stood one level down."""
    try:
        records = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    listed = isinstance(records, list) and (records or allow_empty) and all(isinstance(r, dict) for r in records)
    if not (listed and all(isinstance(record.get(key), dict) for record in records for key in identifiers)):
        raise InputError(f"{path}: not a list of FeOs records, each with {' and '.join(identifiers)}")
    return [record | (nested if isinstance(nested := record.get("model_record"), dict) else {}) for record in records]


def _component(identifier: dict[str, Any]) -> str | None:
    return identify(identifier.get("cas"), identifier.get("name"))


def _add_pure(found: Found, name: str, record: dict[str, Any], keys: dict[str, str]) -> None:
    for key, symbol in (keys | {key: POLAR[key] for key in POLAR if key in record and keys is SAFT}).items():
        found.add(symbol, [name], record.get(key))
    sites = record.get("association_sites") or [record] * ("kappa_ab" in record)
    if not (isinstance(sites, list) and all(isinstance(site, dict) for site in sites)):
        raise InputError(f"the association_sites of {name} are not a list of records")
    if len(sites) > 1 or any(site.get("nc") for site in sites):
        found.refuse([name], "several kinds of association site")
    elif sites and all(key in sites[0] for key in BOND):
        for key in BOND:
            found.add(key, [name], sites[0][key])
        counts = [sites[0].get(key, 0) for key in ("na", "nb")]
        found.add_sites(name, [count if isinstance(count, int | float) else 0 for count in counts])
