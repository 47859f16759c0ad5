"""`regress report`."""

import argparse
from pathlib import Path
from typing import Any

from regress.cli.output import add_command, add_force, add_trust, print_json, print_written
from regress.errors import InputError


def register(commands: Any) -> None:
    parser = add_command(commands, "report", _report, "write a stored fit as one HTML page")
    parser.add_argument("id", metavar="ID", help="a run's id, its first characters, or 'last'")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="default: report-ID.html")
    parser.add_argument(
        "--unit",
        metavar="NAME=UNIT",
        action="append",
        default=[],
        help="as in P=bar (default: those of the data files)",
    )
    parser.add_argument("--figures", metavar="DIR", type=Path, help="also write each figure as a file")
    parser.add_argument(
        "--formats", metavar="LIST", default="png,svg,pdf", help="of those files (default: %(default)s)"
    )
    add_force(parser)
    add_trust(parser)


def _report(arguments: argparse.Namespace) -> None:
    from regress.api.reporting import write_report
    from regress.api.run import Run
    from regress.data.runs import load_run
    from regress.data.store import Store

    for text in (text for text in arguments.unit if "=" not in text):
        raise InputError(f"--unit takes a quantity and its unit, as in P=bar, not '{text}'")
    units = {name.strip(): unit.strip() for name, unit in (text.split("=", 1) for text in arguments.unit)}
    store = Store(arguments.db)
    run = load_run(store, arguments.id)
    path, formats = arguments.output or Path(f"report-{run.id}.html"), arguments.formats.replace(",", " ").split()
    restored = Run.restored(store, run, arguments.trust)
    _, *figures = write_report(restored, path, units, arguments.figures, formats, arguments.force)
    if arguments.json:
        print_json({"run": run.id, "file": str(path), "figures": [str(figure) for figure in figures]})
    else:
        print_written(f"Wrote {path}" + f", and {len(figures)} files in {arguments.figures}" * bool(figures), path)
