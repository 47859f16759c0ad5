"""What the heading of a column says: `T/K`, `t (°C)`, `10^3 x_CO2`, `u(P) [kPa]`, `MDEA wt%`.

A heading is split into a name and a unit in each of the usual ways, until the name is that of a quantity and the unit
has that quantity's dimension. `heading_names` reads the name.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from regress.data import columns, components, units
from regress.data.ratio_units import find_ratio, gas_of_loading, is_loading
from regress.data.readers.heading import PER_CENT_OF_VALUE, TEXT_COLUMNS, Heading
from regress.data.readers.heading_names import SYNONYM_PATTERNS, parse_component, parse_name
from regress.data.readers.volume_headings import volume_in
from regress.errors import InputError

_LONGEST_HEADING = 250  # characters; longer text is not tried against the patterns, which could take long
# A column that names a component of each row: `component 1`, `fluid[0]`.
_COMPONENT_COLUMN = re.compile(r"(?:fluid|component|compound|comp)[ _\[]?(?P<number>\d)?\]?", re.IGNORECASE)

# `u_r(P)`, which may be in per cent, and the start of any heading of an uncertainty.
_RELATIVE_UNCERTAINTY = re.compile(
    r"(?P<hundredfold>(?:100|10\^2) ?[*×·]? ?)?"
    r"(?:u_?(?:c,)?r ?\((?P<name>.+?)\)|u\((?P<divisor>.+?)\) ?/ ?(?P=divisor))"
    r"(?P<per_cent> ?[/(\[] ?%[)\]]?)?",
    re.IGNORECASE,
)
_START_OF_UNCERTAINTY = re.compile(r"(?:u|σ|sd|unc\w*|error)[ _(.]", re.IGNORECASE)

_TIMES_A_POWER = re.compile(r"(?:[*×·]| x) 10\^\d+$")  # as in x × 10^3, where the power is no unit
_FLATTENED_POWER = re.compile(r"(?<![\w^.])10(-?[1-9])(?!\d)")  # 10³ as text copied from a PDF has it

# The marks that tell two phases apart, as in x1' and x1'', and the WebBook's "Density (l, kg/m3)".
_MARK_OF_PHASE = re.compile(
    r"""\^?(?P<primes>['′’]{1,2}|["”])|[ _^,]?\(?(?<![A-Za-z])(?P<word>II?|L[12]|[αβ]|org(?:anic)?|aq(?:ueous)?)\b\)?"""
)
_HAS_PHASES = re.compile(r"(?:10\S* ?)?(?:u\()?(?:[xXwWρ]|rho)")
_SECOND_MARKS = ("II", "L2", "β", '"', "”")
_PHASE_BEFORE_UNIT = re.compile(r"(?P<name>.+?) ?\((?P<phase>[lv]), ?(?P<unit>.+)\)")

# Words that add nothing: that a value is measured, and that x is of the liquid or y of the vapour.
_MEASURED = re.compile(r"^out_|[ _,^]?\(?(?:experimental|expt|exptl|exp|measured|meas|data)\b\.?\)?", re.IGNORECASE)
_OWN_PHASE = re.compile(
    r"^(x[^/]*?)[ _,]?\(?liq(?:uid)?\)?$|^(y[^/]*?)[ _,]?\(?(?:vap|vapou?r|gas)\)?$"
    r"|^(?:liquid (?=x)|vapou?r (?=y))(.+)",
    re.IGNORECASE,
)

# Headings that look like ours and are not: a time, and what a model gave.
_TIME = re.compile(r"t ?[/(\[] ?(?:s|sec|min|h|hr)[)\]]?", re.IGNORECASE)
_NOT_MEASURED = re.compile(
    r"(?<![a-z])(?:calc|calcd|cal|calculated|pred|predicted|model|fit|dev)(?![a-z])", re.IGNORECASE
)

# The ways to write a name and its unit, in the order in which they are tried.
_NAME_AND_UNIT_FORMS = (
    re.compile(r"(.+?) ?/? ?\[([^\[\]]*)\]"),  # P [bar]
    re.compile(r"(.+?) ?/? ?\(((?:[^()]|\([^()]*\))*)\)"),  # P (bar)
    re.compile(r"(.+?) ?/ ?(.+)"),  # P/bar
    re.compile(r"(.+), ?(.+)"),  # P, bar
    re.compile(r"(.+) in (.+)"),  # P in bar
    re.compile(r"(.+)[_ ](.+)"),  # P_bar, split at the last space or underscore
    re.compile(r"(.+?)[_ ](.+)"),  # the same, split at the first
)
# The units that can stand for a whole heading.
_LONE_UNITS = {"T": "k|(°|deg) ?[cf]|kelvin", "P": "[km]?pa|m?bar|bar[ag]|psi[ag]?|atm|mmhg|torr"}
_MASS_FRACTION_OF = {"x": "w", "y": "wy"}
# The flows that have another symbol when they are given in another dimension.
_FLOWS_ON_OTHER_BASES = {
    "liquid_flow": ("liquid_mass_flow",),
    "gas_flow": ("gas_mass_flow", "gas_volume_flow"),
    "rate": ("mass_rate",),
}
_STANDARD_VOLUME = re.compile(r"sm|scf|mcf|stb", re.IGNORECASE)  # `units` reads these as plain volumes
_MOST_WORDS_OF_A_COMPONENT = 3
_QUANTITY_OF_A_COMPONENT = re.compile(r"(?:partial )?pressure|loading|molality|[a-z ]*fraction", re.IGNORECASE)
_UNITS_OF_COMPONENTS_QUANTITIES = ("Pa", "mol/kg", "kg/m3", "kg/mol", "Pa m3/mol")  # p, m, rho, M and henry_c


def parse(text: str, declared: Sequence[str] = (), *, search: bool = True) -> Heading | None:
    """Work out what a heading says.

    Parameters
    ----------
    text : str
        The heading.
    declared : sequence of str
        Names of components to accept although no table of substances knows them.
    search : bool
        Whether to look components up in the `chemicals` package, and to read the unit. Both are slow. Without them,
        only declared and common components are recognised, which is enough to tell whether the text is a heading.

    Returns
    -------
    Heading or None
        What the column holds, or None if the text is no heading that regress knows.

    Raises
    ------
    InputError
        If the heading is ambiguous, or has an unknown component in square brackets.
    """
    text = units.normalise_text(text).strip(":").lstrip("'")
    if not text or len(text) > _LONGEST_HEADING:
        return None
    if _HAS_PHASES.match(text) and "[" not in text.partition(" ")[0] and (mark := _MARK_OF_PHASE.search(text)):
        heading = parse(text[: mark.start()] + text[mark.end() :], declared, search=search)
        if heading is not None:
            return replace(heading, phase=_phase_of(mark))
    text = text.rstrip("'")
    if match := _PHASE_BEFORE_UNIT.fullmatch(text):
        if not SYNONYM_PATTERNS["rho"].fullmatch(match["name"]):
            return None
        return Heading("rho_liquid" if match["phase"] == "l" else "rho_vapor", unit=match["unit"])
    if text.lower().startswith(columns.CALCULATED):
        name, _, unit = text[len(columns.CALCULATED) :].partition(" [")
        symbol = columns.find_symbol(name, has_component=False) or name
        return Heading(columns.CALCULATED + symbol, unit=unit.rstrip("]") or None)
    for symbol, pattern in TEXT_COLUMNS.items():
        if re.fullmatch(pattern, text, re.IGNORECASE):
            return Heading(symbol)
    if match := _COMPONENT_COLUMN.fullmatch(text):
        return Heading("fluid", int(match["number"] or 1))
    if is_not_measured(text) or _TIME.fullmatch(text):
        return None

    text = _MEASURED.sub("", text)
    text = _OWN_PHASE.sub(r"\1\2\3", text)
    text = text.replace("_{", "{").strip()
    if match := _RELATIVE_UNCERTAINTY.fullmatch(text):
        heading = parse_name(match["name"] or match["divisor"], declared, search)
        if heading is None:
            return None
        power = 0 if match["per_cent"] or match["hundredfold"] else -2  # a fraction is the per cent times 10^-2
        return replace(heading, is_uncertainty=True, unit=PER_CENT_OF_VALUE, power=power)
    heading = _parse_quantity(text, declared, search) or _implied_by_unit(text, declared) or parse_volume(text)
    return heading or _parse_words(text.replace("_", " "), declared, search)


def with_unit(heading: Heading, unit: str) -> Heading:
    """Give a heading the unit that is stated apart from it. A relative uncertainty stays one if that is a ratio."""
    if heading.unit != PER_CENT_OF_VALUE:
        return replace(heading, unit=unit)
    ratio = find_ratio(unit)
    if ratio is None:
        return replace(heading, unit=unit, power=0)
    return replace(heading, power=-round(math.log10(100 * ratio.factor)))


def with_basis_of_unit(heading: Heading) -> Heading:
    """Let the unit decide the symbol: `x (wt%)` is a mass fraction, and `M (mol/kg)` a molality in capitals.

    Parameters
    ----------
    heading : Heading
        The heading, with its unit.

    Returns
    -------
    Heading
        The same, with the symbol that its unit shows.
    """
    if heading.symbol in _MASS_FRACTION_OF and units.basis_of(heading.unit or "") == "mass":
        return replace(heading, symbol=_MASS_FRACTION_OF[heading.symbol])
    if heading.symbol in ("x", "loading") and is_loading(heading.unit or ""):
        gas = gas_of_loading(heading.unit or "")
        component = components.canonical_name(gas) if gas and heading.component is None else heading.component
        return replace(heading, symbol="loading", component=component)
    if heading.symbol in ("m", "M") and heading.unit:
        return replace(heading, symbol="M" if units.factor_to(heading.unit, "kg/mol") else "m")
    if heading.unit and not _STANDARD_VOLUME.search(heading.unit):
        for symbol in _FLOWS_ON_OTHER_BASES.get(heading.symbol, ()):
            if symbol in columns.QUANTITIES and units.factor_to(heading.unit, columns.QUANTITIES[symbol].unit):
                return replace(heading, symbol=symbol)
    return heading


def advice_on(text: str) -> str | None:
    """Guess what a heading that is not recognised was meant to say.

    Parameters
    ----------
    text : str
        The heading.

    Returns
    -------
    str or None
        A question with the --map that answers it, if there is a likely meaning.
    """
    if text.upper() == "Z":
        return f'if it is an overall mole fraction and no compressibility factor, give --map "{text}=z1"'
    restored = _FLATTENED_POWER.sub(r"10^\1", text, count=1)
    with suppress(InputError):
        if restored != text and parse(restored, search=False):
            return f'if it has lost a superscript, give --map "{text}={restored}"'
    return None


def is_not_measured(text: str) -> bool:
    """Tell whether a heading says that a model gave its column."""
    return _NOT_MEASURED.search(text) is not None


def is_unit_of(heading: Heading, unit: str) -> bool:
    """Tell whether a unit suits a quantity.

    Parameters
    ----------
    heading : Heading
        The quantity.
    unit : str
        The unit as it is written.

    Returns
    -------
    bool
        True if it has the quantity's dimension. A ratio suits any, since an uncertainty may be in per cent.
    """
    if units.is_ratio(unit):
        is_number_of_component = unit == "1" and _needs_component(heading) and heading.component is None  # as in x_1
        return not is_number_of_component
    si_unit = columns.QUANTITIES[heading.symbol].unit
    other_unit = columns.unit_on_other_basis(heading.symbol)
    if other_unit and units.factor_to(unit, other_unit):
        return True
    if heading.symbol == "M" and units.factor_to(unit, "mol/kg"):  # a molality in capitals
        return True
    return bool(si_unit and units.factor_to(unit, si_unit))


def parse_volume(text: str) -> Heading | None:
    """Recognise the heading that a PVT report gives to a measured volume.

    Parameters
    ----------
    text : str
        The heading, with its unit.

    Returns
    -------
    Heading or None
        The dropout or the relative volume, or None if the text is neither.

    Raises
    ------
    InputError
        If a dropout does not say which volume it is a share of.
    """
    if is_not_measured(text) or _START_OF_UNCERTAINTY.match(text):
        return None
    found = volume_in(text)
    if found is None:
        return None
    symbol, unit = found
    return Heading(symbol, unit=unit)


def quantity_of_lone_unit(text: str) -> str | None:
    """Name the quantity that a unit implies when it stands for the whole heading.

    Parameters
    ----------
    text : str
        The heading, such as "(°C)".

    Returns
    -------
    str or None
        "T" or "P", or None if the text is no such unit.
    """
    unit = units.normalise_text(text).strip("()[] ")
    for symbol, pattern in _LONE_UNITS.items():
        if re.fullmatch(pattern, unit, re.IGNORECASE):
            return symbol
    return None


def unit_in(text: str, heading: Heading) -> str | None:
    """Find the unit in a heading that the user has given another meaning.

    Parameters
    ----------
    text : str
        The heading in the file, such as "Pb (bar)".
    heading : Heading
        What the user says that the column holds.

    Returns
    -------
    str or None
        The part of the text that is a unit of that quantity, if there is one.
    """
    if heading.symbol not in columns.QUANTITIES:
        return None
    text = units.normalise_text(text)[:_LONGEST_HEADING]
    candidates = [unit for name, unit in _names_and_units(text) if not _TIMES_A_POWER.search(f"{name} {unit}")]
    for unit in [*candidates, text]:
        if unit.strip("1") and is_unit_of(heading, unit):
            return unit
    return None


def _names_and_units(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way in which the text splits into a name and what may be a unit."""
    for form in _NAME_AND_UNIT_FORMS:
        if match := form.fullmatch(text):
            yield match[1], match[2].strip()


def _parse_quantity(text: str, declared: Sequence[str], search: bool) -> Heading | None:
    """Read a heading that names its quantity. The common components are tried first, and then those of `chemicals`."""
    with_wrong_unit = None
    for search_chemicals in (False, True) if search else (False,):
        for name, unit in _names_and_units(text):
            heading = parse_name(name, declared, search_chemicals and _may_follow_a_component(unit))
            if heading is None:
                continue
            if not search:
                return heading
            if is_unit_of(heading, unit):
                return replace(heading, unit=unit)
            is_written_as_unit = text[len(name) :].strip()[0] in "([/"
            is_complete = heading.component or not _needs_component(heading)
            if is_written_as_unit and is_complete and with_wrong_unit is None:
                with_wrong_unit = replace(heading, unit=unit)
        if heading := parse_name(text, declared, search_chemicals and with_wrong_unit is None):
            return heading
    return with_wrong_unit  # reported when the unit is applied, unless an option replaces it


def _needs_component(heading: Heading) -> bool:
    """Tell whether the quantity is always that of a component, as a mole fraction is."""
    return columns.QUANTITIES[heading.symbol].component == "always"


def _may_follow_a_component(unit: str) -> bool:
    """Tell whether this is a unit of any quantity that has a component."""
    return units.is_ratio(unit) or any(units.factor_to(unit, target) for target in _UNITS_OF_COMPONENTS_QUANTITIES)


def _phase_of(mark: re.Match[str]) -> str:
    """Give the number of the phase that a mark stands for, or its first letters if it has no number."""
    written = mark["primes"] or mark["word"]
    if written.startswith(("org", "aq")):
        return written[:2]
    return "2" if written in _SECOND_MARKS or len(mark["primes"] or "") == 2 else "1"


def _parse_words(text: str, declared: Sequence[str], search: bool) -> Heading | None:
    """Read a heading in words, which may begin with its component: `total pressure kPa`, `CO2 loading`."""
    words = text.split()
    if len(words) < 2:
        return None
    for length in range(1, min(len(words), _MOST_WORDS_OF_A_COMPONENT + 1)):
        component = parse_component(" ".join(words[:length]), declared, search=False)
        rest = " ".join(words[length:])
        if isinstance(component, str) and _QUANTITY_OF_A_COMPONENT.match(rest):
            heading = _parse_quantity(rest, declared, search)
            if heading is not None and heading.component is None:
                return replace(heading, symbol="p" if heading.symbol == "P" else heading.symbol, component=component)
    return _parse_quantity(text, declared, search)


def _implied_by_unit(text: str, declared: Sequence[str]) -> Heading | None:
    """Read a heading whose unit alone shows the quantity: `K`, `mol%`, `wt% MDEA` or `CO2 (mol%)`."""
    if symbol := quantity_of_lone_unit(text):
        return Heading(symbol, unit=text.strip("()[] "))
    name_first = list(_names_and_units(text))
    unit_first = [(name, unit) for unit, name in name_first]
    for name, unit in [("", text), *name_first, *unit_first]:
        component = parse_component(name, declared, search=False) if name else None
        basis = units.basis_of(unit)
        if basis and (component is not None or not name):
            return Heading("x" if basis == "mole" else "w", component, unit)
    return None
