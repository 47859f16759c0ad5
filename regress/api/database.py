"""The database of measurements, and selections from it."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

from regress.api.display import image
from regress.data import columns, query, units
from regress.data.dataset import Dataset
from regress.data.query import Names
from regress.data.report import ImportReport
from regress.data.store import Store
from regress.errors import InputError, advising_on_flags, suggestion

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Range = Sequence[float | str]


class Selection:
    """Rows of one or more datasets. `len` counts the rows, and iterating gives the datasets."""

    def __init__(self, datasets: Iterable[Dataset], database: "Database", *, any_kind: bool = False) -> None:
        self.datasets = list(datasets)
        self._database, self._any_kind = database, any_kind

    def __len__(self) -> int:
        return sum(map(len, self.datasets))

    def __iter__(self) -> Iterator[Dataset]:
        return iter(self.datasets)

    def __repr__(self) -> str:
        return f"<Selection: {len(self)} rows of {', '.join(dataset.name for dataset in self)}>"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=10, na_rep="", index=False, escape=True, show_dimensions=True)
        return str(table) + image(self.plot(), "the measurements")

    def to_frame(self) -> "DataFrame":
        """One row for each measurement, in SI. Uncertainties are in the `u_` columns."""
        import pandas as pd

        frames = [pd.DataFrame({"dataset": each.name, "row": each.rows} | each.table()) for each in self]
        return pd.concat(frames, ignore_index=True)

    def plot(self) -> "Figure":
        """One panel for each system and kind."""
        from regress.report.dataset_plot import plot_datasets

        return plot_datasets(self.datasets)

    def bibtex(self) -> str:
        from regress.data.citations import bibtex

        return bibtex(self.datasets)


class Database:
    """Opens or creates the database at `path`, else at $REGRESS_DB, else ./regress.db."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self._store = Store(path)

    def __repr__(self) -> str:
        return f"Database({str(self._store.path)!r})"

    def import_file(self, path: Any, *, dry_run: bool = False, **options: Any) -> ImportReport:
        """Import a file, folder or archive, or a list of them: all or nothing.

        The options are those of `regress data import`: name, kind, components, new_components, source, doi, sheet,
        range, delimiter, decimal, encoding, and the dictionaries map, unit and set.
        """
        from regress.data.readers.options import Options

        known = [field.name for field in fields(Options)]
        for key in options.keys() - set(known):
            raise InputError(f"unknown option '{key}'{suggestion(key, known)}")
        with advising_on_flags('in Python a flag is a keyword, as in components="a; b" or unit={"P": "bar"}'):
            return self._store.import_file(path, dry_run=dry_run, **options)

    def import_frame(self, frame: "DataFrame", name: str, **options: Any) -> ImportReport:
        """Import a pandas frame, whose column labels are read as a file's headings are."""
        return self.import_file(frame, name=name, **options)

    def select(
        self,
        kind: Names = None,
        components: Names = None,
        *,
        dataset: Names = None,
        source: Names = None,
        include_flagged: bool = False,
        ranges: Mapping[str, Range] | None = None,
        **more_ranges: Range,
    ) -> Selection:
        """The rows whose components are all among `components`. Without `kind`, a fit takes the kinds that it can use.

        Ranges are inclusive: `T=(250, 300)`, `P=("1 bar", "5 MPa")`, `ranges={"x[CO2]": (0, 0.1)}`.
        """
        limits = _limits(ranges, more_ranges)
        found = self._store.select(
            kind=kind, components=components, dataset=dataset, source=source, ranges=limits,
            include_flagged=include_flagged,
        )  # fmt: skip
        return Selection(found, self, any_kind=not (kind or dataset))

    def dataset(self, name: str, version: int | None = None) -> Selection:
        """All the rows of one dataset, flagged or not."""
        return Selection([self._store.dataset(name, version)], self)

    def datasets(
        self,
        kind: Names = None,
        components: Names = None,
        *,
        source: Names = None,
        ranges: Mapping[str, Range] | None = None,
        **more_ranges: Range,
    ) -> "DataFrame":
        """The datasets that have all of `components`, perhaps among others. `n` counts the rows within the ranges."""
        limits = _limits(ranges, more_ranges)
        with self._store.transaction() as connection:
            entries = query.catalogue(connection, kind, components, source, limits)
        return _frame(map(asdict, entries), "name", "kind", "components", "n", "version", "origin", "source", "doi")

    def history(self, name: str) -> "DataFrame":
        """The versions of a dataset, and why each was made."""
        from regress.data import curation

        return _frame(curation.history(self._store, name), "version", "created", "n", "reason")

    def exclude(self, name: str, rows: int | Iterable[int], reason: str) -> None:
        """Keep rows, numbered from 1, out of fits."""
        from regress.data import curation

        curation.exclude(self._store, name, rows, reason)

    def restore(self, name: str, rows: int | Iterable[int]) -> None:
        """Undo `exclude`."""
        from regress.data import curation

        curation.restore(self._store, name, rows)

    def correct(self, name: str, rows: int | Iterable[int], values: Mapping[str, float | str], reason: str) -> int:
        """Store a new version in which these rows have these values, such as {"P": "20.1 bar"}. Returns its number."""
        from regress.data import curation

        return curation.correct(self._store, name, rows, values, reason)

    def remove(self, name: str) -> None:
        """Take a dataset out of lists and selections. Runs that used it keep their rows."""
        from regress.data import curation

        curation.remove(self._store, name)

    def duplicates(self, name: str | None = None) -> "DataFrame":
        """Pairs of rows, in different datasets, that are the same point."""
        from regress.data import curation

        return _frame(curation.duplicates(self._store, name), "dataset", "row", "other_dataset", "other_row")

    def check(self, name: str) -> "DataFrame":
        """Consistency tests and a comparison with other sources. `status` is passed, failed or not applicable."""
        from regress.data.checks import check

        return _frame(map(asdict, check(self._store, name)), "test", "status", "value", "limit", "detail")

    def export(
        self, name: str, path: str | os.PathLike[str], version: int | None = None, *, force: bool = False
    ) -> None:
        """Write a CSV file that imports back identically. Only an earlier export is replaced, unless `force`."""
        from regress.data.csv_export import write_csv

        write_csv(self._store.dataset(name, version), path, store=self._store, force=force)


def _limits(ranges: Mapping[str, Range] | None, keywords: Mapping[str, Range]) -> dict[str, tuple[float, float]]:
    for key in (key for key in keywords if columns.find_symbol(key, False) is None):
        raise InputError(f"unknown argument '{key}'; select by kind, components, dataset, source, or a column's range")
    return units.si_ranges({**(ranges or {}), **keywords})


def _frame(rows: Iterable[Mapping[str, Any]], *headings: str) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(headings))
