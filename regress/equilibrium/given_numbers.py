"""Reads a number that a user gave for one state, or an array of them for many states."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from regress.data import units
from regress.errors import InputError


def is_array(value: Any) -> bool:
    """Say whether a value is a list or an array, and not one number or text."""
    return np.iterable(value) and not isinstance(value, str | Mapping)


def read_numbers(value: Any, column: str, label: str | None = None) -> np.ndarray:
    """Convert one value or a list of them to SI, with shape (states,).

    Parameters
    ----------
    value
        Numbers in SI, or texts with units.
    column
        The column whose units they may have, such as ``"P"``.
    label
        What messages call them. The default is `column`.

    Raises
    ------
    InputError
        If a value is not a finite number, or the array is empty or has more than one dimension.
    """
    label = label or column
    items = value if is_array(value) else [value]
    try:
        numbers = np.asarray(items)
    except ValueError:  # Its rows differ in length.
        numbers = np.empty((0, 0))
    if numbers.ndim != 1 or not len(numbers):
        raise InputError(f"{label} must be one value, or a flat list or array with a value for each state")
    if numbers.dtype.kind in "fiu" and np.isfinite(numbers).all():
        return numbers.astype(float)
    converted = []
    for index, item in enumerate(items):
        try:
            converted.append(units.to_si(item, column))
        except InputError as error:
            place = f" (at index {index})" if is_array(value) else ""
            raise InputError(str(error).replace(column, label, 1) + place) from None
    return np.array(converted)


def names_and_amounts(value: Any) -> list[tuple[Any, Any]]:
    """Split a mapping, a frame or a text into pairs of a name and an amount. A missing amount is an empty text."""
    if isinstance(value, Mapping) or hasattr(value, "columns"):
        return list(value.items())
    if not isinstance(value, str):
        return [("", "")]
    separator = ";" if ";" in value else ","  # a name may have a comma in it
    pairs = []
    for part in value.split(separator):
        name, _, amount = part.partition("=")
        pairs.append((name, amount))
    return pairs


def common_length(arrays: Mapping[str, np.ndarray]) -> int:
    """Return the number of states, which is the last axis of each array that is not shared by all of them.

    Raises
    ------
    InputError
        If the arrays differ in that number.
    """
    lengths = {label: values.shape[-1] for label, values in arrays.items() if values.shape[-1] != 1}
    if len(set(lengths.values())) > 1:
        listed = " and ".join(f"{label} has {length}" for label, length in lengths.items())
        raise InputError(f"each condition needs one value, or one for each state, but {listed}")
    return max(lengths.values(), default=1)


def at_state(wrong: np.ndarray) -> str:
    """Return the end of a message that points to the first of the `wrong` states. For one state, it is empty."""
    return f" (at index {wrong.argmax()})" if len(wrong) > 1 else ""
