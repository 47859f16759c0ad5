"""A database that is read-only or full can be read, refuses writes with the reason, and loses nothing."""

import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from regress.api.database import Database
from regress.data import connection, schema
from regress.errors import RegressError

FIRST_FORMAT = Path(__file__).with_name("fixtures") / "format-0001.db"
RUN_THE_COMMAND = "import sys; from regress.cli.main import main; sys.exit(main())"
HEADER = "# kind: vle\n# components: methane; ethane\nT/K,P/bar,x1\n"
TABLE = HEADER + "250,20,0.1\n250,30,0.2\n"
LONG_TABLE = HEADER + "".join(f"250,{20 + row / 1000},0.1\n" for row in range(20_000))


@pytest.fixture
def folder(tmp_path):
    """A folder that holds nothing but the database."""
    folder = tmp_path / "archive"
    folder.mkdir()
    yield folder
    folder.chmod(0o755)


@pytest.fixture
def database_path(folder, bundled_database, tmp_path):
    """A database with the bundled datasets and one named `lab`."""
    path = Path(shutil.copy(bundled_database, folder / "regress.db"))
    (tmp_path / "lab.csv").write_text(TABLE)
    Database(path).import_file(tmp_path / "lab.csv")
    return path


@pytest.fixture
def make_read_only(monkeypatch):
    """Takes the permission to write from a file or folder.

    Permissions do not bind root, nor a folder on Windows. There SQLite is told to open the files read-only, which is
    what it falls back on by itself when the system refuses it.
    """
    connect = sqlite3.connect

    def make_read_only(target):
        def connect_read_only(path, **options):
            if target in (Path(path), Path(path).parent):
                return connect(f"{Path(path).as_uri()}?mode=ro", uri=True, **options)
            return connect(path, **options)

        target.chmod(0o555)
        if os.access(target, os.W_OK):
            monkeypatch.setattr(sqlite3, "connect", connect_read_only)

    return make_read_only


@pytest.fixture(params=["file", "folder"])
def protect(request, make_read_only):
    """Makes a database read-only, by its own permissions or by those of its folder."""
    return lambda path: make_read_only(path if request.param == "file" else path.parent)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_dry_run_reports_the_same_as_with_a_writable_database(database_path, protect, tmp_path):
    (tmp_path / "lab.csv").write_text(TABLE + "250,40,0.3\n")
    (tmp_path / "again.csv").write_text(TABLE)
    files = [tmp_path / "lab.csv", tmp_path / "again.csv"]
    expected = Database(database_path).import_file(files, dry_run=True)
    before = contents(database_path.parent)
    protect(database_path)
    report = Database(database_path).import_file(files, dry_run=True)
    assert report.outcomes == ["new version", "new"]
    assert "2 of the 3 rows of 'lab' are also in 'again'" in report.warnings[0]
    assert repr(report) == repr(expected)
    assert contents(database_path.parent) == before


def test_every_write_is_refused_with_the_reason(database_path, protect, tmp_path):
    before = contents(database_path.parent)
    protect(database_path)
    db = Database(database_path)
    for write in (
        lambda: db.import_file(tmp_path / "lab.csv", name="other"),
        lambda: db.exclude("lab", 1, "leak"),
        lambda: db.correct("lab", 1, {"P": "21 bar"}, "misprint"),
        lambda: db.remove("lab"),
    ):
        with pytest.raises(RegressError, match=r"regress\.db: cannot write .* read-only; nothing in it was changed"):
            write()
    assert db.dataset("lab").to_frame()["P"].tolist() == [20e5, 30e5]
    assert contents(database_path.parent) == before


def test_a_database_from_before_a_bundled_dataset_is_read_with_it(database_path, protect, bundle, tmp_path):
    (bundle / "later.csv").write_text(HEADER + "260,25,0.1\n")
    before = contents(database_path.parent)
    protect(database_path)
    db = Database(database_path)
    assert db.import_file(tmp_path / "lab.csv", name="other", dry_run=True).outcomes == ["new"]
    names = set(db.datasets()["name"])
    assert {"lab", "later"} <= names
    assert "other" not in names
    with pytest.raises(RegressError, match="read-only"):
        db.exclude("lab", 1, "a change to the temporary copy would be lost")
    assert contents(database_path.parent) == before


def test_an_older_format_is_read_without_being_upgraded(folder, protect, bundle, tmp_path, monkeypatch):
    migrations = shutil.copytree(connection.MIGRATIONS, tmp_path / "migrations")
    (migrations / "versions" / "next.py").write_text(
        f"from alembic import op\nrevision, down_revision = '9998', '{schema.REVISION}'\n"
        "def upgrade(): op.execute(\"UPDATE datasets SET reason = 'upgraded'\")"
    )
    monkeypatch.setattr(connection, "MIGRATIONS", migrations)
    monkeypatch.setattr(schema, "REVISION", "9998")
    path = Path(shutil.copy(FIRST_FORMAT, folder))
    before = contents(folder)
    protect(path)
    assert Database(path).history("synthetic")["reason"].tolist() == ["upgraded", "upgraded"]
    assert contents(folder) == before


def test_the_bundled_datasets_are_read_where_no_database_can_be_created(folder, make_read_only, bundle):
    (bundle / "only.csv").write_text(TABLE)
    make_read_only(folder)
    db = Database(folder / "regress.db")
    assert db.datasets()["name"].tolist() == ["only"]
    with pytest.raises(RegressError, match="read-only"):
        db.remove("only")
    assert contents(folder) == {}


def test_a_full_disk_refuses_an_import_and_allows_its_dry_run(database_path, tmp_path, monkeypatch):
    connect = sqlite3.connect

    def connect_without_room(path, **options):
        opened = connect(path, **options)
        if path == database_path:
            opened.execute("PRAGMA max_page_count = 1")  # SQLite raises this to the present size
        return opened

    (tmp_path / "long.csv").write_text(LONG_TABLE)
    before = contents(database_path.parent)
    monkeypatch.setattr(sqlite3, "connect", connect_without_room)
    db = Database(database_path)
    with pytest.raises(RegressError, match="the disk is full; nothing in it was changed"):
        db.import_file(tmp_path / "long.csv")
    assert db.import_file(tmp_path / "long.csv", dry_run=True).outcomes == ["new"]
    assert contents(database_path.parent) == before


def test_a_write_that_the_system_cuts_short_loses_nothing(database_path, tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "long.csv").write_text(LONG_TABLE)
    before = contents(database_path.parent)
    limit = database_path.stat().st_size + 50_000
    outcome = subprocess.run(
        [sys.executable, "-c", RUN_THE_COMMAND, "data", "import", tmp_path / "long.csv", "--db", database_path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert outcome.returncode == 2
    [message] = outcome.stderr.splitlines()
    assert "cannot write to this database, since the disk is full" in message
    assert contents(database_path.parent) == before
