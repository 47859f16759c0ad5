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
        if ranges := _stated_ranges(contents):
            document["ranges"] = ranges
        return {FILE: tomli_w.dumps(document), **code_files}

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Read the model file."""
        return create_model(model.library, None, None, file=folder / FILE)


def _stated_ranges(contents: Contents) -> list[dict[str, Any]]:
    """Return the ``[[ranges]]`` that model files state for values which the export still has, so that they hold on."""
    model = contents.model
    ranges = []
    for run in contents.runs:
        built_in = run.model.definition.own_ranges()
        for stated in run.model.ranges:
            if stated.of_run or stated in built_in or not stated.mixture <= {*model.components, ANY_SALT}:
                continue
            parameters = [model.parameter(name) for name in stated.values]
            pairs = zip(parameters, stated.values.values(), strict=True)
            names = [parameter.name for parameter, value in pairs if parameter.value == value]
            section = {"components": sorted(stated.mixture), "parameters": names, "limits": dict(stated.limits)}
            if names and section not in ranges:
                ranges.append(section)
    return ranges
