"""Two liquids, three phases, and the stability test."""

import numpy as np
import pytest
from equilibrium.judge import PengRobinson
from equilibrium.mixtures import peng_robinson
from equilibrium.peer_checks import assert_coexist, feos_state, pc_saft
from support import methane_ethane, solved, solver_for

import regress
from regress.equilibrium.solution import NOTHING_FITTED, Status
from regress.equilibrium.state_results import order_of_three


def co2_water():
    """Make a model that has two liquids."""
    return regress.model("peng-robinson", ["CO2", "water"], {"kij[CO2,water]": -0.1})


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
    model = regress.model("srk", ["hexane", "methanol"], {"kij[hexane,methanol]": 0.05})
    T = np.linspace(250, 450, 201)
    found = solved(model, "liquid-liquid", T=T, P=np.full(len(T), 2e7))
    last = np.flatnonzero(found["status"] == Status.SOLVED)[-1]
    assert not found["status"][:last].any()
    assert (found["status"][last + 1 :] == Status.ONE_LIQUID).all()
    assert 0 < found["shortfall"][last + 1] < 0.02 < found["shortfall"][-1]
    ends = sorted(found[label][last] for label in ("x[hexane]", "y[hexane]"))
    assert ends[0] < found["x[hexane]"][last + 1] < ends[1] < ends[0] + 0.15


def test_a_flash_finds_gas_oil_and_water():
    kij = {"kij[C1,water]": 0.5, "kij[octane,water]": 0.5, "kij[C1,octane]": 0.0}
    model = regress.model("peng-robinson", ["methane", "octane", "water"], kij)
    found = model.calc("flash", T=320, P=5e6, z=[0.4, 0.3, 0.3])
    assert (len(found["phases"]), found["warnings"]) == (3, [])
    np.testing.assert_allclose(
        sum(phase["fraction"] * np.array(phase["x"]) for phase in found["phases"]), [0.4, 0.3, 0.3]
    )
    assert_coexist(model, found)


def test_the_stability_test_agrees_with_feos_on_random_states():
    model, eos = pc_saft(["nitrogen", "ethane", "hexane"], {"kij[nitrogen,hexane]": 0.1})
    rng = np.random.default_rng(4)
    verdicts = []
    for _ in range(40):
        T = rng.uniform(250, 500)
        P = 10 ** rng.uniform(5, 7.5)
        z = rng.dirichlet(np.ones(3))
        verdicts.append(model.calc("stability", T=T, P=P, z=z)["stable"])
        assert verdicts[-1] == feos_state(eos, T, P, z).is_stable()
    assert 10 < sum(verdicts) < 30


def test_liquids_far_below_their_critical_temperatures_are_flashed():
    """A fourth phase may be left out, but then a warning says so."""
    names = ["methane", "CO2", "propane", "hexane", "hexadecane", "water"]
    model = peng_robinson(names, {"CO2,water": 0.19} | {f"CO2,{name}": 0.11 for name in names[2:5]})
    rng = np.random.default_rng(0)
    state = {"T": rng.uniform(70, 200, 100), "P": 10 ** rng.uniform(4, 7, 100), "z": rng.dirichlet(np.ones(6), 100).T}
    solver = solver_for(model, "flash", **state)
    solution = solver.solve(NOTHING_FITTED)
    assert not solution.status.any()
    lightest = solution.values[solution.rows_of("y", model.components)]
    with np.errstate(all="ignore"):
        splits = PengRobinson(names, model).unstable(state["T"], state["P"], lightest)
    assert not (splits & ~solver.unstable()).any()


def test_three_phases_of_an_activity_model_keep_their_order():
    rho = np.array([[40.0, 1e11], [1e11, np.nan], [1e11 + 1, 1e11 + 1], [np.nan, 30.0]])
    first_fraction = np.array([[0.0, 0.1], [0.9, np.nan], [0.1, 0.9], [np.nan, 0.5]])
    order = order_of_three(regress.model("nrtl", ["ethanol", "water"])._inner, rho, first_fraction)
    assert order.T.tolist() == [[2, 1, 0, 3], [0, 2, 3, 1]]
