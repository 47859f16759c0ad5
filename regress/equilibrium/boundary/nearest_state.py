"""The state on a phase boundary that comes nearest to conditions which the model does not reach.

It is a critical point, a turning point or the end of a curve. Each of these is defined by an equation, so it moves
smoothly with the parameters and has a gradient. `regress.equilibrium.shortfall` says how a fit uses it. The method is
our own.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.continuation import (
    CRITICAL_SEPARATION,
    HIGHEST_LN_P,
    Curves,
    Nodes,
    solve_in_plane,
    unit_vectors,
)
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_DENSITY_RATIO, LN_P, LN_T, separation
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Status

ITERATIONS = 12
LONGEST_MOVE = 0.5  # of any coordinate between two calls; after a longer one it may be another nearest state

# The search for a turning point, chosen by trial. Moves are along the curve.
TURN_ITERATIONS = 10
NEIGHBOUR_ITERATIONS = 6
NEIGHBOUR_SPACING = 1e-3  # times the separation, where that is below one
LONGEST_TURN_MOVE = 0.2
TURN_TOLERANCE = 1e-7  # the iteration ends when all moves are shorter
ACCEPTED_TURN_MOVE = 1e-5  # a turning point is lost if its last move is longer


@dataclass
class NearestStates(Curves):
    """Nearest states, each with the curve that it lies on.

    Attributes
    ----------
    state
        The coordinates.
    normal
        The normal of the plane that fixes the state on its curve as the parameters change.
    turning
        Whether it is a turning point, which moves along the curve and so leaves that plane.
    coordinate, target
        The coordinate that cannot reach the value asked for, and that value.
    status
        Why the point has no solution.
    """

    state: np.ndarray
    normal: np.ndarray
    turning: np.ndarray
    coordinate: np.ndarray
    target: np.ndarray
    status: np.ndarray

    @classmethod
    def among(cls, curves: Curves, nodes: Nodes, coordinate: int, target: np.ndarray) -> Self:
        """Pick, for each point that has nodes, the node whose `coordinate` is nearest to the `target` of its curve."""
        reached = nodes.state[coordinate]
        wanted = target[nodes.curve]
        if coordinate == FEED_LOGIT:
            reached = _fraction(reached)
            wanted = _fraction(wanted)
        nodes = nodes[best_of_each(curves.point[nodes.curve], abs(reached - wanted))]
        state = nodes.state
        normal = nodes.tangent
        apart = nodes.separation

        # A curve that runs past the highest pressure ends exactly there.
        too_high = state[LN_P] >= HIGHEST_LN_P
        state[LN_P, too_high] = HIGHEST_LN_P
        normal[:, too_high] = unit_vectors(LN_P, state[:, too_high])

        # A critical point is represented by the state at a fixed, small separation.
        critical = apart < CRITICAL_SEPARATION
        direction = state[LN_DENSITY_RATIO] / apart
        move = (CRITICAL_SEPARATION - apart) / (direction * normal[LN_DENSITY_RATIO]).sum(0) * normal
        state[:, critical] += move[:, critical]
        normal[:, critical] = 0
        normal[LN_DENSITY_RATIO, critical] = direction[:, critical]

        on_vapor_pressure_curve = (curves.held[nodes.curve] == FEED_LOGIT) & (coordinate == LN_T)
        beyond = np.where(on_vapor_pressure_curve, Status.SUPERCRITICAL, Status.BEYOND_CRITICAL_POINT)
        return cls(
            **vars(curves[nodes.curve]),
            state=state,
            normal=normal,
            turning=nodes.turning & ~critical & ~too_high,
            coordinate=np.full(len(nodes), coordinate),
            target=target[nodes.curve],
            status=np.where(critical, beyond, Status.OUTSIDE_TWO_PHASE_REGION),
        )

    def excess(self) -> np.ndarray:
        """Return by how much the coordinate exceeds its target, or zero where the target may be within reach.

        The last stretch before a critical point is not traced. Along it the composition changes as the separation, and
        T and P as its square, so a target that near may have a solution.
        """
        excess = self.state[self.coordinate, np.arange(len(self))] - self.target
        untraced = np.where(self.status == Status.OUTSIDE_TWO_PHASE_REGION, 0, 2 * CRITICAL_SEPARATION)
        doubt = np.where(self.coordinate == FEED_LOGIT, untraced, untraced**2)
        return np.where(abs(excess) > doubt, excess, 0)

    def update(self, fluid: Fluid) -> tuple[np.ndarray, np.ndarray]:
        """Move the states, in place, to where they lie for the present `theta`.

        Returns
        -------
        values, gradients : numpy.ndarray
            The outputs of `TwoPhaseLayout`, and their derivatives by the fitted parameters. The values are NaN for a
            state that was lost.
        """
        found = solve_in_plane(fluid, self, self.state, self.normal, ITERATIONS)
        turning = np.flatnonzero(self.turning)
        if len(turning):
            outputs, gradients = self[turning]._turning_points(fluid, found.state[:, turning])
            found.outputs[:, turning] = outputs
            found.gradients[..., turning] = gradients
        stayed_near = abs(found.state - self.state).max(0) < LONGEST_MOVE
        self.state = found.state.copy()
        return np.where(stayed_near, found.properties, np.nan), found.property_gradients

    def _turning_points(self, fluid: Fluid, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find where the coordinate is stationary along each curve, by Newton's method from `state`.

        The second derivatives are central differences of exact first ones. The results are the `outputs` and
        `gradients` of `CorrectedStates`, and the gradients allow for the turning point moving along the curve.
        """
        each = np.arange(len(self))
        spacing = NEIGHBOUR_SPACING * np.minimum(separation(state), 1)
        for _ in range(TURN_ITERATIONS):
            centre = solve_in_plane(fluid, self, state, self.normal, ITERATIONS)
            offset = spacing * centre.tangent
            ahead = solve_in_plane(fluid, self, centre.state + offset, self.normal, NEIGHBOUR_ITERATIONS)
            behind = solve_in_plane(fluid, self, centre.state - offset, self.normal, NEIGHBOUR_ITERATIONS)
            curvature = (ahead.tangent - behind.tangent)[self.coordinate, each] / (2 * spacing)
            move = -centre.tangent[self.coordinate, each] / curvature
            if not (abs(move) > TURN_TOLERANCE).any():
                break
            state = centre.state + np.clip(move, -LONGEST_TURN_MOVE, LONGEST_TURN_MOVE) * centre.tangent
        outputs = np.where(abs(move) < ACCEPTED_TURN_MOVE, centre.outputs + move * centre.along_curve, np.nan)
        slope_gradients = (ahead.state_gradients - behind.state_gradients)[self.coordinate, :, each].T / (2 * spacing)
        return outputs, centre.gradients - centre.along_curve[:, None] * slope_gradients / curvature


def _fraction(logit: np.ndarray) -> np.ndarray:
    """Return the share of the way along a line of compositions that a feed logit stands for."""
    return (1 + np.tanh(logit / 2)) / 2
