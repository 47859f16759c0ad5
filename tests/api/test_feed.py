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
