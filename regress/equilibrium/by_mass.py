"""Mass densities from molar ones. Solvers work in moles, but densities are measured and stored by mass."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from regress.data.components import resolve
from regress.engine.derivatives import jacobian
from regress.engine.graph import Traced
from regress.engine.newton import Symbols
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.equilibrium.solution import Conditions, Solution, Solver, pass_starting_values
from regress.errors import InputError
from regress.models.cuts import cuts_among
from regress.models.model import ParameterisedModel


def molar_masses(components: Sequence[str]) -> np.ndarray:
    """Look up the molar mass of each component in kg/mol, or raise an InputError if one is unknown."""
    masses = [resolve(name).molar_mass for name in components]
    if None in masses:
        unknown = components[masses.index(None)]
        raise InputError(f"the molar mass of {unknown} is unknown, so its density cannot be used")
    return np.array(masses)


@dataclass(frozen=True)
class MolarMasses:
    """The molar masses of a model's components, some of which may be fitted, as that of a petroleum cut can be.

    Attributes
    ----------
    present
        The value that the model has for each component, in kg/mol.
    is_fitted
        Shape (components, fitted parameters). It is one where that parameter is that component's molar mass.
    of_split
        The fluid, if the molar masses of some cuts follow from the split of a plus fraction, and something is fitted.
    """

    present: np.ndarray
    is_fitted: np.ndarray
    of_split: Fluid | None = None

    @classmethod
    def of(cls, model: ParameterisedModel, fitted: Sequence[str]) -> Self:
        """Collect them from a model, or raise an InputError if one is unknown."""
        masses = np.array([model.molar_mass(name) for name in model.components])
        is_fitted = np.zeros((len(masses), len(fitted)))
        for i, component in enumerate(model.components):
            if parameter := model.molar_mass_parameter(component):
                is_fitted[i] = [model.set_by(parameter.name) == name for name in fitted]
        is_split = any(
            f"M[{name}]" in model.correlated and f"M[{name}]" not in model.grouped for name in model.components
        )
        return cls(masses, is_fitted, Fluid(model, fitted) if is_split and fitted else None)

    def of_components(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the molar masses with shape (components, points), and gradients that have the parameter between."""
        fixed = np.where(self.is_fitted.any(1), 0, self.present)
        masses = fixed[:, None] + self.is_fitted @ theta
        gradients = self.is_fitted[..., None].repeat(theta.shape[1], axis=-1)
        if self.of_split is not None:
            components = self.of_split.model.components
            is_cut = np.isin(components, cuts_among(components))
            rows = self.of_split.evaluate(_masses_of_cuts, np.zeros((1, theta.shape[1])), theta)
            masses[is_cut] = rows[: is_cut.sum()]
            gradients[is_cut] = rows[is_cut.sum() :].reshape(-1, *theta.shape)
        return masses, gradients

    def of_mixture(self, x: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the molar mass of each composition x, and its gradient with shape (fitted parameters, points)."""
        masses, gradients = self.of_components(theta)
        return (masses * x).sum(0), (gradients * x[:, None]).sum(0)


def _masses_of_cuts(phase: PhaseFunction, symbols: Symbols) -> Traced:
    """Trace the molar mass of each cut, and then their derivatives by the fitted parameters."""
    masses = phase.parameters.M
    return [*masses, *jacobian(masses, symbols.variables).flat]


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
    masses = MolarMasses.of(model, fitted)
    near = dict(conditions.near)
    if "rho" in near:
        near["rho"] = near["rho"] / (masses.present @ conditions.given["x"])
    return ByMass(molar(Conditions(conditions.given, near)), masses)


class ByMass:
    """A `Solver` that turns the densities of another, all of the given composition x, from mol/m³ into kg/m³.

    Parameters
    ----------
    molar
        The solver that works in moles.
    masses
        The molar masses of the components.
    """

    def __init__(self, molar: Solver, masses: MolarMasses) -> None:
        self.labels = molar.labels
        self.conditions = molar.conditions
        self._molar = molar
        self._masses = masses
        self._is_density = np.array([[label.startswith("rho")] for label in molar.labels])

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve in moles, and multiply each density by the molar mass of the mixture."""
        solution = self._molar.solve(theta)
        mixture_mass, mass_gradients = self._masses.of_mixture(self.conditions.given["x"], theta)
        factors = np.where(self._is_density, mixture_mass, 1)
        gradients = solution.gradients * factors[:, None]
        if mass_gradients.any():
            molar_densities = np.where(self._is_density, np.nan_to_num(solution.values), 0)
            gradients += molar_densities[:, None] * mass_gradients
        return replace(solution, values=solution.values * factors, gradients=gradients)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        return type(self)(self._molar.select(points, conditions), self._masses)

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions as starting values. See `TakesStartingValues`."""
        pass_starting_values(self._molar, other._molar)

    def unstable(self) -> np.ndarray:
        """Say which points of the last solution are metastable."""
        return self._molar.unstable()
