"""What a fit says about itself: small scatter, further parameters, dominant rows, swapped components and refits."""

from pathlib import Path

import numpy as np
import pytest
from confidence.line import ORIGIN, fit_line, rows
from support import KIJ, binary, select_table, solved

import regress
from regress.errors import with_python_advice

pytestmark = pytest.mark.usefixtures("workspace")
ENERGIES = {"A[ethanol,water]": 150.0, "A[water,ethanol]": 650.0}


def smoothed_and_single(**settings):
    """Fit synthetic rows: twenty precise ones at t = 0, which fix a, and one at t = 10, which alone fixes b."""
    t = np.append(np.zeros(20), 10)
    P = 10 + t + np.append(0.002 * np.random.default_rng(1).standard_normal(20), 0)
    return fit_line(rows(t, P, 0.1, source=(t > 0).astype(int)), scale="always", **settings)


def test_a_single_value_keeps_its_uncertainty_beside_smoothed_ones():
    result = smoothed_and_single()
    # b = (P - a) / 10, where P has its whole uncertainty, and a is the mean of 20 values with a quarter of theirs.
    expected = np.hypot(0.1, 0.025 / np.sqrt(20)) / 10
    assert result.parameters["stderr"]["b"] < expected / 20
    assert result.parameters_with_model_error["stderr"]["b"] == pytest.approx(expected, rel=0.01)
    band = result.predict("saturation", T=ORIGIN + 10).table
    assert (band["high"] - band["low"])[0] / 2 == pytest.approx(1.96 * 0.1, rel=0.05)
    (warning,) = result.warnings
    assert "P of lab1, with too few values" in warning and "shrinks the uncertainties" in repr(result)


def test_a_smoothed_table_keeps_a_quarter_of_its_uncertainty():
    t = np.linspace(0, 10, 30)
    data = rows(t, 10 + t + 0.002 * np.random.default_rng(1).standard_normal(30), 0.1)
    scaled, stated = (fit_line(data, scale=rule) for rule in ("always", "auto"))
    assert scaled.parameters_with_model_error["stderr"]["b"] == pytest.approx(
        stated.parameters["stderr"]["b"] / 4, rel=0.02
    )
    assert not scaled.warnings and any("If the values were smoothed" in remark for remark in scaled.remarks)
    assert not stated.warnings and not stated.remarks
    assert "If the values were smoothed" in fit_line(data, scale="always", model_error=False).warnings[0]


def isotherm(values, components=("ethanol", "water")):
    """Return a synthetic isotherm of ethanol + water by NRTL. Its x and y are labelled as of the first component."""
    x = np.linspace(0.01, 0.99, 25)
    states = solved(regress.model("nrtl", ["ethanol", "water"], values), "bubble-pressure", T=[330] * 25, x=binary(x))
    P = states["P"] * (1 + 0.001 * np.random.default_rng(1).standard_normal(25))
    first = components[0]
    columns = {"T [K]": [330] * 25, f"x[{first}]": x, f"y[{first}]": states["y[ethanol]"], "P [Pa]": P}
    return select_table("synthetic", "vle", list(components), columns)


def test_alpha_and_then_a_vapor_pressure_are_found_and_may_be_fitted():
    model = regress.model("nrtl", ["ethanol", "water"], ENERGIES)
    data = isotherm(ENERGIES | {"alpha[ethanol,water]": 0.5})
    further = regress.fit(model, data, list(ENERGIES), starts=1).to_dict()["model_error"]["further_parameter"]
    assert further["name"] == "alpha[ethanol,water]" and further["gain"] > 0.8

    offset = model["psat1[ethanol]"] - 0.03
    data = isotherm(ENERGIES | {"psat1[ethanol]": offset})
    further = regress.fit(model, data, list(ENERGIES), starts=1).to_dict()["model_error"]["further_parameter"]
    assert further["name"] == "psat1[ethanol]" and further["value"] == pytest.approx(offset, abs=0.003)
    fitted = [*ENERGIES, "psat1[ethanol]"]
    adjusted = regress.fit(model, data, fitted, starts=1)
    assert not adjusted.warnings and any("to its nearly pure rows" in remark for remark in adjusted.remarks)
    assert any("has changed pure ethanol" in each for each in regress.fit(model, data[:20], fitted, starts=1).warnings)


def test_swapped_components_are_named_first():
    model = regress.model("nrtl", ["ethanol", "water"], ENERGIES)
    assert "components swapped" in regress.evaluate(model, isotherm(ENERGIES, ("water", "ethanol"))).warnings[0]
    assert "components swapped" in regress.evaluate(model, isotherm(ENERGIES, ("water", "ethanol"))[1:15]).warnings[0]
    wrong_model = regress.model("nrtl", ["ethanol", "water"])
    assert not any("swapped" in each for each in regress.evaluate(wrong_model, isotherm(ENERGIES)).warnings)


