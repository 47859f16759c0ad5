"""Fugacity coefficients, activity coefficients and azeotropes, against thermo and closed forms."""

import numpy as np
import pytest
import thermo
from scipy.optimize import brentq

import regress
from regress.equilibrium.mixture_properties import ACTIVITY_COEFFICIENTS, AZEOTROPE_AT_PRESSURE
from regress.equilibrium.solution import Conditions, Status
from regress.equilibrium.solvers import create_solver

NAMES = ["ethanol", "water"]
PAIR = {"A[ethanol,water]": -30.0, "A[water,ethanol]": 640.0}
GASES = ["carbon dioxide", "ethane"]
KIJ = {"kij[carbon dioxide,ethane]": 0.13}


def thermo_mixture(model, T, P, x):
    """Return thermo's Peng-Robinson equation for the two gases."""
    constants = {f"{symbol}s": [model[f"{symbol}[{name}]"] for name in GASES] for symbol in ("Tc", "Pc", "omega")}
    return thermo.PRMIX(**constants, T=T, P=P, zs=list(x), kijs=[[0, 0.13], [0.13, 0]])


@pytest.mark.parametrize("kind", ["peng-robinson", "teqp:peng-robinson"])
def test_the_coefficients_of_an_equation_of_state_match_thermo(kind):
    if ":" in kind:
        pytest.importorskip("teqp")
    model = regress.model(kind, GASES, KIJ)
    state = {"T": 250.0, "P": 1.5e6, "x": [0.3, 0.7]}
    peer = thermo_mixture(model, **state)
    pure = [thermo_mixture(model, 250.0, 1.5e6, x).phis_l[i] for i, x in enumerate(np.eye(2))]

    assert model.calc("fugacity-coefficients", **state)["phi"] == pytest.approx(peer.phis_g, rel=1e-8)
    assert model.calc("liquid-fugacity-coefficients", **state)["phi"] == pytest.approx(peer.phis_l, rel=1e-8)
    assert model.calc("activity-coefficients", **state)["gamma"] == pytest.approx(
        np.divide(peer.phis_l, pure), rel=1e-8
    )


def test_an_activity_coefficient_needs_a_pressure_and_a_liquid_in_an_equation_of_state():
    model = regress.model("peng-robinson", GASES, KIJ)
    with pytest.raises(regress.InputError, match="needs P"):
        model.calc("activity-coefficients", T=250, x=[0.3, 0.7])
    with pytest.raises(regress.SolveError, match="no-liquid"):
        model.calc("activity-coefficients", T=350, P=1e5, x=[0.3, 0.7])


def test_the_azeotrope_of_an_equation_of_state_has_equal_fugacity_coefficients_in_thermo():
    model = regress.model("peng-robinson", GASES, KIJ)
    found = model.calc("azeotrope", T=250)
    peer = thermo_mixture(model, 250.0, found["P"], found["x"])
    assert 0.6 < found["x"][0] < 0.7
    assert peer.phis_l == pytest.approx(peer.phis_g, rel=1e-7)


def test_the_azeotrope_of_nrtl_is_the_same_at_its_temperature_and_at_its_pressure():
    model = regress.model("nrtl", NAMES, PAIR)
    Psat = [model.calc("saturation", T=351.0, x=x)["P"] for x in np.eye(2)]

    def partial_over_x(x):
        liquid = thermo.NRTL(T=351.0, xs=[x, 1 - x], tau_bs=[[0, -30.0], [640.0, 0]], alpha_cs=[[0.3] * 2] * 2)
        return np.multiply(liquid.gammas(), Psat)

    x = brentq(lambda x: np.diff(partial_over_x(x))[0], 0.5, 1, xtol=1e-12)
    P = partial_over_x(x)[0]
    for found in (model.calc("azeotrope", T=351.0), model.calc("azeotrope", P=P)):
        assert [found["T"], found["P"], *found["x"]] == pytest.approx([351.0, P, x, 1 - x], rel=1e-6)
        assert found["warnings"] == []


class Margules(regress.Adapter):
    """A user's liquid with gE/RT = x1 x2 [w + u (x1 − x2)], whose components have the same vapour pressure."""

    parameters = (regress.Scalar("w", default=0.0), regress.Scalar("u", default=0.0))
    properties = ("bubble-pressure",)

    def calculate(self, row, p):
        x1, x2 = row.x
        ln_gamma = np.array([x2**2 * (p.w + p.u * (4 * x1 - 1)), x1**2 * (p.w - p.u * (4 * x2 - 1))])
        partial = 1e5 * row.x * np.exp(ln_gamma)
        return {"P": partial.sum(), "y": partial / partial.sum()}


def test_an_adapter_has_an_azeotrope_through_its_bubble_points_and_a_second_one_is_named():
    found = regress.model(Margules, NAMES, {"u": 0.5}).calc("azeotrope", T=300)
    assert found["x"][0] == pytest.approx((3 - np.sqrt(3)) / 6, abs=1e-7)
    assert found["warnings"] == ["the model has a further azeotrope, with x[ethanol] from 0.75 to 0.80"]


def test_an_azeotrope_inside_a_miscibility_gap_is_called_metastable():
    model = regress.model("nrtl", NAMES, {"A[ethanol,water]": 600.0, "A[water,ethanol]": 900.0})
    (warning,) = model.calc("azeotrope", T=350)["warnings"]
    assert "three-phase" in warning


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--P", "1 atm"], 1, "the model has none at P = 101325 Pa"),
        (["--T", 350], 1, "the model has none at T = 350 K"),
        ([], 2, "azeotrope needs T or P"),
        (["--T", 350, "--P", 1e5], 2, "not both"),
    ],
)
def test_an_azeotrope_that_cannot_be_given_is_refused(command, workspace, arguments, code, message):
    (workspace / "ideal.toml").write_text('[model]\ntype = "nrtl"\ncomponents = ["ethanol", "water"]\n')
    outcome = command("calc", "ideal.toml", "azeotrope", *arguments)
    assert outcome.code == code
    assert message in outcome.err


@pytest.mark.parametrize(
    ("prop", "given", "energy", "status"),
    [
        (AZEOTROPE_AT_PRESSURE, {"P": [1e5, 3e5]}, 640.0, Status.SOLVED),
        (AZEOTROPE_AT_PRESSURE, {"P": [1e5, 3e5]}, 300.0, Status.NO_AZEOTROPE),
        (ACTIVITY_COEFFICIENTS, {"T": [300.0, 400.0], "x": [[0.0, 0.4], [1.0, 0.6]]}, 640.0, Status.SOLVED),
    ],
)
def test_gradients_match_central_differences(prop, given, energy, status):
    model = regress.model("nrtl", NAMES, PAIR)._inner
    conditions = Conditions({key: np.array(values) for key, values in given.items()})
    solver = create_solver(model, prop, conditions, ["A[water,ethanol]"])
    below, centre, above = (solver.solve(np.array([[energy + step]])) for step in (-0.1, 0, 0.1))

    assert (centre.status == status).all()
    assert centre.gradients[:, 0] == pytest.approx((above.values - below.values) / 0.2, rel=1e-4, abs=1e-8)
    assert centre.shortfall_gradients[0] == pytest.approx((above.shortfall - below.shortfall) / 0.2, rel=1e-4)


def test_a_table_marks_an_azeotrope_inside_a_miscibility_gap_as_metastable():
    model = regress.model("nrtl", NAMES, {"A[ethanol,water]": 600.0, "A[water,ethanol]": 900.0})
    with pytest.warns(Warning, match="metastable"):
        table = model.calc("azeotrope", T=[350, 350.5])
    assert table["metastable"].all()
