"""Groups nearly equal values, such as the temperatures of one measured isotherm.

There are two rules, because they answer different questions.

- `clusters` starts a new group at every gap (single-linkage clustering). It is for rows that are known to lie on a few
  well separated isotherms, and it never cuts one of these in two, however much its temperatures scatter.
- `nearly_equal` limits the width of a group. It is for finding out whether rows lie on isotherms at all. The closely
  spaced temperatures of an isobar have no gap, so `clusters` would take them for one isotherm.

The tolerances were chosen by trial.
"""

import numpy as np

SAME_ISOTHERM = 2.5
"""The gap in K that separates two isotherms, for `clusters`."""

RELATIVE_WIDTH = {"T": 0.002, "P": 0.01}
"""The relative width of one isotherm and of one isobar, for `nearly_equal`."""


def clusters(values: np.ndarray, gap: float) -> np.ndarray:
    """Number the groups into which gaps divide some values.

    Parameters
    ----------
    values
        Finite values in any order, with shape (rows,).
    gap
        A step between sorted values that is larger than this starts a new group. It has the unit of the values.

    Returns
    -------
    numpy.ndarray
        The group of each value, with shape (rows,). The group of the lowest values has the number 0.
    """
    ordered = np.sort(values)
    group_starts = ordered[1:][np.diff(ordered) > gap]
    return np.searchsorted(group_starts, values, side="right")


def nearly_equal(values: np.ndarray, tolerance: float) -> list[np.ndarray]:
    """Divide some values into groups of a limited relative width.

    Parameters
    ----------
    values
        Positive values in any order, with shape (rows,). NaN belongs to no group.
    tolerance
        The share by which a value may exceed the lowest of its group.

    Returns
    -------
    list of numpy.ndarray
        The indices of each group's values, from the lowest group to the highest.
    """
    groups: list[list[int]] = []
    for index in finite_order(values):
        if not groups or values[index] > values[groups[-1][0]] * (1 + tolerance):
            groups.append([])
        groups[-1].append(index)
    return [np.array(group) for group in groups]


def finite_order(values: np.ndarray) -> np.ndarray:
    """Return the indices that sort some values, without those of NaN."""
    order = np.argsort(values)
    return order[np.isfinite(values[order])]
