"""Warnings about critical constants that look as if the user gave them in the wrong unit."""

from regress.data.components import critical_constants, find
from regress.models.activity.swapped_terms import swapped_terms_warnings
from regress.models.model import SET_BY_USER, ParameterisedModel
from regress.models.parameters import split_name

SUSPICIOUS_RATIO = 1.3  # Tuning seldom reaches this, and °C for K or bar for Pa exceeds it.


def unit_warnings(model: ParameterisedModel) -> list[str]:
    """Return a warning for each given Tc or Pc that is far from the tabulated value of its component."""
    warnings = []
    for name, parameter in model.parameters.items():
        symbol, inside = split_name(name)
        if symbol not in ("Tc", "Pc") or parameter.origin != SET_BY_USER or parameter.unit not in ("K", "Pa"):
            continue
        component = find(inside)
        tabulated = critical_constants(component) if component else {}
        if symbol not in tabulated:
            continue
        usual, _ = tabulated[symbol]
        if not usual / SUSPICIOUS_RATIO < parameter.value < usual * SUSPICIOUS_RATIO:
            given = f"{parameter.value:g} {parameter.unit}"
            warnings.append(f"{name} = {given} is far from the usual {usual:g}: check its unit")
    return warnings + swapped_terms_warnings(model)
