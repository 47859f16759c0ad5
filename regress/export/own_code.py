"""A user's own Python files go along with a model that names them, so that it works in any folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from regress.errors import InputError
from regress.files import portable_name
from regress.user_code import split_reference


def code_named(section: Mapping[str, Any]) -> dict[str, tuple[str, str]]:
    """By key of `[model]`, the file and the name of whatever is written FILE.py:name."""
    return {key: reference for key, text in section.items() if (reference := split_reference(text))}


def gathered(section: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, bytes]]:
    """`[model]` with bare file names, and the content of those files."""
    portable, files = dict(section), dict[str, bytes]()
    for key, (file, name) in code_named(section).items():
        try:
            content = Path(file).read_bytes()
        except OSError as error:
            raise InputError(f"{file}: cannot read the model's code: {error.strerror}") from None
        bare = portable_name(Path(file).name)
        if any(other.casefold() == bare.casefold() and (other, files[other]) != (bare, content) for other in files):
            bare = f"{key}_{bare}"
        portable[key], files[bare] = f"{bare}:{name}", content
    return portable, files
