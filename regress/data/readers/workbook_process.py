"""A script that turns the workbook on standard input into lines of JSON on standard output.

A line that is a string names a sheet. The lines after it are lists that hold the rows of that sheet, a block to a line.
The script runs as a process of its own because a damaged workbook can make python-calamine, which is written in Rust,
abort or ask for all the memory.

python-calamine gives an error cell, such as #REF!, as a blank. So the XML of an xlsx or ods file is searched for those.
"""

import contextlib
import io
import itertools
import json
import re
import sys
import zipfile
from collections.abc import Iterator

from defusedxml.ElementTree import fromstring, iterparse
from python_calamine import CalamineWorkbook

ErrorCell = tuple[str, int, int, str]  # the name of the sheet, the row and the column from 0, and the text

_NO_RESULT = "#NORESULT!"  # as in cells.py, which this script does not import since it must start quickly
_MAY_HOLD_AN_ERROR = re.compile(rb"""t=["']e["']|(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)(?!<(?:\w+:)?v>[^<])""")
_LETTERS = 26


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
    content = sys.stdin.buffer.read()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    errors = list(_error_cells(content))
    for name in workbook.sheet_names:
        _print_sheet(workbook, name, [error for error in errors if error[0] == name], cells_per_block)


def _error_cells(content: bytes) -> Iterator[ErrorCell]:
    """Find the cells that hold an error, in the formats that are zipped XML."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            yield from _errors_in_xlsx(archive)
        elif "content.xml" in archive.namelist():
            yield from _errors_in_ods(archive.read("content.xml"))


def _errors_in_xlsx(archive: zipfile.ZipFile) -> Iterator[ErrorCell]:
    """Find the cells of the type "e", and the formulas without a stored result."""
    relations = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target") for relation in relations}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[_by_local_name(sheet.attrib)["id"]]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        if not _MAY_HOLD_AN_ERROR.search(xml):
            continue
        row = -1
        for _, element in iterparse(io.BytesIO(xml)):
            if not element.tag.endswith("}row"):
                continue
            row = int(element.get("r", row + 2)) - 1
            column = -1
            for cell in element:
                column = _column_index(cell.get("r")) if cell.get("r") else column + 1
                result = cell.findtext("{*}v")
                if cell.get("t") == "e":
                    yield sheet.get("name"), row, column, result or "#VALUE!"
                elif cell.find("{*}f") is not None and not result and cell.get("t") != "str":
                    yield sheet.get("name"), row, column, _NO_RESULT
            element.clear()


def _errors_in_ods(xml: bytes) -> Iterator[ErrorCell]:
    """Find the cells that LibreOffice marks as errors. Rows and cells that repeat are written once, with a count."""
    if b'value-type="error"' not in xml:
        return
    for sheet in fromstring(xml).iterfind(".//{*}table"):
        row = 0
        for element in sheet.iterfind(".//{*}table-row"):
            n_rows = int(_by_local_name(element.attrib).get("number-rows-repeated", 1))
            column = 0
            for cell in element:
                n_columns = int(_by_local_name(cell.attrib).get("number-columns-repeated", 1))
                if any(key.endswith("}value-type") and value == "error" for key, value in cell.attrib.items()):
                    text = "".join(cell.itertext()).strip() or "#VALUE!"
                    for down, across in itertools.product(range(n_rows), range(n_columns)):
                        yield _by_local_name(sheet.attrib)["name"], row + down, column + across, text
                column += n_columns
            row += n_rows


def _by_local_name(attributes: dict[str, str]) -> dict[str, str]:
    """Take the namespaces off the names of an element's attributes."""
    return {key.rpartition("}")[2]: value for key, value in attributes.items()}


def _column_index(address: str) -> int:
    """Give the column of an address such as "AB7", counted from 0."""
    number = 0
    for letter in address.rstrip("0123456789"):
        number = number * _LETTERS + ord(letter) - ord("A") + 1
    return number - 1


def _print_sheet(workbook: CalamineWorkbook, name: str, errors: list[ErrorCell], cells_per_block: int) -> None:
    """Write the name and the rows of one sheet. Dates and times become text."""
    print(json.dumps(name))
    rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for _, row, column, text in errors:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    width = len(rows[0]) if rows else 0
    rows_per_block = 1 + cells_per_block // (width + 1)
    for start in range(0, len(rows), rows_per_block):
        print(json.dumps(rows[start : start + rows_per_block], default=str, separators=(",", ":")))


if __name__ == "__main__":
    main(max_memory=int(sys.argv[1]), cells_per_block=int(sys.argv[2]))
