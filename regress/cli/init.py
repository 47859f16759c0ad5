"""`regress init`."""

import argparse
from pathlib import Path
from typing import Any

from regress import workspace
from regress.cli.output import add_command, print_json


def register(commands: Any) -> None:
    parser = add_command(
        commands, "init", _init, "make a workspace: the bundled models, datasets and fits, and a database"
    )
    parser.add_argument("directory", metavar="DIR", type=Path, help="files that are already there are kept")


def _init(arguments: argparse.Namespace) -> None:
    from regress.data.store import Store

    written = workspace.create(arguments.directory)
    store = Store(arguments.db or arguments.directory / "regress.db")
    if arguments.json:
        print_json({"files": [str(path) for path in written], "database": str(store.path)})
    else:
        print(f"Wrote {len(written)} files to {arguments.directory}. There, try: regress fit fits/methane-co2-kij.toml")
