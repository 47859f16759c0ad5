"""A model as plain data: the part that the documents of a fit and of a calculation share."""

from collections.abc import Collection
from typing import Any

from regress.models.model import ParameterisedModel


def describe_model(model: ParameterisedModel, fitted: Collection[str] = ()) -> dict[str, Any]:
    """Return a model as plain data, in the layout of `ModelRecord`, and mark the parameters named in `fitted`."""
    parameters = {
        name: {"value": parameter.value, "unit": parameter.unit, "origin": parameter.origin, "fitted": name in fitted}
        for name, parameter in model.parameters.items()
    }
    return {
        "type": model.type,
        "components": list(model.components),
        "options": dict(model.definition.options),
        "parameters": parameters,
    }
