"""Solvers work in moles; densities are measured and stored by mass."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.data.components import resolve
from regress.errors import InputError
from regress.properties.solution import Conditions, Solution, Solver


def molar_masses(components: Sequence[str]) -> np.ndarray:
    masses = [resolve(name).molar_mass for name in components]
    if None in masses:
        raise InputError(
            f"the molar mass of {components[masses.index(None)]} is unknown, so its density cannot be used"
        )
    return np.array(masses)


class ByMass:
    """A solver whose densities, all of the given composition x, are in kg/m³."""

    def __init__(self, molar: Solver, masses: np.ndarray) -> None:
        self._molar, self._masses = molar, masses
        self.labels, self.conditions = molar.labels, molar.conditions
        is_density = np.array([label.startswith("rho") for label in molar.labels])
        self._factors = np.where(is_density[:, None], masses @ molar.conditions.given["x"], 1)

    def solve(self, theta: np.ndarray) -> Solution:
        solution = self._molar.solve(theta)
        return Solution(solution.values * self._factors, solution.gradients * self._factors[:, None], solution.status)

    def take(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        return type(self)(self._molar.take(points, conditions), self._masses)

    def unstable(self) -> np.ndarray:
        return self._molar.unstable()
