"""Exports a model file of regress's own, which a spec can name. It holds any model, with all its values.

Beside each value and its origin, the file has the covariance, the range of the data and the sources of each fit.
"""

from pathlib import Path
from typing import Any

import tomli_w

from regress.documents import FORMAT, FORMAT_KEY
from regress.errors import InputError
from regress.export.contents import Contents
from regress.export.own_code import gathered
from regress.export.target import Comments, Files, Target
from regress.models.building import create_model
from regress.models.discovery import installed_types
from regress.models.model import ParameterisedModel
from regress.models.ranges import ANY_SALT

FILE = "model.toml"


class ModelFile(Target):
    """The target ``toml``."""

    reader = "regress"
    comments = Comments(FILE, "#")

    def write(self, contents: Contents) -> Files:
        """Return the model file, and any of the user's Python files that it names."""
        model = contents.model
        is_in_file = ".py:" in model.type
        if not is_in_file and model.type not in {*model.library.types, *installed_types()}:
            raise InputError(
                f'a model file cannot name {model.type}; put it in a file, and use type = "FILE.py:{model.type}"'
            )
        section, code_files = gathered({"type": model.type, "components": model.components, **model.options})
        document: dict[str, Any] = {
            FORMAT_KEY: FORMAT,
            "model": {**section, "source": contents.provenance},
            "parameters": {name: float(parameter.value) for name, parameter in model.parameters.items()},
            "origins": {name: parameter.origin for name, parameter in model.parameters.items()},
            "fits": [run.describe() for run in contents.fits],
        }
        if ranges := _inherited_ranges(contents):
            document["ranges"] = ranges
        return {FILE: tomli_w.dumps(document), **code_files}

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Read the model file."""
        return create_model(model.library, None, None, file=folder / FILE)


def _inherited_ranges(contents: Contents) -> list[dict[str, Any]]:
    """Return as ``[[ranges]]`` those of the files and earlier fits that the export has fixed values from."""
    model = contents.model
    sections = []
    section: dict[str, Any]
    for run in contents.runs:
        built_in = run.model.definition.own_ranges()
        for inherited in run.model.ranges:
            if inherited in built_in:
                continue
            names = []
            for name, value in inherited.values.items():
                if name in run.model.parameters and name not in run.parameters:
                    parameter = model.parameter(name)  # In a merged model, a pair may stand in the other order.
                    if parameter.value == value:
                        names.append(parameter.name)
            if inherited.of_run:  # A file cannot state all the quantities that a run records.
                section = {"limits": {key: inherited.limits[key] for key in ("T", "P") if key in inherited.limits}}
            elif inherited.mixture <= {*model.components, ANY_SALT}:
                section = {"components": sorted(inherited.mixture), "limits": dict(inherited.limits)}
            else:
                continue
            section["parameters"] = names
            if names and section["limits"] and section not in sections:
                sections.append(section)
    return sections
