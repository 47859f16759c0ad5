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


def test_a_column_passes_on_the_warnings_of_a_stored_run(workspace):
    problem = regress.load("fits/wetted-wall-water.toml")
    rows = regress.Database().select(dataset=problem._inner.groups[0].dataset.name)[:4]
    stopped = regress.fit(problem.model, rows, problem.names[:1], max_evaluations=1)
    assert f"run {stopped.run} did not converge" in problem.column(1, run=stopped.run).warnings


def test_an_uncertainty_that_a_prediction_does_not_use_is_reported(workspace):
    model = regress.model("peng-robinson", ["methane", "CO2"])
    rows = regress.Database().select(dataset="methane-co2_souza2020")[:10]
    result = regress.fit(model, rows, ["kij[methane,CO2]"], quantities=["P"])
    stated = {"p": "5%", "y[CH4]": 0.1, "y[CO2]": 0.001, "P": "1%"}
    for method in (result.predict, result.suggest):
        found = method("bubble-pressure", T=220, x=[0.1, 0.9], quantities=["P", "y"], uncertainty=stated)
        assert [warning for warning in found.warnings if "is not used" in warning] == [
            "the uncertainty of p is not used, as that is not among the results",
            "the uncertainty of y[CH4] is not used, as that of y[CO2] holds for every component",
        ]


def test_bands_that_lack_the_uncertainty_of_an_earlier_run_say_so(workspace):
    runs = []
    for other, dataset in (("methane", "methane-co2_souza2020"), ("propane", "co2-propane_kim2005")):
        rows = regress.Database().select(dataset=dataset)[:8]
        runs.append(regress.fit(regress.model("peng-robinson", ["CO2", other]), rows, [f"kij[CO2,{other}]"]).run)
    gas = regress.model("peng-robinson", ["CO2", "methane", "propane"])

    def lacking(model):
        found = model.predict("bubble-pressure", T=250, x=[0.8, 0.1, 0.1], quantities=["P"])
        return [warning for warning in found.warnings if "is in no band" in warning]

    assert lacking(gas.with_runs(runs)) == []
    assert "kij[carbon dioxide,methane] from an earlier fit" in lacking(gas.with_runs(runs[0]).with_runs(runs[1]))[0]


def test_calc_says_that_it_lacks_the_values_of_a_chain(workspace, command):
    spec = '[model]\ntype = "peng-robinson"\ncomponents = ["methane"]\n[[chain]]\nspec = "earlier.toml"\n'
    (workspace / "chained.toml").write_text(spec)
    assert (
        "values that [[chain]] takes from earlier.toml" in command("calc", "chained.toml", "saturation", "--T", 150).err
    )


@pytest.mark.parametrize(
    ("condition", "place"),
    [("packing=Flexipac 2Y", "in [model]"), ("area_factor=1", "in [parameters]"), ("flow=co-current", "a header line")],
)
def test_calc_says_where_a_setting_of_a_column_belongs(command, condition, place):
    assert place in command("calc", "fits/packed-mea.toml", "packed-height", "--set", condition).err


def test_an_argument_of_the_wrong_type_gets_an_input_error(workspace):
    model = regress.model("peng-robinson", ["methane", "CO2"])
    rows = regress.Database().select(dataset="methane-co2_souza2020")
    for call in (
        lambda: regress.fit(model, rows, None),
        lambda: regress.fit_all(workspace / "spec.toml"),
        lambda: regress.compare(["first", "second"]),
        lambda: regress.load_run(model),
        lambda: regress.check_model("peng-robinson", T=250),
    ):
        with pytest.raises(regress.InputError):
            call()
