"""Reads the CSV parameter tables of Clapeyron.jl, for cubic equations, PC-SAFT and NRTL.

A set is NAME_like.csv for pure substances, with NAME_unlike.csv for pairs and NAME_assoc.csv for association beside it.
The second line of each file names the model and the kind of table, and the third holds the names of the columns.
"""

import csv
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from regress.documents import decode
from regress.errors import InputError, located
from regress.models.foreign.imported_parameters import ImportedParameters, identify
from regress.models.parameters import join_name

FIRST_LINE = "Clapeyron Database File"
# Our type and options for each of Clapeyron's models.
MODELS: dict[str, tuple[str, dict[str, str]]] = {
    "PR": ("peng-robinson", {}),
    "PR78": ("peng-robinson", {"alpha": "1978"}),
    "SRK": ("srk", {}),
    "RK": ("rk", {}),
    "PCSAFT": ("pc-saft", {}),
    "NRTL": ("nrtl", {}),
}
# Our symbol for each column of pure values.
PURE = {"Tc": "Tc", "Pc": "Pc", "acentricfactor": "omega", "segment": "m", "sigma": "sigma", "epsilon": "epsilon_k"}
# The columns that each of our types reads.
PURE_COLUMNS = {
    "peng-robinson": ("Tc", "Pc", "acentricfactor"),
    "srk": ("Tc", "Pc", "acentricfactor"),
    "rk": ("Tc", "Pc"),
    "pc-saft": ("segment", "sigma", "epsilon"),
    "nrtl": (),
}
SITE_COLUMNS = ("n_e", "n_H")
SYNONYM_SEPARATOR = "~|~"

# The words by which the second line names the kind of table.
PURE_WORDS = {"LIKE", "SINGLE"}
PAIR_WORDS = {"UNLIKE", "PAIR"}
ASSOCIATION_WORDS = {"ASSOC"}

PRINTED_PRECISION = 1e-4  # the relative difference that rounding in a table may cause

Row = dict[str, str]


class _Table(NamedTuple):
    """One file: its path, the words of its second line in capitals, and its rows."""

    path: Path
    words: list[str]
    rows: list[Row]


def read_clapeyron(path: Path) -> ImportedParameters:
    """Read a set of tables, of which `path` is any one.

    Raises
    ------
    InputError
        If a file cannot be read, is not such a table, is for a model that regress lacks, or lacks a number.
    """
    named_models = [word for word in _read_table(path).words if word in MODELS]
    if not named_models:
        raise InputError(f"{path}: line 2 names none of the models {', '.join(MODELS)}")
    model_type, options = MODELS[named_models[0]]
    imported = ImportedParameters(model_type, dict(options))

    stem = re.sub(r"_(like|unlike|assoc)$", "", path.stem)
    paths = {path, *(path.with_name(f"{stem}_{kind}.csv") for kind in ("like", "unlike", "assoc"))}
    tables = [_read_table(each) for each in sorted(paths) if each.exists()]
    # Pure values come first, because the check of cross association needs them.
    for words, add in ((PURE_WORDS, _add_pure), (PAIR_WORDS, _add_pairs), (ASSOCIATION_WORDS, _add_association)):
        for table in tables:
            if not words.isdisjoint(table.words):
                with located(table.path):
                    add(imported, table.rows)
    return imported


