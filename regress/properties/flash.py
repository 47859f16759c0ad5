"""The two-phase flash of a given feed."""

import numpy as np

from regress.properties.boundary import LN_P
from regress.properties.coexistence import Coexistence, Specification
from regress.properties.fluid import Fluid
from regress.properties.solution import Conditions, Solution, Status, indexed
from regress.properties.split import ITERATIONS, split_batch, split_from_nothing, swapped
from regress.properties.stability import COEXISTING_THRESHOLD, further_phase
from regress.properties.warm import WarmStarted

WARM_ITERATIONS = 20


class Flash(WarmStarted):
    """A feed that stays one phase is unsolved, and has the values of its bubble or dew point, whichever is nearer."""

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        super().__init__(fluid, conditions)
        fractions = [label for phase in "xy" for label in indexed(phase, fluid.model.components)]
        self.labels = ["T", "P", "rho_liquid", "rho_vapor", *fractions, "vapor_fraction", "shortfall"]
        self._batch = split_batch(fluid, conditions.given["T"], conditions.given["P"], conditions.given["z"])
        self._solution = Solution(self._batch.outputs, self._batch.gradients, np.zeros(len(conditions), int))

    def solve(self, theta: np.ndarray) -> Solution:
        self._batch.variables[:] = theta
        solved = self._batch.solve(WARM_ITERATIONS)
        if not solved.all():
            with np.errstate(all="ignore"):
                self._recover(np.flatnonzero(~solved))
        return self._solution

    def unstable(self) -> np.ndarray:
        T, P, z = (self.conditions.given[key] for key in "TPz")
        with np.errstate(all="ignore"):
            distance = further_phase(self.fluid, self._batch.variables, T, P, z, self._batch.indicators[:-1])[0]
        return (distance < COEXISTING_THRESHOLD) & (self._solution.status == Status.SOLVED)

    def _recover(self, lost: np.ndarray) -> None:
        batch, single = self._batch, np.zeros(len(self.conditions), bool)
        given = self.conditions.take(lost).given
        found = split_from_nothing(self.fluid, batch.variables[:, lost], *(given[key] for key in "TPz"))
        batch.unknowns[:, lost], single[lost] = found
        solved = batch.solve(ITERATIONS)
        if "x" in self.conditions.near:  # of two liquids, only the measurement can say which is called x
            first, second = (abs(x - self.conditions.near["x"]).sum(0) for x in np.split(batch.outputs[4:-2], 2))
            batch.unknowns[:] = np.where(second < first, swapped(batch.unknowns), batch.unknowns)
            solved = batch.solve(ITERATIONS)
        batch.outputs[:, ~solved], batch.gradients[..., ~solved] = np.nan, 0
        self._solution.status[:] = np.select(
            [solved, single], [Status.SOLVED, Status.OUTSIDE_TWO_PHASE_REGION], Status.NOT_CONVERGED
        )
        if single.any():
            for feed in "xy":
                self._stand_in(np.flatnonzero(single), feed)

    def _stand_in(self, rows: np.ndarray, feed: str) -> None:
        T, P, z = (self.conditions.given[key][..., rows] for key in "TPz")
        solver = Coexistence(Specification(LN_P, feed), self.fluid, Conditions({"T": T, feed: z}, {"P": P}))
        boundary = solver.solve(self._batch.variables[:, rows])
        order = [solver.labels.index(label if label != "vapor_fraction" else "shortfall") for label in self.labels]
        values, gradients = boundary.values[order], boundary.gradients[order]
        values[-2], gradients[-2] = float(feed == "y"), 0
        miss = np.log(values[1] / P)
        shortfall = np.hypot(values[-1], miss)
        gradients[-1] = (values[-1] * gradients[-1] + miss * gradients[1] / values[1]) / shortfall
        values[-1] = shortfall
        nearer = shortfall < np.nan_to_num(self._solution.values[-1, rows], nan=np.inf)
        self._solution.values[:, rows[nearer]] = values[:, nearer]
        self._solution.gradients[..., rows[nearer]] = gradients[..., nearer]
