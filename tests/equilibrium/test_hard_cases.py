"""States at which equilibrium solvers are known to go wrong. The values were computed with teqp."""

import numpy as np
import pytest
from peers import teqp_cubic
from support import binary, methane_ethane, solved, solver_for

import regress
from regress.equilibrium.solution import Status


@pytest.mark.parametrize(("x", "P"), [(0.2668, 5.820907e6), (0.3109, 6.184230e6)])
def test_bubble_points_near_the_critical_point_are_found_without_a_guess(x, P):
    assert methane_ethane().calc("bubble-pressure", T=280, x=[x, 1 - x])["P"] == pytest.approx(P, abs=1)


def test_beyond_the_critical_point_there_is_no_solution_and_the_nearest_state_is_that_point():
    found = solved(methane_ethane(), "bubble-pressure", T=[280], x=binary(0.4))
    assert found["status"] == Status.BEYOND_CRITICAL_POINT
    assert found["P"] == pytest.approx(6.369887e6, rel=2e-5)
    assert (found["x[methane]"] + found["y[methane]"]) / 2 == pytest.approx(0.35343, abs=1e-5)
    with pytest.raises(regress.SolveError, match="beyond-critical-point"):
        methane_ethane().calc("bubble-pressure", T=280, x=[0.4, 0.6])


@pytest.mark.parametrize("kij", [0.0, 0.05, -0.2])
def test_the_ends_of_an_isotherm(kij):
    found = solved(methane_ethane(kij), "bubble-pressure", T=[250, 250, 250], x=binary([0, 1, 1e-13]))
    assert found["status"].tolist() == [Status.SOLVED, Status.SUPERCRITICAL, Status.SOLVED]
    np.testing.assert_allclose(found["P"][[0, 2]], 1304635.97, atol=0.01)


def test_a_vapour_composition_is_a_dew_point():
    dew = methane_ethane().calc("dew-pressure", T=250, y=[0.2, 0.8])
    assert (dew["P"], dew["x"][0]) == (pytest.approx(1679136.29, abs=0.01), pytest.approx(0.038904, abs=1e-6))
    assert methane_ethane().calc("bubble-pressure", T=250, x=[0.2, 0.8])["P"] == pytest.approx(3259994.89, abs=0.01)


def test_of_two_dew_points_the_one_nearest_the_measurement_is_taken():
    model = methane_ethane()
    near = {"P": [5.5e6, 6.4e6, np.nan]}
    dew = solved(model, "dew-pressure", near, T=[280] * 3, y=binary([0.37] * 3))
    assert dew["P"][0] == pytest.approx(dew["P"][2])
    assert dew["P"][1] > 1.05 * dew["P"][0]
    bubble = solved(model, "bubble-pressure", T=[280] * 3, x=binary(dew["x[methane]"]))
    np.testing.assert_allclose([bubble["P"], bubble["y[methane]"]], [dew["P"], [0.37] * 3], rtol=1e-9)


def test_either_side_of_an_azeotrope():
    model = regress.model("peng-robinson", ["CO2", "ethane"], {"kij[CO2,ethane]": 0.13})
    state = {"T": [250, 250], "P": [2.0e6, 2.0e6]}
    lines = solved(model, "tie-line", {"x": binary([0.3, 0.95])}, **state)
    x = lines["x[carbon dioxide]"]
    y = lines["y[carbon dioxide]"]
    assert x[0] < y[0] < y[1] < x[1]
    np.testing.assert_allclose(solved(model, "bubble-pressure", T=state["T"], x=binary(x))["P"], 2.0e6, rtol=1e-9)


def test_a_second_liquid_is_preferred_to_a_metastable_vapour():
    model = regress.model("peng-robinson", ["CO2", "water"], {"kij[CO2,water]": -0.1})
    lines = solved(model, "tie-line", T=[278, 278, 298, 298], P=[3e6, 2e7, 6.1e6, 6.5e6])
    assert not lines["status"].any()
    assert (lines["rho_vapor"] > 10_000).tolist() == [False, True, False, True]
    assert (lines["x[carbon dioxide]"] < 0.03).all()


