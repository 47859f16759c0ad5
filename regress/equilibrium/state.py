"""The conditions of a state, as users write them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.data import units
from regress.equilibrium.aqueous_state import by_name
from regress.errors import InputError
from regress.models.model import ParameterisedModel


def read_condition(model: ParameterisedModel, key: str, value: Any) -> np.ndarray:
    if key == "p":
        return by_name(model, key, value)
    if key in "TP":
        number = units.to_si(value, key)
        if not number > 0:
            raise InputError(f"{key} must be positive, not {number:g}")
        return np.array([number])
    return read_fractions(key, value, model.components)[:, None]


def read_fractions(key: str, value: Any, components: Sequence[str]) -> np.ndarray:
    try:
        fractions = np.array(value.split(",") if isinstance(value, str) else value, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"{key} must be a list of mole fractions, as in 0.2,0.8, not '{value}'") from None
    if len(fractions) != len(components):
        raise InputError(
            f"{key} needs {len(components)} mole fractions ({', '.join(components)}), not {len(fractions)}"
        )
    if not (fractions.min() >= 0 and abs(fractions.sum() - 1) < 1.5e-3):
        raise InputError(f"the mole fractions {key} must be at least 0 and sum to 1, but are {fractions.tolist()}")
    return fractions / fractions.sum()
