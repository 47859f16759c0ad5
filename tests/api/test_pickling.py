"""All that the library returns survives `pickle` and `copy.deepcopy` after use, and gives the same numbers."""

import copy
import pickle

import numpy as np
import pytest
from support import DEMO, KIJ, ROOT

import regress

STATE = {"T": 250, "x": [0.1, 0.9]}


@pytest.fixture(params=["pickle", "deepcopy"])
def duplicate(request):
    if request.param == "deepcopy":
        return copy.deepcopy
    return lambda item: pickle.loads(pickle.dumps(item))


def test_a_used_problem(workspace, duplicate):
    problem = regress.load(DEMO)
    residuals = problem.residuals([0.1])
    other = duplicate(problem)
    np.testing.assert_allclose(other.residuals([0.1]), residuals, atol=1e-6)
    np.testing.assert_allclose(other.jacobian([0.1]), problem.jacobian([0.1]), rtol=1e-6)
    fitted = problem.fit(confidence="covariance").model[KIJ]
    assert other.fit(confidence="covariance").model[KIJ] == pytest.approx(fitted, rel=1e-8)


@pytest.mark.parametrize("name", ["nacl-osmotic-w", "nitrogen-water-hv"])
def test_other_kinds_of_problem_and_their_results(workspace, duplicate, name):
    problem = regress.load(ROOT / "fits" / f"{name}.toml")
    residuals = problem.residuals(problem.start)
    np.testing.assert_allclose(duplicate(problem).residuals(problem.start), residuals, rtol=1e-6, atol=1e-6)
    result = problem.evaluate()
    assert duplicate(result).points.equals(result.points)


def test_a_result_and_all_that_it_returns(workspace, duplicate):
    result = regress.load(DEMO).fit(confidence="covariance")
    returned = [
        result.profile(),
        result.monte_carlo(40),
        result.predict("bubble-pressure", **STATE),
        result.suggest("bubble-pressure", T=[230, 250], x=[0.1, 0.9], count=1),
        result.export("toml", "out"),
        result.model,
        regress.check_model(result.model, **STATE),
        regress.load_run(),
        result,
    ]
    for item in returned:
        assert repr(duplicate(item)) == repr(item)

    other = duplicate(result)
    assert other.to_dict() == result.to_dict()
    assert other.model.calc("bubble-pressure", **STATE) == result.model.calc("bubble-pressure", **STATE)
    assert other.predict("bubble-pressure", **STATE).table.equals(result.predict("bubble-pressure", **STATE).table)
    np.testing.assert_allclose(other.bootstrap(20).samples, result.bootstrap(20).samples, rtol=1e-8)


def test_a_simulated_column(workspace, duplicate):
    problem = regress.load(ROOT / "fits" / "wetted-wall-water.toml")
    column = problem.column(1)
    rate = column.rate
    assert duplicate(column).rate == pytest.approx(rate, rel=1e-8)
    assert duplicate(problem).column(1).rate == pytest.approx(rate, rel=1e-8)
    spread = column.propagate({"P": "1%"}, samples=20)
    assert duplicate(spread).stderr == spread.stderr


def test_a_database_and_its_selections(workspace, duplicate):
    database = regress.Database()
    selection = database.select(dataset="methane-co2_souza2020", T=(240, 260))
    query = regress.Query(selection, quantities=["P"])
    model = regress.model("srk", ["methane", "CO2"])
    statistics = regress.evaluate(model, query).statistics
    imported = database.import_frame(
        selection.to_frame()[["T", "P"]].set_axis(["T [K]", "P [Pa]"], axis=1),
        "copy",
        kind="vapor_pressure",
        components="CO2",
        dry_run=True,
    )

    assert duplicate(database).datasets().equals(database.datasets())
    assert duplicate(selection).to_frame().equals(selection.to_frame())
    assert regress.evaluate(model, duplicate(query)).statistics == statistics
    assert duplicate(imported).datasets[0].fingerprint() == imported.datasets[0].fingerprint()
