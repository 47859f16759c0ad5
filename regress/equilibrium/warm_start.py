"""What solvers share whose whole memory is the unknowns of one batch."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution


class WarmStarted:
    _batch: Batch

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid, self.conditions = fluid, conditions

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = type(self)(self.fluid, conditions or self.conditions.select(points))
        other._batch.unknowns[:] = self._batch.unknowns[:, points]
        return other


class Restarting(WarmStarted):
    """Each point starts from its last solution, and afresh where that fails."""

    labels: Sequence[str]
    warm_iterations: int

    def solve(self, theta: np.ndarray) -> Solution:
        batch, status = self._batch, np.zeros(len(self.conditions), int)
        batch.variables[:] = theta
        if len(lost := np.flatnonzero(~batch.solve(self.warm_iterations))):
            with np.errstate(all="ignore"):
                status[lost] = self._restart(lost)
        return Solution.from_rows(self.labels, batch.outputs, batch.gradients, status)

    def _restart(self, lost: np.ndarray) -> np.ndarray:
        """Solve these points of the batch from nothing. Gives the status of each."""
        raise NotImplementedError

    def unstable(self) -> np.ndarray:
        """A phase that is given, as the one that was measured, is not tested against others."""
        return np.zeros(len(self.conditions), bool)
