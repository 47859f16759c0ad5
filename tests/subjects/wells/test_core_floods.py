"""Core floods: the bundled ones, synthetic ones with a capillary number, bad tables, and a well that rests on them."""

from pathlib import Path

import numpy as np
import pytest

import regress
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.equilibrium.solvers import create_solver
from regress.subjects.wells.core_flood import PRESSURE_DROP
from tests.support import is_drawn, select_table

FITS = Path(__file__).parents[3] / "fits"
ALKANES = ["methane", "butane", "heptane", "decane"]
GAS = np.array([0.8, 0.15, 0.038, 0.012])
PSI = 6894.757293168
CORE = {"permeability": 1e-13, "length": 0.2, "diameter": 0.025}
CAPILLARY = {"capillary_number": True, "interface": "parachor"}


def rock(values, components=ALKANES, **options):
    return regress.model("peng-robinson", components, values, viscosity_model="lbc", rock="corey", **options)


def floods(model, P, flow, gas_only=0, treated=0, fitted=(), z=GAS):
    """Make the solver for floods of the usual core at 336 K."""
    one = np.ones(len(flow))
    given = {key: value * one for key, value in (CORE | {"T": 336, "P": np.array(P)}).items()}
    given |= {"molar_flow": np.array(flow), "z": np.outer(z, one)}
    marks = {"gas_only": gas_only * one, "treated": treated * one}
    return create_solver(model._inner, PRESSURE_DROP, Conditions(given, marks), fitted)


def table(**columns):
    """Select a table of synthetic floods, whose columns have usual values unless they are given."""
    usual = {"T [K]": 336, "P [Pa]": 8e6, "molar_flow [mol/s]": 1e-3, "P_drop [Pa]": 1e5, "permeability [m2]": 1e-13}
    usual |= {"length [m]": 0.2, "diameter [m]": 0.025} | {
        f"z[{name}]": z for name, z in zip(ALKANES, GAS, strict=True)
    }
    kept = {key: np.atleast_1d(value) for key, value in (usual | columns).items() if value is not None}
    return select_table(
        "floods", "core_flood", ALKANES, dict(zip(kept, np.broadcast_arrays(*kept.values()), strict=True))
    )


@pytest.mark.parametrize(
    ("name", "expected", "darcy", "k_rg"),
    [
        ("limestone", {"kr0": 0.99, "kr_n": 2.32}, 10.78, [0.251]),
        ("berea", {"kr0": 0.78, "kr_n": 4.04, "kr0_treated": 0.83, "kr_n_treated": 4.08}, 1.43, [0.0601, 0.0626]),
    ],
)
def test_the_bundled_floods_give_the_independent_values(workspace, name, expected, darcy, k_rg):
    result = regress.load(FITS / f"core-flood-{name}.toml").fit()
    assert {key: result.model[key] for key in expected} == pytest.approx(expected, rel=6e-3)
    assert result.points["calculated"].iloc[0] / PSI == pytest.approx(darcy, abs=0.005)
    figure = result.plot()
    (panel,) = [axes for axes in figure.axes if axes.get_ylabel() == "$k_{rg}$"]
    squares = [y for line in panel.lines if line.get_marker() == "s" for y in line.get_ydata()]
    # The independent values are for the gas at the outlet, which is less dense than at the core's mean pressure.
    compression = 1 + result.points["measured"].iloc[1] / (2 * 1200 * PSI)
    assert np.array(squares) * compression == pytest.approx(k_rg, rel=3e-3)
    assert is_drawn(figure, result.points["measured"] / 1e3)


def test_an_ideal_gas_follows_the_squares_of_the_pressures_however_large_the_drop():
    dilute = {f"lbc_a{power}": 0 for power in range(1, 5)} | {"Pc[nitrogen]": 3e10, "kr_n": 2}
    model = rock(dilute, ["nitrogen"])
    mu = model.calc("viscosity", T=336, P=1e5)["mu"]
    flow = np.array([1e-9, 1e-6, 1e-5])
    squares = 2 * flow * mu * regress.R * 336 * 0.2 / (1e-13 * np.pi / 4 * 0.025**2)
    found = floods(model, 1e5, flow, z=[1.0]).solve(NOTHING_FITTED)
    assert found["P_drop"][-1] > 3e5
    assert found["P_drop"] == pytest.approx(np.sqrt(1e10 + squares) - 1e5, rel=1e-6)


