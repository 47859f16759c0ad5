"""Critical points at given composition, as the limit of the phase boundary where the gap vanishes.

The boundary runs smoothly through a critical point, from dew to bubble. Four states, two on either side, give the
point to about 1e-8 by interpolation, and no derivative beyond those that any equilibrium needs.
"""

from typing import Self

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary import cold_start
from regress.equilibrium.boundary.coexistence import Coexistence, Specification
from regress.equilibrium.boundary.continuation import CRITICAL_GAP, Curves, Nodes, solve_across
from regress.equilibrium.boundary.equations import GAP, LN_P, LN_T, MIX
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.stability import COEXISTING_THRESHOLD, tangent_plane_distance

GAPS = 0.03 * np.array([-2, -1, 1, 2])
WEIGHTS = np.array([-1, 4, 4, -1]) / 6
LONGEST_MOVE = 0.3  # of the state; after a longer one it may be another critical point


def _continued(nodes: Nodes) -> np.ndarray:
    """The states at GAPS, on a cubic through two nodes. For an asymmetric mixture a line is too poor a guess."""
    from scipy.interpolate import CubicHermiteSpline

    across = nodes.state[GAP, 0] / nodes.gap[0]
    gaps, slopes = across @ nodes.state[GAP], nodes.tangent / (across @ nodes.tangent[GAP])
    if not -np.inf < gaps[0] < gaps[1] or not np.isfinite(slopes).all():
        return np.full((len(slopes), len(GAPS)), np.nan)
    return CubicHermiteSpline(gaps, nodes.state, slopes, axis=1)(GAPS)


class CriticalPoint:
    """A composition without one is compared with the critical point of the isotherm at the measured temperature."""

    labels = ("Tc", "Pc", "rhoc")

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid, self.conditions = fluid, conditions
        size, points = fluid.count + 4, len(conditions)
        self._states = np.full((size, points, len(GAPS)), np.nan)
        self._ln_fugacity, self._theta = np.zeros((fluid.count, points)), np.zeros((len(fluid.fitted), points))
        self._solution = Solution.without_shortfall(
            self.labels, np.zeros((3, points)), np.zeros((3, len(fluid.fitted), points)), np.zeros(points, int)
        )

    def solve(self, theta: np.ndarray) -> Solution:
        self._theta[:] = theta
        with np.errstate(all="ignore"):
            lost = self._polish(np.arange(len(self.conditions)))
            for liquid_feed in (False, True):
                if len(lost):
                    self._search(lost, liquid_feed)
                    lost = self._polish(lost)
            if len(lost):
                self._use_nearest_state(lost)
        return self._solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = type(self)(self.fluid, conditions or self.conditions.select(points))
        other._states = self._states[:, points]
        return other

    def unstable(self) -> np.ndarray:
        (T, P), x = self._solution.values[:2], self.conditions.given["x"]
        with np.errstate(all="ignore"):
            distance = tangent_plane_distance(self.fluid, self._theta, T, P, x, self._ln_fugacity)[0]
        return (distance < 100 * COEXISTING_THRESHOLD) & (self._solution.status == Status.SOLVED)

    def _polish(self, rows: np.ndarray) -> np.ndarray:
        """Returns the rows that were lost."""
        size, each, guesses = len(self._states), np.repeat(rows, len(GAPS)), self._states[:, rows]
        line = np.tile(self.conditions.given["x"][:, each], (2, 1))
        curves = Curves(each, self._theta[:, each], line, np.full(len(each), MIX), np.zeros(len(each)))
        direction = np.zeros((size, len(each)))
        across = guesses[GAP, :, 2] - guesses[GAP, :, 1]
        across /= np.linalg.norm(across, axis=0)
        guesses[GAP] *= GAPS / (across[..., None] * guesses[GAP]).sum(0)
        direction[GAP] = across.repeat(len(GAPS), axis=1)
        batch = solve_across(self.fluid, curves, guesses.reshape(size, -1), direction, 20)
        outputs, gradients, indicators = (
            array.reshape(*array.shape[:-1], len(rows), len(GAPS))
            for array in (batch.outputs, batch.gradients[:, :-1], batch.indicators)
        )
        kept = (abs((outputs[:size] - guesses) @ WEIGHTS).max(0) < LONGEST_MOVE) & indicators[0].all(-1)
        self._states[:, rows] = np.where(kept[:, None], outputs[:size], np.nan)
        self._ln_fugacity[:, rows] = indicators[2:] @ WEIGHTS
        solution = self._solution
        solution.values[:, rows] = np.where(kept, outputs[size : size + 3] @ WEIGHTS, np.nan)
        solution.gradients[..., rows] = gradients[size : size + 3] @ WEIGHTS
        solution.shortfall[rows] = 0
        solution.shortfall_gradients[:, rows] = 0
        solution.status[rows] = np.where(kept, Status.SOLVED, Status.NOT_CONVERGED)
        return rows[~kept]

    def _search(self, rows: np.ndarray, liquid_feed: bool) -> None:
        """Follow the dew or the bubble curve to its end. Beside a second liquid, only one of them may lead there."""
        conditions, theta = self.conditions.select(rows), self._theta[:, rows]
        near = conditions.near.get("T")
        known = cold_start.at_any_temperature(
            self.fluid, theta, None if near is None else 0.8 * near, conditions.given["x"], liquid_feed
        )
        tracer, (starts, nodes) = cold_start.isopleths(self.fluid, theta, known, known.state[LN_P])
        ends = nodes[nodes.gap < CRITICAL_GAP]
        for curve in ends.curve[best_of_each(tracer.curves.row[ends.curve], -ends.state[LN_T])]:
            own = (nodes.curve == curve) & (starts.gap > 1.1 * nodes.gap)
            last = np.where(own, abs(np.log(starts.gap * nodes.gap / GAPS[2] ** 2)), np.inf).argmin(0, keepdims=True)
            self._states[:, rows[tracer.curves.row[curve]]] = _continued(Nodes.join([nodes[last], starts[last]]))

    def _use_nearest_state(self, rows: np.ndarray) -> None:
        if self.fluid.count != 2 or "T" not in self.conditions.near:
            return
        T, x = self.conditions.near["T"][rows], self.conditions.given["x"][0, rows]
        # No isotherm reaches this pressure, so each point is answered by its highest state.
        beyond = Conditions({"T": T, "P": np.full(len(rows), 1e10)})
        edge = Coexistence(Specification(MIX), self.fluid, beyond).solve(self._theta[:, rows])
        critical = edge.status == Status.BEYOND_CRITICAL_POINT
        found = rows[critical]
        state = [edge.labels.index(label) for label in ("T", "P", "rho_liquid")]
        fraction = f"x[{self.fluid.model.components[0]}]"
        miss = edge[fraction] - x
        solution = self._solution
        solution.values[:, found] = edge.values[state][:, critical]
        solution.gradients[..., found] = edge.gradients[state][..., critical]
        solution.shortfall[found] = abs(miss)[critical]
        solution.shortfall_gradients[:, found] = (np.sign(miss) * edge.gradient(fraction))[:, critical]
        solution.status[found] = Status.BEYOND_CRITICAL_POINT
