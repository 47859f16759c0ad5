"""The uncertainty of the conditions that a row was measured at, and conditions moved within it."""

from collections.abc import Mapping, Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions, indexed
from regress.observables.composition import Composition
from regress.observables.query import parse_uncertainty
from regress.observables.request import Uncertainty, column, percent

FRACTIONS = ("x", "y", "z")
DEFAULT_FOR_T, DEFAULT_FOR_OTHERS = Uncertainty(0.1), percent(1)
SMALLEST_SHARE = 1e-3  # of a positive condition, which no move may take to zero


def by_label(conditions: Mapping[str, np.ndarray], components: Sequence[str]) -> dict[str, np.ndarray]:
    """One row for each condition, with a composition taken apart."""
    return {
        label: row
        for key, values in conditions.items()
        for label, row in zip(
            indexed(key, components) if values.ndim > 1 else [key], np.atleast_2d(values), strict=False
        )
    }


def input_uncertainties(
    dataset: Dataset, components: Sequence[str], conditions: Conditions, asked: Mapping[str, float | str], fill: bool
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Arrays shaped as the conditions, with zero for an exact value, and where they came from in words.

    With `fill`, what is neither asked for nor stated gets a default. One mole fraction of a phase follows from the
    others, and has a zero.
    """
    spreads, origins = {}, []
    for key, given in conditions.given.items():
        values = np.atleast_2d(given)
        labels = indexed(key, components) if given.ndim > 1 else [key]
        if len(labels) != len(values):
            spreads[key] = np.zeros(given.shape)
            continue
        binary = key in FRACTIONS and len(values) == 2
        stated = np.array([column(dataset.uncertainties, label, len(dataset)) for label in labels])
        if key in FRACTIONS and given.ndim > 1:
            stated = Composition(dataset, components, key).stated
        spread = np.zeros(values.shape)
        for i, label in enumerate(labels):
            size = values.min(0) if binary else values[i]
            if name := next((name for name in [label, *labels * binary, key] if name in asked), None):
                chosen = parse_uncertainty(asked[name], label)
                spread[i] = chosen.of(size)
                origins.append(f"u({key}) = {chosen}")
                continue
            known, default = stated[i] > 0, DEFAULT_FOR_T if key == "T" else DEFAULT_FOR_OTHERS
            spread[i] = np.where(known, stated[i], fill * default.of(size))
            origins += [f"u({key}) as stated"] * bool(known.any())
            origins += [f"u({key}) = {default} (default)"] * (fill and bool((~known & (size > 0)).any()))
        spread[~(abs(values) > 0)] = 0
        if key in FRACTIONS and given.ndim > 1:
            spread[:, (values == 1).any(0)] = 0
            spread[1 if binary else np.nan_to_num(values).argmax(0), np.arange(len(conditions))] = 0
        spreads[key] = spread.reshape(given.shape)
    return spreads, list(dict.fromkeys(origins))


class Inputs:
    """The uncertain conditions of some points. A shift has a row for each, in standard uncertainties."""

    def __init__(self, conditions: Conditions, spreads: Mapping[str, np.ndarray], components: Sequence[str]) -> None:
        self._conditions = conditions
        self._axes = [(key, i) for key, a in spreads.items() for i, row in enumerate(np.atleast_2d(a)) if row.any()]
        self.labels = [key if spreads[key].ndim == 1 else indexed(key, components)[i] for key, i in self._axes]
        self.sizes, self._measured = self._rows(spreads, len(conditions)), self.read(conditions)
        self._dependent = {
            key: np.where(spreads[key] == 0, conditions.given[key], -1).argmax(0)
            for key, _ in self._axes
            if key in FRACTIONS and spreads[key].ndim > 1
        }

    def __len__(self) -> int:
        return len(self._axes)

    def moved(self, points: np.ndarray, shifts: np.ndarray) -> Conditions:
        conditions = self._conditions.select(points)
        for (key, i), change in zip(self._axes, self.sizes[:, points] * shifts, strict=True):
            row = np.atleast_2d(conditions.given[key])[i]
            row[:] = np.where(row > 0, np.maximum(row + change, SMALLEST_SHARE * row), row + change)
        for key, dependent in self._dependent.items():
            fractions, cells = conditions.given[key], (dependent[points], np.arange(len(points)))
            fractions[cells] = np.maximum(fractions[cells] + 1 - fractions.sum(0), SMALLEST_SHARE * fractions[cells])
            fractions /= fractions.sum(0)
        return conditions

    def read(self, conditions: Conditions) -> np.ndarray:
        """The values of the uncertain ones among these conditions."""
        return self._rows(conditions.given, len(conditions))

    def per_unit(self, points: np.ndarray) -> np.ndarray:
        """The shift that a change of 1 makes; zero for an exact value."""
        sizes = self.sizes[:, points]
        return 1 / np.where(sizes > 0, sizes, np.inf)

    def shifts_to(self, points: np.ndarray, values: np.ndarray) -> np.ndarray:
        return (values - self._measured[:, points]) * self.per_unit(points)

    def _rows(self, arrays: Mapping[str, np.ndarray], size: int) -> np.ndarray:
        return np.array([np.atleast_2d(arrays[key])[i] for key, i in self._axes]).reshape(len(self), size)
