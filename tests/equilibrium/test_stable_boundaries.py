"""Boundaries where a second liquid or a very light gas misleads a solver.

Unless a test says otherwise, its values are from an independent Peng-Robinson code with a tangent-plane search,
confirmed by thermo's count of phases. The critical point is teqp's.
"""

import numpy as np
import pytest
from equilibrium.mixtures import ANTOINE, benzene_water, peng_robinson
from support import ROOT, binary, select_table, solved, solver_for

import regress

ATMOSPHERE = 101325.0
PSI = 6894.757293168


@pytest.mark.parametrize(
    ("make_model", "P", "y", "T"),
    [
        (lambda: peng_robinson(["toluene", "water"]), ATMOSPHERE, [0.65, 0.35], 368.962),
        (benzene_water, ATMOSPHERE, [0.5, 0.5], 354.83592),
        (lambda: peng_robinson(["methane", "hexane", "water"]), 4e6, [0.97902, 0.01998, 0.001], 313.4492),
    ],
)
def test_a_dew_point_is_that_of_the_first_liquid_to_form(make_model, P, y, T):
    model = make_model()
    found = model.calc("dew-temperature", P=P, y=y)
    assert found["T"] == pytest.approx(T, abs=1e-3)
    assert not any("metastable" in warning for warning in found["warnings"])
    assert model.calc("dew-pressure", T=found["T"], y=y)["P"] == pytest.approx(P, rel=1e-6)


def test_a_guess_at_the_metastable_root_does_not_make_it_the_answer():
    found = peng_robinson(["toluene", "water"]).calc("dew-temperature", P=ATMOSPHERE, y=[0.65, 0.35], T=348.2)
    assert found["T"] == pytest.approx(368.962, abs=1e-3)


def test_a_warm_start_changes_to_the_liquid_that_comes_to_form_first():
    """The vapour pressure of benzene falls in small steps, until benzene and not water is the first to condense."""
    state = {"P": [ATMOSPHERE], "y": binary(0.65)}
    warm = solver_for(benzene_water(), "dew-temperature", ["psat1[benzene]"], **state)
    values = ANTOINE["benzene"][0] - np.linspace(0, 0.4, 41)
    drops = [warm.solve(np.array([[value]]))["x[benzene]"][0] for value in values if not warm.unstable()[0]]
    assert len(drops) == len(values)
    assert drops[0] < 0.1 < 0.9 < drops[-1]
    assert not warm.unstable()[0]


@pytest.mark.usefixtures("workspace")
def test_a_fit_compares_its_rows_with_the_stable_dew_points():
    """The synthetic rows are the dew points of two immiscible liquids, which these nearly are."""
    y = np.linspace(0.05, 0.95, 10)
    T = np.max(
        [
            -B / (A - np.log(ATMOSPHERE * share)) - C
            for (A, B, C), share in zip(ANTOINE.values(), (y, 1 - y), strict=True)
        ],
        axis=0,
    )
    columns = {"T [K]": T, "P [Pa]": np.full(len(y), ATMOSPHERE), "y[benzene]": y}
    data = select_table("dew", "vle", ["benzene", "water"], columns)
    points = regress.evaluate(benzene_water(), data, residual="dew-temperature").points
    assert set(points["status"]) == {"solved"}
    np.testing.assert_allclose(points["calculated"], T, atol=0.5)


def test_the_saturation_pressure_of_hydrogen_in_oil_is_its_bubble_pressure():
    model = peng_robinson(["hydrogen", "hexadecane"])
    assert model.calc("saturation-pressure", T=500, z=[0.1, 0.9])["P"] == pytest.approx(4730710.91, rel=1e-8)
    T = np.repeat([300.0, 450.0, 600.0], 4)
    z = binary(np.tile([0.001, 0.02, 0.1, 0.3], 3))
    bubble = solved(model, "bubble-pressure", T=T, x=z)["P"]
    np.testing.assert_allclose(solved(model, "saturation-pressure", T=T, z=z)["P"], bubble, rtol=1e-7, equal_nan=False)


@pytest.mark.slow
def test_a_condensate_with_much_methanol_saturates_where_the_flash_changes_its_count():
    model = regress.model(
        file=ROOT / "models" / "saft-ayyalasomayajula2003.toml",
        components=["methane", "butane", "heptane", "decane", "methanol"],
    )
    state = {"T": "145 degF", "z": [0.4, 0.075, 0.019, 0.006, 0.5]}
    P = model.calc("saturation-pressure", **state)["P"]
    assert 3000 * PSI < P < 4000 * PSI
    assert [len(model.calc("flash", P=P * factor, **state)["phases"]) for factor in (0.999, 1.001)] == [2, 1]
    assert model.calc("expansion", P=P * (1 - 1e-6), **state)["V_rel"] == pytest.approx(1, abs=1e-4)


