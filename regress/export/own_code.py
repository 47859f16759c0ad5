"""Gathers the user's own Python files that a model names, so that an export or a bundle works in any folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from regress.errors import InputError
from regress.files import portable_name
from regress.user_code import split_reference


def code_named(section: Mapping[str, Any]) -> dict[str, tuple[str, str]]:
    """Return the file and the name of each reference ``FILE.py:name`` in a section `[model]`, by its key."""
    references = {}
    for key, value in section.items():
        reference = split_reference(value)
        if reference:
            references[key] = reference
    return references


def gathered(section: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Read the Python files that a section `[model]` names.

    Returns
    -------
    section : dict
        A copy in which the files are named without their folders.
    files : dict
        The content of each file, by that name. If two would share a name, the second has its key put in front.

    Raises
    ------
    InputError
        If a file cannot be read.
    """
    portable_section = dict(section)
    files: dict[str, bytes] = {}
    for key, (file, name) in code_named(section).items():
        try:
            content = Path(file).read_bytes()
        except OSError as error:
            raise InputError(f"{file}: cannot read the model's code: {error.strerror}") from None
        file_name = portable_name(Path(file).name)
        if _collides(file_name, content, files):
            file_name = f"{key}_{file_name}"
        portable_section[key] = f"{file_name}:{name}"
        files[file_name] = content
    return portable_section, files


def _collides(name: str, content: bytes, files: Mapping[str, bytes]) -> bool:
    """Say whether a different file has this name already, on a file system that ignores case."""
    for other_name, other_content in files.items():
        is_same_file = other_name == name and other_content == content
        if other_name.casefold() == name.casefold() and not is_same_file:
            return True
    return False
