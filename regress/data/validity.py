"""The check for values that cannot be, such as a negative temperature. One of them refuses the whole dataset.

The possible range of each quantity is in `quantities`. Possible but unlikely values are left to `plausibility`.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from regress.data import columns
from regress.data.dataset import Dataset
from regress.data.kinds import KINDS
from regress.errors import InputError

Place = Callable[[int, str], str]  # names a cell for a message, from the position of its row and its column's name

_LARGEST_SUM = 1.02  # of fractions that were rounded one by one
_LARGEST_MAGNITUDE = 1e100  # far beyond any quantity in SI, and small enough that its square does not overflow


def checked(dataset: Dataset, place: Place) -> Dataset:
    """Check that a dataset has the columns of its kind, and no impossible value.

    Parameters
    ----------
    dataset : Dataset
        The dataset.
    place : callable
        Takes the position of a row from 0 and the name of a column, and says where that cell is in the file.

    Returns
    -------
    Dataset
        The same, except that an uncertainty of 0, or one without a value, is taken as not stated.

    Raises
    ------
    InputError
        If a needed column is missing, or at the first impossible value, uncertainty or sum of fractions.
    """
    if lacking := lacking_columns(dataset):
        raise InputError(lacking)
    return with_possible_values(dataset, place)


def with_possible_values(dataset: Dataset, place: Place) -> Dataset:
    """Check the values as `checked` does, for a part of a dataset, which need not have all the columns of its kind."""
    for name, values in dataset.values.items():
        _check_values(name, values, place)
    for name, uncertainties in dataset.uncertainties.items():
        index = _first((uncertainties < 0) | (uncertainties > _LARGEST_MAGNITUDE))
        if index is not None:
            uncertainty = _with_unit(uncertainties[index], name)
            raise InputError(f"{place(index, name)}: an uncertainty of {uncertainty} is impossible")
    for symbol in ("x", "y", "z", "w", "wy"):
        _check_sum_of_fractions(dataset, symbol, place)
    return replace(dataset, uncertainties=_stated_uncertainties(dataset))


def lacking_columns(dataset: Dataset) -> str | None:
    """Say which quantity a dataset lacks although its kind needs it, or give None if it lacks none."""
    symbols = {columns.split(name)[0] for name in dataset.values}
    for alternatives in KINDS[dataset.kind].required:
        if symbols.isdisjoint(alternatives):
            return f"{dataset.kind} data need {' or '.join(alternatives)}"
    return None


def _check_values(name: str, values: np.ndarray, place: Place) -> None:
    """Refuse a column that has a value outside the possible range of its quantity."""
    low, high = columns.quantity(name).possible
    too_low = ", being below 0" if low == 0 else ", being at or below 0"
    too_high = f", being above {high:g}"
    if high == 1:
        too_high += f'; if it is in per cent, give --unit "{columns.split(name)[0]}=%"'
    first_faults = (
        (_first((values > _LARGEST_MAGNITUDE) | (values < -_LARGEST_MAGNITUDE)), ""),
        (_first(values < low), too_low),
        (_first(values > high), too_high),
    )
    for index, reason in first_faults:
        if index is not None:
            raise InputError(f"{place(index, name)}: {name} = {_with_unit(values[index], name)} is impossible{reason}")


def _check_sum_of_fractions(dataset: Dataset, symbol: str, place: Place) -> None:
    """Refuse a dataset in which the fractions of one phase add up to more than 1."""
    names = [name for name in dataset.values if columns.split(name)[0] == symbol]
    if not names:
        return
    for positions, block in dataset.blocks():
        total = np.nansum([block.values[name] for name in names], axis=0)
        index = _first(total > _LARGEST_SUM)
        if index is not None:
            where = place(positions.start + index, names[-1])
            raise InputError(f"{where}: the fractions {symbol} add up to {total[index]:g}")


def _stated_uncertainties(dataset: Dataset) -> dict[str, np.ndarray]:
    """Give the uncertainties with NaN for each that is 0 or has no value, and without the columns that this empties."""
    stated = {}
    for name, uncertainties in dataset.uncertainties.items():
        is_stated = (uncertainties > 0) & ~np.isnan(dataset.values[name])
        if is_stated.any():
            stated[name] = uncertainties if is_stated.all() else np.where(is_stated, uncertainties, np.nan)
    return stated


def _first(is_wrong: np.ndarray) -> int | None:
    """Find the first position at which a mask is true."""
    return int(np.argmax(is_wrong)) if is_wrong.any() else None


def _with_unit(value: float, name: str) -> str:
    """Write a value of a column with its SI unit."""
    return f"{value:g} {columns.si_unit(name)}".strip()
