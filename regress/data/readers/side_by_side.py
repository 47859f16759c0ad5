"""Tables that hold several blocks side by side, divided into one table for each block.

The blocks either repeat the same headings, or are single columns whose headings state a condition, as when there is
one column for each temperature. Columns that belong to no block, such as a first one of pressures, are shared by all.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from regress.data.readers import cells, headings
from regress.data.readers.grid import Row, as_text, filled_cells
from regress.data.readers.heading import Heading
from regress.data.readers.named_systems import named_system
from regress.data.readers.statements import plain_text, read_statements
from regress.data.readers.written_table import Table

_FRACTIONS = ("x", "y", "z", "w", "wy")


@dataclass(frozen=True)
class Block:
    """One block of a table, with the columns that all blocks share.

    Attributes
    ----------
    table : Table
        Its columns, and the lines of text that are about it.
    meanings : list of Heading or None
        What each of its columns holds.
    shared : tuple of int
        The positions among them of the shared columns. A row with numbers only in these is no measurement.
    """

    table: Table
    meanings: list[Heading | None]
    shared: tuple[int, ...] = ()


def split_blocks(table: Table, meanings: Sequence[Heading | None], declared: Sequence[str]) -> list[Block]:
    """Divide a table into the blocks that stand side by side in it.

    Parameters
    ----------
    table : Table
        The cells.
    meanings : sequence of Heading or None
        What each column holds.
    declared : sequence of str
        Names of components to accept although no table of substances knows them.

    Returns
    -------
    list of Block
        The blocks from left to right. An ordinary table is one block.
    """
    by_condition: dict[str, list[int]] = {}
    for position, column in enumerate(table.columns):
        if column.condition and meanings[position] is not None:
            by_condition.setdefault(column.condition, []).append(position)
    if by_condition:
        line = table.heading_line or 0
        common = table.remarks | _rows_of_text(table, tuple(declared))
        remarks = [{**common, line: [condition]} for condition in by_condition]
        return _blocks(table, meanings, list(by_condition.values()), remarks)

    groups = _repeated_groups(table, meanings)
    if groups:
        remarks, labels = _shared_out_remarks(table, groups, tuple(declared))
        if _are_blocks(meanings, groups, labels, tuple(declared)):
            return _blocks(table, meanings, groups, remarks)
    return [Block(table, list(meanings))]


def _blocks(
    table: Table, meanings: Sequence[Heading | None], groups: list[list[int]], remarks: list[dict[int, Row]]
) -> list[Block]:
    """Make a block of each group of columns. The cells are not copied."""
    in_a_group = {position for group in groups for position in group}
    shared = [position for position in range(len(table.columns)) if position not in in_a_group]
    blocks = []
    for group, its_remarks in zip(groups, remarks, strict=True):
        positions = sorted([*shared, *group])
        columns = [table.columns[position] for position in positions]
        is_one_of_several = table.is_one_of_several or len(groups) > 1
        part = replace(table, columns=columns, remarks=its_remarks, is_one_of_several=is_one_of_several)
        shared_here = tuple(map(positions.index, shared)) if len(groups) > 1 else ()
        blocks.append(Block(part, [meanings[position] for position in positions], shared_here))
    return blocks


def _repeated_groups(table: Table, meanings: Sequence[Heading | None]) -> list[list[int]]:
    """Find runs of columns that have the same headings, by their positions. There are none, or at least two."""
    numeric = [(position, heading) for position, heading in enumerate(meanings) if heading and not heading.is_text]
    all_headings = [heading for _, heading in numeric]
    repeated = next((heading for heading in all_headings if all_headings.count(heading) > 1), None)
    starts = [position for position, heading in numeric if heading == repeated]
    if not starts:
        return []
    # Each block may begin with columns that are not recognised, such as the number of a run.
    names = [column.heading for column in table.columns]
    while starts[0] > 0 and names[starts[0] - 1] and len({names[start - 1] for start in starts}) == 1:
        starts = [start - 1 for start in starts]
    groups = [list(range(start, stop)) for start, stop in pairwise([*starts, len(meanings)])]
    contents = {tuple(heading for position, heading in numeric if position in group) for group in groups}
    return groups if len(contents) == 1 else []


def _are_blocks(
    meanings: Sequence[Heading | None], groups: list[list[int]], labels: list[str], declared: tuple[str, ...]
) -> bool:
    """Tell whether repeated columns are further rows, and not other phases, repeats or a model's values."""
    if labels:
        stated = [read_statements(label, declared) for label in labels]
        return any(each.conditions or named_system(each.rest, declared) for each in stated)
    has_shared = any(heading and not heading.is_text for heading in meanings[: groups[0][0]])
    symbols = {heading.symbol for position in groups[0] if (heading := meanings[position]) and not heading.is_text}
    return not has_shared and len(symbols) > 1 and not symbols <= set(_FRACTIONS)


