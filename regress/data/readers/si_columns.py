"""The numbers of a table's columns, converted to SI values and standard uncertainties."""

from dataclasses import dataclass, field, replace

import numpy as np

from regress.data import columns, units
from regress.data.large_tables import row_blocks
from regress.data.readers.cells import NumberColumn
from regress.data.readers.heading import PER_CENT_OF_VALUE, Heading
from regress.errors import InputError

# Two columns of one quantity must agree this closely. That admits rounding, but not 273.15 for 273.16 K.
_RELATIVE_AGREEMENT = 1e-6


# Beside `10^3 x`, a column `u(x)` is taken to have the same factor, unless the relative uncertainties would then be
# below this. Chosen by trial: no measured composition is so good.
_LEAST_RELATIVE_UNCERTAINTY = 1e-4


@dataclass
class SIColumns:
    """The numerical columns of a dataset, as they are collected one by one. All are keyed by canonical name.

    Attributes
    ----------
    values : dict of str to ndarray, shape (n,)
        The values in SI, with NaN where not measured.
    uncertainties : dict of str to ndarray, shape (n,)
        The standard uncertainties in SI, of the columns that have any.
    units : dict of str to str
        The unit that each column has in the file.
    labels : dict of str to str
        Where each column came from, for messages.
    molar_densities : set of str
        The densities that are still in mol/m³, and the enthalpies and heat capacities that are still per kilogram.
    powers : dict of str to int
        The power of ten by which each column's heading multiplies it.
    warnings : list of str
        What was in doubt.
    """

    values: dict[str, np.ndarray] = field(default_factory=dict)
    uncertainties: dict[str, np.ndarray] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    molar_densities: set[str] = field(default_factory=set)
    powers: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, name: str, heading: Heading, numbers: NumberColumn, label: str) -> str:
        """Convert a column and add it. An uncertainty must come after its quantity.

        Parameters
        ----------
        name : str
            The canonical name of the quantity, such as "x[methane]".
        heading : Heading
            What the column's heading says.
        numbers : NumberColumn
            Its numbers, as they are written.
        label : str
            The words by which a message names it.

        Returns
        -------
        str
            How the column was read, in words for the report.

        Raises
        ------
        InputError
            If its unit is missing, mixed or of another dimension, or it contradicts an earlier column.
        """
        unit = _unit_of_column(heading, numbers)
        if heading.is_uncertainty:
            if unit == PER_CENT_OF_VALUE and "%" in numbers.units:  # the cells of u_r(P) hold no fractions
                heading = replace(heading, power=0)
            if unit is None and not heading.power and name in self.values:
                unit = self._unit_of_unscaled_uncertainty(name, numbers.values, label)
            return self._add_uncertainty(name, numbers.values * 10.0**-heading.power, unit, label)
        si_unit = columns.si_unit(name)
        if unit is None and si_unit and not name.startswith(columns.CALCULATED):
            symbol, _ = columns.split(name)
            raise InputError(f'the file gives no unit; give it with --unit, as in "{symbol}={si_unit}"')
        unit = unit or ""
        if heading.power:
            unit = f"1e{-heading.power} {unit}".strip()
        if _factor_on_other_basis(name, unit):
            if name in self.values and name not in self.molar_densities:
                raise InputError(f"{name} is given both by moles and by mass")
            self.molar_densities.add(name)
        values = self._to_si(numbers.values, name, unit)
        if numbers.uncertainties is not None and not np.isnan(numbers.uncertainties).all():
            self._enter_uncertainties(name, self._to_si(numbers.uncertainties, name, unit, difference=True), label)
        if name in self.values:
            self._merge(name, values)
            return f"{name} again, in agreement"
        self.values[name] = values
        self.units[name] = unit
        self.labels[name] = label
        self.powers[name] = heading.power
        return f"{name} in {unit}" if unit else name

    def difference_to_si(self, numbers: np.ndarray, name: str, unit: str | None) -> np.ndarray:
        """Convert uncertainties of a column to SI.

        Parameters
        ----------
        numbers : ndarray
            The uncertainties.
        name : str
            The canonical name of the column.
        unit : str or None
            Their unit. Without one they have that of the column less its power of ten, or are plain fractions.

        Returns
        -------
        ndarray
            The uncertainties in SI.

        Raises
        ------
        InputError
            If there is no unit, or it has another dimension.
        """
        return self._to_si(numbers, name, self._plain_unit(name) if unit is None else unit, difference=True)

    def _plain_unit(self, name: str) -> str:
        """Give the unit of a column without the power of ten in its heading, or none for a fraction."""
        if not columns.si_unit(name):
            return ""
        return self.units.get(name, "").removeprefix(f"1e{-self.powers.get(name, 0)} ")

    def _unit_of_unscaled_uncertainty(self, name: str, numbers: np.ndarray, label: str) -> str:
        """Give the unit of a column `u(x)`, which is that of x. If that is headed `10^3 x`, the sizes decide."""
        if name not in self.units and columns.si_unit(name):  # a line of text gave the quantity
            raise InputError(f'the file gives no unit; give it with --unit, as in "u_{name}={columns.si_unit(name)}"')
        if not self.powers.get(name):
            return self.units.get(name, "")
        relative = self._to_si(numbers, name, self.units[name], difference=True) / np.abs(self.values[name])
        relative = relative[np.isfinite(relative)]
        has_factor = not len(relative) or np.median(relative) >= _LEAST_RELATIVE_UNCERTAINTY
        self.warnings.append(
            f"{label} is read {'with' if has_factor else 'without'} the factor of {self.labels[name]};"
            " if that is wrong, give its --unit, such as 1 or 1e-3"
        )
        return self.units[name] if has_factor else self._plain_unit(name)

    def _merge(self, name: str, values: np.ndarray) -> None:
        """Fill the gaps of a quantity from a second column of it, which must agree where both have a value."""
        for block in row_blocks(len(values)):
            earlier = self.values[name][block]
            later = values[block]
            in_both = ~np.isnan(earlier + later)
            if not np.allclose(later[in_both], earlier[in_both], rtol=_RELATIVE_AGREEMENT, atol=0):
                raise InputError(f"it and {self.labels[name]} are both {name}, and differ; {_advice_on_two(name)}")
            self.values[name][block] = np.where(np.isnan(earlier), later, earlier)

    def _add_uncertainty(self, name: str, numbers: np.ndarray, unit: str | None, label: str) -> str:
        """Add the uncertainty of a quantity. One without a unit had a power of ten of its own, which is applied."""
        if name not in self.values:
            raise InputError(f"this is the uncertainty of {name}, which the table does not have")
        if unit == PER_CENT_OF_VALUE or (unit == "%" and "%" not in self.units.get(name, "")):
            uncertainties = np.empty(len(numbers))
            for block in row_blocks(len(numbers)):
                uncertainties[block] = units.tidy(numbers[block] * np.abs(self.values[name][block]) / 100)
            self._enter_uncertainties(name, uncertainties, label)
            return f"uncertainty of {name}, in per cent of its value"
        if unit is None:
            unit = self._plain_unit(name)
        self._enter_uncertainties(name, self._to_si(numbers, name, unit, difference=True), label)
        return f"uncertainty of {name} in {unit}" if unit else f"uncertainty of {name}"

    def _enter_uncertainties(self, name: str, later: np.ndarray, label: str) -> None:
        """Store the uncertainties of a quantity, in SI. Any earlier ones stay only in the rows that these lack."""
        earlier = self.uncertainties.get(name)
        if earlier is not None:
            in_both = ~np.isnan(earlier + later)
            if not np.allclose(later[in_both], earlier[in_both], rtol=_RELATIVE_AGREEMENT, atol=0):
                self.warnings.append(f"the uncertainty of {name} is given twice, and differs; that of {label} is used")
            later = np.where(np.isnan(later), earlier, later)
        self.uncertainties[name] = later

    def _to_si(self, numbers: np.ndarray, name: str, unit: str, *, difference: bool = False) -> np.ndarray:
        """Convert a column to SI, one block at a time."""
        converted = np.empty(len(numbers))
        for block in row_blocks(len(numbers)):
            converted[block] = self._block_to_si(numbers[block], name, unit, difference)
        return converted

    def _block_to_si(self, numbers: np.ndarray, name: str, unit: str, difference: bool) -> np.ndarray:
        """Convert numbers to SI. A molar density goes to mol/m³, and an unknown calculated quantity stays as it is."""
        if name in self.molar_densities and (factor := _factor_on_other_basis(name, unit)):
            return numbers * factor
        if name.startswith(columns.CALCULATED) and not (unit and columns.si_unit(name)):
            return units.tidy(numbers / 100) if unit == "%" else numbers
        if name in self.molar_densities:
            raise InputError(f"{name} is given both by moles and by mass")
        return units.array_to_si(numbers, name, unit, difference=difference)


