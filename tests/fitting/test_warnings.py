"""Which warnings a fit gives, in which order, and that an ordinary fit gives none."""

import re

import numpy as np
import pytest
from confidence.line import fit_line, rows
from support import DEMO, binary, methane_ethane, select_table, solved

import regress


def test_the_first_fit_of_the_readme_has_a_remark_and_no_warning(command):
    done = command("fit", DEMO, "--confidence", "covariance", "--no-plot")
    assert done.err == ""
    assert "Remark: the deviations are 1.62 times the uncertainties" in done.out


def test_an_ordinary_uniquac_fit_and_a_flagged_row_earn_no_warning(workspace):
    database = regress.Database()
    database.exclude("ethanol-water_kamihama2012", 3, "a test")
    data = database.select(dataset="ethanol-water_kamihama2012")
    model = regress.model("uniquac", ["ethanol", "water"])
    result = regress.fit(model, data, ["A[ethanol,water]", "A[water,ethanol]"])
    assert result.warnings == []
    assert "ethanol-water_kamihama2012: 1 row flagged or excluded, and left out" in result.remarks
    assert regress.load_run().remarks == result.remarks


@pytest.mark.slow
def test_the_manuals_recipe_for_a_salt_earns_no_warning(workspace):
    model = regress.model("e-uniquac", ["water", "SrCl2"], {"r[Sr++]": 5, "q[Sr++]": 5})
    data = regress.Database().select(dataset="halides-2-1_goldberg1978", components=model.components)
    assert regress.fit(model, data, ["u[Sr++,water]", "u[Sr++,Cl-]"]).warnings == []


def test_the_gravest_warning_comes_first(workspace):
    t = np.linspace(0, 10, 12)
    result = fit_line(rows(t, 10 + 30 * t, 0.1), {"a": {"max": 11}, "b": {"max": 0.5}})
    starts = ["P is off by more than a factor", "a ended on its bound", "b ended on its bound", "the deviations are"]
    assert [text[: len(start)] for text, start in zip(result.warnings, starts, strict=True)] == starts


