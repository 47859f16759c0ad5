"""`regress data`: looking at the measurements. Importing and changing them have modules of their own."""

import argparse
import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regress.cli import data_curate, data_import, data_reference
from regress.cli.output import add_command, add_force, print_json, print_table, print_written
from regress.cli.streams import print_data
from regress.errors import InputError

if TYPE_CHECKING:
    from regress.data.dataset import Dataset


def register(commands: Any) -> None:
    summary = "import, inspect and curate measurements"
    actions = commands.add_parser("data", help=summary, description=summary).add_subparsers(
        metavar="ACTION", required=True
    )
    data_import.register(actions)
    data_reference.register(actions)

    parser = add_command(actions, "list", _list, "list the datasets")
    parser.add_argument("--kind", action="append")
    parser.add_argument("--components", "--component", action="append", help='those that have all of "a; b"')
    parser.add_argument("--source", action="append", help="part of the citation or DOI")
    _add_ranges(parser)

    parser = add_command(actions, "show", _show, "show a dataset's header and rows")
    parser.add_argument("name")
    parser.add_argument("--version", type=int, help="an earlier version")
    _add_ranges(parser)

    parser = add_command(actions, "plot", _plot, "plot datasets")
    parser.add_argument("names", nargs="+", metavar="name")
    parser.add_argument("-o", "--output", help="a .png, .svg or .pdf file (default: NAME.png)")
    add_force(parser)

    parser = add_command(actions, "check", _check, "test a dataset for consistency, and against other sources")
    parser.add_argument("name")

    parser = add_command(actions, "cite", _cite, "print BibTeX for datasets, or for those of a run")
    parser.add_argument("names", nargs="*", metavar="name")
    parser.add_argument("--run", metavar="ID")

    parser = add_command(actions, "export", _export, "write a dataset as CSV that imports back identically")
    parser.add_argument("name")
    parser.add_argument("-o", "--output", help="a file (default: standard output)")
    add_force(parser)
    parser.add_argument("--version", type=int, help="an earlier version")
    data_curate.register(actions)


def _add_ranges(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--T", nargs=2, metavar=("LOW", "HIGH"), help='in K, or with a unit: "25 degC"')
    parser.add_argument("--P", nargs=2, metavar=("LOW", "HIGH"), help='in Pa, or with a unit: "20 bar"')
    parser.add_argument("--where", nargs=3, action="append", default=[], metavar=("COLUMN", "LOW", "HIGH"))


def _ranges(arguments: argparse.Namespace) -> dict[str, tuple[float, float]]:
    from regress.data.units import si_ranges

    named = {name: getattr(arguments, name) for name in ("T", "P") if getattr(arguments, name)}
    return si_ranges(named | {name: limits for name, *limits in arguments.where})


def _datasets(arguments: argparse.Namespace) -> list["Dataset"]:
    store = data_curate.open_store(arguments)
    return [store.dataset(name) for name in arguments.names]


def _list(arguments: argparse.Namespace) -> None:
    from regress.data.query import catalogue

    with data_curate.open_store(arguments).transaction() as connection:
        entries = catalogue(connection, arguments.kind, arguments.components, arguments.source, _ranges(arguments))
    if arguments.json:
        print_json({"datasets": [{k: v for k, v in asdict(entry).items() if k != "id"} for entry in entries]})
    elif entries:
        rows = ([e.name, e.kind, " + ".join(e.components), str(e.n), str(e.version), e.source[:60]] for e in entries)
        print_table(["name", "kind", "components", "rows", "version", "source"], rows)
    else:
        print("no dataset matches")


def _show(arguments: argparse.Namespace) -> None:
    from regress.data.query import within_ranges

    dataset = data_curate.open_store(arguments).dataset(arguments.name, arguments.version)
    [dataset] = within_ranges([dataset], _ranges(arguments))
    header = {key: getattr(dataset, key) for key in ("name", "version", "kind", "components", "source", "doi")}
    if arguments.json:
        table = {name: column.tolist() for name, column in dataset.table().items()}
        rows = [
            {name: cell for name, cell in zip(table, row, strict=True) if cell != "" and cell == cell}
            for row in zip(*table.values(), strict=True)
        ]
        details = {"notes": dataset.notes, "attributes": dataset.attributes, "file_units": dataset.units}
        print_json(header | details | {"n": len(dataset), "row_numbers": dataset.rows.tolist(), "rows": rows})
        return
    header |= {"components": "; ".join(dataset.components)} | dataset.attributes
    for key, value in [*header.items(), *(("note", note) for note in dataset.notes)]:
        if value:
            print(f"{key}: {value}")
    _print_rows(dataset)


def _print_rows(dataset: "Dataset") -> None:
    """In the units of the file."""
    from regress.data.csv_export import file_unit
    from regress.data.units import from_si

    table = {"row": list(map(str, dataset.rows))}
    for heading, cells in dataset.table().items():
        if cells.dtype == object:
            table[heading] = list(cells)
            continue
        name = heading.removeprefix("u_")
        unit = file_unit(dataset, name)
        values = from_si(cells, name, unit, difference=name != heading)
        table[f"{heading} [{unit}]" if unit else heading] = ["" if math.isnan(v) else f"{v:.8g}" for v in values]
    print()
    print_table(list(table), zip(*table.values(), strict=True))


def _plot(arguments: argparse.Namespace) -> None:
    from regress.files import portable_name
    from regress.report.dataset_plot import plot_datasets
    from regress.report.figure_files import save

    path = Path(arguments.output or portable_name(f"{arguments.names[0]}.png"))
    written = save(plot_datasets(_datasets(arguments)), path, force=arguments.force)
    if arguments.json:
        print_json({"file": str(written)})
    else:
        print_written(f"wrote {written}", written)


def _check(arguments: argparse.Namespace) -> None:
    from regress.data.checks import check

    findings = check(data_curate.open_store(arguments), arguments.name)
    if arguments.json:
        print_json({"name": arguments.name, "checks": list(map(asdict, findings))})
        return
    rows = (
        [f.test, f.status, *("" if n is None else f"{n:.3g}" for n in (f.value, f.limit)), f.detail] for f in findings
    )
    print_table(["test", "result", "value", "limit", "detail"], rows)


def _cite(arguments: argparse.Namespace) -> None:
    from regress.data.citations import bibtex
    from regress.data.runs import load_run

    if not arguments.names and not arguments.run:
        raise InputError("name one or more datasets, or give --run ID")
    of_run = load_run(data_curate.open_store(arguments), arguments.run).datasets if arguments.run else []
    text = bibtex(_datasets(arguments) + of_run)
    if arguments.json:
        print_json({"bibtex": text})
    else:
        print_data(text.rstrip("\n") + "\n")


def _export(arguments: argparse.Namespace) -> None:
    from regress.data.csv_export import csv_text, write_csv

    store = data_curate.open_store(arguments)
    dataset = store.dataset(arguments.name, arguments.version)
    if arguments.output:
        write_csv(dataset, arguments.output, store=store, force=arguments.force)
        if arguments.json:
            print_json({"file": arguments.output})
        else:
            print_written(f"wrote {len(dataset)} rows to {arguments.output}", Path(arguments.output))
    elif arguments.json:
        print_json({"csv": csv_text(dataset)})
    else:
        print_data(csv_text(dataset))