def _factor_on_other_basis(name: str, unit: str) -> float | None:
    """Give the factor to SI of a unit such as mol/L or kJ/kg, which differs from the column's by the molar mass."""
    other_unit = columns.unit_on_other_basis(name)
    return units.factor_to(unit, other_unit) if other_unit else None


def _advice_on_two(name: str) -> str:
    """Say what to do about two columns that seem to be of one quantity."""
    symbol, component = columns.split(name)
    advice = 'if they are of two tables, import each with its --range and its --name; or else --map one to "ignore"'
    if symbol in ("x", "w"):
        return f'if it is of a second phase, --map it to "{"y" if symbol == "x" else "wy"}[{component}]"; {advice}'
    return advice


def _unit_of_column(heading: Heading, numbers: NumberColumn) -> str | None:
    """Give the heading's unit, or else the one that every cell carries."""
    if numbers.unit_numbers is None:
        return heading.unit
    in_use = np.unique(numbers.unit_numbers[~np.isnan(numbers.values)])
    units_of_cells = [numbers.units[number] for number in in_use]  # None among them if some cells have no unit
    written = {unit for unit in units_of_cells if unit is not None}
    if heading.unit and all(_is_same_unit(unit, heading.unit) for unit in written):
        return heading.unit
    if heading.unit or len(units_of_cells) > 1:
        if heading.unit is not None:
            written.add(heading.unit)
        raise InputError(f"its units are mixed ({', '.join(sorted(written))}); use one")
    return units_of_cells[0] if units_of_cells else None


def _is_same_unit(in_cell: str, in_heading: str) -> bool:
    """Tell whether the unit in a cell agrees with that in its heading, as % does with mol%."""
    if in_heading == "mPa":
        return False
    return in_cell.lower() == in_heading.lower() or (in_cell == "%" and "%" in in_heading)