def test_the_critical_point_of_nitrogen_and_ethane_is_that_of_the_envelope():
    model = peng_robinson(["nitrogen", "ethane"], {"nitrogen,ethane": 0.04})
    for found in (model.calc("critical-point", x=[0.65, 0.35]), model.calc("envelope", z=[0.65, 0.35])["critical"]):
        assert [found["T"], found["P"]] == pytest.approx([210.87397, 16623421], rel=1e-6)


def test_a_stable_critical_point_of_co2_and_water_is_not_called_metastable():
    assert (
        regress.model("peng-robinson", ["CO2", "water"], mixing="ppr78").calc("critical-point", x=[0.3, 0.7])[
            "warnings"
        ]
        == []
    )


@pytest.mark.parametrize(("gas", "kij", "fraction"), [("nitrogen", 0.0, 0.05), ("hydrogen", 0.1, 0.03)])
def test_an_open_envelope_says_so_and_gives_no_end_as_its_cricondenbar(gas, kij, fraction):
    found = peng_robinson([gas, "CO2"], {f"{gas},CO2": kij}).calc("envelope", z=[fraction, 1 - fraction])
    assert found["open"]
    assert "is open" in found["warnings"][0]
    assert max(max(branch["P"]) for branch in found["branches"]) > 5e8
    assert found["critical"]["P"] <= found["cricondenbar"]["P"] < 9e6


def test_a_closed_envelope_says_so():
    found = peng_robinson(["methane", "ethane"]).calc("envelope", z=[0.5, 0.5])
    assert (found["open"], found["warnings"]) == (False, [])
    assert [branch["kind"] for branch in found["branches"]] == ["dew", "bubble"]


def temperatures_at(found, kind, P):
    """Return the temperatures at which the branches of one kind pass a pressure."""
    temperatures = []
    for branch in (branch for branch in found["branches"] if branch["kind"] == kind):
        excess = np.log(np.array(branch["P"]) / P)
        for i in np.flatnonzero(excess[:-1] * excess[1:] < 0):
            share = excess[i] / (excess[i] - excess[i + 1])
            temperatures.append((1 - share) * branch["T"][i] + share * branch["T"][i + 1])
    return temperatures


def test_the_envelope_of_wet_co2_has_its_water_dew_curve():
    model = peng_robinson(["CO2", "nitrogen", "water"], {"CO2,water": 0.19})
    found = model.calc("envelope", z=[0.949525, 0.049975, 0.0005])
    assert temperatures_at(found, "dew", 7e6) == pytest.approx([296.776], abs=0.05)
    assert found["cricondentherm"]["T"] > 296.776


def test_the_hydrocarbon_dew_curve_of_a_wet_gas_is_called_one():
    model = peng_robinson(["methane", "ethane", "propane", "hexane", "water"])
    found = model.calc("envelope", z=[0.85, 0.08, 0.05, 0.019, 0.001])
    assert temperatures_at(found, "dew", 1.67e5) == pytest.approx([260.7], abs=0.2)
    assert temperatures_at(found, "bubble", 1.67e5) == []


def test_an_envelope_finds_the_small_loop_of_nearly_pure_methane():
    model = peng_robinson(["methane", "hexane"], {"methane,hexane": 0.04})
    z = [0.998889, 0.001111]
    found = model.calc("envelope", z=z)
    assert [branch["kind"] for branch in found["branches"]][:3] == ["dew", "dew", "bubble"]
    assert found["critical"]["T"] == pytest.approx(model.calc("critical-point", x=z)["T"], rel=1e-6)


def test_the_saturation_pressure_of_wet_co2_is_not_where_its_water_dissolves_again():
    model = peng_robinson(["CO2", "nitrogen", "water"], {"CO2,water": 0.19})
    z = [0.946575, 0.052767, 0.000658]
    bubble = model.calc("bubble-pressure", T=290.814, x=z)["P"]
    assert model.calc("saturation-pressure", T=290.814, z=z)["P"] == pytest.approx(bubble, rel=1e-7)


def test_a_critical_point_beyond_a_three_phase_point_is_that_of_the_envelope():
    model = peng_robinson(["toluene", "hexane", "water"])
    z = [0.447323, 0.256039, 0.296638]
    found = model.calc("critical-point", x=z)
    assert [found["T"], found["P"]] == pytest.approx(list(model.calc("envelope", z=z)["critical"].values()), rel=1e-6)


def test_the_critical_point_of_a_steep_envelope_is_that_of_the_envelope():
    model = peng_robinson(["methane", "hydrogen"])
    z = [0.375, 0.625]
    found = model.calc("critical-point", x=z)
    assert [found["T"], found["P"]] == pytest.approx(list(model.calc("envelope", z=z)["critical"].values()), rel=2e-5)


def test_a_split_under_compression_is_no_bubble_point():
    """The loop of this isotherm closes at 95 bar. The model splits these liquids again above 5000 bar."""
    model = regress.model("peng-robinson", ["methane", "ethane"], {"kij[methane,ethane]": 0.25})
    for x in (0.56, 0.6):
        with pytest.raises(regress.SolveError, match="beyond-critical-point"):
            model.calc("bubble-pressure", T=230, x=[x, 1 - x])
