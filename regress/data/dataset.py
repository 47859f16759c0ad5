"""One table of measurements, as plain arrays in SI."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from regress.data.columns import split
from regress.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Columns go by canonical name, and NaN means not measured.

    A table with one salt to a row has the text column `salt`, and an `m[…]` for each salt that is NaN in the
    rows of the others.
    """

    name: str
    kind: str
    components: tuple[str, ...]
    values: dict[str, np.ndarray]
    uncertainties: dict[str, np.ndarray] = field(default_factory=dict)  # standard uncertainties, where stated
    units: dict[str, str] = field(default_factory=dict)  # as in the file
    source: str = ""
    doi: str | None = None
    version: int = 0  # 0 if it is in no database
    rows: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))  # numbered from 1 within the version
    text: dict[str, np.ndarray] = field(default_factory=dict)  # flag, note, source, salt and any others
    exclusions: dict[int, str] = field(default_factory=dict)  # row number: the user's reason
    notes: tuple[str, ...] = ()
    attributes: dict[str, str] = field(default_factory=dict)  # other header lines, such as diameter: 25.2 mm
    left_out: int = 0  # flagged or excluded rows that the query matched

    def __post_init__(self) -> None:
        normal = {
            "components": tuple(self.components),
            "values": {name: np.asarray(column, dtype=float) for name, column in self.values.items()},
            "uncertainties": {name: np.asarray(column, dtype=float) for name, column in self.uncertainties.items()},
            "text": {name: np.asarray(column, dtype=object) for name, column in self.text.items()},
        }
        for attribute, value in normal.items():
            object.__setattr__(self, attribute, value)
        shapes = {column.shape for part in (self.values, self.uncertainties, self.text) for column in part.values()}
        if len(self.rows):
            shapes.add(np.shape(self.rows))
        if not self.values or len(shapes) != 1 or len(shape := shapes.pop()) != 1:
            raise InputError(f"dataset '{self.name}' needs one or more columns, all of the same length")
        if unmatched := self.uncertainties.keys() - self.values.keys():
            raise InputError(f"dataset '{self.name}' has uncertainties but no values for {min(unmatched)}")
        object.__setattr__(self, "rows", np.asarray(self.rows) if len(self.rows) else np.arange(1, shape[0] + 1))

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Dataset {self.name}: {self.kind} of {' + '.join(self.components)}, {len(self)} rows>"

    @property
    def flags(self) -> np.ndarray:
        """For each row, why fits leave it out: the user's reason or the file's flag. Empty for a good row."""
        flags = self.text["flag"].copy() if "flag" in self.text else np.full(len(self), "", dtype=object)
        for index in np.flatnonzero(np.isin(self.rows, list(self.exclusions))):
            flags[index] = self.exclusions[self.rows[index]]
        return flags

    def take(self, which: ArrayLike) -> "Dataset":
        """The rows at these positions, or where this mask is true. They keep their row numbers."""
        index = np.asarray(which) if np.size(which) else np.zeros(0, dtype=int)
        return replace(
            self,
            values={name: column[index] for name, column in self.values.items()},
            uncertainties={name: column[index] for name, column in self.uncertainties.items()},
            text={name: column[index] for name, column in self.text.items()},
            rows=self.rows[index],
        )

    def within(self, components: Collection[str]) -> "Dataset":
        """The rows that involve no other components: all or none, unless each row names its own salt."""
        others = set(self.components) - set(components)
        if not others:
            return self
        if "salt" not in self.text or not others <= set(self.text["salt"]):
            return self.take([])
        part = self.take([salt not in others for salt in self.text["salt"]])
        kept = [name for name in self.values if split(name)[1] not in others] or list(self.values)
        return replace(
            part,
            components=tuple(name for name in self.components if name not in others),
            values={name: part.values[name] for name in kept},
            uncertainties={name: part.uncertainties[name] for name in kept if name in part.uncertainties},
        )

    def fraction(self, symbol: str, component: str) -> np.ndarray:
        """One component's x, y or w, by difference where the table lists all the others. NaN where unknown."""
        unknown = np.full(len(self), np.nan)
        own = self.values.get(f"{symbol}[{component}]", unknown)
        others = [self.values.get(f"{symbol}[{name}]", unknown) for name in self.components if name != component]
        return np.where(np.isnan(own), 1 - sum(others), own)

    def table(self) -> dict[str, np.ndarray]:
        """Every column: values, uncertainties as `u_…`, and text. Exclusions appear as flags."""
        flags = {"flag": self.flags} if self.exclusions else {}
        return self.values | {f"u_{name}": column for name, column in self.uncertainties.items()} | self.text | flags

    def fingerprint(self) -> str:
        """Equal for equal contents, whatever the name, the order of the columns and the file's units."""
        header = (self.kind, self.components, self.source, self.doi, tuple(self.notes), sorted(self.attributes.items()))
        digest = hashlib.sha256(repr(header).encode())
        for part in (self.values, self.uncertainties):
            for name in sorted(part):
                digest.update(name.encode() + np.where(np.isnan(part[name]), np.nan, part[name] + 0.0).tobytes())
        for name in sorted(self.text):
            digest.update("\0".join([name, *self.text[name]]).encode())
        return digest.hexdigest()
