"""Several runs that feed one calculation, and the warnings about pairs without a value and about ranges."""

import numpy as np
import pytest
from scipy import stats
from support import select_table

import regress

COMPONENTS = ["nitrogen", "methane", "carbon dioxide"]
TERNARY = f'[model]\ntype = "peng-robinson"\ncomponents = {COMPONENTS}\n'
STATE = ("bubble-pressure", "--T", "270", "--x", "N2=0.03,CH4=0.05", "--json")
WITH_NITROGEN = "kij[nitrogen,carbon dioxide]"
WITH_METHANE = "kij[methane,carbon dioxide]"


def fit_binary(gas, dataset, rows=slice(None)):
    data = regress.Database().select(dataset=dataset)[rows]
    return regress.fit(regress.model("peng-robinson", [gas, "CO2"]), data, [f"kij[{gas},CO2]"], quantities=["P"])


@pytest.fixture
def fits(workspace):
    (workspace / "ternary.toml").write_text(TERNARY)
    return fit_binary("N2", "nitrogen-co2_westman2016"), fit_binary("CH4", "methane-co2_souza2020")


def gaps(warnings):
    return [text.split(" for ")[1].split(", so")[0] for text in warnings if text.startswith("no value")]


def test_two_runs_give_their_values_and_add_their_variances(command, fits):
    first, second = fits
    runs = ("--run", first.run, "--run", second.run)
    found = command("calc", "ternary.toml", *STATE, *runs).json
    values = {WITH_NITROGEN: first.model[WITH_NITROGEN], WITH_METHANE: second.model[WITH_METHANE]}

    def pressure(**changes):
        model = regress.model("peng-robinson", COMPONENTS, values | changes)
        return model.calc("bubble-pressure", T=270, x=[0.03, 0.05, 0.92])["P"]

    assert found["P"] == pytest.approx(pressure(), rel=1e-9)
    changes = []
    for name, fit in zip(values, fits, strict=True):
        low, high = fit.parameters[["low", "high"]].iloc[0]
        slope = (pressure(**{name: values[name] + 1e-5}) - pressure(**{name: values[name] - 1e-5})) / 2e-5
        changes.append(slope * (high - low) / 2)
    plain = command("calc", "ternary.toml", *STATE, *runs, "--no-model-error").json
    assert np.diff(plain["intervals"]["P"])[0] / 2 == pytest.approx(np.hypot(*changes), rel=1e-3)
    assert np.diff(found["intervals"]["P"]) > 1.5 * np.diff(plain["intervals"]["P"])
    assert [each["run"] for each in found["runs"]] == [first.run, second.run]
    assert gaps(found["warnings"]) == ["kij[nitrogen,methane]"]

    (point,) = command("predict", "ternary.toml", *STATE, *runs).json["points"]
    assert point["intervals"]["P"] == pytest.approx(found["intervals"]["P"], rel=1e-6)
    model = regress.model("peng-robinson", COMPONENTS).with_runs([first.run, second.run])
    table = model.predict("bubble-pressure", T=270, x=[0.03, 0.05, 0.92], quantities=["P"]).table
    assert [table.low[0], table.high[0]] == pytest.approx(point["intervals"]["P"])

    latest = command("predict", "ternary.toml", *STATE[:-1])
    assert f"Fitted values from run {second.run}" in latest.out
    assert f"no value was given or fitted for kij[nitrogen,methane], {WITH_NITROGEN}" in latest.err


def test_evaluate_merges_runs_and_refuses_a_conflict(command, workspace, fits):
    first, second = fits
    data = '[[data]]\ndataset = ["nitrogen-co2_westman2016", "methane-co2_souza2020"]\nquantities = ["P"]\n'
    (workspace / "both.toml").write_text(TERNARY + data)
    found = command("evaluate", "both.toml", "--run", first.run, "--run", second.run, "--json").json
    assert found["statistics"]["chi2"] == pytest.approx(first.statistics["chi2"] + second.statistics["chi2"])
    assert any(first.run in text and second.run in text for text in found["remarks"])
    assert not gaps(found["warnings"]) and not any("fitted range" in text for text in found["warnings"])
    assert gaps(regress.load("both.toml").evaluate(second.run).warnings) == [WITH_NITROGEN]

    other = fit_binary("CH4", "methane-co2_souza2020", slice(10))
    runs = ("--run", second.run, "--run", other.run)
    refused = command("evaluate", "both.toml", *runs)
    assert refused.code == 2 and f"the runs conflict: {WITH_METHANE}" in refused.err
    for prefer, followed in (("first", second), ("last", other)):
        found = command("evaluate", "both.toml", *runs, "--prefer", prefer, "--json").json
        assert found["model"]["parameters"][WITH_METHANE]["value"] == followed.model[WITH_METHANE]
    assert any(f"of run {other.run}" in text and "fitted range" in text for text in found["warnings"])


