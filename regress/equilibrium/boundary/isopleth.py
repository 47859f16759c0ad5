"""Follows the boundary of a feed from a cold dew point, through any critical point, and down its bubble curve."""

from dataclasses import dataclass

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.array_record import best_of_each
from regress.equilibrium.boundary.incipient_phase import GAP, LN_T, SMALLEST_GAP, WARMTH, Points, along, solve, state_of
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.stability import tangent_plane_distance
from regress.models.constants import R

LADDER = 900 * 0.92 ** np.arange(60)  # K; where a start is looked for
HIGHEST_PRESSURE = 1e9  # Pa
MOST_STEPS, LONGEST_STEP, SHORTEST_STEP = 300, 1.5, 1e-4
AIMED_BEND, WORST_BEND = 0.05, 0.15  # the corrector's move as a share of the step
PROBE = 1e-3  # along the curve, to either side of a turn


@dataclass
class Segments:
    """In order along each trace. Feed i has trace i from its dew end, and may have another from its bubble end."""

    feed: np.ndarray
    from_bubble: np.ndarray
    starts: Points
    ends: Points

    def between(self, which: np.ndarray, share: np.ndarray) -> np.ndarray:
        """An estimate of the state this share of the way along these segments."""
        first, last = self.starts[which], self.ends[which]
        chord = last.state - first.state
        before, after = (end.tangent * np.linalg.norm(chord, axis=0) - chord for end in (first, last))
        return first.state + share * (chord + (1 - share) * ((1 - share) * before - share * after))

    def solved_between(self, fluid: Fluid, which: np.ndarray, share: np.ndarray) -> Points:
        return solve(fluid, self.starts[which], self.between(which, share), self.starts.tangent[:, which])

    def share_at(self, which: np.ndarray, coordinate: int, level: np.ndarray | float) -> np.ndarray:
        """By bisection, as a segment may end at a turn."""
        low, side = np.zeros(len(which)), np.sign(self.starts.state[coordinate, which] - level)
        for width in 0.5 ** np.arange(1, 16):
            low += width * (side * (self.between(which, low + width)[coordinate] - level) > 0)
        return low

    def cut_at_turns(self, fluid: Fluid, coordinate: int) -> "Segments":
        before, after = self.starts.tangent[coordinate], self.ends.tangent[coordinate]
        which = np.flatnonzero(before * after < 0)
        turns = turn(fluid, self.solved_between(fluid, which, (before / (before - after))[which]), coordinate)
        reach = np.linalg.norm(self.ends.state - self.starts.state, axis=0)[which]
        kept = turns.solved & (np.linalg.norm(turns.state - self.starts.state[:, which], axis=0) < reach)
        which, turns = which[kept], turns[kept]
        order = np.sort(np.append(np.arange(len(self.feed)), which))
        starts, ends, first = self.starts[order], self.ends[order], np.searchsorted(order, which)
        ends[first], starts[first + 1] = turns, turns
        return Segments(self.feed[order], self.from_bubble[order], starts, ends)


def traced(fluid: Fluid, theta: np.ndarray, z: np.ndarray, lowest_P: np.ndarray, lowest_T: np.ndarray) -> Segments:
    """A trace starts below `lowest_P`, and ends back below `lowest_T` or, if that is infinite, below `lowest_P`.

    Where it cannot get there, the bubble curve is followed upwards too.
    """
    feeds = np.arange(z.shape[1])
    first, closed = _follow(fluid, _cold_dew(fluid, theta, z, lowest_P), feeds, lowest_P, lowest_T)
    feeds = feeds[~closed]
    seeds = _cold_bubble(fluid, theta[:, feeds], z[:, feeds], lowest_P[feeds], lowest_T[feeds])
    second = _follow(fluid, seeds, feeds, lowest_P, lowest_T)[0]
    feed, starts, ends = zip(*first, *second, strict=True)
    from_bubble = np.repeat(np.arange(len(feed)) >= len(first), [len(part) for part in feed])
    order = np.lexsort((np.concatenate(feed), from_bubble))
    return Segments(
        np.concatenate(feed)[order], from_bubble[order], Points.join(starts)[order], Points.join(ends)[order]
    )


