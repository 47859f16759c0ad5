"""The pipe: its stratified flow, its absorption, and the transport of a pulse, against independent calculations."""

import itertools

import numpy as np
import pytest
from fluids.friction import Haaland
from scipy.integrate import solve_ivp, trapezoid
from scipy.optimize import brentq
from subjects.contactors.apparatus_checks import IDEAL_GAS, assert_exact_gradients, ideal_model
from support import select_table

import regress
from regress.subjects.contactors.pipe_pulse import step_response
from regress.subjects.contactors.stratified_flow import Phase, steady_flow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

T = 298.15
RT = regress.R * T
WET_PIPE = {"diameter": 0.1, "length": 200.0, "roughness": 5e-5, "liquid_flow": 3e-4, "gas_flow": 5.0}
STREAMS = {"T": T, "P": 2e6, "y": {"CO2": 1e-4, "methane": 1 - 1e-4}, "x": {"water": 1}}
PER_PASCAL = 3.3e-7
PIPELINE = {
    "diameter": 1.025,
    "length": 720e3,
    "roughness": 1e-5,
    "gas_flow": 50.5e6 / 86400 * 101325 / (8.314 * 288.15),
}


def exact_stratified_flow(liquid, gas, d, roughness):
    """Solve the balance of forces with the exact geometry. Return the holdup, the width, and the liquid's Re and d."""

    def state(angle):
        holdup = (angle - np.sin(angle) * np.cos(angle)) / np.pi
        A_L, A_G = np.pi / 4 * d**2 * np.array([holdup, 1 - holdup])
        S_L, S_G, S_i = d * angle, d * (np.pi - angle), d * np.sin(angle)
        u_L, u_G, d_L, d_G = liquid.flow / A_L, gas.flow / A_G, 4 * A_L / S_L, 4 * A_G / (S_G + S_i)
        Re_L, Re_G = liquid.rho * u_L * d_L / liquid.mu, gas.rho * u_G * d_G / gas.mu
        f_L, f_G = (
            max(16 / Re, Haaland(max(Re, 1e3), roughness / size) / 4) for Re, size in ((Re_L, d_L), (Re_G, d_G))
        )
        interface = f_G * (1 + 75 * holdup) * gas.rho * (u_G - u_L) * abs(u_G - u_L) * S_i
        of_liquid = (f_L * liquid.rho * u_L**2 * S_L - interface) / A_L
        of_gas = (f_G * gas.rho * u_G**2 * S_G + interface) / A_G
        return of_liquid - of_gas, holdup, S_i, Re_L, d_L

    return state(brentq(lambda angle: state(angle)[0], 0.02, 3.1))[1:]


def test_the_holdup_balances_the_forces_from_a_trickle_to_a_nearly_full_pipe():
    holdups = []
    for Q_L, Q_G, rho_G, mu_L in itertools.product([1e-7, 1e-5, 1e-3, 1e-2], [1e-4, 1e-2, 0.1], [1, 150], [1e-3, 0.05]):
        liquid, gas = Phase(Q_L, 1000.0, mu_L), Phase(Q_G, rho_G, 1.5e-5)
        flow = steady_flow(liquid, gas, 0.1, 5e-5)
        holdup, width, *_ = exact_stratified_flow(liquid, gas, 0.1, 5e-5)
        assert abs(flow.imbalance) < 1e-8
        assert (flow.holdup, flow.width) == pytest.approx((holdup, width), rel=5e-3)
        holdups.append(holdup)
    assert min(holdups) < 1e-3 < 0.9 < max(holdups)


def wet_pipe(**values):
    return ideal_model("pipe", ["CO2", "methane", "water"], PER_PASCAL, {"kG_factor": 4, **values}, solubility="model")


def test_the_pipe_absorbs_what_its_transfer_units_give():
    rho, mu, D = 997.9, 0.8857e-3, 2.35e-6 * np.exp(-2119 / T)
    gas = Phase(WET_PIPE["gas_flow"] * RT / 2e6, 0.016043 * 2e6 / RT, 1.1e-5)
    model = wet_pipe()
    _, width, Re, d_L = exact_stratified_flow(Phase(WET_PIPE["liquid_flow"], rho, mu), gas, 0.1, 5e-5)
    kL = 0.026 * Re**0.8 * (mu / (rho * D)) ** (1 / 3) * D / d_L
    capacity_ratio = WET_PIPE["liquid_flow"] * rho * PER_PASCAL * 2e6 / WET_PIPE["gas_flow"]
    units = kL * width * WET_PIPE["length"] / WET_PIPE["liquid_flow"] * (1 + capacity_ratio)
    assert 0.5 < units < 2
    expected = capacity_ratio / (1 + capacity_ratio) * -np.expm1(-units)
    assert model.calc("pipe-capture", **STREAMS, set=WET_PIPE)["capture"] == pytest.approx(expected, rel=0.01)


