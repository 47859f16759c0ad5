"""Groups nearly equal values of a condition, such as the temperatures of one measured isotherm.

A gap between sorted values starts a new group (single-linkage clustering), so that scatter does not cut an isotherm in
two. The closely spaced temperatures of an isobar have no gap, so a group that grows too wide is cut into narrow ones.
The tolerances were chosen by trial.
"""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from regress.report.labels import symbol_of

Item = TypeVar("Item")

GAP_IN_T = 0.7  # K
RELATIVE_GAP_IN_P = 0.02
RELATIVE_GAP_IN_OTHERS = 0.04
WIDEST_GROUP = 3  # gaps
NEARLY_ZERO = 1e-12  # Values are compared by their ratio above this, in SI, and by their difference below it.
MOLE_FRACTIONS = ("x", "y", "z")

FEWEST_ON_A_CURVE = 3
"""The number of rows from which a group counts as a measured curve."""

MOST_CURVES = 8
"""The number of curves that one panel holds."""


def levels(label: str, values: np.ndarray) -> np.ndarray:
    """Number the groups of nearly equal values of a condition.

    Parameters
    ----------
    label
        The condition, such as ``"T"`` or ``"w[MEA]"``.
    values
        Its SI values in any order, with shape (rows,).

    Returns
    -------
    numpy.ndarray
        The group of each value, with shape (rows,). That of the lowest values is 0, and NaN has -1.
    """
    scaled = _in_gaps(label, values)
    order = np.argsort(scaled)
    order = order[np.isfinite(scaled[order])]
    numbers = np.full(len(values), -1)
    if not len(order):
        return numbers
    number = -1
    for cluster in np.split(order, np.flatnonzero(np.diff(scaled[order]) > 1) + 1):
        width = WIDEST_GROUP if np.ptp(scaled[cluster]) <= WIDEST_GROUP else 1
        start = -np.inf
        for index in cluster:
            if scaled[index] > start + width:
                start = scaled[index]
                number += 1
            numbers[index] = number
    return numbers


def members(numberings: Iterable[np.ndarray], size: int) -> list[np.ndarray]:
    """Return the indices of the rows that agree in every one of some numberings, in rising order of those numbers."""
    keys = np.array([np.zeros(size, int), *numberings])
    _, group = np.unique(keys, axis=1, return_inverse=True)
    return [np.flatnonzero(group.ravel() == number) for number in np.unique(group)]


def even_parts(items: list[Item], most: int) -> list[list[Item]]:
    """Divide a list, in order, into as few parts of about equal length as have at most so many items."""
    if not items:
        return []
    count = -(-len(items) // most)
    return [[items[i] for i in part] for part in np.array_split(np.arange(len(items)), count)]


def _in_gaps(label: str, values: np.ndarray) -> np.ndarray:
    """Put values on a scale on which the gap between two groups is 1."""
    symbol = symbol_of(label)
    if symbol == "T":
        return values / GAP_IN_T
    logarithm = np.arcsinh(values / NEARLY_ZERO)
    if symbol in MOLE_FRACTIONS:  # A fraction near one is told by its complement.
        logarithm -= np.arcsinh((1 - values) / NEARLY_ZERO)
    return logarithm / (RELATIVE_GAP_IN_P if symbol == "P" else RELATIVE_GAP_IN_OTHERS)
