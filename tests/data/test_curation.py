"""Selecting, excluding, correcting, exporting and citing."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from regress.api.database import Database
from regress.cli.main import main
from regress.data import csv_export, runs
from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.report.figures import COLOURS

SOUZA = "methane-co2_souza2020"
HEAD = "# kind: vle\n# components: methane; ethane\nT [K],P [bar],x[methane]\n"
ROWS = ["250,20,0.1\n", "250,30,0.2\n", "250,40,0.3\n"]
TABLE = HEAD + "".join(ROWS)


def save(store, datasets, **more):
    return runs.save_run(store, title="", spec={}, result={}, versions={}, seed=2**70, datasets=datasets, **more)


def test_selection(db):
    assert len(db.select(dataset=SOUZA)) == 83
    assert len(db.select("vle", ["CO2", "C1"], source="SOUZA", T=(218, "-50 degC"))) == sum(
        db.dataset(SOUZA).datasets[0].values["T"] < 220
    )
    ternary = db.select("vle", ["methane", "ethane", "propane"])
    assert [dataset.name for dataset in ternary] == ["methane-ethane_may2015", "methane-propane_may2015"]
    assert db.select(dataset=SOUZA, ranges={"x[CO2]": (0.9, 1)}).to_frame()["x[methane]"].max() <= 0.1
    [reamer] = db.select(dataset="methane-h2s_reamer1951")
    assert (len(reamer), reamer.left_out) == (56, 3)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"dataset": "methane-co2_souza"}, f"did you mean '{SOUZA}'"),
        ({"kind": "solubilty"}, "did you mean 'solubility'"),
        ({"components": ["argon", "neon"]}, "all among argon, neon"),
        ({"dataset": SOUZA, "kind": "lle"}, "kind lle, only vle"),
        ({"source": "Sousa"}, "did you mean 'Souza'"),
        ({"dataset": SOUZA, "T": (10, 20)}, "no row has T from 10 to 20 K; the selected rows span 218"),
        ({"dataset": SOUZA, "T": (300, 200)}, "backwards"),
    ],
)
def test_an_empty_selection_names_its_cause(db, query, message):
    with pytest.raises(InputError, match=message):
        db.select(**query)


def test_rows_of_one_salt_are_selected_and_kept_by_a_run(load, db, store):
    load("salt,T/K,m [mol/kg],phi\nNaCl,298,1,0.94\nKCl,298,2,0.91\nNaCl,298,3,1.05", components="water")
    [dataset] = db.select(dataset="table", components=["water", "NaCl"])
    assert (dataset.components, dataset.rows.tolist()) == (("water", "NaCl"), [1, 3])
    assert list(dataset.values) == ["T", "m[NaCl]", "phi"]
    assert runs.load_run(store, save(store, [dataset])).datasets[0].fingerprint() == dataset.fingerprint()


def test_a_second_import_and_a_dry_run_change_nothing(load, db_path):
    load(TABLE)
    before = db_path.read_bytes()
    assert load(TABLE).outcomes == ["unchanged"]
    assert load(HEAD + ROWS[0], dry_run=True).outcomes == ["new version"]
    assert db_path.read_bytes() == before


def test_an_exclusion_follows_its_point_into_a_new_version(load, db):
    load(TABLE)
    db.exclude("table", 2, "leak")
    load(HEAD + "250,15,0.02\n" + "".join(ROWS))
    assert db.dataset("table").datasets[0].exclusions == {3: "leak"}
    assert db.select(dataset="table").datasets[0].rows.tolist() == [1, 2, 4]
    db.restore("table", 3)
    assert len(db.select(dataset="table")) == 4
    with pytest.raises(InputError, match="no row 5"):
        db.exclude("table", [1, 5], "typo")


def test_old_runs_keep_their_rows(load, db, store):
    load(TABLE)
    [stored] = db.select(dataset="table")
    altered = replace(stored, values=stored.values | {"P": stored.values["P"] * 2})
    used = [stored.take([2, 0]), stored, altered.take([1]), Dataset("mine", "vle", ("water",), {"T": [300.0]})]
    run = save(store, used, arrays={"file": np.eye(2)})
    assert db.correct("table", 1, {"P": "21 bar"}, "typo") == 2
    assert load(TABLE).datasets[0].values["P"][0] == 21e5, "the unchanged file must not undo the correction"
    with pytest.raises(InputError, match="impossible"):
        db.correct("table", 1, {"x[C1]": 2}, "typo")
    db.remove("table")
    assert not {"table", "mine"} & set(db.datasets()["name"])
    found = runs.load_run(store, run[:5])
    assert [(d.fingerprint(), d.rows.tolist()) for d in found.datasets] == [
        (d.fingerprint(), d.rows.tolist()) for d in used
    ]
    assert (found.seed, found.arrays["file"].tolist()) == (2**70, [[1, 0], [0, 1]])
    assert db.history("table")["reason"].tolist() == ["imported from table.csv", "typo"]


def test_a_users_file_does_not_replace_a_bundled_one(load, db):
    report = load(TABLE, f"{SOUZA}.csv")
    assert report.datasets[0].name == f"{SOUZA}.local"
    assert len(db.select(dataset=SOUZA)) == 83


def test_upgrading_the_bundle_keeps_the_users_work(bundle, tmp_path):
    for name in ("excluded", "corrected", "removed"):
        (bundle / f"{name}.csv").write_text(TABLE)
    db = Database(tmp_path / "old.db")
    db.exclude("excluded", 1, "leak")
    db.correct("corrected", 1, {"T": 251}, "typo")
    db.remove("removed")
    db.import_file(bundle / "removed.csv", name="taken")
    for name in ("excluded", "corrected", "removed", "taken"):
        (bundle / f"{name}.csv").write_text(HEAD + "".join(ROWS[::-1]) + "250,50,0.4\n")
    db = Database(tmp_path / "old.db")
    sizes = dict(db.datasets()[["name", "n"]].to_numpy())
    assert sizes == {"corrected": 3, "excluded": 4, "taken": 3, "taken.bundled": 4}
    assert db.dataset("excluded").datasets[0].exclusions == {3: "leak"}


def test_the_same_points_are_found_in_other_units_and_for_the_other_component(load, db):
    load(TABLE)
    report = load("t/°C,P/psia,x2\n-23.15,435.11,0.8\n-23.15,435.11,0.7", "copy.csv")
    assert "1 of the 2 rows of 'copy' are also in 'table'" in report.warnings[0]
    assert db.duplicates("copy").to_numpy().tolist() == [["copy", 1, "table", 2]]


@pytest.mark.parametrize(
    ("row", "is_duplicate"),
    [
        ("250.05,20,0.1", True),
        ("250.06,20,0.1", False),
        ("250,20.0038,0.1", True),
        ("250,20.0042,0.1", False),
        ("250,20,0.10017", True),
        ("250,20,0.10021", False),
    ],
)
def test_duplicates_agree_to_the_stated_tolerances(load, db, row, is_duplicate):
    load(TABLE)
    load(HEAD + row, "copy.csv")
    assert len(db.duplicates("copy")) == is_duplicate


def test_exports_import_back_identically(db, tmp_path):
    db.exclude(SOUZA, [3, 4], "a, b")
    for name in db.datasets()["name"]:
        db.export(name, tmp_path / "out.csv")
        original, [copy] = db.dataset(name).datasets[0], db.import_file(tmp_path / "out.csv", dry_run=True).datasets
        assert (copy.fingerprint(), copy.exclusions) == (original.fingerprint(), original.exclusions)


def test_users_text_stays_text(load, db, tmp_path):
    name = "<b>'; DROP TABLE points; -- $\\oops$"
    [dataset] = load("T/K,P/bar,x1,note\n250,20,0.1,=1+1", name=name, source="a,=2+2 {%").datasets
    selection = db.select(dataset=name)
    assert "<b>" not in selection._repr_html_()
    selection.plot().savefig(tmp_path / "plot.png")
    assert r"a,=2+2 \textbraceleft{}\%" in selection.bibtex()
    db.export(name, tmp_path / "out.csv")
    cells = [cell for row in csv.reader((tmp_path / "out.csv").read_text().splitlines()) for cell in row]
    assert not any(cell.startswith("=") for cell in cells)
    assert db.import_file(tmp_path / "out.csv").datasets[0].fingerprint() == dataset.fingerprint()


def test_the_plot_shows_every_point(db):
    [axes] = db.dataset(SOUZA).plot().axes
    points = [line for line in axes.lines if line.get_linestyle() == "None" and len(line.get_ydata())]
    liquid = [line for line in points if line.get_marker() != "x" and str(line.get_markerfacecolor()) != "white"]
    assert len(liquid) == 7
    assert sorted(np.concatenate([line.get_ydata() for line in liquid])) == pytest.approx(
        sorted(db.dataset(SOUZA).datasets[0].values["P"] / 1e6)
    )


def test_the_plot_has_the_labels_and_colours_of_a_fit_and_the_files_order_of_components(load, db):
    load("T/K,P/bar,x1,y1\n250,20,0.9,0.6\n250,30,0.8,0.5", components="ethane; methane")
    [axes] = db.dataset("table").plot().axes
    assert (axes.get_title(), axes.get_xlabel(), axes.get_ylabel()) == ("ethane + methane", "x, y(ethane)", "P / MPa")
    assert axes.lines[0].get_xdata().tolist() == [0.9, 0.8]
    assert axes.lines[0].get_markerfacecolor() == COLOURS[0]


def test_a_selection_that_cannot_be_drawn_is_still_shown_in_a_notebook(db):
    assert "<table" in db.select(kind="vle")._repr_html_()


def test_rows_picked_from_an_experiment_in_stages_remember_the_other_stages(db):
    data = db.dataset("goodoil4_corelab-liberation")
    [picked] = data[::2]
    assert len(picked.attributes["stages"].split(";")) == len(data)


@pytest.fixture
def command(db_path, capsys):
    """Runs `regress data …` on the test's database, and returns what it printed, which with --json is parsed."""

    def command(*words):
        assert main(["data", *map(str, words), "--db", str(db_path)]) == 0
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in words else printed

    return command


