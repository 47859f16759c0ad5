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
        bubble = self._bubble.solve(theta)
        P = bubble["P"]
        y = bubble.values[self._y_rows]
        gradients = y[:, None] * bubble.gradient("P") + P * bubble.gradients[self._y_rows]
        return replace(bubble, labels=self.labels, values=y * P, gradients=gradients)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        return type(self)(self._bubble.select(points, conditions), self._components)

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions as starting values. See `TakesStartingValues`."""
        pass_starting_values(self._bubble, other._bubble)

    def unstable(self) -> np.ndarray:
        """Say which bubble points are metastable."""
        return self._bubble.unstable()
