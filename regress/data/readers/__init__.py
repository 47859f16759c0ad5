"""The readers, which turn files and frames into datasets.

`files` finds the files in folders and archives. A ThermoML file goes to `thermoml`. Any other becomes a `grid` of
cells, by `text` or `workbooks`, and `table` reads that in these steps:

1. `header` reads the `# key: value` lines.
2. `layout` finds the headings and the columns below them, with `transposed` and `condition_headings`.
3. `headings` and `column_meanings` say which quantity, component and unit each column has.
   `unread_words` warns of the words at its head that they pass over.
4. `side_by_side` divides the columns, if they form several blocks.
5. `number_forms`, `cells` and `data_rows` read the numbers.
   `row_classifier` sets aside the rows that are not measurements.
6. `table_text` reads those rows, the titles and the comments, with `statements` and `named_systems`.
7. `systems` divides the rows, if they are of several systems.
8. `system_reader` makes the dataset: `si_columns` converts the numbers, `stated_values` adds what the text states,
   `given_values` adds what --set gives, and `text_columns` collects the rest.
9. `unread_text` warns of any `qualifiers`, such as "gauge", in the text that was not read.
"""

import gc
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, cast

import numpy as np

from regress.data.dataset import Dataset
from regress.data.readers.files import File, files_in
from regress.data.readers.grid import Grid, as_text
from regress.data.readers.options import Options
from regress.data.readers.table import NoTableError, read_table
from regress.data.readers.text import read_text
from regress.data.readers.thermoml import read_thermoml
from regress.data.readers.workbooks import read_frame, read_workbook
from regress.data.report import ImportReport
from regress.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

FilePath = str | os.PathLike[str]

_START_OF_XML = re.compile(rb"[\xef\xbb\xbf\xff\xfe\s]*<[?!A-Za-z]")  # after any byte-order mark
_BYTES_EXAMINED_FOR_XML = 200
_MOST_REASONS_QUOTED = 5
_LONGEST_QUOTED_TEXT = 80  # characters

# The options that mean nothing for each format.
_NOT_FOR_TEXT = frozenset({"sheet"})
_NOT_FOR_WORKBOOKS = frozenset({"delimiter", "encoding"})
_NOT_FOR_FRAMES = _NOT_FOR_TEXT | _NOT_FOR_WORKBOOKS
_NOT_FOR_THERMOML = _NOT_FOR_FRAMES | {"kind", "components", "new_components", "map", "unit", "set", "range", "decimal"}


def read(
    source: "FilePath | Iterable[FilePath] | DataFrame", options: Options, known: Sequence[str], report: ImportReport
) -> list[tuple[Dataset, str]]:
    """Read the datasets in files or in a frame. Nothing is stored.

    Parameters
    ----------
    source : path, iterable of paths, or DataFrame
        Files, folders and archives, or a pandas frame.
    options : Options
        What the user says about them.
    known : sequence of str
        The components that the database has already.
    report : ImportReport
        Gains the account of how each file was read, the warnings, and what was not imported.

    Returns
    -------
    list of (Dataset, str)
        Each dataset, in SI, with the name of its file and any sheet or range that was chosen in it.

    Raises
    ------
    InputError
        If a file that `source` names cannot be read beyond doubt, or none holds a dataset. A file in a folder or an
        archive is only listed in the report.
    """
    if hasattr(source, "columns"):  # asking by class would load pandas, which is slow
        if not options.name:
            raise InputError("a frame needs a name for its dataset")
        with _reading("frame", report) as frame_report:
            grid = read_frame(cast("DataFrame", source))
            datasets = read_table(grid, as_text(options.name), options, known, frame_report)
        _warn_of_unused(options, _NOT_FOR_FRAMES, report)
        return [(dataset, "a frame") for dataset in datasets]

    paths = [source] if isinstance(source, str | os.PathLike) else list(source)
    found = _read_files([Path(path) for path in paths], options, known, report)
    if not found:
        reasons = report.unsupported[:_MOST_REASONS_QUOTED] or [f"{', '.join(map(str, paths))} holds no files"]
        raise InputError(f"nothing to import: {'; '.join(reasons)}")
    return found


def _read_files(
    paths: list[Path], options: Options, known: Sequence[str], report: ImportReport
) -> list[tuple[Dataset, str]]:
    """Read every file at these paths. Datasets from files of one name are told apart by the names of their folders."""
    found = []
    taken = set()
    unused = _NOT_FOR_THERMOML
    with closing(files_in(paths, report.unsupported)) as files:
        for n_earlier_files, file in enumerate(files):
            if n_earlier_files > 0 and options.name:
                raise InputError("--name names the data of one file, and there are several")
            try:
                with _reading(file.label, report) as file_report:
                    not_for_file = _options_not_for(file)
                    datasets = _read_file(file, options, known, file_report)
            except InputError as error:
                if not file.is_member:
                    raise
                report.unsupported.append(str(error))
                continue
            unused &= not_for_file
            path = PurePath(file.label)
            for dataset in datasets:
                while (dataset.name, dataset.kind) in taken:
                    dataset = replace(dataset, name=f"{path.parent.name or 'other'}-{dataset.name}")
                taken.add((dataset.name, dataset.kind))
                found.append((dataset, path.name + _chosen_part(options)))
    _warn_of_unused(options, unused, report)
    return found


