"""The two phases on either side of an interface, and the parameters of its theory. The point is the first axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.solution import Solution, indexed
from regress.models.model import ParameterisedModel
from regress.models.parameters import Scalar


@dataclass(frozen=True)
class Phases:
    """`rho` is by point, phase (the vapour first) and component. Slopes have the fitted parameter as a further axis."""

    theta: np.ndarray
    T: np.ndarray
    T_slopes: np.ndarray
    rho: np.ndarray
    rho_slopes: np.ndarray

    @classmethod
    def of(cls, theta: np.ndarray, bulk: Solution, labels: Sequence[str], components: Sequence[str]) -> Self:
        values, slopes = bulk.values.T, bulk.gradients.transpose(2, 0, 1)
        totals = [[labels.index("rho_vapor")], [labels.index("rho_liquid")]]
        x, x_slopes = np.ones((1, 2, 1)), np.zeros((1, 2, 1, 1))
        if len(components) > 1:
            fractions = [[labels.index(label) for label in indexed(phase, components)] for phase in "yx"]
            x, x_slopes = values[:, fractions], slopes[:, fractions]
        rho_slopes = slopes[:, totals] * x[..., None] + values[:, totals, None] * x_slopes
        each = np.broadcast_to(theta.T, (len(values), len(theta)))
        T = list(labels).index("T")
        return cls(each, values[:, T], slopes[:, T], values[:, totals] * x, rho_slopes)

    def __getitem__(self, points: np.ndarray) -> Self:
        return type(self)(*(array[points] for array in vars(self).values()))


class Coefficients:
    """The vector or matrix of one declared parameter. `slopes` are constant, as it is linear in what is fitted."""

    def __init__(self, model: ParameterisedModel, declaration: Scalar, fitted: Sequence[str]) -> None:
        self._fixed = np.zeros((len(model.components),) * declaration.rank)
        self.slopes = np.zeros((*self._fixed.shape, len(fitted)))
        for name, parameter in model.parameters.items():
            for cell in declaration.cells(parameter.position) if parameter.declaration == declaration else ():
                driver = model.grouped.get(name, name) if name in model.correlated else name
                if driver in fitted:
                    self.slopes[(*cell, fitted.index(driver))] = 1
                else:
                    self._fixed[cell] = parameter.value

    def at(self, theta: np.ndarray) -> np.ndarray:
        return self._fixed + np.einsum("...j,pj->p...", self.slopes, theta)
