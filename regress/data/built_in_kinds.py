"""How the data layer learns the built-in kinds of measurement, which are defined above it.

Kinds belong to `regress.observables` and to the subjects, and this package may import neither. Readers need the kinds
everywhere, and a user's `add_kind` holds for the whole process, so the table is handed down once: `regress/__init__.py`
calls `supply`. This module imports nothing, so that doing so costs no time at start-up.
"""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from regress.data.table_kind import TableKind

_source: Callable[[], Mapping[str, "TableKind"]] = dict


def supply(source: Callable[[], Mapping[str, "TableKind"]]) -> None:
    """Set the function that returns the built-in kinds by name."""
    global _source
    _source = source


def built_in_kinds() -> Mapping[str, "TableKind"]:
    """Return the built-in kinds by name."""
    return _source()
