"""Further values of Tang's PCP-SAFT, all from FeOs."""

import numpy as np
import pytest
from support import binary, solved

import regress

FILE = "models/pcp-saft-tang2011.toml"


def test_the_energy_of_quadrupolar_carbon_dioxide():
    model = regress.model(file=FILE, components=["CO2"])._inner
    energy = model.definition.helmholtz(300.0, np.array([1e4]), model.numbers())
    assert energy / 1e4 == pytest.approx(-0.975176, abs=1e-6)


def test_carbon_dioxide_in_cold_and_hot_water():
    model = regress.model(file=FILE, components=["CO2", "water"])
    found = solved(model, "flash", T=[298.15, 373.15], P=[10e5, 100e5], z=binary([0.5, 0.5]))
    assert found["x[carbon dioxide]"] == pytest.approx([0.004586, 0.01350], rel=4e-4)
