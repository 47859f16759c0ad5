"""The `regress` command: parses arguments, runs one subcommand, and turns errors into exit codes.

Subcommands import the library inside their functions, so that `--help` stays instant.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from regress.cli import calc, data, export, fit, init, models, predict, report, runs
from regress.errors import RegressError, SolveError

COMMANDS = (fit, calc, predict, data, models, runs, report, export, init)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="regress", description="Fit thermodynamic models to measurements.")
    parser.add_argument("--db", metavar="PATH", help="the database (default: $REGRESS_DB, else ./regress.db)")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        module.register(commands)
    if isinstance(sys.stdout, io.TextIOWrapper):  # χ² and rules must not crash a console that lacks them
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = parser.parse_args(argv)
    try:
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
