"""Traces the phase boundary of a feed: from a cold dew point, through any critical point, and down its bubble curve.

This is Michelsen's construction of the phase envelope, by a sequence of Newton solutions that starts at low pressure.
The variables are those of `incipient_equations`, and the steps are those of pseudo-arclength continuation.

References
----------
Michelsen, Fluid Phase Equilib. 4 (1980) 1.
Allgower and Georg, Introduction to Numerical Continuation Methods, SIAM (2003).
"""

from dataclasses import dataclass

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.incipient_equations import LN_T_SCALE, SCALED_LN_T, SEPARATION, state_of
from regress.equilibrium.boundary.incipient_phase import (
    SMALLEST_SEPARATION,
    SaturationPoints,
    solve_holding,
    solve_in_plane,
)
from regress.equilibrium.density import LN_FUGACITY, LN_RHO
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.stability import tangent_plane_distance
from regress.models.constants import R

START_TEMPERATURES = 900 * 0.92 ** np.arange(60)  # K; where the first point of a trace is looked for
SUPERSATURATION = 1.05  # of the feed in which the first drop is looked for
HIGHEST_PRESSURE = 1e9  # Pa
LN_T_RANGE = 2.0  # a trace is given up this far below the ln T of its start

# The control of the step, chosen by trial. The bend is the corrector's move as a share of the step.
MOST_STEPS = 300
FIRST_STEP = 0.5
LONGEST_STEP = 1.5
SHORTEST_STEP = 1e-4
AIMED_BEND = 0.05
WORST_BEND = 0.15
MOST_GROWTH = 2.0
MOST_SHRINKAGE = 0.3
CORRECTOR_ITERATIONS = 8
BISECTIONS = 15

# The search for a turning point, chosen by trial. Moves are along the curve.
TURN_ITERATIONS = 8
NEIGHBOUR_SPACING = 1e-3
LONGEST_TURN_MOVE = 0.3
TURN_TOLERANCE = 1e-6  # the iteration ends when all moves are shorter
ACCEPTED_TURN_MOVE = 1e-4  # a turning point is unsolved if its last move is longer


@dataclass
class Segments:
    """Pieces of traced boundaries, in order along each trace.

    Each feed has a trace from its dew end, and may have another from its bubble end.

    Attributes
    ----------
    feed
        The index of the feed.
    from_bubble
        Whether the segment belongs to a trace from the bubble end.
    starts, ends
        The two ends, with unit tangents in the direction of travel.
    """

    feed: np.ndarray
    from_bubble: np.ndarray
    starts: SaturationPoints
    ends: SaturationPoints

    def __len__(self) -> int:
        return len(self.feed)

    def interpolate(self, which: np.ndarray, share: np.ndarray) -> np.ndarray:
        """Estimate the state this share of the way along some segments, by cubic Hermite interpolation."""
        first = self.starts.state[:, which]
        chord = self.ends.state[:, which] - first
        length = np.linalg.norm(chord, axis=0)
        at_start = self.starts.tangent[:, which] * length - chord
        at_end = self.ends.tangent[:, which] * length - chord
        return first + share * (chord + (1 - share) * ((1 - share) * at_start - share * at_end))

    def solve_at(self, fluid: Fluid, which: np.ndarray, share: np.ndarray) -> SaturationPoints:
        """Solve for the state this share of the way along some segments."""
        starts = self.starts[which]
        return solve_in_plane(fluid, starts.theta, starts.z, self.interpolate(which, share), starts.tangent)

    def share_at(self, which: np.ndarray, coordinate: int, level: np.ndarray | float) -> np.ndarray:
        """Estimate how far along some segments a coordinate has this level. Bisection copes with a turn at an end."""
        share = np.zeros(len(which))
        side_of_start = np.sign(self.starts.state[coordinate, which] - level)
        for width in 0.5 ** np.arange(1, BISECTIONS + 1):
            excess = self.interpolate(which, share + width)[coordinate] - level
            share[side_of_start * excess > 0] += width
        return share

    def cut_at_turns(self, fluid: Fluid, coordinate: int) -> "Segments":
        """Cut in two each segment on which a coordinate has a maximum or minimum."""
        before = self.starts.tangent[coordinate]
        after = self.ends.tangent[coordinate]
        which = np.flatnonzero(before * after < 0)
        guesses = self.solve_at(fluid, which, (before / (before - after))[which])
        turns = turning_points(fluid, guesses, coordinate)
        length = np.linalg.norm(self.ends.state - self.starts.state, axis=0)[which]
        on_segment = turns.solved & (np.linalg.norm(turns.state - self.starts.state[:, which], axis=0) < length)
        which = which[on_segment]
        turns = turns[on_segment]

        order = np.sort(np.append(np.arange(len(self)), which))  # each of those segments twice
        first_half = np.searchsorted(order, which)
        cut = self._select(order)
        cut.ends[first_half] = turns
        cut.starts[first_half + 1] = turns
        return cut

    @classmethod
    def join(cls, parts: list["Segments"]) -> "Segments":
        """Join the segments of successive steps, and sort them by trace."""
        joined = cls(
            np.concatenate([part.feed for part in parts]),
            np.concatenate([part.from_bubble for part in parts]),
            SaturationPoints.join([part.starts for part in parts]),
            SaturationPoints.join([part.ends for part in parts]),
        )
        return joined._select(np.lexsort((joined.feed, joined.from_bubble)))

    def _select(self, which: np.ndarray) -> "Segments":
        """Return a copy of some of the segments."""
        return Segments(self.feed[which], self.from_bubble[which], self.starts[which], self.ends[which])


