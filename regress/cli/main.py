"""The `regress` command: parses arguments, runs one subcommand, and turns errors into exit codes.

Subcommands import the library inside their functions, so that `--help` stays instant.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from regress import user_code
from regress.cli import calc, data, export, fit, init, models, predict, report, runs
from regress.errors import InputError, RegressError, SolveError

COMMANDS = (fit, calc, predict, data, models, runs, report, export, init)


class _Parser(argparse.ArgumentParser):
    """Takes no abbreviated flags, which a later release's new flags could make ambiguous."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        import regress

        print(f"regress {regress.__version__}")
        parser.exit()


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="regress", description="Fit thermodynamic models to measurements.")
    parser.add_argument("--db", metavar="PATH", help="the database (default: $REGRESS_DB, else ./regress.db)")
    parser.add_argument("--version", action=_Version, nargs=0, default=argparse.SUPPRESS, help="show the version")
    parser.set_defaults(needs_database=False)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        module.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # χ² and rules must not crash a console that lacks them
        sys.stdout.reconfigure(errors="backslashreplace")
    if argv is None:  # the process is ours
        # Imports make many objects that live to the end; searching them for garbage takes a tenth of a short fit.
        gc.set_threshold(100_000, 20, 20)
        atexit.register(gc.freeze)
    arguments = make_parser().parse_args(argv)
    user_code.forget_notices()
    try:
        if arguments.needs_database and arguments.db and not Path(arguments.db).expanduser().exists():
            raise InputError(f"{arguments.db}: no such database")
        return int(arguments.handler(arguments) or 0)
    except RegressError as error:
        print("error:", *str(error).splitlines(), file=sys.stderr)
        return 1 if isinstance(error, SolveError) else 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