def test_the_length_of_a_pipe_gives_back_its_capture():
    capture = wet_pipe().calc("pipe-capture", **STREAMS, set=WET_PIPE)["capture"]
    sized = {name: value for name, value in WET_PIPE.items() if name != "length"}
    found = wet_pipe().calc("pipe-length", **STREAMS, set=sized | {"capture": [capture, 0.999]})
    assert found["length"][0] == pytest.approx(WET_PIPE["length"], rel=1e-5)
    assert found["status"].tolist() == ["solved", "no-solution"]


def test_the_pipe_keeps_its_energy():
    """A dry gas takes up water and gives off CO2, and the streams' enthalpies have the same sum at both ends."""
    model = wet_pipe(**{"h_sol[CO2]": -2e4})
    y = {"CO2": 0.5, "methane": 0.5 - 1e-9, "water": 1e-9}
    found = model.calc("pipe-capture", **(STREAMS | {"y": y}), set=WET_PIPE)
    released = 2e4 * found["rate"] - 43990 * found["evaporation"]
    of_liquid = WET_PIPE["liquid_flow"] * 997.9 * 4181 * (found["T_liquid_out"] - T)
    of_gas = WET_PIPE["gas_flow"] * (37.1 + 35.7) / 2 * (found["T_gas_out"] - T)
    assert found["evaporation"] > 0.05 * found["rate"] > 0
    assert of_liquid + of_gas == pytest.approx(released, rel=2e-3)


@pytest.mark.slow
def test_the_film_of_a_pipe_is_fitted_to_synthetic_runs(workspace):
    runs = WET_PIPE | {"liquid_flow": np.array([2e-4, 3e-4, 6e-4])}
    rates = wet_pipe(kL_factor=2.5).calc("pipe-capture", **STREAMS, set=runs)["rate"]
    values = {"T [K]": T, "P [Pa]": 2e6, "y[CO2]": 1e-4, "rate [mol/s]": rates}
    values |= {
        f"{name} [{unit}]": runs[name] for name, unit in zip(runs, ["m", "m", "m", "m3/s", "mol/s"], strict=True)
    }
    rows = select_table(
        "wet", "pipe", ["CO2", "methane", "water"], {k: np.broadcast_to(v, 3) for k, v in values.items()}
    )
    assert regress.fit(wet_pipe(), rows, ["kL_factor"], starts=1).model["kL_factor"] == pytest.approx(2.5, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "message"), [({"roughness": 0.05}, "check its unit"), ({"gas_flow": 500}, "cannot drive so much gas")]
)
def test_an_impossible_pipe_is_refused(change, message):
    with pytest.raises(regress.InputError, match=message):
        wet_pipe().calc("pipe-capture", **STREAMS, set=WET_PIPE | change)


# A pulse in a dry pipe


def dry_pipe(**values):
    return regress.model("srk", ["methane", "CO2"], values, contactor="pipe")


def pulse(model, times, pipe, duration, T=T, P=1e6):
    settings = {**pipe, "elapsed_time": times, "pulse_duration": duration}
    return model.calc("pipe-pulse", T=T, P=P, y=[0.99, 0.01], set=settings)


def test_a_step_has_the_values_of_the_closed_form():
    """The three values were calculated separately, for a Péclet number of 100."""
    assert step_response(np.array([0.8, 1, 1.2]), np.array(100.0))[0] == pytest.approx(
        [0.06492, 0.52807, 0.91380], abs=1e-5
    )


