"""Finds a definition by the name of its type: built in, installed, or in a user's file."""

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

ENTRY_POINTS = "regress.models"


def installed_types() -> dict[str, metadata.EntryPoint]:
    return {entry.name.lower(): entry for entry in metadata.entry_points(group=ENTRY_POINTS)}


def find(library: ModelLibrary, kind: str | Callable[..., Any], folder: Path) -> tuple[str, type[Definition]]:
    found: Any
    if not isinstance(kind, str):
        name, found = getattr(kind, "__name__", repr(kind)), kind
    elif (name := kind.lower()) in library.types:
        found = library.types[name]
    elif reference := user_code.split_reference(kind):
        file, attribute = reference
        path = (folder / file).resolve()
        name, found = f"{path}:{attribute}", _import(path, attribute)
    elif (name := kind.lower()) in (installed := installed_types()):
        with located(f"the installed model '{name}'"), explained(installed[name].value):
            found = installed[name].load()
    else:
        known = [*library.types, *installed]
        hint = suggestion(re.sub(r"(?i)^pr(?!sv)[\d-]*", "peng-robinson", kind), known)
        raise InputError(f"unknown model type '{kind}'{hint or '; see `regress models`'}")
    if callable(found) and not isinstance(found, type):
        found = library.from_function(name, found)
    if not (isinstance(found, type) and issubclass(found, Definition)):
        raise InputError(
            f"{name} is not a model: it must be a subclass of regress.Helmholtz or regress.Adapter, or a function"
        )
    found.check_class(name)
    return name, found


def _import(path: Path, attribute: str) -> Callable[..., Any]:
    if not path.is_file():
        raise InputError(f"{path}: no such model file")
    with explained(str(path)):
        module = user_code.run_file(path)
    with located(path):
        for kind in kinds_among(vars(module)):
            add_kind(kind)
    return user_code.defined_in(module, attribute)
