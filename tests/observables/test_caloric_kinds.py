"""Tables of enthalpies of vaporisation, heat capacities and speeds of sound, from import to fit."""

from pathlib import Path

import numpy as np
import pytest
from support import select_table, solved

import regress
from regress.data import user_kinds

PROPANE = 0.04409562  # kg/mol


def imported(text):
    Path("table.csv").write_text(f"# components: propane\n# source: synthetic, made by a test\n{text}\n")
    (dataset,) = regress.Database().import_file("table.csv").datasets
    return dataset


@pytest.mark.parametrize(
    ("heading", "number", "kind", "symbol", "si"),
    [
        ("Cp (kJ/(kg K))", 2.5, "heat_capacity", "cp", 2500 * PROPANE),
        ("c_v [J/mol/K]", 70, "heat_capacity", "cv", 70),
        ("ΔHvap/(kJ/mol)", 15, "enthalpy_of_vaporization", "h_vap", 15000),
        ("heat of vaporisation (kJ/kg)", 340, "enthalpy_of_vaporization", "h_vap", 340e3 * PROPANE),
        ("speed of sound (m/s)", 700, "speed_of_sound", "sound_speed", 700),
    ],
)
def test_usual_headings_are_read(workspace, heading, number, kind, symbol, si):
    dataset = imported(f"T [K],{heading}\n300,{number}")
    assert dataset.kind == kind
    assert dataset.values[symbol][0] == pytest.approx(si)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("T [K],P [bar],Hvap [kJ/mol]\n300,10,15", "vapor_pressure"),
        ("T [K],P [bar],rho [kg/m3],speed of sound [m/s]\n300,20,490,700", "density"),
        ("T [K],P [bar],CV (%)\n300,10,1.5", "vapor_pressure"),  # a coefficient of variation
        ("T [K],P [bar],cp [J/mol/K]\n300,20,120", "heat_capacity"),
    ],
)
def test_a_caloric_column_does_not_change_the_kind_of_another_measurement(workspace, text, kind):
    assert imported(text).kind == kind


def test_a_users_kind_and_column_of_the_same_name_keep_their_meaning(workspace, monkeypatch):
    monkeypatch.setattr(user_kinds, "_added", {})
    columns = {"Cp": regress.Column("heat capacity by mass", "J/kg/K"), "hvap": regress.Column("latent heat", "J/kg")}
    regress.add_kind(regress.Measurement("heat_capacity", given=["T"], responses={"Cp": "1%"}, columns=columns))
    dataset = imported("T [K],cp [kJ/kg/K],hvap [kJ/kg]\n300,2.5,340")
    assert (dataset.kind, dataset.values["Cp"][0], dataset.values["hvap"][0]) == ("heat_capacity", 2500, 340e3)


def test_each_kind_gives_back_the_parameter(workspace):
    start = regress.model("peng-robinson", ["propane"])
    truth = start.with_values({"omega[propane]": 0.17})
    T = np.array([250.0, 280, 310])
    liquid = solved(truth, "speed-of-sound", T=T, P=[3e6] * 3, x=[[1] * 3])
    h_vap = solved(truth, "enthalpy-of-vaporization", T=T, x=[[1] * 3])["h_vap"]
    state = {"T [K]": T, "P [Pa]": [3e6] * 3}
    rho = {"rho [mol/m3]": liquid["rho"]}
    tables = [
        ("enthalpy_of_vaporization", {"T [K]": T, "h_vap [J/mol]": h_vap}),
        ("heat_capacity", state | {"cp [J/mol/K]": liquid["cp"]}),
        ("heat_capacity", {"T [K]": T, **rho, "cv [J/mol/K]": liquid["cv"]}),
        ("speed_of_sound", state | rho | {"sound_speed [m/s]": liquid["sound_speed"]}),
    ]
    for number, (kind, columns) in enumerate(tables):
        result = regress.fit(start, select_table(f"table{number}", kind, ["propane"], columns), ["omega[propane]"])
        assert result.parameters["value"].iloc[0] == pytest.approx(0.17, rel=1e-5)
    assert set(result.points["quantity"]) == {"sound_speed", "rho"}


def test_reference_values_are_offered_and_labelled(command):
    pytest.importorskip("CoolProp")
    made = command("data", "reference", "CO2", "--T", 220, 300, "--points", 3, "--caloric", "--json").json["datasets"]
    assert {"enthalpy_of_vaporization", "heat_capacity", "speed_of_sound"} < {dataset["kind"] for dataset in made}
    shown = command("data", "show", "carbon-dioxide_reference-heat-capacity").out
    assert "not measurements" in shown
    data = regress.Database().select(kind="enthalpy_of_vaporization")
    points = regress.evaluate(regress.model("peng-robinson", ["CO2"]), data).points
    assert points["calculated"].iloc[0] == pytest.approx(points["measured"].iloc[0], rel=0.02)


def test_an_isochore_that_enters_the_two_phase_region_is_warned_of(workspace):
    columns = {"T [K]": [300, 300, 400], "rho [kg/m3]": [550, 200, 200], "cv [J/mol/K]": [75, 75, 95]}
    data = select_table("isochore", "heat_capacity", ["propane"], columns)
    warnings = regress.evaluate(regress.model("peng-robinson", ["propane"]), data).warnings
    assert any("unstable (isochore row 2)" in warning for warning in warnings)
