"""Files of each released format still mean what they did. They are never regenerated."""

from pathlib import Path

import pytest
from support import KIJ

import regress

FIRST = Path(__file__).with_name("format-1")
FITTED, STATE, PRESSURE = 0.10255, {"T": 300, "x": [0.2, 0.2, 0.6]}, 6788257.97


def test_a_spec(workspace):
    result = regress.load(FIRST / "spec.toml").fit()
    assert result.model[KIJ] == pytest.approx(FITTED, abs=1e-5) and result.statistics["n"] == 31
    assert result.model.calc("bubble-pressure", **STATE)["P"] == pytest.approx(PRESSURE, rel=1e-5)


def test_a_model_file():
    model = regress.model(file=FIRST / "model.toml")
    assert model.calc("bubble-pressure", **STATE)["P"] == pytest.approx(PRESSURE, rel=1e-8)
    changed = model.with_values({"kij_heavy": 0.07, "M[C7+]": 0.2})
    assert changed["kij[CO2,C7+]"] == 0.07 and changed["Tc[C7+]"] > model["Tc[C7+]"]


def test_a_bundle(command):
    again = command("runs", "rerun", FIRST / "run.zip", "--json").json
    assert again["agrees"] and again["parameters"]["kij[methane,CO2]"]["value"] == pytest.approx(FITTED, abs=1e-5)
