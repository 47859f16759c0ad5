"""Files in, datasets out.

files → text, sheets → a grid of cells → layout → meaning of the headings → body → table; or files → thermoml.
"""

import gc
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from regress.data.dataset import Dataset
from regress.data.readers import sheets, text
from regress.data.readers.files import File, files_in
from regress.data.readers.grid import as_text
from regress.data.readers.options import Options
from regress.data.readers.table import read_table
from regress.data.report import ImportReport
from regress.errors import InputError


def read(source: Any, options: Options, known: Sequence[str], report: ImportReport) -> list[tuple[Dataset, str]]:
    """The datasets in a path, a list of paths or a frame, each with the name of its file.

    `known` holds the components that the database has already.
    """
    if hasattr(source, "columns"):
        if not options.name:
            raise InputError("a frame needs a name for its dataset")
        with _about("frame", report) as own:
            datasets = read_table(sheets.read_frame(source), as_text(options.name), options, known, own)
        return [(dataset, "a frame") for dataset in datasets]
    found: list[tuple[Dataset, str]] = []
    taken = set()
    paths = [source] if isinstance(source, str | os.PathLike) else list(source)
    for count, file in enumerate(each for path in paths for each in files_in(Path(path), report.unsupported)):
        if count and options.name:
            raise InputError("--name names the data of one file, and there are several")
        with _about(file.label, report) as own:
            datasets = _read_file(file, as_text(options.name or file.stem) or "data", options, known, own)
        for dataset in datasets:
            while (dataset.name, dataset.kind) in taken:  # files of one name, in different folders
                dataset = replace(dataset, name=f"{PurePath(file.label).parent.name or 'other'}-{dataset.name}")
            taken.add((dataset.name, dataset.kind))
            found.append((dataset, PurePath(file.label).name))
    if not found:
        reasons = "; ".join(report.unsupported[:5]) or f"{', '.join(map(str, paths))} holds no files"
        raise InputError(f"nothing to import: {reasons}")
    return found


def _read_file(file: File, name: str, options: Options, known: Sequence[str], report: ImportReport) -> list[Dataset]:
    if file.is_workbook:
        grid = sheets.read_workbook(file.content, options.sheet, report.reading)
    elif re.match(rb"[\xef\xbb\xbf\xff\xfe\s]*<[?!A-Za-z]", file.content[:200].replace(b"\0", b"")):
        from regress.data.readers.thermoml import read_thermoml

        return read_thermoml(file.content, name, options, report)
    else:
        grid = text.read_text(file.content, options, report)
    return read_table(grid, name, options, known, report)


@contextmanager
def _about(label: str, report: ImportReport) -> Iterator[ImportReport]:
    """A report for one file. Its remarks and its error are passed on with the file's name in front."""
    own = ImportReport(components=report.components)
    collecting = gc.isenabled()
    gc.disable()  # a million rows are a million lists, which the collector would search again and again
    try:
        with np.errstate(all="ignore"):  # what overflows is refused later, as an impossible value
            yield own
    except InputError as error:
        raise InputError(as_text(f"{label}: {error}")) from None
    finally:
        if collecting:
            gc.enable()
    report.reading += [f"{label}:", *(f"  {line}" for line in dict.fromkeys(own.reading))]
    report.warnings += [f"{label}: {line}" for line in dict.fromkeys(own.warnings)]
    report.unsupported += [f"{label}: {line}" for line in own.unsupported]
