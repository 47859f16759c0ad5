"""Clapeyron.jl: tables for `userlocations`."""

import itertools
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program, csv_text
from regress.models.association import bonding_sites
from regress.models.building import create_model
from regress.models.foreign.clapeyron import FIRST_LINE, MODELS, PURE, cross_bond
from regress.models.model import ParameterisedModel

Rows = Iterable[Sequence[Any]]


class Clapeyron(Program):
    reader = "regress, from its own reading of the tables; Clapeyron was not run"
    types = ("peng-robinson", "srk", "rk", "pc-saft", "nrtl")

    def write(self, contents: Contents) -> Files:
        model, p = contents.model, contents.model.numbers()
        name = _name(model)
        tables = {"Like": _like(model, p), "Unlike": _unlike(model, p)}
        if model.type == "pc-saft" and p.kappa_ab.any():
            tables["Assoc"] = _assoc(model, p)
        files = {}
        for kind, (header, *rows) in tables.items():
            lines = [[FIRST_LINE], [f"{name} {kind} Parameters"], [*header, "source"]]
            files[f"{name}_{kind.lower()}.csv"] = csv_text([*lines, *([*row, contents.provenance] for row in rows)])
        return files | {"load.jl": _script(name, model, list(files))}

    def warnings(self, model: ParameterisedModel) -> list[str]:
        own = "Clapeyron takes vapour pressures from its `puremodel`, not from the equations that this fit used"
        return [own] * (model.type == "nrtl")

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        unwritten = {name: p.value for name, p in model.parameters.items() if name.startswith(("psat", "M["))}
        return create_model(model.library, None, model.components, unwritten, file=folder / f"{_name(model)}_like.csv")


def _name(model: ParameterisedModel) -> str:
    form = {"alpha": "1978"} if model.options.get("alpha") == "1978" else {}
    return next(word for word, known in MODELS.items() if known == (model.type, form))


def _like(model: ParameterisedModel, p: Any) -> Rows:
    columns = {column: getattr(p, symbol) for column, symbol in PURE.items() if hasattr(p, symbol)}
    if model.type == "pc-saft":
        sites = [bonding_sites(model.definition, p.kappa_ab).get(i, (0, 0)) for i in range(len(model.components))]
        columns |= {"n_H": [own[1] for own in sites], "n_e": [own[0] for own in sites]}
    yield ["species", "Mw", *columns]
    for i, name in enumerate(model.components):
        yield [name, forms.molar_mass(model, name), *(column[i] for column in columns.values())]


def _unlike(model: ParameterisedModel, p: Any) -> Rows:
    """Zeros are written too: a pair that is left out gets a value from Clapeyron's own tables."""
    names, directed = model.components, model.type == "nrtl"
    yield ["species1", "species2", *("abc" if directed else "k")]
    for i, j in (itertools.permutations if directed else itertools.combinations)(range(len(names)), 2):
        yield [names[i], names[j], *([p.B[i, j], p.A[i, j], p.alpha[i, j]] if directed else [p.kij[i, j]])]


def _assoc(model: ParameterisedModel, p: Any) -> Rows:
    """Clapeyron combines nothing by default, so the bonds between components are written out."""
    names = model.components
    pure = {i: (p.epsilon_k_ab[i], p.kappa_ab[i], p.sigma[i]) for i in bonding_sites(model.definition, p.kappa_ab)}
    yield ["species1", "site1", "species2", "site2", "epsilon_assoc", "bondvol"]
    for i, j in itertools.product(pure, repeat=2):
        yield [names[i], "H", names[j], "e", *(pure[i][:2] if i == j else cross_bond(pure[i], pure[j]))]


def _script(name: str, model: ParameterisedModel, tables: Sequence[str]) -> str:
    keywords = "userlocations = tables" + ", alpha_userlocations = tables" * ("omega" in model.declared)
    return (
        f"using Clapeyron\n\ntables = joinpath.(@__DIR__, {json.dumps(tables)})\n"
        f"model = {name}({json.dumps(model.components)}; {keywords})\n"
    )
