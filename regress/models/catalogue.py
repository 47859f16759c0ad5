"""Finds a definition by the name of its type, and fills in its parameters."""

import hashlib
import importlib.util
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from regress.data.components import critical_constants, resolve
from regress.errors import InputError, located, suggestion
from regress.models.authoring import check_definition, explained
from regress.models.cubic.equations import PengRobinson, SoaveRedlichKwong
from regress.models.definition import Helmholtz
from regress.models.model import Model
from regress.models.parameter_sets import read_parameter_set
from regress.models.parameters import Parameter, join_name
from regress.models.saft.pc_saft import PcSaft
from regress.workspace import bundled

TYPES: dict[str, type[Helmholtz]] = {
    "peng-robinson": PengRobinson,
    "srk": SoaveRedlichKwong,
    "pc-saft": PcSaft,
}

# Bundled sets that supply the values nobody gave.
DEFAULT_SETS = {"pc-saft": "pc-saft-gross2001.toml"}

DEFAULT = "default"


def create_model(
    kind: str | type[Helmholtz] | None,
    components: Sequence[str] | None,
    values: Mapping[str, float | str] | None = None,
    options: Mapping[str, str] | None = None,
    *,
    file: Path | None = None,
    folder: Path = Path(),
) -> Model:
    """A value comes from the first that has it: `values`, `file`, the type's default set, chemicals, its declaration.

    `folder` is where a type such as `my_file.py:MyModel` is looked for.
    """
    sets = [read_parameter_set(file)] if file else []
    if file:
        if kind is not None and kind != sets[0].type:
            raise InputError(f"{file} holds parameters for {sets[0].type}, which mean something else in {kind}")
        kind, folder = sets[0].type, file.parent
        components, options = components or sets[0].components, {**sets[0].options, **(options or {})}
    if kind is None or not components or isinstance(components, str):
        raise InputError("a model needs a type and a list of components, or a file that has them")
    name, definition = _find(kind, folder)
    if name in DEFAULT_SETS:
        sets.append(read_parameter_set(bundled("models") / DEFAULT_SETS[name]))
    model = _blank(name, definition(_canonical(components), _options(name, definition, options or {})))
    for parameter_set in reversed(sets):
        with located(parameter_set.path):
            model = model.with_values(parameter_set.values_for(model), parameter_set.origin)
    model = _completed(model.with_values(values or {}))
    if definition not in TYPES.values():
        check_definition(model)
    return model


def _find(kind: str | type[Helmholtz], folder: Path) -> tuple[str, type[Helmholtz]]:
    if isinstance(kind, str):
        if kind.lower() in TYPES:
            return kind.lower(), TYPES[kind.lower()]
        file, separator, attribute = kind.rpartition(".py:")
        if not separator:
            raise InputError(f"unknown model type '{kind}'{suggestion(kind, TYPES)}")
        path = (folder / f"{file}.py").resolve()
        name, found = f"{path}:{attribute}", _import(path, attribute)
    else:
        name, found = getattr(kind, "__name__", repr(kind)), kind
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


def _options(name: str, definition: type[Helmholtz], given: Mapping[str, str]) -> dict[str, str]:
    for key, value in given.items():
        if key not in definition.choices:
            known = ["type", "components", "file", *definition.choices]
            raise InputError(f"unknown key '{key}' for the model {name}{suggestion(key, known)}")
        if str(value) not in definition.choices[key]:
            raise InputError(
                f"{key} = '{value}' is unknown to {name}; choose from {', '.join(definition.choices[key])}"
            )
    return {key: str(given.get(key, allowed[0])) for key, allowed in definition.choices.items()}


def _blank(name: str, definition: Helmholtz) -> Model:
    parameters = {}
    with explained(name):
        for declaration in definition.parameters:
            for position in declaration.positions(len(definition.components)):
                label = join_name(declaration.name, [definition.components[i] for i in position])
                parameters[label] = Parameter(label, declaration, position, math.nan, "")
    return Model(name, definition, parameters)


def _completed(model: Model) -> Model:
    parameters = dict(model.parameters)
    for name, parameter in parameters.items():
        if parameter.origin:
            continue
        declaration = parameter.declaration
        value, origin = declaration.default, DEFAULT
        if declaration.rank == 1 and declaration.name in ("Tc", "Pc", "omega"):
            constants = critical_constants(resolve(model.components[parameter.position[0]]))
            value, origin = constants.get(declaration.name, (value, origin))
        if value is None:
            raise InputError(f"{model.type} has no value for {name}; give one under [parameters]")
        parameters[name] = replace(parameter, value=float(value), origin=origin)
    return replace(model, parameters=parameters)
