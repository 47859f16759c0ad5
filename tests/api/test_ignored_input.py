"""Input that has no effect is reported."""

import regress


def test_settings_that_reach_no_query_are_reported(workspace):
    model = regress.model("peng-robinson", ["methane", "CO2"])
    rows = regress.Database().select(dataset="methane-co2_souza2020")[:3]
    warning = "each Query has its own settings, so these are ignored: quantities"
    assert warning in regress.evaluate(model, regress.Query(rows), quantities=["P"]).warnings
    assert warning not in regress.evaluate(model, rows, quantities=["P"]).warnings
