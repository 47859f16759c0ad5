"""The partial pressures p_i = y_i P over a liquid at its bubble point."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from regress.equilibrium.solution import Conditions, Solution, Solver, indexed, pass_starting_values


class PartialPressure:
    """A `Solver` for the partial pressure of each component, in Pa.

    Parameters
    ----------
    bubble
        A solver for the bubble pressure, whose status and shortfall are passed on.
    components
        The names of the components.
    """

    def __init__(self, bubble: Solver, components: Sequence[str]) -> None:
        self.conditions = bubble.conditions
        self.labels = indexed("p", components)
        self._bubble = bubble
        self._components = components
        self._y_rows = [bubble.labels.index(label) for label in indexed("y", components)]

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve the bubble points, and multiply their pressure by the composition of their vapour."""
        return self._from(self._bubble.solve(theta))

    def _from(self, bubble: Solution) -> Solution:
        """Return the partial pressures of solved bubble points."""
        P = bubble["P"]
        y = bubble.values[self._y_rows]
        gradients = y[:, None] * bubble.gradient("P") + P * bubble.gradients[self._y_rows]
        return replace(bubble, labels=indexed("p", self._components), values=y * P, gradients=gradients)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        return type(self)(self._bubble.select(points, conditions), self._components)

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions as starting values. See `TakesStartingValues`."""
        pass_starting_values(self._bubble, other._bubble)

    def unstable(self) -> np.ndarray:
        """Say which bubble points are metastable."""
        return self._bubble.unstable()


class WithPartialPressures(PartialPressure):
    """A `Solver` for all the outputs of one that gives P and y, and then the partial pressures."""

    def __init__(self, bubble: Solver, components: Sequence[str]) -> None:
        super().__init__(bubble, components)
        self.labels = [*bubble.labels, *self.labels]

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve the points, and add their partial pressures."""
        bubble = self._bubble.solve(theta)
        partial = self._from(bubble)
        values = np.concatenate([bubble.values, partial.values])
        gradients = np.concatenate([bubble.gradients, partial.gradients])
        return replace(bubble, labels=self.labels, values=values, gradients=gradients)
