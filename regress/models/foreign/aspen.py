"""Reads NRTL parameters in the order of Aspen Plus: from an input file, or from a table copied out of its form.

Aspen writes τ_ij = a + b/T + e ln T + f T and α = c + d (T − 273.15 K), so its a and b are our B and A.

- In an input file, the paragraphs ``PROP-DATA`` of ``NRTL`` and of the vapour pressures ``PLXANT`` are read, and all
  others are passed over. A sentence ``BPVAL i j`` holds a, b, c, d, e, f and two limits of T, for one direction.
- A table has the headings ``Component i``, ``Component j``, ``AIJ``, ``AJI`` and so on, along its top or down its side.

Aspen knows a component by an id that its user chose. A line such as ``; ETOH is ethanol`` says what an id stands for.
"""

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from regress.documents import decode
from regress.errors import InputError, located
from regress.models.constants import ATMOSPHERE, ZERO_CELSIUS
from regress.models.foreign.imported_parameters import ImportedParameters, identify

ELEMENTS = ("A", "B", "C", "D", "E", "F", "TLOWER", "TUPPER")
SYMBOLS = {"A": "B", "B": "A", "E": "B_lnT", "F": "B_T"}
"""Our symbol for each of Aspen's terms of τ."""

SHARED_HEADINGS = {"C": "CIJ", "D": "DIJ", "TLOWER": "TLOWER", "TUPPER": "TUPPER"}
"""The one heading of each element that is the same in both directions."""

ANTOINE_SYMBOLS = ("psat1", "psat2", "psat3", None, "psat4", "psat5", "psat6")
"""Our symbol for each coefficient of PLXANT. The fourth is a term in T, which we lack."""

# The units of temperature and of pressure in Aspen's sets of units.
UNIT_SETS = {"SI": ("K", "N/SQM"), "MET": ("K", "ATM"), "METCBAR": ("C", "BAR"), "ENG": ("F", "PSI")}
ZERO_IN_KELVIN = {"K": 0.0, "C": ZERO_CELSIUS}
PASCALS = {"N/SQM": 1.0, "PA": 1.0, "KPA": 1e3, "BAR": 1e5, "ATM": ATMOSPHERE}

_MEANING = re.compile(r"\s*;\s*(\S+) is (.+?)[\s;,]*")
_FIRST_HEADING = re.compile(r"\bcomponent[\s._-]*i\b", re.IGNORECASE)
_COLUMN = re.compile(r"[ABEF](IJ|JI)|[CD]IJ|TLOWER|TUPPER")

Elements = dict[str, float]


@dataclass
class _Values:
    """What a file holds, under Aspen's ids.

    Attributes
    ----------
    pairs
        The elements of NRTL that are given for each ordered pair, with the limits in K.
    vapor_pressures
        For each id, the elements of PLXANT, with its units of temperature and of pressure.
    databank_names
        What the paragraph COMPONENTS says of each id.
    """

    pairs: dict[tuple[str, str], Elements] = field(default_factory=dict)
    vapor_pressures: dict[str, tuple[list[float], str, str]] = field(default_factory=dict)
    databank_names: dict[str, str] = field(default_factory=dict)

    def add_pair(self, first: str, second: str, elements: Elements, unit: str) -> None:
        """Enter one direction of a pair, whose temperatures are in `unit`."""
        if unit not in ZERO_IN_KELVIN:
            raise InputError(f"the unit of temperature is '{unit}'; have Aspen show the values in K or C")
        if first == second:
            raise InputError(f"{first} is paired with itself")
        for limit in elements.keys() & {"TLOWER", "TUPPER"}:
            elements[limit] += ZERO_IN_KELVIN[unit]
        if self.pairs.setdefault((first, second), elements) != elements:
            raise InputError(f"{first} + {second} has two different sets of values; keep one")


def is_table(path: Path) -> bool:
    """Say whether a CSV file has the headings of Aspen's form. One that cannot be read has not."""
    try:
        return "COMPONENTJ" in _heading(decode(path.read_bytes()))
    except (OSError, ValueError):
        return False


def read_aspen(path: Path) -> ImportedParameters:
    """Read an input file or a table.

    Raises
    ------
    InputError
        If the file cannot be read, has no NRTL values, has a mistake, or has an id that stands for no known substance.
    """
    with located(path):
        try:
            lines = decode(path.read_bytes()).splitlines()
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}") from None
        except ValueError as error:
            raise InputError(f"not a text file: {error}") from None
        meanings = {match[1].upper(): match[2] for match in map(_MEANING.fullmatch, lines) if match}
        is_input_file = any(line.upper().split()[:1] == ["PROP-DATA"] for line in lines)
        values = _of_input_file(lines) if is_input_file else _of_table(lines)
        if not values.pairs:
            raise InputError(
                "it has no NRTL values of Aspen: neither BPVAL under PROP-LIST NRTL, nor a table with the headings "
                "Component i, Component j, AIJ, AJI, BIJ, BJI and CIJ"
            )
        return _imported(values, _names(values, meanings))


