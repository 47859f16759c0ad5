"""The warning about parameters that move together, on Jacobians whose answer is known."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regress.confidence.collinearity import collinearity

T = np.linspace(300, 320, 21)
WAVE = np.cos(T)


def warnings(columns, values, positive=False, factor=1.0):
    names = list("abcde"[: len(values)])
    return collinearity(np.transpose(columns), names, np.array(values, float), np.full(len(values), positive), factor)


def test_independent_and_inert_parameters_give_none():
    assert warnings([T - 310, 1 + 0 * T, WAVE, 0 * T], [1, 1, 1, 1]) == []
    assert warnings([T], [1]) == warnings([0 * T, 0 * T], [1, 1]) == []


def test_an_intercept_far_from_the_data_is_replaced_by_the_value_at_their_middle():
    (text,) = warnings([1 + 0 * T, T, WAVE], [1, 0.01, 1], factor=2)
    assert text.startswith("the data cannot tell a and b apart")
    assert re.search(r"a \+ 310 b \(to ±0\.44\)\. Fix b ", text) or re.search(r"b \+ 0\.00322\d a .* Fix a ", text)


@given(st.sampled_from([-3, -0.5, 0.25, 2]), st.floats(0.1, 10), st.floats(0.1, 10))
def test_an_exact_product_of_powers_is_named(power, a, b):
    """The residuals are 100 ln(a b^power)."""
    (text,) = warnings([np.full(25, 100 / a), np.full(25, 100 * power / b)], [a, b], positive=True)
    assert f"only a {'×' if power > 0 else '/'} b^{abs(power):g} (to 0.2 %). Fix b " in text


def test_three_that_are_dependent_though_no_two_are_alike():
    first, second = np.eye(2)[:, np.arange(20) % 2]
    (text,) = warnings([first, second, first + second], [1, 1, 1])
    assert "a, b and c apart" in text
    assert "a + c (to ±0.32) and b + c (to ±0.32). Fix c " in text


def test_separate_valleys_get_separate_warnings_and_a_shared_one_needs_two_fixed():
    assert len(warnings([T, 2 * T, WAVE, -WAVE], [1, 1, 1, 1])) == 2
    (text,) = warnings([T, 2 * T, 3 * T], [1, 1, 1])
    assert "a + 2 b + 3 c" in text
    assert "Fix b and c " in text


@pytest.mark.parametrize(("factor", "advice"), [(1e-4, "use them only together"), (1, "Fix ")])
def test_fixing_is_advised_only_where_the_values_are_vague(factor, advice):
    (text,) = warnings([1 + 0 * T, T], [1, 0.01], factor=factor)
    assert advice in text


def test_fewer_residuals_than_parameters_and_no_scatter():
    assert "a + 2 b" in warnings([[1.0], [2.0]], [1, 1], factor=0)[0]
