"""Tables whose headings run down the first column, turned so that they run along the top."""

from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest

from regress.data.readers import cells
from regress.data.readers.grid import SEARCHED_ROWS, Cell, Grid, Row, RowBlock, as_text, filled_cells

_LINE_OF_LABELS = 0  # the entries of a turned table count from 1, which is that of the headings


def upright(grid: Grid, is_heading: Callable[[str], bool], has_one_entry: bool = False) -> Grid:
    """Turn a grid if each of its quantities is in a row.

    Parameters
    ----------
    grid : Grid
        The cells of the file.
    is_heading : callable
        Tells whether the text of a cell names a column that regress knows.
    has_one_entry : bool
        Whether the table may have a single number for each quantity, as a fluid analysis does. In any other table, a
        first line with one number is taken for a title.

    Returns
    -------
    Grid
        The same grid, unless every row of numbers begins with words, of which at least two are known headings. In
        that case its rows become columns, and messages count the entries along a row.
    """
    top = grid.first_rows(SEARCHED_ROWS)
    if len(top.rows) == SEARCHED_ROWS:
        return grid
    series: list[Row] = []
    labels: list[Cell] = []  # the text directly above each series, which may be the sub-heading of a band of them
    text_above: list[str] = []
    titles: list[str] = []
    for row in top.rows:
        texts = filled_cells(row)
        n_numbers = sum(map(cells.is_bare_number, texts))
        if n_numbers < 2 and not ((series or has_one_entry) and n_numbers == 1 and is_heading(texts[0])):
            if sum(map(is_heading, texts)) > 1 and not any(map(cells.is_number, texts)):
                return grid
            text_above += [" ".join(texts)] if texts else []
            continue
        if cells.is_number(texts[0]):
            return grid
        if not series:
            titles = text_above
            text_above = []
        first = next(position for position, cell in enumerate(row) if as_text(cell))
        series.append(row[first:])
        labels.append("; ".join(text_above))
        text_above = []
    if len({as_text(row[0]) for row in series if is_heading(as_text(row[0]))}) < 2:
        return grid

    if any(labels) and titles:
        labels[0] = titles.pop()
    rows: list[Row] = [*([title] for title in titles), labels, *zip_longest(*series, fillvalue="")]
    n_entries = max(map(len, series))
    lines = [*range(_LINE_OF_LABELS - len(titles) - 1, _LINE_OF_LABELS - 1), *range(_LINE_OF_LABELS, n_entries + 1)]
    rows += [[footnote] for footnote in text_above]
    lines += range(n_entries + 1, n_entries + 1 + len(text_above))
    first_line = lines[0] - len(grid.comments) - 1
    comments = dict(enumerate(grid.comments.values(), first_line))
    block = RowBlock(rows, lines)
    return replace(grid, blocks=lambda: iter([block]), comments=comments, line_word="entry", first_column=1)
