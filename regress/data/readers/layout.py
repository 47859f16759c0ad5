"""Where the table is in a grid of cells: its titles, its headings, its row of units, and the rows below them."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from regress.data import columns, components, units
from regress.data.readers import cells, headings
from regress.data.readers.condition_headings import find_condition_headings, split_condition
from regress.data.readers.grid import SEARCHED_ROWS, Grid, Row, as_text, filled_cells, first_filled_cell
from regress.data.readers.packed_cells import PackedCells
from regress.data.readers.statements import CONDITIONS
from regress.data.readers.written_table import LINE_OF_SHEET_NAME, Column, Table
from regress.errors import InputError

MAX_COLUMNS = 1000  # a stated limit

_HEADER_LINE = re.compile(r"#\s*(?P<key>[A-Za-z_][\w\[\]+ -]{0,60}?)\s*:\s*(?P<value>.*)")
_KEY_OF_HEADER = re.compile(
    r"kind|(?:new_)?components|source|doi|via|note|u_.*|dose|flow|packing|shell_diameter", re.IGNORECASE
)


# A unit alone counts for less than a heading, so that a row of units loses to the headings above it.
_SCORE_OF_A_LONE_UNIT = 0.6
_UNIT_LIKE_A_MOLALITY = re.compile(r"m[23]/(?:s|h|kg|k?mol)")
_UNITS_OF_EACH_DIMENSION = ("K", "Pa", "mol/kg", "kg/m3", "mol/m3", "J/mol", "N/m")


def header_lines(grid: Grid) -> list[tuple[str, str]]:
    """Find the `# key: value` lines, also after a spreadsheet has quoted them, split them or padded them.

    Parameters
    ----------
    grid : Grid
        The cells of the file.

    Returns
    -------
    list of (str, str)
        The key and the value of each line.
    """
    comments = [comment.rstrip(",;\t ") for comment in grid.comments.values()]
    for row in grid.first_rows(SEARCHED_ROWS).rows:
        if _is_header_line(row):
            comments.append(", ".join(filled_cells(row)))
    lines = []
    for comment in comments:
        if match := _HEADER_LINE.fullmatch(as_text(comment)):
            lines.append((match["key"], match["value"]))
    return lines


def find_table(grid: Grid, is_heading: Callable[[str], bool]) -> Table:
    """Find the table in a grid, and read its cells into columns.

    Parameters
    ----------
    grid : Grid
        The cells of the file.
    is_heading : callable
        Tells whether the text of a cell names a column that regress knows.

    Returns
    -------
    Table
        The table, without the empty rows at its end.

    Raises
    ------
    InputError
        If there are too many columns, or neither headings nor rows of numbers.
    """
    top = grid.first_rows(SEARCHED_ROWS)
    _check_width(max(map(len, top.rows), default=0))
    candidates = {index: row for index, row in enumerate(top.rows) if filled_cells(row) and not _is_header_line(row)}
    names: list[str] = []
    heading_index: int | None
    if of_conditions := find_condition_headings(candidates, is_heading):
        heading_index = of_conditions.index
        names = of_conditions.names
        heading_rows = [heading_index, *of_conditions.used]
        start = max(heading_rows) + 1
    else:
        heading_index, start = _find_headings(candidates, is_heading)
        heading_rows = []
        if heading_index is not None:
            heading_rows = [heading_index]
            row_above = top.rows[heading_index - 1] if heading_index > 0 else []
            names = _column_names(top.rows[heading_index], row_above, is_heading)
    titles = {top.lines[index]: row for index, row in enumerate(top.rows[:start]) if index not in heading_rows}

    unit_row: list[str] = []
    for below in [index for index in candidates if heading_rows and index >= start][:2]:
        # A simulator may give the components in one row, and the units in another.
        pairs = list(zip_longest(unit_row, map(_bare_unit, map(as_text, candidates[below])), fillvalue=""))
        if not _is_unit_row(candidates[below]) or any(upper and lower for upper, lower in pairs):
            break
        unit_row = [upper or lower for upper, lower in pairs]
        start = below + 1

    packed_columns, lines, row_lengths = _read_columns(grid, start, max(len(names), len(unit_row)))
    columns = []
    for position, packed in enumerate(packed_columns):
        name = names[position] if position < len(names) else ""
        unit = unit_row[position] if position < len(unit_row) else ""
        columns.append(Column(grid.first_column + position, name, unit, packed, split_condition(name)[1]))
    heading_line = None if heading_index is None else top.lines[heading_index]
    remarks = _remarks(grid, titles, heading_line)
    return Table(columns, lines, row_lengths, grid.line_word, remarks, heading_line, grid.is_one_of_several)


def first_short_line(table: Table, width: int) -> int | None:
    """Find a row of numbers that ends early. It may have lost a cell anywhere, and have the rest in wrong columns.

    Parameters
    ----------
    table : Table
        The table.
    width : int
        The number of cells that a row needs to reach the last column of numbers.

    Returns
    -------
    int or None
        The line in the file of the first such row, if there is one.
    """
    for index in np.flatnonzero((table.row_lengths > 1) & (table.row_lengths < width)):
        if sum(map(cells.is_bare_number, table.row(int(index)))) > 1:
            return int(table.lines[index])
    return None


def _remarks(grid: Grid, titles: dict[int, Row], heading_line: int | None) -> dict[int, Row]:
    """Collect the name of the sheet, the titles and the comments. Of the header, only conditions are among them."""
    rows: dict[int, Row] = {LINE_OF_SHEET_NAME: [grid.sheet.replace("_", " ")], **titles}
    for line, comment in grid.comments.items():
        rows[line] = [comment.rstrip(",;\t ")]
    remarks = {}
    for line, row in rows.items():
        header_line = _HEADER_LINE.match(first_filled_cell(row))
        key = header_line["key"] if header_line else None
        is_below_headings = heading_line is not None and line > heading_line
        is_header = key and (_is_key_of_the_header(key) or not (is_below_headings or _is_key_of_a_block(key)))
        if filled_cells(row) and not is_header:
            remarks[line] = row
    return remarks


def _is_key_of_the_header(key: str) -> bool:
    """Tell whether a `# key: value` line describes the dataset wherever it stands, as `# T_reservoir: …` does."""
    symbol = columns.find_symbol(key, has_component=False)
    is_a_further_quantity = symbol is not None and symbol.lower() not in map(str.lower, CONDITIONS)
    return is_a_further_quantity or _KEY_OF_HEADER.fullmatch(key) is not None


def _is_key_of_a_block(key: str) -> bool:
    """Tell whether a `# key: value` line states a condition or a system, and does not describe the dataset."""
    if re.match(r"iso(?:therm|bar|pleth)|series|run|system|mixture", key, re.IGNORECASE):
        return True
    try:
        heading = headings.parse(key, search=False)
    except InputError:
        return False
    return heading is not None and heading.symbol in CONDITIONS and not heading.is_uncertainty


def _check_width(width: int) -> None:
    """Refuse a row with too many cells."""
    if width > MAX_COLUMNS:
        raise InputError(f"the table has more than the limit of {MAX_COLUMNS} columns")


def _read_columns(grid: Grid, start: int, least_width: int) -> tuple[list[PackedCells], range | np.ndarray, np.ndarray]:
    """Turn the rows from `start` to the last filled one into columns. Also give each row's line and length."""
    columns: list[PackedCells] = []
    block_sizes: list[int] = []
    lines = [np.zeros(0, dtype=np.int32)]
    lengths = [np.zeros(0, dtype=np.int16)]
    rows_to_skip = start
    n_rows_read = 0
    n_rows = 0  # up to the last row that is not empty
    for block in grid.blocks():
        rows = block.rows[rows_to_skip:]
        lines.append(np.array(block.lines[rows_to_skip:], dtype=np.int32))
        rows_to_skip = max(rows_to_skip - len(block.rows), 0)
        if not rows:
            continue
        row_lengths = np.fromiter(map(len, rows), dtype=int, count=len(rows))
        width = int(row_lengths.max())
        _check_width(width)
        lengths.append(row_lengths.astype(np.int16))
        _widen(columns, width, block_sizes)
        for column, column_cells in zip(columns, zip_longest(*rows, fillvalue=""), strict=False):
            column.append_block(column_cells)
        for column in columns[width:]:
            column.append_blanks(len(rows))
        block_sizes.append(len(rows))
        for index in reversed(range(len(rows))):
            if first_filled_cell(rows[index]):
                n_rows = n_rows_read + index + 1
                break
        n_rows_read += len(rows)

    all_lengths = np.concatenate(lengths)[:n_rows]
    width = max(least_width, int(all_lengths.max(initial=0)))
    _widen(columns, width, block_sizes)
    for column in columns:
        column.truncate(n_rows)
    return columns[:width], _as_range_if_consecutive(np.concatenate(lines)[:n_rows]), all_lengths


