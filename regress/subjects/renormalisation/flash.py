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
from regress.subjects.renormalisation.isotherms import Isotherms
from regress.subjects.renormalisation.one_fluid import saturation
from regress.subjects.renormalisation.solver import ChunkedSolver


class Flash(ChunkedSolver):
    """The solver for the split of a feed z.

    A single phase is given as both x and y, with a vapour fraction of 0 or 1. It is the phase at the nearer end of the
    tie line. Without a tie line, it is a liquid if it would boil at a lower pressure as a fluid of fixed composition.
    """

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
        has_tie_line = tie_line.status == Status.SOLVED
        solution["vapor_fraction"][has_tie_line] = vapor_fraction[VALUE, has_tie_line] >= 1
        on_tie_line = (vapor_fraction[VALUE] > 0) & (vapor_fraction[VALUE] < 1)
        splits = np.flatnonzero(has_tie_line & on_tie_line)
        solution.assign(splits, solution_from(self.labels, duals, tie_line.status).select(splits))
        solution.status[tie_line.status == Status.NOT_CONVERGED] = Status.NOT_CONVERGED
        return solution

    def _as_one_phase(self, theta: np.ndarray, conditions: Conditions) -> Solution:
        """Give every feed the outputs that it has if it does not split."""
        given = conditions.given
        one_phase = Conditions({"T": given["T"], "P": given["P"], "x": given["z"]})
        density = Density(properties.DENSITY, self.formulas, one_phase).solve(theta)
        rho = duals_of(density, "rho")
        P_sat, _, _ = saturation(Isotherms(self.formulas, np.vstack([given["T"], theta]), given["z"]))[:, VALUE]
        is_vapor = ~(P_sat <= given["P"])  # P_sat is NaN above the critical temperature
        T, P, vapor_fraction = constant(np.array([given["T"], given["P"], is_vapor]), len(theta))
        z = constant(given["z"], len(theta))
        return solution_from(self.labels, np.array([T, P, rho, rho, *z, *z, vapor_fraction]), density.status)
