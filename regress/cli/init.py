"""``regress init``: makes a workspace."""

import argparse
from pathlib import Path

from regress import workspace
from regress.cli.output import Commands, add_command, print_json


def register(commands: Commands) -> None:
    """Add ``regress init``."""
    parser = add_command(
        commands, "init", _init, "make a workspace: the bundled models, datasets and fits, and a database"
    )
    parser.add_argument(
        "directory", metavar="DIR", type=Path, help="the folder to fill; files that are already there are kept"
    )


def _init(arguments: argparse.Namespace) -> None:
    """Copy the bundled files into the directory, and create its database."""
    from regress.api.commands.data import create_database

    written = workspace.create(arguments.directory)
    database = create_database(arguments.db or arguments.directory / "regress.db")
    if arguments.json:
        print_json({"files": [str(path) for path in written], "database": str(database)})
    else:
        print(f"Wrote {len(written)} files to {arguments.directory}. There, try: regress fit fits/methane-co2-kij.toml")
