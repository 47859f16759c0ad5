"""The renormalised model's solver for bubble points, dew points and the tie lines of a binary.

Each point first tries Newton's method from its last solution, or follows the critical point that it lay beyond. If that
fails, the curves that may pass through it are traced (`curves`). Of several solutions on them, the one nearest to the
measurement is taken. A point without any gets the nearest state on those curves.
"""

from dataclasses import replace

import numpy as np

from regress.equilibrium import properties
from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.coexistence import TIE_BREAK, distance_from_measurement
from regress.equilibrium.boundary.equations import LN_DENSITY_RATIO, LN_P, LN_T, constant_line, state_size
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.two_phase_layout import TwoPhaseLayout, other_phase
from regress.subjects.renormalisation import curves
from regress.subjects.renormalisation.boundary import FEED_POSITION, States, correct, feed_composition
from regress.subjects.renormalisation.curves import PATH_POINTS, Curve
from regress.subjects.renormalisation.dual_numbers import VALUE, solution_from
from regress.subjects.renormalisation.isotherms import distinct_columns
from regress.subjects.renormalisation.stability import would_split
from regress.subjects.renormalisation.two_phases import TwoPhases

LONGEST_MOVE = 0.5  # of any coordinate from its guess; after a longer one the state may be on another branch
LEAST_POSITION = 1e-9  # every isotherm is traced at least this far from its pure end

Target = tuple[Curve, float]
"""A curve that may pass through a point, and the value of the target coordinate that the point has on it."""


