"""``regress data``: looking at the measurements. Importing and changing them have modules of their own."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regress.cli import data_curate, data_import, data_reference
from regress.cli.output import Commands, add_command, add_force, add_group, print_json, print_table, print_written
from regress.cli.streams import print_data, print_error
from regress.errors import InputError
from regress.files import portable_name

if TYPE_CHECKING:
    from regress.api.commands.data import Dataset

SOURCE_WIDTH = 60  # characters of a citation in the list of datasets


def register(commands: Commands) -> None:
    """Add ``regress data`` with all its actions."""
    actions = add_group(commands, "data", "import, inspect and curate measurements")
    data_import.register(actions)
    data_reference.register(actions)

    parser = add_command(actions, "list", _list, "list the datasets")
    parser.add_argument("--kind", action="append", help="only this kind of measurement, such as vle")
    parser.add_argument(
        "--components", "--component", action="append", help='only those with all these components: "methane; CO2"'
    )
    parser.add_argument("--source", action="append", help="only those whose citation or DOI holds this text")
    _add_ranges(parser)

    parser = add_command(actions, "show", _show, "show a dataset's header and rows")
    parser.add_argument("name", help="the name of a dataset")
    parser.add_argument("--version", type=int, help="take this earlier version of the dataset")
    _add_ranges(parser)

    parser = add_command(actions, "plot", _plot, "plot datasets")
    parser.add_argument("names", nargs="+", metavar="name", help="the names of datasets")
    parser.add_argument("-o", "--output", help="a .png, .svg or .pdf file (default: NAME.png)")
    add_force(parser)

    parser = add_command(actions, "check", _check, "test a dataset for consistency, and against other sources")
    parser.add_argument("name", help="the name of a dataset")

    parser = add_command(actions, "cite", _cite, "print BibTeX for datasets, or for those of a run")
    parser.add_argument("names", nargs="*", metavar="name", help="the names of datasets")
    parser.add_argument("--run", metavar="ID", help="cite the datasets of this stored fit")

    parser = add_command(actions, "export", _export, "write a dataset as CSV that imports back identically")
    parser.add_argument("name", help="the name of a dataset")
    parser.add_argument("-o", "--output", help="the file to write (default: standard output)")
    add_force(parser)
    parser.add_argument("--version", type=int, help="take this earlier version of the dataset")
    data_curate.register(actions)


def _add_ranges(parser: argparse.ArgumentParser) -> None:
    """Add the options that keep only the rows within some ranges."""
    parser.add_argument(
        "--T", nargs=2, metavar=("LOW", "HIGH"), help='only rows in this range, in K or with a unit: "25 degC"'
    )
    parser.add_argument(
        "--P", nargs=2, metavar=("LOW", "HIGH"), help='only rows in this range, in Pa or with a unit: "20 bar"'
    )
    parser.add_argument(
        "--where",
        nargs=3,
        action="append",
        default=[],
        metavar=("COLUMN", "LOW", "HIGH"),
        help="only rows in this range of any column",
    )


def _ranges(arguments: argparse.Namespace) -> dict[str, list[str]]:
    """Return the two ends of each range that was asked for, by column."""
    ranges = {name: getattr(arguments, name) for name in ("T", "P") if getattr(arguments, name)}
    for name, low, high in arguments.where:
        if name in ranges:
            print_error(f"warning: {name} has more than one range; only {low} to {high} is used")
        ranges[name] = [low, high]
    return ranges


def _list(arguments: argparse.Namespace) -> None:
    """List the datasets that match."""
    from regress.api.commands.data import list_datasets

    entries = list_datasets(arguments.db, arguments.kind, arguments.components, arguments.source, _ranges(arguments))
    if arguments.json:
        print_json({"datasets": entries})
        return
    if not entries:
        print("no dataset matches")
        return
    rows = []
    for entry in entries:
        system = " + ".join(entry["components"])
        source = entry["source"][:SOURCE_WIDTH]
        rows.append([entry["name"], entry["kind"], system, str(entry["n"]), str(entry["version"]), source])
    print_table(["name", "kind", "components", "rows", "version", "source"], rows)


def _show(arguments: argparse.Namespace) -> None:
    """Print a dataset: as a table in the units of its file, or as JSON in SI."""
    from regress.api.commands import data

    dataset = data.dataset(arguments.db, arguments.name, arguments.version, _ranges(arguments))
    header = {key: getattr(dataset, key) for key in ("name", "version", "kind", "components", "source", "doi")}
    if arguments.json:
        details = {"notes": dataset.notes, "attributes": dataset.attributes, "file_units": dataset.units}
        content = {"n": len(dataset), "row_numbers": dataset.rows.tolist(), "rows": _rows_as_json(dataset)}
        print_json(header | details | content)
        return
    header["components"] = "; ".join(dataset.components)
    notes = [("note", note) for note in dataset.notes]
    for key, value in [*(header | dataset.attributes).items(), *notes]:
        if value:
            print(f"{key}: {value}")
    table = {heading: list(map(_cell_as_text, cells)) for heading, cells in data.in_file_units(dataset).items()}
    print()
    print_table(list(table), zip(*table.values(), strict=True))


def _rows_as_json(dataset: "Dataset") -> list[dict[str, Any]]:
    """Return a dictionary for each row of a dataset, without its empty cells."""
    table = {name: column.tolist() for name, column in dataset.table().items()}
    rows = []
    for cells in zip(*table.values(), strict=True):
        rows.append({name: cell for name, cell in zip(table, cells, strict=True) if not _is_empty(cell)})
    return rows


def _is_empty(cell: str | float) -> bool:
    """Tell whether a cell of text or of a number holds nothing."""
    return cell == "" or (isinstance(cell, float) and math.isnan(cell))


def _cell_as_text(cell: str | float) -> str:
    """Format a cell of a dataset."""
    if _is_empty(cell):
        return ""
    return cell if isinstance(cell, str) else f"{cell:.8g}"


def _plot(arguments: argparse.Namespace) -> None:
    """Draw datasets into a file."""
    from regress.api.commands.data import datasets
    from regress.report.dataset_plot import plot_datasets
    from regress.report.figure_files import save

    path = Path(arguments.output or portable_name(f"{arguments.names[0]}.png"))
    written = save(plot_datasets(datasets(arguments.db, arguments.names)), path, force=arguments.force)
    if arguments.json:
        print_json({"file": str(written)})
    else:
        print_written(f"wrote {written}", written)


def _check(arguments: argparse.Namespace) -> None:
    """Print the consistency tests of a dataset."""
    from regress.api.commands.data import check

    findings = check(arguments.db, arguments.name)
    if arguments.json:
        print_json({"name": arguments.name, "checks": findings})
        return
    rows = []
    for finding in findings:
        numbers = ["" if finding[key] is None else f"{finding[key]:.3g}" for key in ("value", "limit")]
        rows.append([finding["test"], finding["status"], *numbers, finding["detail"]])
    print_table(["test", "result", "value", "limit", "detail"], rows)


def _cite(arguments: argparse.Namespace) -> None:
    """Print BibTeX for datasets, or for those of a run."""
    from regress.api.commands.data import cite

    if not arguments.names and not arguments.run:
        raise InputError("name one or more datasets, or give --run ID")
    text = cite(arguments.db, arguments.names, arguments.run)
    if arguments.json:
        print_json({"bibtex": text})
    else:
        print_data(text.rstrip("\n") + "\n")


def _export(arguments: argparse.Namespace) -> None:
    """Write a dataset as CSV, to a file or to standard output."""
    from regress.api.commands.data import as_csv, export_csv

    if arguments.output:
        count = export_csv(arguments.db, arguments.name, arguments.version, arguments.output, arguments.force)
        if arguments.json:
            print_json({"file": arguments.output})
        else:
            print_written(f"wrote {count} rows to {arguments.output}", Path(arguments.output))
        return
    text = as_csv(arguments.db, arguments.name, arguments.version)
    if arguments.json:
        print_json({"csv": text})
    else:
        print_data(text)
