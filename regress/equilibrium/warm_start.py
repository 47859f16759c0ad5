"""A solver that starts each point from its last solution, and from nothing only where that fails.

The parameters change little from one step of a fit to the next, so a few Newton steps from the last solution (a warm
start) nearly always converge. The slower search for starting values (a cold start) runs on the first call, and after
that only for the points that the warm start loses.
"""

import abc
from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status


class WarmStartedSolver(abc.ABC):
    """The base of solvers that consist of one compiled system of equations and a way to find starting values.

    A subclass gives `labels`, `warm_iterations`, `new_batch` and `cold_start`. The outputs of its equations must be one
    for each label and then the shortfall.

    Parameters
    ----------
    fluid
        The model and the names of its fitted parameters.
    conditions
        The conditions of the points.
    inputs
        The same conditions as the equations read them, with shape (inputs, points).

    Attributes
    ----------
    labels
        The name of each output.
    warm_iterations
        The number of Newton steps after which a warm start counts as failed.
    """

    labels: Sequence[str]
    warm_iterations: int

    def __init__(self, fluid: Fluid, conditions: Conditions, inputs: np.ndarray) -> None:
        self.fluid = fluid
        self.conditions = conditions
        self.input_count = len(inputs)
        self._batch = self.new_batch(len(conditions))
        self._batch.inputs[:] = inputs
        self._batch.unknowns[:] = np.nan

    @abc.abstractmethod
    def new_batch(self, size: int) -> Batch:
        """Make empty working memory for `size` points of the equations, which have `input_count` inputs."""

    @abc.abstractmethod
    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        """Solve some points without the help of an earlier solution.

        Parameters
        ----------
        batch
            Those points, with their inputs and variables filled in. The results are left in it.
        conditions
            The conditions of the same points.

        Returns
        -------
        numpy.ndarray
            The `Status` of each point. With `NOT_CONVERGED` or `NO_SOLID`, a point's outputs become NaN. With any other
            reason for failure, the batch must hold the nearest state and its shortfall.
        """

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters. See `Solver.solve`."""
        batch = self._batch
        batch.variables[:] = theta
        status = np.zeros(len(self.conditions), int)
        failed = np.flatnonzero(~batch.solve(self.warm_iterations))
        if len(failed):
            with np.errstate(all="ignore"):
                status[failed] = self._solve_afresh(failed)
        return Solution.from_rows(self.labels, batch.outputs, batch.gradients, status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions. See `Solver.select`."""
        # Every concrete subclass is made from a fluid and conditions alone.
        other = type(self)(self.fluid, conditions or self.conditions.select(points))  # type: ignore[call-arg]
        other._batch.unknowns[:] = self._batch.unknowns[:, points]
        return other

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions as starting values. See `TakesStartingValues`."""
        self._batch.unknowns[:] = other._batch.unknowns

    def unstable(self) -> np.ndarray:
        """Report no point as metastable: a phase that is given, as the one that was measured, is not tested."""
        return np.zeros(len(self.conditions), bool)

    def copy_of(self, batch: Batch, points: np.ndarray) -> Batch:
        """Copy the unknowns, inputs and variables of some points into a batch of their own."""
        copy = self.new_batch(len(points))
        copy.copy_start(np.arange(len(points)), batch, points)
        copy.variables[:] = batch.variables[:, points]
        copy.orientation[:] = 0
        return copy

    def _solve_afresh(self, points: np.ndarray) -> np.ndarray:
        """Give these points a cold start, keep what it finds, and return their status."""
        batch = self._batch
        fresh = self.copy_of(batch, points)
        status = self.cold_start(fresh, self.conditions.select(points))
        batch.copy_results(points, fresh, np.arange(len(points)))
        # A nearest state belongs to other conditions, so it is no start for the next call.
        batch.unknowns[:, points] = np.where(status == Status.SOLVED, fresh.unknowns, np.nan)
        batch.orientation[points] = 0
        without_state = points[(status == Status.NOT_CONVERGED) | (status == Status.NO_SOLID)]
        batch.outputs[:, without_state] = np.nan
        batch.gradients[..., without_state] = 0
        return status


def status_of(solved: np.ndarray) -> np.ndarray:
    """Return `SOLVED` where `solved` is true, and `NOT_CONVERGED` elsewhere."""
    return np.where(solved, Status.SOLVED, Status.NOT_CONVERGED)
