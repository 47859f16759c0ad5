"""What solvers share whose whole memory is the unknowns of one batch."""

from typing import Self

import numpy as np

from regress.engine.newton import Batch
from regress.properties.fluid import Fluid
from regress.properties.solution import Conditions


class WarmStarted:
    _batch: Batch

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid, self.conditions = fluid, conditions

    def take(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = type(self)(self.fluid, conditions or self.conditions.take(points))
        other._batch.unknowns[:] = self._batch.unknowns[:, points]
        return other
