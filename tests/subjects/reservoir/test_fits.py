"""Fits to synthetic PVT data, from the files of a laboratory to an Eclipse deck."""

import json

import numpy as np
import pytest
from report.drawn import legend
from subjects.reservoir.condensate import FEED, NAMES, PSI, TRUTH, T, covered, cubic, feeds
from support import select_table, solved, solver_for

import regress

pytestmark = [pytest.mark.usefixtures("workspace"), pytest.mark.slow]
OIL = "# kind: composition\nz[methane],z[butane],z[C7],z[C20+],M[C7] [g/mol],M[C20+] [g/mol]\n0.6,0.1,0.2,0.1,96,400\n"
GROUP = {"kij_heavy": "kij[methane,C7..C20+]"}


def test_the_bundled_fit_recovers_the_kij_of_its_synthetic_data(bundled_fit):
    result = bundled_fit("condensate-dropout")
    assert (result.converged, result.statistics["n"], result.statistics["failed"]) == (True, 25, 0)
    for name, truth in TRUTH.items():
        value, stderr = result.parameters.loc[name, ["value", "stderr"]]
        assert abs(value - truth) < 2 * stderr < 0.008
    (dropout,) = [axes for axes in result.plot().axes if axes.get_ylabel() == "liquid / saturated volume"]
    assert legend(dropout)[:2] == ["335.93 K", "366.48 K"]


@pytest.mark.slow
def test_intervals_cover_the_truth_in_repeated_experiments():
    """Of 10 at 95 %, fewer than 8 are covered once in 90 times. `benchmarks/dropout.py` runs many more."""
    hits, scores = map(np.array, zip(*(covered(seed, "covariance") for seed in range(10)), strict=True))
    assert (hits.sum(0) >= 8).all()
    assert np.sqrt((scores**2).mean(0)) == pytest.approx(1, abs=0.55)


@pytest.mark.parametrize(
    ("heading", "column", "value"),
    [
        ("Liquid Volume (% of Vsat)", "dropout_sat", 0.005),
        ("Retrograde liquid, % of volume at dew point", "dropout_sat", 0.005),
        ("VL/Vd", "dropout_sat", 0.5),
        ("Liquid drop-out [% of total volume]", "dropout_tot", 0.005),
        ("Vliq/Vt (%)", "dropout_tot", 0.005),
        ("Liquid volume fraction of total", "dropout_tot", 0.5),
        ("Relative Volume (V/Vsat)", "V_rel", 0.5),
        ("Rel. vol.", "V_rel", 0.5),
        ("V/Vb", "V_rel", 0.5),
    ],
)
def test_the_headings_of_pvt_reports(command, workspace, heading, column, value):
    (workspace / "cce.txt").write_text(f"Constant mass expansion\nT = 145 °F\nPressure (psig)\t{heading}\n2000\t0.5\n")
    imported = command("data", "import", "cce.txt", "--components", "methane; decane", "--json")
    assert imported.json["datasets"][0]["kind"] == "expansion"
    (row,) = command("data", "show", "cce", "--json").json["rows"]
    assert [row[key] for key in ("T", "P", column)] == pytest.approx([335.928, 2014.696 * PSI, value], rel=1e-5)


def test_a_row_of_units_may_name_the_convention(command, workspace):
    lines = ["Temperature,Pressure,Relative Volume,Liquid dropout", "°C,bara,V/Vsat,% of Vsat", "120,300,1.2,9.5"]
    (workspace / "cce.csv").write_text("\n".join(lines))
    command("data", "import", "cce.csv", "--components", "methane; decane")
    (row,) = command("data", "show", "cce", "--json").json["rows"]
    assert (row["V_rel"], row["dropout_sat"]) == (1.2, 0.095)


def test_a_dropout_must_name_its_convention(command, workspace):
    (workspace / "cce.csv").write_text("T (F),P (psia),Liquid dropout (%)\n145,2000,12\n")
    refused = command("data", "import", "cce.csv", "--components", "methane; decane")
    assert refused.code == 2
    assert "total volume or of the volume at saturation" in refused.err
    command("data", "import", "cce.csv", "--components", "methane; decane", "--map", "3=dropout_tot")
    assert command("data", "show", "cce", "--json").json["rows"][0]["dropout_tot"] == 0.12


def test_rows_without_a_feed_are_refused():
    data = select_table("bare", "saturation_pressure", NAMES, {"T [K]": [T], "P [MPa]": [20]})
    with pytest.raises(regress.InputError, match="bare, row 1: the feed is unknown"):
        regress.evaluate(cubic(), data)


