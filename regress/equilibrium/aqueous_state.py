"""One state of a liquid with ions, as plain numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from regress.data import units
from regress.equilibrium.aqueous_amounts import BASES, absorbents, is_gas, molalities, require_absorbent
from regress.errors import InputError, suggestion
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel

EXAMPLES = {"m": "NaCl=1.0", "w": "MDEA=0.3", "loading": "CO2=0.5", "p": "CO2=1e5"}


def by_name(model: ParameterisedModel, key: str, value: Any) -> np.ndarray:
    """A column for the model's components, from a mapping or from text such as NaCl=1.0,KCl=0.5."""
    if isinstance(value, str):
        pairs = [part.partition("=")[::2] for part in value.split(";" if ";" in value else ",")]
    else:
        pairs = list(value.items()) if isinstance(value, Mapping) else [("", "")]
    column, named = np.zeros((len(model.components), 1)), set()
    for text, amount in pairs:
        if amount == "":
            raise InputError(f"{key} takes names with values, as in {EXAMPLES[key]}, not '{value}'")
        name = model.definition.component_name(str(text).strip(), model.options)
        if name not in model.components:
            raise InputError(f"{key}: {name} is not in the model{suggestion(name, model.components)}")
        if name == WATER:
            raise InputError(f"{key}: water is the solvent; give what is dissolved in it")
        if name in named:
            raise InputError(f"{key} names {name} twice")
        number = units.to_si(amount, f"{key}[water]")  # a salt of the user's ions is in no table
        if not 0 <= number < np.inf:
            raise InputError(f"{key}[{name}] cannot be negative, but is {number:g}")
        column[model.components.index(name)] = number
        named.add(name)
    return column


def mole_fractions(model: ParameterisedModel, state: Mapping[str, Any]) -> np.ndarray:
    """From whichever of m, w and loading the state has. What they do not name is absent."""
    if WATER not in model.components:
        raise InputError("m, w and loading are of solutions in water, which is not in the model; give x")
    given = {basis: by_name(model, basis, state[basis]) for basis in BASES if basis in state}
    if (twice := np.count_nonzero(list(given.values()), axis=0) > 1).any():
        raise InputError(f"the amount of {model.components[twice.argmax()]} is given twice")
    if "w" in given and given["w"].sum() >= 1:
        raise InputError(f"the mass fractions w sum to {given['w'].sum():g}, which leaves no water")
    m = molalities(given, model.components)
    if "loading" in given:
        require_absorbent(model.components)
        if not m[absorbents(model.components)].sum() > 0:
            raise InputError(f"there is a loading but no amine or carbonate; give its w or m, as in {EXAMPLES['w']}")
    return m / m.sum()


def worth_showing(model: ParameterisedModel, found: Mapping[str, Any]) -> dict[str, Any]:
    """Without what a solver has for every component but that means something only for a gas."""
    gases = [name for name in model.components if is_gas(name)]
    shown = {}
    for label, value in found.items():
        symbol, _, name = label.removesuffix("]").partition("[")
        if symbol not in ("p", "m", "loading", "y_dry") or (name in gases and (symbol != "y_dry" or len(gases) > 1)):
            shown[label] = value
    return shown
