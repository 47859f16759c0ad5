"""Finds a definition by the name of its type, and fills in its parameters."""

import contextlib
import hashlib
import importlib.util
import sys
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from regress.data.components import resolve
from regress.errors import InputError, located, suggestion
from regress.models.activity.liquids import NrtlLiquid, UniquacLiquid
from regress.models.authoring import check_definition, explained
from regress.models.cubic.cpa import CubicPlusAssociation
from regress.models.cubic.equations import (
    PengRobinson,
    RedlichKwong,
    SchwartzentruberRenon,
    SoaveRedlichKwong,
    StryjekVera,
)
from regress.models.defaults import completed
from regress.models.definition import Definition, Helmholtz
from regress.models.model import Model, blank_parameters
from regress.models.parameter_sets import read_parameter_set
from regress.models.parameters import Scalar
from regress.models.saft.pc_saft import PcSaft, PolarPcSaft

TYPES: dict[str, type[Definition]] = {
    "peng-robinson": PengRobinson,
    "srk": SoaveRedlichKwong,
    "rk": RedlichKwong,
    "scrk": SchwartzentruberRenon,
    "prsv": StryjekVera,
    "cpa": CubicPlusAssociation,
    "pc-saft": PcSaft,
    "pcp-saft": PolarPcSaft,
    "nrtl": NrtlLiquid,
    "uniquac": UniquacLiquid,
}
ENTRY_POINTS = "regress.models"


def create_model(
    kind: str | type[Helmholtz] | None,
    components: Sequence[str] | None,
    values: Mapping[str, float | str] | None = None,
    options: Mapping[str, str] | None = None,
    *,
    file: Path | None = None,
    folder: Path = Path(),
) -> Model:
    """A value comes from the first that has it: `values`, `file`, the defaults.

    `folder` is where a type such as `my_file.py:MyModel` is looked for.
    """
    options = dict(options or {})
    stored = read_parameter_set(file) if file else None
    if stored:
        mixing = stored.options.get("mixing", "classical")
        for held, asked in ((stored.type, kind or stored.type), (mixing, options.get("mixing", mixing))):
            if str(held).lower() != str(asked).lower():
                raise InputError(f"{file} holds parameters for {held}, which mean something else in {asked}")
        kind, folder = stored.type, stored.path.parent
        components, options = components or stored.components, {**stored.options, **options}
    if kind is None or not components or isinstance(components, str):
        raise InputError("a model needs a type and a list of components, or a file that has them")
    name, found = _find(kind, folder)
    # A stored run has choices such as sites[water] among its options.
    words = {key: options.pop(key) for key in list(options) if "[" in key}
    model = _blank(name, found, _canonical(components), options)
    if stored:
        model = stored.applied_to(model)
    model = completed(model.with_values(words).with_values(values or {}))
    if found not in TYPES.values() and isinstance(model.definition, Helmholtz):
        check_definition(model, model.definition)
    return model


def describe_types() -> dict[str, dict[str, Any]]:
    """Every type, installed ones too, with its `options` and `parameters`, or the `error` that loading it gives.

    An entry's `when` holds the options without which it does not exist.
    """
    described = {}
    for name in dict.fromkeys([*TYPES, *_installed()]):
        try:
            described[name] = _describe(*_find(name, Path()))
        except InputError as error:
            described[name] = {"error": str(error)}
    return described


def _describe(name: str, found: type[Definition]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    listed: list[tuple[Scalar, dict[str, str]]] = []
    pending: list[dict[str, str]] = [{}]
    for given in pending:
        for key, allowed in found.choices_given(given).items():
            if key not in options:
                options[key] = {"allowed": list(allowed), "when": given}
                pending.extend(given | {key: value} for value in allowed[1:])
        for declaration in _blank(name, found, [], given).declared.values():
            if not any(known == declaration and when.items() <= given.items() for known, when in listed):
                listed.append((declaration, given))
    return {"options": options, "parameters": [known.describe() | {"when": when} for known, when in listed]}


def _installed() -> dict[str, metadata.EntryPoint]:
    return {entry.name.lower(): entry for entry in metadata.entry_points(group=ENTRY_POINTS)}


def _find(kind: str | type[Helmholtz], folder: Path) -> tuple[str, type[Definition]]:
    if not isinstance(kind, str):
        name, found = getattr(kind, "__name__", repr(kind)), kind
    elif kind.lower() in TYPES:
        return kind.lower(), TYPES[kind.lower()]
    elif ".py:" in kind:
        file, _, attribute = kind.rpartition(".py:")
        path = (folder / f"{file}.py").resolve()
        name, found = f"{path}:{attribute}", _import(path, attribute)
    elif (name := kind.lower()) in (installed := _installed()):
        with located(f"the installed model '{name}'"), explained(installed[name].value):
            found = installed[name].load()
    else:
        raise InputError(f"unknown model type '{kind}'{suggestion(kind, [*TYPES, *installed])}")
    if not (isinstance(found, type) and issubclass(found, Helmholtz)):
        raise InputError(f"{name} is not a model: it must be a subclass of regress.Helmholtz")
    return name, found


def _import(path: Path, attribute: str) -> type:
    if not path.is_file():
        raise InputError(f"{path}: no such model file")
    module_name = f"regress_model_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(module_name, None))
    module.__file__, sys.modules[module_name] = str(path), module
    with explained(str(path)):
        # Compiled afresh: cached bytecode can miss an edit made within the same second.
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    classes = {name: item for name, item in vars(module).items() if isinstance(item, type)}
    if attribute not in classes:
        raise InputError(f"{path} has no class '{attribute}'{suggestion(attribute, classes)}")
    return classes[attribute]


def _canonical(components: Sequence[str]) -> list[str]:
    names = [resolve(text).name for text in components]
    for text, name in zip(components, names, strict=True):
        if names.count(name) > 1:
            raise InputError(f"the components name {name} twice (once as '{text}')")
    return names


def _options(name: str, definition: type[Definition], given: Mapping[str, str]) -> dict[str, str]:
    choices = definition.choices_given(given)
    for key, allowed in choices.items():
        if key in given and str(given[key]) not in allowed:
            chosen = "".join(f" with {other} = {value}" for other, value in given.items() if other != key)
            raise InputError(f"{key} = '{given[key]}' is unknown to {name}{chosen}; choose from {', '.join(allowed)}")
    if stray := [key for key in given if key not in choices]:
        known = ["type", "components", "file", *choices]
        raise InputError(f"unknown key '{stray[0]}' for the model {name}{suggestion(stray[0], known)}")
    return {key: str(given.get(key, allowed[0])) for key, allowed in choices.items()}


def _blank(name: str, found: type[Definition], components: Sequence[str], given: Mapping[str, str]) -> Model:
    options = _options(name, found, given)
    with contextlib.nullcontext() if found in TYPES.values() else explained(name):
        definition = found(components, options)
        return Model(name, definition, blank_parameters(definition))
