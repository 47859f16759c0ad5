"""FeOs: the two files of `Parameters.from_json`."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from regress.adapters import feos as adapters
from regress.data.components import resolve
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, json_text, package_adapter
from regress.models.model import ParameterisedModel


class Feos(Program):
    package, reader = "feos", "FeOs {version}"
    types = ("peng-robinson", "pc-saft", "pcp-saft")

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        return forms.with_alpha_of_1976(super().adapted(model, T))

    def write(self, contents: Contents) -> Files:
        model = contents.model
        adapter, p = _adapter(model)(model.components, model.options), model.numbers()
        # Pairs are matched on one identifier, which the user chooses, so each record carries all of them.
        ids = [{"name": name} | ({"cas": cas} if (cas := resolve(name).cas) else {}) for name in model.components]
        pure = [
            {"identifier": ids[i], "molarweight": forms.molar_mass(model, name), **adapter.pure(p, i)}
            for i, name in enumerate(model.components)
        ]
        pairs = itertools.combinations(range(len(ids)), 2)
        binary = [{"id1": ids[i], "id2": ids[j], "k_ij": p.kij[i, j]} for i, j in pairs]
        return {"pure.json": json_text(pure), "binary.json": json_text(binary)}

    def rounds_constants(self, model: ParameterisedModel) -> bool:
        return model.type == "peng-robinson"

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        import feos

        def build(components: Sequence[str]) -> Any:
            records = feos.Parameters.from_json(
                list(components), str(folder / "pure.json"), str(folder / "binary.json")
            )
            return getattr(feos.EquationOfState, _adapter(model).equation)(records)

        return built_by(model, _adapter(model), build)


def _adapter(model: ParameterisedModel) -> type[adapters.Feos]:
    return package_adapter(model, "feos")
