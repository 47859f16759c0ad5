"""Warnings about parameter values that no real fluid has, which usually means that they are in the wrong unit.

A parameter is recognised by its symbol together with its unit, so the checks serve every model that has it.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from regress.data.components import critical_constants, find
from regress.models.activity.swapped_terms import swapped_terms_warnings
from regress.models.constants import R
from regress.models.cuts import UNUSED_KEYWORDS
from regress.models.ineffective_values import ineffective_values
from regress.models.model import CORRELATED, DEFAULT, ONE_OF_SEVERAL, SET_BY_USER, ParameterisedModel
from regress.models.parameters import Parameter, join_name, split_name

SUSPICIOUS_RATIO = 1.3  # Tuning seldom reaches this, and °C for K or bar for Pa exceeds it.


class Plausible(NamedTuple):
    """The range of a parameter over real fluids, and the factor to its unit from each one that books print it in."""

    low: float
    high: float
    book_units: Mapping[str, float] = {}


_MOLAR_VOLUMES = {"L/mol": 1e-3, "cm3/mol": 1e-6}
_CPA_ENERGY = Plausible(3.5e3, 6e4, {"bar L/mol": 100, "kJ/mol": 1e3, "K": R})
_SAFT_ENERGY = Plausible(50, 8e3, {"J/mol": 1 / R, "kJ/mol": 1e3 / R})
_BOND_VOLUME = Plausible(0, 3, {"thousandths": 1e-3})
_SEGMENT_ENERGY = Plausible(2, 1e3, {"J/mol": 1 / R})

# By symbol and unit. The ranges are our own choice, and are well outside all the bundled values.
PLAUSIBLE = {
    ("Tc", "K"): Plausible(3, 2500),
    ("Pc", "Pa"): Plausible(5e4, 2e8, {"bar": 1e5, "MPa": 1e6, "kPa": 1e3}),
    ("omega", ""): Plausible(-0.5, 3),
    ("c", "m3/mol"): Plausible(-1e-3, 1e-3, {"cm3/mol": 1e-6, "L/mol": 1e-3}),
    ("a0", "Pa m6/mol2"): Plausible(1e-3, 300, {"bar L2/mol2": 0.1, "bar cm6/mol2": 1e-7}),
    ("b", "m3/mol"): Plausible(5e-6, 3e-3, _MOLAR_VOLUMES),
    ("c1", ""): Plausible(-2, 5),
    ("epsilon_ab", "J/mol"): _CPA_ENERGY,
    ("epsilon_cross", "J/mol"): _CPA_ENERGY._replace(low=1e3),
    ("beta_ab", ""): _BOND_VOLUME,
    ("beta_cross", ""): _BOND_VOLUME,
    ("sigma", "Å"): Plausible(1.5, 12, {"nm": 10, "m": 1e10, "pm": 1e-2}),
    ("epsilon_k", "K"): _SEGMENT_ENERGY,
    ("u0_k", "K"): _SEGMENT_ENERGY,
    ("v00", "mL/mol"): Plausible(2, 100, {"m3/mol": 1e6, "L/mol": 1e3}),
    ("epsilon_k_ab", "K"): _SAFT_ENERGY,
    ("epsilon_k_cross", "K"): _SAFT_ENERGY,
    ("kappa_ab", ""): _BOND_VOLUME._replace(book_units={"hundredths": 1e-2}),
    ("kappa_cross", ""): _BOND_VOLUME._replace(book_units={"hundredths": 1e-2}),
    ("mu", "D"): Plausible(1e-3, 15, {"C m": 2.998e29}),
    ("Q", "D Å"): Plausible(1e-3, 40, {"C m2": 2.998e39}),
    ("molar_mass", "kg/mol"): Plausible(2e-3, 2, {"g/mol": 1e-3}),
    ("h_fus", "J/mol"): Plausible(100, 3e5, {"kJ/mol": 1e3}),
    ("v_fus", "m3/mol"): Plausible(-5e-4, 5e-4, {"cm3/mol": 1e-6}),
    ("cp_ig0", "J/(mol K)"): Plausible(-500, 3e3, {"J/(kmol K)": 1e-3}),
}
# a0/(b R Tc) is 4.9 for SRK and 5.9 for Peng-Robinson, and association lowers it, to 1.1 for water. An a0 in
# bar L²/mol² is only ten times too large, which this ratio shows, although a heavier fluid could have that a0.
REDUCED_ENERGY = Plausible(0.3, 10)


def unit_warnings(model: ParameterisedModel, fitted: Collection[str] = ()) -> list[str]:
    """Return a warning for each value that is implausible, or that cannot have the effect it seems to have.

    `fitted` has the names of any parameters that are being fitted.
    """
    warnings = {}
    for name, parameter in model.parameters.items():
        # A zero, or a value on its lower bound, switches a term off.
        is_switched_off = parameter.value in (0, parameter.declaration.bounds[0])
        if not is_switched_off and parameter.origin not in (DEFAULT, CORRELATED):
            warning = _far_from_tabulated(parameter) or _outside_range(parameter)
            if warning:
                warnings[name] = warning
    for name, warning in _attractions_out_of_proportion(model, set(warnings)):
        warnings[name] = warning
    if unused := model.options.get(UNUSED_KEYWORDS):
        warnings[UNUSED_KEYWORDS] = f"the model leaves out these keywords of its file: {', '.join(unused.split())}"
    return [*warnings.values(), *mix_up_warnings(model, fitted)]


def mix_up_warnings(model: ParameterisedModel, fitted: Collection[str] = ()) -> list[str]:
    """Warn of swapped terms, of values from one of a file's several records, and of values without effect.

    These checks look nothing up, so they are quick enough for every calculation.
    """
    origins = dict.fromkeys(each.origin for each in model.parameters.values() if ONE_OF_SEVERAL in each.origin)
    warnings = [f"values come from {origin}; remove the records that you do not want" for origin in origins]
    return [*warnings, *swapped_terms_warnings(model), *ineffective_values(model, fitted)]


def _far_from_tabulated(parameter: Parameter) -> str | None:
    """Return a warning if this is a given Tc or Pc that is far from the tabulated value of its component."""
    symbol, inside = split_name(parameter.name)
    if symbol not in ("Tc", "Pc") or parameter.origin != SET_BY_USER or parameter.unit not in ("K", "Pa"):
        return None
    component = find(inside)
    tabulated = critical_constants(component) if component else {}
    if symbol not in tabulated:
        return None
    usual, _ = tabulated[symbol]
    if usual / SUSPICIOUS_RATIO < parameter.value < usual * SUSPICIOUS_RATIO:
        return None
    return f"{_stated(parameter)} is far from the usual {usual:g}: check its unit"


def _outside_range(parameter: Parameter) -> str | None:
    """Return a warning if a value is outside the plausible range, with any unit that would bring it inside."""
    plausible = PLAUSIBLE.get((parameter.declaration.name, parameter.unit))
    if plausible is None or parameter.declaration.rank == 0 or plausible.low <= parameter.value <= plausible.high:
        return None
    warning = f"{_stated(parameter)} is implausible, as real fluids have {plausible.low:g} to {plausible.high:g}"
    for unit, factor in plausible.book_units.items():
        if plausible.low <= parameter.value * factor <= plausible.high:
            return f"{warning}: check its unit; if it is in {unit}, write {parameter.value * factor:.6g}"
    return f"{warning}: check its unit"


def _attractions_out_of_proportion(model: ParameterisedModel, doubted: set[str]) -> Iterator[tuple[str, str]]:
    """Yield the name and a warning for each a0 that does not go with its b and Tc.

    Where b is among the `doubted` parameters, it is first taken to the unit that it was probably written in.
    """
    for component in model.components:
        a0, b, Tc = (model.parameters.get(join_name(symbol, [component])) for symbol in ("a0", "b", "Tc"))
        if a0 is None or b is None or Tc is None or (a0.unit, b.unit) != ("Pa m6/mol2", "m3/mol"):
            continue
        volumes = PLAUSIBLE["b", "m3/mol"]
        candidates = [b.value * factor for factor in (1, *volumes.book_units.values())]
        covolume = next((value for value in candidates if volumes.low <= value <= volumes.high), None)
        if covolume is None or not Tc.value or a0.name in doubted or Tc.name in doubted:
            continue
        reduced = a0.value / (covolume * R * Tc.value)
        if REDUCED_ENERGY.low <= reduced <= REDUCED_ENERGY.high:
            continue
        warning = f"{_stated(a0)} is implausible, as a0/(b R Tc) is {reduced:.3g} and not about 1 to 6: check its unit"
        if REDUCED_ENERGY.low <= reduced / 10 <= REDUCED_ENERGY.high:
            warning += f"; if it is in bar L2/mol2, write {a0.value / 10:.6g}"
        yield a0.name, warning


def _stated(parameter: Parameter) -> str:
    """Write a parameter with its value and unit."""
    return f"{parameter.name} = {parameter.value:g} {parameter.unit}".strip()
