"""A fit's errors apply to the quantities that it measured, and not to others that happen to have the same symbol."""

import json
from dataclasses import replace

import numpy as np
import pytest

import regress
from regress.confidence.calculation import _in_the_order_of
from regress.confidence.further_parameter import further_parameter
from regress.confidence.model_error import ModelError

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


def test_two_liquids_keep_the_names_and_the_errors_that_they_had_in_the_fit(workspace, command):
    rows = ["300,1,0.018,0.48", "315,1,0.017,0.47", "330,1,0.016,0.44", "345,1,0.017,0.41", "360,1,0.018,0.37"]
    for first, second in ("xy", "yx"):
        heading = f"# kind: lle\n# components: 1-butanol; water\nT [K],P [atm],{first}[1-butanol],{second}[1-butanol]\n"
        (workspace / "liquids.csv").write_text(heading + "\n".join(rows))
        parameters = '"A[1-butanol,water]" = { value = -200 }\n"A[water,1-butanol]" = { value = 1700 }\n'
        (workspace / "spec.toml").write_text(
            '[model]\ntype = "nrtl"\ncomponents = ["1-butanol", "water"]\n'
            f'[parameters]\n"alpha[1-butanol,water]" = 0.2\n{parameters}'
            '[[data]]\nfile = "liquids.csv"\n[fit]\nstarts = 1\n'
        )
        result = regress.load("spec.toml").fit()
        found = result.predict("liquid-liquid", T=330, P=101325).table.set_index("quantity")
        assert found.value[f"{first}[1-butanol]"] < 0.05 < found.value[f"{second}[1-butanol]"]
    options = ["--P", "1 atm", "--run", "last", "--json"]
    liquids = command("calc", "spec.toml", "liquid-liquid", "--T", 330, *options).json
    ends = sorted(phase["x"][0] for phase in liquids["intervals"]["phases"])
    assert np.array(ends) == pytest.approx(
        found.loc[["y[1-butanol]", "x[1-butanol]"], ["low", "high"]].values, rel=1e-2
    )
    assert not result.predict("bubble-temperature", P=101325, x=[0.01, 0.99]).table.model_error.any()


def test_phases_that_change_places_between_two_calculations_are_matched_again():
    phases = [
        {"x": [0.36, 0.64], "rho": np.nan},
        {"x": [0.02, 0.98], "rho": np.nan},
        {"x": [0.16, 0.84], "rho": np.nan},
    ]
    moved = [{**phase, "x": [phase["x"][0] + 0.01, phase["x"][1] - 0.01]} for phase in phases]
    assert _in_the_order_of(phases, [moved[1], moved[0], moved[2]]) == moved


def test_a_liquid_by_mass_and_its_partial_pressures_need_no_ions(bundled_fit):
    result = bundled_fit("ethanol-water-nrtl")
    asked = {"T": 351, "quantities": ["P", "y", "p"]}
    found = result.predict("bubble-pressure", w={"ethanol": 0.5}, **asked).table.set_index("quantity")
    assert found["x[ethanol]"].iloc[0] == pytest.approx(18.015 / (18.015 + 46.069), rel=1e-4)
    assert found.value["p[water]"] == pytest.approx(found.value["P"] * found.value["y[water]"])
    assert found.model_error["p[water]"] and found.low["p[water]"] < found.value["p[water]"]


def test_the_models_error_adds_less_to_a_profile_that_is_far_narrower_than_first_order():
    rows = regress.Database().select(dataset="ethanol-water_kamihama2012")
    result = regress.fit(regress.model("nrtl", ["ethanol", "water"]), rows, ["A[ethanol,water]", "A[water,ethanol]"])
    run = result._run
    linear = run.reported()
    values = run.assessment.values[:, None]
    narrow = replace(linear, method="profile", interval=values + (linear.interval - values) / 8, region=values.T)
    error = ModelError.of(run.assessment, converged=True, wanted=True)
    widths = []
    for estimate in (replace(linear, region=None), narrow):
        record, _ = error.added_to(run.record, estimate)
        widths.append(np.ptp(record.parameters["A[ethanol,water]"].interval_with_model_error))
    plain = np.ptp(linear.interval[0])
    assert widths[1] == pytest.approx(np.sqrt((plain / 8) ** 2 + (widths[0] ** 2 - plain**2) / 4**2), rel=0.01)


def test_one_isotherm_is_not_offered_a_term_in_the_temperature():
    model = regress.model("pitzer", ["water", "NaCl"])
    rows = regress.Database().select(kind="osmotic", components=model.components, T=(298, 298.3))
    search = further_parameter(regress.fit(model, rows, ["beta0[Na+,Cl-]"])._run.assessment)
    assert "beta1[Na+,Cl-]" in search.tried and not any("_" in name for name in search.tried)