def test_a_run_and_one_chained_to_it_count_their_common_values_once(command, workspace, fits):
    first, _ = fits
    chained = f'[parameters]\n"{WITH_METHANE}" = {{}}\n[[chain]]\nrun = "{first.run}"\n'
    (workspace / "chained.toml").write_text(f'{TERNARY}{chained}[[data]]\ndataset = "methane-co2_souza2020"\n')
    second = regress.load("chained.toml").fit()
    alone = command("calc", "ternary.toml", *STATE, "--run", second.run).json
    both = command("calc", "ternary.toml", *STATE, "--run", first.run, "--run", second.run).json
    assert both["intervals"]["P"] == pytest.approx(alone["intervals"]["P"], rel=1e-6)


def test_a_fitted_model_and_its_exported_file_know_their_range(workspace):
    result = fit_binary("CH4", "methane-co2_souza2020")
    low, _ = result.to_dict()["ranges"]["T"]
    (file,) = result.export("toml", "exported").files
    for model in (result.model, regress.model(file=file)):
        assert model.calc("bubble-pressure", T=low + 10, x=[0.1, 0.9])["warnings"] == []
        (warning,) = model.calc("bubble-pressure", T=low - 10, x=[0.1, 0.9])["warnings"]
        assert f"outside the fitted range (T from {low:g}" in warning
        assert not model.with_values({WITH_METHANE: 0.1}).calc("bubble-pressure", T=low - 10, x=[0.1, 0.9])["warnings"]


def test_only_pairs_that_meet_and_have_no_value_are_gaps():
    def warned(model, x):
        return gaps(model.calc("bubble-pressure", T=270, x=x)["warnings"])

    model = regress.model("peng-robinson", COMPONENTS, {WITH_METHANE: 0.0})
    assert warned(model, [0, 0.1, 0.9]) == []
    assert warned(model, [0.1, 0, 0.9]) == [WITH_NITROGEN]
    assert warned(regress.model("peng-robinson", ["methane", "CO2"], mixing="ppr78"), [0.1, 0.9]) == []
    assert warned(regress.model("nrtl", ["ethanol", "water"], {"alpha[ethanol,water]": 0.2}), [0.1, 0.9])


def test_a_bundled_file_is_found_from_any_folder_with_its_range(command, workspace):
    (workspace / "deep").mkdir()
    for name in ("models/pr-natural-gas.toml", "../models/pr-natural-gas.toml"):
        (workspace / "deep/gas.toml").write_text(f'[model]\nfile = "{name}"\ncomponents = ["methane", "ethane"]\n')
        found = command("calc", "deep/gas.toml", "bubble-pressure", "--T", "180", "--x", "0.5,0.5", "--json").json
        assert found["model"]["parameters"]["kij[methane,ethane]"]["value"] == 0.0026
        assert "(T from 203.22 to 357.57 K) of pr-natural-gas.toml" in found["warnings"][0]


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("limits = { T = [300, 200] }", "lower one first"),
        ("limits = { rho = [1, 2] }", "'rho' cannot be limited"),
        ('limits = { T = [200, 300] }\nparameters = ["kij[a,b]"]', "has no value here"),
    ],
)
def test_a_mistake_in_the_ranges_of_a_file_is_refused(tmp_path, section, message):
    (tmp_path / "own.toml").write_text(f"{TERNARY}[[ranges]]\n{section}\n")
    with pytest.raises(regress.InputError, match=f"own.toml: ranges.*{message}"):
        regress.model(file=tmp_path / "own.toml")


def test_a_negative_density_is_refused():
    def density(row):
        return 1000.0 - 3 * row.T

    model = regress.model(density, ["water"])
    with pytest.raises(regress.SolveError, match="rho = -200, which is impossible"):
        model.calc("density", T=400, P=1e5)
    with pytest.warns(UserWarning, match="1 impossible"):
        assert model.calc("density", T=[300, 400], P=1e5).rho.tolist() == pytest.approx([100, np.nan], nan_ok=True)


