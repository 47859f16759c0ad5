"""The name in a heading, without its unit: a quantity, perhaps with a component, a power of ten or `u(…)` about it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from regress.data import columns, components
from regress.data.readers.heading import Heading
from regress.errors import InputError

_LONGEST_SYMBOL = 12  # characters, as in rich_loading; no user's own symbol is longer

# The other names of each quantity. Where one begins like another, the longer comes first.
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
    "Rs": "solution (?:gas[-/ ]oil ratio|gor)",
    "GOR": "(?:total )?gas[-/ ]oil ratio",
    "Bo": "relative oil volume|(?:oil )?(?:formation volume factor|fvf)",
    "Bt": "relative total volume",
    "Bg": "gas (?:formation volume factor|fvf)",
    "API": "(?:stock[- ]tank )?api gravity|°api",
    "Z_gas": "z gas|(?:gas )?(?:deviation factor,? z|deviation factor|z[- ]factor)",
    "Z_two_phase": "z two phase|two[- ]phase z(?:[- ]factor)?",
    "gas_gravity": "(?:incremental )?gas gravity",
    "mu_oil": "oil viscosity|mu oil",
    "mu_gas": "gas viscosity|mu gas",
    "gas_produced": "(?:cumulative )?gas produced",
    "gas_added": "gas added",
    "rho_liquid": "(?:liquid|oil) density|(?:rho|ρ)[ _]?(?:liquid|liq|l)",
    "rho_vapor": "vapou?r density|(?:rho|ρ)[ _]?(?:vapou?r|vap|v)",
    "rhoc": "critical density|(?:rho|ρ)_?c",
    "rho": r"density|dens?\b\.?|ρ",
    "Tc": "critical temperature|t_c",
    "Pc": "critical pressure|p_c",
    "hE": r"excess enthalpy|h[_^]e",
    "h_vap": r"(?:enthalpy|heat) of (?:vapou?ri[sz]|evapor)ation|latent heat|(?:Δ|d|delta)? ?h[ _]?vap|Δ_?vap ?h",
    "heat": r"(?:(?:differential|integral) )?heat of absorption|-Δ ?h[ _]?abs",
    "cv": r"isochoric heat capacity|c_v|c_?v, ?m\b",
    "cp": r"(?:isobaric |molar |specific )?heat capacity|c_p|c_?p, ?m\b",
    "sound_speed": "(?:speed|velocity) of sound|(?:sound|ultrasonic) (?:speed|velocity)",
    "mu": r"(?:dynamic )?viscosity|visc\b\.?|η|eta\b",
    "sigma": "surface tension|σ",
    "phi": "osmotic coefficient|φ",
    "gamma_inf": r"(?:γ|gamma)[ _^]?(?:∞|infinity|inf)|activity coefficient at infinite dilution"
    "|(?:limiting|infinite[- ]dilution) activity coefficient",
    "gamma": "mean activity coefficient|γ±|gamma±",
}
SYNONYM_PATTERNS = {symbol: re.compile(names, re.IGNORECASE) for symbol, names in _SYNONYMS.items()}

# `u(P)` or `u_P`.
_UNCERTAINTY = re.compile(
    r"(?:u|σ|sigma|unc|sd)(?:_?c)? ?(?:\((?P<in_brackets>(?:[^()]|\([^()]*\))+)\)|_(?P<subscript>.+))"
    r"|(?:±|\+/-) ?(?P<after_sign>.+)",
    re.IGNORECASE,
)

# `10^3 x` and `x × 1000`.
_POWER_OF_TEN = r"(?:10\^(?P<power>-?\d\d?)|1e(?P<exponent>\d\d?)|1(?P<zeros>0{1,9}))"
_FACTOR_BEFORE = re.compile(rf"{_POWER_OF_TEN} ?[*×·]? ?(?P<name>\D.*)")
_FACTOR_AFTER = re.compile(rf"(?P<name>.+?) ?(?:[*×·]| x) ?{_POWER_OF_TEN}")


def parse_name(text: str, declared: Sequence[str], search: bool) -> Heading | None:
    """Read a heading that has no unit."""
    if heading := _parse_scaled_name(text, declared, search):
        return heading
    if match := _UNCERTAINTY.fullmatch(text):
        heading = parse_name(match["in_brackets"] or match["subscript"] or match["after_sign"], declared, search)
        if heading:
            return replace(heading, is_uncertainty=True)
    if len(text) > 2 and components.find_common(text):  # MDEA is not the molar mass of DEA
        return None
    for symbol, rest in _leading_symbols(text):
        if columns.QUANTITIES[symbol].of_species:  # Without brackets, such a column more likely holds names.
            inside = re.fullmatch(r"\[([^\[\]]+)\]", rest)
            return Heading(symbol, columns.canonical_species(inside[1])) if inside else None
        if not rest:
            return Heading(symbol)
        if symbol == "P":  # the pressure of a component is its partial pressure
            symbol = "p"
        if columns.QUANTITIES[symbol].component != "never":
            is_surely_a_component = symbol in "xyw" or rest.startswith("[")
            component = parse_component(rest, declared, search and is_surely_a_component)
            if component is not None:
                return Heading(symbol, component)
    return None


def _parse_scaled_name(text: str, declared: Sequence[str], search: bool) -> Heading | None:
    """Read a name that has a power of ten before or after it."""
    for form in (_FACTOR_BEFORE, _FACTOR_AFTER):
        match = form.fullmatch(text)
        if match is None:
            continue
        heading = parse_name(match["name"], declared, search)
        if heading is None:
            continue
        power = int(match["power"] or match["exponent"] or len(match["zeros"]))
        if power < 0 and form is _FACTOR_AFTER:
            raise InputError(
                f"'{text}' may mean that the cells were multiplied by 10^{power}, or that they are to be;"
                f" say which with --map, as '10^{power} {match['name']}' or '10^{-power} {match['name']}'"
            )
        return replace(heading, power=heading.power + power)
    return None


def _leading_symbols(text: str) -> Iterator[tuple[str, str]]:
    """Yield each quantity that the text may begin with, and the rest of the text. Longer names come first."""
    if whole := columns.find_symbol(text, has_component=False):  # A user's own symbol may look like a synonym.
        yield whole, ""
    for symbol, pattern in SYNONYM_PATTERNS.items():
        if (match := pattern.match(text)) and symbol in columns.QUANTITIES:
            yield symbol, text[match.end() :].strip()
    for length in range(min(len(text), _LONGEST_SYMBOL), 0, -1):
        if found := columns.find_symbol(text[:length], has_component=False):
            yield found, text[length:].strip()


def parse_component(text: str, declared: Sequence[str], search: bool) -> str | int | None:
    """Read what follows a symbol as the name or the number of a component: `1`, `_CO2`, `[methane]`, `of water`."""
    is_in_brackets = text[0] + text[-1] in ("[]", "()", "{}")
    name = text[1:-1].strip() if is_in_brackets else re.sub(r"^(?:_|,|of )\s*", "", text)
    if re.fullmatch("[0-9]{1,2}", name):
        return int(name)
    is_declared = any(name.lower() == known.lower() for known in declared)
    # Square brackets are the clean form, so an unknown name inside them is an error.
    if components.find_common(name) or is_declared or (search and text.startswith("[")):
        return components.canonical_name(name, declared)
    is_set_apart = name != text
    if search and is_set_apart and (found := components.find(name)):
        return found.name
    return None
