"""Profile-likelihood intervals of single parameters, and joint confidence regions of pairs.

The profile of a parameter is the least χ² that the other parameters can reach while it is held. Its 95 % interval ends
where the profile has risen by t² times the squared scale factor. For a pair the rise is 2 F(2, ν) instead of t². Unlike
the covariance, this does not assume that χ² is quadratic. `profile_search.py` finds each end.

References
----------
Bates and Watts, Nonlinear Regression Analysis and Its Applications (Wiley, 1988).
Venzon and Moolgavkar, Appl. Statist. 37 (1988) 87.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.estimate import Estimate, Scaling, joint_rise, scaling, student
from regress.confidence.profile_search import COST, VALUES, ProfileEnds, search_outwards
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.problem import FitProblem
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection

# These were chosen by trial.
CONTOUR_SLICES = 31
BRANCH_ROUNDS = 2
CLEARLY_FARTHER = 1.01  # times as far from the optimum as an end
CLEAR_CHANGE = 0.05  # of the scaled χ²; so large a fall shows that the fit had not found the least


def profile(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    """Find each parameter's profile interval, and any contours. The standard errors stay those of the covariance."""
    problem = assessment.problem
    scale = scaling(assessment, settings.scale)
    linear = covariance(assessment, scale)
    refits = Refits(problem, assessment.values)
    guide = linear.covariance + np.diag(np.where(linear.has_error, 0, problem.scale**2))
    profiler = _Profiler(refits, guide, assessment.cost, scale)

    identity = refits.identity(), settings.scale
    tables = runner.pieces("profiles", profiler.interval_job, len(problem.names), 1, identity)
    profiles = [_Profile.from_table(table) for table in tables]
    profiler.extend_along_other_branches(profiles)
    interval = np.array([each.ends for each in profiles])
    failed = sum(each.failed for each in profiles)

    curves = {name: profiler.curve(profiles[i], i) for i, name in enumerate(problem.names)}
    details: dict[str, Any] = {
        "threshold": student(scale.dof) ** 2,
        "profiles": {name: curve.tolist() for name, curve in curves.items()},
    }
    pairs = contour_pairs(problem, settings.contours)
    if pairs:
        details["contours"] = []
        tables = runner.pieces("contours", partial(profiler.contour_job, pairs), len(pairs), 1, (identity, pairs))
        for pair, table in zip(pairs, tables, strict=True):
            (failures, closed), *points = table.tolist()
            names = [problem.names[i] for i in pair]
            details["contours"].append({"parameters": names, "points": points, "closed": bool(closed)})
            failed += int(failures)
    warnings = linear.warnings + _warnings(interval, curves, failed)
    return replace(linear, method="profile", interval=interval, failed=failed, details=details, warnings=warnings)


def contour_pairs(problem: FitProblem, asked: bool | list[list[str]]) -> list[tuple[int, int]]:
    """Return the indices of the pairs of parameters that `contours` asks for: all, none, or those named."""
    if asked is False:
        return []
    if asked is True:
        if len(problem.fitted) < 2:
            raise InputError("contours need two fitted parameters")
        return list(itertools.combinations(range(len(problem.fitted)), 2))
    pairs = []
    for pair in asked:
        names = [problem.model.parameter(name).name for name in pair]
        if len(names) != 2 or len(set(names) & set(problem.fitted)) != 2:
            raise InputError(f"contours: {pair} is not a pair of two fitted parameters")
        first, second = names
        pairs.append((problem.fitted.index(first), problem.fitted.index(second)))
    return pairs


def _warnings(interval: np.ndarray, curves: dict[str, np.ndarray], failed: int) -> list[str]:
    """Warn of intervals without an end, of a better optimum, and of refits that failed."""
    warnings = []
    for name, ends in zip(curves, interval, strict=True):
        for side, end in zip(("below", "above"), ends, strict=True):
            if np.isinf(end):
                warnings.append(
                    f"the profile of {name} does not rise enough {side} the fitted value, "
                    "so the data set no limit there"
                )
    better = []
    for name, curve in curves.items():
        values, rises = curve.T
        if rises.min() < -CLEAR_CHANGE:
            better.append(f"{name} = {values[rises.argmin()]:.6g}")
    if better:
        warnings.append(f"the profile found a better fit, near {' and '.join(better)}; start there")
    if failed:
        warnings.append(f"{failed} of the profile's limits rest on refits that did not converge, and may be too near")
    return warnings


