"""The SQLite file: its transactions, the check that it is a regress database, and upgrades of its format.

SQLAlchemy runs the statements, and Alembic runs the upgrades in `migrations/versions`. A file that cannot be written
can still be read. Whatever has to be written before reading, such as an upgrade, then goes to a temporary copy.
"""

import os
import sqlite3
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from regress.data import schema
from regress.errors import InputError

MIGRATIONS = Path(__file__).with_name("migrations")

# How long a writer waits for another, as docs/reference/database.md states.
# An import writes a million rows in a few seconds.
_SECONDS_TO_WAIT_FOR_LOCK = 120

# A temporary copy stays in memory up to this size [KiB], so that a database of usual size needs no room on a full disk.
_KIB_OF_COPY_IN_MEMORY = 100_000

# The result codes with which SQLite refuses to write (https://sqlite.org/rescode.html), and what each means to a user.
_READ_ONLY = "it or its folder is read-only"
_CAUSES_OF_FAILED_WRITE = {
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_PERM: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: _READ_ONLY,  # the file or its journal cannot be created
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk is full or faulty, or a limit on the size of files was reached",
}
_PRIMARY_CODE_MASK = 0xFF  # the low byte of an extended result code is its primary code


class NotWritableError(InputError):
    """The database is read-only, or its disk is full. The transaction that met this has changed nothing."""


