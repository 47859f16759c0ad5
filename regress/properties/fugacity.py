"""Each component's fugacity in a given vapour over that in a given liquid: one at equilibrium."""

from typing import Self

import numpy as np

from regress.properties import density
from regress.properties.fluid import Fluid
from regress.properties.solution import Conditions, Solution, Status, indexed


class FugacityRatio:
    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid, self.conditions = fluid, conditions
        self.labels = [*indexed("f", fluid.model.components), "shortfall"]

    def solve(self, theta: np.ndarray) -> Solution:
        T, P, x, y = (self.conditions.given[key] for key in "TPxy")
        with np.errstate(all="ignore"):
            liquid = density.root(self.fluid, theta, T, P, x, "liquid")
            vapor = density.root(self.fluid, theta, T, P, y, "vapor")
            ratio = y / x * np.exp(vapor.outputs[1:] - liquid.outputs[1:])
            slopes = ratio[:, None] * (vapor.gradients[1:] - liquid.gradients[1:])
        status = np.where(np.isnan(liquid.outputs[0] + vapor.outputs[0]), Status.NOT_CONVERGED, Status.SOLVED)
        return Solution(np.vstack([ratio, 0 * T]), np.concatenate([slopes, np.zeros_like(slopes[:1])]), status)

    def take(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        return type(self)(self.fluid, conditions or self.conditions.take(points))

    def unstable(self) -> np.ndarray:
        """The phases are the measured ones, so the model claims no equilibrium that could be tested."""
        return np.zeros(len(self.conditions), bool)
