"""The edge of a phase boundary: the state that comes nearest to conditions which the model does not reach.

It is a critical point, a turning point or the end of a curve. Each is defined by an equation, so it moves smoothly
with the parameters and has a gradient.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.continuation import CRITICAL_GAP, HIGHEST_LN_P, Curves, Nodes, axis, solve_across
from regress.equilibrium.boundary.equations import GAP, LN_P, LN_T, MIX
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Status

LONGEST_MOVE = 0.5  # of the state; after a longer one it may be another edge


@dataclass
class Edges(Curves):
    """On its curve, each edge lies across `direction`, and falls short of `target` in `coordinate`."""

    state: np.ndarray
    direction: np.ndarray
    turning: np.ndarray
    coordinate: np.ndarray
    target: np.ndarray
    status: np.ndarray

    @classmethod
    def nearest(cls, curves: Curves, nodes: Nodes, coordinate: int, target: np.ndarray) -> Self:
        """For each row that has nodes, the one nearest to the `target` of its curve."""
        measure = _fraction if coordinate == MIX else np.asarray
        distance = abs(measure(nodes.state[coordinate]) - measure(target[nodes.curve]))
        nodes = nodes[best_of_each(curves.row[nodes.curve], distance)]
        state, direction, gap = nodes.state, nodes.tangent, nodes.gap

        capped = state[LN_P] >= HIGHEST_LN_P
        state[LN_P, capped], direction[:, capped] = HIGHEST_LN_P, axis(LN_P, state[:, capped])
        critical = gap < CRITICAL_GAP
        unit = state[GAP] / gap
        state[:, critical] += ((CRITICAL_GAP - gap) / (unit * direction[GAP]).sum(0) * direction)[:, critical]
        direction[:, critical] = 0
        direction[GAP, critical] = unit[:, critical]

        pure = (curves.held[nodes.curve] == MIX) & (coordinate == LN_T)
        beyond = np.where(pure, Status.SUPERCRITICAL, Status.BEYOND_CRITICAL_POINT)
        status = np.where(critical, beyond, Status.OUTSIDE_TWO_PHASE_REGION)
        turning = nodes.turning & ~critical & ~capped
        own = vars(curves[nodes.curve]).values()
        return cls(*own, state, direction, turning, np.full(len(nodes), coordinate), target[nodes.curve], status)  # type: ignore[call-arg]

    def excess(self) -> np.ndarray:
        """Positive or negative while the target is certainly out of reach, and zero where it may not be."""
        index = self.coordinate, np.arange(len(self))
        excess = self.state[index] - self.target
        unexplored = np.where((self.status != Status.OUTSIDE_TWO_PHASE_REGION), 2 * CRITICAL_GAP, 0)
        return np.where(abs(excess) > np.where(self.coordinate == MIX, unexplored, unexplored**2), excess, 0)

    def settle(self, fluid: Fluid) -> tuple[np.ndarray, np.ndarray]:
        """Move to the edges for the present `theta`. Returns their properties and gradients; NaN for any lost."""
        size, before = len(self.state), self.state
        batch = solve_across(fluid, self, self.state, self.direction, 12)
        values, gradients = batch.outputs.copy(), batch.gradients[:, :-1].copy()
        turning = np.flatnonzero(self.turning)
        if len(turning):
            values[:, turning], gradients[..., turning] = self[turning]._turning_point(fluid, values[:size, turning])
        self.state = values[:size].copy()
        values[:, ~(abs(self.state - before).max(0) < LONGEST_MOVE)] = np.nan
        return values[size:], gradients[size:]

    def _turning_point(self, fluid: Fluid, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newton's method on the slope of the coordinate along the curve. Its curvature comes from two neighbours."""
        points = np.arange(len(self))
        spacing = 1e-3 * np.minimum(np.linalg.norm(state[GAP], axis=0), 1)
        for _ in range(10):
            centre = solve_across(fluid, self, state, self.direction, 12)
            state, tangent = centre.outputs[: len(state)], centre.gradients[: len(state), -1]
            ahead, behind = (
                solve_across(fluid, self, state + h * tangent, self.direction, 6) for h in (spacing, -spacing)
            )
            slopes = (ahead.gradients - behind.gradients)[: len(state)]
            change = slopes[self.coordinate, :, points].T / (2 * spacing)
            move = -tangent[self.coordinate, points] / change[-1]
            if not (abs(move) > 1e-7).any():
                break
            state = state + np.clip(move, -0.2, 0.2) * tangent
        along = centre.gradients[:, -1]
        values = np.where(abs(move) < 1e-5, centre.outputs + move * along, np.nan)
        return values, centre.gradients[:, :-1] - along[:, None] * change[:-1] / change[-1]


def _fraction(mix: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(mix / 2)) / 2
