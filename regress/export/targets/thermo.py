"""thermo: a table for its `InteractionParameterDB`, and the pure constants, which such a table cannot hold."""

import itertools
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from regress.adapters import thermo as adapters
from regress.data.components import resolve
from regress.errors import InputError
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, exported_loader, json_text, loader_file, package_adapter
from regress.models.model import ParameterisedModel

KEYWORDS = {"Tc": "Tcs", "Pc": "Pcs", "omega": "omegas", "kappa1": "kappa1s"}


class Thermo(Program):
    package, reader = "thermo", "thermo {version}"
    types = ("peng-robinson", "srk", "rk", "prsv")

    def write(self, contents: Contents) -> Files:
        model, p = contents.model, contents.model.numbers()
        numbers = [_cas(name) for name in model.components]
        # A key in any other order than this is accepted, and then never found.
        order = sorted(range(len(numbers)), key=lambda i: int(numbers[i].replace("-", "")))
        pairs = {f"{numbers[i]} {numbers[j]}": {"kij": p.kij[i, j]} for i, j in itertools.combinations(order, 2)}
        about = {"symmetric": True, "components": 2, "necessary keys": ["kij"], "missing": {"kij": 0.0}}
        pure = {
            "equation": "PR78MIX" if model.options.get("alpha") == "1978" else _adapter(model).equation,
            "names": model.components,
            "CASs": numbers,
            "constants": {key: getattr(p, symbol).tolist() for symbol, key in KEYWORDS.items() if hasattr(p, symbol)},
        }
        return {
            "thermo_kij.json": json_text({"metadata": about | {"source": contents.provenance}, "data": pairs}),
            "thermo_pure.json": json_text(pure),
            **loader_file("thermo"),
        }

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        def build(components: Sequence[str]) -> Any:
            equation, keywords = exported_loader(folder, "thermo")(components)
            return partial(equation, **keywords)

        return built_by(model, _adapter(model), build)


def _adapter(model: ParameterisedModel) -> type[adapters.Thermo]:
    return package_adapter(model, "thermo")


def _cas(name: str) -> str:
    if (number := resolve(name).cas) is None:
        raise InputError(f"it knows components by CAS number, and {name} has none")
    return number
