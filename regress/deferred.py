"""References to classes and functions that are imported only when they are first used.

The tables of models, properties and kinds of measurement name everything that regress can do. If they imported it all,
reading a CSV file would load every solver and every figure. They hold a `Deferred` in its place.
"""

import functools
import importlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

Entry = TypeVar("Entry")

_imported = functools.cache(importlib.import_module)  # reading a table asks for the same module thousands of times


@dataclass(frozen=True)
class Deferred:
    """A reference to a name in a module that may not have been imported yet.

    Calling the reference calls what it refers to.

    Attributes
    ----------
    module
        The full name of the module, such as ``"regress.models.cubic.cpa"``.
    name
        The name in that module.
    """

    module: str
    name: str

    def load(self) -> Any:
        """Import the module, and return the object that is referred to."""
        return getattr(_imported(self.module), self.name)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.load()(*arguments, **keywords)


class LazyTable(Mapping[str, Entry]):
    """A read-only table by name, which imports an entry when it is looked up.

    Parameters
    ----------
    *parts
        Tables whose values are the entries themselves or `Deferred` references to them. An entry of a later part takes
        the place of an earlier one of the same name.
    """

    def __init__(self, *parts: Mapping[str, Entry | Deferred]) -> None:
        self._entries: dict[str, Entry | Deferred] = {}
        for part in parts:
            self._entries.update(part)

    def __getitem__(self, name: str) -> Entry:
        entry = self._entries[name]
        if isinstance(entry, Deferred):
            return entry.load()
        return entry

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)