# An input file


def _sentences(lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield the first line number and the words, in capitals, of each sentence. An ampersand continues a line."""
    words: list[str] = []
    start = 1
    for number, line in enumerate(lines, start=1):
        text = line.partition(";")[0].strip().upper()
        if not text:
            continue
        if not words:
            start = number
        words += re.sub(r"\s*=\s*", "=", text.removesuffix("&")).replace('"', "").replace("'", "").split()
        if words and not text.endswith("&"):
            yield start, words
            words = []
    if words:
        raise InputError(f"line {start}: the file ends within this sentence")


def _of_input_file(lines: Sequence[str]) -> _Values:
    """Read the paragraphs that concern NRTL."""
    values = _Values()
    global_units: tuple[str, str] | None = None
    units = global_units
    listed: list[str] = []
    previous = ""
    in_components = False
    for number, (keyword, *words) in _sentences(lines):
        with located(f"line {number}"):
            if keyword == "COMPONENTS" or in_components:
                entries = words if keyword == "COMPONENTS" else [keyword, *words]
                in_components = not entries or entries[-1].endswith("/")
                for entry in map(str.split, " ".join(entries).split("/")):
                    if len(entry) > 1:
                        values.databank_names[entry[0]] = entry[1]
            elif keyword == "PROP-DATA":
                units = global_units
                listed = []
            elif keyword == "IN-UNITS" and previous == "PROP-DATA":
                units = _units(words)
            elif keyword == "IN-UNITS" and not lines[number - 1][0].isspace():  # Indented, it is another paragraph's.
                global_units = _units(words)
            elif keyword == "PROP-LIST":
                listed = words
            elif keyword in ("BPVAL", "PVAL") and {"NRTL", "PLXANT"} & set(listed):
                _add_sentence(values, listed, words, units)
        previous = keyword
    return values


def _units(words: Sequence[str]) -> tuple[str, str]:
    """Return the units of temperature and of pressure of a sentence IN-UNITS. Those of an unknown set are its name."""
    unit_set = words[0] if words else ""
    temperature, pressure = UNIT_SETS.get(unit_set, (unit_set, unit_set))
    changed = dict(word.split("=", 1) for word in words if "=" in word)
    return changed.get("TEMPERATURE", temperature), changed.get("PRESSURE", pressure)


def _add_sentence(values: _Values, listed: Sequence[str], words: Sequence[str], units: tuple[str, str] | None) -> None:
    """Enter the words after a BPVAL of NRTL, or after a PVAL of PLXANT."""
    if len(listed) > 1:
        raise InputError(f"PROP-LIST {' '.join(listed)} has several parameters or a data set; list one alone")
    if units is None:
        raise InputError("no IN-UNITS says which units these values have; put IN-UNITS SI after PROP-DATA if so")
    if listed[0] == "PLXANT":
        if len(words) < 2:
            raise InputError("PVAL needs an id and values")
        values.vapor_pressures[words[0]] = ([_number(word) for word in words[1:]], *units)
        return
    if not 2 < len(words) <= 2 + len(ELEMENTS):
        raise InputError(f"BPVAL needs two ids and up to {len(ELEMENTS)} values: {', '.join(ELEMENTS).lower()}")
    first, second, *numbers = words
    elements = {element: _number(word) for element, word in zip(ELEMENTS, numbers, strict=False) if word != "*"}
    values.add_pair(first, second, elements, units[0])


def _number(text: str) -> float:
    """Read a finite number, whose exponent may be Fortran's D."""
    try:
        number = float(text.upper().replace("D", "E").replace("−", "-").replace("_", "?"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"'{text}' is not a number")
    return number


# A table


def _of_table(lines: Sequence[str]) -> _Values:
    """Read a table whose cells are parted by tabs, semicolons or commas."""
    values = _Values()
    first_heading = next(filter(_FIRST_HEADING.search, lines), None)
    if first_heading is None:
        return values
    separator = max("\t;,", key=first_heading.count)
    table_lines = [line for line in lines[lines.index(first_heading) :] if not _MEANING.fullmatch(line)]
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(table_lines, delimiter=separator)]
    except csv.Error as error:
        raise InputError(f"not a table: {error}") from None
    rows = [row for row in rows if any(row)]
    if "COMPONENTJ" not in map(_heading, rows[0]):  # The headings stand down the side.
        width = max(map(len, rows))
        padded = [row + [""] * (width - len(row)) for row in rows]
        rows = [list(column) for column in zip(*padded, strict=True) if any(column)]

    headings = [_heading(cell) for cell in rows[0]]
    _check_headings(headings)
    for number, row in enumerate(rows[1:], start=1):
        with located(f"pair {number}"):
            if any(headings[len(row) :]) or any(row[len(headings) :]):
                raise InputError(f"it has {len(row)} cells for {len(headings)} headings")
            _add_row(values, dict(zip(headings, row, strict=False)), decimal_comma=separator != ",")
    return values


def _heading(cell: str) -> str:
    """Return a heading in capitals, and without spaces or stops."""
    return re.sub(r"[\s._-]", "", cell.upper())


def _check_headings(headings: Sequence[str]) -> None:
    """Raise an InputError unless these are the headings of the form for NRTL."""
    for needed in ("COMPONENTJ", "AIJ", "AJI", "BIJ", "BJI", "CIJ"):
        if needed not in headings:
            raise InputError(f"the table lacks the heading {needed.replace('COMPONENTJ', 'Component j')}")
    for heading in filter(None, headings):
        if headings.count(heading) > 1:
            raise InputError(f"the table has the heading {heading} twice")
        if heading.endswith(("IJ", "JI")) and not _COLUMN.fullmatch(heading):
            raise InputError(f"the heading {heading} belongs to another model than NRTL, which alone can be read")


def _add_row(values: _Values, cells: Mapping[str, str], decimal_comma: bool) -> None:
    """Enter both directions of one pair. Without a column for the unit, the temperatures are in K."""
    numbers = {}
    for heading, cell in cells.items():
        if cell and _COLUMN.fullmatch(heading):
            with located(heading):
                numbers[heading] = _number(cell.replace(",", ".") if decimal_comma else cell)
    first = cells["COMPONENTI"].upper()
    second = cells["COMPONENTJ"].upper()
    if not (first and second):
        raise InputError("it lacks a component")
    units = [cell for heading, cell in cells.items() if heading.startswith("TEMP")]
    unit = units[0].upper().lstrip("°") if units else "K"
    for pair, ending in (((first, second), "IJ"), ((second, first), "JI")):
        elements = {}
        for element in ELEMENTS:
            heading = element + ending if element in SYMBOLS else SHARED_HEADINGS[element]
            if heading in numbers:
                elements[element] = numbers[heading]
        values.add_pair(*pair, elements, unit)


# From Aspen's ids and letters to ours


def _names(values: _Values, meanings: Mapping[str, str]) -> dict[str, str]:
    """Return our name for each id that has NRTL values. An unknown id is refused, or its pairs would pass for ideal."""
    names: dict[str, str] = {}
    for component_id in dict.fromkeys(each for pair in values.pairs for each in pair):
        if component_id in meanings:
            name = identify(meanings[component_id]) or meanings[component_id]
        else:
            # A databank's alias, such as C2H6O-2, is a formula with a number, and does not tell isomers apart for us.
            databank_name = values.databank_names.get(component_id, "")
            is_alias = re.fullmatch(r"([A-Z]+\d+)+[A-Z]*(-\w+)?", databank_name)
            name = identify(*([] if is_alias else [databank_name]), component_id) or ""
        if not name:
            example = f"; {component_id} is ethanol"
            raise InputError(f"the id {component_id} names no known substance; add a line such as '{example}'")
        if name in names.values():
            raise InputError(f"{component_id} and another id both stand for {name}")
        names[component_id] = name
    return names


def _imported(values: _Values, names: Mapping[str, str]) -> ImportedParameters:
    """Translate the values of a file."""
    imported = ImportedParameters("nrtl", components=list(names.values()))
    for (first, second), elements in values.pairs.items():
        pair = [names[first], names[second]]
        reverse = values.pairs.get((second, first))
        if reverse is None:
            raise InputError(f"BPVAL {first} {second} has no BPVAL {second} {first}; each direction needs its own line")
        for element, symbol in SYMBOLS.items():
            imported.add(symbol, pair, elements.get(element, 0.0))
        if "C" in elements:
            if reverse.get("C", elements["C"]) != elements["C"]:
                raise InputError(f"c of {first} + {second} differs between the two directions; the order is a, b, c")
            imported.add_symmetric("alpha", pair, elements["C"])
        if elements.get("D"):
            imported.refuse(pair, "a non-randomness that depends on temperature (d)")
        if elements.keys() >= {"TLOWER", "TUPPER"}:
            imported.temperature_ranges[frozenset(pair)] = (elements["TLOWER"], elements["TUPPER"])
    for component_id in values.vapor_pressures.keys() & names.keys():
        _add_vapor_pressure(imported, names[component_id], *values.vapor_pressures[component_id])
    return imported


def _add_vapor_pressure(
    imported: ImportedParameters, name: str, elements: Sequence[float], temperature_unit: str, pressure_unit: str
) -> None:
    """Enter the coefficients of PLXANT, for pressures in Pa."""
    coefficients = [*elements, *[0.0] * len(ANTOINE_SYMBOLS)][: len(ANTOINE_SYMBOLS)]
    if temperature_unit != "K" or pressure_unit not in PASCALS:
        imported.refuse([name], f"a PLXANT in {temperature_unit} and {pressure_unit}")
        return
    coefficients[0] += math.log(PASCALS[pressure_unit])
    for symbol, coefficient in zip(ANTOINE_SYMBOLS, coefficients, strict=True):
        if symbol:
            imported.add(symbol, [name], coefficient)
        elif coefficient:
            imported.refuse([name], "a PLXANT with a term in T")
