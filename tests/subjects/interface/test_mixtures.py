"""The tension and profile of mixtures, against other ways to solve the same equations, and identities."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from subjects.interface import independent_theory
from support import binary, solved

import regress
from regress.equilibrium.solution import Conditions
from regress.equilibrium.solvers import create_solver
from regress.subjects.interface.properties import SURFACE_TENSION, TENSION_OF_FLASH

GRADIENT = {"interface": "gradient-theory"}
PAIR = ["methane", "decane"]
MIJ = "mij[methane,decane]"
C = {"methane": 2.5e-20, "decane": 1.2e-18, "propane": 1.3e-19, "water": 1.4e-20}


def cubic(components, kij=0.04, mij=0.0, **options):
    """Make a Peng-Robinson model with gradient theory. `kij` and `mij` are for its first two components."""
    pair = f"[{components[0]},{components[1]}]"
    values = {f"influence[{name}]": C[name] for name in components} | {"kij" + pair: kij, "mij" + pair: mij}
    return regress.model("peng-robinson", components, values, **GRADIENT, **options)


def independent_binary(model, state):
    """Return the independent implementation for the two phases of a state, and the influence parameters."""
    constants = (np.array([model[f"{key}[{name}]"] for name in model.components]) for key in ("Tc", "Pc", "omega"))
    phases = state["rho_vapor"] * np.array(state["y"]), state["rho_liquid"] * np.array(state["x"])
    theory = independent_theory.Binary(state["T"], *constants, model.kij(300)[0, 1], *phases)
    return theory, np.array([C[name] for name in model.components])


@pytest.mark.parametrize(("other", "kij", "tolerance"), [("decane", 0.04, 2e-5), ("water", 0.45, 1e-3)])
def test_without_mij_the_path_is_the_lowest_at_every_level(other, kij, tolerance):
    """With water, it jumps from a layer of methane to the liquid."""
    model = cubic(["methane", other], kij)
    found = model.calc("surface-tension", T=320, P=1e7)
    theory, c = independent_binary(model, found)
    assert found["sigma"] == pytest.approx(theory.tension_by_search(c), rel=tolerance)


@pytest.mark.parametrize("mij", [0.05, 0.6])
def test_with_mij_tension_and_enriched_profile_solve_the_differential_equations(mij):
    model = cubic(PAIR, mij=mij)
    found = model.calc("density-profile", T=320, P=1e7)
    theory, c = independent_binary(model, found)
    sigma, profile = theory.profile_by_collocation(c, mij, 5e-9)
    assert found["sigma"] == pytest.approx(sigma, rel=2e-4)
    z, *rho = (np.array(column) for column in found["profile"].values())
    fine = np.linspace(-5e-9, 5e-9, 2001)
    shift = np.interp(np.interp(0, z, rho[1]), np.maximum.accumulate(profile(fine)[1]), fine)
    assert np.array(rho) == pytest.approx(profile(z + shift), abs=10)
    assert found["enrichment"] == pytest.approx([profile(fine)[0].max() / theory.vapor[0, 0], 1], rel=2e-3)
    assert found["enrichment"][0] > 1.3


def assert_gradients(model, prop, fitted, tolerance, **state):
    """Compare the derivatives of σ with one-sided differences of second order, since m_ij cannot be negative."""
    conditions = Conditions({symbol: np.array(values, float) for symbol, values in state.items()}, {})
    solver = create_solver(model._inner, prop, conditions, fitted)
    theta = np.array([[model[each]] for each in fitted])
    exact = solver.solve(theta).gradients[0].copy()
    for slopes, step in zip(exact, 1e-3 * np.diagflat(np.where(theta, theta, 0.1)), strict=True):
        at, once, twice = (solver.solve(theta + k * step[:, None]).values[0] for k in range(3))
        assert slopes == pytest.approx((4 * once - 3 * at - twice) / (2 * step.sum()), rel=tolerance, abs=0)


@pytest.mark.parametrize(("mij", "tolerance"), [(0.0, 3e-4), (0.3, 3e-3)])
def test_gradients_equal_differences_even_at_zero_mij(mij, tolerance):
    fitted = [
        MIJ,
        "influence[methane]",
        "influence[decane]",
        "influence_T[decane]",
        "kij[methane,decane]",
        "Tc[decane]",
    ]
    model = cubic(PAIR, mij=mij).with_values({"influence_T[decane]": -1e-3})
    assert_gradients(model, SURFACE_TENSION, fitted, tolerance, T=[320, 320, 450], x=binary([0.1, 0.6, 0.3]))


def test_a_group_drives_its_members_in_a_flash_of_three():
    groups = {"heavy": "mij[methane,propane..decane]"}
    model = regress.model("peng-robinson", ["methane", "propane", "decane"], {"heavy": 0.2}, groups=groups, **GRADIENT)
    assert_gradients(model, TENSION_OF_FLASH, ["heavy"], 2e-3, T=[320], P=[8e6], z=[[0.6], [0.2], [0.2]])


@pytest.mark.slow
def test_parachors_follow_their_rule_with_exact_gradients():
    values = {"parachor[methane]": 77.0, "parachor[decane]": 431.0}
    model = regress.model("peng-robinson", PAIR, values, interface="parachor")
    state = model.calc("surface-tension", T=320, x=[0.3, 0.7])
    gaps = state["rho_liquid"] * np.array(state["x"]) - state["rho_vapor"] * np.array(state["y"])
    assert 1e3 * state["sigma"] == pytest.approx((1e-6 * gaps @ [77, 431]) ** 4)
    assert_gradients(model, SURFACE_TENSION, [*values, "kij[methane,decane]"], 1e-4, T=[320], x=binary(0.3))


@pytest.mark.slow
@settings(max_examples=5)
@given(st.floats(280, 500), st.floats(0.01, 0.6), st.sampled_from([0, 1e-3, 0.2, 1]))
def test_order_scale_and_the_way_to_the_phases_change_nothing(T, x, mij):
    model = cubic(PAIR, mij=mij)
    found = model.calc("surface-tension", T=T, x=[x, 1 - x])
    larger = model.with_values({f"influence[{name}]": 9 * C[name] for name in PAIR})
    others = [
        cubic(PAIR[::-1], mij=mij).calc("surface-tension", T=T, x=[1 - x, x])["sigma"],
        larger.calc("surface-tension", T=T, P=found["P"])["sigma"] / 3,
    ]
    assert others == pytest.approx([found["sigma"]] * 2, rel=1e-6)


@pytest.mark.parametrize("mij", [0, 0.3])
def test_a_component_that_is_absent_or_nearly_so_changes_nothing(mij):
    pure = regress.model("peng-robinson", ["decane"], {"influence[decane]": C["decane"]}, **GRADIENT)
    found = solved(cubic(PAIR, mij=mij), "surface-tension", T=[400] * 2, x=binary([0, 1e-8]))["sigma"]
    assert found == pytest.approx(pure.calc("surface-tension", T=400)["sigma"], rel=1e-6)


@pytest.mark.slow
def test_a_renormalised_mixture_lies_below_its_pure_end_by_what_gibbs_adsorption_says():
    model = regress.model("pc-saft-rg", ["methane", "CO2"], **GRADIENT)
    pure = regress.model("pc-saft-rg", ["CO2"], **GRADIENT).calc("surface-tension", T=250)["sigma"]
    found = model.calc("density-profile", T=250, x=[0.004, 0.996])
    z, *rho = (np.array(column) for column in found["profile"].values())
    liquid = found["rho_liquid"] * np.array(found["x"])
    vapor = found["rho_vapor"] * np.array(found["y"])
    share = (rho[1] - vapor[1]) / (liquid[1] - vapor[1])
    adsorbed = np.trapezoid(rho[0] - vapor[0] - share * (liquid[0] - vapor[0]), z)
    assert pure - found["sigma"] == pytest.approx(regress.R * 250 * adsorbed, rel=0.03)


def test_a_liquid_that_would_split_has_a_warning_and_no_profile():
    """The guess of 27 bar picks the metastable bubble point. The stable boundary, against a dense phase, is higher."""
    model = cubic(PAIR, kij=0.15)
    liquid = {"T": 170, "x": [0.27, 0.73]}
    assert "metastable" in model.calc("surface-tension", P=2.7e6, **liquid)["warnings"][0]
    with pytest.raises(regress.SolveError, match="further phase"):
        model.calc("density-profile", P=2.7e6, **liquid)

    stable = model.calc("surface-tension", **liquid)
    assert stable["warnings"] == []
    assert [len(model.calc("flash", P=share * stable["P"], **liquid)["phases"]) for share in (0.98, 1.02)] == [2, 1]


def test_mij_that_make_no_metric_are_refused():
    with pytest.raises(regress.InputError, match="no √mij may exceed"):
        cubic([*PAIR, "propane"], mij=0.2).calc("surface-tension", T=320, x=[0.2, 0.4, 0.4])
