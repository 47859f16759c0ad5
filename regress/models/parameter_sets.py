"""Model files, which hold a type, components and parameter values with their citation.

Ours are TOML, with the tables ``[model]``, ``[parameters]`` and ``[origins]``. The files of FeOs and Clapeyron.jl are
read into the same record, by `regress.models.foreign`.
"""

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
from regress.models.own_substances import described_in, tidy_name
from regress.models.parameters import split_components, split_name
from regress.workspace import bundled, find

FOREIGN_READERS = {".json": read_feos, ".csv": read_clapeyron}


class _Header(Section, extra="allow"):
    """The table ``[model]`` of a model file. Its further keys are the model's options."""

    type: str
    components: list[str]
    source: str = ""
    file: str | None = None


class _File(Section):
    """The layout of a model file."""

    model: _Header
    parameters: dict[str, float | str] = {}  # noqa: RUF012 (pydantic copies defaults)
    origins: dict[str, str] = {}  # noqa: RUF012
    fits: list[dict[str, Any]] = []  # noqa: RUF012 (what an export records of its runs)


@dataclass(frozen=True)
class ParameterSet:
    """The content of a model file.

    Attributes
    ----------
    path
        The file.
    type, components, options
        The model that the values are for.
    origin
        The name of the file, with its source.
    values
        Numbers and words, by the names that the file has for them.
    origins
        The origins of those values that are not from the file's source.
    base
        The file that this one is built on, whose values hold where this one is silent.
    faults
        For a file of another program: the components or pairs that our model cannot describe, each with the reason.
    """

    path: Path
    type: str
    components: list[str]
    options: Mapping[str, Any]
    origin: str
    values: Mapping[str, float | str]
    origins: Mapping[str, str] = field(default_factory=dict)
    base: "ParameterSet | None" = None
    faults: Mapping[frozenset[str], str] = field(default_factory=dict)

    @property
    def parameter_names(self) -> list[str]:
        """The names of its values, and of those in the files that it is built on."""
        return [*self.values, *(self.base.parameter_names if self.base else ())]

    def origin_of(self, name: str) -> str:
        """Return the origin of one value."""
        return self.origins.get(name, self.origin)

    def applied_to(self, model: ParameterisedModel) -> ParameterisedModel:
        """Return the model with those of the file's values that concern its components.

        Raises
        ------
        InputError
            If a name or value in the file is wrong, or the model has components that are among the `faults`.
        """
        if self.base:
            model = self.base.applied_to(model)
        with located(self.path):
            for components, fault in self.faults.items():
                if components <= set(model.components):
                    raise InputError(f"{fault}, which {self.type} cannot hold")
            values = self._values_for(model)
            model = model.with_values(values, self.origin)
            for name in values.keys() & self.origins:
                model = model.with_values({name: values[name]}, self.origins[name])
        return model

    def _values_for(self, model: ParameterisedModel) -> dict[str, float | str]:
        """Return the values that concern the model's components, after checking that all concern the file's own."""
        described = described_in(self.parameter_names)
        own = {}  # the file's substances of one's own, by their names in lower case
        listed = []
        for text in self.components:
            try:
                listed.append(model.definition.component_name(text, model.options))
            except InputError:
                key = tidy_name(text).lower()
                if key not in described:
                    raise
                own[key] = next((name for name in model.components if name.lower() == key), tidy_name(text))
                listed.append(own[key])
        values = {}
        for name, value in self.values.items():
            _, inside = split_name(name)
            if (substance := own.get(inside.lower())) and substance not in model.components:
                continue  # The model may not even declare this parameter, as with the molar mass.
            declaration = model.declaration(name)
            written = split_components(inside, declaration.rank)
            named = {own.get(text.lower()) or declaration.canonical(text) for text in written}
            known = declaration.axis(listed)
            if stray := min(named.difference(known), default=None):
                raise InputError(f"'{name}': {stray} is not among the components{suggestion(stray, known)}")
            if named.issubset(declaration.axis(model.components)):
                values[name] = value
        return values


@functools.cache
def bundled_set(name: str) -> ParameterSet:
    """Read one of the model files that come with regress, by the name of the file."""
    return read_parameter_set(bundled("models") / name)


def is_parameter_set(path: Path) -> bool:
    """Say whether a file is a model file rather than a spec. A file that could be either means the same as both."""
    if path.suffix.lower() in FOREIGN_READERS:
        return True
    content = read_toml(path)
    header = content.get("model")
    has_citation = "origins" in content or "fits" in content or (isinstance(header, dict) and "source" in header)
    return has_citation and "data" not in content


def read_parameter_set(path: Path, built_on_it: tuple[Path, ...] = ()) -> ParameterSet:
    """Read a model file, and any file that it is built on.

    Parameters
    ----------
    path
        A TOML file of ours, a JSON file of FeOs or a CSV file of Clapeyron.jl.
    built_on_it
        The files that led to this one, so that a circle of them is noticed.

    Raises
    ------
    InputError
        If the file cannot be read or has a mistake.
    """
    if read_foreign := FOREIGN_READERS.get(path.suffix.lower()):
        imported = read_foreign(path)
        return ParameterSet(
            path,
            imported.type,
            imported.components,
            imported.options,
            path.name,
            imported.values,
            faults=imported.faults,
        )
    file = read_document(path, _File)
    header = file.model
    origin = f"{path.name}: {header.source}" if header.source else path.name
    origins = {}
    for name, text in file.origins.items():
        if name not in file.parameters:
            raise InputError(f"{path}: origins: '{name}' has no value here{suggestion(name, file.parameters)}")
        origins[name] = f"{path.name}: {text}"
    options = header.model_extra or {}
    base = None
    if header.file:
        base = _read_base(path, header.file, header.type, built_on_it)
        options = merged(base.options, options)
    return ParameterSet(path, header.type, header.components, options, origin, file.parameters, origins, base)


def _read_base(path: Path, base_name: str, model_type: str, built_on_it: tuple[Path, ...]) -> ParameterSet:
    """Read the file that the one at `path` is built on. It lies beside that one, or is bundled."""
    if path.resolve() in built_on_it:
        raise InputError(f"{path}: this file is built on itself")
    base_path = path.parent / base_name
    if not base_path.exists():
        base_path = find(Path(base_name))
    base = read_parameter_set(base_path, (*built_on_it, path.resolve()))
    # A type with ions, such as e-cpa, may be built on the type of its molecules.
    if base.type.lower() not in (model_type.lower(), model_type.lower().removeprefix("e-")):
        raise InputError(f"{path}: {base.path.name} holds parameters for {base.type}, not for {model_type}")
    return base


def merged(base: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Join two sets of options, of which `own` takes precedence. Tables that both have are joined entry by entry."""
    options = {**base, **own}
    for key, value in own.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            options[key] = {**base[key], **value}
    return options
