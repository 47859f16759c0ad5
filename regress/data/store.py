"""The database of measurements: importing into it and selecting from it."""

import hashlib
import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, insert, select

from regress import workspace
from regress.data import query, records, schema, versioning
from regress.data.connection import DatabaseFile
from regress.data.dataset import Dataset
from regress.data.kinds import KINDS
from regress.data.query import Names, Ranges
from regress.data.report import ImportReport


class Store:
    """Opens or creates the database at `path`, else at $REGRESS_DB, else ./regress.db."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or os.environ.get("REGRESS_DB") or "regress.db").expanduser().absolute()
        self._file = DatabaseFile(self.path)
        self.transaction = self._file.transaction
        self._load_bundled()

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return Store, (self.path,)

    def import_file(self, path: Any, *, dry_run: bool = False, **options: Any) -> ImportReport:
        """Import a file, folder, archive or pandas frame, or a list of them: all or nothing.

        `options` are the fields of `readers.options.Options`. The report's datasets hold all their rows.
        """
        from regress.data.overlap import repeated_points
        from regress.data.plausibility import plausibility_warnings
        from regress.data.readers import read
        from regress.data.readers.options import Options

        with self.transaction() as connection:
            known = connection.scalars(select(schema.components.c.name)).all()
        report = ImportReport()
        found = read(path, Options(**options), known, report)
        report.warnings += [warning for dataset, _ in found for warning in plausibility_warnings(dataset)]
        warnings_from_reading = report.warnings

        def store_datasets(connection: Connection) -> None:
            # A dry run may call this twice, so it starts afresh.
            report.datasets = []
            report.outcomes = []
            report.warnings = list(warnings_from_reading)
            for dataset, file in found:
                versioning.add(connection, dataset, report, origin="user", reason=f"imported from {file}")
            report.warnings += repeated_points(connection, report)

        if dry_run:
            self._file.dry_run(store_datasets)
        else:
            with self.transaction(write=True) as connection:
                store_datasets(connection)
        return report

    def add(self, datasets: Sequence[Dataset], reason: str) -> ImportReport:
        """Store datasets that were made in memory: all or nothing."""
        report = ImportReport()
        with self.transaction(write=True) as connection:
            for dataset in datasets:
                versioning.add(connection, dataset, report, origin="user", reason=reason)
        return report

    def select(
        self,
        *,
        kind: Names = None,
        components: Names = None,
        dataset: Names = None,
        source: Names = None,
        ranges: Ranges | None = None,
        include_flagged: bool = False,
    ) -> list[Dataset]:
        """The matching rows of the current versions. Their components are all among `components`."""
        with self.transaction() as connection:
            return query.select_rows(connection, kind, components, dataset, source, ranges or {}, include_flagged)

    def dataset(self, name: str, version: int | None = None) -> Dataset:
        """All the rows, flagged or not."""
        with self.transaction() as connection:
            return records.read(connection, records.record(connection, name, version).id)

    def _load_bundled(self) -> None:
        folder = workspace.bundled("datasets")
        digests = {
            path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
            for kind in KINDS
            for path in sorted((folder / kind).glob("*.csv"))
        }

        def stale(connection: Connection) -> list[str]:
            loaded = {row.path: row.digest for row in connection.execute(select(schema.bundled_files))}
            return [path for path, digest in digests.items() if loaded.get(path) != digest]

        with self.transaction() as connection:
            if not stale(connection):
                return
        from regress.data.readers import read
        from regress.data.readers.options import Options

        report = ImportReport()

        def load(connection: Connection) -> None:
            report.warnings.clear()
            for path in stale(connection):
                for dataset, _ in read(folder / path, Options(), (), ImportReport()):
                    versioning.add(connection, dataset, report, origin="bundled", reason="bundled")
                note = insert(schema.bundled_files).prefix_with("OR REPLACE")
                connection.execute(note, {"path": path, "digest": digests[path]})

        self._file.bring_up_to_date(load)
        for warning in report.warnings:
            logging.getLogger("regress").warning("warning: %s", warning)
