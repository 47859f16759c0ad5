"""The renormalised model's solver for bubble points, dew points and the tie lines of a binary.

Each point first tries Newton's method from its last solution, or follows the critical point that it lay beyond. If that
fails, the curves that may pass through it are traced (`curves`). `branch_choice` picks one of several solutions on
them, and a point without any gets the nearest state on those curves.
"""

from dataclasses import replace

import numpy as np

from regress.equilibrium import properties
from regress.equilibrium.boundary.arclength import unit_vectors
from regress.equilibrium.boundary.branch_choice import choose_branch, on_another_branch
from regress.equilibrium.boundary.equations import (
    LN_DENSITY_RATIO,
    LN_P,
    LN_T,
    constant_line,
    one_phase_above,
    separation,
    state_size,
)
from regress.equilibrium.boundary.paths import Paths, turning_points
from regress.equilibrium.shortfall import adopt_nearest_states
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.two_phase_layout import TwoPhaseLayout
from regress.subjects.renormalisation import curves
from regress.subjects.renormalisation.boundary import FEED_POSITION, States, correct, feed_composition
from regress.subjects.renormalisation.dual_numbers import VALUE, solution_from
from regress.subjects.renormalisation.isotherms import distinct_values
from regress.subjects.renormalisation.stability import would_split
from regress.subjects.renormalisation.two_phases import TwoPhases

LONGEST_MOVE = 0.5  # of any coordinate from its guess; after a longer one the state may be on another branch
LONGEST_PREDICTION = 0.2  # of any coordinate, and as a share of the separation; chosen by trial
TURN_SPACING = 2e-3  # of the states about a turning point; chosen by trial
LEAST_POSITION = 1e-9  # every isotherm is traced at least this far from its pure end


