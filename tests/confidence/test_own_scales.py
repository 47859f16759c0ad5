"""Wide bands hold no impossible values, and bands without the model's error say so."""

import numpy as np
import pytest
from confidence.line import ORIGIN, fit_line, least_squares, rows
from support import DEMO, KIJ

import regress
from regress.confidence.own_scales import own_scale
from regress.equilibrium.properties import BUBBLE_PRESSURE

pytestmark = pytest.mark.usefixtures("workspace")


def ends(label, value, half_width):
    limits = own_scale(BUBBLE_PRESSURE, label).limits(np.array([value]), np.array([[-half_width], [half_width]]))
    return value + limits.ravel()


def test_each_quantity_has_the_scale_that_its_possible_values_call_for():
    assert ends("P", 100.0, 10.0) == pytest.approx([90, 110])
    assert ends("p[water]", 100.0, 200.0) == pytest.approx([90 * np.exp(-190 / 90), 110 * np.exp(190 / 110)])
    assert ends("y[water]", 0.01, 0.02) == pytest.approx(1 - ends("y[methane]", 0.99, 0.02)[::-1])
    assert 0 < ends("y[water]", 0.01, 0.02)[0] < 0.002
    assert ends("dropout_tot", 0.01, 0.02) == pytest.approx([0, 0.03])
    assert ends("hE", 100.0, 200.0) == pytest.approx([-100, 300])


@pytest.mark.parametrize("model_error", [False, True])
def test_a_wide_band_of_a_pressure_is_positive_and_the_same_wherever_it_is_given(model_error):
    t = np.array([0.0, 1, 2, 3])
    P = np.array([1.0, 2.2, 2.9, 4.1])
    u = np.full(4, 1.5)
    values, covariance, _ = least_squares(t, P, u)
    assert values[0] < 1.96 * np.sqrt(covariance[0, 0])  # The symmetric band at t = 0 reaches below zero.
    result = fit_line(rows(t, P, u), scale="none")

    axes = result.plot(model_error=model_error, unit={"P": "Pa"}).axes[0]
    drawn = axes.collections[0].get_paths()[0].vertices
    T = drawn[:, 0].min()
    predicted = result.predict("saturation", T=T, model_error=model_error).table.iloc[0]
    assert pytest.approx(ORIGIN, abs=0.5) == T
    assert 0 <= predicted["new_low"] <= predicted["low"] and predicted["low"] > 0
    at_T = drawn[drawn[:, 0] == T, 1]
    assert [at_T.min(), at_T.max()] == pytest.approx([predicted["low"], predicted["high"]], rel=1e-6)


def test_a_band_on_a_quantity_that_was_not_fitted_says_what_it_lacks(command):
    database = regress.Database()
    pressures = regress.Query(database.select(dataset="methane-co2_souza2020", T=(240, 245)), quantities=["P"])
    model = regress.model("peng-robinson", ["methane", "CO2"])
    result = regress.fit(model, pressures, [KIJ])
    state = {"T": 243, "x": [0.1, 0.9]}

    prediction = result.predict("bubble-pressure", quantities=["P", "y"], **state)
    assert prediction.table["model_error"].tolist() == [True, False, False]
    assert "Not fitted: y." in repr(prediction)
    assert [bool(axes.texts) for axes in prediction.plot().axes] == [False, True]
    assert "Not fitted" not in repr(result.predict("bubble-pressure", quantities=["P"], **state))
    printed = command("calc", DEMO, "bubble-pressure", "--T", 243, "--x", "0.1,0.9", "--run", result.run).out
    not_fitted = printed.partition("Not fitted: ")[2].partition(".")[0].split(", ")
    assert "y" in not_fitted and "P" not in not_fitted
