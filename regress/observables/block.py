"""The residuals that one solver serves: those of one property of one mixture.

A residual is (calculated - measured) / uncertainty. A logarithmic one has measured · ln(calculated/measured) in place
of the difference, so that the two agree for small deviations, and the uncertainties keep their meaning.

A row that the model cannot solve is not dropped, because χ² would then fall as rows are lost. It is compared with the
nearest state that the model can solve, and the shortfall to that state is added in quadrature:

    deviation = ± sqrt( (nearest - measured)² + (shortfall · measured)² )

A shortfall of 0.01 so counts as a deviation of 1 %. χ² is continuous where a row is lost, and rises as the phase
boundary moves away from it. The rule is our own.
"""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.solution import Solution, Solver
from regress.observables.inputs import Inputs

TINY = 1e-300  # It keeps a distance of zero out of a denominator.
LEAST_RATIO = 1e-30  # It stands for calculated/measured where that has no logarithm.


@dataclass(slots=True)
class Evaluation:
    """The residuals at one or more sets of parameter values, each of which is called a replica.

    Attributes
    ----------
    residuals
        Shape (replicas, residuals), in standard uncertainties.
    jacobian
        Their derivatives, with shape (replicas, residuals, parameters).
    calculated
        The model's values in SI, with the shape of `residuals`. A row that has not even a nearest state has NaN here,
        and the residual of a deviation of 100 %.
    status
        The `Status` of the point behind each residual.
    """

    residuals: np.ndarray
    jacobian: np.ndarray
    calculated: np.ndarray
    status: np.ndarray

    def repeated(self, count: int) -> "Evaluation":
        """Return a copy in which each replica stands `count` times."""
        arrays = (self.residuals, self.jacobian, self.calculated, self.status)
        return Evaluation(*(array.repeat(count, axis=0) for array in arrays))


@dataclass
class Block:
    """A solver with the measured values that its outputs are compared with.

    Attributes
    ----------
    solver
        It holds the points of every replica, one replica after the other.
    inputs
        The uncertain conditions of one replica's points.
    size
        The number of points of one replica.
    positions
        Where its residuals stand among all those of the problem.
    columns
        Which of the problem's fitted parameters its components have.
    measured
        The measured value of each residual, in SI.
    weights
        One over the standard uncertainty of each residual.
    quantity
        For each residual, which of the solver's outputs it compares.
    point
        For each replica and residual, the solver's point.
    logarithmic
        The positions, in this block, of the residuals in ln(calculated/measured).
    """

    solver: Solver
    inputs: Inputs
    size: int
    positions: np.ndarray
    columns: np.ndarray
    measured: np.ndarray
    weights: np.ndarray
    quantity: np.ndarray
    point: np.ndarray
    logarithmic: np.ndarray

    @property
    def shift_count(self) -> int:
        """How many conditions of one replica are uncertain without the residuals allowing for it."""
        return len(self.inputs) * self.size

    def replicas(self, which: np.ndarray, shifts: np.ndarray | None = None) -> Self:
        """Make a block of copies of some replicas. The arguments are those of `Residuals.replicas`."""
        conditions = None
        if shifts is not None and self.shift_count:
            by_replica = shifts.reshape(len(which), len(self.inputs), self.size)
            conditions = self.inputs.moved(np.tile(np.arange(self.size), len(which)), np.hstack(list(by_replica)))
        other = copy.copy(self)
        other.solver = self.solver.select(self._points_of(which), conditions)
        other.point = np.arange(len(which))[:, None] * self.size + self.point[0]
        return other

    def evaluate(self, values: np.ndarray, slopes_wanted: bool = True) -> Evaluation:
        """Calculate the residuals.

        Parameters
        ----------
        values
            The values of this block's fitted parameters, with shape (replicas, parameters).
        slopes_wanted
            If false, the Jacobian has no columns, which saves copying it.
        """
        theta = values.T if len(values) == 1 else values.T.repeat(self.size, axis=1)
        solution = self.solver.solve(theta)
        gradients = solution.gradients if slopes_wanted else solution.gradients[:, :0]
        calculated = solution.values[self.quantity, self.point]
        derivatives = gradients[self.quantity, :, self.point]
        deviation = calculated - self.measured
        if len(self.logarithmic):
            self._take_logarithms(calculated, deviation, derivatives)
        status = solution.status[self.point]
        if np.count_nonzero(status):
            self._add_shortfall(solution, np.nonzero(status), deviation, derivatives)
        return Evaluation(deviation * self.weights, derivatives * self.weights[:, None], calculated, status)

    def unstable(self) -> np.ndarray:
        """Say for each residual of the first replica whether its state is metastable."""
        return self.solver.unstable()[self.point[0]]

    def _take_logarithms(self, calculated: np.ndarray, deviation: np.ndarray, derivatives: np.ndarray) -> None:
        """Replace, in place, the differences of the logarithmic residuals and their derivatives."""
        measured = self.measured[self.logarithmic]
        ratio = np.maximum(calculated[:, self.logarithmic] / measured, LEAST_RATIO)
        deviation[:, self.logarithmic] = measured * np.log(ratio)
        derivatives[:, self.logarithmic] /= np.where(ratio > LEAST_RATIO, ratio, np.inf)[..., None]

    def _add_shortfall(
        self, solution: Solution, unsolved: tuple[np.ndarray, ...], deviation: np.ndarray, derivatives: np.ndarray
    ) -> None:
        """Replace, in place, the deviations of the `unsolved` (replicas, residuals) and their derivatives."""
        _, residual = unsolved
        size = abs(self.measured[residual])
        point = self.point[unsolved]
        miss = deviation[unsolved]
        shortfall = size * solution.shortfall[point]
        shortfall_derivatives = size[:, None] * solution.shortfall_gradients[: derivatives.shape[-1], point].T

        distance = np.copysign(np.maximum(np.hypot(miss, shortfall), TINY), miss)
        half_of_square = miss[:, None] * derivatives[unsolved] + shortfall[:, None] * shortfall_derivatives
        deviation[unsolved] = np.where(np.isnan(distance), size, distance)
        derivatives[unsolved] = np.nan_to_num(half_of_square / distance[:, None])

    def _points_of(self, replicas: np.ndarray) -> np.ndarray:
        """Return the solver's points that belong to these replicas."""
        return (replicas[:, None] * self.size + np.arange(self.size)).ravel()
