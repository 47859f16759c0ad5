"""The `regress` command: parses arguments, runs one subcommand, and turns errors into exit codes.

Subcommands import the library inside their functions, so that `--help` stays instant.
"""

import argparse
import errno
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from regress import user_code
from regress.cli import calc, data, export, fit, init, models, predict, report, runs, streams
from regress.cli.process import postpone_unused_modules, tune_process
from regress.errors import InputError, RegressError, SolveError

COMMANDS = (fit, calc, predict, data, models, runs, report, export, init)
NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
# What the system's loader says when a compiled library does not fit into memory.
NO_MEMORY_FOR_LIBRARY = ("failed to map segment", "cannot map zero-fill pages", "Cannot allocate memory", "paging file")


class _Parser(argparse.ArgumentParser):
    """A parser that takes no abbreviated flags, which a later release's new flags could make ambiguous."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)


class _Version(argparse.Action):
    """The action of ``--version``. It looks the version up only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        import regress

        print(f"regress {regress.__version__}")
        parser.exit()


def make_parser() -> argparse.ArgumentParser:
    """Build the parser of the whole command."""
    parser = _Parser(prog="regress", description="Fit thermodynamic models to measurements.")
    parser.add_argument("--db", metavar="PATH", help="the database (default: $REGRESS_DB, else ./regress.db)")
    parser.add_argument("--version", action=_Version, nargs=0, default=argparse.SUPPRESS, help="show the version")
    parser.set_defaults(needs_database=False, needs_optimiser=False)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        module.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code: 0 if done, 1 without a solution, 2 for bad input or no room."""
    streams.configure()
    if argv is None:  # the process is ours
        tune_process()
    try:
        try:
            return _run(argv)
        finally:
            streams.flush_output()
    except RegressError as error:
        streams.print_error(" ".join(["error:", *str(error).splitlines()]))
        return 1 if isinstance(error, SolveError) else 2
    except KeyboardInterrupt:
        streams.print_error("interrupted")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        return 0
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        if not place and error.errno in NO_ROOM:
            place = "cannot write the output: "
        streams.print_error(f"error: {place}{error.strerror or error}")
        return 2
    except MemoryError:
        pass  # reported below, when the traceback has let go of all that it held
    except ImportError as error:
        if not any(symptom in str(error) for symptom in NO_MEMORY_FOR_LIBRARY):
            raise
    streams.print_error("error: there is not enough memory; close other programs, or use fewer rows or samples")
    return 2


def _run(argv: Sequence[str] | None) -> int:
    """Parse the arguments, and call the subcommand's handler."""
    arguments = make_parser().parse_args(argv)
    if argv is None and arguments.needs_optimiser:
        postpone_unused_modules()
    user_code.forget_notices()
    if arguments.needs_database and arguments.db and not Path(arguments.db).expanduser().exists():
        raise InputError(f"{arguments.db}: no such database")
    return int(arguments.handler(arguments) or 0)
