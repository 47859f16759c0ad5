"""Several runs exported as one model."""

import json
import tomllib
from pathlib import Path

import pytest

import regress

ETHANE = {
    "components": ["methane", "ethane"],
    "parameters": '"kij[methane,ethane]" = {}',
    "dataset": "methane-ethane_may2015",
}
CO2 = {
    "components": ["carbon dioxide", "methane"],
    "parameters": '"kij[CO2,methane]" = {}',
    "dataset": "methane-co2_souza2020",
}


@pytest.fixture
def fit(command, spec):
    """Fits a binary, with any further line of `[parameters]`, and returns the run's JSON."""

    def run(binary, further="", **model):
        parameters = f"{binary['parameters']}\n{further}"
        file = spec("binary.toml", binary["components"], parameters, binary["dataset"], **model)
        return command("fit", file, "--json").json

    return run


def test_the_merged_model_has_every_fitted_value_and_lists_missing_pairs(command, fit):
    fits = [fit(ETHANE), fit(CO2)]
    done = command("export", *(each["run"] for each in fits), "--to", "toml", "-o", "out", "--verify", "--json")
    assert done.json["missing_pairs"] == [["ethane", "carbon dioxide"]]
    assert "ethane + carbon dioxide" in done.err
    assert done.json["verification"]["agrees"]
    assert not done.json["conflicts"]

    model = regress.model(file="out/model.toml")
    for each in fits:
        [(name, fitted)] = each["parameters"].items()
        assert model[name] == fitted["value"] != 0
    assert len(tomllib.loads(Path("out/model.toml").read_text())["fits"]) == 2


def test_conflicts_are_refused_unless_a_run_is_preferred(command, fit):
    constant = fit(ETHANE)["run"]
    sloped = fit(ETHANE, '"kij_T[methane,ethane]" = {}')["run"]
    other_Tc = fit(CO2, '"Tc[methane]" = 191')["run"]
    done = command("export", constant, sloped, other_Tc, "--to", "json", "-o", "out")
    assert done.code == 2
    assert "kij[methane,ethane] is" in done.err and "Tc[methane] is" in done.err

    done = command("export", sloped, constant, "--to", "json", "-o", "out", "--prefer", "last", "--json")
    values = json.loads(Path("out/parameters.json").read_text())["parameters"]
    assert len(done.json["conflicts"]) == 2
    assert values["kij_T[methane,ethane]"]["value"] == 0
    assert constant in values["kij[methane,ethane]"]["origin"]

    other_type = fit(CO2, model='type = "srk"')["run"]
    assert "cannot merge" in command("export", constant, other_type, "--to", "json", "-o", "other").err


def test_a_classical_pair_merges_with_a_huron_vidal_one(workspace):
    database = regress.Database()
    ethane_rows = database.select(dataset=ETHANE["dataset"])
    classical = regress.fit(regress.model("srk", ETHANE["components"]), ethane_rows, ["kij[methane,ethane]"])
    values = {"A[CO2,methane]": 150.0, "A[methane,CO2]": 100.0}
    huron_vidal = regress.model("srk", CO2["components"], values, mixing="huron-vidal")
    classical.export("toml", ".", merge=[regress.evaluate(huron_vidal, database.select(dataset=CO2["dataset"]))])

    def bubble_pressure(model, x):
        return model.calc("bubble-pressure", T=240, x=x)["P"]

    merged = regress.model(file="model.toml")  # of methane, ethane and carbon dioxide
    without_co2 = bubble_pressure(merged, [0.2, 0.8, 0])
    without_ethane = bubble_pressure(merged, [0.1, 0, 0.9])
    assert without_co2 == pytest.approx(bubble_pressure(classical.model, [0.2, 0.8]), rel=1e-9)
    assert without_ethane == pytest.approx(bubble_pressure(huron_vidal, [0.9, 0.1]), rel=1e-9)
