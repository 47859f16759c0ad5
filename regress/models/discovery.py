"""Finds the definition that a type names: a built-in one, one in a user's file, or one of an installed package."""

import re
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from regress import user_code
from regress.data.user_kinds import add_kind, kinds_among
from regress.errors import InputError, located, suggestion
from regress.models.authoring import explained
from regress.models.definition import Definition
from regress.models.library import ModelLibrary

ENTRY_POINTS = "regress.models"  # the group under which a package announces its types

# PR, PR78 and the like are too short for the spelling suggestion to see "peng-robinson" in them.
_PENG_ROBINSON_ABBREVIATION = re.compile(r"^pr(?!sv)[\d-]*", re.IGNORECASE)


def installed_types() -> dict[str, metadata.EntryPoint]:
    """Return the entry points of the types that installed packages add, by their names in lower case."""
    return {entry.name.lower(): entry for entry in metadata.entry_points(group=ENTRY_POINTS)}


def find(library: ModelLibrary, kind: str | Callable[..., Any], folder: Path) -> tuple[str, type[Definition]]:
    """Find the definition of a type of model.

    Parameters
    ----------
    library
        The built-in types.
    kind
        The name of a type in any letter case, ``FILE.py:name``, a class, or a plain function.
    folder
        Where the file of ``FILE.py:name`` is looked for.

    Returns
    -------
    name : str
        The name under which a run stores the type. That of a user's file has its absolute path.
    definition : type
        The class. A plain function is wrapped in an adapter.

    Raises
    ------
    InputError
        If there is no such type, or what is found is not a usable model.
    """
    found: object
    if isinstance(kind, str):
        name, found = _look_up(library, kind, folder)
    else:
        name = getattr(kind, "__name__", repr(kind))
        found = kind
    if callable(found) and not isinstance(found, type):
        found = library.from_function(name, found)
    if not (isinstance(found, type) and issubclass(found, Definition)):
        raise InputError(
            f"{name} is not a model: it must be a subclass of regress.Helmholtz or regress.Adapter, or a function"
        )
    found.check_class(name)
    return name, found


def _look_up(library: ModelLibrary, text: str, folder: Path) -> tuple[str, object]:
    """Return the stored name of a type, and the class or function that it stands for."""
    name = text.lower()
    if name in library.types:
        return name, library.types[name]
    if reference := user_code.split_reference(text):
        file, attribute = reference
        path = (folder / file).resolve()
        return f"{path}:{attribute}", _from_users_file(path, attribute)
    installed = installed_types()
    if name in installed:
        with located(f"the installed model '{name}'"), explained(installed[name].value):
            return name, installed[name].load()
    hint = suggestion(_PENG_ROBINSON_ABBREVIATION.sub("peng-robinson", text), [*library.types, *installed])
    raise InputError(f"unknown model type '{text}'{hint or '; see `regress models`'}")


def _from_users_file(path: Path, attribute: str) -> Callable[..., Any]:
    """Run a user's file, register any kinds of measurement in it, and return one of its classes or functions."""
    if not path.is_file():
        raise InputError(f"{path}: no such model file")
    with explained(str(path)):
        module = user_code.run_file(path)
    with located(path):
        for kind in kinds_among(vars(module)):
            add_kind(kind)
    return user_code.defined_in(module, attribute)
