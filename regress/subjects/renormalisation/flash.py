"""The renormalised model's flash of a binary: its tie line at T and P with the lever rule, or else one phase."""

from collections.abc import Sequence

import numpy as np

from regress.equilibrium import properties
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.two_phase_layout import two_phase_labels
from regress.subjects.renormalisation import dual_numbers
from regress.subjects.renormalisation.coexistence import Coexistence
from regress.subjects.renormalisation.density import Density
from regress.subjects.renormalisation.dual_numbers import VALUE, constant, duals_of, solution_from
from regress.subjects.renormalisation.solver import ChunkedSolver


class Flash(ChunkedSolver):
    """The solver for the split of a feed z. A single phase is given as both x and y, with no vapour."""

    def output_labels(self) -> Sequence[str]:
        """Name the outputs of both phases, and the vapour's share of the moles."""
        return [*two_phase_labels(self.formulas.model.components), "vapor_fraction"]

    def calculate(self, theta: np.ndarray, conditions: Conditions, warm_start: np.ndarray) -> Solution:
        """Flash one chunk of points."""
        solution = self._as_one_phase(theta, conditions)
        if self.formulas.count == 1:
            return solution
        given = conditions.given
        z = given["z"]
        through_feed = Conditions({"T": given["T"], "P": given["P"]}, near={"x": z, "y": z})
        tie_line = Coexistence(properties.TIE_LINE, self.formulas, through_feed).solve(theta)

        def lever_rule(ends: np.ndarray) -> np.ndarray:
            """Return the vapour fraction, from the first mole fraction of the liquid and of the vapour."""
            x, y = ends
            return ((z[0] - x) / (y - x))[None]

        first = self.formulas.model.components[0]
        ends = np.array([duals_of(tie_line, f"x[{first}]"), duals_of(tie_line, f"y[{first}]")])
        (vapor_fraction,) = dual_numbers.apply(lever_rule, ends)
        duals = np.array([*(duals_of(tie_line, label) for label in tie_line.labels), vapor_fraction])
        on_tie_line = (vapor_fraction[VALUE] > 0) & (vapor_fraction[VALUE] < 1)
        splits = np.flatnonzero((tie_line.status == Status.SOLVED) & on_tie_line)
        solution.assign(splits, solution_from(self.labels, duals, tie_line.status).select(splits))
        solution.status[tie_line.status == Status.NOT_CONVERGED] = Status.NOT_CONVERGED
        return solution

    def _as_one_phase(self, theta: np.ndarray, conditions: Conditions) -> Solution:
        """Give every feed the outputs that it has if it does not split."""
        given = conditions.given
        one_phase = Conditions({"T": given["T"], "P": given["P"], "x": given["z"]})
        density = Density(properties.DENSITY, self.formulas, one_phase).solve(theta)
        rho = duals_of(density, "rho")
        T, P, no_vapor = constant(np.array([given["T"], given["P"], np.zeros(len(conditions))]), len(theta))
        z = constant(given["z"], len(theta))
        return solution_from(self.labels, np.array([T, P, rho, rho, *z, *z, no_vapor]), density.status)
