"""Mass densities from molar ones. Solvers work in moles, but densities are measured and stored by mass."""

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
    """Look up the molar mass of each component in kg/mol, or raise an InputError if one is unknown."""
    masses = [resolve(name).molar_mass for name in components]
    if None in masses:
        unknown = components[masses.index(None)]
        raise InputError(f"the molar mass of {unknown} is unknown, so its density cannot be used")
    return np.array(masses)


def solver_by_mass(
    model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str], molar: Callable[[Conditions], Solver]
) -> Solver:
    """Make a solver whose densities are in kg/m³.

    Parameters
    ----------
    model, fitted
        The model, and the names of its fitted parameters.
    conditions
        They must give the composition x. A measured density in `near` is by mass too.
    molar
        Makes the solver that works in moles.
    """
    masses = np.array([model.molar_mass(name) for name in model.components])
    is_fitted_mass = np.zeros((len(masses), len(fitted)))
    for i, component in enumerate(model.components):
        name = join_name(MOLAR_MASS.name, [component])
        driver = model.grouped.get(name, name)
        is_fitted_mass[i] = [driver == parameter for parameter in fitted]
    fixed_masses = np.where(is_fitted_mass.any(1), 0, masses)

    near = dict(conditions.near)
    if "rho" in near:
        near["rho"] = near["rho"] / (masses @ conditions.given["x"])
    return ByMass(molar(Conditions(conditions.given, near)), fixed_masses, is_fitted_mass)


class ByMass:
    """A `Solver` that turns the densities of another, all of the given composition x, from mol/m³ into kg/m³.

    The molar mass of a petroleum cut may be fitted, so the molar masses are ``fixed_masses + is_fitted_mass @ theta``.

    Parameters
    ----------
    molar
        The solver that works in moles.
    fixed_masses
        In kg/mol for each component, and zero where the molar mass is fitted.
    is_fitted_mass
        Shape (components, fitted parameters). It is one where that parameter is that component's molar mass.
    """

    def __init__(self, molar: Solver, fixed_masses: np.ndarray, is_fitted_mass: np.ndarray) -> None:
        self.labels = molar.labels
        self.conditions = molar.conditions
        self._molar = molar
        self._fixed_masses = fixed_masses
        self._is_fitted_mass = is_fitted_mass
        self._is_density = np.array([[label.startswith("rho")] for label in molar.labels])
        x = molar.conditions.given["x"]
        self._fixed_mixture_mass = fixed_masses @ x
        self._mixture_mass_gradients = is_fitted_mass.T @ x

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve in moles, and multiply each density by the molar mass of the mixture."""
        solution = self._molar.solve(theta)
        mixture_mass = self._fixed_mixture_mass + (self._mixture_mass_gradients * theta).sum(0)
        factors = np.where(self._is_density, mixture_mass, 1)
        gradients = solution.gradients * factors[:, None]
        if self._is_fitted_mass.any():
            molar_densities = np.where(self._is_density, np.nan_to_num(solution.values), 0)
            gradients += molar_densities[:, None] * self._mixture_mass_gradients
        return replace(solution, values=solution.values * factors, gradients=gradients)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        return type(self)(self._molar.select(points, conditions), self._fixed_masses, self._is_fitted_mass)

    def unstable(self) -> np.ndarray:
        """Say which points of the last solution are metastable."""
        return self._molar.unstable()