def test_a_forgotten_pitzer_term_and_a_forgotten_salt_are_found():
    data = regress.Database().select(dataset="koh_hamer1972")
    result = regress.fit(regress.model("pitzer", ["water", "KOH"]), data, ["beta0[K+,OH-]", "beta1[K+,OH-]"])
    assert "Cphi[K+,OH-]" in result.to_dict()["model_error"]["_tried"]

    salts = ["water", "NaCl", "KCl"]
    m = np.linspace(0.2, 3, 15)
    truth = regress.model(file="models/pitzer-halides.toml", components=salts).with_values({"theta[Na+,K+]": 0})
    phi = truth.calc("activity", T=298.15, m={"NaCl": m, "KCl": 1.0})["phi"]
    columns = {"T [K]": [298.15] * 15, "m[NaCl] [mol/kg]": m, "m[KCl] [mol/kg]": [1.0] * 15, "phi": phi}
    kcl = {name: truth[name] for name in ("beta0[K+,Cl-]", "beta1[K+,Cl-]", "Cphi[K+,Cl-]")}
    data = select_table("synthetic", "osmotic", salts, columns)
    result = regress.fit(regress.model("pitzer", salts, kcl), data, ["theta[Na+,K+]"])
    assert result.to_dict()["model_error"]["further_parameter"]["name"] == "beta0[Na+,Cl-]"
    assert "models/pitzer-halides.toml" in result.warnings[0]


def test_a_trend_without_candidates_claims_no_search():
    t = np.linspace(0, 100, 40)
    assert "No further parameter was tried" in repr(fit_line(rows(t, 10 + t + np.sin(t / 9), 0.1)))


def test_a_row_that_holds_most_of_chi2_is_shown_with_the_fit_without_it():
    t = np.linspace(0, 10, 30)
    P = 10 + t + 0.1 * np.random.default_rng(1).standard_normal(30)
    P[27] += 5
    data = rows(t, P, 0.1)
    warning = fit_line(data).warnings[0]
    without = fit_line(data[np.arange(30) != 27])
    assert warning.startswith("1 row holds 89 %") and f"(T = {ORIGIN + t[27]:.5g} K) has P = {P[27]:.5g}" in warning
    assert f"about {without.statistics['chi2']:.3g}, and b about {without.model['b']:.4g}" in warning
    assert not any("holds" in each for each in fit_line(data, loss="cauchy").warnings)


def methane_co2(model, names):
    data = regress.Database().select(dataset="methane-co2_petropoulou2018")
    return regress.fit(model, data, names, quantities=["P"], uncertainty={"P": "0.1%"})


def test_an_export_repeats_the_warnings_of_its_fit_and_advises_in_python():
    result = methane_co2(regress.model("peng-robinson", ["methane", "CO2"]), [KIJ, "kij_T[methane,CO2]"])
    assert result.warnings
    exported = result.export("toml", "exported")
    assert all(f"run {result.run}: {warning}" in exported.warnings for warning in result.warnings)
    assert "times the uncertainties" in Path("exported/model.toml").read_text()
    with pytest.raises(regress.InputError, match=r"--T.* \(in Python: T=…\)"):
        result.export("teqp", "teqp")


def test_a_refit_shows_the_values_and_deviations_that_it_started_from():
    model = regress.model(file="models/pr-natural-gas.toml", components=["methane", "CO2"])
    result = methane_co2(model, [KIJ])
    data = regress.Database().select(dataset="methane-co2_petropoulou2018")
    before = regress.evaluate(model, data, quantities=["P"]).statistics["aad"]["P"]
    table = next(part for part in repr(regress.load_run()).split("\n\n") if part.startswith("refit")).splitlines()
    assert table[2].split()[-2:] == [f"{model[KIJ]:.6g}", f"{result.model[KIJ]:.6g}"]
    assert table[3].split()[-4::2] == [f"{before:.3g}", f"{result.statistics['aad']['P']:.3g}"]


def test_a_comparison_names_the_parameter_that_only_a_trend_supports(command):
    t = np.linspace(0, 100, 80)
    data = rows(t, 10 + 0.4 * np.sin(t / 9) + 0.02 * np.random.default_rng(1).standard_normal(80) - 0.001 * t, 0.1)
    level, sloped = fit_line(data, ["a"]), fit_line(data)
    frame = regress.compare(level, sloped)
    assert frame["delta_aic"].iloc[1] == 0 and frame["unproven"].tolist() == ["", "b"]
    assert frame["fitted"].tolist() == [1, 2]
    assert "believe that interval" in command("runs", "compare", level.run, sloped.run).err


def test_unused_rows_are_told_what_they_lack():
    columns = {"T [K]": [250, 250], "x[methane]": [0.1, np.nan], "P [bar]": [40, 50]}
    data = select_table("synthetic", "vle", ["methane", "CO2"], columns)
    warnings = regress.evaluate(regress.model("peng-robinson", ["methane", "CO2"]), data).warnings
    assert any(warning.endswith("gaps or zeros in x[methane]") for warning in warnings)


@pytest.mark.parametrize(
    ("message", "advice"),
    [
        ("ask for it with --confidence profile", "result.profile()"),
        ('set deviation = "log" in [[data]] to fit', 'deviation="log"'),
        ("kind vle; --kind overrides this, or --unit", "kind=…, unit={…}"),
        ("see `regress data duplicates`", "Database.duplicates"),
        ("--force (in Python, force=True), or --name", None),
        ("-1 --- 2", None),
    ],
)
def test_advice_is_put_in_pythons_terms(message, advice):
    assert with_python_advice(message) == (f"{message} (in Python: {advice})" if advice else message)


def test_a_calculated_result_is_found_under_any_name_of_its_component():
    state = regress.model("nrtl", ["ethanol", "water"], ENERGIES).calc("bubble-pressure", T=330, x=[0.5, 0.5])
    state["p[water]"] = 1.0
    assert state["p[H2O]"] == 1.0
    for key in ("p[argon]", "p[nothing known]", "Q", 3):
        with pytest.raises(KeyError):
            state[key]
