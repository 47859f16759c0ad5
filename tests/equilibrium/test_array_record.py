"""The helpers by which equal curves share their work, and the pure ends that rows of one isotherm share."""

import numpy as np
import pytest
from support import methane_ethane

from regress.equilibrium.array_record import distinct_columns, matching_pairs
from regress.equilibrium.boundary.pure_saturation import saturated_components
from regress.equilibrium.fluid import Fluid


def test_distinct_columns_keep_their_first_order():
    first, kind = distinct_columns(np.array([[3, 1, 3, np.nan, 1, np.nan], [0, 2, 0, 0, 0, 0]]))
    assert first.tolist() == [0, 1, 3, 4]
    assert kind.tolist() == [0, 1, 0, 2, 3, 2]


@pytest.mark.parametrize(("shape", "kinds"), [((2, 0), []), ((0, 3), [0, 0, 0])])
def test_an_array_may_lack_columns_or_rows(shape, kinds):
    assert distinct_columns(np.zeros(shape))[1].tolist() == kinds


def test_matching_pairs_are_those_of_a_double_loop():
    first, second = np.random.default_rng(0).integers(-1, 9, (2, 12))
    expected = [(i, j) for i, a in enumerate(first) for j, b in enumerate(second) if a == b]
    assert list(zip(*matching_pairs(first, second), strict=True)) == expected


def test_rows_of_one_isotherm_each_get_the_pure_ends_that_they_would_alone():
    fluid = Fluid(methane_ethane()._inner, ())
    T = np.array([250.0, 150.0, 400.0, 250.0, 400.0, 150.0])
    together = saturated_components(fluid, np.zeros((0, len(T))), T, np.ones((2, len(T)), bool))
    assert sorted(together.critical_points[0].point) == [2, 4]
    for point in range(len(T)):
        alone = saturated_components(fluid, np.zeros((0, 1)), T[[point]], np.ones((2, 1), bool))
        own = together.states.point == point
        assert together.component[own].tolist() == alone.component.tolist()
        assert together.states.state[:, own] == pytest.approx(alone.states.state, rel=1e-9)