class Coexistence(TwoPhases):
    """The solver for a feed of a mixture and its incipient phase, and for a pure fluid at given P."""

    def warm_start_size(self) -> int:
        """Count the line, the state, the tangent and the orientation, of a solution or else of a critical point."""
        count = self.formulas.count
        return 2 * count + 2 * state_size(count) + 1

    def calculate(self, theta: np.ndarray, conditions: Conditions, warm_start: np.ndarray) -> Solution:
        """Solve one chunk of points, from their last states where that works."""
        states, status = self._from_warm_start(theta, conditions, warm_start)
        has_curve = np.ones(len(status), bool)
        failed = np.flatnonzero(status == Status.NOT_CONVERGED)
        if len(failed):
            states[failed], status[failed], has_curve[failed] = self._search(states[failed], conditions.select(failed))
        worth_keeping = (status == Status.SOLVED) | (status == Status.BEYOND_CRITICAL_POINT)
        kept = np.vstack([states.line, states.state, states.tangent, states.orientation])
        warm_start[:] = np.where(worth_keeping, kept, np.nan)

        solution = solution_from(self.labels, states.properties(), status)
        out_of_reach = np.flatnonzero((status != Status.SOLVED) & (status != Status.NOT_CONVERGED))
        self.use_nearest(solution, out_of_reach, solution.select(out_of_reach), conditions)
        solution.mark_not_converged(status == Status.NOT_CONVERGED)
        if "T" in conditions.given and not has_curve.all():
            self.use_pure_critical_point(solution, np.flatnonzero(~has_curve), theta, conditions)
        return solution

    def unstable(self) -> np.ndarray:
        """Say which solved feeds would split off a further phase."""
        layout = TwoPhaseLayout(self.formulas.count)
        values = np.where(self.solution.status == Status.SOLVED, self.solution.values, np.nan)
        rho = values[layout.rho_feed] * values[layout.x_feed]
        return would_split(self.formulas, np.vstack([values[layout.T], self.theta]), rho)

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
        feed, held, _ = self.specification
        count = self.formulas.count
        ends = np.cumsum([2 * count, state_size(count), state_size(count)])
        line, state, tangent, (orientation,) = np.split(warm_start.copy(), ends)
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
            status[were_solved[found.orientation == last_orientation[were_solved]]] = Status.SOLVED
        return states, status

    def _refine(self, guess: States) -> States:
        """Solve from guesses that already have their target values. A state that moves far is not accepted."""
        found = correct(self.formulas, guess, guess.normal_to(self.specification.target))
        stayed_near = abs(found.state - guess.state).max(0) < LONGEST_MOVE
        on_line = abs(found.state[FEED_POSITION] - 0.5) < 0.5 + 1e-12
        found.orientation[~(stayed_near & on_line)] = 0
        return found

    def _search(self, states: States, conditions: Conditions) -> tuple[States, np.ndarray, np.ndarray]:
        """Solve points by tracing. Return the state and the status of each, and whether it has any curve at all."""
        coordinate = self.specification.target
        targets = self._targets(states.theta, conditions)
        status = np.full(len(states), Status.NOT_CONVERGED)
        guesses = []
        owners = []
        for point, of_point in enumerate(targets):
            for curve, value in of_point:
                guesses.append(curve.crossings(coordinate, value))
                owners.append(np.full(len(guesses[-1]), point))
        if guesses:
            found = self._refine(States.join(guesses))
            owner = np.concatenate(owners)[found.solved]
            found = found[found.solved]
            best = best_of_each(owner, self._score(found, conditions.select(owner)))
            states[owner[best]] = found[best]
            status[owner[best]] = Status.SOLVED

        # Many points lie beyond the same place, such as the end of an isotherm.
        nearest_states: dict[tuple[Curve, int], tuple[States, Status]] = {}
        for point in np.flatnonzero(status != Status.SOLVED).tolist():
            if targets[point]:
                place = _nearest_place(targets[point], coordinate)
                if place not in nearest_states:
                    nearest_states[place] = self._nearest_state(*place)
                states[np.array([point])], status[point] = nearest_states[place]
        return states, status, np.array([bool(of_point) for of_point in targets])

    def _targets(self, theta: np.ndarray, conditions: Conditions) -> list[list[Target]]:
        """Trace the curves that may pass through each point. Points that agree share their curves."""
        if self.specification.held == FEED_POSITION:
            traced, group_of = self._isopleths(theta, conditions)
        else:
            traced, group_of = self._isotherms(theta, conditions)
        groups = group_of.max() + 1
        targets = []
        for point, group in enumerate(group_of):
            at_point = conditions.select(np.array([point]))
            own = [curve for curve in traced[group::groups] if curve is not None]
            targets.append([(curve, self._target_values(at_point, curve.nodes.line[:, :1])[0]) for curve in own])
        return targets

    def _isopleths(self, theta: np.ndarray, conditions: Conditions) -> tuple[list[Curve | None], np.ndarray]:
        """Trace each distinct feed up and down in pressure. Return the curves, and the feed of each point."""
        feed = self.specification.feed
        distinct, group_of = distinct_columns(np.vstack([conditions.given[feed], theta]))
        z, distinct_theta = np.split(distinct, [self.formulas.count])
        upwards = curves.cold_states(self.formulas, distinct_theta, z, liquid_feed=feed == "x")
        starts = States.join([upwards, replace(upwards, tangent=-upwards.tangent)])
        lowest_ln_P = np.full(len(starts), np.log(conditions.given["P"].min()))
        return curves.trace(self.formulas, starts, np.ones(len(starts)), lowest_ln_P), group_of

    def _isotherms(self, theta: np.ndarray, conditions: Conditions) -> tuple[list[Curve | None], np.ndarray]:
        """Trace each distinct isotherm from each pure end. Return the curves, and the isotherm of each point.

        All feeds of a binary lie on one line, so its points need only agree in T and the parameters.
        """
        feed, _, coordinate = self.specification
        count = self.formulas.count
        given = conditions.given
        T_and_theta = np.vstack([given["T"], theta])
        if count == 2:
            distinct, group_of = distinct_columns(T_and_theta)
            first = np.repeat(np.eye(2), distinct.shape[1], axis=1)
            lines = np.vstack([first, 1 - first])
        else:
            with_feeds, group_of = distinct_columns(np.vstack([T_and_theta, given[feed]]))
            distinct, z = np.split(with_feeds, [len(T_and_theta)])
            lines = curves.lines_to(z)
        of_each_line = np.tile(distinct, count)
        starts = curves.pure_ends(self.formulas, of_each_line[1:], of_each_line[0], lines, liquid_feed=feed == "x")

        last_position = np.ones(len(starts))
        if count == 2 and feed == "x" and coordinate == FEED_POSITION:
            # A bubble curve is needed only as far as its farthest liquid.
            last_position[:] = LEAST_POSITION
            x_1, x_2 = given["x"]
            np.maximum.at(last_position, group_of, x_2)
            np.maximum.at(last_position, group_of + distinct.shape[1], x_1)
        return curves.trace(self.formulas, starts, last_position, np.full(len(starts), -np.inf)), group_of

    def _score(self, found: States, conditions: Conditions) -> np.ndarray:
        """Rank solutions by their distance from the measured T or P, or else from the measured compositions.

        The lowest score wins. Without any measurement, that is the solution of lowest T and P.
        """
        layout = TwoPhaseLayout(self.formulas.count)
        values = found.properties()[:, VALUE]
        feed = self.specification.feed
        calculated = {
            "T": values[layout.T],
            "P": values[layout.P],
            feed: values[layout.x_feed],
            other_phase(feed): values[layout.x_incipient],
        }
        tie_break = np.log(values[layout.T] * values[layout.P])
        return distance_from_measurement(calculated, conditions) + TIE_BREAK * tie_break

    def _nearest_state(self, curve: Curve, place: int) -> tuple[States, Status]:
        """Solve for the turning point, end or critical point that lies at this index of a curve's path."""
        last = curve.path.shape[1] - 1
        guess = curve.nodes[np.array([round(place / PATH_POINTS)])].moved_to(curve.path[:, [place]])
        if 0 < place < last:
            chord = curve.path[:, place + 1] - curve.path[:, place - 1]
            guess.tangent[:, 0] = chord / np.linalg.norm(chord)
            found = curves.turning_point(self.formulas, guess, self.specification.target)
        else:
            found = correct(self.formulas, guess, self._normal_at_end(guess))
        # Points that are too near the critical point to solve count as beyond it.
        next_to_critical = curve.critical and place > last - PATH_POINTS
        if next_to_critical and (self.prop == properties.TIE_LINE or not found.solved[0]):
            return curve.nodes[np.array([-1])], Status.BEYOND_CRITICAL_POINT
        return found, Status.OUTSIDE_TWO_PHASE_REGION if found.solved[0] else Status.NOT_CONVERGED

    def _normal_at_end(self, end: States) -> np.ndarray:
        """Return the plane that fixes the end of one curve: its composition if that is pure, or else its separation."""
        is_pure = feed_composition(end.line, end.state[FEED_POSITION]).max() == 1
        if is_pure and self.specification.held != FEED_POSITION:
            return end.normal_to(FEED_POSITION)
        normal = np.zeros_like(end.state)
        normal[LN_DENSITY_RATIO] = end.state[LN_DENSITY_RATIO]
        return normal


def _nearest_place(targets: list[Target], coordinate: int) -> tuple[Curve, int]:
    """Return the curve, and the index on its path, where a coordinate comes nearest to its target value."""
    distances = [abs(curve.path[coordinate] - value) for curve, value in targets]
    nearest = min(range(len(targets)), key=lambda i: distances[i].min())
    curve, _ = targets[nearest]
    return curve, int(distances[nearest].argmin())
