"""The kinds of measurement that the database knows, built-in and added, and the quantities in their columns."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TypeVar

from regress.data.built_in_kinds import built_in_kinds
from regress.data.quantities import CORE_QUANTITIES, Quantity, quantity_of
from regress.data.table_kind import Measurement, TableKind, table_kind_of
from regress.data.user_kinds import added
from regress.errors import InputError, suggestion

Entry = TypeVar("Entry")


class KindsTable(Mapping[str, Entry]):
    """A table that is derived from all kinds of measurement, and follows them when a user adds one.

    Parameters
    ----------
    derive
        Makes the table from the kinds by name, the built-in ones first.
    """

    def __init__(self, derive: Callable[[Mapping[str, TableKind]], Mapping[str, Entry]]) -> None:
        self._derive = derive
        self._built_in: Mapping[str, TableKind] | None = None
        self._added: list[Measurement] = []
        self._table: Mapping[str, Entry] = {}

    def _current(self) -> Mapping[str, Entry]:
        built_in = built_in_kinds()
        measurements = list(added().values())
        if built_in is not self._built_in or measurements != self._added:
            users_kinds = {measurement.name: table_kind_of(measurement) for measurement in measurements}
            self._table = self._derive({**_not_displaced(built_in, measurements), **users_kinds})
            self._built_in = built_in
            self._added = measurements
        return self._table

    def __getitem__(self, name: str) -> Entry:
        return self._current()[name]

    def __contains__(self, name: object) -> bool:
        return name in self._current()

    def __iter__(self) -> Iterator[str]:
        return iter(self._current())

    def __len__(self) -> int:
        return len(self._current())


def _not_displaced(built_in: Mapping[str, TableKind], measurements: Collection[Measurement]) -> dict[str, TableKind]:
    """Return the built-in kinds, less those that need a column to which a user has given a meaning of their own."""
    taken = {symbol.lower() for measurement in measurements for symbol in measurement.columns}
    kept = {}
    for name, kind in built_in.items():
        symbols = [*kind.columns, *(symbol for group in kind.required for symbol in group)]
        if taken.isdisjoint(symbol.lower() for symbol in symbols):
            kept[name] = kind
    return kept


def _all_quantities(kinds: Mapping[str, TableKind]) -> dict[str, Quantity]:
    """Return the quantities of the core and of the kinds. A kind's own column displaces one that is spelt like it."""
    taken = {symbol.lower() for kind in kinds.values() for symbol in kind.columns}
    quantities = {symbol: known for symbol, known in CORE_QUANTITIES.items() if symbol.lower() not in taken}
    for kind in kinds.values():
        quantities |= {symbol: quantity_of(column) for symbol, column in kind.columns.items()}
    return quantities


def _symbols_by_lower_case(kinds: Mapping[str, TableKind]) -> dict[str, str]:
    """Return the symbols of all quantities by their lower case. Of two that differ only in case, the first is kept."""
    return {symbol.lower(): symbol for symbol in reversed(_all_quantities(kinds))}


KINDS: Mapping[str, TableKind] = KindsTable(dict)
"""Every kind by name. When bundled files of two kinds share a name, the kind that comes first keeps it."""

QUANTITIES: Mapping[str, Quantity] = KindsTable(_all_quantities)
"""Every quantity that a column can hold, by symbol."""

SYMBOLS_BY_LOWER_CASE: Mapping[str, str] = KindsTable(_symbols_by_lower_case)
"""The symbol of each quantity, by its spelling in lower case."""


def canonical_kind(text: str) -> str:
    """Return the name of a kind from any spelling of it, or raise an InputError that suggests the nearest."""
    name = "_".join(text.lower().replace("-", " ").replace("vapour", "vapor").split())
    for kind in KINDS.values():
        if name == kind.name or name in kind.other_names:
            return kind.name
    hint = suggestion(name, KINDS)
    continuation = " For" if hint.endswith("?") else "; for"
    raise InputError(
        f"unknown kind '{text}'{hint}{continuation} one of your own, set REGRESS_KINDS to the Python file that "
        "defines it"
    )


def infer_kind(symbols: Collection[str], n_components: int) -> str | None:
    """Tell the kind of a table from the symbols of its columns. None if they are the sign of no kind."""
    rank_of_kind: dict[str, int] = {}
    for kind in KINDS.values():
        for sign in kind.recognised_by:
            has_its_columns = set(sign.symbols) <= set(symbols) and set(sign.without).isdisjoint(symbols)
            if has_its_columns and (n_components == 1 or not sign.pure_only):
                rank_of_kind[kind.name] = min(sign.rank, rank_of_kind.get(kind.name, sign.rank))
    return min(rank_of_kind, key=rank_of_kind.__getitem__, default=None)


def possible_kinds(symbols: Collection[str]) -> list[str]:
    """Name the kinds that need no other columns than those with these symbols."""
    return [kind.name for kind in KINDS.values() if all(not set(group).isdisjoint(symbols) for group in kind.required)]
