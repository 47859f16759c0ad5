"""What every theory of the interface starts from: the two bulk phases, and its own parameters as arrays.

In this package the point is the first axis of an array. An array of derivatives has the fitted parameter as a further,
last axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.solution import Solution
from regress.models.model import ParameterisedModel
from regress.models.parameters import Scalar

# Their places on the axis of the phases.
VAPOR = 0
LIQUID = 1


@dataclass(frozen=True)
class Phases:
    """The two coexisting phases at each point.

    Attributes
    ----------
    theta
        The values of the fitted parameters, with shape (points, fitted).
    T
        The temperature in K, with shape (points,).
    rho
        The density of each component in each phase in mol/m³, with shape (points, 2, components).
    T_derivatives, rho_derivatives
        The derivatives of these by the fitted parameters.
    """

    theta: np.ndarray
    T: np.ndarray
    T_derivatives: np.ndarray
    rho: np.ndarray
    rho_derivatives: np.ndarray

    @classmethod
    def from_solution(cls, theta: np.ndarray, bulk: Solution, components: Sequence[str]) -> Self:
        """Take the phases from the solution of a bubble point, a tie line or a flash, at the parameters `theta`."""
        vapor, vapor_derivatives = _component_densities(bulk, "rho_vapor", "y", components)
        liquid, liquid_derivatives = _component_densities(bulk, "rho_liquid", "x", components)
        return cls(
            theta=np.broadcast_to(theta.T, (len(vapor), len(theta))),
            T=bulk["T"],
            T_derivatives=bulk.gradient("T").T,
            rho=np.stack([vapor, liquid], axis=1),
            rho_derivatives=np.stack([vapor_derivatives, liquid_derivatives], axis=1),
        )

    @classmethod
    def at_one_state(cls, T: float, rho: np.ndarray) -> Self:
        """Make one point without fitted parameters, from T in K and densities of shape (2, components)."""
        nothing = np.zeros((1, 0))
        return cls(nothing, np.array([T]), nothing, rho[None], np.zeros((1, *rho.shape, 0)))

    def select(self, points: np.ndarray) -> Self:
        """Return the phases of some of the points."""
        return type(self)(*(array[points] for array in vars(self).values()))


def _component_densities(
    bulk: Solution, density_label: str, fraction_symbol: str, components: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Return ρ_i = x_i ρ of one phase with shape (points, components), and its derivatives."""
    total = bulk[density_label][:, None]
    total_derivatives = bulk.gradient(density_label).T[:, None]
    if len(components) == 1:
        return total, total_derivatives
    rows = bulk.rows_of(fraction_symbol, components)
    x = bulk.values[rows].T
    x_derivatives = bulk.gradients[rows].transpose(2, 0, 1)
    return total * x, total_derivatives * x[..., None] + total[..., None] * x_derivatives


class ParameterArray:
    """The vector or matrix of one declared parameter, as a function of the fitted parameters.

    Parameters
    ----------
    model
        The model, which has the values of the elements that are not fitted.
    declaration
        The parameter.
    fitted
        The names of the fitted parameters.

    Attributes
    ----------
    derivatives
        The derivative of each element by each fitted parameter: one where that parameter sets it, and otherwise zero.
    """

    def __init__(self, model: ParameterisedModel, declaration: Scalar, fitted: Sequence[str]) -> None:
        self._fixed = np.zeros((len(model.components),) * declaration.rank)
        self.derivatives = np.zeros((*self._fixed.shape, len(fitted)))
        for name, parameter in model.parameters.items():
            if parameter.declaration != declaration:
                continue
            set_by = model.set_by(name)
            for cell in declaration.cells(parameter.position):
                if set_by in fitted:
                    self.derivatives[(*cell, fitted.index(set_by))] = 1
                else:
                    self._fixed[cell] = parameter.value

    def at(self, theta: np.ndarray) -> np.ndarray:
        """Return the vector or matrix at each point, for `theta` of shape (points, fitted)."""
        return self._fixed + np.einsum("...j,pj->p...", self.derivatives, theta)
