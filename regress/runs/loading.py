"""Builds the model of a spec or of a model file. This needs neither the database nor the code that fits."""

from pathlib import Path

from regress import workspace
from regress.documents import read_document
from regress.errors import InputError, located
from regress.fitting.spec import Spec
from regress.models.building import create_model
from regress.models.model import ParameterisedModel
from regress.models.parameter_sets import is_parameter_set
from regress.runs import catalogue


def model_of(spec: Spec, path: Path) -> ParameterisedModel:
    """Build the model of a spec that was read from `path`, with the fitted parameters at their starting values."""
    section = spec.model
    values = {name: setting.value for name, setting in spec.parameters.items() if setting.value is not None}
    file = workspace.find_from(path.parent, section.file) if section.file else None
    with located(path):
        model = create_model(
            catalogue.model_library(),
            section.type,
            section.components,
            values,
            section.model_extra,
            file=file,
            folder=path.parent,
            to_fit=[name for name, setting in spec.parameters.items() if setting.fit and spec.data],
        )
        seen = set()
        for spelling in spec.parameters:
            name = model.parameter(spelling).name
            if name in seen:
                raise InputError(f"'{spelling}' sets {name} a second time")
            seen.add(name)
            model.require_ungrouped(spelling)
    return model


def model_in(file: Path) -> tuple[ParameterisedModel, list[str]]:
    """Return the model of a spec or a model file, with a warning for what it lacks until the spec is fitted."""
    path = workspace.find(file)
    if is_parameter_set(path):
        return create_model(catalogue.model_library(), None, None, file=path), []
    spec = read_document(path, Spec)
    to_fit = [name for name, setting in spec.parameters.items() if setting.fit] if spec.data else []
    warnings = []
    if to_fit:
        warnings.append(f"this uses the starting values of {', '.join(to_fit)}; for fitted ones, add --run last")
    if earlier := [link.spec or f"run {link.run}" for link in spec.chain if link.covariance is None]:
        warnings.append(f"this lacks the values that [[chain]] takes from {', '.join(earlier)}; add --run for them")
    return model_of(spec, path), warnings
