"""The base of the solvers for renormalised models."""

import abc
from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solution
from regress.subjects.renormalisation.dual_numbers import solution_from
from regress.subjects.renormalisation.formulas import Formulas

CHUNK = 256  # points solved together, which bounds the memory that their tables take


class ChunkedSolver(abc.ABC):
    """A `Solver` that works through its points in chunks. A subclass gives `output_labels` and `calculate`.

    Parameters
    ----------
    prop
        The property to calculate.
    formulas
        The model, with its choice of fitted parameters.
    conditions
        The conditions of the points.

    Attributes
    ----------
    warm_start
        What a subclass keeps of each point's last solution, with shape (`warm_start_size`, points). It starts as NaN.
    theta, solution
        The argument and the result of the last call of `solve`.
    """

    def __init__(self, prop: Property, formulas: Formulas, conditions: Conditions) -> None:
        self.prop = prop
        self.formulas = formulas
        self.conditions = conditions
        self.labels = list(self.output_labels())
        self.warm_start = np.full((self.warm_start_size(), len(conditions)), np.nan)
        self.theta = np.zeros((len(formulas.fitted), len(conditions)))
        self.solution = self._blank_solution()

    @abc.abstractmethod
    def output_labels(self) -> Sequence[str]:
        """Return the name of each output."""

    @abc.abstractmethod
    def calculate(self, theta: np.ndarray, conditions: Conditions, warm_start: np.ndarray) -> Solution:
        """Solve one chunk of points. `theta` has a column for each, and `warm_start` is updated in place."""

    def warm_start_size(self) -> int:
        """Return how many numbers are kept for each point."""
        return 0

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters."""
        self.theta[:] = theta
        solution = self._blank_solution()
        points = np.arange(len(self.conditions))
        with np.errstate(all="ignore"):
            for start in range(0, len(points), CHUNK):
                chunk = slice(start, start + CHUNK)
                conditions = self.conditions.select(points[chunk])
                solution.assign(chunk, self.calculate(self.theta[:, chunk], conditions, self.warm_start[:, chunk]))
        np.nan_to_num(solution.gradients, copy=False)
        np.nan_to_num(solution.shortfall_gradients, copy=False)
        self.solution = solution
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        other = type(self)(self.prop, self.formulas, conditions or self.conditions.select(points))
        other.warm_start = self.warm_start[:, points]
        return other

    def unstable(self) -> np.ndarray:
        """Report no point as metastable. Solvers for the equilibria of mixtures override this."""
        return np.zeros(len(self.conditions), bool)

    def _blank_solution(self) -> Solution:
        """Make a solution of zeros for all points."""
        fitted, size = self.theta.shape
        return solution_from(self.labels, np.zeros((len(self.labels), 1 + fitted, size)), np.zeros(size, int))
