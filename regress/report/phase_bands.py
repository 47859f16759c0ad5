"""Finds the areas of the confidence bands about the curves of a binary's phase diagram.

All positions are shares of the panel's width and height, so a band on a logarithmic axis is laid out in the logarithm.
"""

from typing import NamedTuple

import numpy as np

from regress.report.model_curves import DrawnFit

# These were chosen by eye, and are shares of the panel.
SHORTEST_CHORD = 0.01  # Between points that are nearer, a bend is too small to see.
WIDEST_GAP = 0.05  # between the ends of a bubble curve and a dew curve that meet at a critical point
WIDEST_SIDE = 1.0  # of a band; far beyond the panel, a logarithmic axis would overflow


class Stretch(NamedTuple):
    """An unbroken part of one phase's curve.

    Attributes
    ----------
    points
        The abscissa and the ordinate, with shape (2, points).
    gradients
        Their derivatives by the fitted parameters, with shape (2, parameters, points).
    """

    points: np.ndarray
    gradients: np.ndarray


def joined_at_a_critical_point(phases: list[Stretch], are_mixtures: np.ndarray) -> list[Stretch]:
    """Join the stretches of two coexisting phases where they meet, so that their band has no seam there.

    `are_mixtures` says of their first and their last point whether it is a mixture. They also meet at a pure component,
    but in a cusp.
    """
    if len(phases) != 2:
        return phases
    one, other = phases
    for end, step in ((-1, 1), (0, -1)):
        if are_mixtures[end] and np.hypot(*(one.points - other.points)[:, end]) < WIDEST_GAP:
            # Close to the critical point the phases' gradients diverge, and their points may overlap.
            gaps = np.hypot(*(one.points - other.points))
            is_apart = np.maximum.accumulate(gaps[::-step])[::-step] > SHORTEST_CHORD
            if is_apart.sum() > 1:
                parts = [
                    np.concatenate([out[..., is_apart][..., ::step], back[..., is_apart][..., ::-step]], axis=-1)
                    for out, back in zip(one, other, strict=True)
                ]
                return [Stretch(*parts)]
    return phases


def band_triangles(stretch: Stretch, fit: DrawnFit) -> np.ndarray:
    """Return triangles that together cover the 95 % confidence band of a curve.

    The band is measured at right angles to the curve as it is drawn. A band in the composition alone, or in the
    pressure alone, would be infinite where the curve turns. This construction is our own.

    Returns
    -------
    numpy.ndarray
        Their corners, with shape (triangles, 3, 2). They overlap on the inner side of a bend, where a single outline
        would cross itself. All run anticlockwise, so that a path of them is filled evenly and has no holes.
    """
    kept = _spaced(stretch.points)
    if len(kept) < 2:
        return np.zeros((0, 3, 2))
    points = stretch.points[:, kept]
    along = np.append(0, np.hypot(*np.diff(points)).cumsum())
    tangent = np.gradient(points, along, axis=1)
    tangent /= np.maximum(np.hypot(*tangent), 1e-300)
    normal = np.array([-tangent[1], tangent[0]])

    def limits_along(direction: np.ndarray) -> np.ndarray:
        """Return the 95 % limits of each point's move in one direction, with shape (2, points)."""
        return fit.limits((stretch.gradients[..., kept] * direction[:, None]).sum(axis=0))

    # A point that errs across the curve also slides along it, by the covariance of the two over the first's variance.
    across = limits_along(normal)
    of_sum, of_difference = (np.ptp(limits_along(normal + sign * tangent), axis=0) for sign in (1, -1))
    slide = (of_sum**2 - of_difference**2) / np.maximum(4 * np.ptp(across, axis=0) ** 2, 1e-300)
    moves = np.clip(across[:, None] * (normal + slide * tangent), -WIDEST_SIDE, WIDEST_SIDE)
    one, other = ((points + move).T for move in moves)
    halves = [(one[:-1], other[:-1], other[1:]), (one[:-1], other[1:], one[1:])]
    triangles = np.concatenate([np.stack(corners, axis=1) for corners in halves])
    triangles = triangles[np.isfinite(triangles).all(axis=(1, 2))]
    is_clockwise = np.linalg.det(triangles[:, 1:] - triangles[:, :1]) < 0
    return np.where(is_clockwise[:, None, None], triangles[:, ::-1], triangles)


def _spaced(points: np.ndarray) -> list[int]:
    """Return the indices of points that are far enough apart for the solver's rounding not to turn their chords."""
    kept = [0]
    for i in range(1, points.shape[1]):
        if np.hypot(*(points[:, i] - points[:, kept[-1]])) > SHORTEST_CHORD / 2:
            kept.append(i)
    return kept