class Coexistence(TwoPhases):
    """The solver for a feed of a mixture and its incipient phase, and for a pure fluid at given P."""

    def warm_start_size(self) -> int:
        """Count the numbers that are kept of a solution, or else of a critical point."""
        return sum(self._kept_sizes())

    def _kept_sizes(self) -> list[int]:
        """Return the sizes of the line, the state, its tangent and orientation, the parameters and the gradients."""
        count = self.formulas.count
        fitted = len(self.formulas.fitted)
        size = state_size(count)
        return [2 * count, size, size, 1, fitted, size * fitted]

    def calculate(self, theta: np.ndarray, conditions: Conditions, warm_start: np.ndarray) -> Solution:
        """Solve one chunk of points, from their last states where that works."""
        states, status = self._from_warm_start(theta, conditions, warm_start)
        has_curve = np.ones(len(status), bool)
        failed = np.flatnonzero(status == Status.NOT_CONVERGED)
        if len(failed):
            states[failed], status[failed], has_curve[failed] = self._search(states[failed], conditions.select(failed))
        worth_keeping = (status == Status.SOLVED) | (status == Status.BEYOND_CRITICAL_POINT)
        kept = np.vstack([states.line, states.state, states.tangent, states.orientation, theta, *states.gradients])
        warm_start[:] = np.where(worth_keeping, kept, np.nan)

        solution = solution_from(self.labels, states.properties(), status)
        out_of_reach = np.flatnonzero((status != Status.SOLVED) & (status != Status.NOT_CONVERGED))
        adopt_nearest_states(
            solution, out_of_reach, solution.select(out_of_reach), conditions, self.formulas.model.components
        )
        solution.mark_not_converged(status == Status.NOT_CONVERGED)
        if "T" in conditions.given and not has_curve.all():
            self.use_pure_critical_point(solution, np.flatnonzero(~has_curve), theta, conditions)
        return solution

    def unstable(self) -> np.ndarray:
        """Say which solved feeds would split off a further phase."""
        solved = self.solution.status == Status.SOLVED
        return self._would_split(np.where(solved, self.solution.values, np.nan), self.theta)

    def _would_split(self, outputs: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """Apply the tangent-plane test to the feeds that have these outputs."""
        layout = TwoPhaseLayout(self.formulas.count)
        rho = outputs[layout.rho_feed] * outputs[layout.x_feed]
        return would_split(self.formulas, np.vstack([outputs[layout.T], theta]), rho)

    def _target_values(self, conditions: Conditions, line: np.ndarray) -> np.ndarray:
        """Return the value that the target coordinate must have for each point, on these lines of compositions.

        The lines of a binary run from one pure end to the other. With more components, a line ends at the feed.
        """
        if self.specification.target == LN_P:
            return np.log(conditions.given["P"])
        if self.formulas.count != 2:
            return np.ones(len(conditions))
        _, last = np.split(line, 2)
        return (last * conditions.given[self.specification.feed]).sum(0)

    def _last_states(
        self, theta: np.ndarray, conditions: Conditions, warm_start: np.ndarray
    ) -> tuple[States, np.ndarray]:
        """Unpack the last states as guesses at the present conditions. Return their last orientations too."""
        feed = self.specification.feed
        held = self.specification.held
        count = self.formulas.count
        ends = np.cumsum(self._kept_sizes())[:-1]
        line, state, tangent, (orientation,), last_theta, gradients = np.split(warm_start.copy(), ends)
        # Each Newton step costs a recursion, and a short move along the gradients spares one.
        move = (gradients.reshape(len(state), *theta.shape) * (theta - last_theta)).sum(1)
        apart = separation(state)
        longest = LONGEST_PREDICTION * np.where(apart > 0, np.minimum(apart, 1), 1)
        state += np.where(abs(move).max(0) < longest, move, 0)
        if held == FEED_POSITION:
            line = constant_line(conditions.given[feed])
        else:
            state[LN_T] = np.log(conditions.given["T"])
            if count != 2:
                line[count:] = conditions.given[feed]
        return replace(States.guessed(theta, line, held, state), tangent=tangent), orientation

    def _from_warm_start(
        self, theta: np.ndarray, conditions: Conditions, warm_start: np.ndarray
    ) -> tuple[States, np.ndarray]:
        """Update the last solutions and critical points. The status is `NOT_CONVERGED` where neither serves."""
        coordinate = self.specification.target
        states, last_orientation = self._last_states(theta, conditions, warm_start)
        target = self._target_values(conditions, states.line)
        status = np.full(len(conditions), Status.NOT_CONVERGED)

        were_beyond = np.flatnonzero(states.separation == 0)
        if len(were_beyond):
            critical = curves.critical_limit(self.formulas, states[were_beyond])
            states[were_beyond] = critical
            still_beyond = critical.solved & (target[were_beyond] > critical.state[coordinate])
            still_beyond &= critical.state[FEED_POSITION] > 0
            # Pressure peaks at the end of an isotherm, but any other coordinate must still be rising there.
            if self.prop != properties.TIE_LINE:
                still_beyond &= critical.tangent[coordinate] > 0
            status[were_beyond[still_beyond]] = Status.BEYOND_CRITICAL_POINT

        were_solved = np.flatnonzero(states.separation > 0)
        if len(were_solved):
            guess = states[were_solved]
            guess.state[coordinate] = target[were_solved]
            found = self._refine(guess)
            states[were_solved] = found
            # A state that has slipped round a turning point has changed its orientation.
            status[were_solved[found.solved & (found.orientation == last_orientation[were_solved])]] = Status.SOLVED
        return states, status

    def _refine(self, guess: States) -> States:
        """Solve from guesses that already have their target values. A state that moves far is not accepted."""
        found = correct(self.formulas, guess, unit_vectors(self.specification.target, guess.state))
        stayed_near = abs(found.state - guess.state).max(0) < LONGEST_MOVE
        on_line = abs(found.state[FEED_POSITION] - 0.5) < 0.5 + 1e-12
        found.solved &= stayed_near & on_line
        return found

    def _search(self, states: States, conditions: Conditions) -> tuple[States, np.ndarray, np.ndarray]:
        """Solve points by tracing. Return the state and the status of each, and whether it has any curve at all."""
        coordinate = self.specification.target
        along_isotherms = self.specification.held == LN_T
        paths, lines, group_of = (self._isotherms if along_isotherms else self._isopleths)(states.theta, conditions)
        # Each point has as many curves as its group has paths.
        path_of = paths.path_of.reshape(-1, group_of.max() + 1)[:, group_of].ravel()
        paths = replace(paths.cut_at_turns(coordinate), path_of=path_of)
        point = np.arange(len(path_of)) % len(states)
        target = self._target_values(conditions.select(point), lines[:, path_of])

        curve, guess = paths.crossings(coordinate, target)
        guess.state[coordinate] = target[curve]
        solved, found = self._choose(point[curve], self._refine(guess), conditions)
        states[solved] = found
        status = np.full(len(states), Status.NOT_CONVERGED)
        status[solved] = Status.SOLVED

        reached = paths.nodes.state[coordinate]
        curve, node = paths.nearest(reached, target, point, usable=paths.nodes.solved)
        nearest = np.full(len(states), -1)
        nearest[point[curve]] = node
        has_curve = nearest >= 0
        if coordinate == FEED_POSITION and "P" in conditions.near and has_curve.any():
            P = np.exp(paths.nodes.state[LN_P])
            found_P = np.where(status == Status.SOLVED, np.exp(states.state[LN_P]), P[nearest])
            curve, node = paths.nearest(reached, target, point, usable=paths.turning | (paths.nodes.separation == 0))
            far = on_another_branch(found_P[point[curve]], P[node], conditions.near["P"][point[curve]])
            nearest[point[curve[far]]] = node[far]
            status[point[curve[far]]] = Status.NOT_CONVERGED

        # Many points lie beyond the same node, such as the end of an isotherm.
        unsolved = np.flatnonzero(has_curve & (status != Status.SOLVED))
        distinct, index = np.unique(nearest[unsolved], return_inverse=True)
        found, reasons = self._nearest_states(paths, distinct)
        states[unsolved] = found[index]
        status[unsolved] = reasons[index]
        return states, status, has_curve

    def _choose(self, point: np.ndarray, found: States, conditions: Conditions) -> tuple[np.ndarray, States]:
        """Return the points that have a solution among the states that were found, and the best of each."""
        point = point[found.solved]
        found = found[found.solved]
        count = self.formulas.count
        outputs = found.properties()[:, VALUE]
        best = choose_branch(
            self.specification,
            point,
            self.specification.by_symbol(outputs, count),
            conditions,
            # The rows that hold T and the composition change the sign of the determinant.
            one_phase_above(-found.orientation, count),
            metastable=lambda which: self._would_split(outputs[:, which], found.theta[:, which]),
        )
        return point[best], found[best]

    def _isopleths(self, theta: np.ndarray, conditions: Conditions) -> tuple[Paths[States], np.ndarray, np.ndarray]:
        """Trace each distinct feed up and down in pressure. Return the paths, their lines, and each point's feed."""
        feed = self.specification.feed
        distinct, group_of = distinct_values(np.vstack([conditions.given[feed], theta]))
        z, distinct_theta = np.split(distinct, [self.formulas.count])
        upwards = curves.cold_states(self.formulas, distinct_theta, z, liquid_feed=feed == "x")
        starts = States.join([upwards, replace(upwards, tangent=-upwards.tangent)])
        lowest_ln_P = np.full(len(starts), np.log(conditions.given["P"].min()))
        return curves.trace(self.formulas, starts, np.ones(len(starts)), lowest_ln_P), starts.line, group_of

    def _isotherms(self, theta: np.ndarray, conditions: Conditions) -> tuple[Paths[States], np.ndarray, np.ndarray]:
        """Trace each distinct isotherm from each pure end. Return the paths, their lines, and each point's isotherm.

        All feeds of a binary lie on one line, so its points need only agree in T and the parameters.
        """
        feed = self.specification.feed
        count = self.formulas.count
        given = conditions.given
        T_and_theta = np.vstack([given["T"], theta])
        if count == 2:
            distinct, group_of = distinct_values(T_and_theta)
            first = np.repeat(np.eye(2), distinct.shape[1], axis=1)
            lines = np.vstack([first, 1 - first])
        else:
            with_feeds, group_of = distinct_values(np.vstack([T_and_theta, given[feed]]))
            distinct, z = np.split(with_feeds, [len(T_and_theta)])
            lines = curves.lines_to(z)
        of_each_line = np.tile(distinct, count)
        starts = curves.pure_ends(self.formulas, of_each_line[1:], of_each_line[0], lines, liquid_feed=feed == "x")

        last_position = np.ones(len(starts))
        if count == 2 and feed == "x" and self.specification.target == FEED_POSITION:
            # A bubble curve is needed only as far as its farthest liquid.
            last_position[:] = LEAST_POSITION
            x_1, x_2 = given["x"]
            np.maximum.at(last_position, group_of, x_2)
            np.maximum.at(last_position, group_of + distinct.shape[1], x_1)
        return curves.trace(self.formulas, starts, last_position, np.full(len(starts), -np.inf)), lines, group_of

    def _nearest_states(self, paths: Paths[States], node: np.ndarray) -> tuple[States, np.ndarray]:
        """Solve for the turning points, ends or critical points at some nodes. Return also the status of each."""
        found = paths.nodes[node]
        found.solved[:] = False
        turning = paths.turning[node]
        found[turning] = turning_points(paths.corrector, found[turning], self.specification.target, TURN_SPACING)
        at_end = (paths.is_first | paths.is_last)[node] & (found.separation > 0)
        found[at_end] = correct(self.formulas, found[at_end], self._normal_at_end(found[at_end]))
        status = np.where(found.solved, Status.OUTSIDE_TWO_PHASE_REGION, Status.NOT_CONVERGED)

        # Points that are too near the critical point to solve count as beyond it.
        following = np.where(paths.is_last[node], node, node + 1)
        next_to_critical = paths.nodes.separation[following] == 0
        beyond = next_to_critical & (~found.solved | (turning & (self.prop == properties.TIE_LINE)))
        found[beyond] = paths.nodes[following[beyond]]
        status[beyond] = Status.BEYOND_CRITICAL_POINT
        return found, status

    def _normal_at_end(self, ends: States) -> np.ndarray:
        """Return the plane that fixes each end of a curve: its composition if that is pure, or else its separation."""
        is_pure = feed_composition(ends.line, ends.state[FEED_POSITION]).max(0) == 1
        normal = np.zeros_like(ends.state)
        normal[LN_DENSITY_RATIO] = ends.state[LN_DENSITY_RATIO]
        return np.where(is_pure & (ends.held != FEED_POSITION), unit_vectors(FEED_POSITION, normal), normal)
