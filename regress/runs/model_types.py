"""What each type of model offers: options, parameters and properties."""

from pathlib import Path
from typing import Any

from regress import user_code, workspace
from regress.equilibrium.solvers import can_calculate
from regress.errors import InputError
from regress.models.building import describe_type, with_default_options
from regress.models.discovery import find, installed_types
from regress.models.model import ParameterisedModel
from regress.runs import catalogue


def describe_models(kind: str | None = None) -> list[dict[str, Any]]:
    """Describe one type of model, or all that are built in or installed, as ``regress models --json`` does.

    In the list of all, a type that cannot be loaded has only its ``error``.
    """
    if kind is not None:
        if reference := user_code.split_reference(kind):
            file, attribute = reference
            kind = f"{workspace.find(Path(file))}:{attribute}"
        return [_described(kind)]
    described = []
    for name in dict.fromkeys([*catalogue.model_library().types, *installed_types()]):
        try:
            described.append(_described(name))
        except InputError as error:
            described.append({"type": name, "error": str(error)})
    return described


def _described(kind: str) -> dict[str, Any]:
    """Describe the form, options, additions, parameters and properties of one type of model."""
    library = catalogue.model_library()
    name, found = find(library, kind, Path())
    entry = describe_type(library, name, found)
    parameters = []
    for parameter in entry["parameters"]:
        symbol = parameter["name"].partition("[")[0]
        if symbol not in found.unsupported and parameter.get("needs") not in found.unsupported:
            parameters.append(parameter)
    blank = with_default_options(library, name, found)
    additions = {key: list(attachment.words_for(blank)) for key, attachment in library.attachments.items()}
    return {
        "type": name,
        "form": found.model_form,
        "options": entry["options"],
        "additions": {key: words for key, words in additions.items() if words},
        "parameters": parameters,
        "properties": _offered(blank),
    }


def _offered(model: ParameterisedModel) -> list[str]:
    """Name the properties of a model. An adapter is described by its own list, which may have a user's kinds too."""
    definition = model.definition
    known = catalogue.properties()
    if definition.model_form == "adapter":
        listed = getattr(definition, "properties", ())
        return list(listed) or [name for name, prop in known.items() if definition.can_calculate(prop)]
    return [name for name, prop in known.items() if can_calculate(model, prop)]
