"""The solver for pure saturation and the tie lines of a binary, and the base of that for bubble and dew points.

Each call goes through three stages, and a point leaves at the first that serves it.

1. Newton's method on `point_equations`, from the point's last solution. In a fit, nearly all points end here.
2. A point that had no solution last time follows its nearest state, for as long as that stays short of its conditions.
3. The rest are searched for by continuation. `branch_choice` picks one of several solutions, and a point without any
   gets a nearest state.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium import density
from regress.equilibrium.boundary.branch_choice import Specification, choose_branch, on_another_branch
from regress.equilibrium.boundary.equations import (
    FEED_LOGIT,
    FIXED_INPUTS,
    LINE_INPUTS,
    LN_P,
    LN_RHO,
    UNKNOWN_RATIOS,
    constant_line,
    feed_is_vapor,
    one_phase_above,
    point_equations,
    point_unknowns,
)
from regress.equilibrium.boundary.findings import Candidates
from regress.equilibrium.boundary.nearest_state import NearestStates
from regress.equilibrium.boundary.search import search_boundary, tie_lines_by_flash
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.shortfall import adopt_nearest_states
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.stability import COEXISTING_THRESHOLD, starts_between, trial_phases
from regress.equilibrium.two_phase_layout import TwoPhaseLayout, two_phase_labels

ITERATIONS = 12
SEARCH_SIZE = 2000  # points searched together, which bounds the memory that their curves take
MIXED_LIQUIDS = (0.2, 0.5, 0.8)  # further starts for the stability test of a binary; chosen by trial


class Coexistence:
    """A `Solver` for a feed phase and the incipient phase that it forms. The outputs are those of `TwoPhaseLayout`.

    Parameters
    ----------
    specification
        What is solved for, and which phase is the feed.
    fluid
        The model and the names of its fitted parameters.
    conditions
        They give the other two of T, P and the feed's composition. Any measured T, P, x or y is in `near`.

    Attributes
    ----------
    swapped_phases_penalty
        What `choose_branch` adds to the distance of a tie line whose x is the vapour.
    """

    swapped_phases_penalty = 5.0

    def __init__(self, specification: Specification, fluid: Fluid, conditions: Conditions) -> None:
        self.specification = specification
        self.fluid = fluid
        self.conditions = conditions
        self.labels = two_phase_labels(fluid.model.components, specification.feed)
        self._layout = TwoPhaseLayout(fluid.count)
        self._batch = self._new_batch(len(conditions))
        self._batch.unknowns[:] = np.nan
        self._nearest_states: NearestStates | None = None
        status = np.zeros(len(conditions), int)
        self._solution = Solution.from_rows(self.labels, self._batch.outputs, self._batch.gradients, status)

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters."""
        self._batch.variables[:] = theta
        solved = self._warm_start()
        if not solved.all():
            failed = np.flatnonzero(~solved)
            self._batch.unknowns[:, failed] = np.nan
            self._solution.mark_not_converged(failed)
            with np.errstate(all="ignore"):
                self._cold_start(failed)
        return self._solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions or nearest states."""
        other = type(self)(self.specification, self.fluid, conditions or self.conditions.select(points))
        other._batch.copy_start(np.arange(len(points)), self._batch, points)
        other._solution.status[:] = self._solution.status[points]
        if conditions is not None:
            other._write_conditions(other._batch, conditions)
        elif self._nearest_states is not None:
            state_of_point = np.full(len(self.conditions), -1)
            state_of_point[self._nearest_states.point] = np.arange(len(self._nearest_states))
            unsolved = np.flatnonzero(state_of_point[points] >= 0)
            other._nearest_states = self._nearest_states[state_of_point[points[unsolved]]]
            other._nearest_states.point = unsolved
        return other

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions and nearest states as starting values. See `TakesStartingValues`."""
        points = np.arange(len(self.conditions))
        self._batch.copy_start(points, other._batch, points)
        self._solution.status[:] = other._solution.status
        if other._nearest_states is not None:
            self._nearest_states = other._nearest_states.copy()

    def unstable(self) -> np.ndarray:
        """Say which solved points are metastable, by the tangent-plane test."""
        with np.errstate(all="ignore"):
            metastable = self._is_metastable(self._batch, self._mixed_liquids(self._batch))
        return metastable & (self._solution.status == Status.SOLVED)

    def _new_batch(self, size: int) -> Batch:
        """Make working memory for `point_equations`."""
        count = self.fluid.count
        inputs = LINE_INPUTS.start + 2 * count
        return self.fluid.batch(point_equations, self.specification.free, size=size, unknowns=count + 2, inputs=inputs)

    def _write_conditions(self, batch: Batch, conditions: Conditions) -> None:
        """Fill in the inputs of a batch. A tie line keeps the line of compositions that it has."""
        given = conditions.given
        free = self.specification.free
        if free == FEED_LOGIT:
            batch.inputs[FIXED_INPUTS] = np.log([given["T"], given["P"]])
        else:
            held = given["T"] if free == LN_P else given["P"]
            feed_logit = np.zeros(len(held))
            batch.inputs[FIXED_INPUTS] = [feed_logit, np.log(held)]
            batch.inputs[LINE_INPUTS] = constant_line(given[self.specification.feed])

    def _warm_start(self) -> np.ndarray:
        """Solve from the last solutions, and say for which points that has worked."""
        return self._batch.solve(ITERATIONS)

    def _cold_start(self, points: np.ndarray) -> None:
        """Find a solution or a nearest state for each of the points that the warm start has lost."""
        in_use = []
        if self._nearest_states is not None:
            followed = self._follow_nearest_states(self._nearest_states)
            in_use.append(followed)
            points = np.setdiff1d(points, followed.point)
        for start in range(0, len(points), SEARCH_SIZE):
            in_use += self._search(points[start : start + SEARCH_SIZE])
        self._nearest_states = NearestStates.join(in_use) if any(len(part) for part in in_use) else None

    def _search(self, points: np.ndarray) -> list[NearestStates]:
        """Solve these points by continuation. Return the nearest states that are used for those without a solution."""
        theta = self._batch.variables[:, points]
        found = search_boundary(self.specification, self.fluid, theta, self.conditions.select(points))
        found.renumber(points)
        unsolved = np.setdiff1d(points, self._adopt(points, Candidates.join(found.candidates)))
        if not found.nearest_states:
            return []
        offered = NearestStates.join(found.nearest_states)
        in_use = []
        if found.turning_or_critical and "P" in self.conditions.near:
            special = NearestStates.join(found.turning_or_critical)
            in_use.append(self._leave_far_branches(special, offered[np.isin(offered.point, unsolved)]))
            unsolved = np.setdiff1d(unsolved, in_use[-1].point)
        if len(unsolved):
            in_use.append(self._adopt_nearest_states(offered[np.isin(offered.point, unsolved)]))
        return in_use

    def _adopt(self, points: np.ndarray, candidates: Candidates) -> np.ndarray:
        """Solve the points that were searched for, from their candidates. Return those that are solved."""
        solved = self._adopt_best(candidates)
        further = self._look_further(points, solved)
        if further:
            rivals = Candidates.join([candidates[np.isin(candidates.point, further.point)], further])
            solved = np.union1d(solved, self._adopt_best(rivals))
        return solved

    def _look_further(self, points: np.ndarray, solved: np.ndarray) -> Candidates | None:
        """Find candidates that no traced curve leads to, given the points that the curves have `solved`."""
        if self.specification.free != FEED_LOGIT:
            return None
        batch = self._copy_of(self._batch, solved)
        metastable = self._is_metastable(batch, self._mixed_liquids(batch))
        ends = batch.outputs[[self._layout.x_feed.start, self._layout.x_incipient.start]]
        known = np.full((2, len(self.conditions)), np.nan)
        known[:, solved] = np.where(metastable | feed_is_vapor(batch.outputs, batch.indicators), np.nan, ends)
        theta = self._batch.variables[:, points]
        further = tie_lines_by_flash(self.fluid, theta, self.conditions.select(points), known[:, points])
        further.point = points[further.point]
        return further

    def _copy_of(self, source: Batch, points: np.ndarray) -> Batch:
        """Copy the solutions of some points of a batch into one of their own."""
        batch = self._new_batch(len(points))
        batch.copy_start(np.arange(len(points)), source, points)
        batch.copy_results(np.arange(len(points)), source, points)
        batch.variables[:] = source.variables[:, points]
        return batch

    def _adopt_best(self, candidates: Candidates) -> np.ndarray:
        """Refine the candidates by Newton's method, and keep the best for each point. Return the points with one."""
        trial = self._new_batch(len(candidates))
        trial.unknowns[:] = point_unknowns(candidates.state, self.specification.free)
        trial.inputs[LINE_INPUTS] = candidates.line
        self._write_conditions(trial, self.conditions.select(candidates.point))
        trial.variables[:] = self._batch.variables[:, candidates.point]
        roots = np.flatnonzero(trial.solve(ITERATIONS))
        outputs = trial.outputs[:, roots]
        swapped = (self.specification.free == FEED_LOGIT) & feed_is_vapor(outputs, trial.indicators[:, roots])
        chosen = choose_branch(
            self.specification,
            candidates.point[roots],
            self.specification.by_symbol(outputs, self.fluid.count),
            self.conditions,
            one_phase_above(trial.orientation[roots], self.fluid.count),
            metastable=lambda which: self._is_metastable(self._copy_of(trial, roots[which])),
            penalty=np.where(swapped, self.swapped_phases_penalty, 0),
        )
        best = roots[chosen]
        points = candidates.point[best]
        self._batch.copy_start(points, trial, best)
        self._batch.copy_results(points, trial, best)
        self._solution.status[points] = Status.SOLVED
        return points

    def _is_metastable(self, batch: Batch, more_starts: Sequence[np.ndarray] = ()) -> np.ndarray:
        """Apply the tangent-plane test to the solutions in a batch."""
        return self._trial_distances(batch, more_starts).min(0) < COEXISTING_THRESHOLD

    def _trial_distances(self, batch: Batch, more_starts: Sequence[np.ndarray]) -> np.ndarray:
        """Return the tangent-plane distances of all trial phases, with shape (starts, points)."""
        layout = self._layout
        T = batch.outputs[layout.T]
        P = batch.outputs[layout.P]
        starts = [*starts_between(batch.unknowns[LN_RHO], batch.unknowns[UNKNOWN_RATIOS]), *more_starts]
        z = batch.outputs[layout.x_feed]
        distances, _ = trial_phases(self.fluid, batch.variables, T, P, z, batch.indicators, starts)
        return distances

    def _mixed_liquids(self, batch: Batch) -> list[np.ndarray]:
        """Make more trial phases for a binary, as a local-composition model can have a liquid far from both ends."""
        if self.fluid.count != 2:
            return []
        layout = self._layout
        T = batch.outputs[layout.T]
        P = batch.outputs[layout.P]
        starts = []
        for fraction in MIXED_LIQUIDS:
            x = np.array([[fraction], [1 - fraction]])
            liquid = density.root(self.fluid, batch.variables, T, P, x, "liquid")
            starts.append(liquid.outputs[density.LN_RHO] + np.log(x / batch.outputs[layout.x_feed]))
        return starts

    def _leave_far_branches(self, special: NearestStates, offered: NearestStates) -> NearestStates:
        """Use a turning or critical point where all else that was found for a point is `on_another_branch`.

        Parameters
        ----------
        special
            The turning and critical points that were found.
        offered
            The nearest states of the points that have no solution.

        Returns
        -------
        NearestStates
            Those of `special` that are now in use.
        """
        lowest_P = self._solution["P"].copy()
        np.fmin.at(lowest_P, offered.point, np.exp(offered.state[LN_P]))
        measured = self.conditions.near["P"][special.point]
        special = special[on_another_branch(lowest_P[special.point], np.exp(special.state[LN_P]), measured)]
        if len(special):
            special = self._adopt_nearest_states(special)
            self._batch.unknowns[:, special.point] = np.nan
        return special

    def _follow_nearest_states(self, states: NearestStates) -> NearestStates:
        """Update the last call's nearest states. Use and return those that still keep their points out of reach."""
        side = np.sign(states.excess())
        nearest = self._evaluate(states)
        still_short = states.excess() * side > 0
        return self._use(states[still_short], nearest.select(still_short))

    def _adopt_nearest_states(self, states: NearestStates) -> NearestStates:
        """Use and return the best of the new nearest states of each point."""
        return self._use(states, self._evaluate(states))

    def _evaluate(self, states: NearestStates) -> Solution:
        """Move nearest states to the present values of the parameters, and return their outputs."""
        states.theta = self._batch.variables[:, states.point]
        values, gradients = states.update(self.fluid)
        return Solution.without_shortfall(self.labels, values, gradients, states.status)

    def _use(self, states: NearestStates, nearest: Solution) -> NearestStates:
        """Put the outputs of the best nearest state of each point into the solution, and return those states."""
        components = self.fluid.model.components
        return states[adopt_nearest_states(self._solution, states.point, nearest, self.conditions, components)]
