import json
from dataclasses import dataclass

import pytest
from hypothesis import settings

from regress.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def bundled_database(tmp_path_factory):
    from regress.data.store import Store

    return Store(tmp_path_factory.mktemp("bundled") / "regress.db").path


@pytest.fixture
def workspace(tmp_path, monkeypatch, bundled_database):
    """An empty working folder, but for a database that holds the bundled datasets."""
    (tmp_path / "regress.db").write_bytes(bundled_database.read_bytes())
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("REGRESS_DB", raising=False)
    return tmp_path


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(workspace, capsys):
    """Runs `regress` with these arguments in the workspace."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run
