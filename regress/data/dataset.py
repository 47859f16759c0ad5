"""One table of measurements, as plain arrays in SI. It is what the readers make and what a fit takes."""

import hashlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regress.data.columns import split
from regress.data.large_tables import row_blocks
from regress.errors import InputError

SOLID_NOTE = "the solid is "  # how a note begins that names the solid of a phase equilibrium


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """The measurements of one kind for one system, with their source. `len` counts the rows.

    Columns go by canonical name, such as "T" or "x[methane]", and NaN means not measured. A table with one salt to a
    row has the text column `salt`, and an `m[…]` for each salt that is NaN in the rows of the others.

    Attributes
    ----------
    name : str
        The name by which the database and a spec know it.
    kind : str
        The kind of measurement, such as "vle".
    components : tuple of str
        The canonical names of the components, in the file's order.
    values : dict of str to ndarray, shape (n,)
        The numerical columns, in SI. There is at least one.
    uncertainties : dict of str to ndarray, shape (n,)
        The standard uncertainties in SI, for the columns that state any, with NaN in the rows that do not.
    units : dict of str to str
        The unit that each column had in the file.
    source : str
        The citation, or "".
    doi : str or None
        The DOI of the publication.
    version : int
        The version in the database, from 1. It is 0 for a dataset that is in no database.
    rows : ndarray of int, shape (n,)
        The number of each row within the version, from 1. The default is 1 to n.
    text : dict of str to ndarray of str, shape (n,)
        The columns of text: `flag`, `note`, `source`, `salt` and any others.
    exclusions : dict of int to str
        The user's reason for excluding a row, by the number of the row.
    notes : tuple of str
        Remarks about the whole dataset.
    attributes : dict of str to str
        The other header lines, such as "diameter": "25.2 mm".
    left_out : int
        How many flagged or excluded rows a query matched and left out.

    Raises
    ------
    InputError
        If there are no values, the columns differ in length, or an uncertainty has no column of values.
    """

    name: str
    kind: str
    components: tuple[str, ...]
    values: dict[str, np.ndarray]
    uncertainties: dict[str, np.ndarray] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    source: str = ""
    doi: str | None = None
    version: int = 0
    rows: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    text: dict[str, np.ndarray] = field(default_factory=dict)
    exclusions: dict[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    attributes: dict[str, str] = field(default_factory=dict)
    left_out: int = 0

    def __post_init__(self) -> None:
        # A caller may give lists. The class is frozen, so the arrays are put in their place through `object`.
        object.__setattr__(self, "components", tuple(self.components))
        object.__setattr__(self, "values", _number_arrays(self.values))
        object.__setattr__(self, "uncertainties", _number_arrays(self.uncertainties))
        object.__setattr__(self, "text", {name: _text_array(column) for name, column in self.text.items()})

        all_columns = [*self.values.values(), *self.uncertainties.values(), *self.text.values()]
        shapes = {column.shape for column in all_columns}
        if len(self.rows):
            shapes.add(np.shape(self.rows))
        if not self.values or len(shapes) != 1 or all_columns[0].ndim != 1:
            raise InputError(f"dataset '{self.name}' needs one or more columns, all of the same length")
        if unmatched := self.uncertainties.keys() - self.values.keys():
            raise InputError(f"dataset '{self.name}' has uncertainties but no values for {min(unmatched)}")
        rows = np.asarray(self.rows) if len(self.rows) else np.arange(1, len(all_columns[0]) + 1)
        object.__setattr__(self, "rows", rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Dataset {self.name}: {self.kind} of {' + '.join(self.components)}, {len(self)} rows>"

    @property
    def flags(self) -> np.ndarray:
        """For each row, why fits leave it out: the user's reason, else the file's flag, else "" for a good row."""
        flags = self.text["flag"].astype(object) if "flag" in self.text else np.full(len(self), "", dtype=object)
        for index in np.flatnonzero(np.isin(self.rows, list(self.exclusions))):
            flags[index] = self.exclusions[self.rows[index]]
        return flags

    def take(self, which: ArrayLike | slice) -> "Dataset":
        """Select rows.

        Parameters
        ----------
        which : array_like or slice
            The positions of the rows from 0, or a mask of shape (n,) that is true for them.

        Returns
        -------
        Dataset
            Those rows, which keep their row numbers. With a slice they share the memory of this dataset.
        """
        index: np.ndarray | slice
        if isinstance(which, slice):
            index = which
        elif np.size(which) == 0:  # NumPy would take an empty list for floats
            index = np.zeros(0, dtype=int)
        else:
            index = np.asarray(which)
        return replace(
            self,
            values={name: column[index] for name, column in self.values.items()},
            uncertainties={name: column[index] for name, column in self.uncertainties.items()},
            text={name: column[index] for name, column in self.text.items()},
            rows=self.rows[index],
        )

    def blocks(self) -> Iterator[tuple[slice, "Dataset"]]:
        """Go through the rows in blocks, so that a calculation on a large dataset needs little memory.

        Yields
        ------
        positions : slice
            Where the block is in this dataset.
        block : Dataset
            Its rows.
        """
        for positions in row_blocks(len(self)):
            yield positions, self.take(positions)

    def within(self, components: Collection[str]) -> "Dataset":
        """Select the rows that involve no other components than these.

        Parameters
        ----------
        components : collection of str
            The canonical names of the components that are allowed.

        Returns
        -------
        Dataset
            All the rows or none, unless each row names its own salt. In that case it has the rows of the allowed
            salts, and the other salts are dropped from its components and columns.
        """
        others = set(self.components) - set(components)
        if not others:
            return self
        if "salt" not in self.text or not others <= set(self.text["salt"]):
            return self.take([])
        part = self.take([salt not in others for salt in self.text["salt"]])
        kept = [name for name in self.values if split(name)[1] not in others]
        if not kept:  # a dataset needs a column
            kept = list(self.values)
        return replace(
            part,
            components=tuple(name for name in self.components if name not in others),
            values={name: part.values[name] for name in kept},
            uncertainties={name: part.uncertainties[name] for name in kept if name in part.uncertainties},
        )

    def values_or_nan(self, name: str) -> np.ndarray:
        """Give a column that the dataset may lack.

        Parameters
        ----------
        name : str
            The canonical name of the column.

        Returns
        -------
        ndarray, shape (n,)
            Its values in SI, or NaN in every row if there is no such column.
        """
        if name in self.values:
            return self.values[name]
        return np.full(len(self), np.nan)

    def fraction(self, symbol: str, component: str) -> np.ndarray:
        """Give the fraction of one component, by difference where the table lists all the others.

        Parameters
        ----------
        symbol : str
            Which fraction: "x", "y", "z", "w" or "wy".
        component : str
            The canonical name of the component.

        Returns
        -------
        ndarray, shape (n,)
            The fraction, with NaN where it is unknown.
        """
        listed = self.values_or_nan(f"{symbol}[{component}]")
        others = sum(self.values_or_nan(f"{symbol}[{name}]") for name in self.components if name != component)
        return np.where(np.isnan(listed), 1 - others, listed)

    def table(self) -> dict[str, np.ndarray]:
        """Give every column in one dictionary.

        Returns
        -------
        dict of str to ndarray, shape (n,)
            The values, the uncertainties as `u_…`, and the text. Exclusions appear as flags.
        """
        table = dict(self.values)
        for name, column in self.uncertainties.items():
            table[f"u_{name}"] = column
        for name, column in self.text.items():
            table[name] = column.astype(object, copy=False)
        if self.exclusions:
            table["flag"] = self.flags
        return table

    def fingerprint(self) -> str:
        """Compute a hash of the contents. Databases store it, so its recipe must never change.

        Returns
        -------
        str
            SHA-256 in hexadecimal. It is equal for equal contents, whatever the name, the order of the columns and
            the file's units.
        """
        header = (self.kind, self.components, self.source, self.doi, tuple(self.notes), sorted(self.attributes.items()))
        digest = hashlib.sha256(repr(header).encode())
        for part in (self.values, self.uncertainties):
            for name in sorted(part):
                digest.update(name.encode())
                for block in row_blocks(len(self)):
                    # Every NaN is given the same bits, and adding zero turns -0.0 into 0.0.
                    numbers = part[name][block]
                    digest.update(np.where(np.isnan(numbers), np.nan, numbers + 0.0).tobytes())
        for name in sorted(self.text):
            digest.update(name.encode())
            for block in row_blocks(len(self)):
                digest.update("\0".join(["", *self.text[name][block]]).encode())
        return digest.hexdigest()


def beside(own: Mapping[str, Any], table: Mapping[str, Any]) -> dict[str, Any]:
    """Put columns such as the rows' numbers before those of a table. A column of the file must not displace them."""
    return {**own, **{f"{name} in the file" if name in own else name: column for name, column in table.items()}}


def _number_arrays(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Make each column an array of floats."""
    return {name: np.asarray(column, dtype=float) for name, column in columns.items()}


def _text_array(column: ArrayLike) -> np.ndarray:
    """Make a column an array of Python strings, unless it has the compact form of `large_tables.text_column`."""
    if isinstance(column, np.ndarray) and isinstance(column.dtype, np.dtypes.StringDType):
        return column
    return np.asarray(column, dtype=object)
