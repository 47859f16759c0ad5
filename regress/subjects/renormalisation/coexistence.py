"""Bubble and dew points, saturation and binary tie lines: a warm Newton start, and a search for what that loses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.equations import GAP, LN_P, LN_T, MIX
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.subjects.renormalisation import curves
from regress.subjects.renormalisation.boundary import States, axis, correct, feed
from regress.subjects.renormalisation.curves import Curve
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.isotherms import Isotherms, distinct_columns
from regress.subjects.renormalisation.one_fluid import saturation
from regress.subjects.renormalisation.solver import ChunkedSolver, chain, constant
from regress.subjects.renormalisation.stability import splits

# The feed, the coordinate that a curve holds, and the one that picks the point on it.
SPECIFICATIONS = {
    "bubble-pressure": ("x", LN_T, MIX),
    "saturation": ("x", LN_T, MIX),
    "dew-pressure": ("y", LN_T, MIX),
    "bubble-temperature": ("x", MIX, LN_P),
    "dew-temperature": ("y", MIX, LN_P),
    "tie-line": ("x", LN_T, LN_P),
}
AT_CRITICAL = 1e-4  # in ln T; nearer than this below Tc, two phases may be too alike to find
LONGEST_MOVE = 0.5  # of a state that is polished; after a longer one it may be on another branch


class TwoPhases(ChunkedSolver):
    def __init__(self, name: str, formulas: Formulas, conditions: Conditions) -> None:
        self.feed, self.held, self.picking = SPECIFICATIONS[name]
        self.phases = "xy" if self.feed == "x" else "yx"
        super().__init__(name, formulas, conditions)

    def quantities(self) -> Sequence[str]:
        densities = [{"x": "rho_liquid", "y": "rho_vapor"}[phase] for phase in self.phases]
        fractions = [label for phase in self.phases for label in indexed(phase, self.formulas.model.components)]
        return ["T", "P", *densities, *fractions]

    def with_shortfall(self, found: np.ndarray, conditions: Conditions) -> np.ndarray:
        given = conditions.given

        def distance(values: np.ndarray) -> np.ndarray:
            squares = sum(np.log(values[i] / given[key]) ** 2 for i, key in enumerate("TP") if key in given)
            squares = squares + sum((values[i] - x) ** 2 / 2 for i, x in enumerate(given.get(self.feed, ()), start=4))
            return np.sqrt(squares + 1e-40)[None]

        return np.concatenate([found, chain(distance, found)])

    def above_all(self, theta: np.ndarray, conditions: Conditions) -> tuple[np.ndarray, np.ndarray]:
        """The highest critical point of a pure component, for the rows that are at least as hot."""
        distinct, index = distinct_columns(theta)
        every = curves.pure_critical_points(self.formulas, distinct)[..., index]
        highest = np.nan_to_num(every[0, 0]).argmax(0)
        T, P, rho = every[:, :, highest, np.arange(len(highest))]
        x = constant(np.eye(self.formulas.count)[:, highest], len(theta))
        above = np.log(conditions.given["T"] / T[0]) > -AT_CRITICAL
        found = np.where(above, self.with_shortfall(np.array([T, P, rho, rho, *x, *x]), conditions), np.nan)
        return found, np.where(above, Status.SUPERCRITICAL, Status.NOT_CONVERGED)


class Saturation(TwoPhases):
    """Of a pure fluid at given T, where one table serves both phases and every iteration."""

    def calculate(self, theta: np.ndarray, conditions: Conditions, memory: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        T = conditions.given["T"]
        found, status = constant(np.outer([0, 0, 0, 0, 1, 1, 0], np.ones(len(T))), len(theta)), np.zeros(len(T), int)
        results = saturation(Isotherms(self.formulas, np.vstack([T, theta]), np.ones((1, len(T)))))
        found[0, 0], found[[1, 2, 3] if self.feed == "x" else [1, 3, 2]] = T, np.delete(results, 1, axis=1)
        if len(lost := np.flatnonzero(np.isnan(found[1, 0]))):
            found[..., lost], status[lost] = self.above_all(theta[:, lost], conditions.select(lost))
        return found, status


class Coexistence(TwoPhases):
    def memory_size(self) -> int:
        """The line, the state, the tangent and the orientation: of a solution, or of a critical point instead."""
        return 4 * self.formulas.count + 9

    def calculate(self, theta: np.ndarray, conditions: Conditions, memory: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        states, status = self._from_memory(theta, conditions, memory)
        reached = np.ones(len(status), bool)
        if len(lost := np.flatnonzero(status == Status.NOT_CONVERGED)):
            states[lost], status[lost], reached[lost] = self._search(states[lost], conditions.select(lost))
        useful = (status == Status.SOLVED) | (status == Status.BEYOND_CRITICAL_POINT)
        memory[:] = np.where(useful, np.vstack([states.line, states.state, states.tangent, states.orientation]), np.nan)
        found = self.with_shortfall(states.properties(), conditions)
        found[-1][:, status == Status.SOLVED], found[..., status == Status.NOT_CONVERGED] = 0, np.nan
        if "T" in conditions.given and len(rows := np.flatnonzero(~reached)):
            found[..., rows], status[rows] = self.above_all(theta[:, rows], conditions.select(rows))
        return found, status

    def unstable(self) -> np.ndarray:
        values = np.where(self.solution.status == Status.SOLVED, self.solution.values, np.nan)
        return splits(
            self.formulas, np.vstack([values[0], self.theta]), values[2] * values[4 : 4 + self.formulas.count]
        )

    def _targets(self, conditions: Conditions, line: np.ndarray) -> np.ndarray:
        """The values of the picking coordinate. A binary's lines run from one pure end to the other."""
        if self.picking == LN_P:
            return np.log(conditions.given["P"])
        binary = self.formulas.count == 2
        return (line[2:] * conditions.given[self.feed]).sum(0) if binary else np.ones(len(conditions))

    def _from_memory(self, theta: np.ndarray, conditions: Conditions, memory: np.ndarray) -> tuple[States, np.ndarray]:
        count, given = self.formulas.count, conditions.given
        line, state, tangent, (orientation,) = np.split(memory.copy(), np.cumsum([2 * count, count + 4, count + 4]))
        if self.held == MIX:
            line = np.tile(given[self.feed], (2, 1))
        else:
            state[LN_T] = np.log(given["T"])
            line[count:] = line[count:] if count == 2 else given[self.feed]
        states, target = (
            replace(States.guessed(theta, line, self.held, state), tangent=tangent),
            self._targets(conditions, line),
        )
        status, was_critical = np.full(len(conditions), Status.NOT_CONVERGED), states.gap == 0

        if len(rows := np.flatnonzero(was_critical)):
            states[rows] = limit = curves.critical_limit(self.formulas, states[rows])
            # Pressure peaks at the end of an isotherm; any other coordinate runs on through it.
            onwards = 1 if self.name == "tie-line" else limit.tangent[self.picking]
            beyond = limit.solved & (onwards * (target[rows] - limit.state[self.picking]) > 0)
            beyond &= (onwards > 0) & (limit.state[MIX] > 0)
            status[rows[beyond]] = Status.BEYOND_CRITICAL_POINT
        if len(rows := np.flatnonzero(states.gap > 0)):
            guess = states[rows]
            guess.state[self.picking] = target[rows]
            states[rows] = found = self._polish(guess)
            status[rows[found.orientation == orientation[rows]]] = Status.SOLVED
        return states, status

    def _polish(self, guess: States) -> States:
        found = correct(self.formulas, guess, axis(self.picking, guess))
        found.orientation *= abs(found.state - guess.state).max(0) < LONGEST_MOVE
        found.orientation *= abs(found.state[MIX] - 0.5) < 0.5 + 1e-12
        return found

    def _curves(self, theta: np.ndarray, conditions: Conditions) -> list[list[Curve]]:
        """For each row, those that may pass through it. A binary's rows share their isotherms."""
        formulas, given, count, liquid = self.formulas, conditions.given, self.formulas.count, self.feed == "x"
        if self.held == MIX:
            distinct, index = distinct_columns(np.vstack([given[self.feed], theta]))
            upwards = curves.cold_states(formulas, distinct[count:], distinct[:count], liquid)
            starts, lowest = (
                States.join([upwards, replace(upwards, tangent=-upwards.tangent)]),
                np.log(given["P"].min()),
            )
            furthest = np.ones(len(starts))
        else:
            distinct, index = distinct_columns(
                np.vstack([given["T"], theta, *([] if count == 2 else given[self.feed])])
            )
            setting, size, lowest = np.tile(distinct[: 1 + len(theta)], count), distinct.shape[1], -np.inf
            lines = curves.lines_to(distinct[-count:] if count > 2 else np.ones((2, size)))
            lines[count:] -= lines[:count] * (count == 2)
            starts, furthest = curves.pure_ends(formulas, setting[1:], setting[0], lines, liquid), np.ones(count * size)
            if count == 2 and liquid and self.picking == MIX:
                furthest[:] = 1e-9
                np.maximum.at(furthest, np.append(index, index + size), given["x"][::-1].ravel())
        found = curves.follow(formulas, starts, furthest, np.full(len(starts), lowest))
        return [[curve for curve in found[i :: distinct.shape[1]] if curve] for i in index]

    def _search(self, states: States, conditions: Conditions) -> tuple[States, np.ndarray, np.ndarray]:
        """The state and status of each row, and whether it has any curve."""
        status, options = np.full(len(states), Status.NOT_CONVERGED), []
        for row, own in enumerate(self._curves(states.theta, conditions)):
            at_row = conditions.select(np.array([row]))
            options.append([(curve, self._targets(at_row, curve.nodes.line[:, :1])[0]) for curve in own])
        guesses = [(row, curve.crossings(self.picking, aim)) for row, own in enumerate(options) for curve, aim in own]
        if guesses:
            rows = np.concatenate([np.full(len(guess), row) for row, guess in guesses])
            found = self._polish(States.join([guess for _, guess in guesses]))
            rows, found = rows[found.solved], found[found.solved]
            best = best_of_each(rows, self._score(found, conditions.select(rows)))
            states[rows[best]], status[rows[best]] = found[best], Status.SOLVED
        edges: dict[tuple[int, int], tuple[States, Status]] = {}
        for row in np.flatnonzero(status).tolist():
            if options[row]:
                curve, aim = min(options[row], key=lambda option: abs(option[0].path[self.picking] - option[1]).min())
                place = int(abs(curve.path[self.picking] - aim).argmin())
                if (key := (id(curve), place)) not in edges:
                    edges[key] = self._edge(curve, place)
                states[np.array([row])], status[row] = edges[key]
        return states, status, np.array([bool(own) for own in options])

    def _score(self, found: States, conditions: Conditions) -> np.ndarray:
        """The distance from the measured T or P, or else from the compositions; without any, the lowest P and T."""
        values = found.properties()[:, 0]
        calculated = {"T": values[:1], "P": values[1:2], **dict(zip(self.phases, np.split(values[4:], 2), strict=True))}
        misses = {
            key: np.nansum(abs(np.log(calculated[key] / near)), 0, where=near > 0)
            for key, near in conditions.near.items()
        }
        main = sum(misses.get(key, 0) for key in "TP")
        return np.where(main > 0, main, sum(misses.get(key, 0) for key in "xy")) + 1e-9 * np.log(values[0] * values[1])

    def _edge(self, curve: Curve, place: int) -> tuple[States, Status]:
        """The state that stands in for rows to which this place on the path is nearest."""
        last, shares = curve.path.shape[1] - 1, len(curves.SHARES)
        guess = curve.nodes[np.array([round(place / shares)])].at(curve.path[:, [place]])
        if 0 < place < last:
            guess.tangent[:, 0] = curve.path[:, place + 1] - curve.path[:, place - 1]
            guess.tangent /= np.linalg.norm(guess.tangent)
            found = curves.turning_point(self.formulas, guess, self.picking)
        else:
            pure = self.held != MIX and feed(guess.line, guess.state[MIX]).max() == 1
            normal = axis(MIX, guess) * pure
            normal[GAP] = 0 if pure else guess.state[GAP]
            found = correct(self.formulas, guess, normal)
        # Rows that are too near the critical point to solve count as beyond it.
        if curve.critical and place > last - shares and (self.name == "tie-line" or not found.solved[0]):
            return curve.nodes[np.array([-1])], Status.BEYOND_CRITICAL_POINT
        return found, Status.OUTSIDE_TWO_PHASE_REGION if found.solved[0] else Status.NOT_CONVERGED
