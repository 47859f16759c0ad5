"""A fitted group of a contactor's parameters acts through all its members, in every solver."""

import numpy as np
import pytest
from subjects.contactors import columns, mea_columns
from subjects.contactors.apparatus_checks import assert_exact_gradients
from support import solver_for

import regress
from regress.equilibrium.single_state import conditions_of
from regress.subjects.contactors.design import HeightSolver
from regress.subjects.contactors.design_properties import PACKED_HEIGHT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_a_group_of_both_films_gives_the_rate_and_the_summed_slopes_of_its_members():
    members = ["kL_factor", "kG_factor"]
    together = columns.column(fitted=["films"], options={"groups": {"films": members}}).solve(np.array([[1.3]]))
    apart = columns.column(fitted=members).solve(np.full((2, 1), 1.3))
    assert together["rate"] == pytest.approx(apart["rate"], rel=1e-7)
    assert together.gradient("rate")[0] == pytest.approx(apart.gradient("rate").sum(0), rel=1e-6)


def test_a_group_may_hold_parameters_of_the_contactor_and_of_the_equilibrium():
    groups = {"both": ["kL_factor", "kij[CO2,water]"]}
    model = regress.model("srk", ["CO2", "N2", "water"], {"both": 0.1}, contactor="wetted-wall", groups=groups)
    run = {"T": 298.15, "P": 2e6, "liquid_flow": 1e-5, "gas_flow": 0.15, "diameter": 0.025, "length": 1.5}
    given = {name: [value] for name, value in run.items()} | {"y": [[0.5], [0.5], [0]], "x": [[0], [0], [1]]}
    assert_exact_gradients(model, "wall-rate", ["both"], ["rate"], **given)


def test_the_height_follows_an_area_factor_that_is_in_a_group():
    state = {"T": 313.15, "P": 1.1e5, "w": {"MEA": 0.3}, "loading": {"CO2": 0.22}, "y": "CO2=0.11,N2=0.82,O2=0.07"}
    state |= {"liquid_flow": "100 L/min", "gas_flow": 21, "diameter": 0.64, "capture": 0.8}

    def height(fitted, **options):
        model = mea_columns.model(packing="Mellapak 250Y", **options)._inner
        solver = HeightSolver(model, conditions_of(model, PACKED_HEIGHT, state), fitted)
        return solver.solve(np.full((len(fitted), 1), 0.7))

    members = ["kL_factor", "area_factor"]
    together = height(["packing_error"], groups={"packing_error": members})
    apart = height(members)
    assert together["length"] == pytest.approx(apart["length"], rel=1e-6)
    assert together.gradient("length")[0] == pytest.approx(apart.gradient("length").sum(0), rel=1e-5)


def test_a_pulse_spreads_with_a_dispersion_factor_that_is_in_a_group():
    model = regress.model("srk", ["methane", "CO2"], contactor="pipe", groups={"mixing_factor": "dispersion_factor"})
    pipe = {"T": 298.15, "P": 1e6, "diameter": 0.05, "length": 300.0, "roughness": 5e-5, "gas_flow": 6.0}
    given = {name: [value] * 2 for name, value in (pipe | {"pulse_duration": 2.0, "elapsed_time": 40.0}).items()}
    solver = solver_for(model, "pipe-pulse", ["mixing_factor"], **given, y=[[0.99] * 2, [0.01] * 2])
    found = solver.solve(np.array([[1.0, 4.0]]))
    spread = found["residence_spread"]
    assert spread[1] == pytest.approx(2 * spread[0])
    assert found.gradient("residence_spread")[0] == pytest.approx(spread / [2, 8])
