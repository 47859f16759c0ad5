"""Finds a definition by the name of its type: built in, installed, or in a user's file."""

import re
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from regress import user_code
from regress.adapters import feos, neqsim, teqp, thermo
from regress.adapters.adapter import Adapter
from regress.adapters.function import as_adapter
from regress.adapters.package import Package
from regress.data.extensions import add_kind, kinds_among
from regress.errors import InputError, located, suggestion
from regress.models.activity.liquids import NrtlLiquid, UniquacLiquid
from regress.models.authoring import check_adapter, explained
from regress.models.cubic.cpa import CubicPlusAssociation
from regress.models.cubic.equations import (
    PengRobinson,
    RedlichKwong,
    SchwartzentruberRenon,
    SoaveRedlichKwong,
    StryjekVera,
)
from regress.models.definition import Definition, Helmholtz
from regress.models.saft.huang_radosz import HuangRadosz
from regress.models.saft.pc_saft import PcSaft, PolarPcSaft
from regress.subjects.electrolytes.e_cubic import ElectrolyteCpa, ElectrolyteScrk
from regress.subjects.electrolytes.e_uniquac import ExtendedUniquac
from regress.subjects.renormalisation.fluctuations import Renormalised

TYPES: dict[str, type[Definition]] = {
    "peng-robinson": PengRobinson,
    "srk": SoaveRedlichKwong,
    "rk": RedlichKwong,
    "scrk": SchwartzentruberRenon,
    "prsv": StryjekVera,
    "cpa": CubicPlusAssociation,
    "pc-saft": PcSaft,
    "pcp-saft": PolarPcSaft,
    "saft": HuangRadosz,
    "nrtl": NrtlLiquid,
    "uniquac": UniquacLiquid,
    "pc-saft-rg": Renormalised,
    "e-scrk": ElectrolyteScrk,
    "e-cpa": ElectrolyteCpa,
    "e-uniquac": ExtendedUniquac,
}
PACKAGE_TYPES: dict[str, type[Package]] = {**feos.TYPES, **teqp.TYPES, **thermo.TYPES, **neqsim.TYPES}
ENTRY_POINTS = "regress.models"


def installed_types() -> dict[str, metadata.EntryPoint]:
    return {entry.name.lower(): entry for entry in metadata.entry_points(group=ENTRY_POINTS)}


def find(kind: str | Callable[..., Any], folder: Path) -> tuple[str, type[Definition]]:
    found: Any
    if not isinstance(kind, str):
        name, found = getattr(kind, "__name__", repr(kind)), kind
    elif kind.lower() in TYPES:
        return kind.lower(), TYPES[kind.lower()]
    elif (name := kind.lower()) in PACKAGE_TYPES:
        with located(name):
            PACKAGE_TYPES[name].require_package()
        return name, PACKAGE_TYPES[name]
    elif reference := user_code.split_reference(kind):
        file, attribute = reference
        path = (folder / file).resolve()
        name, found = f"{path}:{attribute}", _import(path, attribute)
    elif (name := kind.lower()) in (installed := installed_types()):
        with located(f"the installed model '{name}'"), explained(installed[name].value):
            found = installed[name].load()
    else:
        known = [*TYPES, *PACKAGE_TYPES, *installed]
        hint = suggestion(re.sub(r"(?i)^pr(?!sv)[\d-]*", "peng-robinson", kind), known)
        raise InputError(f"unknown model type '{kind}'{hint or '; see `regress models`'}")
    if callable(found) and not isinstance(found, type):
        found = as_adapter(name, found)
    if not (isinstance(found, type) and issubclass(found, Helmholtz | Adapter)):
        raise InputError(
            f"{name} is not a model: it must be a subclass of regress.Helmholtz or regress.Adapter, or a function"
        )
    if issubclass(found, Adapter):
        check_adapter(name, found)
    return name, found


def _import(path: Path, attribute: str) -> Callable[..., Any]:
    if not path.is_file():
        raise InputError(f"{path}: no such model file")
    with explained(str(path)):
        module = user_code.run_file(path)
    with located(path):
        for kind in kinds_among(vars(module)):
            add_kind(kind)
    return user_code.defined_in(module, attribute)