def test_gradients_agree_with_differences():
    values = {"kr0": 0.8, "kr_n": 3, "kr0_treated": 0.9, "kr_n_treated": 2, "Nc0": 1e-5, "kij[methane,decane]": 0.03}
    fitted = list(values)
    theta = np.array([[value] for value in values.values()])
    model = rock(values, treated=True, **CAPILLARY)
    # The last flood enters as a gas, and passes its dew point in the core.
    solver = floods(model, [8e6, 8e6, 8e6, 1.9e7], [1e-3, 1e-3, 1e-2, 0.3], [0, 1, 0, 0], [0, 0, 1, 0], fitted)
    found = solver.solve(theta)
    assert 1.9e7 + found["P_drop"][-1] > model.calc("saturation-pressure", T=336, z=GAS)["P"] > 1.9e7
    steps = 1e-4 * np.repeat(np.eye(len(fitted)), 4, axis=1)
    copies = solver.select(np.tile(np.arange(4), len(fitted)))
    differences = (
        np.log(copies.solve(theta * (1 + steps))["P_drop"] / copies.solve(theta * (1 - steps))["P_drop"]) / 2e-4
    )
    assert found.gradient("P_drop") * theta / found["P_drop"] == pytest.approx(differences.reshape(-1, 4), abs=1e-6)


def test_a_fit_finds_the_threshold_that_made_synthetic_floods(workspace):
    truth = {"kr0": 0.8, "kr_n": 3.0, "Nc0": 2e-5}
    flow = np.append(np.geomspace(1e-4, 1e-1, 4), 1e-4)
    gas_only = np.array([0, 0, 0, 0, 1])
    drop = floods(rock(truth, **CAPILLARY), 8e6, flow, gas_only).solve(NOTHING_FITTED)["P_drop"]
    rows = table(**{"molar_flow [mol/s]": flow, "P_drop [Pa]": drop, "gas_only": gas_only})
    result = regress.fit(rock({"kr0": 0.95, "kr_n": 2.0, "Nc0": 1e-3}, **CAPILLARY), rows, list(truth))
    assert {key: result.model[key] for key in truth} == pytest.approx(truth, rel=1e-4)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"gas_only": 2}, "row 1: gas_only must be 0 or 1"),
        ({"treated": 1}, "row 1: the core is treated, but the model's rock is not"),
        ({"permeability [m2]": 245}, "is the unit mD"),
        ({"length [m]": None}, "the core's length is missing"),
        ({"P_drop [Pa]": -1}, "P_drop"),
        ({f"z[{name}]": None for name in ALKANES}, "the feed is unknown"),
    ],
)
def test_a_bad_table_is_refused(workspace, columns, message):
    with pytest.raises(regress.InputError, match=message):
        regress.evaluate(rock({"kr_n": 2}), table(**columns))


@pytest.mark.parametrize(("length", "message"), [("8", "'8' needs a unit"), ("-8 in", "'-8 in' must be positive")])
def test_a_bad_length_in_the_header_is_refused(workspace, length, message):
    table(**{"length [m]": None})
    Path("bad.csv").write_text(f"# length: {length}\n" + Path("floods.csv").read_text())
    database = regress.Database("other.db")
    with pytest.raises(regress.InputError, match=f"header line length: {message}"):
        database.import_file("bad.csv")
        regress.evaluate(rock({"kr_n": 2}), database.select(dataset="bad"))


def test_estimated_parachors_are_named(workspace):
    warnings = regress.evaluate(rock({"kr_n": 2, "Nc0": 1e-5}, **CAPILLARY), table()).warnings
    assert any("rests on estimates of parachor[methane]" in warning for warning in warnings)


def test_floods_without_a_solution_are_explained(workspace):
    rows = table(**{"P [Pa]": [8e6, 3e7, 8e6], "gas_only": [0, 1, 0], "molar_flow [mol/s]": [1e-3, 1e-3, 1e3]})
    warnings = " ".join(regress.evaluate(rock({"kr_n": 2}), rows).warnings)
    assert "row 2: gas_only is 1, but" in warnings and "row 3: no pressure at the inlet drives this flow" in warnings


@pytest.mark.slow
def test_the_interval_of_a_well_has_the_errors_of_the_fluid_and_of_the_rock(command):
    spec = FITS / "condensate-well.toml"
    fit = command("fit", spec, "--json").json
    point = fit["predictions"][0]["points"][-1]
    # With the joint covariance, this is the interval to first order, by differences of plain calculations.
    state = [f"--{key}={point['state'][key]}" for key in "TP"] + ["--z=" + ",".join(map(str, GAS))]
    calculated = command("calc", spec, "well-rate", *state, "--run", "last", "--json").json
    assert calculated["intervals"]["well_rate"] == pytest.approx(point["intervals"]["well_rate"], rel=1e-5)
    # Above the dew point the rock's curves play no part, and only the fluid's error is left.
    state[1] = "--P=3100 psia"
    (gas,) = command("predict", spec, "well-rate", *state, "--json").json["points"]
    widths = [np.ptp(each["intervals"]["well_rate"]) / each["values"]["well_rate"] for each in (gas, point)]
    assert 1e-5 < widths[0] < 1e-2 < widths[1]
