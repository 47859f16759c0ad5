"""The flash of a binary: its tie line and the lever rule, or else one phase."""

from collections.abc import Sequence

import numpy as np

from regress.equilibrium.solution import Conditions, Status, indexed
from regress.subjects.renormalisation.coexistence import Coexistence
from regress.subjects.renormalisation.density import Density
from regress.subjects.renormalisation.solver import ChunkedSolver, chain, constant


class Flash(ChunkedSolver):
    """One phase is given as both, with no vapour."""

    def quantities(self) -> Sequence[str]:
        fractions = [label for phase in "xy" for label in indexed(phase, self.formulas.model.components)]
        return ["T", "P", "rho_liquid", "rho_vapor", *fractions, "vapor_fraction"]

    def calculate(self, theta: np.ndarray, conditions: Conditions, memory: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        T, P, z = (conditions.given[key] for key in "TPz")
        alone = Conditions({"T": T, "P": P, "x": z})
        (rho, _), status = Density("density", self.formulas, alone).calculate(theta, alone, memory)
        found = constant(np.array([T, P, T, T, *z, *z, 0 * T, 0 * T]), len(theta))
        found[2:4] = rho
        if self.formulas.count == 1:
            return found, status
        both = Conditions({"T": T, "P": P}, {"x": z, "y": z})
        solver = Coexistence("tie-line", self.formulas, both)
        tie_line, outcome = solver.calculate(theta, both, solver.memory)
        lever = chain(lambda ends: ((z[0] - ends[0]) / (ends[1] - ends[0]))[None], tie_line[[4, 6]])
        split = (outcome == Status.SOLVED) & (lever[0, 0] > 0) & (lever[0, 0] < 1)
        found = np.where(split, np.concatenate([tie_line[:-1], lever, tie_line[-1:]]), found)
        return found, np.where(split | (outcome == Status.NOT_CONVERGED), outcome, status)
