"""Profile likelihood: how far parameters can go before χ², least over the others, rises by a threshold."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.estimate import Estimate, Scaling, joint_rise, scaling, student
from regress.confidence.profile_search import Reach, reach
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.problem import FitProblem
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection

SLICES, ROUNDS = 31, 2
BEYOND = 1.01  # times as far as an end
BETTER = 0.05  # a fall of χ² by this much, in its scaled units, shows that the fit had not found the least


def contour_pairs(problem: FitProblem, asked: bool | list[list[str]]) -> list[tuple[int, int]]:
    if isinstance(asked, bool):
        if asked and len(problem.fitted) < 2:
            raise InputError("contours need two fitted parameters")
        return list(itertools.combinations(range(len(problem.fitted)), 2)) * asked
    pairs = []
    for pair in asked:
        names = [problem.model.parameter(name).name for name in pair]
        if len(names) != 2 or len(set(names) & set(problem.fitted)) != 2:
            raise InputError(f"contours: {pair} is not a pair of two fitted parameters")
        pairs.append((problem.fitted.index(names[0]), problem.fitted.index(names[1])))
    return pairs


def profile(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    problem, scale = assessment.problem, scaling(assessment, settings.scale)
    linear, refits = covariance(assessment, scale), Refits(problem, assessment.values)
    spread = linear.covariance + np.diag(
        np.where(np.isfinite(linear.stderr) & (linear.stderr > 0), 0, problem.scale**2)
    )
    walk, identity = _Walk(refits, spread, assessment.cost, scale), (refits.identity(), settings.scale)
    pieces = runner.pieces("profiles", walk.interval, len(problem.names), 1, identity)
    interval, visited = np.array([piece[0, :2] for piece in pieces]), [piece[2:] for piece in pieces]
    failed = int(sum(piece[1, 0] for piece in pieces)) + walk.follow_other_arms(interval, visited)
    traces = {name: walk.curve(visited[i], i) for i, name in enumerate(problem.names)}
    details = {"threshold": student(scale.dof) ** 2, "profiles": {name: t.tolist() for name, t in traces.items()}}

    warnings = [
        f"the profile of {name} does not rise enough {side} the fitted value, so the data set no limit there"
        for name, ends in zip(problem.names, interval, strict=True)
        for side, end in zip(("below", "above"), ends, strict=True)
        if np.isinf(end)
    ]
    for name, trace in traces.items():
        if trace[:, 1].min() < -BETTER:
            warnings.append(
                f"the profile found a better fit at {name} = {trace[trace[:, 1].argmin(), 0]:.6g}; start there"
            )
    if pairs := contour_pairs(problem, settings.contours):
        outlines = runner.pieces("contours", replace(walk, pairs=pairs).contour, len(pairs), 1, (identity, pairs))
        details["contours"] = [
            {
                "parameters": [problem.names[i] for i in pair],
                "points": outline[1:].tolist(),
                "closed": bool(outline[0, 1]),
            }
            for pair, outline in zip(pairs, outlines, strict=True)
        ]
        failed += int(sum(outline[0, 0] for outline in outlines))
    if failed:
        warnings.append(f"{failed} of the profile's limits rest on refits that did not converge, and may be too near")
    return replace(
        linear, method="profile", interval=interval, failed=failed, details=details, warnings=linear.warnings + warnings
    )


@dataclass
class _Walk:
    """`spread` is the covariance, which aims the first steps."""

    refits: Refits
    spread: np.ndarray
    cost: float
    scaling: Scaling
    pairs: Sequence[tuple[int, int]] = ()

    def interval(self, numbers: np.ndarray) -> np.ndarray:
        """Rows: the two ends; the count of failures; then the values and χ² of each refit."""
        (i,), values = numbers, self.refits.values
        found = self._both_ways(values[None], np.array([self.cost]), self.spread, [i], student(self.scaling.dof) ** 2)
        head = np.zeros((2, len(values) + 1))
        head[0, :2], head[1, 0] = found.ends, found.failed.sum()
        return np.vstack([head, [*values, self.cost], found.trace])

    def follow_other_arms(self, interval: np.ndarray, visited: list[np.ndarray]) -> int:
        """Widens both in place, and counts failures.

        In a valley like a horseshoe, a parameter's own walk follows one arm. The walk of another may find a good fit
        farther out on the second, and the first goes on from there.
        """
        best, failed = self.refits.values, 0
        limit = self.cost + student(self.scaling.dof) ** 2 * self.scaling.unit
        for i, side in [*itertools.product(range(len(best)), (0, 1))] * ROUNDS:
            everywhere, outwards = np.vstack(visited), 2 * side - 1
            good = everywhere[everywhere[:, -1] < limit + BETTER * self.scaling.unit, :-1]
            far = good[(outwards * good[:, i]).argmax()]
            if not outwards * (far[i] - best[i]) > BEYOND * outwards * (interval[i, side] - best[i]):
                continue
            # The other arm may be the lower one at values that the first walk tried, too.
            shares = (visited[i][:, i] - best[i]) / (far[i] - best[i])
            starts = np.tile(far, (1 + int((shares > 0).sum()), 1))
            starts[1:, i] = visited[i][shares > 0, i]
            floor = self.refits.run(starts, held=np.arange(len(best)) == i)
            aim = np.where(np.arange(len(best)) == i, (far - best) / 4, 0)
            found = reach(self.refits, floor.values[:1], floor.cost[:1], aim[None], [i], limit)
            visited[i] = np.vstack(
                [visited[i], np.column_stack([floor.values, floor.cost])[floor.converged], found.trace]
            )
            interval[i, side], failed = found.ends[0], failed + int(found.failed[0])
        return failed

    def curve(self, visited: np.ndarray, i: int) -> np.ndarray:
        """Each value tried, with the least scaled rise of χ² there."""
        ordered = visited[np.argsort(visited[:, -1])]
        values, first = np.unique(ordered[:, i], return_index=True)
        return np.column_stack([values, (ordered[first, -1] - self.cost) / self.scaling.unit])

    def contour(self, numbers: np.ndarray) -> np.ndarray:
        """Rows: the count of failures and whether the outline is closed; then its points, in order.

        The region is cut into slices across the first parameter, which follows a bent valley as rays would not.
        """
        (i, j), refits, rise = self.pairs[numbers[0]], self.refits, joint_rise(self.scaling.dof)
        tips = self._both_ways(refits.values[None], np.array([self.cost]), self.spread, [i], rise)
        along = -np.cos(np.linspace(0, np.pi, SLICES))
        start = refits.values + abs(along[:, None]) * (tips.values[(along > 0).astype(int)] - refits.values)
        floor = refits.run(start, held=np.arange(len(refits.values)) == i)
        given_first = self.spread - np.outer(self.spread[i], self.spread[i]) / self.spread[i, i]
        given_first[i], given_first[j, j] = 0, max(given_first[j, j], 1e-14 * self.spread[j, j])
        sides = self._both_ways(floor.values, floor.cost, given_first, [i, j], rise)
        outline = np.vstack([sides.values[:SLICES], sides.values[: SLICES - 1 : -1]])[:, [i, j]]
        closed = np.isfinite([*tips.ends, *sides.ends]).all()
        return np.vstack([[tips.failed.sum() + sides.failed.sum(), closed], outline])

    def _both_ways(
        self, origins: np.ndarray, costs: np.ndarray, spread: np.ndarray, held: list[int], rise: float
    ) -> Reach:
        """Down and then up from each origin, along the last of the held parameters."""
        limit, moving = self.cost + rise * self.scaling.unit, held[-1]
        room = np.sqrt(np.maximum(limit - costs, 0) / self.scaling.unit)
        aims = room[:, None] * spread[:, moving] / np.sqrt(spread[moving, moving])
        return reach(self.refits, np.tile(origins, (2, 1)), np.tile(costs, 2), np.vstack([-aims, aims]), held, limit)
