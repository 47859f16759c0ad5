"""The units in which figures and reports show values, which regress itself holds in SI."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from regress.data import columns, units
from regress.data.csv_export import file_unit
from regress.data.dataset import Dataset
from regress.errors import InputError, located

MEGAPASCAL = 1e6  # Pa
DEFAULT_UNITS = {"Pa": "MPa"}


@dataclass(frozen=True)
class Scale:
    """A quantity with the unit in which it is shown: shown value = factor × SI value + offset.

    Attributes
    ----------
    name
        The label of the quantity, such as ``P`` or ``x[methane]``.
    unit
        The unit as it is printed. It is empty for a pure number.
    factor, offset
        The conversion from SI.
    """

    name: str
    unit: str = ""
    factor: float = 1.0
    offset: float = 0.0

    @property
    def label(self) -> str:
        """The label of an axis, such as ``P / MPa`` or ``rho / (kg/m3)``."""
        if not self.unit:
            return self.name
        unit = f"({self.unit})" if "/" in self.unit else self.unit
        return f"{self.name} / {unit}"

    def shown(self, si: Any) -> Any:
        """Convert a number or an array from SI to the unit that is shown."""
        return si * self.factor + self.offset

    def text(self, si: float, digits: int = 4) -> str:
        """Write an SI value in the unit that is shown, followed by that unit, to so many significant digits."""
        return f"{self.shown(si):.{digits}g} {self.unit}".strip()


@dataclass(frozen=True)
class AxisUnits:
    """The choice of a unit for every quantity. By default, pressures are in MPa and all else is in SI.

    Attributes
    ----------
    chosen
        The unit to show, by the SI unit that it replaces. One choice thus serves P, p[…] and Pc alike.
    """

    chosen: Mapping[str, str] = field(default_factory=DEFAULT_UNITS.copy)

    @classmethod
    def of_files(cls, datasets: Iterable[Dataset], asked: Mapping[str, str]) -> Self:
        """Choose the units in which most rows were written, unless the user asks for others.

        Parameters
        ----------
        datasets
            The datasets, which remember the units of their files.
        asked
            The user's units, by quantity, as in ``{"P": "bar"}``.

        Raises
        ------
        InputError
            If a unit does not suit its quantity.
        """
        chosen = DEFAULT_UNITS | _commonest_units(datasets)
        for name, unit in asked.items():
            with located("units"):
                si_unit = columns.si_unit(name)
                if not si_unit:
                    raise InputError(f"{name} has no unit")
                units.conversion(name, unit)  # which refuses a unit of another dimension
            chosen[si_unit] = unit
        return cls(chosen)

    def of(self, name: str) -> Scale:
        """Return the scale of the quantity with this label. An unknown quantity is shown as a pure number."""
        symbol, _ = columns.split(name)
        si_unit = columns.si_unit(name) if symbol in columns.QUANTITIES else ""
        unit = self.chosen.get(si_unit, si_unit)
        if not si_unit:
            return Scale(name)
        if unit == "MPa":  # The usual case need not load the library of units.
            return Scale(name, unit, 1 / MEGAPASCAL)
        factor_to_si, offset_to_si = units.conversion(name, unit)
        return Scale(name, _with_degree_sign(unit), 1 / factor_to_si, -offset_to_si / factor_to_si)


def _commonest_units(datasets: Iterable[Dataset]) -> dict[str, str]:
    """Return, by SI unit, the unit in which most rows were written. Millions of pascals count as MPa."""
    row_counts: dict[str, Counter[str]] = {}
    for dataset in datasets:
        for name, values in dataset.values.items():
            if name.startswith(columns.CALCULATED):
                continue
            si_unit = columns.si_unit(name)
            if not si_unit:
                continue
            unit = file_unit(dataset, name)
            if unit == "Pa" and (values >= MEGAPASCAL).any():
                unit = "MPa"
            row_counts.setdefault(si_unit, Counter())[unit] += len(dataset)
    return {si_unit: max(counts, key=counts.__getitem__) for si_unit, counts in row_counts.items()}


def _with_degree_sign(unit: str) -> str:
    """Write C, degC, deg F and the like as °C or °F."""
    return re.sub(r"(?i)^(?:deg ?|°)?([CF])$", lambda match: f"°{match[1].upper()}", unit)
