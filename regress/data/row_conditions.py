"""Selecting rows by the values in any of their columns.

A condition on a column of numbers is a range of two ends or one value, each in SI or with a unit. One on a column of
text is a word or a list of words. The name ``row`` stands for the row's number.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from regress.data import columns, units
from regress.data.dataset import Dataset
from regress.errors import InputError, suggestion

Ranges = Mapping[str, Any]  # for a column, in any accepted spelling: its condition

ROW = "row"
# Ranges are widened by this share, since a limit that is typed as a row's own value must take that row.
_RELATIVE_MARGIN = 1e-12


def within_ranges(datasets: list[Dataset], ranges: Ranges) -> list[Dataset]:
    """Keep the rows that meet a condition on each of some columns. The ends of a range are included.

    Parameters
    ----------
    datasets : list of Dataset
        The datasets.
    ranges : mapping
        The condition for each column.

    Returns
    -------
    list of Dataset
        Those rows, for each dataset that has any. A dataset that lacks one of the columns has none.

    Raises
    ------
    InputError
        If a condition cannot be read, no row has its column, or no row meets it.
    """
    for text, condition in ranges.items():
        name = _column_name(text, datasets)
        if any(name in dataset.text for dataset in datasets):
            masks = _matching_text(datasets, name, condition)
        else:
            masks = _matching_numbers(datasets, name, condition)
        datasets = [dataset.take(mask) for dataset, mask in zip(datasets, masks, strict=True) if mask.any()]
    return datasets


def lacking_column(datasets: list[Dataset], text: str) -> list[str]:
    """Name the datasets that a condition on a column leaves out only because they lack that column."""
    name = _column_name(text, datasets)
    return [each.name for each in datasets if name not in each.text and np.isnan(_numbers(each, name)).all()]


def no_match(reason: str) -> InputError:
    """Make the error for a selection that is empty."""
    return InputError(f"nothing matches: {reason}")


def _column_name(text: str, datasets: Sequence[Dataset]) -> str:
    """Spell the name of a column as the datasets do."""
    text_columns = {name.casefold(): name for dataset in datasets for name in dataset.text}
    if text == ROW:
        return ROW
    if text.casefold() in text_columns:
        return text_columns[text.casefold()]
    try:
        return columns.canonical(text, [name for dataset in datasets for name in dataset.components])
    except InputError:
        if hint := suggestion(text, list(text_columns.values())):
            raise InputError(f"unknown column '{text}'{hint}") from None
        raise


def _matching_numbers(datasets: Sequence[Dataset], name: str, condition: Any) -> list[np.ndarray]:
    """Say for each row of each dataset whether its number in one column lies within a range."""
    low, high = _limits(name, condition)
    unit = "" if name == ROW else f" {columns.si_unit(name)}".rstrip()
    if not low <= high:
        raise no_match(f"the range of {name} runs backwards, from {low:g} to {high:g}{unit}")
    values = [_numbers(dataset, name) for dataset in datasets]
    all_values = np.concatenate([np.zeros(0), *values])
    if np.isnan(all_values).all():
        raise no_match(f"none of the selected rows has {name}")
    masks = [_is_inside(column, low, high) for column in values]
    if not any(mask.any() for mask in masks):
        wanted = f"= {low:g}" if low == high else f"from {low:g} to {high:g}"
        span = f"{np.nanmin(all_values):g} to {np.nanmax(all_values):g}{unit}"
        raise no_match(f"no row has {name} {wanted}{unit}; the selected rows span {span}")
    return masks


def _matching_text(datasets: Sequence[Dataset], name: str, condition: Any) -> list[np.ndarray]:
    """Say for each row of each dataset whether its text is one of some words, or reads as a number within a range."""
    wanted = list(condition) if isinstance(condition, list | tuple) else [condition]
    cells = [list(dataset.text.get(name, [""] * len(dataset))) for dataset in datasets]
    present = list(dict.fromkeys(cell for column in cells for cell in column))
    if wanted and all(isinstance(word, str) for word in wanted):
        known = {cell.casefold() for cell in present}
        for word in wanted:
            if word.casefold() not in known:
                listed = ", ".join(filter(None, present[:10]))
                raise no_match(f"no row has {name} = '{word}'{suggestion(word, present) or f'; there are {listed}'}")
        words = {word.casefold() for word in wanted}
        return [np.array([cell.casefold() in words for cell in column], bool) for column in cells]

    low, high = _limits(ROW, condition, name)
    masks = [_is_inside(np.array([_number_in(cell) for cell in column]), low, high) for column in cells]
    if not any(mask.any() for mask in masks):
        raise no_match(f"no row has {name} from {low:g} to {high:g}")
    return masks


def _limits(column: str, condition: Any, shown_as: str = "") -> tuple[float, float]:
    """Read the two ends of a condition on numbers, in SI. Those of a row's number can have no unit."""
    is_single = isinstance(condition, str) or not hasattr(condition, "__len__")
    ends = [condition, condition] if is_single else list(condition)
    if len(ends) != 2 or (column == ROW and not all(isinstance(end, int | float | np.number) for end in ends)):
        raise InputError(f"{shown_as or column} needs a range of two values, such as (250, 300), or one value")
    low, high = ends if column == ROW else (units.limit_to_si(end, column) for end in ends)
    return low, high


def _is_inside(values: np.ndarray, low: float, high: float) -> np.ndarray:
    """Say whether each value lies within a range."""
    return (values >= low - _RELATIVE_MARGIN * abs(low)) & (values <= high + _RELATIVE_MARGIN * abs(high))


def _numbers(dataset: Dataset, name: str) -> np.ndarray:
    """Give the values that a range applies to. A mole fraction may be by difference, and a critical point's T is Tc."""
    if name == ROW:
        return dataset.rows.astype(float)
    symbol, component = columns.split(name)
    if symbol in ("x", "y", "z") and component in dataset.components:
        return dataset.fraction(symbol, component)
    if name in dataset.values:
        return dataset.values[name]
    return dataset.values_or_nan(f"{name}c")


def _number_in(cell: str) -> float:
    """Read a cell of text as a number, or give NaN."""
    try:
        return float(cell)
    except ValueError:
        return np.nan
