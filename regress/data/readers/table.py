"""A grid of cells, read as one dataset for each system of components in it.

This module puts the steps in order: the header, the place of the table, the meaning of its columns, its blocks, its
rows of measurements, the text around them, and its systems. `system_reader` makes a dataset of each system's rows.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.built_in_kinds import built_in_kinds
from regress.data.dataset import Dataset
from regress.data.kinds import canonical_kind
from regress.data.readers import column_meanings, headings, layout, unread_text
from regress.data.readers.component_list import as_one_row, is_component_list
from regress.data.readers.condition_headings import split_condition
from regress.data.readers.data_rows import read_data_rows
from regress.data.readers.grid import Grid
from regress.data.readers.header import Header, read_header
from regress.data.readers.heading import Heading
from regress.data.readers.options import Options
from regress.data.readers.side_by_side import Block, split_blocks
from regress.data.readers.system_reader import IncompleteTableError, SystemReader, numeric_columns
from regress.data.readers.systems import split_systems
from regress.data.readers.table_text import read_text_lines
from regress.data.readers.transposed import upright
from regress.data.readers.written_table import Table
from regress.data.report import ImportReport
from regress.errors import InputError

_MOST_COLUMNS_LISTED = 12  # as not recognised, in a refusal


class NoTableError(InputError):
    """A file or a sheet has no column that regress recognises."""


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
    lines = layout.header_lines(grid)
    stated = {key.lower(): value for key, value in lines}
    kind = (options.kind or stated.get("kind", "")).strip().lower()
    if options.range:
        grid = grid.cropped(options.range)
    if not kind and not options.map and is_component_list(grid):
        kind = "composition"
        options = replace(options, kind=kind)
        report.reading.append("kind composition, going by the columns; --kind overrides this")
    is_analysis = kind == "composition"
    if is_analysis:
        grid, listed = as_one_row(grid, report)
        if listed and "components" not in stated:
            lines.append(("components", "; ".join(listed)))
    header = read_header(lines, options, known, report)
    declared = [*header.components, *header.declared]

    def is_heading(text: str) -> bool:
        """Tell whether a cell names a column. A heading that is ambiguous is one, and is refused later."""
        if any(column_meanings.is_same_text(key, text) for key in options.map):
            return True
        try:
            return headings.parse(split_condition(text)[0], declared, search=False) is not None
        except InputError:
            return True

    turned = upright(grid, is_heading, has_one_entry=is_analysis)
    if turned is not grid:
        report.reading.append("the headings run down a column, so each row is read as a column")
    table = layout.find_table(turned, is_heading)
    grid.close()
    meanings = column_meanings.read_headings(table, options, declared, report.warnings)
    meanings = [None if _is_stray(heading, header) else heading for heading in meanings]
    unrecognised = _unrecognised_columns(table, meanings)
    if not numeric_columns(meanings):
        raise NoTableError(
            f'no column is recognised; say what each holds, as in --map "1=T [K]" --map "2=x[methane]"{unrecognised}'
        )
    report.reading.append(
        f"headings in {table.place_of_line(table.heading_line)}" if table.heading_line else "no headings"
    )

    blocks = split_blocks(table, meanings, declared)
    if len(blocks) > 1:
        report.reading.append(f"{len(blocks)} blocks side by side, read one after another")
    # The last blocks may have fewer rows than the first.
    width = max(numeric_columns(meanings if len(blocks) == 1 else blocks[0].meanings), default=0) + 1
    short_line = layout.first_short_line(table, width)
    if short_line is not None:
        report.warnings.append(f"line {short_line} has too few cells; the last ones are taken as not measured")
    if len(blocks) > 1:
        _check_rows_fill_the_blocks(table, blocks, report)
    del table  # a table that is split need not be held twice

    by_system: dict[tuple[tuple[str, ...], str], list[Dataset]] = {}
    try:
        while blocks:
            for dataset in _read_block(blocks.pop(0), name, header, options, report):
                by_system.setdefault((dataset.components, dataset.kind), []).append(dataset)
    except IncompleteTableError as error:
        unused = [warning for warning in report.warnings if " gives no " in warning or "is not used" in warning]
        raise InputError("; ".join([f"{error}{unrecognised}", *unused[:1]])) from None
    if not by_system:
        raise InputError("the table has no rows of numbers")
    if len(by_system) == 1:
        return [_joined(parts) for parts in by_system.values()]
    return [replace(_joined(parts), name=f"{name}_{'+'.join(names)}") for (names, _), parts in by_system.items()]


def _is_stray(heading: Heading | None, header: Header) -> bool:
    """Tell whether a column lacks its unit and belongs to another built-in kind than the stated one. It stays text."""
    if heading is None or heading.unit is not None or not header.kind:
        return False
    owners = [kind for kind in built_in_kinds().values() if heading.symbol in kind.columns]
    if not owners or not owners[0].columns[heading.symbol].unit:
        return False
    return canonical_kind(header.kind) not in [kind.name for kind in owners]


def _read_block(block: Block, name: str, header: Header, options: Options, report: ImportReport) -> list[Dataset]:
    """Read the rows of one block, as a dataset for each system."""
    table = block.table
    numeric = numeric_columns(block.meanings)
    if numeric.keys() <= set(block.shared):  # the user ignores its columns
        return []
    rows = read_data_rows(table, numeric, block.shared, options.decimal, report)
    if not len(rows):
        return []
    with_marks = [table.columns[position] for position, numbers in rows.numbers.items() if numbers.with_footnote]
    text = read_text_lines(table, rows, [*header.components, *header.declared], report)
    systems = split_systems(table, rows, block.meanings, text, header, options.map, report.warnings)
    datasets = []
    for components, part, its_rows in systems:
        reader = SystemReader(
            part, its_rows, block.meanings, text, replace(header, components=components), options, report
        )
        datasets.append(reader.dataset(name))

    texts = table.remark_texts() | rows.texts
    read = list(numeric.values())
    report.warnings += unread_text.about_lines(table, texts, header.attributes, read, tuple(report.warnings))
    if len(datasets) == 1 and any(isinstance(heading.component, int) for heading in read):
        systems_named = {line.text for line in text if line.system}
        unread = {line: each for line, each in texts.items() if each not in systems_named}
        report.warnings += unread_text.about_numbering(table, unread, datasets[0].components)
    for column, heading in zip(table.columns, block.meanings, strict=True):
        if heading is None or heading.symbol == "note":
            report.warnings += unread_text.about_column(column, read, is_note=heading is not None)
    for column in with_marks:
        report.warnings += unread_text.about_marks(column, read)
    return datasets


def _check_rows_fill_the_blocks(table: Table, blocks: Sequence[Block], report: ImportReport) -> None:
    """Warn if a line of text ends early and a later one does not, since its numbers may be those of a later block."""
    last_number = blocks[-1].table.columns[max(numeric_columns(blocks[-1].meanings), default=0)].number
    width = last_number - table.columns[0].number + 1
    short_line = layout.first_short_line(table, width)
    is_full = table.row_lengths >= width
    if short_line is not None and is_full.any() and short_line < table.line_numbers()[is_full][-1]:
        report.warnings.append(f"line {short_line} has too few cells; they are taken as those of the first blocks")


def _unrecognised_columns(table: Table, meanings: Sequence[Heading | None]) -> str:
    """Write the end of a refusal, which lists the headings that are not recognised. It is "" if there are none."""
    names = [column.heading for column, heading in zip(table.columns, meanings, strict=True) if heading is None]
    names = [name for name in dict.fromkeys(names) if name][:_MOST_COLUMNS_LISTED]
    if not names:
        return ""
    advice = [f"for '{name}', {guess}" for name in names if (guess := headings.advice_on(name))]
    quoted = ", ".join(f"'{name}'" for name in names)
    return "; ".join([f". These columns are not recognised: {quoted}", *(advice or ["--map can say what they hold"])])


def _joined(parts: Sequence[Dataset]) -> Dataset:
    """Put the rows of several blocks of one system below one another."""
    if len(parts) == 1:
        return parts[0]

    def stacked(tables: list[dict[str, np.ndarray]], blank: float | str) -> dict[str, np.ndarray]:
        """Join the columns of each name, with blanks for a block that lacks one."""
        kind = object if blank == "" else float
        joined = {}
        for column in dict.fromkeys(column for table in tables for column in table):
            pieces = [
                table[column].astype(kind) if column in table else np.full(len(part), blank, dtype=kind)
                for part, table in zip(parts, tables, strict=True)
            ]
            joined[column] = np.concatenate(pieces)
        return joined

    exclusions = {}
    n_rows_before = 0
    for part in parts:
        exclusions.update({n_rows_before + row: reason for row, reason in part.exclusions.items()})
        n_rows_before += len(part)
    return replace(
        parts[0],
        values=stacked([part.values for part in parts], np.nan),
        uncertainties=stacked([part.uncertainties for part in parts], np.nan),
        text=stacked([part.text for part in parts], ""),
        rows=np.arange(1, n_rows_before + 1),
        exclusions=exclusions,
    )
