"""The state on a phase boundary that comes nearest to conditions which the model does not reach.

It is a critical point, a turning point or the end of a curve. Each of these is defined by an equation, so it moves
smoothly with the parameters and has a gradient. `regress.equilibrium.shortfall` says how a fit uses it. The method is
our own.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.boundary.arclength import unit_vectors
from regress.equilibrium.boundary.continuation import CRITICAL_SEPARATION, HIGHEST_LN_P, Curves, Nodes, Tracer
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_DENSITY_RATIO, LN_P, LN_T
from regress.equilibrium.boundary.paths import NEIGHBOUR_SPACING, Paths, turning_points
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Status

ITERATIONS = 12
LONGEST_MOVE = 0.5  # of any coordinate between two calls; after a longer one it may be another nearest state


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
    def among(
        cls, curves: Curves, paths: Paths[Nodes], usable: np.ndarray, coordinate: int, target: np.ndarray
    ) -> Self:
        """Pick for each point that of its `usable` nodes whose `coordinate` is nearest to the `target` of its curve."""
        reached = paths.nodes.state[coordinate]
        if coordinate == FEED_LOGIT:
            curve, node = paths.nearest(_fraction(reached), _fraction(target), curves.point, usable)
        else:
            curve, node = paths.nearest(reached, target, curves.point, usable)
        nodes = paths.nodes[node]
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

        on_vapor_pressure_curve = (curves.held[curve] == FEED_LOGIT) & (coordinate == LN_T)
        beyond = np.where(on_vapor_pressure_curve, Status.SUPERCRITICAL, Status.BEYOND_CRITICAL_POINT)
        return cls(
            **vars(curves[curve]),
            state=state,
            normal=normal,
            turning=paths.turning[node] & ~critical & ~too_high,
            coordinate=np.full(len(nodes), coordinate),
            target=target[curve],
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
        tracer = Tracer(fluid, self, ITERATIONS)
        guess = self.state.copy()
        plane_gradients = np.zeros(self.theta.shape)
        turning = np.flatnonzero(self.turning)
        if len(turning):
            near = tracer.solve(turning, guess[:, turning], self.normal[:, turning])
            spacing = NEIGHBOUR_SPACING * np.minimum(near.separation, 1)
            turns = turning_points(tracer, near, self.coordinate[turning], spacing)
            guess[:, turning] = np.where(turns.solved, turns.state, np.nan)
            # The plane of a turning point moves with it.
            self.normal[:, turning] = turns.tangent
            plane_gradients[:, turning] = (turns.tangent[:, None] * turns.gradients).sum(0)
        nodes, found = tracer.solve_with_properties(np.arange(len(self)), guess, self.normal)
        stayed_near = abs(nodes.state - self.state).max(0) < LONGEST_MOVE
        self.state = nodes.state
        gradients = found.gradients + found.along_curve[:, None] * plane_gradients
        return np.where(stayed_near, found.values, np.nan), gradients


def _fraction(logit: np.ndarray) -> np.ndarray:
    """Return 1 / (1 + exp(-logit)) without overflow. SciPy has this as `expit`, but is slow to import."""
    return np.exp(-np.logaddexp(0, -logit))
