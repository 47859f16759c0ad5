"""Reads the conditions of one state, as users write them, into arrays in SI units."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.data import units
from regress.equilibrium.aqueous_state import by_name
from regress.errors import InputError
from regress.models.model import ParameterisedModel

SUM_TOLERANCE = 1.5e-3  # by which mole fractions may miss a sum of one, as rounded ones do


def read_condition(model: ParameterisedModel, key: str, value: Any) -> np.ndarray:
    """Read one condition of one state.

    Parameters
    ----------
    model
        The model, whose components a composition refers to.
    key
        T, P, the partial pressures p, or a composition such as x.
    value
        Numbers in SI, or text as on the command line.

    Returns
    -------
    numpy.ndarray
        The condition as `Conditions` holds it for one point: shape (1,) for T or P, and otherwise (components, 1).

    Raises
    ------
    InputError
        If the value cannot be read, or is impossible.
    """
    if key == "p":
        return by_name(model, key, value)
    if key in ("T", "P"):
        number = units.to_si(value, key)
        if not number > 0:
            raise InputError(f"{key} must be positive, not {number:g}")
        return np.array([number])
    return read_fractions(key, value, model.components)[:, None]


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
    if not (fractions.min() >= 0 and abs(fractions.sum() - 1) < SUM_TOLERANCE):
        raise InputError(f"the mole fractions {key} must be at least 0 and sum to 1, but are {fractions.tolist()}")
    return fractions / fractions.sum()