def test_a_bubble_point_inside_a_liquid_split_is_reported_as_metastable():
    model = regress.model("peng-robinson", ["hexane", "methanol"], {"kij[hexane,methanol]": 0.15})
    assert "metastable" in model.calc("bubble-pressure", T=300, x=[0.5, 0.5])["warnings"][0]
    assert not methane_ethane().calc("bubble-pressure", T=250, x=[0.2, 0.8])["warnings"]


@pytest.mark.parametrize("reduced", [0.25, 0.5, 0.9, 0.999, 0.99999])
def test_saturation_from_far_below_the_triple_point_to_the_critical_point(reduced):
    model = regress.model("peng-robinson", ["propane"])
    T = reduced * 369.89
    ours = model.calc("saturation", T=T)
    assert (ours["rho_liquid"], ours["rho_vapor"]) == pytest.approx(teqp_cubic(model).superanc_rhoLV(T), rel=1e-6)


def test_saturation_of_a_chain_of_sixty_segments():
    """The values are those of FeOs's liquid at zero pressure."""
    values = {"m": 60, "sigma": 3.55, "epsilon_k": 241.5, "kappa_ab": 0.001, "epsilon_k_ab": 1425, "sites": "2B"}
    model = regress.model("pc-saft", ["ethanol"], {f"{name}[ethanol]": value for name, value in values.items()})
    found = model.calc("saturation", T=298.15)
    assert [found["P"], found["rho_liquid"]] == pytest.approx([5.293658e-59, 535.7298], rel=1e-6, abs=0)


def test_the_density_difference_closes_as_the_root_of_the_distance_to_the_critical_point():
    model = regress.model("peng-robinson", ["propane"])
    distances = np.array([1e-5, 1e-6, 3e-7])
    states = solved(model, "bubble-pressure", T=model["Tc[propane]"] * (1 - distances), x=np.ones((1, 3)))
    amplitudes = np.log(states["rho_liquid"] / states["rho_vapor"]) / np.sqrt(distances)
    np.testing.assert_allclose(amplitudes, amplitudes[0], rtol=2e-5)


def test_results_do_not_depend_on_history_or_on_the_order_of_the_rows():
    model = regress.model("peng-robinson", ["methane", "CO2"])
    rng = np.random.default_rng(3)
    T = rng.uniform(215, 300, 150)
    x = rng.uniform(0, 0.6, 150)
    order = rng.permutation(150)
    warm = solver_for(model, "bubble-pressure", ["kij[CH4,CO2]"], T=T, x=binary(x))
    for kij in (0.1, 0.13, -0.05, 0.12, 0.119, 0.0):
        ours = warm.solve(np.array([[kij]]))
        cold = solved(model.with_values({"kij[CH4,CO2]": kij}), "bubble-pressure", T=T[order], x=binary(x[order]))
        np.testing.assert_array_equal(ours.status[order], cold["status"])
        np.testing.assert_allclose(ours["P"][order], cold["P"], rtol=1e-6)
        assert 0 < np.count_nonzero(ours.status) < 150


def test_a_pair_that_nobody_set_is_zero_and_says_so():
    butane = {"Tc[butane]": 425.12, "Pc[butane]": 3.796e6, "omega[butane]": 0.2}
    model = regress.model(
        "peng-robinson", ["methane", "butane"], butane | {"Pc[methane]": 4.599e6, "omega[methane]": 0.011}
    )
    result = model.calc("bubble-pressure", T=300, x=[0.2, 0.8])
    assert result["P"] == pytest.approx(3804100.69, abs=0.01)
    origins = {name: entry["origin"] for name, entry in result["model"]["parameters"].items()}
    assert (origins["kij[methane,butane]"], origins["Tc[butane]"]) == ("default", "given")
    assert origins["Tc[methane]"].startswith("chemicals")
