"""Points that outline the confidence region of a model that is far from linear in its parameters, for use in bands.

The profile-likelihood interval of any calculated quantity is its range over the region in which χ² is below the limit
of the profiles (see `profile.py`). Neither a gradient at the optimum nor the percentiles of samples show that range if
the region is a bent valley. So points are placed along the floor of the valley, as each profile traces it, and on its
two walls. A band is widened to hold the quantity's values at all of them. The choice of points is our own.
"""

import numpy as np

from regress.confidence.profiler import Profile, Profiler
from regress.fitting.refit import Refits
from regress.observables.residuals import Residuals

# These were chosen by trial.
SHARES_OF_INTERVAL = np.array([0.2, 0.45, 0.7, 0.9, 1.0])  # of the way from the optimum to an end
MARGIN = 1.1  # times the rise at the limit, up to which a point counts as within the region


def region_outline(profiler: Profiler, profiles: list[Profile]) -> np.ndarray:
    """Return points within the confidence region that reach to its edges, shape (points, parameters)."""
    refits = profiler.refits
    best = refits.values
    count = len(best)
    moving = np.arange(count).repeat(2 * len(SHARES_OF_INTERVAL))
    rises = profiler.rises.repeat(len(SHARES_OF_INTERVAL))
    # A profile without an end is followed as far as its search went.
    ends = np.array([[own.nearest(i, end)[i] for end in own.ends] for i, own in enumerate(profiles)])
    stations = best[:, None, None] + (ends - best[:, None])[..., None] * SHARES_OF_INTERVAL
    floor = profiler.refits_at(profiles, moving, stations.ravel())
    within = floor.cost - profiler.cost <= MARGIN * rises
    if count == 1 or not within.any():
        return np.vstack([best, floor.values[within]])

    # From each point of the floor, one other parameter alone is moved to the walls. They take turns.
    crossing = (moving + 1 + np.arange(len(moving)) % (count - 1)) % count
    rise_left = np.maximum(profiler.cost + rises - floor.cost, 0)
    on_floor = refits.copies(int(within.sum()))
    walls = _walls(refits, on_floor, floor.values[within], crossing[within], rise_left[within])
    # Each wall is far nearer to its point of the floor than to the optimum, so its solvers start there.
    on_walls = on_floor.replicas(np.tile(np.arange(len(walls) // 2), 2))
    evaluation = on_walls.evaluate(walls, slopes_wanted=False)
    refits.refuse_lost(evaluation)
    rise_at_walls = refits.problem.loss.each(evaluation.residuals).sum(1) - profiler.cost
    return np.vstack([best, floor.values[within], walls[rise_at_walls <= MARGIN * np.tile(rises[within], 2)]])


def _walls(
    refits: Refits, replicas: Residuals, floor: np.ndarray, crossing: np.ndarray, rise_left: np.ndarray
) -> np.ndarray:
    """Move the `crossing` parameter of each point down, and then up, until a linear model has risen by `rise_left`.

    The `replicas`, one for each point, are left solved on the floor.
    """
    points = np.arange(len(floor))
    evaluation = replicas.evaluate(floor)
    _, jacobian = refits.problem.loss.as_squares(evaluation.residuals, evaluation.jacobian)
    slopes = np.linalg.norm(jacobian[points, :, crossing], axis=1)
    steps = np.zeros(floor.shape)
    steps[points, crossing] = np.divide(np.sqrt(rise_left), slopes, out=np.zeros(len(floor)), where=slopes > 0)
    return np.clip(np.vstack([floor - steps, floor + steps]), refits.low, refits.high)


def widened_over_region(limits: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Widen the lower and upper `limits` of a change, so that they hold the `changes` at every point of a region.

    The first axis of `changes` is the point, and NaN marks one without a solution. A missing limit stays missing.
    """
    changes = np.nan_to_num(changes)
    return np.array([np.minimum(limits[0], changes.min(0)), np.maximum(limits[1], changes.max(0))])
