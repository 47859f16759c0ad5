"""The bundled models, datasets and fits, and new workspaces made from them."""

import itertools
import os
from pathlib import Path

from regress import files
from regress.errors import InputError, located

FOLDERS = ("models", "datasets", "fits")


def bundled(folder: str) -> Path:
    """Return the place of one of the bundled `FOLDERS`: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parent
    inside = package / "bundled" / folder
    return inside if inside.is_dir() else package.parent / folder


def create(directory: Path) -> list[Path]:
    """Copy the bundled files into a directory, and return those written. Files that are there are left alone."""
    copies = []
    ignored = files.File(directory / ".gitignore", "regress.db*\n")
    try:
        for folder in FOLDERS:
            for source in sorted(bundled(folder).rglob("*")):
                target = directory / folder / source.relative_to(bundled(folder))
                if source.is_file() and "__pycache__" not in source.parts and not os.path.lexists(target):
                    copies.append(files.File(target, source.read_bytes()))
    except OSError as error:
        raise InputError(f"{directory}: cannot make a workspace here: {error.strerror}") from None
    with located(f"{directory}: cannot make a workspace here"):
        files.write(copies if os.path.lexists(ignored.path) else [*copies, ignored])
    return [file.path for file in copies]


def find(path: Path) -> Path:
    """Return a path, or the bundled file of that name if it is missing and lies in one of the `FOLDERS`.

    This lets the examples of the manual run anywhere.
    """
    if not path.exists() and len(path.parts) > 1 and path.parts[0] in FOLDERS:
        candidate = bundled(path.parts[0]).joinpath(*path.parts[1:])
        return candidate if candidate.is_file() else path
    return path


def find_from(folder: Path, name: str) -> Path:
    """Return the file that a spec or model file in `folder` names, or the bundled one if that is missing.

    The name of a bundled file may start with "..", as it does in the bundled specs.
    """
    path = folder / name
    within_workspace = Path(*itertools.dropwhile(lambda part: part == "..", Path(name).parts))
    if path.exists() or len(within_workspace.parts) < 2 or within_workspace.parts[0] not in FOLDERS:
        return path
    found = find(within_workspace)
    return found if found.is_file() else path