def test_a_fit_of_a_model_with_runs_carries_their_uncertainty_and_any_other_warns(fits):
    first, second = fits
    rows = regress.Database().select(dataset="methane-co2_souza2020")
    model = regress.model("peng-robinson", COMPONENTS).with_runs(first.run)
    chained = regress.fit(model, rows, [WITH_METHANE], quantities=["P"])
    assert chained.model[WITH_METHANE] == pytest.approx(second.model[WITH_METHANE])
    state = {"T": 270, "x": "N2=0.03,CO2=0.97", "quantities": ["P"], "model_error": False}
    own, carried = (each.predict("bubble-pressure", **state).table for each in (first, chained))
    # Each band is one standard error times the Student's t of its own fit.
    t_own, t_carried = (stats.t.ppf(0.975, each.statistics["dof"]) for each in (first, chained))
    assert (carried.high[0] - carried.low[0]) / t_carried == pytest.approx((own.high[0] - own.low[0]) / t_own, rel=0.02)

    def dropped(result):
        return [text.split()[3] for text in result.warnings if "from an earlier fit" in text]

    assert not dropped(chained)
    for held in (chained.model, model.with_values({WITH_METHANE: 0.1})):
        assert dropped(regress.fit(held, rows, [WITH_METHANE], quantities=["P"])) == [WITH_NITROGEN.split()[0]]
    assert not dropped(regress.fit(second.model, rows, [WITH_METHANE], quantities=["P"]))
    refitted = regress.fit(second.model.with_runs(second.run), rows, [WITH_METHANE], quantities=["P"])
    assert refitted.parameters["high"].iloc[0] == pytest.approx(second.parameters["high"].iloc[0], rel=1e-4)


def test_a_temperature_after_a_fit_of_pressures_is_indirect(fits):
    _, fit = fits
    prediction = fit.predict("bubble-temperature", P="50 bar", x=[0.05, 0.95], quantities=["T"])
    assert "Indirect: T." in repr(prediction) and "Not fitted" not in repr(prediction)
    assert prediction.table["model_error"].all()


def test_a_chained_fit_remarks_on_rows_beyond_the_range_of_the_earlier_one(workspace):
    database = regress.Database()
    model = regress.model("peng-robinson", ["methane", "CO2"])
    cold = database.select(dataset="methane-co2_souza2020", T=(0, 235))
    first = regress.fit(model, cold, ["kij[methane,CO2]"], quantities=["P"])
    warm = database.select(dataset="methane-co2_souza2020", T=(240, 260))
    scripted = regress.fit(model.with_runs(first.run), warm, ["kij_T[methane,CO2]"], quantities=["P"])
    (workspace / "second.toml").write_text(
        f'[model]\ntype = "peng-robinson"\ncomponents = ["methane", "CO2"]\n[[chain]]\nrun = "{first.run}"\n'
        '[parameters]\n"kij_T[methane,CO2]" = {}\n[[data]]\ndataset = "methane-co2_souza2020"\nT = [240, 260]\n'
    )
    for result in (scripted, regress.load("second.toml").fit()):
        assert any(f"of run {first.run}, so the values carried" in remark for remark in result.remarks)


def test_a_table_without_usable_rows_is_described(workspace):
    rows = select_table("bare", "vle", ["methane", "ethane", "CO2"], {"T [K]": [250], "P [Pa]": [2e6], "x[CH4]": [0.1]})
    with pytest.raises(regress.InputError, match=r"bare has T, P, x\[methane\], and no amount of ethane or carbon"):
        regress.evaluate(regress.model("peng-robinson", ["methane", "ethane", "CO2"]), rows)


def test_repeating_a_method_on_a_loaded_run_replaces_its_warnings(workspace):
    rows = regress.Database().select(dataset="methane-co2_souza2020")[:8]
    model = regress.model("peng-robinson", ["methane", "CO2"])
    regress.fit(model, rows, ["kij[methane,CO2]"], quantities=["P"], confidence="monte-carlo", samples=20)

    def is_rough():
        return any("give only rough" in warning for warning in regress.load_run().warnings)

    regress.load_run().profile()
    assert is_rough()
    regress.load_run().monte_carlo(200)
    assert not is_rough()
