"""Pushes a parameter outwards, refitting the others, until χ² has risen to a limit."""

from dataclasses import dataclass

import numpy as np

from regress.fitting.refit import Refits

# Distances are in units of the one at which a linear model would reach the limit.
FIRST, MOST_GROWTH, FARTHEST = 0.5, 2.5, 1e3
CLOSE, NARROW, MOST_ROUNDS = 2e-4, 1e-4, 40


@dataclass(frozen=True)
class Reach:
    """`ends` are of the pushed parameter: a bound if that comes first, and infinite if nothing does.

    `values` are all parameters at the farthest fit within the limit. `trace` has a row for every refit: its values, and
    then χ².
    """

    ends: np.ndarray
    values: np.ndarray
    failed: np.ndarray
    trace: np.ndarray


def reach(
    refits: Refits, origins: np.ndarray, costs: np.ndarray, aims: np.ndarray, held: list[int], limit: float
) -> Reach:
    """Each path starts at an origin of known cost. It pushes the last of the `held` parameters, along its aim.

    The root of the rise is nearly linear in the distance, so the secant method on it needs few refits.
    """
    moving, mask = held[-1], np.isin(np.arange(origins.shape[1]), held)
    rate = aims[:, moving]
    bound = np.where(rate > 0, refits.high[moving], refits.low[moving])
    with np.errstate(all="ignore"):
        wall = (bound - origins[:, moving]) / rate
    last = np.minimum(wall, FARTHEST)
    values, slopes = origins.copy(), aims.copy()
    inside, previous, previous_root = np.zeros((3, len(origins)))
    outside, distance = np.full(len(origins), np.inf), np.minimum(FIRST, last)
    failed, trace = np.zeros(len(origins), bool), [np.zeros((0, origins.shape[1] + 1))]
    live = np.flatnonzero((costs < limit) & (rate != 0) & (last > 0))
    for _ in range(MOST_ROUNDS):
        if not len(live):
            break
        now = distance[live]
        start = np.clip(values[live] + (now - inside[live])[:, None] * slopes[live], refits.low, refits.high)
        start[:, moving] = np.where(now == wall[live], bound[live], origins[live, moving] + now * rate[live])
        found = refits.run(start, held=mask)
        root = np.nan_to_num(np.sqrt(np.maximum(found.cost - costs[live], 0) / (limit - costs[live])), nan=np.inf)
        trace.append(np.column_stack([found.values, found.cost])[found.converged])

        within = root < 1 + CLOSE
        ahead = live[within]
        slopes[ahead] = (found.values[within] - values[ahead]) / (now[within] - inside[ahead])[:, None]
        values[ahead], inside[ahead], outside[live[~within]] = found.values[within], now[within], now[~within]
        with np.errstate(all="ignore"):
            secant = now + (1 - root) * (now - previous[live]) / (root - previous_root[live])
        low, high = inside[live], np.minimum(outside[live], last[live])
        bracketed = np.isfinite(outside[live])
        farthest = np.where(bracketed, high, np.minimum(MOST_GROWTH * now, high))
        fallback = np.where(bracketed, (low + high) / 2, farthest)
        distance[live] = np.where((secant > low) & (secant < farthest), secant, fallback)
        previous[live], previous_root[live] = now, root

        arrived, cornered = abs(root - 1) < CLOSE, high - low < NARROW * high
        # A gap that closes on a jump of χ² shows a refit that lost its way.
        failed[live] = (arrived & ~found.converged) | (cornered & bracketed & (abs(root - 1) > 0.02))
        live = live[~arrived & ~cornered]
    failed[live] = True
    ends = np.where(inside >= (1 - NARROW) * FARTHEST, bound, values[:, moving])
    return Reach(ends, values, failed, np.vstack(trace))
