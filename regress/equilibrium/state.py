"""Reads the conditions of one or many states, as users write them, into arrays in SI units."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from regress.data.kinds import QUANTITIES
from regress.equilibrium.aqueous_state import by_name
from regress.equilibrium.given_numbers import at_state, common_length, is_array, names_and_amounts, read_numbers
from regress.equilibrium.property import Property
from regress.errors import InputError, suggestion
from regress.models import cuts
from regress.models.model import ParameterisedModel

SUM_TOLERANCE = 1.5e-3  # by which mole fractions may miss a sum of one, as rounded ones do


def has_arrays(prop: Property, state: Mapping[str, Any]) -> bool:
    """Say whether conditions, by symbol, are those of an array of states of a property."""
    for key, value in state.items():
        if key in prop.pressure_lists:
            is_many = False
        elif _is_scalar(key):
            is_many = is_array(value)
        elif _is_named(value):
            is_many = any(is_array(amount) for _, amount in names_and_amounts(value))
        else:
            is_many = _is_list_of_compositions(value)
        if is_many:
            return True
    return False


def read_condition(model: ParameterisedModel, key: str, value: Any) -> np.ndarray:
    """Read one condition of one state, or of an array of states.

    Parameters
    ----------
    model
        The model, whose components a composition refers to.
    key
        T, P or another quantity of one number, the partial pressures p, or a composition such as x.
    value
        Numbers in SI, or text as on the command line. A composition is in the model's order or by name.

    Returns
    -------
    numpy.ndarray
        The condition as `Conditions` holds it: shape (states,) for T or P, and otherwise (components, states).

    Raises
    ------
    InputError
        If the value cannot be read, or is impossible.
    """
    if key == "p":
        return by_name(model, key, value)
    if _is_scalar(key):
        numbers = read_numbers(value, key)
        wrong = ~(numbers >= QUANTITIES[key].possible[0])
        if wrong.any():
            raise InputError(f"{key} must be positive, not {numbers[wrong.argmax()]:g}{at_state(wrong)}")
        return numbers
    if _is_named(value):
        return _normalised(key, _named_fractions(model, key, value))
    if _is_list_of_compositions(value):
        return _compositions(model, key, value)
    shares = cuts.shares_of_parts(model.components, model.options)
    unsplit = list(dict.fromkeys(cuts.plus_fraction_of(name) or name for name in model.components))
    if shares and np.size(value.split(",") if isinstance(value, str) else value) == len(unsplit):
        return _named_fractions(model, key, dict(zip(unsplit, read_fractions(key, value, unsplit), strict=True)))
    return read_fractions(key, value, model.components)[:, None]


def read_input(model: ParameterisedModel, prop: Property, key: str, value: Any) -> np.ndarray:
    """Read one input of a property: as `read_condition` does, or a list of pressures with the shape (pressures, 1)."""
    if key in prop.pressure_lists:
        return read_condition(model, "P", value.split(";") if isinstance(value, str) else value)[:, None]
    return read_condition(model, key, value)


def read_fractions(key: str, value: Any, components: Sequence[str]) -> np.ndarray:
    """Read mole fractions from a sequence or from text such as ``"0.2,0.8"``, and scale them to a sum of one.

    Raises
    ------
    InputError
        If there is not one for each component, if one is negative, or if their sum is not near one. The message calls
        them `key`.
    """
    parts = value.split(",") if isinstance(value, str) else value
    try:
        fractions = np.array(parts, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"{key} must be a list of mole fractions, as in 0.2,0.8, not '{value}'") from None
    if len(fractions) != len(components):
        raise InputError(
            f"{key} needs {len(components)} mole fractions ({', '.join(components)}), not {len(fractions)}"
        )
    return _normalised(key, fractions[:, None])[:, 0]


def _is_scalar(key: str) -> bool:
    """Say whether a condition is one number for each state, as T is and a composition is not."""
    return key in ("T", "P") or (key in QUANTITIES and QUANTITIES[key].component == "never")


def _is_named(value: Any) -> bool:
    """Say whether a composition names its components: a mapping, text such as ``N2=0.1``, or a frame's headings."""
    if isinstance(value, str):
        return "=" in value
    has_headings = hasattr(value, "columns") and all(isinstance(heading, str) for heading in value.columns)
    return has_headings or isinstance(value, Mapping)


def _is_list_of_compositions(value: Any) -> bool:
    """Say whether a value has a composition for each of several states. One row or one column is one composition."""
    if hasattr(value, "shape"):
        return len(value.shape) == 2 and min(value.shape) > 1
    if not isinstance(value, Sequence) or isinstance(value, str) or not value:
        return False
    first = value[0]
    return _is_named(first) or (len(value) > 1 and is_array(first) and len(first) > 1)


def _compositions(model: ParameterisedModel, key: str, value: Any) -> np.ndarray:
    """Read a composition for each state, with shape (components, states)."""
    try:
        fractions = np.array(value, float).T
    except (TypeError, ValueError):
        return np.hstack([read_condition(model, key, each) for each in value])
    if fractions.ndim != 2 or len(fractions) != len(model.components):
        raise InputError(
            f"{key} needs a row for each state, with {len(model.components)} mole fractions "
            f"({', '.join(model.components)}), but has the shape {fractions.T.shape}"
        )
    return _normalised(key, fractions)


def _named_fractions(model: ParameterisedModel, key: str, value: Any) -> np.ndarray:
    """Read mole fractions by name. One component that is not named makes up the rest; several are absent."""
    shares = cuts.shares_of_parts(model.components, model.options)
    plus = cuts.split_fraction(list(shares))
    named = {}
    for text, amount in names_and_amounts(value):
        name = model.definition.component_name(str(text).strip(), model.options)
        if name not in (*model.components, plus):
            raise InputError(f"{key}: {name} is not in the model{suggestion(name, model.components)}")
        if name in named:
            raise InputError(f"{key} names {name} twice")
        named[name] = read_numbers(amount, f"{key}[water]", f"{key}[{name}]")  # a user's salt is in no table
    if plus in named and not shares.keys().isdisjoint(named):
        raise InputError(f"{key} names both {plus} and a part of it")
    named = cuts.with_split_amounts(named, shares)
    fractions = np.zeros((len(model.components), common_length({f"{key}[{name}]": v for name, v in named.items()})))
    for name, numbers in named.items():
        fractions[model.components.index(name)] = numbers
    unnamed = [name for name in model.components if name not in named]
    rest = 1 - fractions.sum(0)
    if len(unnamed) == 1:
        fractions[model.components.index(unnamed[0])] = np.maximum(rest, 0)
    elif unnamed and set(unnamed) == set(shares):
        fractions[list(map(model.components.index, shares))] = np.outer(list(shares.values()), np.maximum(rest, 0))
    elif unnamed and (rest > SUM_TOLERANCE).any():
        raise InputError(f"{key} does not say how the rest is shared by {', '.join(unnamed)}; name all but one")
    return fractions


def _normalised(key: str, fractions: np.ndarray) -> np.ndarray:
    """Check mole fractions of shape (components, states), and scale those of each state to a sum of one."""
    wrong = ~((fractions.min(0) >= 0) & (abs(fractions.sum(0) - 1) < SUM_TOLERANCE))
    if wrong.any():
        first = fractions[:, wrong.argmax()].tolist()
        raise InputError(f"the mole fractions {key} must be at least 0 and sum to 1, but are {first}{at_state(wrong)}")
    return fractions / fractions.sum(0)
