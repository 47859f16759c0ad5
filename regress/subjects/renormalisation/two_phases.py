"""The base of the renormalised model's solvers for two coexisting phases, and the solver for a pure fluid."""

from collections.abc import Sequence

import numpy as np

from regress.equilibrium import properties
from regress.equilibrium.boundary.branch_choice import BUBBLE_PRESSURE, DEW_PRESSURE, Specification
from regress.equilibrium.boundary.equations import LN_T
from regress.equilibrium.property import Property
from regress.equilibrium.shortfall import adopt_nearest_states
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.two_phase_layout import two_phase_labels
from regress.subjects.renormalisation.boundary import FEED_POSITION
from regress.subjects.renormalisation.curves import pure_critical_points
from regress.subjects.renormalisation.dual_numbers import VALUE, at_fixed_T, constant, solution_from
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.isotherms import Isotherms, distinct_values
from regress.subjects.renormalisation.one_fluid import saturation
from regress.subjects.renormalisation.solver import ChunkedSolver

AT_CRITICAL = 1e-4  # in ln T; nearer than this below Tc, two phases may be too alike to find

SPECIFICATIONS = {
    properties.BUBBLE_PRESSURE: BUBBLE_PRESSURE,
    properties.SATURATION: BUBBLE_PRESSURE,
    properties.DEW_PRESSURE: DEW_PRESSURE,
    properties.BUBBLE_TEMPERATURE: Specification(LN_T, "x"),
    properties.DEW_TEMPERATURE: Specification(LN_T, "y"),
    properties.TIE_LINE: Specification(FEED_POSITION),
}


class TwoPhases(ChunkedSolver):
    """The base of the solvers whose outputs are those of `TwoPhaseLayout`."""

    def __init__(self, prop: Property, formulas: Formulas, conditions: Conditions) -> None:
        self.specification = SPECIFICATIONS[prop]
        super().__init__(prop, formulas, conditions)

    def output_labels(self) -> Sequence[str]:
        """Name T, P, and the density and composition of both phases."""
        return two_phase_labels(self.formulas.model.components, self.specification.feed)

    def use_pure_critical_point(
        self, solution: Solution, points: np.ndarray, theta: np.ndarray, conditions: Conditions
    ) -> None:
        """Give the hottest pure critical point to those of some unsolved points that are at least as hot.

        The others have not converged. `theta` and `conditions` are those of the whole chunk.
        """
        distinct, index = distinct_values(theta[:, points])
        of_components = pure_critical_points(self.formulas, distinct)[..., index]
        every_Tc, _, _ = of_components
        hottest = np.nan_to_num(every_Tc[VALUE]).argmax(0)
        T, P, rho = of_components[:, :, hottest, np.arange(len(points))]
        x = constant(np.eye(self.formulas.count)[:, hottest], len(theta))
        status = np.full(len(points), Status.SUPERCRITICAL)
        nearest = solution_from(self.labels, np.array([T, P, rho, rho, *x, *x]), status)
        supercritical = np.log(conditions.given["T"][points] / T[VALUE]) > -AT_CRITICAL
        solution.mark_not_converged(points[~supercritical])
        components = self.formulas.model.components
        adopt_nearest_states(solution, points[supercritical], nearest.select(supercritical), conditions, components)


class PureSaturation(TwoPhases):
    """The saturation of a pure fluid at given T, where one table serves both phases and every iteration."""

    def calculate(self, theta: np.ndarray, conditions: Conditions, warm_start: np.ndarray) -> Solution:
        """Find the common tangent of each isotherm."""
        T = conditions.given["T"]
        ones = np.ones(len(T))
        P, liquid, vapor = at_fixed_T(saturation(Isotherms(self.formulas, np.vstack([T, theta]), ones[None])))
        densities = [liquid, vapor] if self.specification.feed == "x" else [vapor, liquid]
        x = constant(ones, len(theta))
        duals = np.array([constant(T, len(theta)), P, *densities, x, x])
        solution = solution_from(self.labels, duals, np.zeros(len(T), int))
        unsolved = np.flatnonzero(np.isnan(P[VALUE]))
        if len(unsolved):
            self.use_pure_critical_point(solution, unsolved, theta, conditions)
        return solution
