"""The database file survives other processes, kills, upgrades and mistaken paths."""

import lzma
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from regress.api.database import Database
from regress.data import connection, runs, schema
from regress.data.store import Store
from regress.errors import InputError

FIRST_FORMAT = Path(__file__).with_name("fixtures") / "format-0001.db"
PREAMBLE = """
import os, sys
import numpy as np, pandas as pd
from regress.api.database import Database
from regress.data import runs
from regress.data.store import Store
db = Database(sys.argv[1])
def table(size):
    return pd.DataFrame({"T/K": np.linspace(250, 260, size), "P/bar": 30.0, "x1": 0.1})
"""
NEXT_FORMAT = """
import sqlalchemy
from alembic import op
revision, down_revision = "9998", "{previous}"
def upgrade():
    with op.batch_alter_table("datasets", recreate="always") as table:
        table.add_column(sqlalchemy.Column("extra", sqlalchemy.Text))
    {last_step}
"""


def start(script, *arguments):
    return subprocess.Popen([sys.executable, "-c", PREAMBLE + script, *map(str, arguments)])


def dump(path):
    with closing(sqlite3.connect(path)) as raw:
        return list(raw.iterdump())


def test_processes_create_import_and_store_runs_at_once(tmp_path):
    script = """
for size in range(1, 6):
    db.import_frame(table(size + 10 * int(sys.argv[2])), "contested", components="C1; C2")
    found = db.select(dataset="contested").datasets
    runs.save_run(Store(sys.argv[1]), title="", spec={}, result={}, versions={}, seed=1, datasets=found)
"""
    workers = [start(script, tmp_path / "new.db", number) for number in range(3)]
    assert [worker.wait() for worker in workers] == [0, 0, 0]
    db = Database(tmp_path / "new.db")
    assert db.history("contested")["version"].tolist() == list(range(1, 16))
    assert len(runs.list_runs(Store(tmp_path / "new.db"))) == 15
    assert len(db.history("methane-co2_souza2020")) == 1


def test_a_process_that_dies_in_an_import_leaves_no_trace(db_path):
    before, size = dump(db_path), db_path.stat().st_size
    script = """
from regress.data import overlap
overlap.repeated_points = lambda *_: os._exit(9)  # the last step before the commit
db.import_frame(table(80_000), "big", components="C1; C2")
"""
    assert start(script, db_path).wait() == 9
    assert db_path.stat().st_size > size, "the import should have reached the file"
    Database(db_path)  # opening the file rolls the import back
    assert dump(db_path) == before


def test_opening_loads_no_slow_library(db_path):
    script = "import sys; from regress.data.store import Store; Store(sys.argv[1]).select(components=['CO2', 'C1'])"
    script += "; sys.exit(sorted({'alembic', 'pint', 'chemicals', 'pandas'} & set(sys.modules)) or 0)"
    subprocess.run([sys.executable, "-c", script, db_path], check=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("UPDATE alembic_version SET version_num = '9999'", "newer release"),
        ("PRAGMA application_id = 0", "another program's"),
        (b"T,P\n" * 100, "not a database"),
        (b"\n", "not a database"),
    ],
    ids=range(4),
)
def test_a_file_that_is_not_ours_is_refused_untouched(db_path, change, message):
    path = db_path
    if isinstance(change, bytes):
        path.write_bytes(change)
    else:
        with closing(sqlite3.connect(path, isolation_level=None)) as raw:
            raw.execute(change)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        Database(path)
    assert path.read_bytes() == before


def test_the_migrations_make_the_schema(store):
    with store.transaction() as open_connection:
        assert compare_metadata(MigrationContext.configure(open_connection), schema.metadata) == []


def assert_fixture_is_whole(path):
    dataset = Database(path).dataset("synthetic").datasets[0]
    assert (dataset.version, dataset.exclusions, dataset.values["P"].tolist()) == (2, {2: "leak"}, [21e5, 30e5])
    assert (dataset.uncertainties["P"].tolist(), dataset.text["note"].tolist()) == ([1e4, 1e4], ["first", ""])
    run = runs.load_run(Store(path), "last")
    assert (run.datasets[0].values["P"].tolist(), run.arrays["draws"].tolist()) == ([20e5], [0.1, 0.2])


def test_the_first_format_opens(tmp_path):
    assert_fixture_is_whole(shutil.copy(FIRST_FORMAT, tmp_path))


@pytest.mark.parametrize("last_step", ["pass", "op.execute('DELETE FROM sources')"])
def test_a_migration_backs_up_first_and_is_all_or_nothing(tmp_path, monkeypatch, last_step):
    migrations = shutil.copytree(connection.MIGRATIONS, tmp_path / "migrations")
    (migrations / "versions" / "next.py").write_text(NEXT_FORMAT.format(previous=schema.REVISION, last_step=last_step))
    monkeypatch.setattr(connection, "MIGRATIONS", migrations)
    monkeypatch.setattr(schema, "REVISION", "9998")
    path = shutil.copy(FIRST_FORMAT, tmp_path)
    before = dump(path)
    if last_step == "pass":
        assert_fixture_is_whole(path)
        assert any("extra" in line for line in dump(path))
    else:
        with pytest.raises(InputError, match="not upgraded"):
            Database(path)
        assert dump(path) == before
    assert dump(f"{path}.format-0001.bak") == before


def test_a_database_of_the_release_gains_the_mended_wiebe_table_and_keeps_the_rows_of_its_runs(tmp_path):
    path = tmp_path / "released.db"
    path.write_bytes(lzma.decompress((Path(__file__).parents[1] / "release/bf299a2/runs.db.xz").read_bytes()))
    db = Database(path)
    old, new = (db.dataset("co2-water_wiebe1939", version).datasets[0] for version in (1, None))
    differs = old.values["P"] != new.values["P"]
    assert old.values["P"][differs].tolist() == [608.9e5, 405.4e5]
    assert new.values["P"][differs].tolist() == [600 * 101325, 400 * 101325]
    assert "62 (1940) 815-817" in db.dataset("co2-water_wiebe1940", 2).datasets[0].source
