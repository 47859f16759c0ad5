"""Model files: a type, components and parameter values, with their citation."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from regress.documents import Section, read_document, read_toml
from regress.errors import InputError, located, suggestion
from regress.models.foreign.clapeyron import read_clapeyron
from regress.models.foreign.feos import read_feos
from regress.models.model import ParameterisedModel
from regress.models.parameters import split_components, split_name
from regress.workspace import bundled, find

FOREIGN = {".json": read_feos, ".csv": read_clapeyron}


class _Header(Section, extra="allow"):
    type: str
    components: list[str]
    source: str = ""
    file: str | None = None


class _File(Section):
    model: _Header
    parameters: dict[str, float | str] = {}  # noqa: RUF012 (pydantic copies defaults)
    origins: dict[str, str] = {}  # noqa: RUF012
    fits: list[dict[str, Any]] = []  # noqa: RUF012 (what an export records of its runs)


@dataclass(frozen=True)
class ParameterSet:
    path: Path
    type: str
    components: list[str]
    options: Mapping[str, Any]
    origin: str
    values: Mapping[str, float | str]
    origins: Mapping[str, str]  # of those values that are not from the file's source
    base: "ParameterSet | None"  # a file whose options and values hold where this one is silent
    faults: Mapping[frozenset[str], str] = field(default_factory=dict)  # components that it cannot describe, and why

    def origin_of(self, name: str) -> str:
        return self.origins.get(name, self.origin)

    def applied_to(self, model: ParameterisedModel) -> ParameterisedModel:
        model = self.base.applied_to(model) if self.base else model
        with located(self.path):
            for fault in (text for subject, text in self.faults.items() if subject <= set(model.components)):
                raise InputError(f"{fault}, which {self.type} cannot hold")
            values = self._values_for(model)
            model = model.with_values(values, self.origin)
            for name in values.keys() & self.origins:
                model = model.with_values({name: values[name]}, self.origins[name])
        return model

    def _values_for(self, model: ParameterisedModel) -> dict[str, float | str]:
        """The values that concern the model's components. A name that concerns none of the file's is a mistake."""
        listed = [model.definition.component_name(text, model.options) for text in self.components]
        values = {}
        for name, value in self.values.items():
            declaration = model.declaration(name)
            named = {declaration.canonical(text) for text in split_components(split_name(name)[1], declaration.rank)}
            known = declaration.axis(listed)
            if stray := min(named.difference(known), default=None):
                raise InputError(f"'{name}': {stray} is not among the components{suggestion(stray, known)}")
            if named.issubset(declaration.axis(model.components)):
                values[name] = value
        return values


@functools.cache
def bundled_set(name: str) -> ParameterSet:
    return read_parameter_set(bundled("models") / name)


def is_parameter_set(path: Path) -> bool:
    """As against a spec. A file that could be either means the same as both."""
    if path.suffix.lower() in FOREIGN:
        return True
    content = read_toml(path)
    header = content.get("model")
    cited = "origins" in content or "fits" in content or (isinstance(header, dict) and "source" in header)
    return cited and "data" not in content


def read_parameter_set(path: Path, built_on_it: tuple[Path, ...] = ()) -> ParameterSet:
    if read := FOREIGN.get(path.suffix.lower()):
        found = read(path)
        values = found.values
        return ParameterSet(
            path, found.type, found.components, found.options, path.name, values, {}, None, found.faults
        )
    file = read_document(path, _File)
    header = file.model
    origin = f"{path.name}: {header.source}" if header.source else path.name
    if stray := [name for name in file.origins if name not in file.parameters]:
        raise InputError(f"{path}: origins: '{stray[0]}' has no value here{suggestion(stray[0], file.parameters)}")
    origins = {name: f"{path.name}: {text}" for name, text in file.origins.items()}
    options, base = header.model_extra or {}, None
    if header.file:
        if path.resolve() in built_on_it:
            raise InputError(f"{path}: this file is built on itself")
        beside = path.parent / header.file
        base = read_parameter_set(
            beside if beside.exists() else find(Path(header.file)), (*built_on_it, path.resolve())
        )
        if base.type.lower() not in (header.type.lower(), header.type.lower().removeprefix("e-")):
            raise InputError(f"{path}: {base.path.name} holds parameters for {base.type}, not for {header.type}")
        options = merged(base.options, options)
    return ParameterSet(path, header.type, header.components, options, origin, file.parameters, origins, base)


def merged(base: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Options, of which tables are joined entry by entry."""
    tables = [key for key in own if isinstance(own[key], Mapping) and isinstance(base.get(key), Mapping)]
    return {**base, **own} | {key: {**base[key], **own[key]} for key in tables}
