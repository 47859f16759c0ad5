"""What is done with traced curves: finding where a coordinate has a given value, turns, or comes nearest to a value.

A *path* is the list of states, or *nodes*, that `arclength.trace` has found on one curve. A *segment* runs from a node
to the next, and is taken as the cubic Hermite curve through their states and tangents. Everything here works through a
`Corrector`, and so serves each set of equations alike.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, Self

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from regress.equilibrium.array_record import best_of_each, matching_pairs
from regress.equilibrium.boundary.arclength import Corrector, States, length_of, trace, unit

ROUNDING = 1e-12  # a coordinate that is this near to its target has reached it

# These were chosen by trial. Moves are along the curve.
SECTIONS = 32  # into which a segment, and then one of those sections, is cut to find a zero of its cubic
NARROWING_TOLERANCE = 1e-7  # on a coordinate, or on its slope at a turn
LEAST_CHANGE_OF_SLOPE = 1e-9  # a turn that is flatter is put down to rounding
NEIGHBOUR_SPACING = 1e-3
TURN_ITERATIONS = 10
LONGEST_TURN_MOVE = 0.25
TURN_TOLERANCE = 1e-6  # the iteration ends when all moves are shorter
ACCEPTED_TURN_MOVE = 1e-4  # a turning point is unsolved if its last move is longer


@dataclass
class Segments(Generic[States]):
    """Pieces of curves, given by both their ends. A place on one is the *share* of the way from its start."""

    corrector: Corrector[States]
    starts: States
    ends: States

    def interpolate(self, share: np.ndarray) -> States:
        """Estimate the state and the tangent at a place on each segment. All else is as at its start."""
        cubic = self._cubic()
        estimate = self.starts.copy()
        estimate.state[:] = polyval(share, cubic, tensor=False)
        estimate.tangent[:] = unit(polyval(share, polyder(cubic), tensor=False))
        return estimate

    def solve_at(self, share: np.ndarray) -> States:
        """Solve for the state at a place on each segment."""
        guess = polyval(share, self._cubic(), tensor=False)
        return self.corrector.correct(self.starts, guess, unit(self.ends.state - self.starts.state))

    def share_at(self, coordinate: int, level: np.ndarray | float | None) -> np.ndarray:
        """Estimate where on each segment a coordinate has this level or, if that is None, where it turns."""
        cubic = self._cubic()[:, coordinate]
        if level is None:
            return _first_zero(polyder(cubic))
        cubic[0] = _excess(cubic[0], level)
        return _first_zero(cubic)

    def solve_where(self, coordinate: int, level: np.ndarray | None) -> States:
        """Find the states whose places `share_at` estimates. Where the corrector fails, the estimate is returned.

        Each state that is solved for replaces one end of its segment, so that the next estimate is much better.
        """

        def miss(states: States) -> np.ndarray:
            """Return the number that is to be zero."""
            return states.tangent[coordinate] if level is None else _excess(states.state[coordinate], level)

        narrowed = Segments(self.corrector, self.starts.copy(), self.ends.copy())
        length = length_of(self.ends.state - self.starts.state)
        share = self.share_at(coordinate, level)
        best = self.interpolate(share)
        for _ in range(self.corrector.most_narrowings if len(best) else 0):
            found = narrowed.solve_at(share)
            on_segment = found.solved & (length_of(found.state - best.state) < length)
            best[on_segment] = found[on_segment]
            going = on_segment & (abs(miss(found)) > NARROWING_TOLERANCE)
            if not going.any():
                break
            short_of_it = miss(found) * miss(narrowed.starts) > 0
            narrowed.starts[going & short_of_it] = found[going & short_of_it]
            narrowed.ends[going & ~short_of_it] = found[going & ~short_of_it]
            share = narrowed.share_at(coordinate, level)
        return best

    def _cubic(self) -> np.ndarray:
        """Return the coefficients of the powers of the share, with shape (4, coordinates, segments)."""
        chord = self.ends.state - self.starts.state
        length = length_of(chord)
        at_start = length * self.starts.tangent - chord
        at_end = length * self.ends.tangent - chord
        return np.array([self.starts.state, chord + at_start, -2 * at_start - at_end, at_start + at_end])


@dataclass
class Paths(Generic[States]):
    """Traced curves. Equal curves, such as the isotherms of rows that share their temperature, can share one path.

    Attributes
    ----------
    corrector
        The equations of the curves.
    nodes, path
        The nodes, one path after the other, and the index of the path of each.
    turning
        For each node, whether `cut_at_turns` has put it in.
    path_of
        For each curve, the index of its path. A path may have no nodes.
    """

    corrector: Corrector[States]
    nodes: States
    path: np.ndarray
    turning: np.ndarray
    path_of: np.ndarray

    @classmethod
    def traced(
        cls, corrector: Corrector[States], seeds: States, finished: Callable[[np.ndarray, States], np.ndarray]
    ) -> Self:
        """Trace one path from each seed. The arguments are those of `arclength.trace`."""
        path, nodes = trace(corrector, seeds, finished)
        return cls(corrector, nodes, path, np.zeros(len(path), bool), np.arange(len(seeds)))

    @property
    def is_first(self) -> np.ndarray:
        """Whether each node starts its path."""
        return np.diff(self.path, prepend=-1) != 0

    @property
    def is_last(self) -> np.ndarray:
        """Whether each node ends its path."""
        return np.diff(self.path, append=-1) != 0

    def segments(self, node: np.ndarray) -> Segments[States]:
        """Return the segments that start at the nodes with these indices."""
        return Segments(self.corrector, self.nodes[node], self.nodes[node + 1])

    def with_nodes(self, nodes: States, path: np.ndarray, after: np.ndarray, turning: bool = False) -> Self:
        """Return the paths with further nodes, each on the `path` given and `after` the node with that index."""
        path = np.append(self.path, path)
        order = np.lexsort((np.append(np.arange(len(self.path)), after), path))
        all_turning = np.append(self.turning, np.full(len(nodes), turning))
        return replace(self, nodes=nodes.join([self.nodes, nodes])[order], path=path[order], turning=all_turning[order])

    def cut_at_turns(self, coordinate: int) -> Self:
        """Put in a node wherever a coordinate has a maximum or minimum, so that no segment passes a value twice."""
        slope = self.nodes.tangent[coordinate]
        turns = (slope[:-1] * slope[1:] < 0) & (abs(np.diff(slope)) > LEAST_CHANGE_OF_SLOPE)
        before = np.flatnonzero(turns & ~self.is_last[:-1])
        if not len(before):
            return self
        return self.with_nodes(self.segments(before).solve_where(coordinate, None), self.path[before], before, True)

    def crossings(self, coordinate: int, target: np.ndarray) -> tuple[np.ndarray, States]:
        """Find every state at which a coordinate has the `target` of its curve. The index of that curve comes first."""
        curve, node = self.nodes_of_curves(~self.is_last)
        values = self.nodes.state[coordinate]
        crossed = _excess(values[node], target[curve]) * _excess(values[node + 1], target[curve]) <= 0
        curve = curve[crossed]
        return curve, self.segments(node[crossed]).solve_where(coordinate, target[curve])

    def nearest(
        self, reached: np.ndarray, target: np.ndarray, point: np.ndarray, usable: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Find the node that comes nearest to the conditions of each point, on any of the point's curves.

        Parameters
        ----------
        reached, usable
            For each node, its value of the quantity that is given, and whether the node may be taken.
        target, point
            For each curve, the given value, and the index of the point that it was traced for.

        Returns
        -------
        curve, node : numpy.ndarray
            Their indices, for each point that has a usable node.
        """
        curve, node = self.nodes_of_curves(usable)
        best = best_of_each(point[curve], abs(reached[node] - target[curve]))
        return curve[best], node[best]

    def nodes_of_curves(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pair each curve with each of the wanted nodes of its path. Return the indices of both."""
        node = np.flatnonzero(wanted)
        curve, among_wanted = matching_pairs(self.path_of, self.path[node])
        return curve, node[among_wanted]


def turning_points(
    corrector: Corrector[States],
    near: States,
    coordinate: int | np.ndarray,
    spacing: float | np.ndarray = NEIGHBOUR_SPACING,
) -> States:
    """Find where a coordinate is highest or lowest along each curve, as T is at a cricondentherm.

    Newton's method is applied to the slope of the coordinate. Its derivatives are central differences between two
    neighbours at this `spacing`. The gradients of the result allow for the turning point moving along the curve.
    """
    each = np.arange(len(near))
    thrice = np.tile(each, 3)
    for _ in range(TURN_ITERATIONS):
        guess = np.hstack([near.state + side * spacing * near.tangent for side in (-1, 0, 1)])
        three = corrector.correct(near[thrice], guess, near.tangent[:, thrice])
        behind, near, ahead = (three[part] for part in np.split(np.arange(len(three)), 3))
        near.solved &= behind.solved & ahead.solved
        change = (ahead.tangent - behind.tangent)[coordinate, each]
        move = np.where(near.solved, -2 * spacing * near.tangent[coordinate, each] / change, np.nan)
        near.state += move.clip(-LONGEST_TURN_MOVE, LONGEST_TURN_MOVE) * near.tangent
        if not (abs(move) > TURN_TOLERANCE).any():
            break
    near.gradients -= near.tangent[:, None] * (ahead.gradients - behind.gradients)[coordinate, :, each].T / change
    near.solved &= abs(move) < ACCEPTED_TURN_MOVE
    return near


def _excess(values: np.ndarray, target: np.ndarray | float) -> np.ndarray:
    """Return by how much values exceed their target, or zero where they have reached it."""
    return np.where(abs(values - target) < ROUNDING, 0, values - target)


def _first_zero(coefficients: np.ndarray) -> np.ndarray:
    """Find the first zero of each of some polynomials that change their sign between 0 and 1."""
    each = np.arange(coefficients.shape[1])
    low = np.zeros(len(each))
    for width in (1 / SECTIONS, 1 / SECTIONS**2):
        values = polyval(low + width * np.arange(SECTIONS + 1)[:, None], coefficients, tensor=False)
        section = np.logical_and.accumulate(values[1:-1] * values[0] > 0).sum(0)
        low += width * section
    before = values[section, each]
    after = values[section + 1, each]
    return low + width * np.where(before == after, 0, before / (before - after)).clip(0, 1)
