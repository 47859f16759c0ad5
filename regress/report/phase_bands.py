"""Finds the outlines of the confidence bands about the curves of a binary's phase diagram.

All positions are shares of the panel's width and height, so a band on a logarithmic axis is laid out in the logarithm.
"""

from typing import NamedTuple

import numpy as np

from regress.report.model_curves import DrawnFit

# These were chosen by eye, and are shares of the panel.
SHORTEST_CHORD = 0.01  # Between points that are nearer, a bend is too small to see.
WIDEST_GAP = 0.05  # between the ends of a bubble curve and a dew curve that meet at a critical point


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


def band_outline(stretch: Stretch, fit: DrawnFit) -> np.ndarray:
    """Return the outline of the 95 % confidence band of a curve.

    The band is measured at right angles to the curve as it is drawn. A band in the composition alone, or in the
    pressure alone, would be infinite where the curve turns. This construction is our own.

    Returns
    -------
    numpy.ndarray
        The corners of a polygon, out along one side of the band and back along the other, with shape (2, 2 × points).
    """
    points, gradients = stretch
    tangent_x, tangent_y = np.gradient(points, axis=1)
    length = np.maximum(np.hypot(tangent_x, tangent_y), 1e-300)
    normal = np.array([-tangent_y, tangent_x]) / length
    low, high = fit.limits((gradients * normal[:, None]).sum(axis=0))
    one_side = points + np.maximum(low, -_reach(points, -normal)) * normal
    other_side = points + np.minimum(high, _reach(points, normal)) * normal
    return np.hstack([one_side, other_side[:, ::-1]])


def _reach(points: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Return how far one can go from each point along its normal, before another part of the curve is nearer.

    On the inner side of a sharp bend, an outline that went further would cross itself and draw loops.
    """
    chords = points[:, None, :] - points[:, :, None]
    squares = (chords**2).sum(axis=0)
    ahead = (chords * normal[:, :, None]).sum(axis=0)
    counts = (ahead > 0) & (squares > SHORTEST_CHORD**2)
    return np.divide(squares, 2 * ahead, out=np.full(ahead.shape, np.inf), where=counts).min(axis=1)