@pytest.fixture
def lab(command, tmp_path):
    """Imports two rows as the dataset `lab`, and returns the words of the command."""
    (tmp_path / "lab.txt").write_text("t x1\n-20 0.1\n-10 0.05\n")
    words = ["import", tmp_path / "lab.txt", "--components", "C1; C2", "--unit", "t=°C", "--set", "P=20 bar"]
    printed = command(*words)
    assert "lab: 2 rows of vle for methane + ethane (new)" in printed
    assert "first row: T = 253.15 K, x[methane] = 0.1, P = 2000000 Pa" in printed
    return words


def test_the_commands_that_import_show_and_list(command, lab):
    [imported] = command(*lab, "--json")["datasets"]
    assert (imported["name"], imported["kind"], imported["n"], imported["outcome"]) == ("lab", "vle", 2, "unchanged")
    assert command("show", "lab", "--T", 250, 260, "--json")["rows"] == [{"T": 253.15, "P": 2e6, "x[methane]": 0.1}]
    shown = command("show", "lab", "--T", 250, 260)
    assert shown.splitlines()[-1].split() == ["1", "-20", "0.1", "20"], "it shows the units of the file"
    listed = command("list", "--components", "ethane", "--P", "19 bar", 2e6, "--json")["datasets"]
    assert {each["name"]: each["n"] for each in listed}["lab"] == 2
    listed = command("list", "--components", "ethane", "--P", "21 bar", "90 bar")
    assert "methane-ethane_may2015" in listed
    assert "lab" not in listed.split()


