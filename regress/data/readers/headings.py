"""What a column's heading says: `T/K`, `t (°C)`, `10^3 x_CO2`, `u(P) [kPa]`, `MDEA wt%`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from regress.data import columns, components, units
from regress.data.readers.volumes import volume_in
from regress.errors import InputError

PER_CENT_OF_VALUE = "% of the value"
_SYNONYMS = {
    "T": r"temperature|temp\.?|θ",
    "P": "(?:total|vapou?r|saturation|(?:bubble|dew)(?:[- ]?point)?) pressure|pressure|press[.]?|pres[.]?"
    "|p ?_?(?:sat|tot|total|vap|dew|bub)",
    "p": "partial pressure",
    "x": "liquid mole fraction|mole fraction",
    "y": "(?:vapou?r|gas) mole fraction",
    "w": "mass fraction|weight fraction",
    "m": "molality",
    "loading": r"(?:α|alpha)(?=[ _(\[]*(?:co2|h2s))",
    "rho_liquid": "liquid density|(?:rho|ρ)[ _]?(?:liquid|liq|l)",
    "rho_vapor": "vapou?r density|(?:rho|ρ)[ _]?(?:vapou?r|vap|v)",
    "rhoc": "critical density|(?:rho|ρ)_?c",
    "rho": "density|ρ",
    "Tc": "critical temperature|t_c",
    "Pc": "critical pressure|p_c",
    "hE": r"excess enthalpy|h[_^]e",
    "sigma": "surface tension|σ",
    "phi": "osmotic coefficient|φ",
    "gamma": "mean activity coefficient|γ±|gamma±",
}
_TEXT = {
    "flag": "flags?", "note": "notes?|comments?|remarks?", "source": "source|references?|ref", "salt": "salt",
    "excluded": "excluded", "ignore": "ignore",
}  # fmt: skip
_FLUID = re.compile(r"(?:fluid|component|compound|comp)[ _\[]?(\d)?\]?", re.IGNORECASE)
_UNCERTAINTY = re.compile(r"(?:u|σ|sigma|unc|sd)(?:_c)?(?:\((?P<a>(?:[^()]|\([^()]*\))+)\)|_(?P<b>.+))", re.IGNORECASE)
_UNCERTAIN = re.compile(r"(?:u|σ|sd|unc\w*|error)[ _(.]", re.IGNORECASE)
_POWER = r"(?:10\^(?P<power>-?\d\d?)|1e(?P<exponent>\d\d?)|1(?P<zeros>0{1,9}))"
_SCALED = (re.compile(rf"{_POWER} ?[*×·]? ?(?P<rest>\D.*)"), re.compile(rf"(?P<rest>.+?) ?(?:[*×·]| x) ?{_POWER}"))
_MEASURED = re.compile(r"^out_|[ _,^]?\(?(?:experimental|expt|exptl|exp|measured|meas|data)\b\.?\)?", re.IGNORECASE)
_OWN_PHASE = re.compile(
    r"^(x[^/]*?)[ _,]?\(?liq(?:uid)?\)?$|^(y[^/]*?)[ _,]?\(?(?:vap|vapou?r|gas)\)?$"
    r"|^(?:liquid (?=x)|vapou?r (?=y))(.+)",
    re.IGNORECASE,
)
_RELATIVE = re.compile(r"u_?r\((.+?)\)( ?[/(\[] ?%[)\]]?)?", re.IGNORECASE)
_TIME = re.compile(r"t ?[/(\[] ?(?:s|sec|min|h|hr)[)\]]?", re.IGNORECASE)
_DERIVED = re.compile(r"(?<![a-z])(?:calc|calcd|cal|calculated|pred|predicted|model|fit|dev)(?![a-z])", re.IGNORECASE)
_UNIT_FORMS = (
    r"(.+?) ?/? ?\[([^\[\]]*)\]", r"(.+?) ?/? ?\(((?:[^()]|\([^()]*\))*)\)", r"(.+?) ?/ ?(.+)", r"(.+), ?(.+)",
    r"(.+) in (.+)", r"(.+)[_ ](.+)", r"(.+?)[_ ](.+)",
)  # fmt: skip
_LONE_UNITS = {"T": "k|(°|deg) ?[cf]|kelvin", "P": "[km]?pa|m?bar|bar[ag]|psi[ag]?|atm|mmhg|torr"}


@dataclass(frozen=True)
class Heading:
    symbol: str  # a quantity, or for a column of words one of _TEXT or "fluid"
    component: str | int | None = None  # a name, or a number as written
    unit: str | None = None
    power: int = 0  # the cells hold the quantity times 10 to this
    is_uncertainty: bool = False

    @property
    def is_text(self) -> bool:
        return self.symbol in _TEXT or self.symbol == "fluid"


def parse(text: str, declared: Sequence[str] = (), *, search: bool = True) -> Heading | None:
    """None if the text is no heading of ours. Without `search`, only declared and common components are recognised."""
    text = units.plain(text).strip(":'")
    if not text or len(text) > 250:
        return None
    if text.lower().startswith(columns.CALCULATED):
        name, _, unit = text[len(columns.CALCULATED) :].partition(" [")
        return Heading(columns.CALCULATED + (columns.find_symbol(name, False) or name), unit=unit.rstrip("]") or None)
    for symbol, pattern in _TEXT.items():
        if re.fullmatch(pattern, text, re.IGNORECASE):
            return Heading(symbol)
    if fluid := _FLUID.fullmatch(text):
        return Heading("fluid", int(fluid[1] or 1))
    if _DERIVED.search(text) or _TIME.fullmatch(text):
        return None
    text = _OWN_PHASE.sub(r"\1\2\3", _MEASURED.sub("", text)).replace("_{", "{").strip()
    if relative := _RELATIVE.fullmatch(text):
        heading = _stem(relative[1], declared, search)
        return heading and replace(heading, is_uncertainty=True, unit=PER_CENT_OF_VALUE, power=0 if relative[2] else -2)
    return _quantity(text, declared, search) or _from_unit(text, declared) or volume(text)


def lone_unit(text: str) -> str | None:
    """The quantity that a unit implies when it stands for the whole heading."""
    bare = units.plain(text).strip("()[] ")
    return next((symbol for symbol, form in _LONE_UNITS.items() if re.fullmatch(form, bare, re.IGNORECASE)), None)


def unit_in(text: str, heading: Heading) -> str | None:
    """The unit in a heading that the user has given another meaning."""
    if heading.symbol not in columns.QUANTITIES:
        return None
    text = units.plain(text)[:250]
    return next((unit for _, unit in [*_splits(text), ("", text)] if unit.strip("1") and _fits(heading, unit)), None)


def volume(text: str) -> Heading | None:
    found = None if _DERIVED.search(text) or _UNCERTAIN.match(text) else volume_in(text)
    return Heading(found[0], unit=found[1]) if found else None


def _splits(text: str) -> Iterator[tuple[str, str]]:
    for form in _UNIT_FORMS:
        if match := re.fullmatch(form, text):
            yield match[1], match[2].strip()


def _quantity(text: str, declared: Sequence[str], search: bool) -> Heading | None:
    wrong_unit = None
    for look_further in (False, True) if search else (False,):
        for stem, unit in _splits(text):
            if heading := _stem(stem, declared, look_further and _is_some_unit(unit)):
                if not search or _fits(heading, unit):
                    return replace(heading, unit=unit) if search else heading
                if text[len(stem) :].strip()[0] in "([/" and (heading.component or not _needs_component(heading)):
                    wrong_unit = wrong_unit or replace(heading, unit=unit)
        if heading := _stem(text, declared, look_further and not wrong_unit):
            return heading
    return wrong_unit  # reported when the unit is applied, unless an option replaces it


def _needs_component(heading: Heading) -> bool:
    return columns.QUANTITIES[heading.symbol].component == "always"


def _is_some_unit(unit: str) -> bool:
    return units.is_ratio(unit) or any(units.factor_to(unit, each) for each in ("Pa", "mol/kg", "kg/m3", "kg/mol"))


def _fits(heading: Heading, unit: str) -> bool:
    if units.is_ratio(unit):
        return unit != "1" or not _needs_component(heading) or heading.component is not None  # x_1 is component 1
    target = columns.QUANTITIES[heading.symbol].unit
    molar = target == "kg/m3" and units.factor_to(unit, "mol/m3")
    return bool(target and (molar or units.factor_to(unit, target)))


def _stem(text: str, declared: Sequence[str], search: bool) -> Heading | None:
    """A heading without its unit."""
    for form in _SCALED:
        if (match := form.fullmatch(text)) and (inner := _stem(match["rest"], declared, search)):
            power = int(match["power"] or match["exponent"] or len(match["zeros"]))
            if power < 0 and form is _SCALED[1]:
                raise InputError(
                    f"'{text}' may mean that the cells were multiplied by 10^{power}, or that they are to be;"
                    f" say which with --map, as '10^{power} {match['rest']}' or '10^{-power} {match['rest']}'"
                )
            return replace(inner, power=power)
    if (match := _UNCERTAINTY.fullmatch(text)) and (inner := _stem(match["a"] or match["b"], declared, search)):
        return replace(inner, is_uncertainty=True)
    for symbol, rest in _leading_symbols(text):
        if not rest:
            return Heading(symbol)
        symbol = "p" if symbol == "P" else symbol
        if columns.QUANTITIES[symbol].component != "never":
            component = _component(rest, declared, search and (symbol in "xyw" or rest[0] == "["))
            if component is not None:
                return Heading(symbol, component)
    return None


def _leading_symbols(text: str) -> Iterator[tuple[str, str]]:
    for symbol, pattern in _SYNONYMS.items():
        if match := re.match(pattern, text, re.IGNORECASE):
            yield symbol, text[match.end() :].strip()
    for length in range(min(len(text), 11), 0, -1):
        if own := columns.find_symbol(text[:length], False):
            yield own, text[length:].strip()


def _component(text: str, declared: Sequence[str], search: bool) -> str | int | None:
    bracketed = text[0] + text[-1] in ("[]", "()", "{}")
    name = text[1:-1].strip() if bracketed else re.sub(r"^(?:_|,|of )\s*", "", text)
    if re.fullmatch("[0-9]{1,2}", name):
        return int(name)
    if components.find_common(name) or name.lower() in map(str.lower, declared) or (search and text[0] == "["):
        return components.canonical_name(name, declared)
    found = components.find(name) if search and name != text else None
    return found.name if found else None


def _from_unit(text: str, declared: Sequence[str]) -> Heading | None:
    """`K`, `mol%`, `wt% MDEA` or `CO2 (mol%)`."""
    if symbol := lone_unit(text):
        return Heading(symbol, unit=text.strip("()[] "))
    pairs = [("", text), *_splits(text), *((name, unit) for unit, name in _splits(text))]
    for name, unit in pairs:
        component = _component(name, declared, False) if name else None
        if (basis := units.basis_of(unit)) and (component is not None or not name):
            return Heading("x" if basis == "mole" else "w", component, unit)
    return None
