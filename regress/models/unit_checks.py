"""Given constants that look as if they were in the wrong unit."""

from regress.data.components import critical_constants, find
from regress.models.model import SET_BY_USER, ParameterisedModel
from regress.models.parameters import split_name

FAR = 1.3  # a ratio that tuning seldom reaches, and that °C for K or bar for Pa exceeds


def unit_warnings(model: ParameterisedModel) -> list[str]:
    found = []
    for name, parameter in model.parameters.items():
        symbol, inside = split_name(name)
        if symbol in ("Tc", "Pc") and parameter.origin == SET_BY_USER and (component := find(inside)):
            usual, unit = critical_constants(component).get(symbol, (0, ""))[0], parameter.unit
            if usual and unit in ("K", "Pa") and not usual / FAR < parameter.value < usual * FAR:
                found.append(f"{name} = {parameter.value:g} {unit} is far from the usual {usual:g}: check its unit")
    return found