def cross_bond(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """Return the energy and volume of cross association with which Clapeyron's PC-SAFT equals ours.

    Clapeyron's Δ_ij has the cube of the mean σ, and ours has (σ_i σ_j)^(3/2). The volume makes up the difference.

    Parameters
    ----------
    first, second
        The association energy, the association volume and σ of each component.
    """
    energy_1, volume_1, sigma_1 = first
    energy_2, volume_2, sigma_2 = second
    correction = (2 * math.sqrt(sigma_1 * sigma_2) / (sigma_1 + sigma_2)) ** 3
    return (energy_1 + energy_2) / 2, math.sqrt(volume_1 * volume_2) * correction


def _read_table(path: Path) -> _Table:
    """Read one file, whose cells are separated by commas or by semicolons."""
    try:
        lines = decode(path.read_bytes()).splitlines()
        table_lines = lines[2:]
        column_names = table_lines[0] if table_lines else ""
        separator = ";" if column_names.count(";") > column_names.count(",") else ","
        rows = list(csv.DictReader(table_lines, delimiter=separator, restval="", restkey=""))
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: not a table: {error}") from None
    words = re.findall(r"\w+", lines[1].upper()) if table_lines else []
    if (PURE_WORDS | PAIR_WORDS | ASSOCIATION_WORDS).isdisjoint(words):
        raise InputError(f"{path}: not a Clapeyron table, whose line 2 says Like, Unlike or Assoc")
    stripped = [{column.strip(): cell.strip() for column, cell in row.items() if column} for row in rows]
    return _Table(path, words, stripped)


def _add_species(imported: ImportedParameters, row: Row, *columns: str) -> list[str]:
    """Enter the species in these columns as components and return our names for them, or nothing if one is unknown."""
    for column in columns:
        if column not in row:
            raise InputError(f"the column {column} is missing")
    names = []
    for column in columns:
        name = identify(*row[column].split(SYNONYM_SEPARATOR))
        if name is None:
            return []
        names.append(name)
    for name in names:
        if name not in imported.components:
            imported.components.append(name)
    return names


def _add_pure(imported: ImportedParameters, rows: Sequence[Row]) -> None:
    """Enter the rows of a Like table."""
    for row in rows:
        species = _add_species(imported, row, "species")
        if not species:
            continue
        for column in PURE_COLUMNS[imported.type]:
            if row.get(column):
                imported.add(PURE[column], species, row[column])
        counts = [_site_count(row.get(column, "")) for column in SITE_COLUMNS]
        if any(counts) and imported.type == "pc-saft":
            imported.add_sites(species[0], *counts)


def _site_count(cell: str) -> float:
    """Return the number of sites in a cell. It is zero for an empty one, and NaN for text that is no number."""
    try:
        return float(cell or 0)
    except ValueError:
        return math.nan


def _add_pairs(imported: ImportedParameters, rows: Sequence[Row]) -> None:
    """Enter the rows of an Unlike table. A value that both orders of a pair share needs to stand in only one."""
    symmetric: dict[tuple[str, ...], float | str] = {}  # the c or k of each ordered pair that has one
    for row in rows:
        pair = _add_species(imported, row, "species1", "species2")
        if len(set(pair)) < 2:
            continue
        if imported.type == "nrtl":
            # Clapeyron has τ = a + b/T, and calls the non-randomness c.
            imported.add("B", pair, row.get("a") or 0)
            imported.add("A", pair, row.get("b") or 0)
            imported.values.setdefault(join_name("alpha", sorted(pair)), 0.0)
        shared, symbol = ("c", "alpha") if imported.type == "nrtl" else ("k", "kij")
        if row.get(shared):
            imported.add_symmetric(symbol, pair, row[shared])
            value = imported.values[join_name(symbol, sorted(pair))]
            symmetric[tuple(pair)] = value
            if symmetric.get(tuple(reversed(pair)), value) != value:
                imported.refuse(pair, f"a {shared} that differs between the two orders")
        for column in ("l", "epsilon", "sigma"):
            is_empty_or_zero = not row.get(column, "").strip("0.-")
            if not is_empty_or_zero:
                imported.refuse(pair, f"a binary {column}")


def _add_association(imported: ImportedParameters, rows: Sequence[Row]) -> None:
    """Enter the rows of an Assoc table. Cross association must follow our combining rule."""
    cross_bonds = []
    for row in rows:
        pair = _add_species(imported, row, "species1", "species2")
        if not pair:
            continue
        first, second = pair
        sites = [row.get("site1", "e"), row.get("site2", "H")]
        if sorted(sites) != ["H", "e"]:
            imported.refuse(list(dict.fromkeys(pair)), f"a bond between the sites {' and '.join(sites)}")
        elif first == second:
            imported.add("epsilon_k_ab", [first], row.get("epsilon_assoc"))
            imported.add("kappa_ab", [first], row.get("bondvol"))
        else:
            cross_bonds.append((pair, row))
    for pair, row in cross_bonds:
        if not _follows_combining_rule(imported, pair, row):
            imported.refuse(pair, "values of its own for cross association")


def _follows_combining_rule(imported: ImportedParameters, pair: Sequence[str], row: Row) -> bool:
    """Say whether a row of cross association has the values that `cross_bond` gives."""

    def pure_values(name: str) -> list[float]:
        return [float(imported.values[join_name(symbol, [name])]) for symbol in ("epsilon_k_ab", "kappa_ab", "sigma")]

    try:
        expected = cross_bond(*map(pure_values, pair))
        written = (float(row["epsilon_assoc"]), float(row["bondvol"]))
    except (KeyError, ValueError, ZeroDivisionError):
        return False
    return all(math.isclose(a, b, rel_tol=PRINTED_PRECISION) for a, b in zip(expected, written, strict=True))
