"""``regress data import``: reads files of measurements into the database."""

import argparse

from regress.cli.output import Commands, add_command, assignments, print_json, warn
from regress.cli.wildcards import expanded

_OPTIONS = {
    "name": "the dataset's name (default: the file's)",
    "kind": "the kind of measurement, such as vle, solubility or loading",
    "components": 'the components, with component 1 first: "methane; CO2"',
    "new_components": "names of components of your own, which no table of substances knows",
    "source": "the citation",
    "doi": "the publication's DOI",
    "sheet": "a workbook's sheet, by name or number (default: all that hold a table)",
    "range": "the cells to read, headings included: B3:F20, or 3:20 for whole lines",
    "delimiter": "what separates the columns: comma, semicolon, tab, space or any one character",
    "decimal": "the decimal mark, . or ,",
    "encoding": "the encoding of a text file, such as cp1251 or mac-roman",
}
_ASSIGNMENTS = {
    "map": 'what a column holds, by heading or number: "xA=x[methane]", "3=P [bar]", "RI=ignore"',
    "unit": 'a column\'s unit: "P=bar"',
    "set": 'one value for every row: "P=101.325 kPa", "u_T=0.05 K"',
}


def register(actions: Commands) -> None:
    """Add ``regress data import``."""
    parser = add_command(actions, "import", _import, "import text tables, workbooks and ThermoML")
    parser.add_argument("files", nargs="+", metavar="FILE", help="a file, folder or archive")
    for name, summary in _OPTIONS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", help=summary)
    for name, summary in _ASSIGNMENTS.items():
        parser.add_argument(f"--{name}", action="append", default=[], metavar="COLUMN=TEXT", help=summary)
    parser.add_argument("--dry-run", action="store_true", help="show how the files are read, and store nothing")


def _import(arguments: argparse.Namespace) -> None:
    """Import the files, and say how they were read."""
    from regress.api.commands.data import import_files

    options = {name: getattr(arguments, name) for name in _OPTIONS}
    options |= {name: assignments(f"--{name}", getattr(arguments, name)) for name in _ASSIGNMENTS}
    report = import_files(arguments.db, expanded(arguments.files), arguments.dry_run, options)
    warn([f"not imported: {line}" for line in report.unsupported] + report.warnings)
    if not arguments.json:
        print("\n".join(report.reading + report.summary()))
        if arguments.dry_run:
            print("dry run: nothing was stored")
        return
    datasets = [
        {
            "name": dataset.name,
            "kind": dataset.kind,
            "n": len(dataset),
            "components": dataset.components,
            "version": dataset.version,
            "outcome": outcome,
        }
        for dataset, outcome in zip(report.datasets, report.outcomes, strict=True)
    ]
    remarks = {key: getattr(report, key) for key in ("reading", "warnings", "unsupported")}
    print_json({"datasets": datasets, "dry_run": arguments.dry_run} | remarks)
