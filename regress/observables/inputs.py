"""The uncertainty of the conditions at which a row was measured, and conditions that are moved within it.

Monte Carlo draws new conditions from these uncertainties, and orthogonal residuals adjust the conditions within them.
A *shift* is a change of a condition, counted in its standard uncertainties.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions, indexed
from regress.observables.composition import Composition
from regress.observables.query import parse_uncertainty
from regress.observables.request import Uncertainty, column, percent

FRACTIONS = ("x", "y", "z")

# Our own choices, for orthogonal residuals of rows that state no uncertainty.
DEFAULT_FOR_T = Uncertainty(0.1)  # K
DEFAULT_FOR_OTHERS = percent(1)

SMALLEST_SHARE = 1e-3  # No move takes a positive condition below this share of its measured value.


def input_uncertainties(
    dataset: Dataset, components: Sequence[str], conditions: Conditions, asked: Mapping[str, float | str], fill: bool
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Find the standard uncertainty of each given condition.

    Parameters
    ----------
    dataset
        The rows, with the uncertainties that their source states.
    components
        The dataset's components, in the order of the model.
    conditions
        The conditions of those rows.
    asked
        The query's uncertainties by quantity, which take the place of the stated ones.
    fill
        Whether a condition that has neither gets a default. Otherwise it is taken as exact.

    Returns
    -------
    uncertainties : dict
        Arrays with the keys and shapes of ``conditions.given``, and zero for an exact value. One mole fraction of each
        phase follows from the others, so it has a zero too.
    origins : list of str
        Where the uncertainties came from, in words.
    """
    uncertainties = {}
    origins = []
    for key, given in conditions.given.items():
        if given.ndim > 1 and len(given) != len(components):  # It is not a value for each component.
            uncertainties[key] = np.zeros(given.shape)
            continue
        uncertainties[key], its_origins = _of_one_condition(dataset, components, key, given, asked, fill)
        origins += its_origins
    return uncertainties, list(dict.fromkeys(origins))


def _of_one_condition(
    dataset: Dataset,
    components: Sequence[str],
    key: str,
    given: np.ndarray,
    asked: Mapping[str, float | str],
    fill: bool,
) -> tuple[np.ndarray, list[str]]:
    """Do the work of `input_uncertainties` for the condition `key`, whose values are `given`."""
    values = np.atleast_2d(given)
    labels = indexed(key, components) if given.ndim > 1 else [key]
    is_composition = key in FRACTIONS and given.ndim > 1
    is_binary = is_composition and len(values) == 2
    if is_composition:
        stated = Composition(dataset, components, key).stated
    else:
        stated = np.array([column(dataset.uncertainties, label, len(dataset)) for label in labels])
    default = DEFAULT_FOR_T if key == "T" else DEFAULT_FOR_OTHERS

    uncertainty = np.zeros(values.shape)
    origins = []
    for i, label in enumerate(labels):
        # The two fractions of a binary are one measurement, and a per cent refers to the smaller of them.
        size = values.min(axis=0) if is_binary else values[i]
        names = [label, *labels, key] if is_binary else [label, key]
        name = next((name for name in names if name in asked), None)
        if name is not None:
            chosen = parse_uncertainty(asked[name], label)
            uncertainty[i] = chosen.of(size)
            origins.append(f"u({key}) = {chosen}")
            continue
        is_stated = stated[i] > 0
        uncertainty[i] = np.where(is_stated, stated[i], default.of(size) if fill else 0)
        if is_stated.any():
            origins.append(f"u({key}) as stated")
        if fill and (~is_stated & (size > 0)).any():
            origins.append(f"u({key}) = {default} (default)")

    uncertainty[~(abs(values) > 0)] = 0  # An absent component stays absent.
    if is_composition:
        is_pure = (values == 1).any(axis=0)
        uncertainty[:, is_pure] = 0
        dependent = 1 if is_binary else np.nan_to_num(values).argmax(axis=0)
        uncertainty[dependent, np.arange(values.shape[1])] = 0
    return uncertainty.reshape(given.shape), origins


class Inputs:
    """The uncertain conditions of a set of points. Its length is the number of such conditions.

    Arrays of shifts have the shape (uncertain conditions, points).

    Parameters
    ----------
    conditions
        The measured conditions.
    uncertainties
        Their standard uncertainties, as `input_uncertainties` gives them.
    components
        The names of the components.

    Attributes
    ----------
    labels
        The label of each uncertain condition.
    sizes
        The standard uncertainties, with shape (uncertain conditions, points).
    """

    def __init__(
        self, conditions: Conditions, uncertainties: Mapping[str, np.ndarray], components: Sequence[str]
    ) -> None:
        self._conditions = conditions
        self._places: list[tuple[str, int]] = []  # the key of each uncertain condition, and its row under that key
        self._dependent: dict[
            str, np.ndarray
        ] = {}  # for each composition and point, the fraction that makes up the sum
        self.labels: list[str] = []
        for key, uncertainty in uncertainties.items():
            for i, row in enumerate(np.atleast_2d(uncertainty)):
                if row.any():
                    self._places.append((key, i))
                    self.labels.append(key if uncertainty.ndim == 1 else indexed(key, components)[i])
            if key in FRACTIONS and uncertainty.ndim > 1 and uncertainty.any():
                self._dependent[key] = np.where(uncertainty == 0, conditions.given[key], -1).argmax(axis=0)
        self.sizes = self._gather(uncertainties, len(conditions))
        self._measured = self.read(conditions)

    def __len__(self) -> int:
        return len(self._places)

    def moved(self, points: np.ndarray, shifts: np.ndarray) -> Conditions:
        """Return the conditions of these points after the shifts. Compositions still sum to one."""
        conditions = self._conditions.select(points)
        changes = self.sizes[:, points] * shifts
        for (key, i), change in zip(self._places, changes, strict=True):
            row = np.atleast_2d(conditions.given[key])[i]
            row[:] = np.where(row > 0, np.maximum(row + change, SMALLEST_SHARE * row), row + change)
        for key, dependent in self._dependent.items():
            fractions = conditions.given[key]
            cells = (dependent[points], np.arange(len(points)))
            remainder = fractions[cells] + 1 - fractions.sum(axis=0)
            fractions[cells] = np.maximum(remainder, SMALLEST_SHARE * fractions[cells])
            fractions /= fractions.sum(axis=0)
        return conditions

    def read(self, conditions: Conditions) -> np.ndarray:
        """Return the values that the uncertain conditions have in `conditions`."""
        return self._gather(conditions.given, len(conditions))

    def per_unit(self, points: np.ndarray) -> np.ndarray:
        """Return the shift that a change of 1 in each condition makes. It is zero for an exact value."""
        sizes = self.sizes[:, points]
        return 1 / np.where(sizes > 0, sizes, np.inf)

    def shifts_to(self, points: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Return the shifts that take these points from their measured conditions to `values`."""
        return (values - self._measured[:, points]) * self.per_unit(points)

    def _gather(self, arrays: Mapping[str, np.ndarray], size: int) -> np.ndarray:
        """Pick the rows of the uncertain conditions out of arrays that are shaped like the conditions."""
        rows = [np.atleast_2d(arrays[key])[i] for key, i in self._places]
        return np.array(rows).reshape(len(self), size)
