"""What a reader makes of another program's files."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from regress.data.components import find
from regress.errors import InputError
from regress.models.association import SCHEMES
from regress.models.parameters import join_name


@dataclass
class Found:
    """`faults` says, by component or pair, what the files hold that our model cannot. Only its users are refused."""

    type: str
    options: dict[str, str] = field(default_factory=dict)
    components: list[str] = field(default_factory=list)
    values: dict[str, float | str] = field(default_factory=dict)
    faults: dict[frozenset[str], str] = field(default_factory=dict)

    def add(self, symbol: str, subject: Sequence[str], value: Any) -> None:
        name = join_name(symbol, subject)
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"{name} must be a number, not {value!r:.40}")
        self.values[name] = number

    def add_symmetric(self, symbol: str, pair: Sequence[str], value: Any) -> None:
        self.add(symbol, sorted(pair), value)

    def add_sites(self, component: str, counts: Iterable[float]) -> None:
        sites = tuple(sorted(counts, reverse=True))
        if scheme := next((name for name, known in SCHEMES.items() if known == sites), None):
            self.values[join_name("sites", [component])] = scheme
        else:
            self.refuse([component], f"association sites that are none of {', '.join(SCHEMES)}")

    def refuse(self, subject: Sequence[str], what: str) -> None:
        self.faults[frozenset(subject)] = f"{' + '.join(subject)} has {what}"


def identify(*names: object) -> str | None:
    """Our name for the first of these that we know. Large files hold many substances that we do not."""
    return next((known.name for name in names if isinstance(name, str) and (known := find(name))), None)