def trace_boundaries(
    fluid: Fluid, theta: np.ndarray, z: np.ndarray, lowest_P: np.ndarray, lowest_T: np.ndarray
) -> Segments:
    """Trace the boundary of each feed from its dew end and, where that trace does not close, from its bubble end too.

    Parameters
    ----------
    fluid, theta
        The model, and the values of its fitted parameters for each feed.
    z
        Mole fractions, with shape (components, feeds).
    lowest_P, lowest_T
        For each feed, in Pa and K. A trace starts below `lowest_P`. It is closed when it has come back below
        `lowest_T` or, if that is infinite, below `lowest_P`.
    """
    feeds = np.arange(z.shape[1])
    dew_points = _cold_dew_points(fluid, theta, z, lowest_P)
    from_dew, closed = _trace(fluid, dew_points, feeds, lowest_P, lowest_T, from_bubble=False)
    feeds = feeds[~closed]
    bubble_points = _cold_bubble_points(fluid, theta[:, feeds], z[:, feeds], lowest_P[feeds], lowest_T[feeds])
    from_bubble, _ = _trace(fluid, bubble_points, feeds, lowest_P, lowest_T, from_bubble=True)
    return Segments.join(from_dew + from_bubble)


def turning_points(fluid: Fluid, near: SaturationPoints, coordinate: int) -> SaturationPoints:
    """Find where a coordinate is highest or lowest along each boundary, as T is at the cricondentherm.

    The secant method is applied to the coordinate's slope at two neighbours. The gradients of the result allow for the
    turning point moving along the curve.
    """
    size = len(near)
    twice = np.tile(np.arange(size), 2)
    for _ in range(TURN_ITERATIONS):
        heading = _unit(near.tangent)
        guesses = np.hstack([near.state - NEIGHBOUR_SPACING * heading, near.state + NEIGHBOUR_SPACING * heading])
        neighbours = solve_in_plane(fluid, near.theta[:, twice], near.z[:, twice], guesses, heading[:, twice])
        before, after = np.split(np.where(neighbours.solved, neighbours.tangent[coordinate], np.nan), 2)
        move = np.clip(NEIGHBOUR_SPACING * (before + after) / (before - after), -LONGEST_TURN_MOVE, LONGEST_TURN_MOVE)
        near = solve_in_plane(fluid, near.theta, near.z, near.state + move * heading, heading)
        if not (abs(move) > TURN_TOLERANCE).any():
            break
    gradients_before, gradients_after = np.split(neighbours.gradients[coordinate], 2, axis=1)
    near.gradients += near.tangent[:, None] * (gradients_after - gradients_before) / (before - after)
    near.tangent = _unit(near.tangent)
    near.solved &= abs(move) < ACCEPTED_TURN_MOVE
    return near


def from_trial_phase(fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray) -> SaturationPoints:
    """Find the saturation point at T whose incipient phase is the one that the feed, unstable at P, would split off."""
    feed = density.stable_root(fluid, theta, T, P, z).outputs
    _, trial = tangent_plane_distance(fluid, theta, T, P, z, feed[LN_FUGACITY])
    return solve_holding(fluid, theta, z, state_of(z, feed[LN_RHO], trial, T, P), SCALED_LN_T)


