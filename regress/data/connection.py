"""The SQLite file: transactions, the check that it is ours, and upgrades of its format."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from regress.data import schema
from regress.errors import InputError

MIGRATIONS = Path(__file__).with_name("migrations")
_WAIT_FOR_LOCK = 120  # seconds


class DatabaseFile:
    """Holds no connection between transactions, so it is safe across threads and forks."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)
        self._refuse_foreign_file()
        with self.transaction() as connection:
            revision = self._revision(connection)
        if revision != schema.REVISION:
            self._upgrade()

    @contextmanager
    def transaction(self, *, write: bool = False, foreign_keys: bool = True) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                connection.exec_driver_sql(f"PRAGMA foreign_keys = {int(foreign_keys)}")
                # A writer locks at once: two that both read first would deadlock.
                connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
                yield connection
        except DBAPIError as error:
            if type(error.orig) not in (sqlite3.OperationalError, sqlite3.DatabaseError):
                raise
            raise InputError(f"{self.path}: cannot use this database: {error.orig}") from None
        except UnicodeEncodeError as error:
            raise InputError(f"{error.object[:80]!r} is not valid text") from None

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self.path, timeout=_WAIT_FOR_LOCK, isolation_level=None)

    def _refuse_foreign_file(self) -> None:
        if self.path.is_dir():
            raise InputError(f"{self.path} is a folder; name a database file, such as {self.path / 'regress.db'}")
        if not self.path.parent.is_dir():
            raise InputError(f"{self.path}: the folder {self.path.parent} does not exist")
        # SQLite takes a file of one byte for an empty database, and would overwrite it.
        if self.path.exists() and self.path.stat().st_size == 1:
            raise InputError(f"{self.path}: cannot use this database: file is not a database")

    def _revision(self, connection: Connection) -> str | None:
        """None for an empty file."""
        if not connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").scalar():
            return None
        if connection.exec_driver_sql("PRAGMA application_id").scalar() != schema.APPLICATION_ID:
            raise InputError(f"{self.path} is another program's database, and was left as it is; choose one with --db")
        revision = str(connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar())
        if revision > schema.REVISION:
            raise InputError(f"{self.path} is from a newer release (format {revision}); upgrade regress to open it")
        return revision

    def _upgrade(self) -> None:
        from alembic import command
        from alembic.config import Config

        # With foreign keys on, rebuilding a table would break or empty those that refer to it.
        with self.transaction(write=True, foreign_keys=False) as connection:
            revision = self._revision(connection)
            if revision == schema.REVISION:  # another process was first
                return
            if revision is not None:
                self._back_up(revision)
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, schema.REVISION)
            connection.exec_driver_sql(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            if connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise InputError(f"{self.path} has rows that refer to missing ones, so it was not upgraded")

    def _back_up(self, revision: str) -> None:
        backup = self.path.with_name(f"{self.path.name}.format-{revision}.bak")
        while backup.exists():
            backup = backup.with_name(backup.name + ".bak")
        try:
            with closing(self._connect()) as source, closing(sqlite3.connect(backup)) as target:
                source.backup(target)
        except sqlite3.Error as error:
            raise InputError(f"{self.path} was not upgraded, since the backup {backup} failed: {error}") from None
