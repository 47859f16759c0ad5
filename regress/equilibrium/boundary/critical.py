"""Critical points at given composition, as the limit of the phase boundary where the two phases become one.

The boundary of a feed runs smoothly through its critical point, from the dew to the bubble side. Six states, three on
either side, give the point to about 1e-7 by interpolation. That needs no derivatives beyond those of any
equilibrium, whereas the usual criticality conditions need third derivatives of the Helmholtz energy.

References
----------
Michelsen, Fluid Phase Equilib. 4 (1980) 1, also interpolates the critical point from the phase envelope. The choice of
the six states is our own.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary import cold_start
from regress.equilibrium.boundary.coexistence import Coexistence, Specification
from regress.equilibrium.boundary.continuation import Curves, Nodes, solve_in_plane
from regress.equilibrium.boundary.envelope import WEIGHTS, envelope
from regress.equilibrium.boundary.equations import (
    FEED_LOGIT,
    LN_DENSITY_RATIO,
    LN_P,
    LN_T,
    MECHANICALLY_STABLE,
    constant_line,
    state_size,
)
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.linearised_phase import linearised
from regress.equilibrium.shortfall import shortfall_of, use_nearest_state
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.stability import COEXISTING_THRESHOLD, tangent_plane_distance
from regress.equilibrium.two_phase_layout import TwoPhaseLayout
from regress.models.constants import R

SEPARATIONS = 0.025 * np.array([-3, -2, -1, 1, 2, 3])
"""The signed separations of the phases at the six states."""
JUST_BEFORE = 2  # the index of the inner state with a negative separation
JUST_AFTER = 3  # the index of the inner state with a positive separation

LABELS = ("Tc", "Pc", "rhoc")
CRITICAL_ROWS = [TwoPhaseLayout.T, TwoPhaseLayout.P, TwoPhaseLayout.rho_feed]
ITERATIONS = 20
LONGEST_MOVE = 0.3  # of any coordinate between two calls; after a longer one it may be another critical point
START_BELOW_GUESS = 0.8  # the share of a measured Tc at which the search starts
NEARLY_CRITICAL = 0.05  # a separation; rounding can stop a trace well before its critical point
UNREACHABLE_PRESSURE = 1e10  # Pa; no isotherm reaches it, so its nearest state is the top of the isotherm


class CriticalPoint:
    """A `Solver` for the critical temperature, pressure and molar density of a mixture of given composition x.

    A binary composition that has no critical point is compared with that of the isotherm at the measured temperature.
    """

    labels = LABELS

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid = fluid
        self.conditions = conditions
        points = len(conditions)
        self._states = np.full((state_size(fluid.count), points, len(SEPARATIONS)), np.nan)
        self._theta = np.zeros((len(fluid.fitted), points))
        values = np.zeros((len(LABELS), points))
        gradients = np.zeros((len(LABELS), len(fluid.fitted), points))
        self._solution = Solution.without_shortfall(LABELS, values, gradients, np.zeros(points, int))

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters."""
        self._theta[:] = theta
        with np.errstate(all="ignore"):
            failed = self._interpolate(np.arange(len(self.conditions)))
            # Beside a second liquid, only one of the dew curve and the bubble curve may lead to the critical point.
            for liquid_feed in (False, True):
                if len(failed):
                    self._search(failed, liquid_feed)
                    failed = self._interpolate(failed)
            if len(failed) and self.fluid.count == 2 and "T" in self.conditions.near:
                self._compare_with_isotherms(failed)
            elif len(failed) and self.fluid.count > 2:
                self._guess_from_envelopes(failed)
                self._interpolate(failed)
        return self._solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        other = type(self)(self.fluid, conditions or self.conditions.select(points))
        other._states = self._states[:, points]
        return other

    def unstable(self) -> np.ndarray:
        """Say which critical points are metastable, by the tangent-plane test."""
        solution = self._solution
        x = self.conditions.given["x"]
        T = solution["Tc"]
        rho = solution["rhoc"]
        with np.errstate(all="ignore"):
            # The pressure and fugacities are those of the phase itself, as interpolated ones do not agree well enough.
            phase = linearised(self.fluid, self._theta, T, (x * rho)[None])
            (mu,) = phase.mu
            (P,) = phase.pressure * R * T
            distance, _ = tangent_plane_distance(self.fluid, self._theta, T, P, x, np.log(rho) + mu)
        return (distance < COEXISTING_THRESHOLD) & (solution.status == Status.SOLVED)

    def _interpolate(self, points: np.ndarray) -> np.ndarray:
        """Solve the six states of each point from their last values, and interpolate. Return the points that fail."""
        guesses = self._states[:, points]
        ratios = guesses[LN_DENSITY_RATIO]
        direction = ratios[..., JUST_AFTER] - ratios[..., JUST_BEFORE]
        direction /= np.linalg.norm(direction, axis=0)
        guesses[LN_DENSITY_RATIO] *= SEPARATIONS / (direction[..., None] * ratios).sum(0)

        each = np.repeat(points, len(SEPARATIONS))
        line = constant_line(self.conditions.given["x"][:, each])
        curves = Curves(each, self._theta[:, each], line, np.full(len(each), FEED_LOGIT), np.zeros(len(each)))
        normal = np.zeros((len(guesses), len(each)))
        normal[LN_DENSITY_RATIO] = direction.repeat(len(SEPARATIONS), axis=1)
        found = solve_in_plane(
            self.fluid, curves, guesses.reshape(len(guesses), -1), normal, ITERATIONS, near_critical=True
        )

        def by_point(array: np.ndarray) -> np.ndarray:
            """Split the last axis into the point and its six states."""
            return array.reshape(*array.shape[:-1], len(points), len(SEPARATIONS))

        states = by_point(found.state)
        stayed_near = abs((states - guesses) @ WEIGHTS).max(0) < LONGEST_MOVE
        solved = stayed_near & by_point(found.indicators[MECHANICALLY_STABLE]).all(-1)
        self._states[:, points] = np.where(solved[:, None], states, np.nan)
        # At very high pressure, the logarithms are much straighter than the values.
        around = by_point(found.properties[CRITICAL_ROWS])
        values = np.where(solved, np.exp(np.log(around) @ WEIGHTS), np.nan)
        gradients = values[:, None] * ((by_point(found.property_gradients[CRITICAL_ROWS]) / around[:, None]) @ WEIGHTS)
        np.nan_to_num(gradients, copy=False)
        status = np.where(solved, Status.SOLVED, Status.NOT_CONVERGED)
        self._solution.assign(points, Solution.without_shortfall(LABELS, values, gradients, status))
        return points[~solved]

    def _search(self, points: np.ndarray, liquid_feed: bool) -> None:
        """Trace the bubble or the dew curve of each point to its warmest critical end, and guess the six states."""
        conditions = self.conditions.select(points)
        theta = self._theta[:, points]
        T = START_BELOW_GUESS * conditions.near["T"] if "T" in conditions.near else None
        known = cold_start.at_any_temperature(self.fluid, theta, T, conditions.given["x"], liquid_feed)
        tracer, (starts, ends) = cold_start.trace_isopleths(self.fluid, theta, known, known.state[LN_P])
        critical = ends[ends.separation < NEARLY_CRITICAL]
        warmest = best_of_each(tracer.curves.point[critical.curve], -critical.state[LN_T])
        for curve in critical.curve[warmest]:
            # Of the segments that approach the critical point, take the one that lies about the inner state.
            approaching = (ends.curve == curve) & (starts.separation > 1.1 * ends.separation)
            miss = abs(np.log(starts.separation * ends.separation / SEPARATIONS[JUST_AFTER] ** 2))
            segment = np.where(approaching, miss, np.inf).argmin(0, keepdims=True)
            point = points[tracer.curves.point[curve]]
            self._states[:, point] = _extrapolate(Nodes.join([ends[segment], starts[segment]]))

    def _guess_from_envelopes(self, points: np.ndarray) -> None:
        """Guess the six states from the envelope, whose critical point may lie beyond a three-phase point."""
        for point in points:
            theta = self._theta[:, [point]]
            x = self.conditions.given["x"][:, [point]]
            critical_points = envelope(self.fluid, x, theta).critical_points
            if not critical_points:
                continue
            T, P = max(critical_points, key=lambda T_and_P: T_and_P[0])[:, None]
            ln_rho = density.stable_root(self.fluid, theta, T, P, x).outputs[density.LN_RHO]
            if not np.isfinite(ln_rho).all():
                continue
            # The phases differ along the direction in which no fugacity changes.
            matrix = linearised(self.fluid, theta, T, (x * np.exp(ln_rho))[None]).ln_f_by_ln_rho[0, ..., 0]
            ratios = np.outer(np.linalg.svd(matrix).Vh[-1], SEPARATIONS)
            self._states[:, point] = np.vstack([ln_rho, np.zeros_like(x), [0.0], np.log([T, P])])
            self._states[LN_DENSITY_RATIO, point] = ratios

    def _compare_with_isotherms(self, points: np.ndarray) -> None:
        """Use the critical point of the isotherm at the measured T as the nearest state, where there is one."""
        too_high = Conditions({"T": self.conditions.near["T"][points], "P": np.full(len(points), UNREACHABLE_PRESSURE)})
        tops = Coexistence(Specification(FEED_LOGIT), self.fluid, too_high).solve(self._theta[:, points])
        use_critical_tops(self._solution, points, tops, self.conditions.given["x"], self.fluid.model.components)


