"""What the user says about a file, where the file itself does not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    name: str | None = None
    kind: str | None = None
    components: str | Sequence[str] | None = None  # in the file's order: the first is component 1
    new_components: str | Sequence[str] | None = None  # names to accept although no table knows them
    source: str | None = None
    doi: str | None = None
    map: Mapping[str, str] = field(default_factory=dict)  # a heading or column number: what it holds, or "ignore"
    unit: Mapping[str, str] = field(default_factory=dict)  # a column: its unit
    set: Mapping[str, str | float] = field(default_factory=dict)  # a column: the value of every row
    sheet: str | int | None = None
    range: str | None = None  # such as B3:F20
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