def turn(fluid: Fluid, near: Points, coordinate: int) -> Points:
    """Where a coordinate is highest or lowest along the curve. The slopes allow for the turn moving along it."""
    size = len(near)
    both = np.tile(np.arange(size), 2)
    for _ in range(8):
        heading = _unit(near.tangent)
        probes = np.hstack([near.state - PROBE * heading, near.state + PROBE * heading])
        sides = solve(fluid, near[both], probes, heading[:, both])
        before, after = np.split(np.where(sides.solved, sides.tangent[coordinate], np.nan), 2)
        move = np.clip(PROBE * (before + after) / (before - after), -0.3, 0.3)
        near = solve(fluid, near, near.state + move * heading, heading)
        if not (abs(move) > 1e-6).any():
            break
    slopes = sides.slopes[coordinate]
    near.slopes += near.tangent[:, None] * (slopes[:, size:] - slopes[:, :size]) / (before - after)
    near.tangent, near.solved = _unit(near.tangent), near.solved & (abs(move) < 1e-4)
    return near


def from_trial(fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray) -> Points:
    """The boundary at T of the phase that an unstable feed would split off."""
    feed = density.stable_root(fluid, theta, T, P, z).outputs
    state = state_of(z, feed[0], tangent_plane_distance(fluid, theta, T, P, z, feed[1:])[1], T, P)
    return solve(fluid, Points.at(theta, z, state), state, along(LN_T, state))


def _follow(
    fluid: Fluid, here: Points, feed: np.ndarray, lowest_P: np.ndarray, lowest_T: np.ndarray
) -> tuple[list[tuple[np.ndarray, Points, Points]], np.ndarray]:
    """The segments, step by step, and which feeds came back down."""
    closed, step = np.zeros(len(lowest_P), bool), np.full(len(here), 0.5)
    here.tangent, live, coldest = _unit(here.tangent), here.solved, here.state[LN_T] - 2 * WARMTH
    segments = [(feed[:0], here[feed[:0]], here[feed[:0]])]
    for _ in range(MOST_STEPS):
        here, feed, step, coldest = here[live], feed[live], step[live], coldest[live]
        if not len(here):
            break
        closing = step * here.tangent[GAP]  # step well over a critical point, where rounding spoils the tangent
        step = np.where(abs(here.state[GAP] + closing) < 0.2 * abs(closing), 1.4 * step, step)
        guess = here.state + step * here.tangent
        there = solve(fluid, here, guess, here.tangent, iterations=8)
        bend = np.where(
            there.solved & (abs(there.state[GAP]) > 2 * SMALLEST_GAP),
            np.linalg.norm(there.state - guess, axis=0) / step,
            np.inf,
        )
        there.tangent, accepted = _unit(there.tangent), bend < WORST_BEND
        segments.append((feed[accepted], here[accepted], there[accepted]))
        here[accepted] = there[accepted]
        step = np.minimum(step * np.clip(AIMED_BEND / bend, 0.3, 2), LONGEST_STEP)
        below = np.where(np.isinf(lowest_T[feed]), lowest_P[feed] > here.P, lowest_T[feed] > here.T)
        closed[feed] = below & (here.tangent[LN_T] < 0)
        live = ~closed[feed] & (step > SHORTEST_STEP) & (here.P < HIGHEST_PRESSURE) & (here.state[LN_T] > coldest)
    return segments, closed


def _cold_dew(fluid: Fluid, theta: np.ndarray, z: np.ndarray, lowest_P: np.ndarray) -> Points:
    """At the warmest rung where one component, on its own, would condense below the lowest pressure."""
    component, feed = np.nonzero(z)
    rung, component, feed = np.repeat(LADDER, len(feed)), np.tile(component, len(LADDER)), np.tile(feed, len(LADDER))
    alone = density.root(fluid, theta[:, feed], rung, 0.0, np.eye(len(z))[:, component], "liquid").outputs
    P = np.exp(alone[1 + component, np.arange(len(feed))]) * R * rung / z[component, feed]
    best = best_of_each(feed, np.where(lowest_P[feed] > P, P / lowest_P[feed] - rung, np.inf))
    return from_trial(fluid, theta, rung[best], 1.05 * P[best], z)


def _cold_bubble(fluid: Fluid, theta: np.ndarray, z: np.ndarray, lowest_P: np.ndarray, lowest_T: np.ndarray) -> Points:
    """From the liquid at zero pressure and an ideal vapour, at the warmest rung where that is thin enough."""
    rung, feed = np.repeat(LADDER, z.shape[1]), np.tile(np.arange(z.shape[1]), len(LADDER))
    liquid = density.root(fluid, theta[:, feed], rung, 0.0, z[:, feed], "liquid").outputs
    P = (z[:, feed] * np.exp(liquid[1:])).sum(0) * R * rung
    best = best_of_each(feed, np.where((lowest_P[feed] > P) & (lowest_T[feed] > rung), -rung, P))
    state = state_of(z, liquid[0, best], liquid[1:, best], rung[best], P[best])
    return solve(fluid, Points.at(theta, z, state), state, along(LN_T, state))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=0)
