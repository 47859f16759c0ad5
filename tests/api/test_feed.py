"""A fluid analysis as the feed of rows that are selected in Python."""

import pytest

import regress

ANALYSIS = "condensate_ayyalasomayajula2003"
ROWS = "condensate_synthetic-dew-points"
COMPONENTS = ["methane", "butane", "heptane", "decane"]


def test_a_feed_in_python_is_that_of_a_spec(workspace):
    (workspace / "spec.toml").write_text(
        f'[model]\ntype = "peng-robinson"\ncomponents = {COMPONENTS}\n'
        f'[[data]]\ndataset = "{ROWS}"\nfeed = "{ANALYSIS}"\n'
    )
    expected = regress.load("spec.toml").evaluate().statistics["chi2"]
    model = regress.model("peng-robinson", COMPONENTS)
    rows = regress.Database().select(dataset=ROWS)
    assert regress.evaluate(model, rows, feed=ANALYSIS).statistics["chi2"] == pytest.approx(expected)

    result = regress.fit(model, regress.Query(rows, feed=ANALYSIS), ["kij[methane,decane]"], starts=1)
    stored = regress.load_run(result.run)
    assert stored.points["calculated"].tolist() == pytest.approx(result.points["calculated"].tolist())


def test_a_stored_run_keeps_the_analysis_of_its_model(workspace):
    (workspace / "spec.toml").write_text(
        f'[model]\ntype = "peng-robinson"\nanalysis = "datasets/composition/{ANALYSIS}.csv"\n'
        f'[parameters]\n"kij[methane,decane]" = {{}}\n[[data]]\ndataset = "{ROWS}"\nfeed = "{ANALYSIS}"\n'
    )
    result = regress.load("spec.toml").fit()
    fresh, stored = (each.predict("saturation-pressure", T=330).table for each in (result, regress.load_run()))
    assert stored["value"].tolist() == pytest.approx(fresh["value"].tolist())


def test_one_bubble_point_predicts_densities_of_the_feed_and_has_a_readable_figure(workspace):
    (workspace / "gas.csv").write_text("# kind: composition\nz[methane],z[propane],z[butane]\n0.3,0.1,0.6\n")
    (workspace / "pb.csv").write_text(
        "# kind: saturation_pressure\n# components: methane; propane; butane\nT [K],P [bar]\n300,60\n"
    )
    regress.Database().import_file("pb.csv")
    (workspace / "spec.toml").write_text(
        '[model]\ntype = "peng-robinson"\nanalysis = "gas.csv"\n[parameters]\n"kij[methane,butane]" = {}\n'
        '[[data]]\ndataset = "pb"\nfeed = "gas.csv"\n'
    )
    stored = regress.load_run(regress.load("spec.toml").fit().run)  # The one row is synthetic.
    (workspace / "gas.csv").unlink()
    assert stored.predict("saturation-pressure", T=300, quantities=["P"]).table.value[0] == pytest.approx(60e5)
    density = stored.model.calc("density", T=300, P=1e7, x=[0.3, 0.1, 0.6])["rho"]
    assert stored.model.calc("density", T=300, P=1e7)["rho"] == density
    assert stored.predict("density", T=300, P=1e7).table.value[0] == pytest.approx(density)

    parity = stored.plot().axes[0]
    assert parity.get_xlabel() == "measured P / bar"
    assert parity.get_ylim() == pytest.approx(parity.get_xlim()) and parity.get_ylim()[0] < 59.5
