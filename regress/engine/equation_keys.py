"""Names a set of equations in a way that holds from one process to the next, without tracing them.

Within a process, a *key* says which equations are meant: a tuple of the function that writes them, the class of the
model, its components and so on. On disk, the name must also change whenever the code behind those names does. So it
covers the size and the time of change of each of regress's own files, which is how Python itself judges its bytecode,
and the same for the libraries whose constants can end up in the equations.

A user's own code has no such name, since it may depend on any file or variable. It is traced in every process.
"""

import functools
import os
import sys
from collections.abc import Hashable, Iterator
from pathlib import Path
from types import FunctionType

import numpy as np

from regress import cache, engine, workspace
from regress.data.remembered import folder_of

PACKAGE = Path(engine.__file__).parent.parent
LIBRARIES = ("chemicals", "numpy", "scipy")
FOLDERS_WITHOUT_EQUATIONS = ("__pycache__", "bundled")


class _NotOurs(Exception):
    """A key refers to code that is not part of regress."""


def lasting_name(key: Hashable) -> str | None:
    """Return a name for the equations of this key, or None if they could differ in another process."""
    version = _version_at_first_use()
    if version is None:
        return None
    try:
        return cache.entry_name([version, _as_text(key)])
    except _NotOurs:
        return None


def code_version() -> str | None:
    """Return a digest that changes whenever regress or one of the LIBRARIES is edited or installed anew.

    It is None if that has happened since the engine was imported, because the running code may then be the older one.
    """
    stamps = []
    try:
        for path in _files_that_decide_equations():
            status = path.stat()
            if status.st_mtime > engine.IMPORT_TIME:
                return None
            stamps.append(f"{os.fspath(path)} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}")
    except OSError:
        return None
    return cache.entry_name(sorted(stamps))


_version_at_first_use = functools.cache(code_version)


def names_still_hold() -> bool:
    """Say whether the running code is still the one that names refer to. An import may have brought in newer code."""
    return _is_unchanged_with(len(sys.modules))


@functools.lru_cache(maxsize=1)
def _is_unchanged_with(modules: int) -> bool:
    """Look at the files again, but only once for each number of imported `modules`, since that takes some ms."""
    return code_version() == _version_at_first_use()


def _files_that_decide_equations() -> Iterator[Path | os.DirEntry[str]]:
    """Yield regress's own files, the bundled models, and the first file of each of the LIBRARIES."""
    folders = [str(PACKAGE), str(workspace.bundled("models"))]
    while folders:
        with os.scandir(folders.pop()) as listing:
            for entry in listing:
                if not entry.is_dir():
                    yield entry
                elif entry.name not in FOLDERS_WITHOUT_EQUATIONS:
                    folders.append(entry.path)
    for library in LIBRARIES:
        yield folder_of(library) / "__init__.py"


def _as_text(part: object) -> str:
    """Write out a key, or a part of one. An object of ours is written as its class and its attributes."""
    if part is None or type(part) in (bool, int, float, str) or isinstance(part, np.number):
        return repr(part)
    if isinstance(part, tuple):
        return f"({', '.join(_as_text(member) for member in part)})"
    if isinstance(part, type | FunctionType):
        return _full_name(part)
    class_name = _full_name(type(part))
    if not hasattr(part, "__dict__"):
        raise _NotOurs
    return class_name + _as_text(tuple(sorted(vars(part).items())))


def _full_name(code: type | FunctionType) -> str:
    """Return the name of a class or function that stands at the top level of one of regress's modules."""
    is_in_package = code.__module__.startswith(f"{PACKAGE.name}.")
    # A class or function that is made while the program runs may differ from another of the same name.
    is_at_top_level = getattr(sys.modules.get(code.__module__), code.__qualname__, None) is code
    if not (is_in_package and is_at_top_level):
        raise _NotOurs
    return f"{code.__module__}.{code.__qualname__}"