def test_a_zero_dropout_holds_the_dew_point_down_and_has_no_per_cent():
    P = np.array([1e7, 1.9e7, 2.1e7, 2.5e7])
    found = solved(cubic(), "dropout", T=np.full(4, T), P=P, z=feeds(4))["dropout_tot"]
    assert (found == 0).tolist() == [False, False, True, True]
    z = {f"z[{name}]": np.full(4, x) for name, x in zip(NAMES, FEED, strict=True)}
    data = select_table("cce", "expansion", NAMES, {"T [K]": np.full(4, T), "P [Pa]": P, "dropout_tot": found, **z})
    result = regress.fit(cubic(TRUTH | {"kij_heavy": 0.08}), data, list(TRUTH))
    assert result.parameters["value"].to_dict() == pytest.approx(TRUTH, abs=1e-5)
    assert result.statistics["aad"]["dropout_tot"] < 1e-3
    (axes,) = [axes for axes in result.plot().axes if axes.get_ylabel() == "liquid / total volume"]
    curve = max(axes.lines, key=lambda line: len(line.get_xdata()))
    assert np.interp(P[[0, -1]] / 1e6, *curve.get_data()) == pytest.approx(found[[0, -1]], abs=1e-4)


def test_rows_with_a_feed_and_part_of_a_phase_are_fitted_by_flash():
    state = {"T": np.array([300.0, 350.0]), "P": np.array([5e6, 1e7])}
    found = solved(cubic(), "flash", **state, z=feeds(2))
    columns = {"T [K]": state["T"], "P [Pa]": state["P"]} | {key: found[key] for key in ("x[methane]", "y[butane]")}
    columns |= {f"z[{name}]": np.full(2, x) for name, x in zip(NAMES, FEED, strict=True)}
    result = regress.fit(cubic({}), select_table("flashed", "vle", NAMES, columns), list(TRUTH))
    assert result.parameters["value"].to_dict() == pytest.approx(TRUTH, abs=1e-5)


def test_the_density_of_a_cut_by_mass_has_a_gradient_by_its_molar_mass():
    model = regress.model("srk", ["C10"], {"M[C10]": 0.134, "rho[C10]": 790})
    solver = solver_for(model, "density by mass", ["M[C10]"], T=[300], P=[1e6], x=[[1]])
    below, above, centre = (solver.solve(np.array([[0.134 + step]])) for step in (-1e-6, 1e-6, 0))
    assert centre["rho"][0] == pytest.approx(0.134 * model.calc("density", T=300, P=1e6)["rho"])
    assert centre.gradient("rho")[0, 0] == pytest.approx((above["rho"] - below["rho"])[0] / 2e-6, rel=1e-5)


@pytest.fixture
def oil(workspace):
    """A bubble point, fitted with the feed from a file."""
    (workspace / "oil.csv").write_text(OIL)
    (workspace / "psat.csv").write_text("Temperature (°C),Bubble point pressure (bar)\n90,230\n110,240\n")

    def fitted(kind):
        (workspace / "oil.toml").write_text(
            f'[model]\ntype = "{kind}"\nanalysis = "oil.csv"\ngroups.kij_heavy = "{GROUP["kij_heavy"]}"\n'
            "[parameters]\nkij_heavy = {}\n"
            '[[data]]\nfile = "psat.csv"\nkind = "saturation_pressure"\nfeed = "oil.csv"\n'
        )
        return regress.load("oil.toml").fit()

    return fitted


@pytest.mark.slow
def test_cuts_and_groups_reach_every_target_that_can_hold_them(oil, workspace):
    pytest.importorskip("opm")
    from opm.io.parser import Parser

    result = oil("peng-robinson")
    kij = result.model["kij_heavy"]
    assert result.statistics["aad"]["P"] < 3
    assert kij != 0
    for target in ("eclipse", "eclipse-field", "clapeyron", "toml"):
        assert result.export(target, target, verify=True).verification["agrees"], target
    text = (workspace / "eclipse" / "props.inc").read_text()
    deck = Parser().parse_string(f"RUNSPEC\nMETRIC\nTABDIMS\n/\nCOMPS\n4 /\nPROPS\n{text}")
    assert deck["MW"][0][0].get_raw_data_list()[2:] == [96, 400]
    assert deck["BIC"][0][0].get_raw_data_list() == pytest.approx([0, kij, 0, kij, 0, 0])
    assert "'C7' 'C20+'" in text
    for target in ("feos", "teqp", "coolprop", "json", "csv", "xlsx", "latex"):
        assert result.export(target, target, verify=True).files
    assert json.loads((workspace / "json" / "parameters.json").read_text())["molar_mass"][2:] == [0.096, 0.4]
    assert json.loads((workspace / "feos" / "pure.json").read_text())[3]["molarweight"] == 400
    assert json.loads((workspace / "teqp" / "model.json").read_text())["model"]["kmat"][0] == [0, 0, kij, kij]
    for target, reason in (("thermo", "C7 has none"), ("neqsim", "lacks C7")):
        with pytest.raises(regress.InputError, match=reason):
            result.export(target, target)


def test_saft_goes_to_our_own_files_only(oil):
    result = oil("saft")
    assert result.export("toml", "toml", verify=True).verification["agrees"]
    for target in ("json", "csv", "latex"):
        assert result.export(target, target).files
    for target in ("eclipse", "feos", "teqp", "clapeyron", "thermo", "coolprop", "neqsim"):
        with pytest.raises(regress.InputError, match="but not saft"):
            result.export(target, target)
