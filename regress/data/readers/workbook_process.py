"""A script that turns the workbook on standard input into lines of JSON on standard output.

A line that is a string names a sheet. The lines after it are lists that hold the rows of that sheet, a block to a line.
The script runs as a process of its own because a damaged workbook can make python-calamine, which is written in Rust,
abort or ask for all the memory.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook


def main(max_memory: int, cells_per_block: int) -> None:
    """Convert the workbook.

    Parameters
    ----------
    max_memory : int
        The most memory that this process may take [bytes], where the system can limit it.
    cells_per_block : int
        About how many cells to write on each line.
    """
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource  # Windows has no such module

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (max_memory, max_memory))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    for name in workbook.sheet_names:
        _print_sheet(workbook, name, cells_per_block)


def _print_sheet(workbook: CalamineWorkbook, name: str, cells_per_block: int) -> None:
    """Write the name and the rows of one sheet. Dates and times become text."""
    print(json.dumps(name))
    rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    width = len(rows[0]) if rows else 0
    rows_per_block = 1 + cells_per_block // (width + 1)
    for start in range(0, len(rows), rows_per_block):
        print(json.dumps(rows[start : start + rows_per_block], default=str, separators=(",", ":")))


if __name__ == "__main__":
    main(max_memory=int(sys.argv[1]), cells_per_block=int(sys.argv[2]))
