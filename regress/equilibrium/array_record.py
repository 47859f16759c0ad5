"""Tables stored by column: records whose fields are arrays with a common last axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass
class ArrayRecord:
    """The base of dataclasses that hold many items, with the item as the last axis of every field.

    Indexing a record indexes that axis of all its fields at once. As in NumPy, an array of indices or a mask gives a
    copy.
    """

    def __len__(self) -> int:
        any_field = next(iter(vars(self).values()))
        return int(any_field.shape[-1])

    def __getitem__(self, which: np.ndarray) -> Self:
        if not isinstance(which, np.ndarray):
            return type(self)(*[array[..., which] for array in vars(self).values()])
        # Tracing spends much of its time here, and `take` is several times faster than indexing the last axis.
        indices = which.nonzero()[0] if which.dtype == bool else which
        return type(self)(*[array.take(indices, axis=-1) for array in vars(self).values()])

    def __setitem__(self, which: np.ndarray, other: Self) -> None:
        for array, new in zip(vars(self).values(), vars(other).values(), strict=True):
            array[..., which] = new

    def overwrite(self, where: np.ndarray, other: Self) -> None:
        """Replace the items in a mask by those at the same places of another record of the same length."""
        for array, new in zip(vars(self).values(), vars(other).values(), strict=True):
            np.copyto(array, new, where=where)

    def copy(self) -> Self:
        """Return a record that shares no memory with this one."""
        return self[np.arange(len(self))]

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Put the items of several records one after the other."""
        by_field = zip(*[vars(part).values() for part in parts], strict=True)
        return cls(*[np.concatenate(arrays, axis=-1) for arrays in by_field])


def distinct_columns(array: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find the columns of an array of floats that differ in any bit.

    Returns
    -------
    first : numpy.ndarray
        The index of the first column of each kind, in ascending order.
    kind : numpy.ndarray
        For each column, the position in `first` of the one that it equals.
    """
    if not len(array):
        array = np.zeros((1, array.shape[1]))
    # This is many times faster than `numpy.unique` along an axis.
    as_bytes = np.ascontiguousarray(array.T).view(f"V{array.itemsize * len(array)}").ravel().tolist()
    first_of: dict[bytes, int] = {}
    equals = np.array([first_of.setdefault(column, i) for i, column in enumerate(as_bytes)], int)
    first = np.array(list(first_of.values()), int)
    return first, first.searchsorted(equals)


def matching_pairs(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices i and j of all pairs with ``first[i] == second[j]``, in order of i and then of j."""
    order = np.argsort(second, kind="stable")
    begin = np.searchsorted(second[order], first, side="left")
    end = np.searchsorted(second[order], first, side="right")
    counts = end - begin
    i = np.repeat(np.arange(len(first)), counts)
    return i, order[np.arange(len(i)) + (end - counts.cumsum())[i]]


def best_of_each(owner: np.ndarray, score: np.ndarray) -> np.ndarray:
    """Find the item with the lowest score in each group.

    Parameters
    ----------
    owner
        The group of each item, such as the point that a candidate solution belongs to.
    score
        The score of each item. Of equal scores the first wins, and NaN loses to any number.

    Returns
    -------
    numpy.ndarray
        The index of one item for each distinct owner, in ascending order of the owners.
    """
    order = np.lexsort((score, owner))
    _, first_of_each = np.unique(owner[order], return_index=True)
    return order[first_of_each]
