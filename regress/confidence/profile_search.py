"""The search for the end of a profile-likelihood interval, along many paths at once.

One parameter is moved outwards and the others are refitted, until χ² has risen to a limit. The square root of the rise
(the profile t function of Bates and Watts; see `profile.py`) is nearly linear in the distance, so the secant method on
it needs few refits. Bisection takes over where a secant step would leave the bracket. A long step can land off a bent
valley and seem to be beyond the limit, so a distance that the later refits contradict is tried again from nearer by.

Distances are in units of the one at which a linear model would reach the limit.
"""

from dataclasses import dataclass

import numpy as np

from regress.fitting.refit import Refits

# These were chosen by trial.
FIRST_DISTANCE = 0.5
MOST_GROWTH = 2.5  # of the distance, in one step
FARTHEST = 1e3  # a profile that is below the limit here has no end
ROOT_TOLERANCE = 2e-4
NARROW_BRACKET = 1e-4  # of the distance
JUMP = 0.02  # in the root, across a bracket that has closed
MOST_ROUNDS = 40
CONTRADICTIONS = 3  # successive secant steps that point beyond the bracket, before its outer end is tried again

# A trace has a row for each refit: its values, and then its cost.
VALUES = np.s_[:, :-1]
COST = np.s_[:, -1]


@dataclass(frozen=True)
class ProfileEnds:
    """Where each path of a search ended.

    Attributes
    ----------
    ends
        The value of the moving parameter at the limit. It is a bound if that comes first, and infinite if nothing does.
    values
        All parameters at the farthest fit within the limit, shape (paths, parameters).
    failed
        Whether the end rests on a refit that did not converge.
    trace
        Every refit that converged, on any path.
    path_of_refit
        The path of each row of the trace.
    """

    ends: np.ndarray
    values: np.ndarray
    failed: np.ndarray
    trace: np.ndarray
    path_of_refit: np.ndarray


def search_outwards(
    refits: Refits,
    origins: np.ndarray,
    costs: np.ndarray,
    directions: np.ndarray,
    held: list[int] | np.ndarray,
    limit: np.ndarray | float,
) -> ProfileEnds:
    """Follow each path until the cost, least over the free parameters, reaches `limit`.

    Parameters
    ----------
    origins, costs
        Where the paths start, shape (paths, parameters), and χ² or the robust loss there.
    directions
        The change of the parameters over a unit distance, as a linear model predicts it.
    held
        The indices of the parameters that are not refitted. The last of them is the one that moves. There may be a row
        of them for each path.
    limit
        The cost to reach, for all paths or for each.
    """
    paths, parameters = origins.shape
    every = np.arange(paths)
    held = np.broadcast_to(held, (paths, np.shape(held)[-1]))
    moving = held[:, -1]
    held_mask = (held[..., None] == np.arange(parameters)).any(1)
    rate = directions[every, moving]
    at_origin = origins[every, moving]
    bound = np.where(rate > 0, refits.high[moving], refits.low[moving])
    with np.errstate(all="ignore"):
        to_bound = (bound - at_origin) / rate
    search = _SecantSearch(np.minimum(to_bound, FARTHEST))

    values = origins.copy()  # at the farthest distance within the limit
    slopes = directions.copy()  # of the values by the distance, to predict the next refit
    failed = np.zeros(paths, bool)
    trace = [np.zeros((0, parameters + 1))]
    path_of_refit = [np.zeros(0, int)]
    active = np.flatnonzero((costs < limit) & (rate != 0) & (search.farthest > 0))
    for _ in range(MOST_ROUNDS):
        if not len(active):
            break
        distance = search.distance[active]
        advance = (distance - search.inside[active])[:, None]
        start = np.clip(values[active] + advance * slopes[active], refits.low, refits.high)
        at_bound = distance == to_bound[active]
        moved = np.where(at_bound, bound[active], at_origin[active] + distance * rate[active])
        start[np.arange(len(active)), moving[active]] = moved
        found = refits.run(start, held=held_mask[active])
        path_of_refit.append(active[found.converged])
        trace.append(np.column_stack([found.values, found.cost])[found.converged])

        share_of_rise = np.maximum(found.cost - costs[active], 0) / (limit - costs)[active]
        root = np.nan_to_num(np.sqrt(share_of_rise), nan=np.inf)
        within = root < 1 + ROOT_TOLERANCE
        advanced = active[within]
        slopes[advanced] = (found.values[within] - values[advanced]) / advance[within]
        values[advanced] = found.values[within]

        bracket_closed = search.update(active, root, within)
        arrived = abs(root - 1) < ROOT_TOLERANCE
        # A bracket that closes on a jump of χ² shows a refit that lost its way.
        jumped = bracket_closed & np.isfinite(search.outside[active]) & (abs(root - 1) > JUMP)
        failed[active] = (arrived & ~found.converged) | jumped
        active = active[~arrived & ~bracket_closed]
    failed[active] = True
    endless = search.inside >= (1 - NARROW_BRACKET) * FARTHEST
    ends = np.where(endless, bound, values[every, moving])
    return ProfileEnds(ends, values, failed, np.vstack(trace), np.concatenate(path_of_refit))


class _SecantSearch:
    """The safeguarded secant method for the distance at which a root reaches 1, on each path.

    Attributes
    ----------
    farthest
        The greatest distance allowed.
    distance
        The distance to try next.
    inside, outside
        The bracket: the greatest distance found within the limit, and the least found beyond it.
    """

    def __init__(self, farthest: np.ndarray) -> None:
        self.farthest = farthest
        self.distance = np.minimum(FIRST_DISTANCE, farthest)
        self.inside = np.zeros(len(farthest))
        self.outside = np.full(len(farthest), np.inf)
        self._previous_distance = np.zeros(len(farthest))
        self._previous_root = np.zeros(len(farthest))
        self._contradictions = np.zeros(len(farthest), int)

    def update(self, active: np.ndarray, root: np.ndarray, within: np.ndarray) -> np.ndarray:
        """Take the roots on the active paths, choose their next distances, and return whose bracket has closed."""
        distance = self.distance[active]
        self.inside[active[within]] = distance[within]
        self.outside[active[~within]] = distance[~within]
        self.outside[self.outside <= self.inside] = np.inf  # a second try has found it within the limit
        with np.errstate(all="ignore"):
            last_step = distance - self._previous_distance[active]
            secant = distance + (1 - root) * last_step / (root - self._previous_root[active])
        self._previous_distance[active] = distance
        self._previous_root[active] = root

        low = self.inside[active]
        high = np.minimum(self.outside[active], self.farthest[active])
        bracketed = np.isfinite(self.outside[active])
        allowed = np.where(bracketed, high, np.minimum(MOST_GROWTH * distance, high))
        fallback = np.where(bracketed, (low + high) / 2, allowed)
        self.distance[active] = np.where((secant > low) & (secant < allowed), secant, fallback)

        self._contradictions[active] = np.where(
            within & bracketed & (secant > high), self._contradictions[active] + 1, 0
        )
        doubted = active[self._contradictions[active] == CONTRADICTIONS]
        self.distance[doubted] = self.outside[doubted]
        return high - low < NARROW_BRACKET * high
