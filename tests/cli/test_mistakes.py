"""What a new user gets wrong, and is told."""

import pandas as pd
import pytest
from support import DEMO, KIJ

import regress

STATE = ("bubble-pressure", "--T", "250", "--x", "0.1,0.9")


def with_values(workspace, line):
    (workspace / "spec.toml").write_text(DEMO.read_text().replace("[parameters]", f"[parameters]\n{line}"))
    return "spec.toml"


def test_calc_says_when_it_uses_starting_values(command):
    assert f"starting values of {KIJ}; for fitted ones, add --run last" in command("calc", DEMO, *STATE).err
    command("fit", DEMO, "--confidence", "covariance", "--json")
    fitted = command("calc", DEMO, *STATE, "--run", "last", "--json").json
    assert fitted["warnings"] == [] and fitted["model"]["parameters"][KIJ]["fitted"]

    command("export", "last", "--to", "toml", "-o", "out")
    from_file = command("calc", "out/model.toml", *STATE, "--json").json
    assert from_file["P"] == pytest.approx(fitted["P"], rel=1e-9) and from_file["warnings"] == []


def test_a_flag_of_another_method_is_not_silently_ignored(command):
    warned = command("fit", DEMO, "--resample", "points", "--samples", 200, "--json").err
    assert "resample has no effect on the confidence method monte-carlo" in warned and "samples has no" not in warned


@pytest.mark.parametrize(("line", "usual"), [('"Tc[CO2]" = 31.0', "304.1"), ('"Pc[CO2]" = 73.8', "7.377")])
def test_a_constant_in_the_wrong_unit_is_pointed_out(command, workspace, line, usual):
    done = command("fit", with_values(workspace, line), "--confidence", "covariance", "--json")
    assert f"is far from the usual {usual}" in done.err


def test_a_parameter_may_carry_a_unit():
    model = regress.model("srk", ["CO2"], {"Tc[CO2]": "31 degC", "Pc[CO2]": "73.8 bar", "c[CO2]": "2 cm3/mol"})
    assert [model[f"{symbol}[CO2]"] for symbol in ("Tc", "Pc", "c")] == pytest.approx([304.15, 7.38e6, 2e-6])
    for type, name, text in [("srk", "Pc", "300 K"), ("srk", "Pc", "high"), ("pc-saft", "epsilon_k", "20 degC")]:
        with pytest.raises(regress.InputError, match=rf"'{name}\[CO2\]'.*unit"):
            regress.model(type, ["CO2"], {f"{name}[CO2]": text})


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ("peng-robinson", "PR", "did you mean 'peng-robinson'?"),
        ('"kij[', '"A[', 'it needs mixing = "huron-vidal"'),
        ("[[data]]", "[data]", "write [[data]]"),
        ('dataset = "methane-co2_souza2020"', 'file = "lab.csv"', "[[data]] takes components"),
        ("title", "format = 2\ntitle", "from a newer release (format 2)"),
        ("title", 'format = "one"\ntitle', "format must be a whole number"),
    ],
)
def test_a_mistake_in_a_spec(command, workspace, old, new, advice):
    (workspace / "lab.csv").write_text("T/K,P/bar,x1\n250,20,0.01\n")
    (workspace / "bad.toml").write_text(DEMO.read_text().replace(old, new))
    done = command("fit", "bad.toml")
    assert done.code == 2 and advice in done.err


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["fit", "lab.xlsx"], "regress data import"),
        (["calc", "density", "kij.toml"], "regress calc kij.toml density"),
        (["runs", "list", "--db", "typo.db"], "no such database"),
    ],
)
def test_a_mistake_in_a_command(command, workspace, arguments, advice):
    done = command(*arguments)
    assert done.code == 2 and advice in done.err and not (workspace / "typo.db").exists()


def test_mistakes_in_python(workspace):
    db, model = regress.Database(), regress.model("srk", ["methane", "CO2"])
    data, table = db.select("vle", model.components), pd.DataFrame({"T/K": [250], "P": [20], "x1": [0.01]})
    for call, advice in [
        (lambda: regress.fit(data, model, [KIJ]), "first argument must be what regress.model returns"),
        (lambda: regress.evaluate(data, model), "first argument"),
        (lambda: regress.fit(model, data, {KIJ: 0.1}), "a number fixes one"),
        (lambda: db.select(name="lab"), "select by kind, components, dataset"),
        (lambda: db.import_frame(table, "lab", units={"P": "bar"}), "did you mean 'unit'"),
        (lambda: db.import_frame(table, "lab", components="CH4; CO2"), "in Python a flag is a keyword"),
    ]:
        with pytest.raises(regress.InputError, match=advice):
            call()


def test_a_selection_of_any_kind_gives_a_model_only_what_it_can_use(workspace):
    data = regress.Database().select(components=["methane"])
    for options in ({}, {"interface": "parachor"}):
        used = regress.evaluate(regress.model("srk", ["methane"], **options), data).statistics["aad"]
        assert "P" in used and ("sigma" in used) == bool(options)


def test_an_export_repeats_that_a_value_is_on_its_bound(command, workspace):
    (workspace / "tight.toml").write_text(DEMO.read_text().replace("max = 0.5", "max = 0.05"))
    command("fit", "tight.toml", "--confidence", "covariance", "--json")
    assert f"{KIJ} ended on its bound" in command("export", "last", "--to", "teqp", "-o", "out").err
    assert "separate several values by ';'" in command("predict", DEMO, *STATE, "--T", "250,260").err


def test_a_key_of_another_method_is_not_silently_ignored(command, workspace):
    (workspace / "spec.toml").write_text(DEMO.read_text().replace('method = "monte-carlo"', "walkers = 8"))
    warned = command("fit", "spec.toml", "--json").err
    assert "samples has no effect on the confidence method covariance" in warned and "walkers has no" in warned
    # These keys suit the spec's own method, so it is no mistake to choose another for one fit.
    assert "has no effect" not in command("fit", DEMO, "--confidence", "covariance", "--json").err
