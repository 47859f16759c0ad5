"""The pressure at which a feed at given T first splits, be it at a dew point or a bubble point."""

from typing import Self

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.incipient_phase import LN_P, LN_T, WARMTH, Points, along, solve
from regress.equilibrium.boundary.isopleth import HIGHEST_PRESSURE, from_trial, traced, turn
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status, indexed

LOW_PRESSURE = 1e5  # Pa; where the search along an envelope starts
WARM_ITERATIONS = 12


class Saturation:
    """The highest such pressure; or, given a P at which the feed is one phase, the nearest.

    A feed that is too hot to split has the values of its cricondentherm. x is the liquid, whichever is the feed.
    """

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid, self.conditions, size = fluid, conditions, len(conditions)
        fractions = [label for phase in "xy" for label in indexed(phase, fluid.model.components)]
        self.labels = ["T", "P", "rho_liquid", "rho_vapor", *fractions, "vapor_fraction"]
        state = np.full((fluid.count + 4, size), np.nan)
        self._points = Points.at(np.zeros((len(fluid.fitted), size)), conditions.given["z"].copy(), state)
        self._too_hot = np.zeros(size, bool)

    def solve(self, theta: np.ndarray, rows: np.ndarray | None = None) -> Solution:
        """With `rows`, the answer is for those points only."""
        rows = np.arange(len(self.conditions)) if rows is None else rows
        self._points.theta[:] = theta
        # The rows of an expansion all ask the same question.
        question = np.vstack([self._points.theta, *self.conditions.given.values()])[:, rows]
        new = np.append(True, (question[:, 1:] != question[:, :-1]).any(0))
        with np.errstate(all="ignore"):
            if len(lost := self._follow(rows[new])):
                self._search(lost)
            leaders = rows[new][new.cumsum() - 1]
            self._points[rows], self._too_hot[rows] = self._points[leaders], self._too_hot[leaders]
            return self._solution(rows)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = type(self)(self.fluid, conditions or self.conditions.select(points))
        other._points, other._too_hot = self._points[points], self._too_hot[points]
        other._points.z = other.conditions.given["z"].copy()
        return other

    def unstable(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self._points.solved & ~self._too_hot & self._points.metastable(self.fluid)

    def _level(self, rows: np.ndarray) -> np.ndarray:
        return WARMTH * np.log(self.conditions.given["T"][rows])

    def _at_temperature(self, rows: np.ndarray, start: Points, state: np.ndarray) -> Points:
        state[LN_T] = self._level(rows)
        return self._checked(rows, solve(self.fluid, start, state, along(LN_T, state), WARM_ITERATIONS))

    def _checked(self, rows: np.ndarray, found: Points) -> Points:
        """The feed must be one phase on the side that it is approached from."""
        from_above = self.conditions.given["P"][rows] > found.P if "P" in self.conditions.given else True
        found.solved &= found.stable & (found.upper == from_above) & (found.P < HIGHEST_PRESSURE)
        return found

    def _follow(self, rows: np.ndarray) -> np.ndarray:
        """Returns the rows that were lost."""
        points, known = self._points, rows[self._points.solved[rows]]
        self._too_hot[rows] &= points.solved[rows]
        if len(cool := known[~self._too_hot[known]]):
            points[cool] = self._at_temperature(cool, points[cool], points.state[:, cool])
        if len(hot := known[self._too_hot[known]]):
            points[hot] = turn(self.fluid, points[hot], LN_T)
            points.solved[hot] &= points.state[LN_T, hot] < self._level(hot)
        return rows[~points.solved[rows]]

    def _search(self, rows: np.ndarray) -> None:
        given, points = self.conditions.given, self._points
        feeds, owner = np.unique(np.vstack([points.theta, points.z])[:, rows], axis=1, return_inverse=True)
        lowest_P, lowest_T = np.full((2, feeds.shape[1]), [[LOW_PRESSURE], [np.inf]])
        np.minimum.at(lowest_T, owner, given["T"][rows])
        if "P" in given:
            np.minimum.at(lowest_P, owner, given["P"][rows])
        segments = traced(self.fluid, feeds[: len(points.theta)], feeds[len(points.theta) :], lowest_P, lowest_T)
        segments = segments.cut_at_turns(self.fluid, LN_T)

        position, which = np.nonzero(owner[:, None] == segments.feed)
        row = rows[position]
        first, last = (ends.state[LN_T, which] - self._level(row) for ends in (segments.starts, segments.ends))
        self._too_hot[rows] = np.isin(rows, row) & ~np.isin(rows, row[np.maximum(first, last) >= 0])
        warmest = best_of_each(row, -last)
        warmest = warmest[self._too_hot[row[warmest]]]
        points[row[warmest]] = turn(self.fluid, segments.ends[which[warmest]], LN_T)

        row, which = row[first * last <= 0], which[first * last <= 0]
        state = segments.between(which, segments.share_at(which, LN_T, self._level(row)))
        found = self._at_temperature(row, segments.starts[which], state)
        row, found = row[found.solved], found[found.solved]
        best = best_of_each(row, abs(np.log(given["P"][row] / found.P)) if "P" in given else -found.P)
        row, found = row[best], found[best]
        points[row] = found

        # Where envelopes cross, another phase may come first.
        metastable = found.metastable(self.fluid)
        row, found = row[metastable], found[metastable]
        other = self._checked(row, from_trial(self.fluid, found.theta, found.T, found.P, found.z))
        earlier = other.solved & (found.upper == (other.state[LN_P] > found.state[LN_P]))
        points[row[earlier]] = other[earlier]

    def _solution(self, rows: np.ndarray) -> Solution:
        points, hot = self._points[rows], self._too_hot[rows]
        rho, ln_slopes = (np.where(points.bubble, pair, pair[::-1]) for pair in points.densities())
        total = rho.sum(1)
        x = rho / total[:, None]
        of_total = (x[:, :, None] * ln_slopes).sum(1)
        of_T, nothing = points.slopes[LN_T] / WARMTH * hot, np.zeros(points.theta.shape)
        T = np.where(hot, points.T, self.conditions.given["T"][rows])
        values = np.vstack([T, points.P, total, *x, ~points.bubble, np.log(self.conditions.given["T"][rows] / T)])
        relative = [[of_T, points.slopes[LN_P]], of_total, *(ln_slopes - of_total[:, None]), [nothing, nothing]]
        gradients = values[:, None] * np.concatenate(relative)
        gradients[-1] = -of_T
        values[:, ~points.solved], gradients[..., ~points.solved] = np.nan, 0
        status = np.select([hot, points.solved], [Status.OUTSIDE_TWO_PHASE_REGION, Status.SOLVED], Status.NOT_CONVERGED)
        return Solution.from_rows(self.labels, values, gradients, status)
