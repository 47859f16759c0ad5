"""Uncertain conditions are carried to any property: here to a bubble pressure, against its differences."""

import numpy as np
import pytest
from support import binary, methane_ethane, property_named, solved

import regress
from regress.confidence.propagation import UncertainInputs, propagate
from regress.equilibrium.solution import Conditions


def bubble_point(T=220.0, x=0.3):
    conditions = Conditions({"T": np.array([T]), "x": binary(x)})
    return UncertainInputs(methane_ethane()._inner, property_named("bubble-pressure"), conditions)


def test_each_input_gives_its_uncertainty_times_its_slope():
    found = propagate(bubble_point(), "P", {"T": "0.2 K", "x[methane]": 0.002}, 4000, seed=1)
    P, warmer, richer = solved(methane_ethane(), "bubble-pressure", T=[220, 220.2, 220], x=binary([0.3, 0.3, 0.302]))[
        "P"
    ]
    assert found.value == pytest.approx(P)
    assert found.alone == pytest.approx({"T": warmer - P, "x[methane]": richer - P}, rel=0.04)
    assert found.samples.std() == pytest.approx(np.hypot(warmer - P, richer - P), rel=0.04)
    assert found.failed == 0


def test_impossible_draws_are_counted_and_left_out():
    """A mole fraction that is one standard deviation above zero is negative in 16 % of the draws."""
    found = propagate(bubble_point(x=0.01), "P", {"x[methane]": 0.01}, 1000, seed=1)
    assert found.failed == pytest.approx(159, abs=35)
    assert len(found.samples) + found.failed == 1000


def test_a_name_that_is_no_input_is_refused():
    with pytest.raises(regress.InputError, match="'P' is no input"):
        propagate(bubble_point(), "P", {"P": "1%"}, 100, seed=1)
