"""Every table that these tests write is synthetic."""

import shutil
from pathlib import Path

import pytest

from regress import workspace
from regress.api.database import Database
from regress.data.store import Store

SHARED = Path(__file__).parents[3] / "shared"


@pytest.fixture
def db_path(bundled_database, tmp_path):
    """The file of a database that the test has to itself, with the bundled datasets."""
    return Path(shutil.copy(bundled_database, tmp_path / "data.db"))


@pytest.fixture
def db(db_path):
    """That database, as a user opens it."""
    return Database(db_path)


@pytest.fixture
def store(db_path):
    """That database, as the code that stores runs opens it."""
    return Store(db_path)


@pytest.fixture
def bundle(tmp_path, monkeypatch):
    """An empty folder that stands in for the bundled vle datasets."""
    folder = tmp_path / "bundled" / "vle"
    folder.mkdir(parents=True)
    monkeypatch.setattr(workspace, "bundled", lambda name: folder.parent)
    return folder


@pytest.fixture
def load(db, tmp_path):
    """Imports text as a file of methane + ethane, and returns the report."""

    def load(text, file="table.csv", **options):
        (tmp_path / file).write_bytes(text if isinstance(text, bytes) else text.encode())
        return db.import_file(tmp_path / file, **{"components": "methane; ethane"} | options)

    return load


@pytest.fixture
def shared():
    """The folder of other people's files, which are not in the repository."""
    if not (SHARED / "validation").is_dir():
        pytest.skip("the outside files are not here")
    return SHARED
