"""The partial pressures y_i P over a liquid at its bubble point."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from regress.equilibrium.solution import Conditions, Solution, Solver, indexed


class PartialPressure:
    def __init__(self, bubble: Solver, components: Sequence[str]) -> None:
        self._bubble, self._components, self.conditions = bubble, components, bubble.conditions
        self.labels = indexed("p", components)
        self._P, *self._y = (bubble.labels.index(label) for label in ["P", *indexed("y", components)])

    def solve(self, theta: np.ndarray) -> Solution:
        found = self._bubble.solve(theta)
        P, y = found.values[self._P], found.values[self._y]
        slopes = y[:, None] * found.gradients[self._P] + P * found.gradients[self._y]
        return replace(found, labels=self.labels, values=y * P, gradients=slopes)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        return type(self)(self._bubble.select(points, conditions), self._components)

    def unstable(self) -> np.ndarray:
        return self._bubble.unstable()
