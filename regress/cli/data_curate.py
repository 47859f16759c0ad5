"""``regress data exclude``, ``restore``, ``correct``, ``remove``, ``history`` and ``duplicates``."""

import argparse
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from regress.cli.output import Commands, add_command, assignments, print_json, print_table
from regress.errors import InputError

if TYPE_CHECKING:
    from regress.api.database import Database


def register(actions: Commands) -> None:
    """Add these actions to ``regress data``."""
    exclude = add_command(actions, "exclude", _exclude, "keep rows out of fits")
    restore = add_command(actions, "restore", _restore, "undo an exclusion")
    correct = add_command(actions, "correct", _correct, "change values, as a new version of the dataset")
    for parser in (exclude, restore, correct):
        parser.add_argument("name", help="the name of a dataset")
        parser.add_argument("rows", nargs="+", help="row numbers as `data show` gives them, such as 3 7-9")
    correct.add_argument(
        "--set", action="append", required=True, metavar="COLUMN=VALUE", help='the new value: "P=20.1 bar"'
    )
    for parser in (exclude, correct):
        parser.add_argument("--reason", required=True, help="your reason, which is stored with the change")

    parser = add_command(actions, "remove", _remove, "take a dataset out of use; old runs keep their rows")
    parser.add_argument("name", help="the name of a dataset")
    parser = add_command(actions, "history", _history, "list the versions of a dataset")
    parser.add_argument("name", help="the name of a dataset")
    parser = add_command(actions, "duplicates", _duplicates, "find points that are in two datasets")
    parser.add_argument("name", nargs="?", help="look only for the points of this dataset (default: all)")


def _exclude(arguments: argparse.Namespace) -> None:
    """Keep rows out of fits."""
    _database(arguments).exclude(arguments.name, _rows(arguments), arguments.reason)
    _report(arguments, f"{arguments.name}: excluded {' '.join(arguments.rows)}", excluded=list(_rows(arguments)))


def _restore(arguments: argparse.Namespace) -> None:
    """Undo an exclusion."""
    _database(arguments).restore(arguments.name, _rows(arguments))
    _report(arguments, f"{arguments.name}: restored {' '.join(arguments.rows)}", restored=list(_rows(arguments)))


def _correct(arguments: argparse.Namespace) -> None:
    """Change values, as a new version of the dataset."""
    values = assignments("--set", arguments.set)
    version = _database(arguments).correct(arguments.name, _rows(arguments), values, arguments.reason)
    _report(arguments, f"{arguments.name} is now at version {version}", name=arguments.name, version=version)


def _remove(arguments: argparse.Namespace) -> None:
    """Take a dataset out of use."""
    _database(arguments).remove(arguments.name)
    _report(arguments, f"removed {arguments.name}; importing it again brings it back", removed=arguments.name)


def _history(arguments: argparse.Namespace) -> None:
    """List the versions of a dataset."""
    from regress.api.commands.data import history

    _print_records(arguments, "versions", history(arguments.db, arguments.name))


def _duplicates(arguments: argparse.Namespace) -> None:
    """List the points that are in two datasets."""
    from regress.api.commands.data import duplicates

    _print_records(arguments, "duplicates", duplicates(arguments.db, arguments.name))


def _database(arguments: argparse.Namespace) -> "Database":
    """Open the database of this command."""
    from regress.api.database import Database

    return Database(arguments.db)


def _rows(arguments: argparse.Namespace) -> Iterator[int]:
    """Yield the row numbers of arguments such as ``3 7-9``, one by one, so that a huge range takes no memory."""
    for text in ",".join(arguments.rows).split(","):
        match = re.fullmatch(r"\s*(?P<first>\d{1,9})(?:-(?P<last>\d{1,9}))?\s*", text)
        numbers = range(int(match["first"]), int(match["last"] or match["first"]) + 1) if match else range(0)
        if not numbers:
            raise InputError(f"'{text}' is not a row number or a range such as 7-9")
        yield from numbers


def _report(arguments: argparse.Namespace, message: str, **document: Any) -> None:
    """Print a message, or with ``--json`` a document."""
    if arguments.json:
        print_json(document)
    else:
        print(message)


def _print_records(arguments: argparse.Namespace, what: str, records: list[dict[str, Any]]) -> None:
    """Print dictionaries with the same keys as a table, or with ``--json`` as a list under the key `what`."""
    if arguments.json or not records:
        _report(arguments, f"no {what}", **{what: records})
        return
    headings = [key.replace("_", " ") for key in records[0]]
    print_table(headings, [[str(cell) for cell in record.values()] for record in records])