def _options_not_for(file: File) -> frozenset[str]:
    """Name the options that mean nothing for the format of a file."""
    if file.is_workbook:
        return _NOT_FOR_WORKBOOKS
    return _NOT_FOR_THERMOML if _is_xml(file) else _NOT_FOR_TEXT


def _warn_of_unused(options: Options, unused: frozenset[str], report: ImportReport) -> None:
    """Warn of each of these options that the user gave."""
    for name in sorted(unused):
        if getattr(options, name):
            report.warnings.append(
                f"--{name.replace('_', '-')} is not used, as it does not apply to data in this format"
            )


def _read_file(file: File, options: Options, known: Sequence[str], report: ImportReport) -> list[Dataset]:
    """Read one file with the reader for its format."""
    name = as_text(options.name or file.stem) or "data"
    if file.is_workbook:
        return _read_sheets(read_workbook(file.stream, options.sheet, report.reading), name, options, known, report)
    if _is_xml(file):
        return read_thermoml(file.stream, name, options, report)
    grid = read_text(file.stream, options, report)
    doubts_of_encoding = list(report.warnings)
    try:
        return read_table(grid, name, options, known, report)
    except InputError as error:
        raise InputError(". The file was ".join([str(error), *doubts_of_encoding])) from None


def _read_sheets(
    grids: list[Grid], name: str, options: Options, known: Sequence[str], report: ImportReport
) -> list[Dataset]:
    """Read the sheets of a workbook. Of several, each gives its name to its dataset, and may hold no measurements."""
    if len(grids) == 1:
        report.reading.append(f"workbook, sheet '{grids[0].sheet}'")
        return read_table(grids[0], name, options, known, report)
    datasets = []
    for grid in grids:
        sheet = f"sheet '{grid.sheet}'"
        sheet_report = ImportReport(components=report.components)
        try:
            datasets += read_table(
                grid, f"{name}_{as_text(grid.sheet)}".replace(" ", "-"), options, known, sheet_report
            )
        except NoTableError as error:
            report.unsupported.append(f"{sheet}: {error}")
            continue
        except InputError as error:
            names = ", ".join(each.sheet for each in grids)
            raise InputError(
                f"{sheet}: {error} ({len(grids)} sheets hold numbers: {names}; --sheet chooses one)"
            ) from None
        report.reading += [f"{sheet}: {line}" for line in sheet_report.reading]
        report.warnings += [f"{sheet}: {line}" for line in sheet_report.warnings]
    return datasets


def _chosen_part(options: Options) -> str:
    """Write the options that choose a part of a file, as they follow its name in a dataset's history."""
    chosen = {"sheet": options.sheet, "range": options.range}
    return "".join(f" --{flag} {value}" for flag, value in chosen.items() if value is not None)


def _is_xml(file: File) -> bool:
    """Tell whether a file begins with a tag. Its zero bytes are dropped first, so that this holds for UTF-16 too."""
    start = file.first_bytes(_BYTES_EXAMINED_FOR_XML).replace(b"\0", b"")
    return _START_OF_XML.match(start) is not None


@contextmanager
def _reading(label: str, report: ImportReport) -> Iterator[ImportReport]:
    """Provide a report for one file. Its remarks and its error are passed on with the file's name in front."""
    file_report = ImportReport(components=report.components)
    was_collecting = gc.isenabled()
    gc.disable()  # every row is a list, and the garbage collector would search them again and again
    try:
        with np.errstate(all="ignore"):  # what overflows is refused later, as an impossible value
            yield file_report
    except InputError as error:
        raise InputError(as_text(f"{label}: {error}")) from None
    except OSError as error:
        raise InputError(f"{label}: cannot be read: {error.strerror}") from None
    except UnicodeEncodeError as error:  # only a frame can hold such text
        raise InputError(f"{label}: {error.object[:_LONGEST_QUOTED_TEXT]!r} is not valid text") from None
    finally:
        if was_collecting:
            gc.enable()
    report.reading.append(f"{label}:")
    report.reading += [f"  {line}" for line in dict.fromkeys(file_report.reading)]
    report.warnings += [f"{label}: {line}" for line in dict.fromkeys(file_report.warnings)]
    report.unsupported += [f"{label}: {line}" for line in file_report.unsupported]
