"""The critical, azeotropic and three-phase lines of a binary, and their figures."""

import numpy as np
import pytest
from equilibrium.judge import BenzeneWater, PengRobinson
from equilibrium.mixtures import benzene_water, peng_robinson
from equilibrium.peer_checks import assert_coexist
from peers import teqp_cubic
from support import binary

import regress
from regress.report.boundary_figure import boundary_figure
from regress.report.calculation_tables import calculation_tables

CO2 = "carbon dioxide"


def co2_ethane():
    """Make a model with an azeotrope, and with two liquids below 187 K."""
    return peng_robinson(["CO2", "ethane"], {"CO2,ethane": 0.13})


def test_a_critical_locus_has_both_its_lines_and_they_satisfy_teqp():
    model = co2_ethane()
    vapor_liquid, two_liquids = model.calc("critical-locus")["lines"]
    assert vapor_liquid["ends"] == ["pure component"] * 2
    assert [vapor_liquid["T"][0], vapor_liquid["T"][-1]] == pytest.approx([305.32, 304.13], rel=1e-6)
    assert two_liquids["ends"] == ["a further phase forms", "limit of pressure"]
    eos = teqp_cubic(model)
    for line in (vapor_liquid, two_liquids):
        for i in (25, 45, 65):
            x = binary(line[f"x[{CO2}]"][i])[:, 0]
            T = line["T"][i]
            rho = x * model.calc("density", T=T, P=line["P"][i], x=x)["rho"]
            on, off = (abs(eos.get_criticality_conditions(T * factor, rho.copy())) for factor in (1, 1.01))
            assert (on < [1e-3, 3e-2] * off).all()


def test_an_azeotropic_locus_runs_from_a_second_liquid_to_the_critical_line():
    model = co2_ethane()
    (line,) = model.calc("azeotropic-locus")["lines"]
    assert line["ends"] == ["a further phase forms", "two phases merge"]
    x = binary(line[f"x[{CO2}]"])
    for i in (5, 25):
        bubble = model.calc("bubble-pressure", T=line["T"][i], x=x[:, i])
        assert [bubble["P"], *bubble["y"]] == pytest.approx([line["P"][i], *x[:, i]], rel=1e-7)
    assert model.calc("three-phase", T=line["T"][0])["P"] == pytest.approx(line["P"][0], rel=1e-5)
    assert model.calc("critical-point", x=x[:, -1])["T"] == pytest.approx(line["T"][-1], rel=1e-4)


def test_a_short_three_phase_line_joins_the_ends_of_two_critical_lines():
    names = ["methane", "hexane"]
    model = peng_robinson(names)
    (line,) = model.calc("three-phase-line")["lines"]
    assert line["ends"] == ["two phases merge"] * 2
    end_points = sorted(critical["T"][-1] for critical in model.calc("critical-locus")["lines"])
    assert [line["T"][0], line["T"][-1]] == pytest.approx(end_points, rel=1e-4)
    judge = PengRobinson(names, model)
    phases = [binary(line[f"{phase}[methane]"]) for phase in ("x", "x_second", "y")]
    with np.errstate(all="ignore"):
        first, *others = (np.log(x) + judge.phase(np.array(line["T"]), np.array(line["P"]), x)[0] for x in phases)
    np.testing.assert_allclose(others, [first] * 2, atol=1e-6)


def test_three_phases_at_a_given_pressure_satisfy_teqp():
    found = co2_ethane().calc("three-phase", P=1e5)
    assert_coexist(co2_ethane(), found)
    assert co2_ethane().calc("three-phase", T=found["T"])["P"] == pytest.approx(1e5, rel=1e-8)
    with pytest.raises(regress.SolveError, match="no three-phase line has this pressure"):
        co2_ethane().calc("three-phase", P=1e6)