def _trace(
    fluid: Fluid,
    here: SaturationPoints,
    feed: np.ndarray,
    lowest_P: np.ndarray,
    lowest_T: np.ndarray,
    from_bubble: bool,
) -> tuple[list[Segments], np.ndarray]:
    """Follow the boundaries of these feeds from `here`. Return the segments of each step, and which traces closed."""
    closed = np.zeros(len(lowest_P), bool)
    step = np.full(len(here), FIRST_STEP)
    coldest = here.state[SCALED_LN_T] - LN_T_RANGE * LN_T_SCALE
    here.tangent = _unit(here.tangent)
    none = np.zeros(0, int)
    segments = [Segments(none, np.zeros(0, bool), here[none], here[none])]
    going = here.solved
    for _ in range(MOST_STEPS):
        if not going.any():
            break
        here = here[going]
        feed = feed[going]
        coldest = coldest[going]
        step = _clear_of_critical_point(here, step[going])

        guess = here.state + step * here.tangent
        there = solve_in_plane(fluid, here.theta, here.z, guess, here.tangent, CORRECTOR_ITERATIONS)
        there.tangent = _unit(there.tangent)
        usable = there.solved & (abs(there.state[SEPARATION]) > 2 * SMALLEST_SEPARATION)
        bend = np.where(usable, np.linalg.norm(there.state - guess, axis=0) / step, np.inf)
        accepted = bend < WORST_BEND
        segments.append(Segments(feed[accepted], np.full(accepted.sum(), from_bubble), here[accepted], there[accepted]))
        here[accepted] = there[accepted]
        step = np.minimum(step * np.clip(AIMED_BEND / bend, MOST_SHRINKAGE, MOST_GROWTH), LONGEST_STEP)

        low_enough = np.where(np.isinf(lowest_T[feed]), lowest_P[feed] > here.P, lowest_T[feed] > here.T)
        closed[feed] = low_enough & (here.tangent[SCALED_LN_T] < 0)
        in_range = (here.P < HIGHEST_PRESSURE) & (here.state[SCALED_LN_T] > coldest)
        going = ~closed[feed] & (step > SHORTEST_STEP) & in_range
    return segments, closed


def _clear_of_critical_point(here: SaturationPoints, step: np.ndarray) -> np.ndarray:
    """Lengthen the steps that would end next to a critical point, where rounding spoils the tangent."""
    change = step * here.tangent[SEPARATION]
    ends_near = abs(here.state[SEPARATION] + change) < 0.2 * abs(change)
    return np.where(ends_near, 1.4 * step, step)


def _cold_dew_points(fluid: Fluid, theta: np.ndarray, z: np.ndarray, lowest_P: np.ndarray) -> SaturationPoints:
    """Find a dew point of each feed, at the warmest start where one component alone condenses below `lowest_P`."""
    present_component, present_feed = np.nonzero(z)
    T = np.repeat(START_TEMPERATURES, len(present_feed))
    component = np.tile(present_component, len(START_TEMPERATURES))
    feed = np.tile(present_feed, len(START_TEMPERATURES))
    pure = density.root(fluid, theta[:, feed], T, 0.0, np.eye(len(z))[:, component], "liquid").outputs
    vapor_pressure = np.exp(pure[LN_FUGACITY][component, np.arange(len(feed))]) * R * T
    P = vapor_pressure / z[component, feed]
    # The warmest wins, and at that temperature the component that condenses first.
    best = best_of_each(feed, np.where(lowest_P[feed] > P, P / lowest_P[feed] - T, np.inf))
    return from_trial_phase(fluid, theta, T[best], SUPERSATURATION * P[best], z)


def _cold_bubble_points(
    fluid: Fluid, theta: np.ndarray, z: np.ndarray, lowest_P: np.ndarray, lowest_T: np.ndarray
) -> SaturationPoints:
    """Find a bubble point of each feed, from the liquid at zero pressure and an ideal vapour.

    It is at the warmest start that is below both limits or, if there is none, at that of the lowest pressure.
    """
    T = np.repeat(START_TEMPERATURES, z.shape[1])
    feed = np.tile(np.arange(z.shape[1]), len(START_TEMPERATURES))
    liquid = density.root(fluid, theta[:, feed], T, 0.0, z[:, feed], "liquid").outputs
    P = (z[:, feed] * np.exp(liquid[LN_FUGACITY])).sum(0) * R * T
    best = best_of_each(feed, np.where((lowest_P[feed] > P) & (lowest_T[feed] > T), -T, P))
    guess = state_of(z, liquid[LN_RHO, best], liquid[LN_FUGACITY, best], T[best], P[best])
    return solve_holding(fluid, theta, z, guess, SCALED_LN_T)


def _unit(vectors: np.ndarray) -> np.ndarray:
    """Scale each column to a length of one."""
    return vectors / np.linalg.norm(vectors, axis=0)
