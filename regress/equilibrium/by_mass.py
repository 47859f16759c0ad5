"""Solvers work in moles; densities are measured and stored by mass."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from regress.data.components import resolve
from regress.equilibrium.solution import Conditions, Solution, Solver
from regress.errors import InputError
from regress.models.cuts import MOLAR_MASS
from regress.models.model import ParameterisedModel
from regress.models.parameters import join_name


def molar_masses(components: Sequence[str]) -> np.ndarray:
    masses = [resolve(name).molar_mass for name in components]
    if None in masses:
        raise InputError(
            f"the molar mass of {components[masses.index(None)]} is unknown, so its density cannot be used"
        )
    return np.array(masses)


def solver_by_mass(
    model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str], molar: Callable[[Conditions], Solver]
) -> Solver:
    """`molar` makes the solver in moles. A density that is `near` is by mass too."""
    masses = np.array([model.molar_mass(name) for name in model.components])
    names = [join_name(MOLAR_MASS.name, [name]) for name in model.components]
    driven = np.array([[model.grouped.get(name, name) == each for each in fitted] for name in names], float)
    near = {key: a / (masses @ conditions.given["x"]) if key == "rho" else a for key, a in conditions.near.items()}
    return ByMass(molar(Conditions(conditions.given, near)), masses * (1 - driven.sum(1)), driven)


class ByMass:
    """A solver whose densities, all of the given composition x, are in kg/m³.

    The molar masses are `fixed + driven @ theta`, as that of a cut may be fitted.
    """

    def __init__(self, molar: Solver, fixed: np.ndarray, driven: np.ndarray) -> None:
        self._molar, self._fixed, self._driven = molar, fixed, driven
        self.labels, self.conditions = molar.labels, molar.conditions
        self._is_density = np.array([[label.startswith("rho")] for label in molar.labels])
        self._mass, self._slopes = fixed @ molar.conditions.given["x"], driven.T @ molar.conditions.given["x"]

    def solve(self, theta: np.ndarray) -> Solution:
        solution = self._molar.solve(theta)
        factors = np.where(self._is_density, self._mass + (self._slopes * theta).sum(0), 1)
        gradients = solution.gradients * factors[:, None]
        if self._driven.any():
            gradients += np.nan_to_num(self._is_density * solution.values)[:, None] * self._slopes
        return replace(solution, values=solution.values * factors, gradients=gradients)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        return type(self)(self._molar.select(points, conditions), self._fixed, self._driven)

    def unstable(self) -> np.ndarray:
        return self._molar.unstable()
