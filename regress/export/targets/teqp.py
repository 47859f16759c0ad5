"""teqp: the argument of `make_model`. It knows components by position only, so their names go in a second file."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regress.adapters import teqp as adapters
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, json_text, package_adapter
from regress.models.model import ParameterisedModel


class Teqp(Program):
    package, reader = "teqp", "teqp {version}"
    types = ("peng-robinson", "srk", "pc-saft")
    lacks = (*Program.lacks, "kappa_ab")

    def write(self, contents: Contents) -> Files:
        model, p = contents.model, contents.model.numbers()
        kind, pure = _adapter(model)(model.components, model.options).description(p)
        description = {"kind": kind, "model": pure | {"kmat": p.kij.tolist()}}
        return {"model.json": json_text(description), "components.json": json_text(model.components)}

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        import teqp

        whole, names = (json.loads((folder / name).read_bytes()) for name in ("model.json", "components.json"))

        def build(components: Sequence[str]) -> Any:
            kept, lists = [names.index(name) for name in components], whole["model"]
            part = {key: [own[i] for i in kept] for key, own in lists.items() if isinstance(own, list)}
            part["kmat"] = np.array(lists["kmat"])[np.ix_(kept, kept)].tolist()
            return teqp.make_model(whole | {"model": lists | part})

        return built_by(model, _adapter(model), build)


def _adapter(model: ParameterisedModel) -> type[adapters.Teqp]:
    return package_adapter(model, "teqp")
