"""Isotherms with a second liquid, whose branches need not meet a pure end, against the hull of the Gibbs energy."""

import numpy as np
import pytest
from equilibrium.hull import row_faults, tie_lines
from scipy.special import expit
from support import KIJ, binary, select_table, solved, solver_for

import regress
from regress.equilibrium.boundary.findings import Findings
from regress.equilibrium.solution import NOTHING_FITTED, Status

pytestmark = pytest.mark.usefixtures("workspace")


def methane_co2(kij):
    """Make a model that has a second liquid if kij is large."""
    return regress.model("peng-robinson", ["methane", "CO2"], {KIJ: kij})


@pytest.mark.parametrize(("kij", "T", "P"), [(0.14, 191.2, 4.4e6), (0.15, 197.6, 4.75e6)])
@pytest.mark.parametrize(("name", "phase"), [("bubble-pressure", "x"), ("dew-pressure", "y")])
def test_the_vapour_over_a_second_liquid_is_found_above_the_light_critical_temperature(kij, T, P, name, phase):
    model = methane_co2(kij)
    ends = max(tie_lines(model._inner, T, [P], grid=np.linspace(-4, 7, 4000))[0], key=sum)
    assert ends.min() > 1
    found = solved(model, name, {"P": [P]}, T=[T], **{phase: binary(expit(ends["xy".index(phase)]))})
    assert found["status"] == Status.SOLVED
    assert found["P"] == pytest.approx(P, rel=1e-3)
    np.testing.assert_allclose([found["x[methane]"][0], found["y[methane]"][0]], expit(ends), atol=1e-3)


def test_of_two_tie_lines_the_detached_one_is_taken_if_it_is_nearer():
    model = methane_co2(0.15)
    lines = expit(tie_lines(model._inner, 197.6, [4.75e6], grid=np.linspace(-4, 7, 4000))[0])
    found = solved(model, "tie-line", {"x": binary([0.2, 0.85])}, T=[197.6] * 2, P=[4.75e6] * 2)
    np.testing.assert_allclose([found["x[methane]"], found["y[methane]"]], lines.T, atol=1e-3)


def test_a_vapour_past_the_turn_of_its_dew_curve_is_not_matched_with_two_liquids():
    model = methane_co2(0.3)
    state = {"T": [203.0] * 3, "y": binary([0.905, 0.93, 0.99])}
    assert solved(model, "dew-pressure", **state)["P"][1:].min() > 8e7
    found = solved(model, "dew-pressure", {"P": [5e6] * 3}, **state)
    assert found["status"].tolist() == [Status.SOLVED, *[Status.OUTSIDE_TWO_PHASE_REGION] * 2]
    vapors = tie_lines(model._inner, 203.0, np.linspace(5.2e6, 5.6e6, 5), grid=np.linspace(-6, 3, 3000))
    np.testing.assert_allclose(found["y[methane]"][1:], expit(max(map(np.max, vapors))), atol=5e-4)


def test_the_deviation_does_not_jump_where_the_other_dew_point_becomes_the_nearer():
    measured = np.linspace(4e6, 6e6, 201)
    P = solved(methane_co2(0.12), "dew-pressure", {"P": measured}, T=[219.0] * 201, y=binary([0.8] * 201))["P"]
    assert np.ptp(P) > 1e6
    assert abs(np.diff(abs(P / measured - 1))).max() < 0.005


def test_a_second_liquid_between_the_two_phases_forms_before_the_vapour():
    model = regress.model("peng-robinson", ["CO2", "decane"], {"kij[CO2,decane]": 0.107})
    state = {"T": 319.11, "x": [0.8847, 0.1153]}
    found = model.calc("bubble-pressure", **state)
    liquids = tie_lines(model._inner, 319.11, [found["P"]], grid=np.linspace(0, 8, 3000))[0]
    assert expit(liquids[0]) == pytest.approx([0.8847, found["y"][0]], abs=3e-4)
    assert found["warnings"] == []

    vapor = model.calc("bubble-pressure", P=0.5 * found["P"], **state)
    assert vapor["y"][0] > found["y"][0] + 0.005
    assert "metastable" in vapor["warnings"][0]


def test_a_liquid_far_from_both_ends_makes_a_tie_line_metastable():
    energies = {"A[CH4,water]": -2042, "A[water,CH4]": 5294, "B[CH4,water]": 2.571, "B[water,CH4]": -3.435}
    model = regress.model("scrk", ["methane", "water"], energies, mixing="huron-vidal")
    assert len(tie_lines(model._inner, 283.15, [5e6])[0]) == 2
    solver = solver_for(model, "tie-line", near={"x": binary(0.0017), "y": binary(0.999)}, T=[283.15], P=[5e6])
    assert solver.solve(NOTHING_FITTED)["y[methane]"] > 0.99
    assert solver.unstable()


@pytest.mark.slow
def test_rows_beyond_the_critical_point_stay_unsolved():
    result = regress.evaluate(methane_co2(0.14), regress.Database().select(dataset="methane-co2_souza2020"))
    assert result.statistics["failed"] == 6
    assert set(result.points["status"]) == {"solved", "beyond-critical-point"}
    assert list(row_faults(result._run.assessment)) == []


def test_the_hull_notices_a_solution_that_was_missed(monkeypatch):
    """This checks the check: without the search for detached branches, the hull must object."""
    monkeypatch.setattr("regress.equilibrium.boundary.search.detached_branch", lambda *_: Findings())
    columns = {"T [K]": [197.6], "P [Pa]": [4.75e6], "x[methane]": [0.87]}
    result = regress.evaluate(methane_co2(0.15), select_table("bubble", "vle", ["methane", "CO2"], columns))
    assert "the hull has its boundary" in next(row_faults(result._run.assessment))
