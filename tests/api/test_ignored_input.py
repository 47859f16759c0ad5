"""Input that has no effect is reported."""

import pytest

import regress
from regress.cli.main import main
from regress.cli.output import assignments


def test_settings_that_reach_no_query_are_reported(workspace):
    model = regress.model("peng-robinson", ["methane", "CO2"])
    rows = regress.Database().select(dataset="methane-co2_souza2020")[:3]
    warning = "each Query has its own settings, so these are ignored: quantities"
    assert warning in regress.evaluate(model, regress.Query(rows), quantities=["P"]).warnings
    assert warning not in regress.evaluate(model, rows, quantities=["P"]).warnings


def test_a_column_that_is_named_twice_is_reported(workspace, capsys):
    with pytest.warns(UserWarning, match="only the keyword is used"):
        regress.Database().select(dataset="methane-co2_souza2020", ranges={"T": (200, 250)}, T=(200, 300))
    assert assignments("--set", ["T=1", "T=2"]) == {"T": "2"}
    assert "--set names T more than once" in capsys.readouterr().err
    main(["data", "list", "--T", "200", "250", "--where", "T", "200", "300"])
    assert "only 200 to 300 is used" in capsys.readouterr().err


def test_an_evaluation_passes_on_the_warnings_of_a_stored_run(workspace):
    model = regress.model("peng-robinson", ["methane", "CO2"])
    rows = regress.Database().select(dataset="methane-co2_souza2020")[:10]
    stopped = regress.fit(model, rows, ["kij[methane,CO2]"], quantities=["P"], max_evaluations=2)
    assert f"run {stopped.run} did not converge" in regress.evaluate(model.with_runs(stopped.run), rows).warnings