def _widen(columns: list[PackedCells], width: int, block_sizes: Sequence[int]) -> None:
    """Add empty columns, in blocks of these sizes, until there are `width` columns."""
    while len(columns) < width:
        column = PackedCells()
        for size in block_sizes:
            column.append_blanks(size)
        columns.append(column)


def _as_range_if_consecutive(lines: np.ndarray) -> range | np.ndarray:
    """Replace rising line numbers that have no gap by a range, which takes no memory."""
    if len(lines) and lines[-1] - lines[0] + 1 == len(lines):
        return range(lines[0], lines[-1] + 1)
    return lines


def _is_header_line(row: Row) -> bool:
    """Tell whether a row is a `# key: value` line."""
    return _HEADER_LINE.match(first_filled_cell(row)) is not None


def _count_numbers(row: Row) -> int:
    """Count the cells of a row that are numbers."""
    return sum(cells.is_number(cell) for cell in row)


def _find_headings(rows: dict[int, Row], is_heading: Callable[[str], bool]) -> tuple[int | None, int]:
    """Find the position of the row of headings, if there is one, and that of the row where the table goes on.

    `rows` holds the rows near the top that are not empty, by position. The headings are the row with the most names
    that regress knows, among those before its first numbers. Where no row has more than one such name, they are the
    words directly above the first numbers.
    """
    best = None
    best_score = 0.0
    first_data = None
    above_first_data = None
    previous = None
    for index, row in rows.items():
        n_numbers = _count_numbers(row)
        if n_numbers >= 2 or n_numbers == len(filled_cells(row)):
            if best_score > 1:
                break
            if first_data is None and n_numbers >= 2:
                first_data = index
                above_first_data = previous
        else:
            score = _heading_score(row, is_heading)
            # One name is too little evidence below rows of numbers, or beside a number.
            is_credible = (first_data is None or score > 1) and (n_numbers == 0 or score >= 2)
            if is_credible and score > best_score:
                best = index
                best_score = score
        previous = index

    if best_score <= 1 and above_first_data is not None:
        row = rows[above_first_data]
        if len(filled_cells(row)) > 1 and _count_numbers(row) == 0 and not _is_unit_row(row):
            best = above_first_data
    if best is not None:
        return best, best + 1
    if first_data is None:
        raise InputError("found no table of numbers; if there is one, give its --delimiter or --range")
    return None, first_data


