"""The solver for bubble and dew points, which looks further where `Coexistence` finds a metastable root or none.

A vapour that can drop either of two liquids has a root for each, and its dew point is that of the first to form. As the
parameters move, the other liquid may become the first. Testing at every step would cost many times the warm start. So
each test notes the *margin*, which is the tangent-plane distance of the next liquid, and a dew point is tested again
only when it has moved by a share of that. This rule is our own.
"""

from typing import Self

import numpy as np

from regress.equilibrium.boundary import incipient_equations as incipient
from regress.equilibrium.boundary.branch_choice import Specification
from regress.equilibrium.boundary.coexistence import Coexistence
from regress.equilibrium.boundary.equations import LN_P, LN_T, constant_line
from regress.equilibrium.boundary.findings import Candidates
from regress.equilibrium.boundary.stable_boundary import scan_for_boundaries
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Status
from regress.equilibrium.stability import COEXISTING_THRESHOLD

# These were chosen by trial.
WIDEST_MARGIN = 0.5  # also that of a vapour with no second liquid in sight
SHARE_OF_MARGIN = 0.5
LN_P_PER_LN_T = 20.0  # a steep slope of a vapour-pressure curve, by which a move in T is weighted
COLD_LIQUID = -3.0
"""Two phases whose molar A_res / RT are both below this are two liquids, and a scan takes them for no bubble or dew
point. A simple liquid has this value at about three quarters of its critical temperature."""


class BubbleOrDewPoint(Coexistence):
    """A `Solver` for the pressure or temperature at which a liquid x first boils, or a vapour y first condenses."""

    def __init__(self, specification: Specification, fluid: Fluid, conditions: Conditions) -> None:
        super().__init__(specification, fluid, conditions)
        self._is_dew_point = specification.feed == "y"
        self._last_tested = np.full(self._batch.unknowns.shape, np.nan)
        self._margin = np.zeros(len(conditions))
        self._weights = np.full((fluid.count + 2, 1), 1 / SHARE_OF_MARGIN)
        if specification.free == LN_T:
            self._weights[-1] *= LN_P_PER_LN_T  # the free coordinate is the last unknown

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions or nearest states."""
        other = super().select(points, conditions)
        other._last_tested = self._last_tested[:, points]
        other._margin = self._margin[points]
        return other

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions as starting values, with what it knows of their stability."""
        super().start_from(other)
        self._last_tested[:] = other._last_tested
        self._margin[:] = other._margin

    def _warm_start(self) -> np.ndarray:
        """Solve from the last solutions, and count a dew point as lost if another liquid has come to form first."""
        solved = super()._warm_start()
        if self._is_dew_point:
            moved = abs(self._batch.unknowns - self._last_tested) * self._weights > self._margin
            if moved.any():
                points = np.flatnonzero(moved.any(0) & solved)
                with np.errstate(all="ignore"):
                    solved[points] = ~self._test(points)
        return solved

    def _adopt(self, points: np.ndarray, candidates: Candidates) -> np.ndarray:
        """Solve the points that were searched for, and note the margins of the dew points that a scan has changed."""
        solved = super()._adopt(points, candidates)
        if self._is_dew_point and self.fluid.count > 1:
            self._test(solved[(self._batch.unknowns != self._last_tested)[:, solved].any(0)])
        return solved

    def _look_further(self, points: np.ndarray, solved: np.ndarray) -> Candidates | None:
        """Scan for more candidates where the best is metastable or missing."""
        # The isotherms of a binary hold every branch near a measurement, and fits ask for very many of them.
        traced_whole = self.fluid.count == 2 and self.specification.free == LN_P and "P" in self.conditions.near
        if self.fluid.count == 1 or (traced_whole and not self._is_dew_point):
            return None
        doubtful = solved[self._test(solved)]
        if not traced_whole:
            doubtful = np.union1d(doubtful, np.setdiff1d(points, solved))
        z = self.conditions.given[self.specification.feed]
        doubtful = doubtful[np.count_nonzero(z[:, doubtful], axis=0) > 1]
        return self._scan(doubtful) if len(doubtful) else None

    def _test(self, points: np.ndarray) -> np.ndarray:
        """Say which of these solved points are metastable, and note their margins."""
        if not len(points):
            return np.zeros(0, bool)
        batch = self._copy_of(self._batch, points)
        distances = self._trial_distances(batch, self._mixed_liquids(batch))
        # The two coexisting phases themselves have a distance of zero.
        of_others = np.where(abs(distances) > -COEXISTING_THRESHOLD, abs(distances), np.inf)
        self._margin[points] = np.minimum(of_others.min(0), WIDEST_MARGIN)
        self._last_tested[:, points] = batch.unknowns
        return distances.min(0) < COEXISTING_THRESHOLD

    def _scan(self, points: np.ndarray) -> Candidates:
        """Find stable bubble or dew points by testing each feed on a grid, at its measurement and at its last root."""
        conditions = self.conditions.select(points)
        z = conditions.given[self.specification.feed]
        given, free = ("T", "P") if self.specification.free == LN_P else ("P", "T")
        held = incipient.SCALED_LN_T if given == "T" else incipient.LN_P
        metastable_root = np.where(self._solution.status == Status.SOLVED, self._solution[free], np.nan)[points]
        also_at = np.array([metastable_root, conditions.near.get(free, metastable_root)])
        theta = self._batch.variables[:, points]
        feed, found = scan_for_boundaries(self.fluid, theta, z, held, conditions.given[given], also_at)

        ratios = found.state[incipient.SEPARATION] * found.state[incipient.DIRECTION]
        state = np.vstack([found.state[incipient.LN_RHO], ratios, np.zeros(len(found)), np.log([found.T, found.P])])
        wanted = (found.bubble != self._is_dew_point) & (found.residual_energies.max(0) > COLD_LIQUID)
        return Candidates(points[feed], state, constant_line(found.z))[wanted]
