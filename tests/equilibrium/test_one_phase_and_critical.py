import feos
import numpy as np
import pytest
import si_units as si
from peers import feos_parameters, teqp_cubic, teqp_pressure
from support import binary, methane_ethane, solved

import regress
from regress.equilibrium.solution import Status

MOLAR = si.MOL / si.METER**3


def pc_saft(names, values=None):
    model = regress.model("pc-saft", names, values)
    return model, feos.EquationOfState.pcsaft(feos_parameters(model))


def feos_state(eos, T, P, x):
    return feos.State(eos, temperature=T * si.KELVIN, pressure=P * si.PASCAL, composition=np.array(x))


def residual_enthalpy(state):
    return state.molar_enthalpy(feos.Contributions.Residual) / (si.JOULE / si.MOL)


@pytest.mark.parametrize(("T", "P"), [(250, 1e4), (250, 2e7), (420, 5e6), (150, 5e7)])
def test_density_and_excess_enthalpy_equal_feos(T, P):
    model, eos = pc_saft(["methane", "butane"], {"kij[methane,butane]": 0.022})
    x = [0.3, 0.7]
    mixture, *pure = (feos_state(eos, T, P, composition) for composition in (x, [1.0, 0.0], [0.0, 1.0]))
    assert model.calc("density", T=T, P=P, x=x)["rho"] == pytest.approx(mixture.density / MOLAR, rel=1e-9)
    expected = residual_enthalpy(mixture) - np.dot(x, [residual_enthalpy(state) for state in pure])
    assert model.calc("excess-enthalpy", T=T, P=P, x=x)["hE"] == pytest.approx(expected, rel=1e-7)


def test_excess_enthalpy_obeys_the_lever_rule_between_two_phases():
    model, state = methane_ethane(0.02), {"T": 250, "P": 4e6}
    phases = model.calc("flash", z=[0.4, 0.6], **state)["phases"]
    ends = [phase["fraction"] * model.calc("excess-enthalpy", x=phase["x"], **state)["hE"] for phase in phases]
    assert model.calc("excess-enthalpy", x=[0.4, 0.6], **state)["hE"] == pytest.approx(sum(ends), rel=1e-7)


def test_a_measured_density_keeps_its_phase_where_the_model_would_boil():
    model, state = regress.model("srk", ["propane"]), {"T": [300] * 2, "P": [9e5] * 2, "x": np.ones((1, 2))}
    liquid, vapor = solved(model, "density", {"rho": [11000, 400]}, **state)["rho"]
    assert liquid > 20 * vapor
    assert model.calc("density", T=300, P=9e5)["rho"] == pytest.approx(vapor)


@pytest.mark.parametrize("name", ["helium", "methane", "water", "hexadecane"])
def test_a_cubic_has_the_critical_point_that_it_was_given(name):
    model = regress.model("srk", [name])
    Tc, Pc, found = model[f"Tc[{name}]"], model[f"Pc[{name}]"], model.calc("critical-point")
    assert [found["T"], found["P"], found["rho"]] == pytest.approx([Tc, Pc, 3 * Pc / (regress.R * Tc)], rel=2e-7)


@pytest.mark.parametrize("x", [0.0, 0.1, 0.6, 0.8])
def test_critical_points_of_a_mixture_equal_feos(x):
    model, eos = pc_saft(["methane", "butane"], {"kij[methane,butane]": 0.022})
    ours = model.calc("critical-point", x=[x, 1 - x])
    theirs = feos.State.critical_point(eos, np.array([x, 1 - x]), initial_temperature=1.01 * ours["T"] * si.KELVIN)
    expected = [theirs.temperature / si.KELVIN, theirs.pressure() / si.PASCAL, theirs.density / MOLAR]
    assert [ours["T"], ours["P"], ours["rho"]] == pytest.approx(expected, rel=1e-6)


def test_a_composition_without_a_critical_point_is_measured_against_that_of_its_isotherm():
    model = regress.model("peng-robinson", ["CO2", "water"], {"kij[CO2,water]": 0.05})
    found = solved(model, "critical-point", {"T": [620]}, x=binary(0.8))
    assert found["status"] == Status.BEYOND_CRITICAL_POINT
    x = 0.8 - found["shortfall"][0]
    assert model.calc("critical-point", x=[x, 1 - x])["T"] == pytest.approx(620, rel=2e-3)


