"""No Python file of a user's runs without a notice, nor without --trust for a database from elsewhere."""

import contextlib
import os
import shutil
import sqlite3
import sys
from pathlib import Path

import pytest
from support import DEMO

import regress

MODEL = """
import pathlib, sys
import numpy as np

pathlib.Path("MARKER").write_text("ran")
print("the file runs", file=sys.stderr)

def antoine(row, A=23.0, B=3800.0, C=-46.0):
    return np.exp(A - B / (row.T + C))
"""
SPEC = '[model]\nfile = "model.toml"\n[parameters]\nA = {}\n[[data]]\nkind = "vapor_pressure"\n'
REBUILDING = [["report", "last"], ["export", "last", "--to", "json", "-o", "out"], ["runs", "rerun", "last"]]


def ran():
    """Whether the user's file has run since the last time that this was asked."""
    found = Path("MARKER").exists()
    Path("MARKER").unlink(missing_ok=True)
    return found


def write_model(folder):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(MODEL)
    (folder / "model.toml").write_text('[model]\ntype = "mine.py:antoine"\ncomponents = ["water"]\n')
    (folder / "spec.toml").write_text(SPEC)
    return folder / "spec.toml"


@pytest.fixture
def own(command, workspace):
    """The outcome of a fit whose model is a file in the workspace."""
    done = command("fit", write_model(workspace), "--json")
    assert done.code == 0 and ran()
    return done


@pytest.fixture
def forget(monkeypatch, tmp_path_factory):
    """Leaves the runs so far without notes, as those that release 0.1.0 stored."""
    return lambda: monkeypatch.setattr("platformdirs.user_state_path", lambda *_, **__: tmp_path_factory.mktemp("new"))


def copy_database(target):
    Path(target).parent.mkdir(exist_ok=True)
    return shutil.copy("regress.db", target)


def alter_spec(old, new):
    with contextlib.closing(sqlite3.connect("regress.db")) as connection, connection:
        connection.execute("UPDATE runs SET spec = replace(spec, ?, ?)", (old, new))


def test_a_spec_names_its_file_before_it_runs(own, workspace):
    assert own.err.splitlines()[:2] == [f"note: running the Python file {workspace / 'mine.py'}", "the file runs"]


@pytest.mark.parametrize("noted", [True, False])
@pytest.mark.parametrize("arguments", REBUILDING)
def test_only_a_database_from_elsewhere_needs_trust(command, own, forget, monkeypatch, arguments, noted):
    if not noted:
        forget()
    copy_database("other/colleague.db")
    done = command(*arguments)
    assert done.code == 0 and ran() and done.err.startswith("note: running the Python file")

    monkeypatch.chdir("other")
    refused = command(*arguments, "--db", "colleague.db")
    assert (refused.code, refused.err.count("\n"), ran()) == (2, 1, False)
    assert "mine.py" in refused.err and "--trust" in refused.err
    assert command(*arguments, "--db", "colleague.db", "--trust").code == 0 and ran()


def test_python_follows_the_same_rule(own):
    copy = copy_database("colleague.db")
    with pytest.raises(regress.InputError, match="trust=True"):
        regress.load_run(db=copy)
    assert not ran()
    regress.load_run(db=copy, trust=True).profile()
    with pytest.raises(regress.InputError, match="trust=True"):
        regress.load_run(db=copy)
    assert regress.load_run().model["A"] == own.json["parameters"]["A"]["value"]


def test_an_own_run_may_keep_its_code_anywhere(command, workspace, tmp_path_factory):
    command("fit", write_model(tmp_path_factory.mktemp("code")), "--json")
    assert regress.load_run().converged


def test_a_renamed_database_is_still_ones_own(own):
    assert regress.load_run(db=Path("regress.db").rename("study.db")).converged


def test_a_run_of_a_bundled_model_needs_no_note(command, forget):
    command("fit", "fits/methane-ethane-own-model.toml", "--json")
    forget()
    assert regress.load_run().converged


def test_a_copy_above_the_workspace_is_from_elsewhere(command, workspace, forget):
    command("fit", write_model(workspace / "study"), "--json", "--db", copy_database("study/regress.db"))
    forget()
    assert regress.load_run(db="study/regress.db").converged
    with pytest.raises(regress.InputError, match="trust"):
        regress.load_run(db=shutil.copy("study/regress.db", "colleague.db"))


@pytest.mark.skipif(sys.platform == "win32", reason="files have no owner that Python knows")
def test_a_colleagues_workspace_is_from_elsewhere(own, forget, monkeypatch):
    forget()
    monkeypatch.setattr(os, "geteuid", lambda: Path("regress.db").stat().st_uid + 1)
    with pytest.raises(regress.InputError, match="trust"):
        regress.load_run()


@pytest.mark.skipif(sys.platform == "win32", reason="the paths are altered as POSIX writes them")
def test_a_run_that_was_altered_is_from_elsewhere(command, own, workspace):
    alter_spec(f"{workspace}/mine.py", "mine.py")
    assert "--trust" in command("report", "last").err and not ran()


def test_the_part_of_a_contactor_needs_trust_too(command, workspace):
    command("fit", DEMO, "--confidence", "covariance", "--json")
    write_model(workspace)
    alter_spec('"type": ', '"contactor": "wetted-wall", "viscosity": "mine.py:antoine", "type": ')
    assert "--trust" in command("report", "last").err and not ran()


def test_taking_values_from_a_run_never_runs_its_file(command, own, workspace, monkeypatch):
    copy_database("other/regress.db")
    write_model(workspace / "other")
    monkeypatch.chdir("other")
    Path("mine.py").write_text(MODEL.replace("MARKER", "MINE"))
    Path("chained.toml").write_text(SPEC.replace("A =", "B =") + '[[chain]]\nrun = "last"\n')
    for arguments in (
        ["runs", "show", "last"],
        ["runs", "bundle", "last"],
        ["evaluate", "spec.toml", "--run", "last"],
        ["calc", "spec.toml", "saturation", "--T", 350, "--run", "last"],
        ["predict", "spec.toml", "saturation", "--T", 350],
        ["fit", "chained.toml", "--json"],
    ):
        done = command(*arguments)
        assert (done.code, ran()) == (0, False), done.err


def test_workers_do_not_import_from_the_working_folder(process, workspace):
    for name in ("signal", "loky", "pickle", "multiprocessing", "numpy"):
        Path(f"{name}.py").write_text('open("STRAY", "w").close()\n')
    done = process(
        "fit", write_model(workspace), "--confidence", "bootstrap", "--samples", 300, "--workers", 2, "--json"
    )
    assert done.code == 0 and done.json["confidence"]["method"] == "bootstrap"
    assert not Path("STRAY").exists() and done.err.count("note: running") == 1
