"""Exports to FeOs, as the two files that its ``Parameters.from_json`` reads: pure records, and binary records."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from regress.adapters import feos as adapters
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, json_text, package_adapter
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance

PURE_FILE = "pure.json"
BINARY_FILE = "binary.json"


class Feos(Program):
    """The target ``feos``."""

    package = "feos"
    reader = "FeOs {version}"
    types = ("peng-robinson", "pc-saft", "pcp-saft")

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Adapt the model as for any program. The Peng-Robinson of FeOs has only the alpha function of 1976."""
        return forms.with_alpha_of_1976(super().adapted(model, T))

    def write(self, contents: Contents) -> Files:
        """Return the records of the components and of their pairs."""
        model = contents.model
        p = model.numbers()
        adapter = _adapter(model)(model.components, model.options)
        identifiers = [_identifier(name) for name in model.components]
        pure_records = []
        for i, name in enumerate(model.components):
            molar_mass = forms.molar_mass(model, name)
            pure_records.append({"identifier": identifiers[i], "molarweight": molar_mass, **adapter.pure(p, i)})
        binary_records = []
        for i, j in itertools.combinations(range(len(identifiers)), 2):
            binary_records.append({"id1": identifiers[i], "id2": identifiers[j], "k_ij": p.kij[i, j]})
        return {PURE_FILE: json_text(pure_records), BINARY_FILE: json_text(binary_records)}

    def rounds_constants(self, model: ParameterisedModel) -> bool:
        """Say whether the model is Peng-Robinson, whose constants FeOs rounds."""
        return model.type == "peng-robinson"

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Load the files in FeOs."""
        import feos  # which is optional

        adapter = _adapter(model)

        def build(components: Sequence[str]) -> Any:
            """Make FeOs's equation of state for these components."""
            records = feos.Parameters.from_json(list(components), str(folder / PURE_FILE), str(folder / BINARY_FILE))
            return getattr(feos.EquationOfState, adapter.equation)(records)

        return built_by(model, adapter, build)


def _adapter(model: ParameterisedModel) -> type[adapters.Feos]:
    """Return the adapter that knows how FeOs names this type of model and its parameters."""
    return package_adapter(model, "feos")


def _identifier(name: str) -> dict[str, str]:
    """Return all that identifies a component. FeOs matches pairs on one identifier, which its user chooses."""
    cas = substance(name).cas
    return {"name": name, "cas": cas} if cas else {"name": name}
