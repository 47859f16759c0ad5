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
        table.add_column(_as_printed(heading), overflow="fold")
    for row in rows:
        table.add_row(*map(_as_printed, row))
    text, width = io.StringIO(), shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
    console = Console(file=text, width=width, markup=False, emoji=False, force_jupyter=False, color_system=None)
    console.print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _as_printed(text: str) -> str:
    """A cell as standard output will spell it, so that columns stay aligned where a narrow encoding gives "chi2"."""
    encoding, errors = getattr(sys.stdout, "encoding", None), getattr(sys.stdout, "errors", None)
    if text.isascii() or not encoding or errors in (None, "strict", "surrogateescape"):
        return text
    return text.encode(encoding, str(errors)).decode(encoding)