@dataclass
class _Profile:
    """The profile of one parameter: its two ends, how many searches failed, and a trace of every refit made."""

    ends: np.ndarray
    failed: int
    trace: np.ndarray

    def to_table(self) -> np.ndarray:
        """Pack it into the one array that a checkpoint holds: a row for the ends, one for the failures, the trace."""
        header = np.zeros((2, self.trace.shape[1]))
        header[0, :2] = self.ends
        header[1, 0] = self.failed
        return np.vstack([header, self.trace])

    @classmethod
    def from_table(cls, table: np.ndarray) -> "_Profile":
        """Unpack the array of `to_table`."""
        return cls(ends=table[0, :2].copy(), failed=int(table[1, 0]), trace=table[2:])


@dataclass
class _Profiler:
    """The searches for profiles and contours round one optimum.

    Attributes
    ----------
    guide
        A covariance matrix, which aims the first step of each search.
    cost
        χ², or the robust loss, at the optimum.
    """

    refits: Refits
    guide: np.ndarray
    cost: float
    scaling: Scaling

    def interval_job(self, numbers: np.ndarray) -> np.ndarray:
        """Profile the one parameter in `numbers`, as a job for a `Runner`."""
        (i,) = numbers
        found = self._search_from_optimum(i, student(self.scaling.dof) ** 2)
        trace = np.vstack([[*self.refits.values, self.cost], found.trace])
        return _Profile(found.ends, int(found.failed.sum()), trace).to_table()

    def extend_along_other_branches(self, profiles: list[_Profile]) -> None:
        """Widen, in place, each profile beyond whose end the search for another has found a good fit.

        In a valley of χ² that is shaped like a horseshoe, a parameter's own search follows one branch only. The search
        of another parameter may find the second. This step is our own.
        """
        best = self.refits.values
        limit = self.cost + student(self.scaling.dof) ** 2 * self.scaling.unit
        for _, i, side in itertools.product(range(BRANCH_ROUNDS), range(len(best)), (0, 1)):
            outwards = 1 if side else -1
            visited = np.vstack([each.trace for each in profiles])
            good = visited[VALUES][visited[COST] < limit + CLEAR_CHANGE * self.scaling.unit]
            farthest = good[(outwards * good[:, i]).argmax()]
            present_distance = outwards * (profiles[i].ends[side] - best[i])
            if outwards * (farthest[i] - best[i]) > CLEARLY_FARTHER * present_distance:
                self._continue_from(farthest, profiles[i], i, side, limit)

    def _continue_from(self, point: np.ndarray, own: _Profile, i: int, side: int, limit: float) -> None:
        """Search on from a good fit on another branch, and move one end of the profile of parameter `i`."""
        best = self.refits.values
        held = np.arange(len(best)) == i
        # The other branch may also be the lower one at values that the first search tried.
        tried = own.trace[:, i]
        on_this_side = tried[(tried - best[i]) / (point[i] - best[i]) > 0]
        starts = np.tile(point, (1 + len(on_this_side), 1))
        starts[1:, i] = on_this_side
        refitted = self.refits.run(starts, held=held)

        direction = np.where(held, (point - best) / 4, 0)
        found = search_outwards(self.refits, refitted.values[:1], refitted.cost[:1], direction[None], [i], limit)
        converged = np.column_stack([refitted.values, refitted.cost])[refitted.converged]
        own.trace = np.vstack([own.trace, converged, found.trace])
        own.ends[side] = found.ends[0]
        own.failed += int(found.failed[0])

    def curve(self, own: _Profile, i: int) -> np.ndarray:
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
        rise = joint_rise(self.scaling.dof)
        tips = self._search_from_optimum(i, rise)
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

    def _search_from_optimum(self, i: int, rise: float) -> ProfileEnds:
        """Find the two values of parameter `i` at which the scaled χ² has risen by `rise`."""
        return self._search_both_ways(self.refits.values[None], np.array([self.cost]), self.guide, [i], rise)

    def _search_both_ways(
        self, origins: np.ndarray, costs: np.ndarray, guide: np.ndarray, held: list[int], rise: float
    ) -> ProfileEnds:
        """Search down from every origin, and then up from every one, along the last of the `held` parameters."""
        limit = self.cost + rise * self.scaling.unit
        moving = held[-1]
        standard_errors_left = np.sqrt(np.maximum(limit - costs, 0) / self.scaling.unit)
        upwards = standard_errors_left[:, None] * guide[:, moving] / np.sqrt(guide[moving, moving])
        directions = np.vstack([-upwards, upwards])
        return search_outwards(self.refits, np.tile(origins, (2, 1)), np.tile(costs, 2), directions, held, limit)