def _heading_score(row: Row, is_heading: Callable[[str], bool]) -> float:
    """Count the cells of a row that are known headings."""
    scores = []
    for text in filled_cells(row):
        if is_heading(text) and not _UNIT_LIKE_A_MOLALITY.fullmatch(text):
            scores.append(_SCORE_OF_A_LONE_UNIT if headings.quantity_of_lone_unit(text) else 1)
    return sum(scores)


def _column_names(row: Row, row_above: Row, is_heading: Callable[[str], bool]) -> list[str]:
    """Give the heading of each column. One that is merged over two rows stands in the upper row."""
    names = [as_text(cell) for cell in row]
    if len(filled_cells(row_above)) > 1 and not _is_header_line(row_above):
        for position, cell in enumerate(row_above[: len(row)]):
            upper = as_text(cell)
            if not names[position] and upper and is_heading(upper):
                names[position] = upper
    return names


def _bare_unit(text: str) -> str:
    """Take the brackets or the leading stroke off an entry in a row of units."""
    if text[:1] + text[-1:] in ("()", "[]"):
        return text[1:-1]
    return text.removeprefix("/").strip()


def _is_unit_row(row: Row) -> bool:
    """Tell whether a row holds units: at least one, and no number that is not itself a unit, as 1 and 1e-3 are."""
    texts = [_bare_unit(text) for text in filled_cells(row)]
    if any(cells.is_number(text) and not units.is_ratio(text) for text in texts):
        return False
    names_components = all(components.is_like_a_name(text) for text in texts)  # as a simulator's row does
    if len(texts) > 1 and not as_text(row[0]) and names_components:
        return True
    for text in texts:
        if units.is_ratio(text) and text != "-" and not cells.is_number(text):
            return True
        if any(units.factor_to(text, target) for target in _UNITS_OF_EACH_DIMENSION):
            return True
    return False
