"""What the solvers for liquids with ions share."""

from collections.abc import Sequence

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Status
from regress.equilibrium.warm_start import Restarting
from regress.subjects.electrolytes.ionic_solution import IonicSolution

WARM_ITERATIONS, COLD_ITERATIONS = 12, 100


class Remembering(Restarting):
    """The last output must be the shortfall."""

    labels: Sequence[str]
    warm_iterations = WARM_ITERATIONS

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

    def _restart(self, lost: np.ndarray) -> np.ndarray:
        batch, fresh = self._batch, self.copy_of(self._batch, lost)
        status = self.from_nothing(fresh)
        batch.copy_results(lost, fresh, np.arange(len(lost)))
        batch.unknowns[:, lost], batch.orientation[lost] = np.where(status == Status.SOLVED, fresh.unknowns, np.nan), 0
        batch.outputs[:-1, lost[status == Status.NOT_CONVERGED]] = np.nan
        return status

    def copy_of(self, batch: Batch, points: np.ndarray) -> Batch:
        copy = self.batch(len(points))
        copy.copy_start(np.arange(len(points)), batch, points)
        copy.variables[:], copy.orientation[:] = batch.variables[:, points], 0
        return copy


def status_of(solved: np.ndarray) -> np.ndarray:
    return np.where(solved, Status.SOLVED, Status.NOT_CONVERGED)
