"""``regress report``: writes a stored fit as one HTML page."""

import argparse
from pathlib import Path

from regress.cli.output import (
    Commands,
    add_command,
    add_force,
    add_model_error,
    add_trust,
    print_json,
    print_written,
    warn,
)
from regress.errors import InputError


def register(commands: Commands) -> None:
    """Add ``regress report``."""
    parser = add_command(commands, "report", _report, "write a stored fit as one HTML page")
    parser.add_argument("id", metavar="ID", help="a run's id, its first characters, or 'last'")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="the file to write (default: report-ID.html)")
    parser.add_argument(
        "--unit",
        metavar="NAME=UNIT",
        action="append",
        default=[],
        help="the unit in which to show a quantity, as in P=bar (default: those of the data files)",
    )
    parser.add_argument("--figures", metavar="DIR", type=Path, help="also write each figure as a file")
    parser.add_argument(
        "--formats", metavar="LIST", default="png,svg,pdf", help="the formats of those files (default: %(default)s)"
    )
    add_model_error(parser)
    add_force(parser)
    add_trust(parser)


def _report(arguments: argparse.Namespace) -> None:
    """Write the page and any figures, and say where they are."""
    from regress.api.commands.stored_fits import report

    written = report(
        arguments.db,
        arguments.id,
        arguments.output,
        units=_units(arguments.unit),
        folder=arguments.figures,
        formats=arguments.formats.replace(",", " ").split(),
        force=arguments.force,
        trust=arguments.trust,
        model_error=arguments.model_error,
    )
    if arguments.json:
        print_json(written)
        return
    message = f"Wrote {written['file']}"
    if written["figures"]:
        message += f", and {len(written['figures'])} files in {arguments.figures}"
    print_written(message, Path(written["file"]))


def _units(texts: list[str]) -> dict[str, str]:
    """Read the values of ``--unit``."""
    units = {}
    for text in texts:
        name, sign, unit = text.partition("=")
        if not sign:
            raise InputError(f"--unit takes a quantity and its unit, as in P=bar, not '{text}'")
        if name.strip() in units:
            warn([f"--unit names {name.strip()} more than once; only the last value is used"])
        units[name.strip()] = unit.strip()
    return units
