"""Clapeyron.jl: NAME_like.csv, with NAME_unlike.csv and NAME_assoc.csv beside it."""

import csv
import math
import re
from collections.abc import Sequence
from pathlib import Path

from regress.documents import decode
from regress.errors import InputError, located
from regress.models.foreign.imported_parameters import Found, identify
from regress.models.parameters import join_name

FIRST_LINE = "Clapeyron Database File"
MODELS: dict[str, tuple[str, dict[str, str]]] = {
    "PR": ("peng-robinson", {}),
    "PR78": ("peng-robinson", {"alpha": "1978"}),
    "SRK": ("srk", {}),
    "RK": ("rk", {}),
    "PCSAFT": ("pc-saft", {}),
    "NRTL": ("nrtl", {}),
}
PURE = {"Tc": "Tc", "Pc": "Pc", "acentricfactor": "omega", "segment": "m", "sigma": "sigma", "epsilon": "epsilon_k"}
USED = {"rk": ("Tc", "Pc"), "pc-saft": ("segment", "sigma", "epsilon"), "nrtl": ()}
SYNONYMS, SITES = "~|~", ("n_H", "n_e")

Row = dict[str, str]


def cross_bond(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """From the energy, volume and σ of each. Clapeyron's Δ has the cube of the mean σ; ours has (σ_i σ_j)^(3/2)."""
    shape = (2 * math.sqrt(first[2] * second[2]) / (first[2] + second[2])) ** 3
    return (first[0] + second[0]) / 2, math.sqrt(first[1] * second[1]) * shape


def read_clapeyron(path: Path) -> Found:
    """`path` is any one of the tables."""
    words, _ = _table(path)
    word = next((word for word in words if word in MODELS), None)
    if word is None:
        raise InputError(f"{path}: line 2 names none of the models {', '.join(MODELS)}")
    found = Found(MODELS[word][0], dict(MODELS[word][1]))
    stem = re.sub(r"_(like|unlike|assoc)$", "", path.stem)
    paths = {path, *(path.with_name(f"{stem}_{kind}.csv") for kind in ("like", "unlike", "assoc"))}
    tables = [(each, *_table(each)) for each in sorted(paths) if each.exists()]
    for kinds, read in ({"LIKE", "SINGLE"}, _like), ({"UNLIKE", "PAIR"}, _unlike), ({"ASSOC"}, _assoc):
        for each, words, rows in tables:
            if kinds & set(words):
                with located(each):
                    read(found, rows)
    return found


def _table(path: Path) -> tuple[list[str], list[Row]]:
    try:
        lines = decode(path.read_bytes()).splitlines()
        separator = ";" if len(lines) > 2 and lines[2].count(";") > lines[2].count(",") else ","
        rows = list(csv.DictReader(lines[2:], delimiter=separator, restval="", restkey=""))
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: not a table: {error}") from None
    words = re.findall(r"\w+", lines[1].upper()) if len(lines) > 2 else []
    if not {"LIKE", "SINGLE", "UNLIKE", "PAIR", "ASSOC"} & set(words):
        raise InputError(f"{path}: not a Clapeyron table, whose line 2 says Like, Unlike or Assoc")
    return words, [{key.strip(): cell.strip() for key, cell in row.items() if key} for row in rows]


def _species(found: Found, row: Row, *columns: str) -> list[str]:
    """Empty unless all are known."""
    if missing := [column for column in columns if column not in row]:
        raise InputError(f"the column {missing[0]} is missing")
    names = [name for column in columns if (name := identify(*row[column].split(SYNONYMS)))]
    if len(names) < len(columns):
        return []
    found.components += [name for name in dict.fromkeys(names) if name not in found.components]
    return names


def _like(found: Found, rows: Sequence[Row]) -> None:
    for row in rows:
        if subject := _species(found, row, "species"):
            for column in USED.get(found.type, ("Tc", "Pc", "acentricfactor")):
                if row.get(column):
                    found.add(PURE[column], subject, row[column])
            counts = [int(text) if (text := row.get(key, "").removesuffix(".0")).isdecimal() else 0 for key in SITES]
            if any(counts) and found.type == "pc-saft":
                found.add_sites(subject[0], counts)


def _unlike(found: Found, rows: Sequence[Row]) -> None:
    for row in rows:
        if len(set(pair := _species(found, row, "species1", "species2"))) < 2:
            continue
        if found.type == "nrtl":
            found.add("B", pair, row.get("a") or 0)
            found.add("A", pair, row.get("b") or 0)
            found.add_symmetric("alpha", pair, row.get("c") or 0)
        elif row.get("k"):
            found.add_symmetric("kij", pair, row["k"])
        for column in ("l", "epsilon", "sigma"):
            if row.get(column, "").strip("0.-"):
                found.refuse(pair, f"a binary {column}")


def _assoc(found: Found, rows: Sequence[Row]) -> None:
    bonds = [(pair, row) for row in rows if (pair := _species(found, row, "species1", "species2"))]
    for pair, row in bonds:
        if pair[0] == pair[1]:
            found.add("epsilon_k_ab", pair[:1], row.get("epsilon_assoc"))
            found.add("kappa_ab", pair[:1], row.get("bondvol"))
    for pair, row in bonds:
        if pair[0] != pair[1] and not _follows_rule(found, pair, row):
            found.refuse(pair, "values of its own for cross association")


def _follows_rule(found: Found, pair: Sequence[str], row: Row) -> bool:
    try:
        symbols = "epsilon_k_ab", "kappa_ab", "sigma"
        rule = cross_bond(*([float(found.values[join_name(symbol, [name])]) for symbol in symbols] for name in pair))
        written = float(row["epsilon_assoc"]), float(row["bondvol"])
    except (KeyError, ValueError, ZeroDivisionError):
        return False
    return all(math.isclose(a, b, rel_tol=1e-4) for a, b in zip(rule, written, strict=True))