def _rows_of_text(table: Table, declared: tuple[str, ...]) -> dict[int, Row]:
    """Find the rows that state something and hold no measurement, by line. A single block would see only a part."""
    rows: dict[int, Row] = {}
    for index, row in enumerate(zip(*(column.cells for column in table.columns), strict=True)):
        texts = [] if any(map(cells.is_bare_number, row)) else filled_cells(row)
        if not texts or any(texts[0] == column.heading for column in table.columns):
            continue
        statements = read_statements(" ".join(texts), declared)
        states_a_value = statements.conditions or statements.uncertainties or statements.coverage_factor
        if states_a_value or statements.has_unread_condition or any(named_system(text, declared) for text in texts):
            rows[int(table.lines[index])] = row
    return rows


def _shared_out_remarks(
    table: Table, groups: list[list[int]], declared: tuple[str, ...]
) -> tuple[list[dict[int, Row]], list[str]]:
    """Give each block the lines of text that are about it. Also list the labels that are of single blocks."""
    rows = table.remarks | _rows_of_text(table, declared)
    remarks: list[dict[int, Row]] = [{} for _ in groups]
    all_labels: list[str] = []
    for line, row in sorted(rows.items()):
        labels = _labels(row, groups, declared, by_position=bool(all_labels))
        for number, its_remarks in enumerate(remarks):
            its_remarks[line] = row if labels is None else [labels[number]]
        all_labels += [label for label in labels or () if label]
    return remarks, all_labels


def _labels(row: Row, groups: list[list[int]], declared: tuple[str, ...], *, by_position: bool) -> list[str] | None:
    """Divide a line of text among the blocks, or give None if it is about them all."""
    texts = filled_cells(row)
    statements = read_statements(" ".join(texts), declared)
    if statements.uncertainties and not statements.conditions:
        return None
    name = ""
    if len(texts) == len(groups) + 1 and all(map(cells.is_number, texts[1:])):  # as in: T/K, 298.15, 323.15
        name = f"{texts.pop(0).rstrip('=: ')} = "
    if len(texts) == 1:
        only_cell = next(str(cell) for cell in row if as_text(cell))
        texts = _pieces_of_line(only_cell, len(groups), declared)
    if len(texts) == len(groups):
        return [name + text for text in texts]
    over_groups = [" ".join(filled_cells(row[group[0] : group[-1] + 1])) for group in groups]
    is_of_single_blocks = sum(map(bool, over_groups)) > 1 or (by_position and len(row) > 1)
    if not is_of_single_blocks:
        return None
    over_shared = " ".join(filled_cells(row[: groups[0][0]]))
    return [f"{over_shared} {text}".strip() for text in over_groups]


def _pieces_of_line(line: str, n_blocks: int, declared: tuple[str, ...]) -> list[str]:
    """Split a line that was not split into cells: at wide gaps, or else where it states its first quantity again."""
    pieces = re.split(r"\s{2,}|\t", line.strip())
    if len(pieces) == n_blocks and not any(headings.quantity_of_lone_unit(piece) for piece in pieces):
        return pieces
    statements = read_statements(line, declared)
    if not statements.is_only_conditions:
        return [line]
    first = statements.conditions[0].heading
    starts = [statement.start for statement in statements.conditions if statement.heading == first]
    text = plain_text(line)
    return [text[start:stop] for start, stop in pairwise([*starts, len(text)])]