def test_a_heteroazeotrope_is_a_state_of_three_phases_and_on_no_azeotropic_locus():
    found = benzene_water().calc("three-phase", P=101325)
    x = np.transpose([phase["x"] for phase in found["phases"]])
    ln_f = np.log(x) + BenzeneWater().phase(np.full(3, found["T"]), np.full(3, 101325.0), x)[0]
    assert np.ptp(ln_f, axis=1).max() < 1e-6
    assert np.diff(np.sort(x[0])).min() > 0.2
    line = benzene_water().calc("three-phase", T=np.linspace(320, 350, 4))
    first, second, vapor = (line[f"phase {number} x[benzene]"] for number in (1, 2, 3))
    assert ((first < vapor) & (vapor < second)).all()
    with pytest.raises(regress.SolveError, match="no stable azeotropic line"):
        benzene_water().calc("azeotropic-locus")


def test_a_locus_refuses_conditions_and_other_than_two_components():
    with pytest.raises(regress.InputError, match="takes no T"):
        co2_ethane().calc("critical-locus", T=300)
    with pytest.raises(regress.InputError, match="two components"):
        peng_robinson(["methane"]).calc("three-phase-line")


def test_the_figures_draw_the_calculated_curves():
    found = co2_ethane().calc("azeotropic-locus")
    (line,) = found["lines"]
    pressures, compositions = boundary_figure(found, "azeotropic-locus", {}).axes
    np.testing.assert_allclose(pressures.lines[0].get_data(), [line["T"], np.array(line["P"]) / 1e6])
    np.testing.assert_allclose(compositions.lines[0].get_ydata(), line[f"x[{CO2}]"])

    found = co2_ethane().calc("envelope", z=[0.1, 0.9])
    axes = boundary_figure(found, "envelope", {}).axes[0]
    drawn = {curve.get_label(): curve.get_xdata() for curve in axes.lines}
    np.testing.assert_allclose(drawn["dew"], found["dew"]["T"])
    np.testing.assert_allclose(drawn["critical point"], found["critical"]["T"])


def test_an_open_envelope_shows_its_vapour_liquid_region_in_the_units_asked_for():
    found = regress.model("peng-robinson", ["CO2", "N2"], {"kij[CO2,N2]": 0.0}).calc("envelope", z=[0.95, 0.05])
    whole, close_up = boundary_figure(found, "envelope", {}, ["P=bar", "T=degC"]).axes
    assert found["open"] and (whole.get_xlabel(), whole.get_ylabel()) == ("T / °C", "P / bar")
    bar = found["cricondenbar"]["P"] / 1e5
    assert whole.get_yscale() == "linear" and bar < whole.get_ylim()[1] < 2.5 * bar
    assert "traced to" in whole.get_legend().get_title().get_text()
    coldest, hottest = close_up.get_xlim()
    assert hottest - 10 < coldest < found["critical"]["T"] - 273.15 < hottest


def test_an_envelope_with_only_a_dew_curve_is_shown_around_its_cricondentherm():
    kij = {"kij[methane,H2S]": 0.09, "kij[N2,H2S]": 0.17}
    found = regress.model("peng-robinson", ["methane", "N2", "H2S"], kij).calc("envelope", z=[0.7, 0.05, 0.25])
    [axes] = boundary_figure(found, "envelope", {}).axes
    assert axes.get_yscale() == "linear" and axes.get_ylim()[1] < 2.5 * found["cricondentherm"]["P"] / 1e6
    assert "traced to" in axes.get_legend().get_title().get_text()
    assert calculation_tables(found, {})[-1].startswith("The envelope has no bubble curve")


def test_calc_prints_and_plots_lines_and_refuses_to_plot_one_state(command, workspace):
    spec = "fits/methane-co2-kij.toml"
    done = command("calc", spec, "critical-locus", "--plot", "locus.png")
    assert done.code == 0
    assert "First point: pure component. Last point: pure component." in done.out
    assert (workspace / "locus.png").read_bytes().startswith(b"\x89PNG")
    refused = command("calc", spec, "critical-point", "--x", "0.1,0.9", "--plot", "point.png")
    assert refused.code != 0
    assert "gives no such curve" in refused.err


def test_three_phases_at_a_temperature_warn_of_a_pressure():
    assert co2_ethane().calc("three-phase", T=180, P=5e6)["warnings"][-1].startswith("the given P was not used")