class DatabaseFile:
    """A regress database on disk, which is created or upgraded as it is opened.

    It holds no connection to the file between transactions, so it is safe across threads and forks.

    Parameters
    ----------
    path : Path
        The SQLite file. Its folder must exist.

    Attributes
    ----------
    path : Path
        The SQLite file.

    Raises
    ------
    InputError
        If the file is not a database, belongs to another program, or comes from a newer release.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)
        self._copy: _TemporaryCopy | None = None  # read in place of a file that could not be brought up to date
        self._why_not_writable = ""
        self._refuse_unusable_path()
        revision = None
        if self._exists():
            with self.transaction() as connection:
                revision = self._revision(connection)
        if revision != schema.REVISION:
            self.bring_up_to_date(self._upgrade, foreign_keys=False)

    @contextmanager
    def transaction(self, *, write: bool = False, foreign_keys: bool = True) -> Iterator[Connection]:
        """Open a transaction, which is committed when the block ends and rolled back if it raises.

        Parameters
        ----------
        write : bool
            Whether the block writes. If so, the write lock is taken at once.
        foreign_keys : bool
            Whether SQLite enforces the references between tables.

        Yields
        ------
        Connection
            The connection that the transaction runs on.

        Raises
        ------
        NotWritableError
            If `write` is true, and the database is read-only or its disk is full.
        InputError
            If the database is damaged or stays locked, or if text that is to be stored is not valid Unicode.
        """
        if self._copy is None:
            transaction = _begin(self._engine, write=write, foreign_keys=foreign_keys)
        elif write:
            raise NotWritableError(self._why_not_writable)
        else:
            transaction = self._copy.transaction(foreign_keys=foreign_keys)
        with self._explaining_errors(write=write), transaction as connection:
            yield connection

    def bring_up_to_date(self, update: Callable[[Connection], None], *, foreign_keys: bool = True) -> None:
        """Make a change that reading depends on, such as an upgrade of the format.

        If the file cannot be written, the change is made in a temporary copy. This object reads that copy from then
        on, and refuses to write.

        Parameters
        ----------
        update : callable
            Makes the change on the connection that it is given. It is called again if the first attempt fails.
        foreign_keys : bool
            Whether SQLite enforces the references between tables.
        """
        if self._copy is None:
            try:
                with self.transaction(write=True, foreign_keys=foreign_keys) as connection:
                    update(connection)
                return
            except NotWritableError as error:
                self._why_not_writable = str(error)
            self._copy = self._make_copy()
        with self._explaining_errors(write=False), self._copy.transaction(foreign_keys=foreign_keys) as connection:
            update(connection)

    def dry_run(self, change: Callable[[Connection], None]) -> None:
        """Make a change and roll it back, to learn what it would do.

        Parameters
        ----------
        change : callable
            Makes the change on the connection that it is given. If the file cannot be written, it is called again,
            with a connection to a temporary copy.
        """
        try:
            with self.transaction(write=True) as connection:
                change(connection)
                connection.rollback()
            return
        except NotWritableError:
            pass
        copy = self._copy or self._make_copy()
        with self._explaining_errors(write=False), copy.transaction() as connection:
            change(connection)
            connection.rollback()

    def _connect(self) -> sqlite3.Connection:
        """Open the file. Python's own handling of transactions is off, since `_begin` starts them."""
        return sqlite3.connect(self.path, timeout=_SECONDS_TO_WAIT_FOR_LOCK, isolation_level=None)

    def _exists(self) -> bool:
        """Tell whether the file exists. Unlike `Path.exists`, this does not raise in a folder that is closed to us."""
        return os.access(self.path, os.F_OK)

    def _make_copy(self) -> "_TemporaryCopy":
        """Copy the file into a temporary database, which is empty if there is no file."""
        copy = _TemporaryCopy()
        if self._exists():
            with self._explaining_errors(write=False), closing(self._connect()) as source:
                source.backup(copy.sqlite_connection)
        return copy

    @contextmanager
    def _explaining_errors(self, *, write: bool) -> Iterator[None]:
        """Turn the errors of SQLite that are no fault of our code into messages for the user."""
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            original = error.orig if isinstance(error, DBAPIError) else error
            # The subclasses, such as IntegrityError, mean a wrong statement, and keep their traceback.
            if type(original) not in (sqlite3.OperationalError, sqlite3.DatabaseError):
                raise
            cause = _cause_of_failed_write(original)
            if write and cause:
                raise NotWritableError(
                    f"{self.path}: cannot write to this database, since {cause}; nothing in it was changed"
                ) from None
            raise InputError(f"{self.path}: cannot use this database: {original}") from None
        except UnicodeEncodeError as error:
            raise InputError(f"{error.object[:80]!r} is not valid text") from None

    def _refuse_unusable_path(self) -> None:
        """Raise an InputError for the mistaken paths that SQLite would explain badly, or not notice."""
        if self._exists() and self.path.is_dir():
            raise InputError(f"{self.path} is a folder; name a database file, such as {self.path / 'regress.db'}")
        if not self.path.parent.is_dir():
            raise InputError(f"{self.path}: the folder {self.path.parent} does not exist")
        if not os.access(self.path.parent, os.X_OK):
            raise InputError(f"{self.path}: you have no permission to open the folder {self.path.parent}")
        # SQLite takes a file of one byte for an empty database, and would overwrite it.
        if self._exists() and self.path.stat().st_size == 1:
            raise InputError(f"{self.path}: cannot use this database: file is not a database")

    def _revision(self, connection: Connection) -> str | None:
        """Read the number of the database's format, which is None for an empty file."""
        if not connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").scalar():
            return None
        if connection.exec_driver_sql("PRAGMA application_id").scalar() != schema.APPLICATION_ID:
            raise InputError(f"{self.path} is another program's database, and was left as it is; choose one with --db")
        revision = str(connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar())
        if revision > schema.REVISION:
            raise InputError(f"{self.path} is from a newer release (format {revision}); upgrade regress to open it")
        return revision

    def _upgrade(self, connection: Connection) -> None:
        """Bring the tables to this release's format, after a backup.

        Foreign keys must be off: with them on, rebuilding a table would break or empty those that refer to it.
        """
        # Alembic is slow to import, and is needed only for a new or an older file.
        from alembic import command
        from alembic.config import Config

        revision = self._revision(connection)
        if revision == schema.REVISION:  # another process was first
            return
        if self._copy is None and revision is not None:
            # A write that changes nothing shows a read-only file, before a useless backup is left beside it.
            connection.exec_driver_sql(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            self._back_up(revision)
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        command.upgrade(config, schema.REVISION)
        connection.exec_driver_sql(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        if connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise InputError(f"{self.path} has rows that refer to missing ones, so it was not upgraded")

    def _back_up(self, revision: str) -> None:
        """Copy the file to one beside it, whose name gives the old format."""
        backup = self.path.with_name(f"{self.path.name}.format-{revision}.bak")
        while backup.exists():
            backup = backup.with_name(backup.name + ".bak")
        try:
            with closing(self._connect()) as source, closing(sqlite3.connect(backup)) as target:
                source.backup(target)
        except sqlite3.Error as error:
            if backup.exists():  # a part of a backup must not pass for a whole one
                backup.unlink()
            message = f"{self.path} was not upgraded, since the backup {backup} failed: {error}"
            if _cause_of_failed_write(error):
                raise NotWritableError(message) from None
            raise InputError(message) from None


class _TemporaryCopy:
    """A private database, which SQLite deletes when its one connection closes. Threads take turns to use it."""

    def __init__(self) -> None:
        # An empty name asks SQLite for a temporary database, which reaches the disk only when it outgrows the cache.
        sqlite_connection = sqlite3.connect("", isolation_level=None, check_same_thread=False)
        sqlite_connection.execute(f"PRAGMA cache_size = -{_KIB_OF_COPY_IN_MEMORY}")
        weakref.finalize(self, sqlite_connection.close)
        self.sqlite_connection = sqlite_connection
        self._engine = create_engine("sqlite://", creator=lambda: sqlite_connection, poolclass=StaticPool)
        self._lock = threading.RLock()

    @contextmanager
    def transaction(self, *, foreign_keys: bool = True) -> Iterator[Connection]:
        """Open a transaction on the copy, in which it may be both read and written."""
        with self._lock, _begin(self._engine, write=False, foreign_keys=foreign_keys) as connection:
            yield connection


@contextmanager
def _begin(engine: Engine, *, write: bool, foreign_keys: bool) -> Iterator[Connection]:
    """Connect and begin a transaction."""
    with engine.begin() as connection:
        connection.exec_driver_sql(f"PRAGMA foreign_keys = {int(foreign_keys)}")
        # A writer locks at once: two that both read first would deadlock.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
        yield connection


def _cause_of_failed_write(error: BaseException | None) -> str | None:
    """Say in plain words why SQLite could not write, or return None if the error is of another sort."""
    code = getattr(error, "sqlite_errorcode", 0)
    return _CAUSES_OF_FAILED_WRITE.get(code & _PRIMARY_CODE_MASK)
