"""Exports to teqp, as the JSON that its ``make_model`` takes.

teqp knows components by their position only, so their names go in a second file.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regress.adapters import teqp as adapters
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, json_text, package_adapter
from regress.models.model import ParameterisedModel

MODEL_FILE = "model.json"
NAMES_FILE = "components.json"


class Teqp(Program):
    """The target ``teqp``. It takes PC-SAFT without association only."""

    package = "teqp"
    reader = "teqp {version}"
    types = ("peng-robinson", "srk", "pc-saft")
    lacks = (*Program.lacks, "kappa_ab")

    def write(self, contents: Contents) -> Files:
        """Return teqp's description of the model, and the names of its components."""
        model = contents.model
        p = model.numbers()
        adapter = _adapter(model)(model.components, model.options)
        kind, pure_values = adapter.description(p)
        description = {"kind": kind, "model": {**pure_values, "kmat": p.kij.tolist()}}
        return {MODEL_FILE: json_text(description), NAMES_FILE: json_text(model.components)}

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Load the files in teqp."""
        import teqp  # which is optional

        description = json.loads((folder / MODEL_FILE).read_bytes())
        names = json.loads((folder / NAMES_FILE).read_bytes())

        def build(components: Sequence[str]) -> Any:
            """Make teqp's model of these components, by cutting every list and the matrix down to them."""
            kept = [names.index(name) for name in components]
            values = dict(description["model"])
            for key, value in description["model"].items():
                if key == "kmat":
                    values[key] = np.array(value)[np.ix_(kept, kept)].tolist()
                elif isinstance(value, list):
                    values[key] = [value[i] for i in kept]
            return teqp.make_model({**description, "model": values})

        return built_by(model, _adapter(model), build)


def _adapter(model: ParameterisedModel) -> type[adapters.Teqp]:
    """Return the adapter that knows how teqp names this type of model and its parameters."""
    return package_adapter(model, "teqp")