def test_the_commands_that_exclude_restore_and_correct(command, lab, db, db_path, capsys):
    assert command("exclude", "lab", "1-2", "--reason", "trial", "--json") == {"excluded": [1, 2]}
    command("restore", "lab", "1")
    assert db.dataset("lab").datasets[0].exclusions == {2: "trial"}
    correction = ["correct", "lab", "1", "--set", "T=254", "--reason", "typo"]
    command(*correction)
    assert db.dataset("lab").datasets[0].values["T"].tolist() == [254, 263.15]
    versions = command("history", "lab", "--json")["versions"]
    assert [each["reason"] for each in versions] == ["imported from lab.txt", "typo"]
    assert "typo" in command("history", "lab")
    for words, message in ((["restore", "lab", "1"], "is not excluded"), (correction, "has those values already")):
        assert main(["data", *words, "--db", str(db_path)]) == 2
        assert message in capsys.readouterr().err


def test_the_commands_that_check_plot_and_cite(command, lab, db, store, tmp_path):
    first_finding = command("check", "lab", "--json")["checks"][0]
    assert (first_finding["test"], first_finding["status"]) == ("Van Ness point test", "not applicable")
    assert "Van Ness" in command("check", "lab")
    command("plot", "lab", "-o", tmp_path / "lab.svg")
    figure = (tmp_path / "lab.svg").read_text(encoding="utf-8")
    for label in ("x(methane)", "T / K", "2 MPa"):
        assert label in figure
    save(store, db.select(dataset=SOUZA).datasets * 2)
    entry = command("cite", "--run", "last", "--json")["bibtex"]
    assert entry.count("@") == 1
    assert "@article{souza2020,\n  author = {Souza and Al Ghafri and Fandino and Trusler}" in entry
    assert command("cite", "--run", "last").strip() == entry.strip()


def test_calculated_mole_fractions_follow_corrected_mass_fractions(db, load):
    table = "T [K],P [bar],w[ethanol],u_w[ethanol]\n350,1,{},0.01\n351,1,0.3,0.01\n"
    for name, w in (("wrong", 0.2), ("right", 0.8)):
        load(table.format(w), name=name, kind="vle", components="ethanol; water")
    db.correct("wrong", 1, {"w[ethanol]": 0.8}, "a misprint")
    [corrected], [right] = db.dataset("wrong").datasets, db.dataset("right").datasets
    assert corrected.values["x[ethanol]"] == pytest.approx([0.6100, 0.1435], abs=1e-4)
    assert corrected.uncertainties["x[ethanol]"] == pytest.approx(right.uncertainties["x[ethanol]"])

    db.correct("wrong", 1, {"x[ethanol]": 0.5}, "measured apart")
    db.correct("wrong", 1, {"w[ethanol]": 0.7}, "a misprint")
    assert db.dataset("wrong").datasets[0].values["x[ethanol]"][0] == 0.5


def test_heat_capacity_by_mass_is_exported_by_moles(db, load):
    report = load("T [K],P [bar],cp [kJ/kg/K]\n300,1,4\n", components="water")
    assert "cp is converted from mass to moles" in " ".join(report.reading)
    load(csv_export.csv_text(db.dataset("table").datasets[0]), name="again", components="water")
    assert db.dataset("again").datasets[0].values["cp"] == pytest.approx([4 * 18.01528])
