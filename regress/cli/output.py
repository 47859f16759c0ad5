"""What every subcommand shares: its common options, tables for people and JSON for programs."""

import argparse
import json
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from regress.cli.streams import print_error
from regress.errors import InputError
from regress.files import is_stream

Handler = Callable[[argparse.Namespace], int | None]  # it returns the exit code, or None for 0
Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def add_command(commands: Commands, name: str, handler: Handler, summary: str) -> argparse.ArgumentParser:
    """Add a subcommand that has `--db` and `--json`, and return its parser."""
    parser: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
    parser.add_argument(
        "--db", metavar="PATH", default=argparse.SUPPRESS, help="the database (default: $REGRESS_DB, else ./regress.db)"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON document, in SI units")
    parser.set_defaults(handler=handler)
    return parser


def add_group(commands: Commands, name: str, summary: str) -> Commands:
    """Add a subcommand that has actions of its own, such as ``regress data``, and return the place for those."""
    parser = commands.add_parser(name, help=summary, description=summary)
    return parser.add_subparsers(metavar="ACTION", required=True)


def add_force(parser: argparse.ArgumentParser) -> None:
    """Add `--force` to a subcommand that by itself replaces only its own kind of file."""
    parser.add_argument(
        "--force", action="store_true", help="replace any existing file, not only an earlier output of this kind"
    )


def add_model_error(parser: "argparse._ActionsContainer", default: bool | None = True) -> None:
    """Add `--no-model-error`, which sets `model_error` to false."""
    parser.add_argument(
        "--no-model-error",
        dest="model_error",
        action="store_false",
        default=default,
        help="take the model to be right: leave its own error out of the uncertainties",
    )


def add_trust(parser: argparse.ArgumentParser) -> None:
    """Add `--trust` to a subcommand that rebuilds a stored run's model."""
    parser.add_argument(
        "--trust", action="store_true", help="execute the Python files that a run from elsewhere names as its model"
    )


def add_runs(parser: argparse.ArgumentParser, default: str) -> None:
    """Add `--run`, which may be repeated, and `--prefer`. `default` says what happens without a run."""
    parser.add_argument(
        "--run",
        metavar="ID",
        action="append",
        help=f"take the fitted values of this run, or of 'last'; repeat it to merge runs (default: {default})",
    )
    parser.add_argument("--prefer", metavar="WHICH", help="whose value to take where runs conflict: first or last")


def assignments(option: str, texts: Sequence[str]) -> dict[str, str]:
    """Read the values of a repeated option of the form COLUMN=VALUE. COLUMN may itself hold an equals sign."""
    found = {}
    for text in texts:
        column, sign, value = text.rpartition("=")
        if not sign:
            raise InputError(f"{option} '{text}' needs the form COLUMN=VALUE")
        if column.strip() in found:
            print_error(f"warning: {option} names {column.strip()} more than once; only the last value is used")
        found[column.strip()] = value.strip()
    return found


def print_json(document: Any) -> None:
    """Print a document as JSON."""
    print(json.dumps(_strict(document), indent=2, allow_nan=False))


def _strict(value: Any) -> Any:
    """Replace NaN and the infinities, which JSON lacks, by None throughout a document."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], title: str | None = None) -> None:
    """Print a table of text cells, under a title if there is one."""
    from regress.report.tables import format_table

    if title:
        print(f"\n{title}")
    print(format_table(headings, rows))


def print_result(document: dict[str, Any], as_text: Callable[[dict[str, Any]], str], as_json: bool) -> None:
    """Print a document as JSON or through `as_text`, and then its warnings."""
    if as_json:
        print_json(document)
    else:
        print(as_text(document), flush=True)
    warn(document["warnings"])


def print_written(message: str, path: Path) -> None:
    """Say that a file was written. If it is a stream such as /dev/stdout, the message must not end up inside it."""
    if is_stream(path):
        print_error(message)
    else:
        print(message)


def warn(messages: Iterable[str]) -> None:
    """Print warnings on standard error."""
    for message in messages:
        print_error(f"warning: {message}")
