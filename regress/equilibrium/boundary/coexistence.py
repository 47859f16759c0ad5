"""Bubble and dew points, saturation and binary tie lines: a warm Newton start, and a search for what that loses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium import density
from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary import cold_start
from regress.equilibrium.boundary.cold_start import Candidates, Findings
from regress.equilibrium.boundary.detached_branches import detached_branch
from regress.equilibrium.boundary.equations import GAP, LN_P, MIX, cohesion, fixed_equations
from regress.equilibrium.boundary.nearest_state import Edges
from regress.equilibrium.flash.multiphase import binary_boundaries
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status, indexed
from regress.equilibrium.stability import COEXISTING_THRESHOLD, tangent_plane_distance

ITERATIONS = 12
ANOTHER_BRANCH = 3.0  # times the measured pressure, by which a solution lies above a turning or critical point
SEARCH_SIZE = 2000  # points searched together, which bounds the memory that their curves take


@dataclass(frozen=True)
class Specification:
    """The coordinate solved for, and which composition is the feed."""

    free: int
    feed: str = "x"


class Coexistence:
    # Candidates are ranked by their distance from the measurement, plus these.
    metastable_penalty, swapped_phases_penalty = 0.1, 5.0

    def __init__(self, specification: Specification, fluid: Fluid, conditions: Conditions) -> None:
        self.specification, self.fluid, self.conditions = specification, fluid, conditions
        liquid_feed = specification.feed == "x"
        self._phases = ("x", "y") if liquid_feed else ("y", "x")
        densities = ["rho_liquid", "rho_vapor"] if liquid_feed else ["rho_vapor", "rho_liquid"]
        fractions = [label for phase in self._phases for label in indexed(phase, fluid.model.components)]
        self.labels = ["T", "P", *densities, *fractions]
        self._batch = self._new_batch(len(conditions))
        self._batch.unknowns[:] = np.nan
        self._edges: Edges | None = None
        self._solution = Solution.from_rows(
            self.labels, self._batch.outputs, self._batch.gradients, np.zeros(len(conditions), int)
        )

    def solve(self, theta: np.ndarray) -> Solution:
        self._batch.variables[:] = theta
        solved = self._batch.solve(ITERATIONS)
        if not solved.all():
            with np.errstate(all="ignore"):
                self._recover(np.flatnonzero(~solved))
        return self._solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = type(self)(self.specification, self.fluid, conditions or self.conditions.select(points))
        other._batch.copy_start(np.arange(len(points)), self._batch, points)
        other._solution.status[:] = self._solution.status[points]
        if conditions is not None:
            other._write_conditions(other._batch, conditions)
        elif self._edges is not None:
            position = np.full(len(self.conditions), -1)
            position[self._edges.row] = np.arange(len(self._edges))
            rows = np.flatnonzero(position[points] >= 0)
            other._edges = self._edges[position[points[rows]]]
            other._edges.row = rows
        return other

    def unstable(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self._unstable(self._batch, self._mixed_liquids()) & (self._solution.status == Status.SOLVED)

    def _new_batch(self, size: int) -> Batch:
        count = self.fluid.count
        return self.fluid.batch(
            fixed_equations, self.specification.free, size=size, unknowns=count + 2, inputs=2 * count + 2
        )

    def _write_conditions(self, batch: Batch, conditions: Conditions) -> None:
        """A tie line keeps the line of compositions that it has."""
        given, free = conditions.given, self.specification.free
        if free == MIX:
            batch.inputs[:2] = np.log([given["T"], given["P"]])
        else:
            batch.inputs[0], batch.inputs[1] = 0, np.log(given["T" if free == LN_P else "P"])
            batch.inputs[2:] = np.tile(given[self.specification.feed], (2, 1))

    def _mixed_liquids(self) -> list[np.ndarray]:
        """Starts for the stability test of a binary: a local-composition model can have a liquid far from both ends."""
        if self.fluid.count != 2:
            return []
        (T, P), feed, theta = self._batch.outputs[:2], self._batch.outputs[4:6], self._batch.variables
        liquids = np.array([[[share], [1 - share]] for share in (0.2, 0.5, 0.8)])
        return [density.root(self.fluid, theta, T, P, x, "liquid").outputs[0] + np.log(x / feed) for x in liquids]

    def _unstable(self, batch: Batch, starts: Sequence[np.ndarray] = ()) -> np.ndarray:
        (T, P), feed = batch.outputs[:2], batch.outputs[4 : 4 + self.fluid.count]
        # A second liquid that is close to the vapour lies between the two phases, where no pure start leads.
        between = [batch.unknowns[0] + share * batch.unknowns[1:-1] for share in (0.25, 0.5, 0.75)]
        distance = tangent_plane_distance(
            self.fluid, batch.variables, T, P, feed, batch.indicators, [*between, *starts]
        )[0]
        return distance < COEXISTING_THRESHOLD

    def _give_up(self, lost: np.ndarray) -> None:
        batch = self._batch
        batch.unknowns[:, lost], batch.outputs[:, lost], batch.gradients[..., lost] = np.nan, np.nan, 0
        self._solution.status[lost] = Status.NOT_CONVERGED

    def _recover(self, lost: np.ndarray) -> None:
        self._give_up(lost)
        edges = []
        if self._edges is not None:
            edges.append(self._use_nearest_state(self._edges))
            lost = np.setdiff1d(lost, edges[0].row)
        for start in range(0, len(lost), SEARCH_SIZE):
            rows = lost[start : start + SEARCH_SIZE]
            found = self._search(rows)
            missing = np.setdiff1d(rows, self._adopt_best(found.candidates))
            if found.corners and "P" in self.conditions.near and len(corners := Edges.join(found.corners)):
                offered = Edges.join(found.edges)
                edges.append(self._leave_far_branches(corners, offered[np.isin(offered.row, missing)]))
                missing = np.setdiff1d(missing, edges[-1].row)
            if len(missing) and found.edges:
                offered = Edges.join(found.edges)
                edges.append(self._use_nearest_state(offered[np.isin(offered.row, missing)], fresh=True))
        self._edges = Edges.join(edges) if sum(map(len, edges)) else None

    def _leave_far_branches(self, corners: Edges, edges: Edges) -> Edges:
        """A vapour just past the turn of its dew curve may meet a second liquid at 1 GPa. That is not its dew point.

        So a row takes a corner near its measured pressure, if its solution or all its edges lie far above that.
        """
        reached = self._solution["P"].copy()
        np.fmin.at(reached, edges.row, np.exp(edges.state[LN_P]))
        measured, P = self.conditions.near["P"][corners.row], np.exp(corners.state[LN_P])
        corners = corners[(reached[corners.row] - P > ANOTHER_BRANCH * measured) & (2 * measured > P)]
        if len(corners):
            corners = self._use_nearest_state(corners, fresh=True)
            self._batch.unknowns[:, corners.row] = np.nan
        return corners

    def _search(self, rows: np.ndarray) -> Findings:
        """Candidates and edges for these rows."""
        free, feed = self.specification.free, self.specification.feed
        conditions, theta = self.conditions.select(rows), self._batch.variables[:, rows]
        given = conditions.given
        if free == MIX:
            found = cold_start.at_pressure(self.fluid, theta, given["T"], given["P"])
            found.candidates.append(_binary_splits(self.fluid, theta, conditions))
        elif free == LN_P:
            T, z = given["T"], given[feed]
            found = cold_start.at_composition(self.fluid, theta, T, z, feed == "x")
            if self.fluid.count > 2:
                found.candidates.append(cold_start.round_the_envelope(self.fluid, theta, T, z, feed == "x"))
        else:
            known = cold_start.at_any_temperature(self.fluid, theta, conditions.near.get("T"), given[feed], feed == "x")
            found = cold_start.along_isopleths(self.fluid, theta, known, given["P"])
        if found.incomplete and self.fluid.count == 2:
            more = detached_branch(self.fluid, theta, found.incomplete, conditions)
            found.candidates += more.candidates
            found.edges += more.edges
            found.corners += more.corners
        parts: list[Candidates | Edges] = [*found.candidates, *found.edges, *found.corners]
        for part in parts:
            part.row = rows[part.row]
        return found

    def _adopt_best(self, parts: list[Candidates]) -> np.ndarray:
        """Polish the candidates, and keep the best valid one for each row. Returns the rows that got one."""
        candidates, free = Candidates.join(parts), self.specification.free
        conditions = self.conditions.select(candidates.row)
        state, trial = candidates.state, self._new_batch(len(candidates))
        trial.unknowns[:], trial.inputs[2:] = np.vstack([state[:MIX], state[free]]), candidates.line
        self._write_conditions(trial, conditions)
        trial.variables[:] = self._batch.variables[:, candidates.row]
        valid = np.flatnonzero(trial.solve(ITERATIONS))
        score = self._score(trial, conditions) if len(np.unique(candidates.row[valid])) < len(valid) else state[0]
        best = valid[best_of_each(candidates.row[valid], score[valid])]
        rows = candidates.row[best]
        self._batch.copy_start(rows, trial, best)
        self._batch.copy_results(rows, trial, best)
        self._solution.status[rows] = Status.SOLVED
        return rows

    def _score(self, trial: Batch, conditions: Conditions) -> np.ndarray:
        """Without a measurement: the stable solution of lowest P or T, or the widest tie line."""
        T, P = trial.outputs[:2]
        feed, second = np.split(trial.outputs[4:-1], 2)
        calculated = {"T": T[None], "P": P[None], self._phases[0]: feed, self._phases[1]: second}
        # A measured T or P tells the branches apart; compositions decide where there is none.
        # T and P count as in a residual, so that χ² does not jump where the other branch becomes the nearer.
        ratios = {key: np.where(near > 0, calculated[key] / near, np.nan) for key, near in conditions.near.items()}
        misses = {key: np.nansum(abs(r - 1 if key in "TP" else np.log(r)), 0) for key, r in ratios.items()}
        main = sum(misses.get(key, 0) for key in "TP")
        score = np.where(main > 0, main, sum(misses.get(key, 0) for key in "xy"))
        tie_break = np.log(P * T)
        if self.specification.free == MIX:
            tie_break = -abs(feed - second)[0]
            score = score + self.swapped_phases_penalty * (cohesion(trial.outputs, feed, trial.indicators) < 0)
        return score + self.metastable_penalty * self._unstable(trial) + 1e-9 * tie_break

    def _use_nearest_state(self, edges: Edges, fresh: bool = False) -> Edges:
        """Give each row the values of its nearest edge. Returns the edges that still hold their rows out of reach."""
        edges.theta, side = self._batch.variables[:, edges.row], np.sign(edges.excess())
        values, gradients = edges.settle(self.fluid)
        holding = np.isfinite(values[0]) & (fresh | (edges.excess() * side > 0))
        edges, values, gradients = edges[holding], values[:, holding], gradients[..., holding]

        conditions = self.conditions.select(edges.row)
        given = conditions.given
        misses = [
            (np.log(values[i] / given[key]), gradients[i] / values[i]) for i, key in enumerate("TP") if key in given
        ]
        for i, fraction in enumerate(given.get(self.specification.feed, ()), start=4):
            misses.append(((values[i] - fraction) / np.sqrt(2), gradients[i] / np.sqrt(2)))
        shortfall = np.sqrt(sum(miss**2 for miss, _ in misses))
        slope = sum(miss * gradient for miss, gradient in misses) / np.maximum(shortfall, 1e-300)
        values, gradients = np.vstack([values, shortfall]), np.concatenate([gradients, slope[None]])
        if fresh:
            off = np.nan_to_num(values[1] / conditions.near.get("P", np.nan) - 1)
            best = best_of_each(edges.row, np.hypot(shortfall, off))
            edges, values, gradients = edges[best], values[:, best], gradients[..., best]
        self._batch.outputs[:, edges.row] = values
        self._batch.gradients[..., edges.row] = gradients
        self._solution.status[edges.row] = edges.status
        return edges


def _binary_splits(fluid: Fluid, theta: np.ndarray, conditions: Conditions) -> Candidates:
    """Tie lines between two liquids need not connect to any pure end, so feeds across the range are split too."""
    size, near = len(conditions), conditions.near
    middle = (near["x"][0] + near["y"][0]) / 2 if "x" in near and "y" in near else np.full(size, np.nan)
    first = np.concatenate([middle, np.repeat([0.02, 0.15, 0.5, 0.85, 0.98], size)])
    row = np.arange(len(first)) % size
    T, P, z = conditions.given["T"][row], conditions.given["P"][row], np.vstack([first, 1 - first])
    line = np.tile([[1.0], [0.0], [0.0], [1.0]], len(row))
    found = Candidates(row, binary_boundaries(fluid, theta[:, row], T, P, z), line)
    return found[np.isfinite(found.state[GAP]).all(0)]
