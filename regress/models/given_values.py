"""Checks of what a user writes for a parameter: the components in its name, and its number or word."""

import math
from collections.abc import Sequence
from numbers import Real

from regress.data import units
from regress.data.components import find, is_cut
from regress.errors import InputError, located, suggestion
from regress.models.cuts import CUTS
from regress.models.own_substances import tidy_name
from regress.models.parameters import Choice, Scalar

# These may be given in °C. Other parameters in K are energies, for which °C has no meaning.
TEMPERATURES = ("Tc", "Tc_base", "Tm")


def index_on_axis(name: str, text: str, declaration: Scalar, axis: Sequence[str]) -> int:
    """Return the index of one of the components in a parameter's brackets.

    Parameters
    ----------
    name
        The parameter as the user wrote it, for messages.
    text
        The component as the user wrote it.
    declaration
        The declaration of the parameter.
    axis
        The names that its indices count in this model.

    Raises
    ------
    InputError
        If the component is not among them.
    """
    if text in axis:
        return axis.index(text)
    for index, known in enumerate(axis):
        if known.lower() == tidy_name(text).lower() and find(text) is None:  # a substance of one's own
            return index
    try:
        return axis.index(declaration.canonical(text))
    except ValueError:
        if declaration.over == CUTS and not is_cut(text):
            raise InputError(f"'{name}': {declaration.name} is only for a petroleum cut, such as C7") from None
        raise InputError(f"'{name}': '{text}' is not in the model{suggestion(text, axis)}") from None


def checked_word(name: str, value: object, declaration: Choice) -> str:
    """Return the word that the user gave for the choice `name`, as output spells it, or raise an InputError."""
    word = declaration.word_for(str(value))
    if word is None:
        raise InputError(f"'{name}' = {value!r} is unknown; choose from {declaration.words_on_offer()}")
    return word


def checked_number(name: str, value: object, declaration: Scalar) -> float:
    """Return the value that the user gave for the parameter `name`, in the declared unit.

    Raises
    ------
    InputError
        If it is neither a finite number nor a text such as "25 C", or lies outside the declared bounds.
    """
    unit = declaration.unit
    if isinstance(value, str) and unit:
        is_temperature = declaration.is_temperature or declaration.name in TEMPERATURES
        is_absolute = is_temperature or unit == "Pa"  # so it may be in °C, or a gauge pressure
        with located(f"'{name}'"):
            value = units.converted(value, unit, absolute=is_absolute)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"'{name}' must be a finite number, not {value!r}")
    number = float(value)
    low, high = declaration.bounds
    if not low <= number <= high and number != declaration.default:
        raise InputError(f"'{name}' = {number:g} is outside the range of the model, {low:g} to {high:g} {unit}".strip())
    return number
