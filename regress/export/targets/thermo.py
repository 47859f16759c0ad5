"""Exports to the Python package thermo.

The k_ij are written as a table for its ``InteractionParameterDB``. Such a table cannot hold pure constants, so these
stand in a second file, and the script ``load_thermo.py`` puts the two together. `thermo_activity` does the same for
the activity models.
"""

import itertools
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from regress.adapters import thermo as adapters
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, exported_loader, json_text, loader_file, package_adapter
from regress.export.targets import thermo_activity
from regress.models.model import ParameterisedModel


class Thermo(Program):
    """The target ``thermo``."""

    package = "thermo"
    reader = "thermo {version}"
    types = ("peng-robinson", "srk", "rk", "prsv", *thermo_activity.MODELS)

    def write(self, contents: Contents) -> Files:
        """Return the table of pairs, the pure constants, and the script that loads both."""
        model = contents.model
        if model.type in thermo_activity.MODELS:
            return {**thermo_activity.files(contents), **loader_file("thermo")}
        p = model.numbers()
        cas_numbers = [forms.cas_number(name) for name in model.components]
        equation, constants = _adapter(model)(model.components, model.options).description(p)
        pure = {
            "equation": equation,
            "names": model.components,
            "CASs": cas_numbers,
            "constants": constants,
        }
        return {
            "thermo_kij.json": json_text(_interaction_table(cas_numbers, p.kij, contents.provenance)),
            "thermo_pure.json": json_text(pure),
            **loader_file("thermo"),
        }

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Load the files in thermo, with the exported script."""
        if model.type in thermo_activity.MODELS:
            return thermo_activity.loaded(folder, model)

        def build(components: Sequence[str]) -> Any:
            """Make a function from a state to thermo's equation of state for these components."""
            equation, keywords = exported_loader(folder, "thermo")(components)
            return partial(equation, **keywords)

        return built_by(model, _adapter(model), build)


def _adapter(model: ParameterisedModel) -> type[adapters.Thermo]:
    """Return the adapter that knows how thermo names this type of model."""
    return package_adapter(model, "thermo")


def _interaction_table(cas_numbers: Sequence[str], kij: np.ndarray, source: str) -> dict[str, Any]:
    """Return the k_ij as a table of thermo's ``InteractionParameterDB``."""
    # The key of a pair has the lower CAS number first. thermo accepts the other order, but then never finds the pair.
    order = sorted(range(len(cas_numbers)), key=lambda i: int(cas_numbers[i].replace("-", "")))
    pairs = {}
    for i, j in itertools.combinations(order, 2):
        pairs[f"{cas_numbers[i]} {cas_numbers[j]}"] = {"kij": kij[i, j]}
    metadata = {
        "symmetric": True,
        "components": 2,
        "necessary keys": ["kij"],
        "missing": {"kij": 0.0},
        "source": source,
    }
    return {"metadata": metadata, "data": pairs}
