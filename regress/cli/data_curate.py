"""`regress data exclude | restore | correct | remove | history | duplicates`."""

import argparse
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from regress.cli.output import add_command, print_json, print_table
from regress.errors import InputError

if TYPE_CHECKING:
    from regress.data.store import Store


def register(actions: Any) -> None:
    exclude = add_command(actions, "exclude", _exclude, "keep rows out of fits")
    restore = add_command(actions, "restore", _restore, "undo an exclusion")
    correct = add_command(actions, "correct", _correct, "change values, as a new version of the dataset")
    for parser in (exclude, restore, correct):
        parser.add_argument("name")
        parser.add_argument("rows", nargs="+", help="row numbers as `data show` gives them, such as 3 7-9")
    correct.add_argument("--set", action="append", required=True, metavar="COLUMN=VALUE", help='"P=20.1 bar"')
    for parser in (exclude, correct):
        parser.add_argument("--reason", required=True)
    add_command(actions, "remove", _remove, "take a dataset out of use; old runs keep their rows").add_argument("name")
    add_command(actions, "history", _history, "list the versions of a dataset").add_argument("name")
    add_command(actions, "duplicates", _duplicates, "find points that are in two datasets").add_argument(
        "name", nargs="?"
    )


def open_store(arguments: argparse.Namespace) -> "Store":
    from regress.data.store import Store

    return Store(arguments.db)


def report(arguments: argparse.Namespace, message: str, **document: Any) -> None:
    if arguments.json:
        print_json(document)
    else:
        print(message)


def assignments(option: str, texts: Sequence[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise InputError(f"{option} '{text}' needs the form COLUMN=VALUE")
    return {key.strip(): value.strip() for key, _, value in (text.rpartition("=") for text in texts)}


def _rows(arguments: argparse.Namespace) -> Iterator[int]:
    for text in ",".join(arguments.rows).split(","):
        match = re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", text)
        if match is None or int(match[2] or match[1]) < int(match[1]):
            raise InputError(f"'{text}' is not a row number or a range such as 7-9")
        yield from range(int(match[1]), int(match[2] or match[1]) + 1)


def _exclude(arguments: argparse.Namespace) -> None:
    from regress.data import curation

    curation.exclude(open_store(arguments), arguments.name, _rows(arguments), arguments.reason)
    report(arguments, f"{arguments.name}: excluded {' '.join(arguments.rows)}", excluded=list(_rows(arguments)))


def _restore(arguments: argparse.Namespace) -> None:
    from regress.data import curation

    curation.restore(open_store(arguments), arguments.name, _rows(arguments))
    report(arguments, f"{arguments.name}: restored {' '.join(arguments.rows)}", restored=list(_rows(arguments)))


def _correct(arguments: argparse.Namespace) -> None:
    from regress.data import curation

    values = assignments("--set", arguments.set)
    version = curation.correct(open_store(arguments), arguments.name, _rows(arguments), values, arguments.reason)
    report(arguments, f"{arguments.name} is now at version {version}", name=arguments.name, version=version)


def _remove(arguments: argparse.Namespace) -> None:
    from regress.data import curation

    curation.remove(open_store(arguments), arguments.name)
    report(arguments, f"removed {arguments.name}; importing it again brings it back", removed=arguments.name)


def _history(arguments: argparse.Namespace) -> None:
    from regress.data import curation

    _print_records(arguments, "versions", curation.history(open_store(arguments), arguments.name))


def _duplicates(arguments: argparse.Namespace) -> None:
    from regress.data import curation

    _print_records(arguments, "duplicates", curation.duplicates(open_store(arguments), arguments.name))


def _print_records(arguments: argparse.Namespace, what: str, records: list[dict[str, Any]]) -> None:
    if arguments.json or not records:
        report(arguments, f"no {what}", **{what: records})
    else:
        print_table([key.replace("_", " ") for key in records[0]], (list(map(str, r.values())) for r in records))
