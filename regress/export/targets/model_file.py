"""Our own model file, with the covariance, range and sources of each fit."""

from pathlib import Path

from regress.documents import FORMAT, FORMAT_KEY
from regress.errors import InputError
from regress.export.contents import Contents
from regress.export.own_code import gathered
from regress.export.target import Files, Target
from regress.models.building import create_model
from regress.models.discovery import installed_types
from regress.models.model import ParameterisedModel

FILE = "model.toml"


class ModelFile(Target):
    reader = "regress"

    def write(self, contents: Contents) -> Files:
        import tomli_w

        model, kind = contents.model, contents.model.type
        if ".py:" not in kind and kind not in {*model.library.types, *installed_types()}:
            raise InputError(f'a model file cannot name {kind}; put it in a file, and use type = "FILE.py:{kind}"')
        header, files = gathered({"type": kind, "components": model.components, **model.options})
        document = {
            FORMAT_KEY: FORMAT,
            "model": header | {"source": contents.provenance},
            "parameters": {name: float(parameter.value) for name, parameter in model.parameters.items()},
            "origins": {name: parameter.origin for name, parameter in model.parameters.items()},
            "fits": [run.describe() for run in contents.fits],
        }
        return {FILE: tomli_w.dumps(document), **files}

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        return create_model(model.library, None, None, file=folder / FILE)