def test_sources_at_different_conditions_are_not_blamed_for_the_models_error(workspace):
    """Three laboratories measure parts of one parabola, to which a line is fitted."""
    t = np.linspace(0, 10, 60)
    P = 10 + 0.2 * (t - 5) ** 2 + 0.05 * np.random.default_rng(1).standard_normal(60)
    result = fit_line(rows(t, P, 0.05, source=np.arange(60) // 20))
    assert result.to_dict()["sources"]["p"] < 1e-6
    assert "follow a trend" in result.to_dict()["model_error"]["advice"]


def test_an_offset_in_temperature_widens_the_second_interval_unless_it_is_fitted(workspace):
    model = regress.model("nrtl", ["ethanol", "water"], {"A[ethanol,water]": -51.0, "A[water,ethanol]": 690.0})
    x = np.linspace(0.3, 0.9, 24)
    T = solved(model, "bubble-temperature", P=[1e5] * 24, x=binary(x))["T"]
    T = T + np.tile([0.2, -0.2], 12) + 0.02 * np.random.default_rng(1).standard_normal(24)
    data = []
    for i in (0, 1):
        columns = {"P [Pa]": [1e5] * 12, "x[ethanol]": x[i::2], "T [K]": T[i::2]}
        selection = select_table(f"lab{i}", "vle", ["ethanol", "water"], columns)
        selection.datasets[0].text["source"] = np.full(12, f"synthetic {i}", object)
        data.append(selection)

    def advice(**settings):
        settings |= {"residual": "bubble-temperature", "uncertainty": {"T": "0.02 K"}}
        return regress.fit(model, data, ["A[water,ethanol]"], **settings).to_dict()["model_error"]["advice"]

    assert "the sources differ by more than their scatter" in advice()
    assert "adds little" in advice(systematic={"T": "0.3 K"})


@pytest.fixture
def closing_isotherm(workspace):
    """Return synthetic tie lines of methane + ethane at 230 K, up to near the critical point, and its pressure."""
    x = np.linspace(0.05, 0.95, 46)
    states = solved(methane_ethane(), "bubble-pressure", T=[230] * len(x), x=binary(x))
    kept = np.flatnonzero(states["status"] == 0)[:-1]
    columns = {
        "T [K]": [230] * len(kept),
        "P [Pa]": states["P"][kept],
        "x[methane]": x[kept],
        "y[methane]": states["y[methane]"][kept],
    }
    return select_table("loop", "vle", ["methane", "ethane"], columns), states["P"][-1]


def test_a_loop_that_closes_too_high_is_warned_of(closing_isotherm):
    data, critical_pressure = closing_isotherm
    assert regress.evaluate(methane_ethane(), data).warnings == []

    wrong = methane_ethane(kij=0.25)
    (warning,) = [text for text in regress.evaluate(wrong, data).warnings if "overshoots" in text]
    calculated, measured = map(float, re.findall(r"([\d.]+) bar", warning))
    assert 1e5 * measured == pytest.approx(critical_pressure, rel=0.02)
    top_of_loop = solved(wrong, "bubble-pressure", T=[230], x=binary(0.52))["P"][0]  # the critical x is 0.53
    assert 1e5 * calculated == pytest.approx(top_of_loop, rel=0.01)


def test_a_loop_that_the_model_leaves_open_is_warned_of(closing_isotherm):
    data, _ = closing_isotherm
    warnings = regress.evaluate(methane_ethane(kij=0.4), data).warnings
    assert any("its loop is still open at" in warning for warning in warnings)


def test_a_measured_critical_pressure_that_the_model_overshoots_is_warned_of(workspace):
    point = methane_ethane().calc("critical-point", x=[0.5, 0.5])
    for name, ratio, expected in (("near", 1.05, 0), ("far", 1.3, 1)):
        columns = {"x[methane]": [0.5], "Tc [K]": [point["T"]], "Pc [Pa]": [point["P"] / ratio]}
        result = regress.evaluate(methane_ethane(), select_table(name, "critical", ["methane", "ethane"], columns))
        assert sum("overshoots the critical point" in warning for warning in result.warnings) == expected


@pytest.mark.parametrize(("kij", "is_unusual"), [(0.1, False), (-0.2, True)])
def test_a_fitted_kij_far_from_published_ones_gets_a_warning(workspace, kij, is_unusual):
    T, x = np.linspace(200, 240, 5), np.linspace(0.02, 0.1, 5)
    P = solved(methane_ethane(kij), "bubble-pressure", T=T, x=binary(x))["P"]
    data = select_table("odd", "vle", ["methane", "ethane"], {"T [K]": T, "P [Pa]": P, "x[methane]": x})
    warnings = regress.fit(methane_ethane(), data, ["kij[methane,ethane]"]).warnings
    assert any("the fitted k_ij of methane + ethane is -0.2 at 220 K" in each for each in warnings) == is_unusual
    assert not any("fitted k_ij" in each for each in regress.fit(methane_ethane(kij), data, ["omega[ethane]"]).warnings)


def test_every_fit_names_the_pairs_that_have_no_value(workspace):
    data = regress.Database().select(dataset="methane-co2_souza2020")[:6]
    result = regress.fit(regress.model("peng-robinson", ["methane", "CO2"]), data, ["omega[methane]"])
    assert any("no value was given or fitted for kij[methane,carbon dioxide]" in each for each in result.warnings)

    columns = {"T [K]": [220, 230], "P [Pa]": [2.0e6, 2.4e6], "x[methane]": [0.1, 0.1], "x[ethane]": [0.1, 0.1]}
    data = select_table("ternary", "vle", ["methane", "ethane", "CO2"], columns)
    result = regress.fit(regress.model("peng-robinson", ["methane", "ethane", "CO2"]), data, ["kij[methane,CO2]"])
    assert not any("no value was given" in each for each in result.warnings)
    assert any("for kij[methane,ethane], kij[ethane,carbon dioxide], so zero" in each for each in result.remarks)


def test_a_source_with_two_systematic_errors_for_one_phase_gets_a_remark(workspace):
    model = regress.model("peng-robinson", ["methane", "CO2"], {"kij[methane,CO2]": 0.1})
    for dataset, crosses in (("methane-co2_souza2020", True), ("methane-co2_petropoulou2018", False)):
        data = regress.Database().select(dataset=dataset, P=(0, "60 bar"))
        remarks = regress.evaluate(model, data, systematic={"y": 0.01}).remarks
        assert any("has two independent systematic errors" in each for each in remarks) == crosses
