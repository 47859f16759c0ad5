"""The profiles and joint regions of the parameters round one optimum. `profile.py` gives the method and its sources."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.confidence.estimate import Estimate, Scaling, joint_rise, student
from regress.confidence.profile_search import COST, VALUES, ProfileEnds, search_outwards
from regress.fitting.assessment import Assessment
from regress.fitting.marquardt import Descent
from regress.fitting.refit import Refits
from regress.fitting.runner import Progress, Runner

# These were chosen by trial.
CONTOUR_SLICES = 31
BRANCH_ROUNDS = 2
CLEARLY_FARTHER = 1.01  # times as far from the optimum as an end
CLEAR_CHANGE = 0.05  # of the scaled χ²; so large a fall shows that the fit had not found the least


@dataclass
class Profile:
    """The profile of one parameter: its two ends, whether the search for each failed, and a trace of its refits."""

    ends: np.ndarray
    failed: np.ndarray
    trace: np.ndarray

    def to_table(self) -> np.ndarray:
        """Pack it into the one array that a checkpoint holds: a row for the ends, one for the failures, the trace."""
        header = np.zeros((2, self.trace.shape[1]))
        header[0, :2] = self.ends
        header[1, :2] = self.failed
        return np.vstack([header, self.trace])

    @classmethod
    def from_table(cls, table: np.ndarray) -> "Profile":
        """Unpack the array of `to_table`."""
        return cls(ends=table[0, :2].copy(), failed=table[1, :2] > 0, trace=table[2:])

    def nearest(self, i: int, value: float) -> np.ndarray:
        """Return all parameters at the refit whose parameter `i` is nearest to `value`. Of equals it takes the best."""
        tried = self.trace[:, i]
        distance = abs(tried - np.clip(value, tried.min(), tried.max()))
        return self.trace[VALUES][np.lexsort((self.trace[COST], distance))[0]]

    def interpolated(self, i: int, value: float) -> np.ndarray:
        """Estimate all parameters where parameter `i` has `value`, from the refits on either side or else the last."""
        by_cost = self.trace[np.argsort(self.trace[COST])]
        tried, best = np.unique(by_cost[:, i], return_index=True)
        return np.array([np.interp(value, tried, parameter) for parameter in by_cost[best][VALUES].T])


@dataclass
class Profiler:
    """The searches for profiles and contours round one optimum.

    Attributes
    ----------
    guide
        A covariance matrix, which aims the first step of each search.
    cost
        χ², or the robust loss, at the optimum.
    rises
        The rise of the cost at which the lower and the upper end of each interval lie, shape (parameters, 2).
    """

    refits: Refits
    guide: np.ndarray
    cost: float
    scaling: Scaling
    rises: np.ndarray

    @classmethod
    def of(cls, assessment: Assessment, refits: Refits, linear: Estimate) -> Self:
        """Prepare the searches for ordinary 95 % intervals, guided by the estimate of the covariance matrix."""
        guide = linear.covariance + np.diag(np.where(linear.has_error, 0, assessment.problem.scale**2))
        rises = np.full((len(guide), 2), student(linear.scaling.dof) ** 2 * linear.scaling.unit)
        return cls(refits, guide, assessment.cost, linear.scaling, rises)

    def profiles(self, runner: Runner, identity: object) -> list[Profile]:
        """Profile every parameter. `identity` is what a checkpoint must match."""
        tables = runner.pieces("profiles", self.interval_job, len(self.guide), 1, identity)
        profiles = [Profile.from_table(table) for table in tables]
        self._extend_along_other_branches(profiles)
        return profiles

    def profiles_together(self, progress: Progress) -> list[Profile]:
        """Profile every parameter in this process, as many at once as fit into a batch. That spares solver calls."""
        count = len(self.guide)
        size = max(self.refits.largest_batch // 2, 1)
        profiles: list[Profile] = []
        with progress("profiles", count) as report:
            report(0, count)
            for first in range(0, count, size):
                profiles += self._profiles_of(np.arange(first, min(first + size, count)))
                report(len(profiles), count)
        self._extend_along_other_branches(profiles)
        return profiles

    def refits_at(self, profiles: list[Profile], moving: np.ndarray, values: np.ndarray) -> Descent:
        """Refit with each parameter in `moving` held at its entry of `values`, from a start on its profile."""
        starts = np.array([profiles[i].interpolated(i, value) for i, value in zip(moving, values, strict=True)])
        held = moving[:, None] == np.arange(len(profiles))
        return self.refits.run(np.where(held, values[:, None], starts), held=held)

    def interval_job(self, numbers: np.ndarray) -> np.ndarray:
        """Profile the one parameter in `numbers`, as a job for a `Runner`."""
        (own,) = self._profiles_of(numbers)
        return own.to_table()

    def _profiles_of(self, parameters: np.ndarray) -> list[Profile]:
        """Search down and up from the optimum along each of these parameters, all in one batch."""
        best = self.refits.values
        moving = parameters.repeat(2)
        rises = self.rises[parameters].ravel()
        outwards = np.tile([-1, 1], len(parameters)) * np.sqrt(np.maximum(rises, 0) / self.scaling.unit)
        directions = outwards[:, None] * self.guide[:, moving].T / np.sqrt(self.guide[moving, moving])[:, None]
        origins = self.refits.from_optimum(len(moving))
        costs = np.full(len(moving), self.cost)
        found = search_outwards(self.refits, origins, costs, directions, moving[:, None], self.cost + rises)
        profiles = []
        for i in parameters:
            trace = np.vstack([[*best, self.cost], found.trace[moving[found.path_of_refit] == i]])
            profiles.append(Profile(found.ends[moving == i], found.failed[moving == i], trace))
        return profiles

    def _extend_along_other_branches(self, profiles: list[Profile]) -> None:
        """Widen, in place, each profile beyond whose end the search for another has found a good fit.

        In a valley of χ² that is shaped like a horseshoe, a parameter's own search follows one branch only. The search
        of another parameter may find the second. This step is our own.
        """
        best = self.refits.values
        for _, i, side in itertools.product(range(BRANCH_ROUNDS), range(len(best)), (0, 1)):
            limit = self.cost + self.rises[i, side]
            outwards = 1 if side else -1
            visited = np.vstack([each.trace for each in profiles])
            good = visited[VALUES][visited[COST] < limit + CLEAR_CHANGE * self.scaling.unit]
            farthest = good[(outwards * good[:, i]).argmax()]
            present_distance = outwards * (profiles[i].ends[side] - best[i])
            if outwards * (farthest[i] - best[i]) > CLEARLY_FARTHER * present_distance:
                self._continue_from(farthest, profiles[i], i, side, limit)

    def _continue_from(self, point: np.ndarray, own: Profile, i: int, side: int, limit: float) -> None:
        """Search on from a good fit on another branch, and move one end of the profile of parameter `i`."""
        best = self.refits.values
        held = np.arange(len(best)) == i
        # The other branch may also be the lower one at values that the first search tried.
        tried = own.trace[:, i]
        on_this_side = tried[(tried - best[i]) / (point[i] - best[i]) > 0]
        starts = np.tile(point, (1 + len(on_this_side), 1))
        starts[1:, i] = on_this_side
        refitted = self.refits.run(starts, held=held)

        converged = np.column_stack([refitted.values, refitted.cost])[refitted.converged]
        own.trace = np.vstack([own.trace, converged])
        if refitted.cost[0] > limit - CLEAR_CHANGE * self.scaling.unit:  # the point is at the end already
            own.ends[side] = point[i]
            own.failed[side] = not refitted.converged[0]
            return

        direction = np.where(held, (point - best) / 4, 0)
        found = search_outwards(self.refits, refitted.values[:1], refitted.cost[:1], direction[None], [i], limit)
        own.trace = np.vstack([own.trace, found.trace])
        own.ends[side] = found.ends[0]
        own.failed[side] = found.failed[0]

    def curve(self, own: Profile, i: int) -> np.ndarray:
        """Return a row for each value of parameter `i` that was tried: the value, and the least scaled rise of χ²."""
        by_cost = own.trace[np.argsort(own.trace[COST])]
        values, lowest = np.unique(by_cost[:, i], return_index=True)
        return np.column_stack([values, (by_cost[COST][lowest] - self.cost) / self.scaling.unit])

    def contour_job(self, pairs: Sequence[tuple[int, int]], numbers: np.ndarray) -> np.ndarray:
        """Outline the region of the one pair in `numbers`, as a job for a `Runner`.

        The region is cut into slices across the first parameter, which follows a curved valley as rays would not. The
        first row returned has the count of failures and whether the outline is closed. Its points follow, in order.
        """
        i, j = pairs[numbers[0]]
        best = self.refits.values
        rise = joint_rise(self.scaling.dof) * self.scaling.unit
        tips = self._search_both_ways(best[None], np.array([self.cost]), self.guide, [i], rise)
        lower_tip, upper_tip = tips.values

        # The slices crowd towards the tips, where the outline turns fastest.
        positions = -np.cos(np.linspace(0, np.pi, CONTOUR_SLICES))[:, None]
        starts = best + abs(positions) * (np.where(positions > 0, upper_tip, lower_tip) - best)
        centres = self.refits.run(starts, held=np.arange(len(best)) == i)

        conditional = self.guide - np.outer(self.guide[i], self.guide[i]) / self.guide[i, i]
        conditional[i] = 0
        conditional[j, j] = max(conditional[j, j], 1e-14 * self.guide[j, j])
        sides = self._search_both_ways(centres.values, centres.cost, conditional, [i, j], rise)
        lower_side, upper_side = np.split(sides.values[:, [i, j]], 2)
        closed = np.isfinite([*tips.ends, *sides.ends]).all()
        return np.vstack([[tips.failed.sum() + sides.failed.sum(), closed], lower_side, upper_side[::-1]])

    def _search_both_ways(
        self, origins: np.ndarray, costs: np.ndarray, guide: np.ndarray, held: list[int], rise: float
    ) -> ProfileEnds:
        """Search down from every origin, and then up from every one, along the last of the `held` parameters."""
        limit = self.cost + rise
        costs = np.tile(costs, 2)
        moving = held[-1]
        standard_errors_left = np.sqrt(np.maximum(limit - costs, 0) / self.scaling.unit)
        outwards = np.repeat([-1, 1], len(origins)) * standard_errors_left
        directions = outwards[:, None] * guide[:, moving] / np.sqrt(guide[moving, moving])
        return search_outwards(self.refits, np.tile(origins, (2, 1)), costs, directions, held, limit)
