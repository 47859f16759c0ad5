"""What `calc` and `predict` say of conditions that they do not use, of doubtful states and of absent phases."""

import numpy as np
import pytest
from support import methane_ethane, select_table

import regress

KIJ = "kij[methane,ethane]"
HALF = [0.5, 0.5]
INSIDE = {"T": 220, "P": 3e6, "x": HALF}  # the two-phase region


def predictor(model, pressures=(2.2e6, 4.1e6)):
    """Fit k_ij to two synthetic bubble points, so that the model can predict with bands."""
    columns = {"T/K": [220, 220], "P/Pa": pressures, "x[methane]": [0.2, 0.45]}
    return regress.fit(model, select_table("bubbles", "vle", ["methane", "ethane"], columns), [KIJ], model_error=False)


@pytest.mark.parametrize(
    ("name", "state"),
    [
        ("envelope", {"z": HALF}),
        ("saturation", {"T": 250, "x": [0, 1]}),
        ("enthalpy-of-vaporization", {"T": 250, "x": [0, 1]}),
        ("saturation-pressure", {"T": 250, "z": HALF}),
        ("swelling", {"T": 250, "z": [0.1, 0.9], "y": [1, 0], "set": {"gas_added": 0.1}}),
    ],
)
def test_a_pressure_that_is_not_used_is_warned_of(name, state):
    model = methane_ethane(0.01)
    *others, warning = model.calc(name, P=5e6, **state)["warnings"]
    assert warning.startswith("the given P was not used")
    assert others == model.calc(name, **state)["warnings"]


def test_a_table_warns_of_a_pressure_that_is_not_used():
    with pytest.warns(Warning, match="the given P was not used"):
        methane_ethane(0.01).calc("saturation", T=[250, 260], P=5e6, x=[0, 1])


def test_a_guess_is_used_only_where_there_can_be_several_solutions():
    assert not methane_ethane(0.01).calc("dew-pressure", T=250, P=5e6, y=HALF)["warnings"]
    pure = regress.model("peng-robinson", ["ethane"], {"parachor[ethane]": 110}, interface="parachor")
    (warning,) = pure.calc("surface-tension", T=250, P=1e7)["warnings"]
    assert warning.startswith("the given P was not used")


def test_the_pressure_of_a_brine_is_a_condition():
    result = regress.model("pitzer", ["water", "NaCl"]).calc("activity", T=298.15, P=2e5, m={"NaCl": 1})
    assert result["P"] == 2e5
    assert not any("not used" in each for each in result["warnings"])


def test_the_density_of_a_mixture_that_splits_is_warned_of():
    model = methane_ethane(0.01)
    (warning,) = model.calc("density", **INSIDE)["warnings"]
    assert "splits into two" in warning
    with pytest.warns(Warning, match="at 1 of 2 states: .* splits into two"):
        table = model.calc("density", **INSIDE | {"P": [3e6, 1e7]})
    assert table["metastable"].tolist() == [True, False]


@pytest.mark.parametrize("P", [2e6, 3e6, 6e6])
def test_a_phase_that_is_copied_from_a_flash_is_not_warned_of(P):
    model = methane_ethane(0.01)
    tie_line = model.calc("tie-line", T=250, P=P)
    for phase, inwards in (("x", 1), ("y", -1)):
        copied = tie_line[phase][0] + inwards * 5e-6
        assert not model.calc("density", T=250, P=P, x=[copied, 1 - copied])["warnings"]
        inside = copied + inwards * 2e-3
        assert model.calc("density", T=250, P=P, x=[inside, 1 - inside])["warnings"]


def test_a_prediction_has_the_cautions_of_calc(workspace):
    result = predictor(regress.model("peng-robinson", ["methane", "ethane"], interface="parachor"))
    assert any("splits into two" in each for each in result.predict("density", **INSIDE).warnings)
    assert any("rests on estimates" in each for each in result.predict("surface-tension", T=220, x=HALF).warnings)


def test_a_prediction_warns_of_a_metastable_state(workspace):
    # These pressures need so large a k_ij that the cold liquid splits.
    result = predictor(methane_ethane(), pressures=[3.2e6, 5.6e6])
    warnings = result.predict("bubble-pressure", T=[110, 220], x=HALF).warnings
    assert any(each.startswith("at 1 of 2 states: this state is metastable") for each in warnings)


def test_a_prediction_has_no_value_for_an_absent_phase(workspace):
    table = predictor(methane_ethane()).predict("phase-volumes", T=220, P=[3e6, 1e7], z=HALF).table
    y = table.query("quantity == 'y[methane]'")["value"].to_numpy()
    assert y[0] > 0.5
    assert np.isnan(y[1])


def test_a_liberation_in_one_flash_says_so():
    oil = regress.model("peng-robinson", ["methane", "decane"], {"kij[methane,decane]": 0.04})
    state = {"T": 350, "P": 101325, "z": [0.3, 0.7]}
    (warning,) = oil.calc("differential-liberation", **state, set={"bleed_steps": 5})["warnings"]
    assert "bleed_steps has no effect" in warning
    assert not oil.calc("differential-liberation", **state, set={"stages": [5e6]})["warnings"]


def test_one_bar_is_within_the_range_of_an_isobar_at_one_atmosphere(workspace):
    columns = {"T/K": [120, 135], "P/Pa": [101325, 101325], "x[methane]": [0.45, 0.12]}
    rows = select_table("isobar", "vle", ["methane", "ethane"], columns)
    model = regress.fit(methane_ethane(), rows, [KIJ], model_error=False).model
    with pytest.warns(Warning, match="1 of 2 states are outside"):
        table = model.calc("bubble-temperature", P=[1e5, 1.1e5], x=[0.3, 0.7])
    assert table["outside"].tolist() == [False, True]


@pytest.mark.parametrize("name", ["differential-liberation", "depletion"])
def test_an_experiment_warns_of_an_untuned_viscosity(name):
    oil = regress.model("peng-robinson", ["methane", "decane"], {"kij[methane,decane]": 0.04}, viscosity_model="lbc")
    (warning,) = oil.calc(name, T=350, P=5e6, z=[0.3, 0.7])["warnings"]
    assert "has not been tuned" in warning


def test_rows_of_partial_pressures_count_in_the_range_of_the_pressure(workspace):
    names = ["methane", "ethane"]
    select_table("total", "vle", names, {"T/K": [220], "P/Pa": [4.1e6], "x[methane]": [0.45]})
    select_table("partial", "vle", names, {"T/K": [220], "p[methane]/Pa": [8e5], "x[methane]": [0.1]})
    rows = regress.Database().select(dataset=["total", "partial"])
    model = regress.fit(methane_ethane(), rows, [KIJ], model_error=False).model
    assert not model.calc("bubble-pressure", T=220, x=[0.2, 0.8])["warnings"]


def test_dew_pressures_beyond_the_turn_of_the_curve_get_advice(workspace):
    rows = select_table("dew", "vle", ["methane", "ethane"], {"T/K": [250], "P/Pa": [5e6], "y[methane]": [0.8]})
    warnings = regress.evaluate(methane_ethane(0.01), rows).warnings
    assert any('residual = "dew-temperature"' in each for each in warnings)
    assert regress.evaluate(methane_ethane(0.01), rows, residual="dew-temperature").points["status"].item() == "solved"
