"""Lays out tables as plain text, with the library Rich."""

import io
import shutil
import sys
from collections.abc import Iterable, Sequence

WIDTH_WITHOUT_TERMINAL = 200  # characters


def format_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay out a table to the width of the terminal.

    Parameters
    ----------
    headings
        The heading of each column.
    rows
        The cells of each row. They are plain text, so the brackets of ``x[methane]`` are not read as Rich's markup.
    """
    from rich import box  # Rich is slow to import, and JSON needs no tables
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in headings:
        table.add_column(_as_printed(heading), overflow="fold")
    for row in rows:
        table.add_row(*map(_as_printed, row))

    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH_WITHOUT_TERMINAL
    text = io.StringIO()
    console = Console(file=text, width=width, markup=False, emoji=False, force_jupyter=False, color_system=None)
    console.print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _as_printed(text: str) -> str:
    """Spell a cell as standard output will, so that columns stay aligned where a narrow encoding gives "chi2"."""
    encoding = getattr(sys.stdout, "encoding", None)
    error_handler = getattr(sys.stdout, "errors", None)
    if text.isascii() or not encoding or error_handler in (None, "strict", "surrogateescape"):
        return text
    return text.encode(encoding, str(error_handler)).decode(encoding)
