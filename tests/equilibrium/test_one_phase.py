"""Densities and excess enthalpies."""

import numpy as np
import pytest
from equilibrium.peer_checks import MOLAR, feos_state, pc_saft, residual_enthalpy
from support import methane_ethane, solved

import regress


@pytest.mark.parametrize(("T", "P"), [(250, 1e4), (250, 2e7), (420, 5e6), (150, 5e7)])
def test_density_and_excess_enthalpy_equal_feos(T, P):
    model, eos = pc_saft(["methane", "butane"], {"kij[methane,butane]": 0.022})
    x = [0.3, 0.7]
    mixture, *pure = (feos_state(eos, T, P, composition) for composition in (x, [1.0, 0.0], [0.0, 1.0]))
    assert model.calc("density", T=T, P=P, x=x)["rho"] == pytest.approx(mixture.density / MOLAR, rel=1e-9)
    expected = residual_enthalpy(mixture) - np.dot(x, [residual_enthalpy(state) for state in pure])
    assert model.calc("excess-enthalpy", T=T, P=P, x=x)["hE"] == pytest.approx(expected, rel=1e-7)


def test_excess_enthalpy_obeys_the_lever_rule_between_two_phases():
    model = methane_ethane(0.02)
    state = {"T": 250, "P": 4e6}
    phases = model.calc("flash", z=[0.4, 0.6], **state)["phases"]
    ends = [phase["fraction"] * model.calc("excess-enthalpy", x=phase["x"], **state)["hE"] for phase in phases]
    assert model.calc("excess-enthalpy", x=[0.4, 0.6], **state)["hE"] == pytest.approx(sum(ends), rel=1e-7)


def test_a_measured_density_keeps_its_phase_where_the_model_would_boil():
    model = regress.model("srk", ["propane"])
    state = {"T": [300] * 2, "P": [9e5] * 2, "x": np.ones((1, 2))}
    liquid, vapor = solved(model, "density", {"rho": [11000, 400]}, **state)["rho"]
    assert liquid > 20 * vapor
    assert model.calc("density", T=300, P=9e5)["rho"] == pytest.approx(vapor)
