"""What a fit says when a parameter ends on a bound, when the model is far off, and when rows miss a parameter."""

import numpy as np
import pytest
from confidence.line import Line, fit_line, noisy, rows

import regress

pytestmark = pytest.mark.usefixtures("workspace")


def test_a_parameter_on_its_bound_counts_as_fixed_in_the_tests_for_outliers_and_a_trend():
    t, P, u = noisy()
    P[5] += 12
    bounded = fit_line(rows(t, P, u), {"a": {}, "b": {"max": 0.2}}).to_dict()
    fixed = fit_line(rows(t, P, u), {"a": {}, "b": 0.2}).to_dict()
    # The smooth error that is tested for includes a drift of each fitted parameter, so the two differ a little.
    assert bounded["model_error"]["trend_p"] == pytest.approx(fixed["model_error"]["trend_p"], rel=0.02)
    (found,), (expected,) = bounded["outliers"], fixed["outliers"]
    assert found["row"] == expected["row"] and found["parameter"] == "a"
    assert found["studentised"] == pytest.approx(expected["studentised"])


def test_only_a_bound_of_the_user_is_to_be_widened():
    class Limited(Line):
        parameters = (Line.parameters[0], regress.Scalar("b", default=0.0, scale=1.0, bounds=(-1.0, 0.3)))

    for setting, remedy in (({}, "the model's own limit"), ({"max": 0.2}, "widen the bound")):
        result = regress.fit(regress.model(Limited, ["argon"]), rows(*noisy()), {"a": {}, "b": setting})
        assert any(remedy in warning for warning in result.warnings)


def test_large_deviations_are_never_called_a_small_error_of_the_model():
    t, P, u = noisy(40, noise=1.0)
    assert "times the uncertainties" in fit_line(rows(t, P, u)).to_dict()["model_error"]["advice"]
    far_off = fit_line(rows(t, 10 + 30 * t, u), {"a": {"max": 11}, "b": {"max": 0.5}})
    assert far_off.to_dict()["model_error"]["advice"].startswith("Quote neither")


def test_the_bootstrap_draws_rows_on_which_only_some_parameters_rest():
    # Only the last 6 rows depend on b. The scatter of the first 30, at t = 0, is all that makes a uncertain.
    t = np.append(np.zeros(30), np.full(6, 5.0))
    P = 10 + 0.5 * t + np.append(np.tile([-0.1, 0.1], 15), np.zeros(6))
    result = fit_line(rows(t, P, 0.1), confidence="bootstrap", samples=200)
    assert "bootstrap of all points" in str(result) and "rests on 6 or more" in str(result)
    assert result.to_dict()["parameters"]["a"]["stderr"] == pytest.approx(0.1 / np.sqrt(30), rel=0.25)
