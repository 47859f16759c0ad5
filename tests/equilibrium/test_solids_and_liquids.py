"""Solids, and the activity models, against their equations written out."""

import numpy as np
import pytest
from support import binary, solved, solver_for
from thermo import NRTL

import regress
from regress import R
from regress.equilibrium.solution import Status

ENERGIES = {"A[ethanol,water]": -50.0, "A[water,ethanol]": 690.0, "B[ethanol,water]": 0.1}
FUSION = {"Tm[CO2]": 216.592, "h_fus[CO2]": 9020.0}


def ethanol_water(**options):
    return regress.model("nrtl", ["ethanol", "water"], ENERGIES, **options)


def thermo_liquid(T, x, A=(-50.0, 690.0), B=0.1):
    """Make thermo's NRTL liquid with the same parameters."""
    return NRTL(T=T, xs=list(x), tau_as=[[0, B], [0, 0]], tau_bs=[[0, A[0]], [A[1], 0]], alpha_cs=[[0, 0.3], [0.3, 0]])


def vapor_pressures(model, T):
    """Return the vapour pressures that an activity model uses, in Pa."""
    return np.exp(model._inner.definition.ln_vapor_pressure(T, model._inner.numbers()))


@pytest.mark.parametrize("x1", [0.0, 0.02, 0.5, 0.95, 1.0])
def test_an_activity_model_obeys_the_modified_raoult_law(x1):
    model = ethanol_water()
    T = 350.0
    x = np.array([x1, 1 - x1])
    partial = x * thermo_liquid(T, x).gammas() * vapor_pressures(model, T)
    bubble = model.calc("bubble-pressure", T=T, x=x)
    assert [bubble["P"], *bubble["y"]] == pytest.approx([partial.sum(), *(partial / partial.sum())], rel=1e-8)
    assert np.isnan(bubble["rho_liquid"])
    assert model.calc("bubble-temperature", P=bubble["P"], x=x)["T"] == pytest.approx(T, rel=1e-9)
    assert model.calc("dew-pressure", T=T, y=bubble["y"])["x"] == pytest.approx(x, abs=1e-8)


def test_its_heat_of_mixing_equals_thermo():
    hE = ethanol_water().calc("excess-enthalpy", T=300, P=1e5, x=[0.3, 0.7])["hE"]
    assert hE == pytest.approx(thermo_liquid(300, [0.3, 0.7]).HE(), rel=1e-6)


def test_its_two_liquids_have_equal_activities_and_boil_together():
    model = regress.model("nrtl", ["1-butanol", "water"], {"A[1-butanol,water]": 200.0, "A[water,1-butanol]": 1300.0})
    liquids = [np.array(phase["x"]) for phase in model.calc("liquid-liquid", T=330, P=1e5)["phases"]]
    first, second = (x * thermo_liquid(330, x, (200.0, 1300.0), 0).gammas() for x in liquids)
    np.testing.assert_allclose(first, second, rtol=1e-8)
    assert abs(liquids[0] - liquids[1]).min() > 0.3
    assert model.calc("three-phase", T=330)["P"] == pytest.approx(first @ vapor_pressures(model, 330), rel=1e-8)


@pytest.mark.parametrize(("name", "state"), [("density", {"T": 300, "P": 1e5}), ("critical-point", {})])
def test_it_refuses_what_it_does_not_describe(name, state):
    with pytest.raises(regress.InputError, match=f"nrtl cannot calculate {name}"):
        ethanol_water().calc(name, x=[0.5, 0.5], **state)


def test_a_freezing_point_satisfies_the_schroeder_equation():
    model = ethanol_water(solid="H2O").with_values({"cp_fus[water]": 38.0})
    x = np.array([0.1, 0.9])
    T = model.calc("freezing-point", P=101325, x=x)["T"]
    Tm = model["Tm[water]"]
    expected = -model["h_fus[water]"] / R * (1 / T - 1 / Tm) + 38 / R * (Tm / T - 1 - np.log(Tm / T))
    assert np.log(x[1] * thermo_liquid(T, x).gammas()[1]) == pytest.approx(expected, rel=1e-8)
    assert model.calc("solid-solubility", T=T, P=101325)["x"] == pytest.approx(x, rel=1e-7)
    assert model.calc("freezing-point", P=101325, x=[0, 1])["T"] == pytest.approx(273.15, abs=0.02)


