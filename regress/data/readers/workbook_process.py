"""A script that turns the workbook on standard input into JSON on standard output: the rows of each sheet.

It runs as a process of its own because a damaged workbook can make the Rust reader abort, or ask for all the memory.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook


def main(memory: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system can limit it
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    print(json.dumps(sheets, default=str))


if __name__ == "__main__":
    main(int(sys.argv[1]))
