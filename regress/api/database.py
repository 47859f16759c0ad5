"""The database of measurements, and selections from it.

Pandas, Matplotlib, the readers and the checks are slow to import, so each method imports what it needs.
"""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from regress.api.display import image
from regress.data import columns, query
from regress.data.dataset import Dataset, beside
from regress.data.query import Names
from regress.data.report import ImportReport
from regress.data.store import Store
from regress.errors import InputError, advising_in_python, advising_on_flags, suggestion

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

PathLike = str | os.PathLike[str]
Range = Sequence[float | str] | float | str


class Selection:
    """Rows of one or more datasets, from `Database.select`. `len` counts the rows, and iterating gives the datasets.

    Indexing picks rows by their position in `to_frame`, and gives another selection: ``data[:10]``, ``data[::2]``,
    ``data[[0, 5]]``, or a mask such as ``data[data.to_frame()["T"] < 300]``. The rows keep their order.

    Attributes
    ----------
    datasets
        The datasets, each with only its selected rows.
    """

    def __init__(self, datasets: Iterable[Dataset], database: "Database", *, any_kind: bool = False) -> None:
        self.datasets = list(datasets)
        self._database = database
        self._any_kind = any_kind  # no kind was asked for, so a fit takes those that its model can use

    def __len__(self) -> int:
        return sum(map(len, self.datasets))

    def __iter__(self) -> Iterator[Dataset]:
        return iter(self.datasets)

    def __getitem__(self, which: slice | ArrayLike) -> "Selection":
        chosen = np.zeros(len(self), bool)
        try:
            chosen[which if isinstance(which, slice) else np.asarray(which)] = True
        except (IndexError, TypeError, ValueError):
            raise InputError(
                f"pick rows by a slice, by positions from 0 to {len(self) - 1}, or by one truth value for each"
            ) from None
        if not chosen.any():
            raise InputError(f"this picks none of the {len(self)} rows")
        masks = np.split(chosen, np.cumsum([len(dataset) for dataset in self])[:-1])
        datasets = [
            query.with_stages_of(dataset, dataset.take(mask))
            for dataset, mask in zip(self, masks, strict=True)
            if mask.any()
        ]
        return Selection(datasets, self._database, any_kind=self._any_kind)

    def __repr__(self) -> str:
        return f"<Selection: {len(self)} rows of {', '.join(dataset.name for dataset in self)}>"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=10, na_rep="", index=False, escape=True, show_dimensions=True)
        with suppress(InputError):  # There may be nothing to draw, or too much for one figure.
            return str(table) + image(self.plot(), "the measurements")
        return str(table)

    def to_frame(self) -> "DataFrame":
        """Return a pandas frame with one line for each row, in SI units. Uncertainties are in the ``u_`` columns."""
        import pandas as pd

        frames = [pd.DataFrame(beside({"dataset": each.name, "row": each.rows}, each.table())) for each in self]
        return pd.concat(frames, ignore_index=True)

    def plot(self) -> "Figure":
        """Draw the rows, with one panel for each system and quantity, and return the Matplotlib figure."""
        from regress.report.dataset_plot import plot_datasets

        return plot_datasets(self.datasets)

    def bibtex(self) -> str:
        """Return the sources of the rows as BibTeX."""
        from regress.data.citations import bibtex

        return bibtex(self.datasets)


