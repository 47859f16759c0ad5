"""Follows phase boundaries by pseudo-arclength continuation, many curves at once.

A curve is followed round turning points and through unstable stretches, up to a critical point at most. That finds
every solution on it, without a starting guess, and never the trivial one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from regress.engine.newton import Batch
from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.boundary.equations import GAP, LN_P, SMALLEST_GAP, curve_equations
from regress.equilibrium.fluid import Fluid

HIGHEST_LN_P = np.log(1e9)
CRITICAL_GAP = 5 * SMALLEST_GAP  # any nearer to a critical point, and rounding spoils tangents and roughens χ²
MOST_STEPS = 400
LONGEST_STEP, SHORTEST_STEP = 3.0, 1e-6
AIMED_BEND, WORST_BEND = 0.06, 0.15  # the corrector's move as a share of the step


@dataclass
class Curves(ArrayRecord):
    """On each curve, coordinate `held` of the state stays at `level`. `row` is the point that it serves."""

    row: np.ndarray
    theta: np.ndarray
    line: np.ndarray
    held: np.ndarray
    level: np.ndarray


@dataclass
class Nodes(ArrayRecord):
    """States on curves. `stable` holds the two verdicts of `curve_equations`; an unconverged state is NaN."""

    curve: np.ndarray
    state: np.ndarray
    tangent: np.ndarray
    stable: np.ndarray
    turning: np.ndarray

    @property
    def converged(self) -> np.ndarray:
        return np.isfinite(self.state[0])

    @property
    def gap(self) -> np.ndarray:
        return _length(self.state[GAP])


def axis(coordinate: int | np.ndarray, state: np.ndarray) -> np.ndarray:
    """Unit vectors along a coordinate, shaped like `state`."""
    vectors = np.zeros_like(state)
    vectors[coordinate, np.arange(state.shape[1])] = 1
    return vectors


def solve_across(fluid: Fluid, curves: Curves, guess: np.ndarray, direction: np.ndarray, iterations: int) -> Batch:
    """The state on each curve in the plane through `guess` normal to `direction`; outputs are NaN where it fails."""
    size = len(guess)
    inputs = np.vstack([axis(curves.held, guess), direction, curves.level, curves.line])
    batch = fluid.batch(curve_equations, size=len(curves), unknowns=size, inputs=len(inputs), extra_variables=1)
    batch.unknowns[:], batch.inputs[:] = guess, inputs
    batch.variables[:-1], batch.variables[-1] = curves.theta, (direction * guess).sum(0)
    batch.outputs[:, ~batch.solve(iterations)] = np.nan
    return batch


class Tracer:
    def __init__(self, fluid: Fluid, curves: Curves) -> None:
        self.fluid, self.curves = fluid, curves

    def correct(self, curve: np.ndarray, guess: np.ndarray, direction: np.ndarray, iterations: int = 7) -> Nodes:
        batch = solve_across(self.fluid, self.curves[curve], guess, direction, iterations)
        tangent = batch.gradients[: len(guess), -1]
        state = batch.outputs[: len(guess)].copy()
        return Nodes(curve, state, tangent / _length(tangent), batch.indicators[:2] > 0, np.zeros(len(curve), bool))

    def trace(self, seeds: Nodes, coordinate: int, finished: Callable[[Nodes], np.ndarray]) -> tuple[Nodes, Nodes]:
        """The two ends of each segment, cut so that `coordinate` does not turn within one."""
        here = seeds[seeds.converged]
        starts, ends = [here[np.zeros(0, int)]], [here[np.zeros(0, int)]]
        step = np.full(len(here), 0.5)
        for _ in range(MOST_STEPS):
            if not len(here):
                break
            gap = here.gap
            closing = -(here.state[GAP] * here.tangent[GAP]).sum(0) / gap
            room = gap - np.maximum(0.35 * gap, 0.9 * SMALLEST_GAP)  # creep up on a critical point, never over it
            step = np.minimum(step, room / np.maximum(closing, 1e-9))
            there = self.correct(here.curve, here.state + step * here.tangent, here.tangent)
            bend = _length(there.state - here.state - step * here.tangent) / step
            accepted = (bend < WORST_BEND) & ((there.state[GAP] * here.state[GAP]).sum(0) > 0.1 * gap**2)
            blurred = there.gap < 0.8 * CRITICAL_GAP
            there.tangent[:, blurred], there.stable[:, blurred] = here.tangent[:, blurred], here.stable[:, blurred]
            starts.append(here[accepted])
            ends.append(there[accepted])
            here[accepted] = ends[-1]
            growth = np.where(accepted, np.minimum(AIMED_BEND / (bend + 1e-9), 3), 0.3)
            step = np.minimum(step * growth, LONGEST_STEP)
            live = (step > SHORTEST_STEP) & (here.gap > SMALLEST_GAP) & (here.state[LN_P] < HIGHEST_LN_P)
            live &= ~finished(here)
            here, step = here[live], step[live]
        return self.cut_at_turns(Nodes.join(starts), Nodes.join(ends), coordinate)

    def crossings(self, starts: Nodes, ends: Nodes, coordinate: int, target: np.ndarray) -> Nodes:
        """Every state at which `coordinate` has the `target` of its curve."""

        def excess(nodes: Nodes) -> np.ndarray:
            return nodes.state[coordinate] - target[nodes.curve]

        crossed = excess(starts) * excess(ends) <= 0
        found = self._roots(starts[crossed], ends[crossed], excess)
        return found[found.converged]

    def cut_at_turns(self, starts: Nodes, ends: Nodes, coordinate: int) -> tuple[Nodes, Nodes]:
        before, after = starts.tangent[coordinate], ends.tangent[coordinate]
        which = np.flatnonzero((before * after < 0) & (abs(before - after) > 1e-9))
        turns = self._roots(starts[which], ends[which], lambda nodes: nodes.tangent[coordinate])
        which, turns = which[turns.converged], turns[turns.converged]
        turns.turning[:] = True
        # Stability often changes exactly at a turn, so the turn takes the verdict of the side it bounds.
        far_ends = ends[which]
        turns.stable = starts.stable[:, which]
        ends[which] = turns
        turns.stable = far_ends.stable
        return Nodes.join([starts, turns]), Nodes.join([ends, far_ends])

    def between(self, starts: Nodes, ends: Nodes, share: np.ndarray) -> Nodes:
        """The state this share of the way along each segment."""
        chord = ends.state - starts.state
        straight = (chord * starts.tangent).sum(0) * starts.tangent
        return self.correct(
            starts.curve, starts.state + share * (straight + share * (chord - straight)), starts.tangent
        )

    def _roots(self, starts: Nodes, ends: Nodes, function: Callable[[Nodes], np.ndarray]) -> Nodes:
        if not len(starts):
            return starts
        root = find_root(
            lambda share, which: function(self.between(starts[which.astype(int)], ends[which.astype(int)], share)),
            (0.0, 1.0),
            args=(np.arange(len(starts)),),
            tolerances={"xatol": 1e-9, "fatol": 1e-13},
            maxiter=40,
        )
        # A root that sits on an end can fall out of its bracket by rounding.
        nearer_end = abs(function(starts)) > abs(function(ends))
        return self.between(starts, ends, np.where(np.isfinite(root.x), root.x, nearer_end))


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt((vectors * vectors).sum(0))