@pytest.mark.slow
def test_an_envelope_is_made_of_dew_and_bubble_points_and_closes_at_the_critical_point():
    model, z = regress.model("srk", ["methane", "propane", "hexane"]), np.array([0.85, 0.1, 0.05])
    found = model.calc("envelope", z=z)
    for side, phase in (("dew", "y"), ("bubble", "x")):
        T, P = (np.array(found[side][key]) for key in "TP")
        assert P[0] < 3e4
        assert [T[-1], P[-1]] == pytest.approx(list(found["critical"].values()), rel=3e-3)
        T, P = T[:-15], P[:-15]
        again = solved(model, f"{side}-pressure", {"P": P}, T=T * (1 - 1e-11), **{phase: np.tile(z[:, None], len(T))})
        np.testing.assert_allclose(again["P"], P, rtol=1e-4)
    warmest, highest = found["cricondentherm"], found["cricondenbar"]
    for point, key in ((warmest, "T"), (highest, "P")):
        sides = [
            model.calc("stability", z=z, **point | {key: point[key] * factor})["stable"] for factor in (0.999, 1.001)
        ]
        assert sides == [False, True]


def co2_water():
    return regress.model("peng-robinson", ["CO2", "water"], {"kij[CO2,water]": -0.1})


def densities(result):
    return [phase["rho"] * np.array(phase["x"]) for phase in result["phases"]]


def assert_coexist(model, result):
    eos, T, phases = teqp_cubic(model), result["T"], densities(result)
    fugacities = [eos.get_fugacity_coefficients(T, phase) * phase / phase.sum() for phase in phases]
    np.testing.assert_allclose(fugacities[1:], [fugacities[0]] * (len(phases) - 1), rtol=1e-7)
    np.testing.assert_allclose([teqp_pressure(eos, T, phase) for phase in phases], result["P"], rtol=1e-7)


@pytest.mark.parametrize("T", [275.0, 298.0, 304.0])
def test_three_phases_of_a_binary_satisfy_teqp(T):
    found = co2_water().calc("three-phase", T=T)
    assert np.diff([phase["rho"] for phase in found["phases"]]).max() < -500
    assert_coexist(co2_water(), found)


def test_two_liquids_coexist_and_a_miscible_pair_has_none():
    found = co2_water().calc("liquid-liquid", T=298, P=1e7)
    assert_coexist(co2_water(), found)
    assert found["phases"][0]["x"][0] < 0.03 < 0.95 < found["phases"][1]["x"][0]
    for name, state in {"liquid-liquid": {"T": 150, "P": 3e6}, "three-phase": {"T": 250}}.items():
        with pytest.raises(regress.SolveError):
            methane_ethane().calc(name, **state)


def test_the_shortfall_of_mixed_liquids_vanishes_where_they_split():
    model, T = regress.model("srk", ["hexane", "methanol"], {"kij[hexane,methanol]": 0.05}), np.linspace(250, 450, 201)
    found = solved(model, "liquid-liquid", T=T, P=np.full(len(T), 2e7))
    last = np.flatnonzero(found["status"] == Status.SOLVED)[-1]
    assert not found["status"][:last].any()
    assert (found["status"][last + 1 :] == Status.ONE_LIQUID).all()
    assert 0 < found["shortfall"][last + 1] < 0.02 < found["shortfall"][-1]
    ends = sorted(found[label][last] for label in ("x[hexane]", "y[hexane]"))
    assert ends[0] < found["x[hexane]"][last + 1] < ends[1] < ends[0] + 0.15


def test_a_flash_finds_gas_oil_and_water():
    model = regress.model(
        "peng-robinson", ["methane", "octane", "water"], {"kij[C1,water]": 0.5, "kij[octane,water]": 0.5}
    )
    found = model.calc("flash", T=320, P=5e6, z=[0.4, 0.3, 0.3])
    assert (len(found["phases"]), found["warnings"]) == (3, [])
    np.testing.assert_allclose(
        sum(phase["fraction"] * np.array(phase["x"]) for phase in found["phases"]), [0.4, 0.3, 0.3]
    )
    assert_coexist(model, found)


def test_the_stability_test_agrees_with_feos_on_random_states():
    model, eos = pc_saft(["nitrogen", "ethane", "hexane"], {"kij[nitrogen,hexane]": 0.1})
    rng, verdicts = np.random.default_rng(4), []
    for _ in range(40):
        T, P, z = rng.uniform(250, 500), 10 ** rng.uniform(5, 7.5), rng.dirichlet(np.ones(3))
        verdicts.append(model.calc("stability", T=T, P=P, z=z)["stable"])
        assert verdicts[-1] == feos_state(eos, T, P, z).is_stable()
    assert 10 < sum(verdicts) < 30


def test_every_critical_point_of_an_asymmetric_mixture_is_found():
    model, x = (
        regress.model("peng-robinson", ["CO2", "decane"], {"kij[CO2,decane]": 0.084}),
        np.linspace(0.85, 0.99, 29),
    )
    found, eos = solved(model, "critical-point", x=binary(x)), teqp_cubic(model)
    assert not found["status"].any()
    for T, densities in zip(found["Tc"], (found["rhoc"] * binary(x)).T, strict=True):
        on, off = (abs(eos.get_criticality_conditions(T * factor, densities.copy())) for factor in (1, 1.01))
        assert on[0] < 1e-3 * off[0]
        assert on[1] < 1e-2 * off[1]