def test_pcp_saft_carbon_dioxide_sublimes_at_the_pressure_computed_with_feos():
    model = regress.model("pcp-saft", ["CO2", "nitrogen"], FUSION, solid="CO2")
    P = 104.23e3 * 1.001
    assert P * model.calc("solid-in-vapor", T=194.7, P=P)["y"][0] == pytest.approx(104.23e3, abs=10)


def methane_co2():
    return regress.model("peng-robinson", ["methane", "CO2"], FUSION | {"kij[CH4,CO2]": 0.1}, solid="CO2")


def test_the_three_phase_line_is_a_bubble_curve_with_both_fluids_saturated():
    T = np.array([100.0, 150, 185, 200, 210, 216, 217])
    line = solved(methane_co2(), "solid-liquid-vapor", T=T)
    assert line["status"].tolist() == [*[Status.SOLVED] * 6, Status.NO_SOLID]
    has_solid = line["status"] == Status.SOLVED
    T, P, x, y = (line[key][has_solid] for key in ("T", "P", "x[methane]", "y[carbon dioxide]"))
    np.testing.assert_allclose(solved(methane_co2(), "bubble-pressure", T=T, x=binary(x))["P"], P, rtol=1e-8)
    np.testing.assert_allclose(solved(methane_co2(), "freezing-point", P=P, x=binary(x))["T"], T, rtol=1e-8)
    np.testing.assert_allclose(solved(methane_co2(), "solid-in-vapor", T=T, P=P)["y[carbon dioxide]"], y, rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("solid-liquid-vapor", {"T": [180]}),
        ("solid-solubility", {"T": [150], "P": [3e6]}),
        ("freezing-point", {"P": [3e6], "x": binary(0.98)}),
    ],
)
def test_gradients_by_the_solid_and_the_fluid_equal_differences(name, given):
    solver = solver_for(methane_co2(), name, ["Tm[CO2]", "v_fus[CO2]", "kij[CH4,CO2]"], **given)
    theta = np.array([216.0, 8e-6, 0.1])
    steps = np.array([1e-3, 1e-8, 1e-5])
    gradients = solver.solve(theta[:, None]).gradients.copy()
    for i, step in enumerate(np.diag(steps)):
        above, below = (solver.solve((theta + sign * step)[:, None]).values.copy() for sign in (1, -1))
        np.testing.assert_allclose(gradients[:, i] * steps[i], (above - below) / 2, rtol=1e-5, atol=1e-12)


def test_a_solid_must_be_named():
    with pytest.raises(regress.InputError, match="solid = "):
        ethanol_water().calc("freezing-point", P=1e5, x=[0.1, 0.9])
    with pytest.raises(regress.InputError, match="not among the components"):
        ethanol_water(solid="benzene")


def acetonitrile_water():
    """Make a model whose two liquids differ much in molar density, and mix at about 284 K."""
    return regress.model("peng-robinson", ["acetonitrile", "water"], {"kij[acetonitrile,water]": -0.2437})


def test_two_liquids_are_found_all_the_way_to_their_consolute_point():
    model = acetonitrile_water()
    state = {"T": np.linspace(265, 283, 91), "P": np.full(91, 1e5)}
    found = solved(model, "liquid-liquid", **state)
    assert (found["status"] == Status.SOLVED).all()
    fugacities = []
    for phase in ("x", "y"):
        x = binary(found[f"{phase}[acetonitrile]"])
        phi = solved(model, "liquid-fugacity-coefficients", **state, x=x)
        fugacities.append(x * [phi["phi[acetonitrile]"], phi["phi[water]"]])
    assert fugacities[0] == pytest.approx(fugacities[1], rel=1e-7)


def test_two_liquids_keep_the_measured_order_when_both_are_far_off():
    measured = {"x": binary([0.33, 0.38]), "y": binary([0.38, 0.33])}
    found = solved(acetonitrile_water(), "liquid-liquid", measured, T=[270, 270], P=[1e5, 1e5])
    assert (found["x[acetonitrile]"] < found["y[acetonitrile]"]).tolist() == [True, False]
