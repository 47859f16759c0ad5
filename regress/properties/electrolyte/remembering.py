"""What the solvers for liquids with ions share."""

from collections.abc import Sequence

import numpy as np

from regress.engine.newton import Batch
from regress.models.electrolyte.solution import IonicSolution
from regress.properties.fluid import Fluid
from regress.properties.solution import Conditions, Solution, Status
from regress.properties.warm import WarmStarted

WARM_ITERATIONS, COLD_ITERATIONS = 12, 100


class Remembering(WarmStarted):
    """Each point starts from its last solution, and afresh where that fails. The last output must be the shortfall."""

    labels: Sequence[str]

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        assert isinstance(fluid.model.definition, IonicSolution)
        super().__init__(fluid, conditions)
        self.definition = fluid.model.definition
        self.components, self.mixture = fluid.model.components, self.definition.mixture
        with np.errstate(all="ignore"):
            self._inputs = self.inputs()
        self._batch = self.batch(len(conditions))
        self._batch.inputs[:], self._batch.unknowns[:] = self._inputs, np.nan

    def inputs(self) -> np.ndarray:
        raise NotImplementedError

    def batch(self, size: int) -> Batch:
        raise NotImplementedError

    def from_nothing(self, batch: Batch) -> np.ndarray:
        """Solve a batch whose inputs and variables are filled. Gives each point's status."""
        raise NotImplementedError

    def solve(self, theta: np.ndarray) -> Solution:
        batch, status = self._batch, np.zeros(len(self.conditions), int)
        batch.variables[:] = theta
        if len(lost := np.flatnonzero(~batch.solve(WARM_ITERATIONS))):
            fresh = self.copy_of(batch, lost)
            with np.errstate(all="ignore"):
                status[lost] = self.from_nothing(fresh)
            batch.copy_results(lost, fresh, np.arange(len(lost)))
            batch.unknowns[:, lost] = np.where(status[lost] == Status.SOLVED, fresh.unknowns, np.nan)
            batch.orientation[lost] = 0
            batch.outputs[:-1, status == Status.NOT_CONVERGED] = np.nan
        return Solution(batch.outputs, batch.gradients, status)

    def copy_of(self, batch: Batch, points: np.ndarray) -> Batch:
        copy = self.batch(len(points))
        copy.copy_start(np.arange(len(points)), batch, points)
        copy.variables[:], copy.orientation[:] = batch.variables[:, points], 0
        return copy

    def unstable(self) -> np.ndarray:
        """A liquid alone claims no phase equilibrium, so there is none to test."""
        return np.zeros(len(self.conditions), bool)


def status_of(solved: np.ndarray) -> np.ndarray:
    return np.where(solved, Status.SOLVED, Status.NOT_CONVERGED)
