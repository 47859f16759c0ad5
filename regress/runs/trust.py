"""Whether the Python files that a stored run names may be run.

A run stores the paths of its model's files, and they run whenever it is rebuilt. Since a database may come from anyone,
that needs ``--trust`` unless the run is the user's own. Nothing inside a database can prove that, so each run with such
files is noted outside it, in the user's folder for application state, together with the place of its database.

A run may have no note: release 0.1.0 kept none, and a home folder can be read-only or short-lived. It then counts as
the user's own if its files lie in the database's workspace.
"""

import contextlib
import hashlib
import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import platformdirs

from regress import files, workspace
from regress.data.runs import RunSummary
from regress.errors import InputError
from regress.export.own_code import code_named

DEFAULT_DATABASE = "regress.db"


def note_own_run(database: Path, run_id: str, model: Mapping[str, Any]) -> None:
    """Note that this user stored a run, if its model names any Python file.

    Parameters
    ----------
    database
        The file that holds the run.
    run_id
        The run's full id.
    model
        The ``[model]`` table of the stored spec.
    """
    if code_named(model):
        with contextlib.suppress(InputError):  # without the note, the rule of the workspace applies
            files.write([files.File(_note(run_id, model), bytes(database.resolve()))], force=True)


def is_own_run(database: Path, run: RunSummary) -> bool:
    """Tell whether a run names Python files that this user has run for it, in this very database.

    Parameters
    ----------
    database
        The file that the run was read from.
    run
        The stored run.
    """
    model = run.spec.get("model")
    if not isinstance(model, Mapping) or not code_named(model):
        return False
    database = database.resolve()
    with contextlib.suppress(OSError):  # there is no note, or its database has been moved or renamed
        return database.samefile(os.fsdecode(_note(run.id, model).read_bytes()))
    return all(_in_workspace(Path(file), database) for file, _ in code_named(model).values())


def refusal(file: Path) -> str:
    """Return the message for a run that is not the user's own, and would execute this file."""
    return (
        f"it would execute the Python file {file}, and was stored by someone else or in another place; "
        "read the file, then add --trust (in Python, trust=True)"
    )


def _note(run_id: str, model: Mapping[str, Any]) -> Path:
    """Return the file of a run's note. Its name depends on the code that is named, so an altered run has none."""
    identity = json.dumps([run_id, code_named(model)], sort_keys=True)
    folder = platformdirs.user_state_path("regress", appauthor=False) / "own-runs"
    return folder / hashlib.sha256(identity.encode()).hexdigest()


def _in_workspace(file: Path, database: Path) -> bool:
    """Tell whether a file is one of regress's own models, or lies in the workspace of a database of the user's."""
    # We store resolved paths. A relative one would find a file that was sent along with the database.
    if not file.is_absolute() or file != Path(os.path.realpath(file)):
        return False
    if file.parent == workspace.bundled("models").resolve():
        return True
    if not file.is_relative_to(database.parent) or not _belongs_to_user(database):
        return False
    # A folder in between that has a database is another workspace, from which this one may have been copied.
    between = file.parents[: file.parents.index(database.parent)]
    return not any((folder / DEFAULT_DATABASE).exists() for folder in between)


def _belongs_to_user(database: Path) -> bool:
    """Tell whether the user owns the file. Python knows no owners on Windows, where working in its folder has to do."""
    if sys.platform == "win32":
        return Path.cwd().resolve().is_relative_to(database.parent)
    return database.stat().st_uid == os.geteuid()
