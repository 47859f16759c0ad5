"""The work of ``regress data`` and ``regress init``. Modules that few of these commands need are imported late."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from regress.api.commands import DatabasePath
from regress.data import query, units
from regress.data.dataset import Dataset, beside
from regress.data.report import ImportReport
from regress.data.row_conditions import within_ranges
from regress.data.store import Store

Ranges = Mapping[str, Sequence[str]]  # two ends for each column, in SI or with a unit


def create_database(db: DatabasePath) -> Path:
    """Open a database, which creates it if need be, and return its path."""
    return Store(db).path


def import_files(db: DatabasePath, paths: Sequence[str], dry_run: bool, options: Mapping[str, Any]) -> ImportReport:
    """Import files, as `Store.import_file` does."""
    from regress.api.importing import with_basis_warnings

    return with_basis_warnings(Store(db).import_file(paths, dry_run=dry_run, **options))


def add_reference(db: DatabasePath, fluid: str, T: Sequence[str] | None, points: int, caloric: bool) -> ImportReport:
    """Store values from a fluid's reference equations, at so many `points` in the range `T`."""
    from regress.data.reference import reference_datasets

    span = units.si_ranges({"T": T})["T"] if T else None
    datasets = reference_datasets(fluid, span, points, caloric)
    return Store(db).add(datasets, "calculated from the reference equation")


def list_datasets(
    db: DatabasePath, kind: query.Names, components: query.Names, source: query.Names, ranges: Ranges
) -> list[dict[str, Any]]:
    """Describe each dataset that matches."""
    with Store(db).transaction() as connection:
        entries = query.catalogue(connection, kind, components, source, units.si_ranges(ranges))
    return [{key: value for key, value in asdict(entry).items() if key != "id"} for entry in entries]


def dataset(db: DatabasePath, name: str, version: int | None, ranges: Ranges) -> Dataset:
    """Return the rows of one dataset that lie within some ranges, flagged or not."""
    [found] = within_ranges([Store(db).dataset(name, version)], units.si_ranges(ranges))
    return found


def datasets(db: DatabasePath, names: Iterable[str]) -> list[Dataset]:
    """Return the current versions of some datasets."""
    store = Store(db)
    return [store.dataset(name) for name in names]


def in_file_units(rows: Dataset) -> dict[str, list[Any]]:
    """Return the columns of a dataset in the units of its file, after the numbers of its rows."""
    table = {}
    for heading, cells in rows.table().items():
        if cells.dtype == object:  # text
            table[heading] = list(cells)
            continue
        name = heading.removeprefix("u_")
        unit = units.file_unit(rows, name)
        values = units.from_si(cells, name, unit, difference=name != heading)
        table[f"{heading} [{unit}]" if unit else heading] = list(values)
    return beside({"row": [str(number) for number in rows.rows]}, table)


def check(db: DatabasePath, name: str) -> list[dict[str, Any]]:
    """Test a dataset for consistency, and against other sources."""
    from regress.data import checks

    return [asdict(finding) for finding in checks.check(Store(db), name)]


def cite(db: DatabasePath, names: Sequence[str], run: str | None) -> str:
    """Return BibTeX for some datasets, and for those of a stored run."""
    from regress.data.citations import bibtex
    from regress.data.runs import load_run

    of_run = load_run(Store(db), run).datasets if run else []
    return bibtex(datasets(db, names) + of_run)


def as_csv(db: DatabasePath, name: str, version: int | None) -> str:
    """Return a dataset as the text of a CSV file."""
    from regress.data.csv_export import csv_text

    return csv_text(Store(db).dataset(name, version))


def export_csv(db: DatabasePath, name: str, version: int | None, path: str, force: bool) -> int:
    """Write a dataset as a CSV file, and return the number of its rows."""
    from regress.data.csv_export import write_csv

    store = Store(db)
    rows = store.dataset(name, version)
    write_csv(rows, path, store=store, force=force)
    return len(rows)


def history(db: DatabasePath, name: str) -> list[dict[str, Any]]:
    """List the versions of a dataset."""
    from regress.data import curation

    return curation.history(Store(db), name)


def duplicates(db: DatabasePath, name: str | None) -> list[dict[str, Any]]:
    """List the pairs of rows, in different datasets, that are the same point."""
    from regress.data import curation

    return curation.duplicates(Store(db), name)
