"""Queries that select the same rows."""

import numpy as np
from support import METHANE_ETHANE, binary, methane_ethane, select_table, solved

import regress


def test_a_query_whose_rows_are_all_taken_gets_a_warning(workspace):
    T, x = np.linspace(200, 260, 6), np.linspace(0.02, 0.2, 6)
    found = solved(methane_ethane(0.01), "bubble-pressure", T=T, x=binary(x))
    columns = {"T [K]": T, "P [Pa]": found["P"], "x[methane]": x, "y[methane]": found["y[methane]"]}
    select_table("mixed", "vle", ["methane", "ethane"], columns)
    spec = '[model]\ntype = "peng-robinson"\ncomponents = ["methane", "ethane"]\n[parameters]\n'
    spec += "".join(f'"{name}" = {value}\n' for name, value in METHANE_ETHANE.items())
    spec += '"kij[methane,ethane]" = {}\n'
    spec += "".join(f'[[data]]\ndataset = "mixed"\nquantities = ["{name}"]\n' for name in "Py")
    (workspace / "spec.toml").write_text(spec)
    result = regress.load("spec.toml").fit()
    assert len(result.points) == len(T)
    (warning,) = [each for each in result.warnings if "has no effect" in each]
    assert warning.startswith("data query 2 has no effect, because other queries take all its rows of mixed.")


def test_rows_that_the_next_query_uses_are_not_reported_as_lost(workspace):
    T, x = np.linspace(200, 260, 6), np.linspace(0.02, 0.2, 6)
    found = solved(methane_ethane(0.01), "bubble-pressure", T=T, x=binary(x))
    has_x = T < 230
    columns = {"T [K]": T, "P [Pa]": found["P"], "x[methane]": np.where(has_x, x, np.nan)}
    columns["y[methane]"] = np.where(has_x, np.nan, found["y[methane]"])
    rows = select_table("halves", "vle", ["methane", "ethane"], columns)
    bubble = regress.Query(rows, residual="bubble-pressure")
    result = regress.evaluate(methane_ethane(0.01), [bubble, regress.Query(rows, residual="dew-pressure")])
    assert result.warnings == []
    assert result.datasets[["query", "n", "without_residual"]].to_numpy().tolist() == [[1, 3, 0], [2, 3, 0]]
    assert "halves (query 2)" in str(result)

    only_predicted = regress.Query(rows, residual="dew-pressure", role="predict")
    result = regress.evaluate(methane_ethane(0.01), [only_predicted, bubble])
    assert any("3 rows without a residual" in warning for warning in result.warnings)
    assert result.datasets["query"].tolist() == [2, 1]


def test_only_a_bare_prediction_may_find_all_its_rows_predicted_already(workspace):
    rows = regress.Database().select(dataset="methane-co2_souza2020")[:3]
    model = regress.model("peng-robinson", ["methane", "CO2"], {"kij[methane,CO2]": 0.1})
    bare = regress.Query(rows, role="predict")
    with_setting = regress.Query(rows, role="predict", quantities=["P"])

    def is_warned_of(queries):
        return any("query 2 has no effect" in warning for warning in regress.evaluate(model, queries).warnings)

    assert not is_warned_of([with_setting, bare])
    assert is_warned_of([bare, with_setting])
    assert is_warned_of([regress.Query(rows), bare])
