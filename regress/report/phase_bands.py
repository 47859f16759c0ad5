"""Finds the areas of the confidence bands about the curves of a binary's phase diagram.

A band is the area that an ellipse sweeps as it moves along the curve. At right angles to the curve, the ellipse spans
the 95 % limits of the curve's move. It is kept nearly round, and it always holds its point of the curve, so the band
can have no spikes or loose parts, whatever the gradients are. This construction is our own.

The true ellipse of a point's errors would not do. At a given composition, a point on a steep branch moves mostly along
the curve, and to first order by more than the panel's height. It would leave the curve wherever that bends. A circle
would make the band bulge sideways about the top of a narrow loop.

All positions are shares of the panel's width and height, so a band on a logarithmic axis is laid out in the logarithm.
"""

from collections.abc import Callable

import numpy as np

# These were chosen by eye. Lengths are shares of the panel.
SHORTEST_CHORD = 0.01  # Between points that are nearer, the solver's rounding could turn the chord.
WIDEST_SIDE = 1.0  # of a band; far beyond the panel, a logarithmic axis would overflow
LONGEST_SLIDE = 0.5  # of a point along the curve, over its move across it
ROUNDNESS = 0.65  # an ellipse's extent along the curve through its centre, over that across the curve
CORNERS = 24  # of the polygon that covers a chord

TINY = 1e-100  # stands for zero in a divisor


def band_polygons(points: np.ndarray, gradients: np.ndarray, limits: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Return convex polygons that together cover the band of those parts of a curve that are in the panel.

    Parameters
    ----------
    points
        The abscissa and the ordinate of an unbroken curve, with shape (2, points).
    gradients
        Their derivatives by the fitted parameters, with shape (2, parameters, points).
    limits
        Gives the 95 % limits of the change in a quantity from its gradients, with shape (2, points).

    Returns
    -------
    numpy.ndarray
        The corners, with shape (polygons, corners, 2). The polygons overlap. All run anticlockwise, so that a path of
        them is filled evenly and has no holes.
    """
    kept = _spaced(points)
    if len(kept) < 2:
        return np.zeros((0, CORNERS, 2))
    points = points[:, kept]
    gradients = gradients[..., kept]
    chords = np.diff(points)
    ellipses = _ellipses(chords / np.hypot(*chords), gradients, limits)

    # A point has the mean of the ellipses of the chords that meet there.
    padded = np.pad(ellipses, [(0, 0), (0, 0), (1, 1)], mode="edge")
    ellipses = (padded[..., :-1] + padded[..., 1:]) / 2
    ellipses[0] += points
    enters, leaves = _within_panel(points[:, :-1], chords)
    angles = np.arctan2(chords[1], chords[0]) + np.linspace(0, 2 * np.pi, CORNERS, endpoint=False)[:, None]
    directions = np.array([np.cos(angles), np.sin(angles)])
    first, last = (
        _outermost(ellipses[..., :-1] + share.clip(0, 1) * np.diff(ellipses), directions) for share in (enters, leaves)
    )
    # The convex hull of two ellipses has, in each direction, the point of the one that reaches further.
    hulls = np.where(((first - last) * directions).sum(axis=0) > 0, first, last)
    return hulls.T[enters <= leaves]


def _ellipses(tangents: np.ndarray, gradients: np.ndarray, limits: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Return each chord's ellipse as the shift of its centre and two conjugate radii, with shape (3, 2, chords)."""
    normals = np.array([-tangents[1], tangents[0]])

    def sides_along(directions: np.ndarray) -> np.ndarray:
        """Return how far each chord may move against and with a direction, with shape (2, chords)."""
        ends = (gradients[..., :-1], gradients[..., 1:])
        at_ends = np.array([limits((end * directions[:, None]).sum(axis=0)) for end in ends])
        # The gradients of a composition diverge as one over its distance from a critical point. The harmonic mean of
        # the two ends cancels that.
        return 2 / (1 / np.maximum(abs(at_ends), TINY)).sum(axis=0)

    sides = sides_along(normals)
    # A point that errs across the curve also slides along it, by the covariance of the two over the first's variance.
    of_sum, of_difference = (sides_along(normals + sign * tangents).sum(axis=0) for sign in (1, -1))
    slide = (of_sum**2 - of_difference**2) / (4 * sides.sum(axis=0) ** 2)
    across = normals + slide.clip(-LONGEST_SLIDE, LONGEST_SLIDE) * tangents
    below, above = np.minimum(sides, WIDEST_SIDE)
    half_width = (above + below) / 2
    return np.array([(above - below) / 2 * across, half_width * across, ROUNDNESS * half_width * tangents])


def _outermost(ellipses: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Return the point of each ellipse that lies furthest in each of its `directions`, shape (2, corners, chords)."""
    centres = ellipses[0, :, None]
    radii = ellipses[1:, :, None]
    reaches = (radii * directions).sum(axis=1, keepdims=True)
    return centres + (radii * reaches).sum(axis=0) / np.maximum(np.hypot(*reaches), TINY)


def _spaced(points: np.ndarray) -> list[int]:
    """Return the indices of finite points that are at least the shortest chord apart."""
    kept: list[int] = []
    for i in np.flatnonzero(np.isfinite(points).all(axis=0)):
        if not kept or np.hypot(*(points[:, i] - points[:, kept[-1]])) > SHORTEST_CHORD:
            kept.append(int(i))
    return kept


def _within_panel(starts: np.ndarray, chords: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the shares of each chord at which it enters and leaves the panel. If it misses, the first is larger."""
    at_edges = np.array([-starts, 1 - starts]) / np.where(chords == 0, TINY, chords)
    return np.maximum(at_edges.min(axis=0).max(axis=0), 0), np.minimum(at_edges.max(axis=0).min(axis=0), 1)
