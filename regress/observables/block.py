"""The residuals that one solver serves.

A residual is (calculated - measured) / uncertainty. A row that the model cannot solve is compared with the nearest
state that it can, and the distance to that state is added in quadrature, a shortfall of 0.01 counting as a deviation
of 1 %. So χ² is continuous where a row is lost, and rises as the phase boundary moves away from it.
"""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.solution import Solver
from regress.observables.inputs import Inputs


@dataclass(slots=True)
class Evaluation:
    """Arrays by replica and residual, and the Jacobian by parameter too.

    `calculated` is NaN for a row without even a nearest state; its residual is that of a deviation of 100 %.
    """

    residuals: np.ndarray
    jacobian: np.ndarray
    calculated: np.ndarray
    status: np.ndarray


@dataclass
class Block:
    """`positions` are its entries among all, and `columns` the fitted parameters that its components have."""

    solver: Solver
    inputs: Inputs
    size: int
    positions: np.ndarray
    columns: np.ndarray
    measured: np.ndarray
    weights: np.ndarray
    quantity: np.ndarray
    point: np.ndarray  # by replica and entry

    @property
    def shift_count(self) -> int:
        """How many of one replica's conditions are uncertain without the residuals allowing for it."""
        return len(self.inputs) * self.size

    def replicas(self, which: np.ndarray, shifts: np.ndarray | None = None) -> Self:
        other, conditions = copy.copy(self), None
        if shifts is not None and self.shift_count:
            by_input = np.hstack(list(shifts.reshape(len(which), -1, self.size)))
            conditions = self.inputs.moved(np.tile(np.arange(self.size), len(which)), by_input)
        other.solver = self.solver.select(self._points_of(which), conditions)
        other.point = np.arange(len(which))[:, None] * self.size + self.point[0]
        return other

    def evaluate(self, values: np.ndarray, slopes_wanted: bool = True) -> Evaluation:
        solution = self.solver.solve(values.T if len(values) == 1 else values.T.repeat(self.size, axis=1))
        gradients, weights = solution.gradients[:, : None if slopes_wanted else 0], self.weights
        calculated, slopes = solution.values[self.quantity, self.point], gradients[self.quantity, :, self.point]
        deviation, status = calculated - self.measured, solution.status[self.point]
        if np.count_nonzero(status):
            lost = np.nonzero(status)
            size, point, miss = abs(self.measured[lost[1]]), self.point[lost], deviation[lost]
            shortfall = size * solution.shortfall[point]
            distance = np.copysign(np.maximum(np.hypot(miss, shortfall), 1e-300), miss)
            shortfall_slopes = solution.shortfall_gradients[: gradients.shape[1], point].T
            slope = miss[:, None] * slopes[lost] + (size * shortfall)[:, None] * shortfall_slopes
            deviation[lost] = np.where(np.isnan(distance), size, distance)
            slopes[lost] = np.nan_to_num(slope / distance[:, None])
        return Evaluation(deviation * weights, slopes * weights[:, None], calculated, status)

    def unstable(self) -> np.ndarray:
        return self.solver.unstable()[self.point[0]]

    def _points_of(self, replicas: np.ndarray) -> np.ndarray:
        return (replicas[:, None] * self.size + np.arange(self.size)).ravel()
