"""A grid of cells, read as one dataset for each system of components in it.

This module puts the steps in order: the header, the place of the table, the meaning of its columns, its systems, its
rows of measurements, the conversion to SI, and the check for impossible values.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data import bases, columns, units, validity
from regress.data.dataset import Dataset
from regress.data.kinds import canonical_kind, infer_kind
from regress.data.large_tables import row_blocks
from regress.data.readers import cells, column_meanings, headings, layout
from regress.data.readers.cells import NumberColumn
from regress.data.readers.data_rows import fill_from_above, read_data_rows
from regress.data.readers.grid import Grid, as_text
from regress.data.readers.header import Header, read_header
from regress.data.readers.headings import Heading
from regress.data.readers.layout import Column, Table
from regress.data.readers.options import Options
from regress.data.readers.si_columns import SIColumns
from regress.data.readers.systems import canonical_salts, split_systems
from regress.data.readers.text_columns import read_text_columns
from regress.data.report import ImportReport
from regress.errors import InputError, located

# Fractions that add up to within this of 1 cover every component. It allows for rounding to two decimals.
_TOLERANCE_OF_SUM = 0.01


def read_table(grid: Grid, name: str, options: Options, known: Sequence[str], report: ImportReport) -> list[Dataset]:
    """Read the table in a grid.

    Parameters
    ----------
    grid : Grid
        The cells of a text file, a sheet or a frame. It is closed once they are read.
    name : str
        The name of the dataset. If there are several systems, each has its components added to this.
    options : Options
        What the user says about the table.
    known : sequence of str
        The components that the database has already.
    report : ImportReport
        Gains the account of how the table was read, and any warnings.

    Returns
    -------
    list of Dataset
        One dataset for each system, in SI.

    Raises
    ------
    InputError
        If anything about the table is impossible or in doubt. The message names the option that settles it.
    """
    header = read_header(layout.header_lines(grid), options, known, report)
    declared = [*header.components, *header.declared]

    def is_heading(text: str) -> bool:
        """Tell whether a cell names a column. A heading that is ambiguous is one, and is refused later."""
        if any(column_meanings.is_same_text(key, text) for key in options.map):
            return True
        try:
            return headings.parse(text, declared, search=False) is not None
        except InputError:
            return True

    table = layout.find_table(grid.cropped(options.range) if options.range else grid, is_heading)
    grid.close()
    meanings = column_meanings.read_headings(table, options, declared)
    numeric = _numeric_columns(meanings)
    if not numeric:
        raise InputError('no column is recognised; say what each holds, as in --map "1=T [K]" --map "2=x[methane]"')
    if table.heading_line:
        report.reading.append(f"headings in {table.line_word} {table.heading_line}")
    else:
        report.reading.append("no headings")
    short_line = layout.first_short_line(table, width=max(numeric) + 1)
    if short_line is not None:
        report.warnings.append(f"line {short_line} has too few cells; the last ones are taken as not measured")

    systems = split_systems(table, meanings, header, options.map, report.warnings)
    del table  # a table that was split need not be held twice
    datasets = []
    for components, part in systems:
        reader = _SystemReader(part, meanings, replace(header, components=components), options, report)
        datasets.append(reader.dataset(name if len(systems) == 1 else f"{name}_{'+'.join(components)}"))
    return datasets


def _numeric_columns(meanings: Sequence[Heading | None]) -> dict[int, Heading]:
    """Pick out the columns that hold a quantity or an uncertainty, by their position."""
    return {position: heading for position, heading in enumerate(meanings) if heading and not heading.is_text}


class _SystemReader:
    """Makes a dataset from the rows of one system."""

    def __init__(
        self, table: Table, meanings: Sequence[Heading | None], header: Header, options: Options, report: ImportReport
    ) -> None:
        self._table = table
        self._meanings = meanings
        self._header = header
        self._options = options
        self._report = report
        self._columns = SIColumns()
        numeric = _numeric_columns(meanings)
        self._rows = read_data_rows(table, list(numeric), options.decimal, report)
        self._numeric = {}  # without the columns that are empty for this system
        for position, heading in numeric.items():
            if not np.isnan(self._rows.numbers[position].values).all():
                self._numeric[position] = heading

    def dataset(self, name: str) -> Dataset:
        """Convert the columns, add what is stated once for all rows, and check the result."""
        header = self._header
        text = read_text_columns(self._table, self._meanings, self._rows, self._report)
        components = header.components or self._components_in_headings()
        if "salt" in text:
            text["salt"] = canonical_salts(text["salt"], header.declared, self._place)
            components = tuple(dict.fromkeys([*components, *dict.fromkeys(text["salt"])]))
        self._add_columns(components, text.get("salt"))
        self._add_conditions()
        self._add_constants(components)

        gauge_notes = []
        for column, unit in self._columns.units.items():
            if units.is_gauge(unit):
                gauge_notes.append(f"{column} was gauge pressure; 101325 Pa was added")
        self._report.reading += gauge_notes
        reasons = text.pop("excluded", ())
        dataset = Dataset(
            name=name,
            kind=self._kind(components),
            components=components,
            values=self._columns.values,
            uncertainties=self._columns.uncertainties,
            units=self._columns.units,
            source=header.source,
            doi=header.doi,
            text=text,
            exclusions={row: reason for row, reason in enumerate(reasons, 1) if reason},
            notes=tuple(dict.fromkeys([*header.notes, *gauge_notes])),
            attributes=header.attributes,
        )
        dataset = validity.checked(dataset, self._place_of_cell)
        return bases.on_common_basis(dataset, self._columns.molar_densities, self._report.reading)

    def _place(self, index: int) -> str:
        """Name the line of the measurement at this position."""
        return self._table.place(self._rows.table_index(index))

    def _place_of_cell(self, index: int, name: str) -> str:
        """Name the line and the column that a value came from."""
        return f"{self._place(index)}, {self._columns.labels.get(name, name)}"

    def _add_columns(self, components: tuple[str, ...], salts: np.ndarray | None) -> None:
        """Convert the columns of numbers: the quantities first, and then their uncertainties."""
        counts_from_zero = any(heading and heading.component == 0 for heading in self._meanings)
        first_number = 0 if counts_from_zero else 1
        warnings = self._report.warnings
        for position, heading in sorted(self._numeric.items(), key=lambda item: item[1].is_uncertainty):
            column = self._table.columns[position]
            numbers = self._rows.numbers.pop(position)  # so that each column is freed once it is converted
            self._fill_blocks(column, heading, numbers)
            self._warn_if_formatted_as_percentage(column, heading, numbers)
            with located(column.label):
                if salts is not None and heading.symbol == "m" and heading.component is None:
                    self._add_molalities(column, heading, numbers, salts)
                    how = "molality of each row's salt"
                else:
                    name = column_meanings.column_name(heading, components, first_number, warnings)
                    how = self._columns.add(name, heading, numbers, column.label)
            self._report.reading.append(f"{column.label}: {how}")
            if column.heading.startswith("U("):
                warnings.append(f"{column.label} is read as a standard uncertainty, not an expanded one")

    def _add_molalities(self, column: Column, heading: Heading, numbers: NumberColumn, salts: np.ndarray) -> None:
        """Divide a bare `m` into one column for each salt, which is NaN in the rows of the others."""
        for salt in dict.fromkeys(salts):
            values = np.where(salts == salt, numbers.values, np.nan)
            if not np.isnan(values).all():
                self._columns.add(f"m[{salt}]", heading, replace(numbers, values=values), column.label)

    def _warn_if_formatted_as_percentage(self, column: Column, heading: Heading, numbers: NumberColumn) -> None:
        """Warn of a spreadsheet's column in per cent that may hold fractions, as a cell that shows 20% holds 0.2."""
        is_in_per_cent = "%" in (heading.unit or "") and not heading.is_uncertainty
        if is_in_per_cent and self._table.line_word == "row" and np.nanmax(numbers.values) <= 1:
            self._report.warnings.append(
                f"{column.label} is in per cent and nowhere above 1; if its cells are formatted as percentages,"
                ' they hold fractions, and need --unit "…=fraction"'
            )

    def _fill_blocks(self, column: Column, heading: Heading, numbers: NumberColumn) -> None:
        """Fill the gaps of T or P if it is written once for each block, and those of any column with ditto marks."""
        is_gap = np.zeros_like(self._rows.is_measurement)
        is_gap[self._rows.is_measurement] = np.isnan(numbers.values)
        if not is_gap.any():
            return
        written_in_gaps: set[str] = set()
        for block in column.cells.blocks(is_gap):
            written_in_gaps.update(map(as_text, set(block)))
        # Beside partial pressures, a blank total pressure was not measured.
        has_partial_pressure = any(other and other.symbol == "p" for other in self._meanings)
        held_symbols = ("T",) if has_partial_pressure else ("T", "P")
        may_be_held = heading.symbol in held_symbols and not heading.is_uncertainty
        if not may_be_held and not cells.DITTO_MARKS & written_in_gaps:
            return
        filled = fill_from_above(numbers.values, written_in_gaps)
        if filled is not None:
            numbers.values = filled
            self._report.warnings.append(f"{column.label} is written once for each block; blanks are filled from above")

    def _add_conditions(self) -> None:
        """Add T or P from lines such as "T = 298.15 K", unless a column or --set gives it."""
        set_by_user = {str(key).upper() for key in self._options.set}
        for symbol, values in self._rows.conditions.items():
            if symbol not in self._columns.values and symbol not in set_by_user:
                self._columns.values[symbol] = values
                self._report.warnings.append(f"{symbol} has no column, and is taken from the lines that state it")

    def _add_constants(self, components: tuple[str, ...]) -> None:
        """Add the values that hold for every row: those of --set, and then the uncertainties in the header."""
        attributes = self._header.attributes
        keys = [key for key in self._options.set if key not in attributes]
        for key in sorted(keys, key=lambda key: key.startswith("u")):  # an uncertainty comes after its quantity
            with located(f"--set {key}"):
                self._add_constant(key, self._options.set[key], components, is_option=True)
        for key, value in attributes.items():
            if key.startswith("u_"):
                with located(f"header line {key}"):
                    self._add_constant(key, value, components, is_option=False)

    def _add_constant(self, key: str, value: str | float, components: tuple[str, ...], *, is_option: bool) -> None:
        """Add a column that has one value. The table's own column overrides the header, and conflicts with --set."""
        heading = headings.parse(key, [*components, *self._header.declared])
        if heading is None or heading.is_text:
            raise InputError(f"this is no quantity; choose from {', '.join(columns.QUANTITIES)}")
        name = column_meanings.column_name(heading, components, 1, self._report.warnings)
        si_unit = columns.si_unit(name)
        if isinstance(value, str):
            number, unit = units.split_value(value)
        else:
            number = units.to_si(value, name)
            unit = si_unit
        existing = self._columns.uncertainties if heading.is_uncertainty else self._columns.values
        if name in existing:
            if is_option:
                raise InputError('the file has its own; to replace it, also --map its column to "ignore"')
            return
        if si_unit and not unit and not heading.unit:
            raise InputError(f'give its unit too, as in "{number:g} {si_unit}"')
        numbers = NumberColumn(np.broadcast_to(number, len(self._rows)))
        how = self._columns.add(name, replace(heading, unit=unit or heading.unit), numbers, f"--set {key}")
        self._report.reading.append(f"every row: {how}: {number:g}")

    def _components_in_headings(self) -> tuple[str, ...]:
        """Take the components from the headings. Only fractions that add up to 1 show that these name them all."""
        for symbol in ("x", "y", "z", "w"):
            position_of = {}
            for position, heading in self._numeric.items():
                if heading.symbol == symbol and isinstance(heading.component, str) and not heading.is_uncertainty:
                    position_of[heading.component] = position
            if len(position_of) > 1 and self._add_up_to_one(list(position_of.values())):
                return tuple(position_of)
        raise InputError(
            'the file does not list its components; name them, with component 1 first: --components "a; b"'
        )

    def _add_up_to_one(self, positions: Sequence[int]) -> bool:
        """Tell whether the fractions in these columns add up to 1 in any row."""
        for block in row_blocks(len(self._rows)):
            total = np.zeros(block.stop - block.start)
            for position in positions:
                scale = 0.01 if "%" in (self._numeric[position].unit or "") else 1
                total += scale * self._rows.numbers[position].values[block]
            if np.any(np.abs(total - 1) < _TOLERANCE_OF_SUM):
                return True
        return False

    def _kind(self, components: tuple[str, ...]) -> str:
        """Give the kind of measurement that is stated, or else the one that the columns show."""
        if self._header.kind:
            return canonical_kind(self._header.kind)
        symbols = {columns.split(name)[0] for name in self._columns.values}
        kind = infer_kind(symbols, len(components))
        if kind is None:
            raise InputError("the columns do not show what kind of measurement this is; give its --kind")
        self._report.reading.append(f"kind {kind}, going by the columns; --kind overrides this")
        return kind