class Database:
    """A database of measurements and stored fits, in one SQLite file. A new one holds the bundled datasets.

    Parameters
    ----------
    path
        The file, which is created if it does not exist. The default is $REGRESS_DB, else ./regress.db.

    Examples
    --------
    >>> import regress
    >>> database = regress.Database()
    >>> len(database.select(dataset="methane-co2_souza2020"))
    83
    >>> cold = database.select("vle", ["methane", "CO2"], T=(200, 250))
    >>> bool(cold.to_frame()["T"].max() <= 250)
    True
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self._store = Store(path)

    def __repr__(self) -> str:
        return f"Database({str(self._store.path)!r})"

    def import_file(self, path: Any, *, dry_run: bool = False, **options: Any) -> ImportReport:
        """Import measurements from files. If a file that `path` names has a fault, nothing is stored.

        A folder or an archive gives what can be read, and the report lists the rest as `unsupported`.

        Parameters
        ----------
        path
            A text table, workbook or ThermoML file, a folder or archive of them, or a list of these.
        dry_run
            Read the files and report on them, but store nothing.
        **options
            Those of ``regress data import``: name, kind, components, new_components, source, doi, sheet, range,
            delimiter, decimal, encoding, and the dictionaries map, unit and set.

        Returns
        -------
        ImportReport
            The datasets, how the files were read, and any warnings.
        """
        from regress.api.importing import with_basis_warnings
        from regress.data.readers.options import Options

        known = [field.name for field in fields(Options)]
        for key, value in options.items():
            if key not in known:
                raise InputError(f"unknown option '{key}'{suggestion(key, known)}")
            if key in ("map", "unit", "set") and not isinstance(value, Mapping):
                raise InputError(f'{key} takes a dictionary with an entry for each column, such as {{"P": …}}')
        with advising_on_flags('in Python a flag is a keyword, as in components="a; b" or unit={"P": "bar"}'):
            return with_basis_warnings(self._store.import_file(path, dry_run=dry_run, **options))

    def import_frame(self, frame: "DataFrame", name: str, **options: Any) -> ImportReport:
        """Import measurements from a pandas frame.

        Parameters
        ----------
        frame
            The table. Its column labels are read as a file's headings are, as in "P [bar]".
        name
            The name of the dataset.
        **options
            As for `import_file`.

        Returns
        -------
        ImportReport
        """
        return self.import_file(frame, name=name, **options)

    @advising_in_python()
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
        """Select rows for a fit. Each condition may be one name or a list of them.

        Parameters
        ----------
        kind
            The kind of measurement, such as "vle". Without it, a fit takes the kinds that its model can use.
        components
            Take the rows whose components are all among these.
        dataset
            The name of a dataset. Without it, bundled tables that are selected by name are taken only if nothing else
            matches.
        source
            A part of the citation or the DOI.
        include_flagged
            Take flagged rows too.
        ranges, **more_ranges
            Inclusive ranges of columns, in SI or with units: ``T=(250, 300)``, ``P=("1 bar", "5 MPa")``, or
            ``ranges={"x[CO2]": (0, 0.1)}``. One value takes the rows that have it, as in ``ranges={"w[MEA]": 0.3}``.
            A column of text takes words, as in ``ranges={"salt": ["NaCl", "KCl"]}``, and ``"row"`` the rows' numbers.
            A dataset that lacks the column is left out.

        Returns
        -------
        Selection
        """
        limits = _limits(ranges, more_ranges)
        found = self._store.select(
            kind=kind,
            components=components,
            dataset=dataset,
            source=source,
            ranges=limits,
            include_flagged=include_flagged,
        )
        return Selection(found, self, any_kind=not (kind or dataset))

    @advising_in_python()
    def dataset(self, name: str, version: int | None = None) -> Selection:
        """Select all the rows of one dataset, flagged or not.

        Parameters
        ----------
        name
            The name of the dataset.
        version
            The number of an earlier version. The default is the current one.

        Returns
        -------
        Selection
        """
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
        """List the datasets. Each condition may be one name or a list of them.

        Parameters
        ----------
        kind
            The kind of measurement, such as "vle".
        components
            List the datasets that have all of these, perhaps among others.
        source
            A part of the citation or the DOI.
        ranges, **more_ranges
            Inclusive ranges of columns, in SI or with units: ``T=(250, 300)``, ``P=("1 bar", "5 MPa")``, or
            ``ranges={"x[CO2]": (0, 0.1)}``.

        Returns
        -------
        DataFrame
            One line for each dataset. ``n`` counts its rows within the ranges.
        """
        limits = _limits(ranges, more_ranges)
        with self._store.transaction() as connection:
            entries = query.catalogue(connection, kind, components, source, limits)
        return _frame(map(asdict, entries), "name", "kind", "components", "n", "version", "origin", "source", "doi")

    def history(self, name: str) -> "DataFrame":
        """List the versions of a dataset, and why each was made, as a pandas frame.

        Parameters
        ----------
        name
            The name of the dataset.
        """
        from regress.data import curation

        return _frame(curation.history(self._store, name), "version", "created", "n", "reason")

    def exclude(self, name: str, rows: int | Iterable[int], reason: str) -> None:
        """Keep rows out of fits. They stay in the database.

        Parameters
        ----------
        name
            The name of the dataset.
        rows
            One or several row numbers, counted from 1.
        reason
            Your reason for leaving them out, which is stored with the exclusion.
        """
        from regress.data import curation

        curation.exclude(self._store, name, rows, reason)

    def restore(self, name: str, rows: int | Iterable[int]) -> None:
        """Undo `exclude`.

        Parameters
        ----------
        name
            The name of the dataset.
        rows
            One or several row numbers, counted from 1.
        """
        from regress.data import curation

        curation.restore(self._store, name, rows)

    def correct(self, name: str, rows: int | Iterable[int], values: Mapping[str, float | str], reason: str) -> int:
        """Change values, as a new version of the dataset. Stored runs keep the version that they used.

        Parameters
        ----------
        name
            The name of the dataset.
        rows
            One or several row numbers, counted from 1.
        values
            The new values by column, as in ``{"P": "20.1 bar"}``.
        reason
            Your reason for the change, which is stored with the version.

        Returns
        -------
        int
            The number of the new version.
        """
        from regress.data import curation

        return curation.correct(self._store, name, rows, values, reason)

    def remove(self, name: str) -> None:
        """Take a dataset out of lists and selections. Runs that used it keep their rows.

        Parameters
        ----------
        name
            The name of the dataset.
        """
        from regress.data import curation

        curation.remove(self._store, name)

    def duplicates(self, name: str | None = None) -> "DataFrame":
        """List the pairs of rows, in different datasets, that are the same point, as a pandas frame.

        Parameters
        ----------
        name
            Look only for the rows of this dataset.
        """
        from regress.data import curation

        return _frame(curation.duplicates(self._store, name), "dataset", "row", "other_dataset", "other_row")

    def check(self, name: str) -> "DataFrame":
        """Test a dataset for consistency, and compare it with other sources.

        Parameters
        ----------
        name
            The name of the dataset.

        Returns
        -------
        DataFrame
            One line for each test. ``status`` is passed, failed or not applicable.
        """
        from regress.data.checks import check

        return _frame(map(asdict, check(self._store, name)), "test", "status", "value", "limit", "detail")

    def export(
        self, name: str, path: str | os.PathLike[str], version: int | None = None, *, force: bool = False
    ) -> None:
        """Write a dataset as a CSV file that imports back identically.

        Parameters
        ----------
        name
            The name of the dataset.
        path
            The file.
        version
            The number of an earlier version. The default is the current one.
        force
            Replace any file. Otherwise only an earlier export is replaced.
        """
        from regress.data.csv_export import write_csv

        write_csv(self._store.dataset(name, version), path, store=self._store, force=force)


def store_of(db: Database | PathLike | None) -> Store:
    """Return the store of a database that is given as an object, as a path, or not at all."""
    return db._store if isinstance(db, Database) else Store(db)


def _limits(ranges: Mapping[str, Range] | None, keywords: Mapping[str, Range]) -> dict[str, Range]:
    """Join the ranges that were given as a dictionary and as keywords."""
    for key in keywords:
        if columns.find_symbol(key, False) is None:
            raise InputError(
                f"unknown argument '{key}'; select by kind, components, dataset, source, or a column's range"
            )
        if ranges and key in ranges:
            warnings.warn(f"{key} has a range in ranges and as a keyword; only the keyword is used", stacklevel=3)
    return {**(ranges or {}), **keywords}


def _frame(rows: Iterable[Mapping[str, Any]], *headings: str) -> "DataFrame":
    """Return rows as a pandas frame with these columns."""
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(headings))
