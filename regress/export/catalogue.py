"""The targets by name: ours, installed ones, and those in a user's file."""

from collections.abc import Callable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from regress import user_code
from regress.errors import InputError, suggestion
from regress.export.contents import Contents
from regress.export.core_targets import Targets
from regress.export.target import Files, Target
from regress.export.targets.tables import Json
from regress.models.authoring import explained

ENTRY_POINTS = "regress.targets"

Writer = Callable[[dict[str, Any]], Files]
"""A user's target: from the document that `json` writes, the content of each file by its name."""


class _Own(Json):
    def __init__(self, name: str, writer: Writer) -> None:
        if not callable(writer):
            raise InputError(f"the target {name} must be a function of the exported document")
        self._name, self._writer = name, writer

    def write(self, contents: Contents) -> Files:
        document = contents.document()
        with explained(self._name):
            files = self._writer(document)
        if not (files and isinstance(files, Mapping) and all(isinstance(c, str | bytes) for c in files.values())):
            raise InputError(f"it must return the text or bytes of each file by its name, not {files!r:.60}")
        return files


def find_target(targets: Targets, name: str | Writer) -> tuple[str, Target]:
    if not isinstance(name, str):
        label = getattr(name, "__name__", repr(name))
        return label, _Own(label, name)
    if name.lower() in targets:
        return name.lower(), targets[name.lower()]()
    if reference := user_code.split_reference(name):
        file, function = reference
        with explained(file):
            module = user_code.run_file(Path(file), named_by_user=True)
        return name, _Own(name, user_code.defined_in(module, function))
    installed = {entry.name.lower(): entry for entry in metadata.entry_points(group=ENTRY_POINTS)}
    if name.lower() not in installed:
        raise InputError(f"unknown target '{name}'{suggestion(name, [*targets, *installed])}")
    with explained(installed[name.lower()].value):
        writer = installed[name.lower()].load()
    return name, _Own(name, writer)