def use_critical_tops(
    solution: Solution, points: np.ndarray, tops: Solution, x: np.ndarray, components: Sequence[str]
) -> None:
    """Use the tops of isotherms as the nearest states of compositions that have no critical point.

    Parameters
    ----------
    solution, x
        The critical points of a binary, which are changed in place, and their compositions.
    points
        The indices of those that were not found.
    tops
        For each of these, the tie line of its isotherm at `UNREACHABLE_PRESSURE`. Only critical ones are used.
    components
        The names of the components.
    """
    is_critical = tops.status == Status.BEYOND_CRITICAL_POINT
    points = points[is_critical]
    nearest = tops.select(is_critical)
    shortfall = shortfall_of(nearest, {"x": x[:, points]}, components)
    use_nearest_state(solution, points, nearest, shortfall, sources=("T", "P", "rho_liquid"))


def _extrapolate(nodes: Nodes) -> np.ndarray:
    """Guess the six states from a cubic through two nodes, of which the first is nearer to the critical point.

    For an asymmetric mixture, a straight line is too poor a guess.
    """
    from scipy.interpolate import CubicHermiteSpline  # slow to import, and seldom needed

    direction = nodes.state[LN_DENSITY_RATIO, 0] / nodes.separation[0]
    nearer, farther = direction @ nodes.state[LN_DENSITY_RATIO]
    by_separation = nodes.tangent / (direction @ nodes.tangent[LN_DENSITY_RATIO])
    if not -np.inf < nearer < farther or not np.isfinite(by_separation).all():
        return np.full((len(nodes.state), len(SEPARATIONS)), np.nan)
    return CubicHermiteSpline([nearer, farther], nodes.state, by_separation, axis=1)(SEPARATIONS)
