"""The shape of the band about a curve of a phase diagram, for synthetic curves and gradients."""

import numpy as np
import pytest
from matplotlib.path import Path

from regress.report.phase_bands import band_polygons


def polygons_of(x, y, x_moves, y_moves):
    """Return the band of a curve whose one parameter has the limits -1 and 2."""
    gradients = np.array([x_moves, y_moves])[:, None]
    return band_polygons(np.array([x, y]), gradients, lambda change: np.sort([-change[0], 2 * change[0]], axis=0))


def covers(polygons, x, y):
    return np.any([Path(corners).contains_points(np.column_stack([x, y])) for corners in polygons], axis=0)


@pytest.mark.parametrize("slope", [0, 1, 30])
def test_the_band_of_a_line_lies_between_the_moved_lines(slope):
    x = np.linspace(-0.5, 0.5, 400)
    shift = 0.02 * np.hypot(1, slope)
    polygons = polygons_of(0.5 + x, 0.5 + slope * x, 0 * x, np.full(400, shift))
    heights = (polygons[..., 1] - 0.5 - slope * (polygons[..., 0] - 0.5)) / shift
    assert [heights.min(), heights.max()] == pytest.approx([-1, 2])


def test_the_band_of_a_steep_branch_follows_it_though_its_points_move_far_along_it():
    x = np.linspace(0.05, 0.299, 80)
    y = 0.02 / (0.3 - x)
    polygons = polygons_of(x, y, 0 * x, 0.01 * 0.02 / (0.3 - x) ** 2)  # The curve moves sideways by 0.01.
    assert covers(polygons, x[y < 1], y[y < 1]).all()
    fine = np.linspace(0.05, 0.285, 1000)
    corners = polygons.reshape(-1, 2, 1)
    assert np.hypot(corners[:, 0] - fine, corners[:, 1] - 0.02 / (0.3 - fine)).min(axis=1).max() < 0.025


def test_a_curve_outside_the_panel_has_no_band_in_it():
    x = np.linspace(0, 1, 50)
    assert not len(polygons_of(x, 1.5 + 0 * x, 0 * x, 1 + 0 * x))


def test_the_band_of_two_liquids_keeps_its_width_at_their_critical_point():
    distance = np.linspace(0.4, 1e-6, 30)
    polygons = polygons_of(0.5 - distance, 0.8 - distance**2, -0.01 / (2 * distance), 0 * distance)  # It rises by 0.01.
    assert polygons[..., 1].max() == pytest.approx(0.82, abs=0.002)
