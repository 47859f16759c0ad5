"""The functions that a model may use, over the whole range of doubles."""

import numpy as np
import pytest
from engine.running import compiled, derivatives, interpreted

from regress.engine.derivatives import gradient
from regress.engine.functions import maximum
from regress.engine.graph import Graph

MAGNITUDES = np.concatenate([np.geomspace(1e-300, 1e300, 601), np.geomspace(1e-3, 708, 500), [400]])
ARGUMENTS = np.concatenate([MAGNITUDES, -MAGNITUDES, [0, np.nan]])


def test_exp_and_log_are_good_to_a_few_units_in_the_last_place():
    rng = np.random.default_rng(2)
    x = np.concatenate([rng.uniform(-700, 700, 4000), rng.uniform(-1, 1, 4000)])
    exp, log = compiled(lambda a, b: [np.exp(a), np.log(b)], x, np.exp(x))
    np.testing.assert_array_max_ulp(exp, np.exp(x), 2)
    np.testing.assert_array_max_ulp(log, np.log(np.exp(x)), 3)


def test_arguments_out_of_range_give_nan_and_never_a_wrong_number():
    x = np.array([np.nan, np.inf, -np.inf, 0.0, -1.0, 710.0, -800.0, 5e-324])
    exp, log = compiled(lambda a: [np.exp(a), np.log(a)], x)
    np.testing.assert_allclose(exp, [np.nan, np.nan, 0, 1, np.exp(-1), np.nan, 0, 1])
    np.testing.assert_allclose(log, [*[np.nan] * 5, np.log(710), np.nan, np.nan])


@pytest.mark.parametrize("run", [compiled, interpreted])
@pytest.mark.parametrize("function", [np.tanh, np.sinh, np.cosh, np.cbrt, np.expm1, np.log1p, np.log10, np.sqrt])
def test_a_function_equals_numpys_wherever_that_is_finite(run, function):
    with np.errstate(all="ignore"):
        expected = function(ARGUMENTS)
    finite = np.isfinite(expected)
    (found,) = run(lambda x: [function(x)], ARGUMENTS)
    np.testing.assert_allclose(found[finite], expected[finite], rtol=1e-13)
    assert not np.isfinite(found[~finite]).any()


@pytest.mark.parametrize("function", [np.tanh, np.sinh, np.cosh, np.cbrt, np.expm1, np.log1p])
@pytest.mark.parametrize("x", [0.0, 1e-20, -0.5, 400.0])
def test_a_function_of_a_constant_is_a_constant(function, x):
    assert function(Graph().lift(x)).value == pytest.approx(function(x), rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("function", "x", "expected"),
    [
        (np.tanh, 0, [0, 1, 0, -2]),
        (np.tanh, 400, [1, 0, 0, 0]),
        (np.tanh, -1e300, [-1, 0, 0, 0]),
        (np.sinh, 0, [0, 1, 0, 1]),
        (np.cosh, -708.5, np.cosh(708.5) * np.array([1, -1, 1, -1])),
        (np.expm1, 0, [0, 1, 1, 1]),
        (np.expm1, -1e300, [-1, 0, 0, 0]),
        (np.log1p, 0, [0, 1, -1, 2]),
        (np.cbrt, -8, [-2, 1 / 12, 1 / 144, 5 / 3456]),
        (np.cbrt, 0, [0, np.inf]),
        (lambda x: x**1.5, 0, [0, 0, np.inf]),
        (lambda x: x**2.3, 0, [0, 0, 0, np.inf]),
        (lambda x: maximum(0, x) ** 0.38, -1, [0, 0, 0, 0]),
        (lambda x: np.sqrt(x * maximum(x, 0)), -1, [0, 0, 0, 0]),
        (lambda x: np.cbrt(-maximum(0, x)), 8, [-2, -1 / 12, 1 / 144]),
        (lambda x: x**2.5, 4, [32, 20, 7.5, 0.9375]),
    ],
)
def test_the_value_and_derivatives_at_a_special_point(function, x, expected):
    found = compiled(lambda t: derivatives(function(t), t, len(expected) - 1), [x])
    np.testing.assert_allclose(found[:, 0], expected, rtol=1e-13)


def test_a_power_with_a_traced_exponent_has_its_limits_at_zero():
    def power(x, n):
        return [x**n, *gradient(x**n, [x, n])]

    value, by_base, by_exponent = compiled(power, [0, 0, 0, 3, 0, 0, 0], [0.5, 1, 2, 2, 0, -1, np.nan])
    np.testing.assert_allclose(value, [0, 0, 0, 9, 1, np.inf, np.nan])
    np.testing.assert_allclose(by_base[:4], [np.inf, 1, 0, 6])
    np.testing.assert_allclose(by_exponent[:4], [0, 0, 0, 9 * np.log(3)])
