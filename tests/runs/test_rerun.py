"""Reruns and bundles."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest
from support import DEMO, KIJ, ROOT

import regress


def test_a_rerun_uses_the_rows_and_settings_as_they_were(command):
    first = command("fit", DEMO, "--samples", 50, "--seed", 7, "--loss", "huber", "--json").json
    regress.Database().correct("methane-co2_souza2020", 5, {"P": "90 bar"}, "a test")
    again = command("runs", "rerun", first["run"], "--json")
    assert again.code == 0 and again.json["agrees"] and "has been corrected" in again.err
    assert again.json["run"] != first["run"] == again.json["rerun"]["of"]
    assert again.json["parameters"][KIJ]["interval"] == pytest.approx(first["parameters"][KIJ]["interval"], rel=1e-6)


def test_a_chained_fit_reruns_without_the_run_that_it_carries(command, spec, bundled_database):
    spec("first.toml", ["methane"], '"omega[methane]" = {}', "methane_reference-vapor-pressure")
    file = Path(spec("s.toml", ["methane", "ethane"], '"kij[methane,ethane]" = {}', "methane-ethane_may2015"))
    file.write_text(file.read_text() + '[[chain]]\nspec = "first.toml"\n')
    first = command("fit", file, "--json").json
    command("runs", "bundle", "last", "-o", "b.zip")
    shutil.copy(bundled_database, "regress.db")
    again = command("runs", "rerun", "b.zip", "--json").json
    assert again["agrees"]
    assert again["confidence"]["chain"]["shares"] == pytest.approx(first["confidence"]["chain"]["shares"])


def test_a_changed_model_is_noticed(command, spec):
    code = Path(shutil.copy(ROOT / "models" / "van_der_waals.py", "mine.py"))
    model = 'type = "mine.py:VanDerWaals"'
    file = spec("s.toml", ["methane", "ethane"], '"kij[methane,ethane]" = {}', "methane-ethane_may2015", model)
    run = command("fit", file, "--json").json["run"]
    assert command("runs", "bundle", run, "-o", "b.zip").code == 0
    code.write_text(code.read_text().replace("27 / 64", "27.2 / 64"))
    done = command("runs", "rerun", run)
    assert done.code == 1 and "DOES NOT AGREE" in done.out and "kij[methane,ethane] is" in done.out

    code.unlink()
    assert "cannot be rebuilt" in command("runs", "rerun", run).err
    refused = command("runs", "rerun", "b.zip")
    assert refused.code == 2 and "--trust" in refused.err
    assert command("runs", "rerun", "b.zip", "--trust", "--json").json["agrees"]


def test_a_bundle_carries_private_rows_to_another_database(command, workspace, bundled_database):
    database = regress.Database()
    table = database.select(dataset="methane-co2_souza2020").to_frame()[["T", "P", "x[methane]"]].iloc[::3]
    table.columns = ["T [K]", "P [Pa]", "x[methane]"]
    database.import_frame(table, "private", kind="vle", components="methane; CO2")
    database.exclude("private", 2, "a leak")
    queries = [regress.Query(database.select(dataset="private", T=(200, 285)), uncertainty={"P": "2%"}, weight=2.0)]
    queries.append(regress.Query(database.select(dataset="methane-co2_petropoulou2018"), role="predict"))
    result = regress.fit(regress.model("srk", ["CO2", "methane"]), queries, {"kij[CH4,CO2]": {"min": 0.0}})
    assert command("runs", "bundle", "last").code == 0
    assert command("runs", "bundle", "last").code == 2
    shutil.copy(bundled_database, "regress.db")

    again = command("runs", "rerun", f"run-{result.run}.zip", "--json").json
    assert again["agrees"] and again["statistics"]["chi2"] == pytest.approx(result.statistics["chi2"], rel=1e-9)
    assert [own["n"] for own in again["datasets"]] == result.datasets["n"].tolist()
    assert command("export", "last", "--to", "toml", "-o", "out", "--verify").code == 0


@pytest.mark.parametrize("key", ["format", "spec", "result", "datasets", "versions", "title", "id"])
@pytest.mark.parametrize("value", [None, {}, 2])
def test_a_damaged_bundle_is_bad_input(command, key, value):
    command("fit", "fits/nacl-osmotic-w.toml", "--json")
    command("runs", "bundle", "last", "-o", "good.zip")
    with zipfile.ZipFile("good.zip") as good, zipfile.ZipFile("bad.zip", "w") as bad:
        bad.writestr("run.json", json.dumps(json.loads(good.read("run.json")) | {key: value}))
    done = command("runs", "rerun", "bad.zip")
    assert (done.code, done.err.count("\n")) == (2, 1) or (key, value) == ("versions", {})


def test_other_files_are_bad_input(command):
    Path("notes.txt").write_text("no bundle")
    assert [command("runs", "rerun", name).code for name in ("notes.txt", "absent.zip", "last", ".")] == [2] * 4


def test_a_stored_run_is_a_result_again_and_loses_nothing_when_it_is_added_to(command):
    fitted = regress.load("fits/methane-co2-kij.toml").fit(confidence="mcmc", samples=200, seed=3)
    bands = fitted.predict("bubble-pressure", T=250, x=[0.1, 0.9]).table
    command("runs", "samples", "last", "-o", "before.csv")

    again = regress.load_run(fitted.run[:4])
    assert again.to_dict() == json.loads(json.dumps(fitted.to_dict()))
    assert again.parameters.equals(fitted.parameters)
    assert again.predict("bubble-pressure", T=250, x=[0.1, 0.9]).table.equals(bands)
    again.cross_validate(2)
    command("runs", "samples", "last", "-o", "after.csv")
    stored = command("runs", "show", "last", "--json").json
    assert (stored["seed"], stored["confidence"]) == (3, again.to_dict()["confidence"]) and stored["validation"]
    assert Path("after.csv").read_text() == Path("before.csv").read_text()
    again.profile()
    assert regress.load_run().to_dict()["confidence"]["method"] == "profile"
