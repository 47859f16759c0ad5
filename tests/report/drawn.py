"""Reads back what a figure shows."""

import numpy as np


def in_order(points):
    points = np.asarray(points, float)
    points = points[np.isfinite(points).all(axis=1)]
    return points[np.lexsort(points.T)]


def markers(axes):
    """Return the points that are drawn without a line, other than crosses, with shape (points, 2)."""
    lines = [line for line in axes.lines if line.get_linestyle() == "None" and line.get_marker() not in ("x", "+")]
    return in_order(np.vstack([line.get_xydata() for line in lines]))


def curves(axes, style="-"):
    return [line.get_xydata() for line in axes.lines if line.get_linestyle() == style and len(line.get_xdata()) > 2]


def in_view(axes, points):
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    x, y = points.T
    return ((left <= x) & (x <= right) & (bottom <= y) & (y <= top)).all()


def farthest_from_curves(axes, points):
    """Return the largest distance of a point from its nearest curve, as a share of the panel's size."""
    axes.autoscale_view()
    to_panel = (axes.transScale + axes.transLimits).transform
    lines = [to_panel(curve) for curve in curves(axes)]
    shares = np.linspace(0, 1, 20)[:, None, None]
    dense = np.vstack([(line[:-1] + shares * np.diff(line, axis=0)).reshape(-1, 2) for line in lines])
    distances = np.linalg.norm(to_panel(points)[:, None] - dense, axis=2)
    return np.nanmin(distances, axis=1).max()


def legend(axes):
    """Return the entries of a panel's own legend, or else of its strip's."""
    found = axes.get_legend() or axes.figure.legends[0]
    return [text.get_text() for text in found.get_texts()]
