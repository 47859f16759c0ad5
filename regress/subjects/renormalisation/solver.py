"""What the solvers of renormalised models share.

They pass numbers with their slopes: on the second axis of an array, the value and then its derivatives.
"""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from regress.equilibrium.solution import Conditions, Solution
from regress.subjects.renormalisation.formulas import Formulas

CHUNK = 256  # points solved together, which bounds the memory that their tables take
TINY = 1e-100


class ChunkedSolver:
    """A subclass gives `quantities` and `calculate`. It may keep some numbers for each point in `memory`."""

    def __init__(self, name: str, formulas: Formulas, conditions: Conditions) -> None:
        self.name, self.formulas, self.conditions = name, formulas, conditions
        self.labels = list(self.quantities())
        self.memory = np.full((self.memory_size(), len(conditions)), np.nan)
        self.theta = np.zeros((len(formulas.fitted), len(conditions)))
        self.solution = Solution.without_shortfall((), np.zeros((0, 0)), np.zeros((0, 0, 0)), np.zeros(0))

    def quantities(self) -> Sequence[str]:
        raise NotImplementedError

    def memory_size(self) -> int:
        return 0

    def calculate(self, theta: np.ndarray, conditions: Conditions, memory: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each label and then the shortfall, with their slopes by the fitted parameters, and the status."""
        raise NotImplementedError

    def solve(self, theta: np.ndarray) -> Solution:
        self.theta[:], count = theta, len(self.conditions)
        found, status = np.empty((len(self.labels) + 1, 1 + len(theta), count)), np.empty(count, int)
        with np.errstate(all="ignore"):
            for start in range(0, count, CHUNK):
                own = slice(start, start + CHUNK)
                conditions = self.conditions.select(np.arange(count)[own])
                found[..., own], status[own] = self.calculate(self.theta[:, own], conditions, self.memory[:, own])
        self.solution = Solution.from_rows(self.labels, found[:, 0], np.nan_to_num(found[:, 1:]), status)
        return self.solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = type(self)(self.name, self.formulas, conditions or self.conditions.select(points))
        other.memory = self.memory[:, points]
        return other

    def unstable(self) -> np.ndarray:
        return np.zeros(len(self.conditions), bool)


def chain(function: Callable[[np.ndarray], np.ndarray], numbers: np.ndarray) -> np.ndarray:
    """An analytic function of numbers with slopes. A tiny imaginary part carries each slope through it."""
    result = function(numbers[:, :1] + 1j * TINY * numbers)
    return np.concatenate([result[:, :1].real, result[:, 1:].imag / TINY], axis=1)


def constant(values: np.ndarray, slopes: int) -> np.ndarray:
    return np.concatenate([values[..., None, :], np.zeros((*values.shape[:-1], slopes, values.shape[-1]))], axis=-2)
