"""Tables as plain text."""

import io
import shutil
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table


def format_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Cells are plain text: the brackets of `x[methane]` are not markup."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*row)
    text, width = io.StringIO(), shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
    console = Console(file=text, width=width, markup=False, emoji=False, force_jupyter=False, color_system=None)
    console.print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
