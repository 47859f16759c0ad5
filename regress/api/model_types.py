"""What each type of model offers: options, parameters and properties."""

from pathlib import Path
from typing import Any

from regress import user_code, workspace
from regress.adapters.adapter import Adapter
from regress.adapters.answers import RESULTS
from regress.equilibrium.single_state import PROPERTIES
from regress.equilibrium.solvers import SOLVERS
from regress.errors import InputError
from regress.models.building import describe_type
from regress.models.discovery import PACKAGE_TYPES, TYPES, find, installed_types
from regress.subjects.electrolytes import properties as electrolyte
from regress.subjects.electrolytes.ionic_solution import IonicSolution


def describe_models(kind: str | None = None) -> list[dict[str, Any]]:
    """One type, or all that are built in or installed. Of all, one that cannot be loaded has only its `error`."""
    if kind is not None:
        if reference := user_code.split_reference(kind):
            file, attribute = reference
            kind = f"{workspace.find(Path(file))}:{attribute}"
        return [_described(kind)]
    described = []
    for name in dict.fromkeys([*TYPES, *PACKAGE_TYPES, *installed_types()]):
        try:
            described.append(_described(name))
        except InputError as error:
            described.append({"type": name, "error": str(error)})
    return described


def _described(kind: str) -> dict[str, Any]:
    name, found = find(kind, Path())
    entry = describe_type(name, found)
    if issubclass(found, Adapter):
        form, properties = "adapter", list(found.properties or RESULTS)
    else:
        lacks = {*found.lacks, *(() if issubclass(found, IonicSolution) else electrolyte.OWN)}
        form, properties = "native", [each for each in dict.fromkeys([*PROPERTIES, *SOLVERS]) if each not in lacks]
    unsupported = getattr(found, "unsupported", ())
    parameters = [each for each in entry["parameters"] if each["name"].partition("[")[0] not in unsupported]
    parameters = [each for each in parameters if each.get("needs") not in unsupported]
    return {"type": name, "form": form, "options": entry["options"], "parameters": parameters, "properties": properties}
