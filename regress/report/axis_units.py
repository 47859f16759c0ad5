"""The units that figures and reports show, in place of SI."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from regress.data import columns, units
from regress.data.csv_export import file_unit
from regress.data.dataset import Dataset
from regress.errors import InputError, located


@dataclass(frozen=True)
class Scale:
    name: str
    unit: str = ""
    factor: float = 1.0
    offset: float = 0.0

    @property
    def label(self) -> str:
        unit = f"({self.unit})" if "/" in self.unit else self.unit
        return f"{self.name} / {unit}" if unit else self.name

    def shown(self, si: Any) -> Any:
        return si * self.factor + self.offset

    def text(self, si: float, digits: int = 4) -> str:
        return f"{self.shown(si):.{digits}g} {self.unit}".strip()


@dataclass(frozen=True)
class AxisUnits:
    """`chosen` goes by SI unit, so that one choice serves P, p[…] and Pc alike."""

    chosen: Mapping[str, str] = field(default_factory=lambda: {"Pa": "MPa"})

    @classmethod
    def of_files(cls, datasets: Iterable[Dataset], asked: Mapping[str, str]) -> Self:
        """Those that most rows were written in, unless others are `asked` for, by quantity."""
        votes: dict[str, Counter[str]] = {}
        for dataset in datasets:
            for name in dataset.values:
                if not name.startswith(columns.CALCULATED) and (si := columns.si_unit(name)):
                    unit = file_unit(dataset, name)
                    unwieldy = unit == "Pa" and (dataset.values[name] >= 1e6).any()
                    votes.setdefault(si, Counter())["MPa" if unwieldy else unit] += len(dataset)
        chosen = {"Pa": "MPa"} | {si: count.most_common(1)[0][0] for si, count in votes.items()}
        for name, unit in asked.items():
            with located("units"):
                if not (si := columns.si_unit(name)):
                    raise InputError(f"{name} has no unit")
                units.conversion(name, unit)
            chosen[si] = unit
        return cls(chosen)

    def of(self, name: str) -> Scale:
        symbol = columns.split(name)[0]
        si = columns.si_unit(name) if symbol in columns.QUANTITIES else ""
        unit = self.chosen.get(si, si)
        factor, offset = (1e6, 0.0) if unit == "MPa" else units.conversion(name, unit) if si else (1.0, 0.0)
        written = re.sub(r"(?i)^(?:deg ?|°)?([CF])$", lambda match: f"°{match[1].upper()}", unit)
        return Scale(name, written, 1 / factor, -offset / factor)
