"""Users' own kinds of measurement: what they declare, and how those join the tables of ours."""

import logging
import os
from collections import UserDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

from regress import user_code
from regress.errors import InputError, located

ENTRY_POINTS, FILES = "regress.kinds", "REGRESS_KINDS"

Entry = TypeVar("Entry")


@dataclass(frozen=True)
class Column:
    """A quantity of the user's own. Values are stored in `unit`, which should be SI; a file may use any other."""

    meaning: str
    unit: str = ""
    _: KW_ONLY
    positive: bool = True


@dataclass(frozen=True)
class Measurement:
    """A kind of measurement: at the conditions `given`, the `responses` were measured, each with a default uncertainty.

    `columns` defines those that regress lacks. `calculate(row, model)` derives the responses from any model; without
    it, an adapter must offer the property of this `name`.
    """

    name: str
    _: KW_ONLY
    given: Sequence[str]
    responses: Mapping[str, float | str]
    columns: Mapping[str, Column] = field(default_factory=dict)
    calculate: Callable[[Any, Any], Any] | None = None


_added: dict[str, Measurement] = {}
_searched: list[bool] = []


class Extended(UserDict[str, Entry]):
    """A table of ours, followed by the entries that `derive` makes of each added kind."""

    def __init__(self, own: Mapping[str, Entry], derive: Callable[[Measurement], Mapping[str, Entry]]) -> None:
        self.own, self._derive = dict(own), derive
        self._made: tuple[list[Measurement], dict[str, Entry]] = [], self.own

    @property
    def data(self) -> dict[str, Entry]:  # type: ignore[override]
        kinds = list(added().values())
        if kinds != self._made[0]:
            extra = {key: entry for kind in kinds for key, entry in self._derive(kind).items()}
            self._made = kinds, self.own | extra
        return self._made[1]


def added() -> dict[str, Measurement]:
    """Installed kinds and those in $REGRESS_KINDS are looked for once, when first needed."""
    if not _searched:
        _searched.append(True)
        for entry in metadata.entry_points(group=ENTRY_POINTS):
            try:
                add_kind(entry.load())
            except Exception as error:  # a broken package must not stop work on other data
                logging.getLogger("regress").warning("warning: the installed kind '%s': %s", entry.name, error)
        for file in filter(None, os.environ.get(FILES, "").split(os.pathsep)):
            with located(f"{FILES}: {file}"):
                _add_file(Path(file).expanduser())
    return _added


def add_kind(kind: Measurement) -> None:
    """Make a kind known to this process, in place of any that was added under its name."""
    from regress.data.kinds import check_new_kind  # which imports this module

    if not isinstance(kind, Measurement):
        raise InputError(f"a kind of measurement must be a regress.Measurement, not {kind!r:.60}")
    with located(f"the kind '{kind.name}'"):
        check_new_kind(kind, [other for other in added().values() if other.name != kind.name])
    _added[kind.name] = kind


def kinds_among(names: Mapping[str, Any]) -> Iterator[Measurement]:
    return (item for item in names.values() if isinstance(item, Measurement))


def _add_file(path: Path) -> None:
    if not path.is_file():
        raise InputError("no such file")
    try:
        kinds = list(kinds_among(vars(user_code.run_file(path, named_by_user=True))))
    except Exception as error:  # whatever the user's code raises
        raise InputError(f"{type(error).__name__}: {error}") from None
    if not kinds:
        raise InputError("it defines no regress.Measurement")
    for kind in kinds:
        add_kind(kind)