def test_a_pulse_is_that_of_the_transport_equation_while_the_pressure_falls_by_half():
    pipe = {"diameter": 0.05, "length": 300.0, "roughness": 5e-5, "gas_flow": 24.0}
    model = dry_pipe(**IDEAL_GAS, dispersion_factor=30)
    M = 0.99 * 0.016043 + 0.01 * 0.04401
    G = pipe["gas_flow"] * M / (np.pi / 4 * 0.05**2)
    f = Haaland(G * 0.05 / 1.11e-5, 1e-3) / 4
    edges = np.linspace(0, 330, 661)
    step = edges[1]
    z = edges[1:] - step / 2
    P = np.sqrt(1e12 - 4 * f * G**2 * RT / (M * 0.05) * np.minimum(z, 300))
    mixing_length = 30 * 10.1 * 0.025 * np.sqrt(f / 2)

    def change(t, c, entering):
        """Finite volumes in a pipe that goes on beyond the outlet, with the inlet's value held at its first face."""
        c = np.concatenate([[2 * entering - c[0]], c, c[-1:]])
        carried = G * ((c[1:] + c[:-1]) / 2 - mixing_length * np.diff(c) / step)
        return -np.diff(carried) / step / (P * M / RT)

    options = {"method": "LSODA", "lband": 1, "uband": 1, "rtol": 1e-6, "atol": 1e-8}
    filled = solve_ivp(change, (0, 0.8), np.zeros(len(z)), args=(1,), **options).y[:, -1]
    times = np.linspace(0.8, 14, 133)
    c = solve_ivp(change, (0.8, 14), filled, args=(0,), t_eval=times, **options).y[599:601].mean(0)

    found = pulse(model, times, pipe, 0.8)
    assert np.asarray(found["P_out"])[0] == pytest.approx(P[-1], rel=2e-3)
    assert P[-1] < 0.6e6 and 0.5 < c.max() < 0.9
    assert np.asarray(found["tracer"]) == pytest.approx(c, abs=0.01)
    assert trapezoid(found["tracer"], times) == pytest.approx(0.8, rel=1e-6)


def test_solbraas_pipeline_is_that_of_a_separate_calculation():
    """That has 155 to 157 bar at the outlet, 64 to 68 h in transit, and a spread of 0.5 km. The sea is at 278 K."""
    found = pulse(dry_pipe(), 0.0, PIPELINE, 33 * 3600.0, T=280.0, P=200e5)
    assert 155e5 < found["P_out"] < 157e5
    assert 64 < found["residence_time"] / 3600 < 68
    assert 720e3 * found["residence_spread"] / found["residence_time"] == pytest.approx(500, rel=0.1)
    assert max(found["profile"]["tracer"]) == pytest.approx(1, abs=1e-3)


def test_the_dispersion_is_fitted_to_a_synthetic_pulse_with_exact_gradients(workspace):
    pipe = {"diameter": 0.05, "length": 300.0, "roughness": 5e-5, "gas_flow": 6.0}
    truth = dry_pipe(dispersion_factor=3)
    times = pulse(truth, 0.0, pipe, 2.0)["residence_time"] + np.linspace(-1.5, 3.5, 11)
    given = {name: [value] * 3 for name, value in (pipe | {"T": T, "P": 1e6, "pulse_duration": 2.0}).items()}
    given |= {"elapsed_time": times[[2, 4, 7]], "y": [[0.99] * 3, [0.01] * 3]}
    outputs = ["tracer", "P_out", "residence_time", "residence_spread"]
    assert_exact_gradients(truth, "pipe-pulse", ["dispersion_factor", "Tc[methane]"], outputs, **given)

    values = {f"{name} [{unit}]": pipe[name] for name, unit in zip(pipe, ["m", "m", "m", "mol/s"], strict=True)}
    values |= {"T [K]": T, "P [Pa]": 1e6, "y[CO2]": 0.01, "pulse_duration [s]": 2.0, "elapsed_time [s]": times}
    values["tracer"] = pulse(truth, times, pipe, 2.0)["tracer"]
    rows = select_table("dry", "pipe_pulse", ["methane", "CO2"], {k: np.broadcast_to(v, 11) for k, v in values.items()})
    result = regress.fit(dry_pipe(), rows, ["dispersion_factor"], starts=1)
    assert result.model["dispersion_factor"] == pytest.approx(3, rel=1e-5)
    assert any("time" in axes.get_xlabel() for axes in result.plot().axes)


def test_a_flow_that_cannot_carry_a_pulse_is_refused():
    pipe = {"diameter": 0.05, "length": 300.0, "roughness": 5e-5}
    with pytest.raises(regress.SolveError, match="cannot drive so much gas"):
        pulse(dry_pipe(), 1.0, pipe | {"gas_flow": 30.0}, 1.0)
    with pytest.raises(regress.InputError, match="only dispersion in turbulent flow"):
        pulse(dry_pipe(), 1.0, pipe | {"gas_flow": 0.01}, 1.0)
