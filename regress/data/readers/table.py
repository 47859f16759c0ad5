"""A grid of cells, read as one dataset for each system in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from regress.data import bases, columns, units, validity
from regress.data.dataset import Dataset
from regress.data.kinds import canonical_kind, infer_kind
from regress.data.readers import body, cells, headings, layout, meaning
from regress.data.readers.grid import Grid, as_text
from regress.data.readers.header import Header, read_header
from regress.data.readers.headings import Heading
from regress.data.readers.layout import Column, Table
from regress.data.readers.measures import Measures
from regress.data.readers.options import Options
from regress.data.readers.systems import salts_of, split_systems
from regress.data.report import ImportReport
from regress.errors import InputError


def read_table(grid: Grid, name: str, options: Options, known: Sequence[str], report: ImportReport) -> list[Dataset]:
    header = read_header(layout.header_lines(grid), options, known, report)
    declared = [*header.components, *header.declared]

    def is_heading(text: str) -> bool:
        try:
            mapped = any(meaning.same_text(key, text) for key in options.map)
            return mapped or headings.parse(text, declared, search=False) is not None
        except InputError:
            return True

    table = layout.find_table(grid.cropped(options.range) if options.range else grid, is_heading)
    found = meaning.read_headings(table, options, declared)
    if not any(heading and not heading.is_text for heading in found):
        raise InputError('no column is recognised; say what each holds, as in --map "1=T [K]" --map "2=x[methane]"')
    report.reading.append(
        f"headings in {table.line_word} {table.heading_line}" if table.heading_line else "no headings"
    )
    width = max(at for at, heading in enumerate(found, 1) if heading and not heading.is_text)
    if (line := layout.first_short_line(grid, table, width)) is not None:
        report.warnings.append(f"line {line} has too few cells; the last ones are taken as not measured")
    systems = split_systems(table, found, header, options.map, report.warnings)
    return [
        _System(part, found, replace(header, components=names), options, report).dataset(
            name if len(systems) == 1 else f"{name}_{'+'.join(names)}"
        )
        for names, part in systems
    ]


@dataclass
class _System:
    """The rows of one system, on their way to being a dataset."""

    table: Table
    found: Sequence[Heading | None]
    header: Header
    options: Options
    report: ImportReport
    measures: Measures = field(default_factory=Measures)

    def dataset(self, name: str) -> Dataset:
        table, report, header = self.table, self.report, self.header
        numeric = {at: heading for at, heading in enumerate(self.found) if heading and not heading.is_text}
        rows = body.read_body(table, list(numeric), self.options.decimal, report.reading, report.warnings)
        numeric = {
            at: heading for at, heading in numeric.items() if not np.isnan(rows.numbers[at].values[rows.kept]).all()
        }
        text = self._text_columns(rows.kept)
        names = header.components or self._components_in_headings(numeric, rows)
        if "salt" in text:
            text["salt"] = salts_of(text["salt"], header.declared, lambda index: table.place(rows.kept[index]))
            names = tuple(dict.fromkeys([*names, *text["salt"]]))
        self._read_columns(numeric, rows, names, text.get("salt"))
        self._add_stated_once(rows, names)
        measures = self.measures
        gauge = [
            f"{key} was gauge pressure; 101325 Pa was added" for key, u in measures.units.items() if units.is_gauge(u)
        ]
        report.reading += gauge
        reasons = text.pop("excluded", np.zeros(0))
        dataset = Dataset(
            name, self._kind(names), names, measures.values, measures.uncertainties, measures.units, header.source,
            header.doi, text=text, exclusions={row: why for row, why in enumerate(reasons, 1) if why},
            notes=tuple(dict.fromkeys([*header.notes, *gauge])), attributes=header.attributes,
        )  # fmt: skip
        dataset = validity.checked(
            dataset, lambda index, key: f"{table.place(rows.kept[index])}, {measures.labels.get(key, key)}"
        )
        return bases.on_common_basis(dataset, measures.molar, report.reading)

    def _read_columns(
        self, numeric: dict[int, Heading], rows: body.Body, names: tuple[str, ...], salts: np.ndarray | None
    ) -> None:
        first_number = 0 if any(heading and heading.component == 0 for heading in self.found) else 1
        for position, heading in sorted(numeric.items(), key=lambda item: item[1].is_uncertainty):
            column, numbers = self.table.columns[position], rows.numbers[position]
            self._fill_blocks(column, heading, numbers.values, rows.kept)
            in_per_cent = "%" in (heading.unit or "") and not heading.is_uncertainty
            if in_per_cent and self.table.line_word == "row" and np.nanmax(numbers.values) <= 1:
                self.report.warnings.append(
                    f"{column.label} is in per cent and nowhere above 1; if its cells are formatted as percentages,"
                    ' they hold fractions, and need --unit "…=fraction"'
                )
            try:
                if salts is not None and (heading.symbol, heading.component) == ("m", None):
                    for salt in dict.fromkeys(salts):
                        own = replace(numbers, values=numbers.values.copy())
                        own.values[rows.kept[salts != salt]] = np.nan
                        if not np.isnan(own.values[rows.kept]).all():
                            self.measures.add(f"m[{salt}]", heading, own, rows.kept, column.label)
                    how = "molality of each row's salt"
                else:
                    key = meaning.column_name(heading, names, first_number, self.report.warnings)
                    how = self.measures.add(key, heading, numbers, rows.kept, column.label)
            except InputError as error:
                raise InputError(f"{column.label}: {error}") from None
            self.report.reading.append(f"{column.label}: {how}")
            if column.heading.startswith("U("):
                self.report.warnings.append(f"{column.label} is read as a standard uncertainty, not an expanded one")

    def _fill_blocks(self, column: Column, heading: Heading, values: np.ndarray, kept: np.ndarray) -> None:
        # Beside partial pressures, a blank total pressure was not measured.
        blockwise = ("T",) if any(each and each.symbol == "p" for each in self.found) else ("T", "P")
        if not np.isnan(values[kept]).any():
            return
        written = [as_text(column.cells[index]) for index in kept]
        if (heading.symbol in blockwise and not heading.is_uncertainty) or cells.DITTO & set(written):
            complete = body.fill_blocks(values[kept], written)
            if complete is not None:
                values[kept] = complete
                self.report.warnings.append(
                    f"{column.label} is written once for each block; blanks are filled from above"
                )

    def _add_stated_once(self, rows: body.Body, names: tuple[str, ...]) -> None:
        """Values from --set, from the header, and from lines such as "T = 298.15 K"."""
        measures = self.measures
        in_header = {key: value for key, value in self.header.attributes.items() if key.startswith("u_")}
        settings = [(key, value, True) for key, value in self.options.set.items() if key not in self.header.attributes]
        settings.sort(key=lambda setting: setting[0].startswith("u"))
        for key, values in rows.conditions.items():
            if key not in measures.values and not any(str(each).upper() == key for each in self.options.set):
                measures.values[key] = values[rows.kept]
                self.report.warnings.append(f"{key} has no column, and is taken from the lines that state it")
        for key, value, is_option in [*settings, *((key, value, False) for key, value in in_header.items())]:
            try:
                self._set(key, value, names, len(rows.kept), is_option)
            except InputError as error:
                raise InputError(f"{'--set' if is_option else 'header line'} {key}: {error}") from None

    def _set(self, key: str, value: str | float, names: tuple[str, ...], size: int, is_option: bool) -> None:
        measures = self.measures
        heading = headings.parse(key, [*names, *self.header.declared])
        if heading is None or heading.is_text:
            raise InputError(f"this is no quantity; choose from {', '.join(columns.QUANTITIES)}")
        name = meaning.column_name(heading, names, 1, self.report.warnings)
        number, unit = (
            units.split_value(value) if isinstance(value, str) else (units.to_si(value, name), columns.si_unit(name))
        )
        if name in (measures.uncertainties if heading.is_uncertainty else measures.values):
            if is_option:
                raise InputError('the file has its own; to replace it, also --map its column to "ignore"')
            return
        if not (unit or heading.unit) and columns.si_unit(name):
            raise InputError(f'give its unit too, as in "{number:g} {columns.si_unit(name)}"')
        numbers = cells.Numbers(np.full(size, number), np.full(size, np.nan))
        how = measures.add(name, replace(heading, unit=unit or heading.unit), numbers, np.arange(size), f"--set {key}")
        self.report.reading.append(f"every row: {how}: {number:g}")

    def _text_columns(self, kept: np.ndarray) -> dict[str, np.ndarray]:
        text = {}
        for column, heading in zip(self.table.columns, self.found, strict=True):
            if heading and (not heading.is_text or heading.symbol in ("ignore", "fluid")):
                continue
            # An export puts an apostrophe before text that a spreadsheet would run as a formula.
            words = [re.sub(r"^'(?=[-=+@'])", "", as_text(column.cells[index])) for index in kept]
            if heading and heading.symbol in ("flag", "excluded"):
                words = [
                    "" if word.lower() in ("0", "false", "no") or cells.is_missing(word) else word for word in words
                ]
            if not any(words):
                continue
            if heading is None and not self._keeps_unknown(column, words, kept):
                continue
            name = heading.symbol if heading else re.sub(r"^'(?=[-=+@'])", "", column.heading)
            text[name if name not in text else f"{name} {column.number}"] = np.array(words, dtype=object)
        return text

    def _keeps_unknown(self, column: Column, words: list[str], kept: np.ndarray) -> bool:
        numbers = [index for index, word in enumerate(words) if cells.is_number(word)]
        beyond = not any(other.heading for other in self.table.columns if other.number >= column.number)
        if numbers and beyond and self.table.heading_line and self.table.line_word == "line":
            raise InputError(
                f"{self.table.place(kept[numbers[0]])} has more cells than there are headings; if commas are both"
                f' decimal marks and separators, save it with semicolons, else --map "{column.number}=ignore"'
            )
        fate = "kept as text" if column.heading else "left out"
        remarks = self.report.warnings if numbers else self.report.reading
        remarks.append(f"{column.label} is not recognised and is {fate}; --map can say what it holds")
        return bool(column.heading)

    def _components_in_headings(self, numeric: dict[int, Heading], rows: body.Body) -> tuple[str, ...]:
        """Only fractions that add up to 1 show that the headings name every component."""
        for symbol in ("x", "y", "z", "w"):
            named = {
                heading.component: rows.numbers[at].values[rows.kept] * (0.01 if "%" in (heading.unit or "") else 1)
                for at, heading in numeric.items()
                if heading.symbol == symbol and isinstance(heading.component, str) and not heading.is_uncertainty
            }
            if len(named) > 1 and np.any(np.abs(sum(named.values()) - 1) < 0.01):
                return tuple(map(str, named))
        raise InputError(
            'the file does not list its components; name them, with component 1 first: --components "a; b"'
        )

    def _kind(self, names: tuple[str, ...]) -> str:
        if self.header.kind:
            return canonical_kind(self.header.kind)
        kind = infer_kind({columns.split(name)[0] for name in self.measures.values}, len(names))
        if kind is None:
            raise InputError("the columns do not show what kind of measurement this is; give its --kind")
        self.report.reading.append(f"kind {kind}, going by the columns; --kind overrides this")
        return kind
