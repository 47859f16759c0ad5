"""Reads the coefficients of Pitzer's model from the PITZER blocks of a PHREEQC database or input file.

A block has options such as ``-B0``. Each row under one names its species in any order, and has up to six numbers:

    A0 + A1 (1/T - 1/T0) + A2 ln(T/T0) + A3 (T - T0) + A4 (T² - T0²) + A5 (1/T² - 1/T0²)        T0 = 298.15 K

A later row replaces an earlier one for the same species, as it does in PHREEQC. Nothing outside these blocks is read,
so neither reactions nor the solubilities of gases are.

References
----------
Parkhurst and Appelo, PHREEQC version 3, U.S. Geological Survey, and its source file pitzer.cpp.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from regress.documents import decode
from regress.errors import InputError, located
from regress.models import ions
from regress.models.foreign.imported_parameters import ImportedParameters, identify
from regress.models.interaction import REFERENCE_TEMPERATURE

# Our symbol for the coefficient of each option.
SYMBOLS = {
    "b0": "beta0",
    "b1": "beta1",
    "b2": "beta2",
    "c0": "Cphi",
    "theta": "theta",
    "lambda": "lambda",
    "zeta": "zeta",
    "psi": "psi",
    "aphi": "Aphi",
}
# The suffix of our parameter for each of A0 to A5.
TERMS = ("", "_invT", "_lnT", "_T", "_T2", "_invT2")
# All options in PHREEQC's order, which decides what an abbreviation means, with the number of species in a row.
# None marks a switch, which has no rows.
OPTIONS = {
    "b0": 2, "b1": 2, "b2": 2, "c0": 2, "theta": 2, "lamda": 2, "zeta": 3, "psi": 3, "macinnes": None, "macinnis": None,
    "mac": None, "redox": None, "pe": None, "alphas": 2, "mu": 3, "eta": 3, "etheta": None, "use_etheta": None,
    "lambda": 2, "aphi": 0,
}  # fmt: skip
SYNONYMS = {"lamda": "lambda", "etheta": "use_etheta"}
# The gases that PHREEQC's databases define a second time, so that they take no part in redox reactions.
UNCOUPLED_GASES = {"Hdg": "hydrogen", "Oxg": "oxygen", "Mtg": "methane", "Ntg": "nitrogen", "H2Sg": "hydrogen sulfide"}

# Any keyword ends a block. Those with an underscore need no list, since no species or number has one.
ONE_WORD_KEYWORDS = {
    "advection", "comment", "copy", "database", "debug", "delete", "dump", "end", "eof", "equilibria", "equilibrium",
    "exchange", "incremental", "isotopes", "kinetics", "knobs", "mix", "phases", "pitzer", "print", "pure", "rates",
    "reaction", "reactions", "save", "sit", "solution", "surface", "title", "transport", "use",
}  # fmt: skip
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
SPECIES = re.compile(r"(?P<formula>[A-Z(\[][\w().\[\]:]*)(?:(?P<sign>[+-])(?P<size>[1-9])|(?P<signs>\++|-+))?")


class Line(NamedTuple):
    """One statement: the file and line where it starts, and its words."""

    place: str
    words: list[str]


class Row(NamedTuple):
    """The species of one row in the order in which they are written, under our names, and its numbers."""

    species: tuple[str, ...]
    numbers: list[float]


Rows = dict[tuple[str, tuple[str, ...]], Row]
"""The rows in force, by their option and their sorted species."""


def read_phreeqc(path: Path) -> ImportedParameters:
    """Read the PITZER blocks of a file, and of those that it names with DATABASE or INCLUDE$.

    Raises
    ------
    InputError
        If a file cannot be read, there is no such block, or a line in one is not understood.
    """
    rows, has_mixing_term = _read_blocks(_lines(path))
    if not rows:
        raise InputError(f"{path}: a file of this ending is read as PHREEQC's, but it has no values under PITZER")
    imported = ImportedParameters("pitzer", by_species=True)
    for (option, species), row in rows.items():
        if option == "alphas":
            _add_alphas(imported, row, rows)
        elif option in SYMBOLS:
            with located(path):
                for suffix, value in our_terms(row.numbers).items():
                    if value or not suffix:
                        imported.add(SYMBOLS[option] + suffix, species, value)
        elif any(row.numbers):
            imported.refuse(species, f"a value under -{option.upper()}")
    if ("aphi", ()) in rows:
        imported.options["slope"] = "given"

    named = sorted({name for _, species in rows for name in species})
    if "H+" in named:
        imported.faults[frozenset(["H3O+"])] = "it has values for H+ beside reactions with H3O+ (write them with H+)"
    if not has_mixing_term:
        for first, second in itertools.combinations(named, 2):
            if ions.charge(first) * ions.charge(second) > 0 and ions.charge(first) != ions.charge(second):
                imported.refuse([first, second], "-use_etheta false")
    return imported


def our_terms(numbers: Sequence[float]) -> dict[str, float]:
    """Convert A0 and up to five more coefficients to ours, by suffix. Ours has (T - T0)² in place of T² - T0²."""
    terms = dict.fromkeys(TERMS, 0.0) | dict(zip(TERMS, numbers, strict=False))
    terms["_T"] += 2 * REFERENCE_TEMPERATURE * terms["_T2"]
    return terms


def their_terms(terms: Mapping[str, float]) -> list[float]:
    """Convert our coefficients, by suffix, to A0 to A5. This undoes `our_terms`."""
    shifted = {**terms, "_T": terms["_T"] - 2 * REFERENCE_TEMPERATURE * terms["_T2"]}
    return [shifted[suffix] for suffix in TERMS]


def _add_alphas(imported: ImportedParameters, alphas: Row, rows: Rows) -> None:
    """Enter α1 and α2 of a salt, unless PHREEQC itself would not use them as they are written."""
    species = tuple(sorted(alphas.species))
    for number, alpha in zip("12", [*alphas.numbers, 0.0], strict=False):
        beta = rows.get((f"b{number}", species))
        is_used = beta is not None and any(beta.numbers)
        if alpha > 0:
            imported.add(f"alpha{number}", species, alpha)
        elif is_used:
            imported.refuse(species, f"a value under -B{number} with an alpha of {alpha:g}")
        if beta and is_used and beta.species != alphas.species:
            imported.refuse(species, f"-ALPHAS that PHREEQC ignores (name the ions in the order of -B{number})")


def _read_blocks(lines: Iterator[Line]) -> tuple[Rows, bool]:
    """Return the rows of all PITZER blocks, and whether the electrostatic mixing term is left on."""
    rows: Rows = {}
    has_mixing_term = True
    in_block = False
    option = ""
    for line in lines:
        first = line.words[0].lower()
        if _is_keyword(first):
            in_block = first == "pitzer"
            option = ""
        elif in_block:
            with located(line.place):
                if named := _option_named(first):
                    option = named
                    if option == "use_etheta":
                        has_mixing_term = not "".join(line.words[1:]).lower().startswith("f")
                    elif OPTIONS[option] is not None and len(line.words) > 1:
                        raise InputError(f"PHREEQC ignores what follows {line.words[0]}; put it on a line of its own")
                else:
                    row = _row(option, line.words)
                    rows[option, tuple(sorted(row.species))] = row
    return rows, has_mixing_term


def _is_keyword(word: str) -> bool:
    """Say whether the first word of a line, in lower case, starts another block."""
    return word in ONE_WORD_KEYWORDS or (bool(re.fullmatch(r"[a-z]+(_[a-z]+)+", word)) and word not in OPTIONS)


def _option_named(word: str) -> str | None:
    """Return the option that the first word of a line names, if any. After a hyphen, it may be shortened."""
    if not re.match("-[a-z]", word):
        return SYNONYMS.get(word, word) if word in OPTIONS else None
    for option in OPTIONS:
        if option.startswith(word[1:]):
            return SYNONYMS.get(option, option)
    raise InputError(f"{word} is no option of PITZER")


def _row(option: str, words: Sequence[str]) -> Row:
    """Read the species and the numbers of one row under an option."""
    count = OPTIONS.get(option)
    if count is None:
        raise InputError(f"'{' '.join(words):.60}' stands under no option that takes values, such as -B0")
    species = words[:count]
    numbers = words[count:]
    most = 2 if option == "alphas" else len(TERMS)
    if not (0 < len(numbers) <= most and all(map(NUMBER.fullmatch, numbers))):
        raise InputError(
            f"a row under -{option.upper()} needs {count} species and then 1 to {most} numbers with decimal points, "
            f"not '{' '.join(words):.80}'"
        )
    return Row(tuple(map(_our_name, species)), [float(number) for number in numbers])


def _our_name(text: str) -> str:
    """Return our spelling of a species, such as Ca++ for Ca+2. A molecule that we do not know keeps its name."""
    parts = SPECIES.fullmatch(text)
    if parts is None:
        raise InputError(f"'{text:.40}' is not a species; write one as Na+, SO4-2 or CO2")
    formula = parts["formula"]
    if re.fullmatch(r"\[[^]]+\]", formula):  # A species is put in brackets to make it an element of its own.
        formula = formula[1:-1]
    if parts["sign"]:
        return ions.with_charge(formula, int(parts["sign"] + parts["size"]))
    if parts["signs"]:
        return formula + parts["signs"]
    return identify(UNCOUPLED_GASES.get(formula, formula.replace("_", " "))) or formula


def _lines(path: Path, naming_it: tuple[Path, ...] = ()) -> Iterator[Line]:
    """Yield the statements of a file, with those of each file that it names in their place."""
    if path.resolve() in naming_it:
        raise InputError(f"{path}: this file includes itself")
    for line in _own_lines(path):
        keyword = line.words[0].lower()
        if keyword not in ("database", "include$") or len(line.words) == 1:
            yield line
            continue
        written = " ".join(line.words[1:])
        candidates = [path.parent / written, path.parent / PureWindowsPath(written).name]
        other = next((each for each in candidates if each.is_file()), None)
        if other is None:
            raise InputError(
                f"{line.place}: {written} is not found, and may hold further values; put it beside this file, or "
                "remove the line to read this file alone"
            )
        included = _lines(other, (*naming_it, path.resolve()))
        if keyword == "database":  # PHREEQC reads a database only as far as its first END.
            included = itertools.takewhile(lambda each: each.words[0].lower() != "end", included)
        yield from included


def _own_lines(path: Path) -> Iterator[Line]:
    """Yield the statements of one file. A semicolon separates two, and a backslash continues one on the next line."""
    try:
        text = decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path}: this is not a text file in UTF-8, UTF-16 or Windows-1252") from None
    begun = ""
    for number, written in enumerate([*text.split("\n"), ""], start=1):
        content = begun + written.partition("#")[0].rstrip()
        begun = ""
        if content.endswith("\\"):
            begun = content[:-1] + " "
            continue
        for statement in content.split(";"):
            if statement.split():
                yield Line(f"{path}, line {number}", statement.split())
