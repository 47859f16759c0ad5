"""The rows of one system, made into a dataset: converted to SI, completed by what is stated for them, and checked."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from regress.data import bases, columns, units, validity
from regress.data.dataset import Dataset
from regress.data.kinds import KINDS, canonical_kind, infer_kind, possible_kinds
from regress.data.large_tables import row_blocks
from regress.data.readers import cells, column_meanings
from regress.data.readers.cells import NumberColumn
from regress.data.readers.data_rows import DataRows, fill_from_above
from regress.data.readers.given_values import GivenValues
from regress.data.readers.grid import as_text
from regress.data.readers.header import Header
from regress.data.readers.heading import Heading
from regress.data.readers.options import Options
from regress.data.readers.si_columns import SIColumns
from regress.data.readers.stated_values import StatedValues, coverage_factor
from regress.data.readers.statements import CONDITIONS
from regress.data.readers.systems import canonical_salts
from regress.data.readers.table_text import TextLine
from regress.data.readers.text_columns import read_text_columns
from regress.data.readers.written_table import Column, Table
from regress.data.report import ImportReport
from regress.errors import InputError, located

# Fractions that add up to within this of 1 cover every component. It allows for rounding to two decimals.
_TOLERANCE_OF_SUM = 0.01
_EXPANDED_UNCERTAINTY = re.compile(r"(?<![A-Za-z])U(?:_?(?:c,r|[cr]))? ?\(")


class IncompleteTableError(InputError):
    """A table lacks a column that it needs, which may be among those that were not recognised."""


def numeric_columns(meanings: Sequence[Heading | None]) -> dict[int, Heading]:
    """Pick out the columns that hold a quantity or an uncertainty.

    Parameters
    ----------
    meanings : sequence of Heading or None
        What each column holds.

    Returns
    -------
    dict of int to Heading
        Those columns, by their position.
    """
    return {position: heading for position, heading in enumerate(meanings) if heading and not heading.is_text}


class SystemReader:
    """Makes a dataset from the rows of one system.

    Parameters
    ----------
    table : Table
        The cells.
    rows : DataRows
        The measurements among them. Their numbers are freed as they are converted.
    meanings : sequence of Heading or None
        What each column holds.
    text : sequence of TextLine
        The titles, the sub-headings and the footnotes.
    header : Header
        The description of the table, with the components of this system.
    options : Options
        What the user says about the table.
    report : ImportReport
        Gains the account of how the rows were read, and any warnings.
    """

    def __init__(
        self,
        table: Table,
        rows: DataRows,
        meanings: Sequence[Heading | None],
        text: Sequence[TextLine],
        header: Header,
        options: Options,
        report: ImportReport,
    ) -> None:
        self._table = table
        self._rows = rows
        self._meanings = meanings
        self._text = text
        self._header = header
        self._options = options
        self._report = report
        self._columns = SIColumns(warnings=report.warnings)
        self._row_lines = rows.lines(table) if text else np.zeros(0, dtype=int)
        numeric = numeric_columns(meanings)
        self._numeric = {}  # without the columns that are empty for this system
        for position, heading in numeric.items():
            if not np.isnan(self._rows.numbers[position].values).all():
                self._numeric[position] = heading

    def dataset(self, name: str) -> Dataset:
        """Convert the columns, add what is stated once for many rows, and check the result.

        Parameters
        ----------
        name : str
            The name of the dataset.

        Returns
        -------
        Dataset
            The rows in SI.

        Raises
        ------
        InputError
            If a unit or a component is in doubt, a value is impossible, or a needed column is missing.
        """
        header = self._header
        text = read_text_columns(self._table, self._meanings, self._rows, self._report)
        components = header.components or self._components_in_headings()
        if "salt" in text:
            text["salt"] = canonical_salts(text["salt"], header.declared, self._place)
            components = tuple(dict.fromkeys([*components, *dict.fromkeys(text["salt"])]))
        self._add_columns(components, text.get("salt"), is_last_pass=False)
        stated = StatedValues(self._text, self._row_lines, components, self._columns, self._report)
        from_text = stated.add_conditions(self._units_for_conditions())
        given = GivenValues(
            header,
            self._options,
            components,
            self._columns,
            self._report,
            from_text,
            len(self._rows),
            self._table.is_one_of_several,
        )
        given.add_quantities()
        with_column = self._add_columns(components, text.get("salt"), is_last_pass=True)
        given.add_uncertainties(with_column)
        stated.add_uncertainties()
        if not any(_EXPANDED_UNCERTAINTY.search(column.heading) for column in self._table.columns):
            stated.warn_of_unused_coverage()
        stated.warn_of_unused_footnotes()
        if not self._columns.values:
            raise IncompleteTableError("the table holds no measured quantity")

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
        if lacking := validity.lacking_columns(dataset):
            raise IncompleteTableError(f"{lacking}; name its column with --map, or its value with --set")
        dataset = validity.checked(dataset, self._place_of_cell)
        return bases.on_common_basis(dataset, self._columns.molar_densities, self._report.reading)

    def _place(self, index: int) -> str:
        """Name the line of the measurement at this position."""
        return self._table.place(self._rows.table_index(index))

    def _place_of_cell(self, index: int, name: str) -> str:
        """Name the line and the column that a value came from."""
        return f"{self._place(index)}, {self._columns.labels.get(name, name)}"

    def _add_columns(self, components: tuple[str, ...], salts: np.ndarray | None, *, is_last_pass: bool) -> set[str]:
        """Convert the columns of numbers: the quantities first, and then their uncertainties. Return their names.

        The uncertainty of a quantity that has no column waits for the last pass, since a title or --set may give that.
        """
        counts_from_zero = any(heading and heading.component == 0 for heading in self._meanings)
        first_number = 0 if counts_from_zero else 1
        warnings = self._report.warnings
        names = set()
        for position, heading in sorted(self._numeric.items(), key=lambda item: item[1].is_uncertainty):
            has_column = any(
                each.symbol == heading.symbol and not each.is_uncertainty for each in self._numeric.values()
            )
            if has_column == is_last_pass:
                continue
            column = self._table.columns[position]
            numbers = self._rows.numbers.pop(position)  # so that each column is freed once it is converted
            self._fill_blocks(column, heading, numbers)
            self._warn_if_formatted_as_percentage(column, heading, numbers)
            is_expanded = heading.is_uncertainty and _EXPANDED_UNCERTAINTY.search(column.heading) is not None
            factor = coverage_factor(self._text) if is_expanded else None
            if factor is not None:
                numbers.values = numbers.values / factor
                self._report.reading.append(f"{column.label} is divided by its coverage factor, {factor:.3g}")
            elif is_expanded:
                warnings.append(f"{column.label} is read as a standard uncertainty, not an expanded one")
            with located(column.label):
                if salts is not None and heading.symbol == "m" and heading.component is None:
                    self._add_molalities(column, heading, numbers, salts)
                    how = "molality of each row's salt"
                else:
                    name = column_meanings.column_name(heading, components, first_number, warnings, column.label)
                    if heading.is_uncertainty and name not in self._columns.values:
                        raise IncompleteTableError(f"this is the uncertainty of {name}, which the table does not have")
                    how = self._columns.add(name, heading, numbers, column.label)
                    names.add(name)
            self._report.reading.append(f"{column.label}: {how}")
        return names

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
        first_rows = [line.next_row for line in self._text if line.opens_a_block and not line.is_at_top]
        breaks = np.flatnonzero(np.isin(self._row_lines, first_rows))
        filled = fill_from_above(numbers.values, written_in_gaps, breaks)
        if filled is not None and np.isnan(filled).sum() < np.isnan(numbers.values).sum():
            numbers.values = filled
            self._report.warnings.append(f"{column.label} is written once for each block; blanks are filled from above")

    def _units_for_conditions(self) -> dict[str, str]:
        """Give the units of --unit for lines such as "T = 298.15", and refuse one that is of nothing."""
        units_by_symbol = {key: unit for key, unit in self._options.unit.items() if key in CONDITIONS}
        present = {heading.symbol.upper() for heading in self._meanings if heading}
        present |= {column.heading.upper() for column in self._table.columns}
        present |= {each.heading.symbol.upper() for line in self._text for each in line.statements.conditions}
        for symbol in units_by_symbol:
            if symbol.upper() not in present:
                raise InputError(f"--unit: no column is read as '{symbol}'")
        return units_by_symbol

    def _components_in_headings(self) -> tuple[str, ...]:
        """Take the components from the headings. Only fractions that add up to 1 show that these name them all.

        A table of a feed may name only some or none, since the analysis of the feed supplies them.
        """
        cause = ";"
        for symbol in ("x", "y", "z", "w"):
            position_of = {}
            for position, heading in self._numeric.items():
                if heading.symbol == symbol and isinstance(heading.component, str) and not heading.is_uncertainty:
                    position_of[heading.component] = position
            if len(position_of) > 1 and self._add_up_to_one(list(position_of.values())):
                return tuple(position_of)
            if len(position_of) > 1:
                cause = f", and its fractions {symbol} do not add up to 1; correct them, or"

        stated = [each.heading for line in self._text for each in line.statements.conditions]
        symbols = {heading.symbol for heading in (*self._numeric.values(), *stated)} | set(self._options.set)
        kind = canonical_kind(self._header.kind) if self._header.kind else infer_kind(symbols, n_components=0)
        if kind is not None and KINDS[kind].of_feed and "z" not in symbols:
            self._report.reading.append("the components are not listed, so a fit must name the feed of this table")
            named = [heading.component for heading in self._numeric.values() if isinstance(heading.component, str)]
            return tuple(dict.fromkeys(named))
        message = f'the file does not list its components{cause} name them, with component 1 first: --components "a; b"'
        of_feed = [name for name in possible_kinds(symbols) if KINDS[name].of_feed]
        if kind is None and of_feed:
            message += f"; a table of a fluid that has an analysis needs only --kind {' or '.join(of_feed)}"
        raise InputError(message)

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
        # The NIST WebBook's tables hold every property of a fluid, of which the density is the one to fit.
        if "rho" in symbols and any(column.heading.startswith("Joule-Thomson") for column in self._table.columns):
            symbols &= {"T", "P", "rho"}
        kind = infer_kind(symbols, len(components))
        if kind is None:
            raise IncompleteTableError(
                f"the columns do not show what kind of measurement this is; give its --kind{_choices(symbols)}"
            )
        if kind == "vle" and any(heading.phase for heading in self._numeric.values()):
            kind = "lle"
            self._report.warnings.append("the two phases are taken as liquids; if one is a vapour, give --kind vle")
        self._report.reading.append(f"kind {kind}, going by the columns; --kind overrides this")
        return kind


def _choices(symbols: Collection[str]) -> str:
    """Write the end of a refusal, which lists the kinds that a table with these columns can have."""
    kinds = possible_kinds(symbols)
    return f", which for these columns can be {' or '.join(kinds)}" if kinds else ""
