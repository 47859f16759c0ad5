"""Wildcards in file names, which the shells of Windows pass on as they are."""

import glob
import os
from collections.abc import Iterable

from regress.errors import InputError


def expanded(names: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Replace each name that has ``*`` or ``?`` by the files that match it, in alphabetical order.

    A file that really has such a name is left alone. Square brackets are ordinary characters, as they are on Windows.

    Raises
    ------
    InputError
        If a pattern matches nothing.
    """
    found = []
    for given in names:
        name = os.fspath(given)
        if os.path.lexists(name) or not ("*" in name or "?" in name):
            found.append(name)
            continue
        matches = glob.glob(name.replace("[", "[[]"))  # noqa: PTH207 (Path.glob takes no absolute pattern)
        if not matches:
            raise InputError(f"{name}: no file matches")
        found += sorted(matches)
    return found
