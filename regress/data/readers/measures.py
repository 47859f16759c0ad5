"""The numbers of a table's columns, turned into SI values and uncertainties."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from regress.data import columns, units
from regress.data.readers.cells import Numbers
from regress.data.readers.headings import PER_CENT_OF_VALUE, Heading
from regress.errors import InputError

_AGREEMENT = 1e-6  # between two columns of one quantity


@dataclass
class Measures:
    values: dict[str, np.ndarray] = field(default_factory=dict)
    uncertainties: dict[str, np.ndarray] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # where each came from, for messages
    molar: set[str] = field(default_factory=set)  # densities that are still in mol/m³

    def add(self, name: str, heading: Heading, numbers: Numbers, kept: np.ndarray, label: str) -> str:
        """Returns how the column was read."""
        unit = _unit(heading, numbers, kept)
        if heading.is_uncertainty:
            return self.add_uncertainty(name, numbers.values[kept] * 10.0**-heading.power, unit)
        if unit is None and columns.si_unit(name) and not name.startswith(columns.CALCULATED):
            symbol = columns.split(name)[0]
            raise InputError(f'the file gives no unit; give it with --unit, as in "{symbol}={columns.si_unit(name)}"')
        unit = f"1e{-heading.power} {unit or ''}".strip() if heading.power else unit or ""
        if columns.si_unit(name) == "kg/m3" and units.factor_to(unit, "mol/m3"):
            self.molar.add(name)
        values = self._to_si(numbers.values[kept], name, unit)
        if name in self.values:
            both = ~np.isnan(values + self.values[name])
            if not np.allclose(values[both], self.values[name][both], _AGREEMENT, 0):
                raise InputError(f'it and {self.labels[name]} are both {name}, and differ; --map one to "ignore"')
            self.values[name] = np.where(np.isnan(self.values[name]), values, self.values[name])
            return f"{name} again, in agreement"
        self.values[name], self.units[name], self.labels[name] = values, unit, label
        if not np.isnan(numbers.errors[kept]).all():
            self.uncertainties[name] = self._to_si(numbers.errors[kept], name, unit, difference=True)
        return f"{name} in {unit}" if unit else name

    def add_uncertainty(self, name: str, numbers: np.ndarray, unit: str | None) -> str:
        """Without a unit of its own, it has that of its quantity."""
        if name not in self.values:
            raise InputError(f"this is the uncertainty of {name}, which the table does not have")
        if unit == PER_CENT_OF_VALUE or (unit == "%" and "%" not in self.units[name]):
            self.uncertainties[name] = units.tidy(numbers * np.abs(self.values[name]) / 100)
            return f"uncertainty of {name}, in per cent of its value"
        unit = self.units[name] if unit is None else unit
        self.uncertainties[name] = self._to_si(numbers, name, unit, difference=True)
        return f"uncertainty of {name}" + (f" in {unit}" if unit else "")

    def _to_si(self, numbers: np.ndarray, name: str, unit: str, *, difference: bool = False) -> np.ndarray:
        if name in self.molar and (factor := units.factor_to(unit, "mol/m3")):
            return numbers * factor
        if name.startswith(columns.CALCULATED) and not (unit and columns.si_unit(name)):
            return units.tidy(numbers / 100) if unit == "%" else numbers
        if name in self.molar:
            raise InputError(f"{name} is given both by moles and by mass")
        return units.array_to_si(numbers, name, unit, difference=difference)


def _unit(heading: Heading, numbers: Numbers, kept: Sequence[int] | np.ndarray) -> str | None:
    """The heading's unit, or the one that every cell carries."""
    if not numbers.units:
        return heading.unit
    written = {numbers.units.get(index) for index in kept if not np.isnan(numbers.values[index])}
    stated = written - {None}
    if heading.unit and all(_agrees(str(unit), heading.unit) for unit in stated):
        return heading.unit
    if heading.unit or len(written) > 1:
        raise InputError(
            f"its units are mixed ({', '.join(sorted(map(str, {heading.unit, *stated} - {None})))}); use one"
        )
    return written.pop() if written else None


def _agrees(unit: str, other: str) -> bool:
    return unit.lower() == other.lower() or (unit == "%" and "%" in other)
