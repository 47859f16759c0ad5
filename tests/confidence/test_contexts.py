"""A fit's errors apply to the quantities that it measured, and not to others that happen to have the same symbol."""

import json

import numpy as np
import pytest

import regress

pytestmark = [pytest.mark.usefixtures("workspace"), pytest.mark.filterwarnings("ignore:no value was given")]

# These tables are synthetic.
LIBERATION = "T [K],P [bar],Bo\n350,100,1.20\n350,80,1.19\n350,60,1.14\n350,40,1.13\n350,20,1.08\n350,1.01325,1.05\n"
SEPARATOR = "# T_reservoir: 350 K\nT [K],P [bar],GOR [Sm3/Sm3],Bo\n300,20,70,1.21\n300,10,72,1.22\n"
SPEC = """
[model]
type = "peng-robinson"
components = ["methane", "decane"]
[parameters]
"kij[methane,decane]" = {}
[[data]]
file = "liberation.csv"
feed = "oil.csv"
[[data]]
file = "separator.csv"
feed = "oil.csv"
role = "predict"
"""
OIL = {"T": 350, "z": [0.4, 0.6]}


@pytest.fixture
def oil(workspace):
    (workspace / "oil.csv").write_text("# kind: composition\nz[methane],z[decane]\n0.4,0.6\n")
    (workspace / "liberation.csv").write_text("# kind: differential_liberation\n" + LIBERATION)
    (workspace / "separator.csv").write_text(SEPARATOR)
    (workspace / "spec.toml").write_text(SPEC)
    return regress.load("spec.toml").fit()


def test_a_separator_test_does_not_borrow_the_error_of_a_liberation(oil):
    own = oil.predict("differential-liberation", P=5e6, quantities=["Bo"], **OIL).table.iloc[0]
    assert own.model_error and np.isfinite(own.new_high)
    state = {"T": 300, "P": 2e6, "z": OIL["z"], "set": {"T_reservoir": 350}}
    other = regress.load_run(oil.run).predict("separator", quantities=["Bo"], **state).table.iloc[0]
    assert not other.model_error and np.isnan(other.new_high)
    notes = [bool(axes.texts) for axes in oil.plot().axes if "Bo" in axes.get_ylabel()]
    assert notes == [False, True]


def test_an_oil_above_its_bubble_point_has_no_gas_to_predict(oil):
    prediction = oil.predict("differential-liberation", P=[3e7, 5e6], quantities=["Bo", "Z_gas"], **OIL)
    assert np.isnan(prediction.table[["value", "low", "high"]]).all(axis=1).tolist() == [False, True, False, False]
    assert repr(prediction).count(" Z_gas ") == 1 and "nan" not in repr(prediction)
    assert "no value" in repr(oil.predict("differential-liberation", P=3e7, quantities=["Z_gas"], **OIL))
    assert "nan" not in repr(oil.predict("separator", P=2e6, **OIL))  # Its Bo needs T_reservoir.


def test_predict_prints_and_draws_in_the_units_that_are_asked_for(oil, command):
    asked = ["predict", "spec.toml", "differential-liberation", "--T", 350, "--P", "50 bar", "--z", "0.4,0.6"]
    asked += ["--quantities", "Rs"]
    (point,) = json.loads(command(*asked, "--json").out)["points"]
    lines = command(*asked, "--unit", "field", "--unit", "P=barg", "--plot", "bands.svg").out.splitlines()
    assert lines[1].split()[:4] == ["T,", "°F", "P,", "barg"]
    T, P, _, _, _, value, unit, low, _, high, *_ = lines[3].split()
    assert [float(T), float(P), unit] == [pytest.approx(170.33), pytest.approx(48.98675, abs=1e-4), "scf/bbl"]
    expected = 5.614583 * np.array([point["values"]["Rs"], *point["intervals"]["Rs"]])
    assert [float(value), float(low), float(high)] == pytest.approx(expected, rel=1e-5)
    assert "either --unit or --json" in command(*asked, "--unit", "field", "--json").err


def test_a_molar_density_takes_molar_units_only(command):
    asked = ["calc", "fits/methane-co2-kij.toml", "density", "--T", 300, "--P", 1e5, "--x", "1,0"]
    assert "0.0401" in command(*asked, "--unit", "rho=mol/L").out
    assert "such as mol/m3" in command(*asked, "--unit", "rho=kg/m3").err


def test_the_composition_of_an_azeotrope_comes_from_the_fitted_relation(bundled_fit):
    result = bundled_fit("ethanol-water-nrtl")
    for state in ({"P": 101300}, {"T": 351}):
        prediction = result.predict("azeotrope", **state)
        assert prediction.table.model_error.all() and "Indirect: x[ethanol]" in repr(prediction).replace("P, x", "x")


def test_a_notebook_shows_the_warnings_of_a_prediction(bundled_fit):
    prediction = bundled_fit("methane-co2-kij").predict("bubble-pressure", T=150, x=[0.99, 0.01], quantities=["P"])
    assert any("outside the fitted range" in each and each in prediction._repr_html_() for each in prediction.warnings)
    assert prediction.shares.empty


def test_only_the_measured_partial_pressure_counts_in_a_plan():
    rows = regress.Database().select(dataset="co2-mea_dugas2011")
    result = regress.fit(regress.model(file="models/co2-mea.toml"), rows, ["dH[carbamate]"], quantities=["p"])
    states = {"T": 353.15, "w": {"MEA": 0.3}, "loading": "CO2=0.2:CO2=0.5:3"}
    by_default = result.suggest("bubble-pressure", **states).candidates
    named = result.suggest("bubble-pressure", quantities=["p[CO2]"], **states).candidates
    assert by_default.shrink.tolist() == pytest.approx(named.shrink.tolist())


def test_merged_runs_keep_the_width_of_a_bootstrap_of_few_sources(workspace):
    model = regress.model("peng-robinson", ["methane", "CO2"])
    lines = [
        f"250,{P},{x},{name}" for P, x, name in zip((29, 38, 49, 57), (0.04, 0.08, 0.13, 0.19), "abcd", strict=True)
    ]
    (workspace / "four.csv").write_text("\n".join(["T [K],P [bar],x[methane],source", *lines]))
    regress.Database().import_file("four.csv", components=model.components)
    rows = regress.Database().select(dataset="four")
    result = regress.fit(model, rows, ["kij[methane,CO2]"], quantities=["P"])
    result.bootstrap(50, resample="sources")
    predictor = result._run.predictor()
    merged = type(predictor).of_independent([predictor], [predictor.fitted])
    t = 3.182  # Student's, for three degrees of freedom
    assert np.ptp(merged.estimate.interval) == pytest.approx(2 * t * predictor.estimate.stderr[0], rel=1e-3)
