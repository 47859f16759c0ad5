"""Values that cannot be, which refuse a dataset."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from regress.data import columns
from regress.data.dataset import Dataset
from regress.data.kinds import KINDS
from regress.errors import InputError

_LARGEST_SUM = 1.02  # of fractions that were rounded one by one


def checked(dataset: Dataset, place: Callable[[int, str], str]) -> Dataset:
    """The dataset, with an uncertainty of 0 taken as not stated. `place` names a row and column in the file."""
    symbols = {columns.split(name)[0] for name in dataset.values}
    for group in KINDS[dataset.kind]:
        if not symbols & set(group):
            raise InputError(
                f"{dataset.kind} data need {' or '.join(group)}; name its column with --map, or its value with --set"
            )

    def refuse(wrong: np.ndarray, name: str, values: np.ndarray, problem: str) -> None:
        if wrong.any():
            index = int(np.argmax(wrong))
            value = f"{values[index]:g} {columns.si_unit(name)}".strip()
            raise InputError(f"{place(index, name)}: {problem.replace('…', value)}")

    for name, values in dataset.values.items():
        low, high = columns.quantity(name).possible
        hint = f'; if it is in per cent, give --unit "{columns.split(name)[0]}=%"' if high == 1 else ""
        refuse(np.abs(values) > 1e100, name, values, f"{name} = … is impossible")
        refuse(
            values < low, name, values, f"{name} = … is impossible, being {'below' if low == 0 else 'at or below'} 0"
        )
        refuse(values > high, name, values, f"{name} = … is impossible, being above {high:g}{hint}")
    for name, errors in dataset.uncertainties.items():
        refuse((errors < 0) | (errors > 1e100), name, errors, "an uncertainty of … is impossible")
    for symbol in ("x", "y", "z", "w", "wy"):
        if names := [name for name in dataset.values if columns.split(name)[0] == symbol]:
            total = np.nansum([dataset.values[name] for name in names], axis=0)
            refuse(total > _LARGEST_SUM, names[-1], total, f"the fractions {symbol} add up to …")
    stated = {
        name: np.where((errors > 0) & ~np.isnan(dataset.values[name]), errors, np.nan)
        for name, errors in dataset.uncertainties.items()
    }
    return replace(
        dataset, uncertainties={name: errors for name, errors in stated.items() if not np.isnan(errors).all()}
    )
