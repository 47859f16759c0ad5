"""The values that hold for every row of a table: those of --set, and the uncertainties in the header."""

import numpy as np

from regress.data import columns, units
from regress.data.readers import column_meanings, headings
from regress.data.readers.cells import NumberColumn
from regress.data.readers.header import SET_IN_HEADER, Header
from regress.data.readers.options import Options
from regress.data.readers.si_columns import SIColumns
from regress.data.report import ImportReport
from regress.errors import InputError, located


class GivenValues:
    """Adds the values that are given once for a whole table to the columns of one system.

    Parameters
    ----------
    header : Header
        The description of the table.
    options : Options
        What the user says about it.
    components : tuple of str
        The components of the system.
    target : SIColumns
        The columns, which are added to.
    report : ImportReport
        Gains the account of each value, and any warnings.
    from_text : set of str
        The names of the columns that lines of text alone give, which --set may override.
    n_rows : int
        The number of measurements.
    is_one_of_several : bool
        Whether the file has other blocks or sheets, which are read with the same options.
    """

    def __init__(
        self,
        header: Header,
        options: Options,
        components: tuple[str, ...],
        target: SIColumns,
        report: ImportReport,
        from_text: set[str],
        n_rows: int,
        is_one_of_several: bool,
    ) -> None:
        self._header = header
        self._options = options
        self._components = components
        self._columns = target
        self._report = report
        self._from_text = from_text
        self._n_rows = n_rows
        self._is_one_of_several = is_one_of_several
        self._constants: dict[tuple[str, bool], str] = {}  # what gave each, by name and whether it is an uncertainty

    def add_quantities(self) -> None:
        """Add the quantities that --set gives."""
        self._add_constants(of_uncertainties=False)

    def add_uncertainties(self, with_column: set[str]) -> None:
        """Add the uncertainties. `with_column` names the quantities of the text whose uncertainty has a column."""
        self._from_text = self._from_text - with_column
        self._add_constants(of_uncertainties=True)

    def _add_constants(self, *, of_uncertainties: bool) -> None:
        """Add the quantities, or the uncertainties, that hold for every row: those of --set, and then the header's."""
        attributes = self._header.attributes
        for key, given in self._options.set.items():
            if key in SET_IN_HEADER:
                continue
            with located(f"--set {key}"):
                heading = headings.parse(key, [*self._components, *self._header.declared])
            if bool(heading and heading.is_uncertainty) != of_uncertainties:
                continue
            if key in attributes and heading is None:
                self._report.warnings.append(f"--set {key} is not used, since it is no quantity; edit the header line")
            else:
                with located(f"--set {key}"):
                    self._add_constant(key, given, is_option=True)
        for key, value in attributes.items():
            if of_uncertainties and key.startswith("u_"):
                with located(f"header line {key}"):
                    self._add_constant(key, value, is_option=False)

    def _add_constant(self, key: str, value: str | float, *, is_option: bool) -> None:
        """Add a column that has one value. The table's own column overrides the header, and conflicts with --set."""
        heading = headings.parse(key, [*self._components, *self._header.declared])
        if heading is None or heading.is_text:
            raise InputError(f"this is no quantity; choose from {', '.join(columns.QUANTITIES)}")
        name = column_meanings.column_name(heading, self._components, 1, self._report.warnings, f"'{key}'")
        si_unit = columns.si_unit(name)
        if isinstance(value, str):
            number, unit = units.split_value(value)
        else:
            number = units.to_si(value, name)
            unit = "" if heading.unit else si_unit
            if heading.is_uncertainty and not (unit or heading.unit):
                unit = "fraction"  # Without a unit, it would have that of its column.
        existing = self._columns.uncertainties if heading.is_uncertainty else self._columns.values
        origin = f"--set {key}" if is_option else f"header line {key}"
        if earlier := self._constants.get((name, heading.is_uncertainty)):
            if is_option:
                raise InputError(f"it and {earlier} are the same quantity; give only one")
            self._report.warnings.append(f"{earlier} overrides the {value} in the {origin}")
            return
        stated = None
        if name in self._from_text and name in existing:
            stated = existing.pop(name)
        elif name in existing:
            if is_option:
                raise InputError('the file has its own; to replace it, also --map its column to "ignore"')
            self._report.reading.append(f"{origin} is not used, since {name} has its own")
            return
        self._constants[name, heading.is_uncertainty] = origin
        if si_unit and not unit and not heading.unit:
            raise InputError(f'give its unit too, as in "{number:g} {si_unit}"')
        numbers = NumberColumn(np.broadcast_to(number, self._n_rows))
        how = self._columns.add(name, headings.with_unit(heading, unit) if unit else heading, numbers, f"--set {key}")
        self._report.reading.append(f"every row: {how}: {number:g}")
        if stated is not None and not heading.is_uncertainty:
            self._weigh_against_text(key, name, stated)

    def _weigh_against_text(self, key: str, name: str, stated: np.ndarray) -> None:
        """Let --set override one value that the text states for all rows. Where it states several, they stand."""
        given = self._columns.values[name]
        differs = ~np.isnan(stated) & ~np.isclose(stated, given, rtol=1e-9, atol=0)
        if not self._is_one_of_several and np.all(stated == stated[0]):
            taken = f"{name} has no column"
            self._report.warnings[:] = [line for line in self._report.warnings if not line.startswith(taken)]
            if differs.any():
                self._report.warnings.append(
                    f"--set {key} overrides the {stated[0]:g} {columns.si_unit(name)} in the file"
                )
            return
        self._columns.values[name] = np.where(np.isnan(stated), given, stated)
        if differs.any():
            self._report.warnings.append(f"--set {key} is used only for the rows whose {name} the file does not state")
