"""Reads the composition of one solution in water as users write it, and picks the results to show for it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from regress.data import units
from regress.equilibrium.aqueous_amounts import BASES, absorbents, is_gas, molalities, require_absorbent
from regress.errors import InputError, suggestion
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel

EXAMPLES = {"m": "NaCl=1.0", "w": "MDEA=0.3", "loading": "CO2=0.5", "p": "CO2=1e5"}
SHOWN_FOR_GASES_ONLY = ("p", "m", "loading", "y_dry")


def by_name(model: ParameterisedModel, key: str, value: Any) -> np.ndarray:
    """Read amounts that are given by the names of components.

    Parameters
    ----------
    model
        The model, whose components are named.
    key
        The quantity: m, w, loading or p.
    value
        A mapping from names to amounts, or text such as ``"NaCl=1.0,KCl=0.5"``.

    Returns
    -------
    numpy.ndarray
        The amounts in SI, with shape (components, 1). They are zero for components that are not named.

    Raises
    ------
    InputError
        If an amount is missing or negative, or a name is unknown, repeated or that of water.
    """
    column = np.zeros((len(model.components), 1))
    named = set()
    for text, amount in _names_and_amounts(value):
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


def _names_and_amounts(value: Any) -> list[tuple[Any, Any]]:
    """Split a mapping or a text into pairs of a name and an amount. An amount that is missing is an empty text."""
    if isinstance(value, Mapping):
        return list(value.items())
    if not isinstance(value, str):
        return [("", "")]
    separator = ";" if ";" in value else ","  # a name may have a comma in it
    pairs = []
    for part in value.split(separator):
        name, _, amount = part.partition("=")
        pairs.append((name, amount))
    return pairs


def mole_fractions(model: ParameterisedModel, state: Mapping[str, Any]) -> np.ndarray:
    """Calculate mole fractions, with shape (components, 1), from whichever of m, w and loading a state has.

    A component that they do not name is absent.

    Raises
    ------
    InputError
        If the model has no water, an amount is given twice, the mass fractions leave no water, or a loading has nothing
        to refer to.
    """
    if WATER not in model.components:
        raise InputError("m, w and loading are of solutions in water, which is not in the model; give x")
    given = {basis: by_name(model, basis, state[basis]) for basis in BASES if basis in state}
    twice = np.count_nonzero(list(given.values()), axis=0) > 1
    if twice.any():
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
    """Drop the outputs that a solver has for every component, but that mean something only for a gas.

    The composition of the dry gas, `y_dry`, is kept only if there are several gases.
    """
    gases = [name for name in model.components if is_gas(name)]
    shown = {}
    for label, value in found.items():
        symbol, _, name = label.removesuffix("]").partition("[")
        if symbol in SHOWN_FOR_GASES_ONLY and name not in gases:
            continue
        if symbol == "y_dry" and len(gases) == 1:
            continue
        shown[label] = value
    return shown
