"""The warning about parameters that move together, on Jacobians whose answer is known."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regress.confidence.collinearity import collinearity
from regress.fitting.concerns import Severity

T = np.linspace(300, 320, 21)
WAVE = np.cos(T)


def concerns(columns, values, positive=False, factor=1.0):
    names = list("abcde"[: len(values)])
    values = np.array(values, float)
    return collinearity(np.transpose(columns), names, values, values / 100, np.full(len(values), positive), factor)


def warnings(*arguments, **keywords):
    return [concern.text for concern in concerns(*arguments, **keywords)]


def test_independent_and_inert_parameters_give_none():
    assert warnings([T - 310, 1 + 0 * T, WAVE, 0 * T], [1, 1, 1, 1]) == []
    assert warnings([T], [1]) == warnings([0 * T, 0 * T], [1, 1]) == []


def test_an_intercept_far_from_the_data_makes_up_for_the_slope():
    (text,) = warnings([1 + 0 * T, T, WAVE], [1, 0.01, 1], factor=2)
    assert text.startswith("the data cannot tell a and b apart")
    assert re.search(
        r"raising b by 0.001 .* a by -0.31\. .* Fix b |raising a by 0.1 .* b by -0.000322\. .* Fix a ", text
    )


@given(st.sampled_from([-3, -0.5, 0.25, 2]), st.floats(0.1, 10), st.floats(0.1, 10))
def test_an_exact_product_of_powers_is_named(power, a, b):
    """The residuals are 100 ln(a b^power)."""
    (text,) = warnings([np.full(25, 100 / a), np.full(25, 100 * power / b)], [a, b], positive=True)
    assert f"raising b by 1 % is made up for by changing a by {-power:+g} %." in text


def test_three_that_are_dependent_though_no_two_are_alike():
    first, second = np.eye(2)[:, np.arange(20) % 2]
    (text,) = warnings([first, second, first + second], [1, 1, 1])
    assert "a, b and c apart" in text
    assert "raising c by 0.1 is made up for by changing a by -0.1 and b by -0.1." in text


def test_separate_valleys_get_separate_warnings_and_a_shared_one_needs_two_fixed():
    assert len(warnings([T, 2 * T, WAVE, -WAVE], [1, 1, 1, 1])) == 2
    (text,) = warnings([T, 2 * T, 3 * T], [1, 1, 1])
    assert "Fix b and c " in text


@pytest.mark.parametrize(("factor", "is_remark"), [(1e-4, True), (0.1, True), (1, False)])
def test_fixing_is_advised_only_where_the_values_are_vague(factor, is_remark):
    ((severity, text),) = concerns([1 + 0 * T, T], [1, 0.01], factor=factor)
    assert (severity == Severity.REMARK) == ("Fix " not in text) == is_remark


def test_fewer_residuals_than_parameters_and_no_scatter():
    assert "raising b by 0.1 is made up for by changing a by -0.2" in warnings([[1.0], [2.0]], [1, 1], factor=0)[0]
