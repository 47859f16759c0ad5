"""Makes a model from a type, components, options and values."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from regress.data.components import resolve
from regress.errors import InputError, suggestion
from regress.models import analysis, groups
from regress.models.authoring import check_definition, explained
from regress.models.defaults import completed
from regress.models.definition import Definition, Helmholtz
from regress.models.discovery import find
from regress.models.library import ModelLibrary
from regress.models.model import ParameterisedModel
from regress.models.parameter_sets import merged, read_parameter_set
from regress.models.parameters import Scalar


def create_model(
    library: ModelLibrary,
    kind: str | Callable[..., Any] | None,
    components: Sequence[str] | None,
    values: Mapping[str, float | str] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    file: Path | None = None,
    folder: Path = Path(),
) -> ParameterisedModel:
    """A value comes from the first that has it: `values`, a fluid analysis, `file`, the defaults.

    `folder` is where a type such as `my_file.py:MyModel` is looked for.
    """
    options, beside_spec = dict(options or {}), folder
    stored = read_parameter_set(file) if file else None
    fluid = analysis.read_analysis(str(options.pop(analysis.KEY)), folder) if analysis.KEY in options else None
    if fluid:
        components = [*fluid.fractions, *(n for n in components or () if resolve(n).name not in fluid.fractions)]
    if stored:
        mixing = stored.options.get("mixing", "classical")
        # An adapter such as neqsim:scrk has the parameters of the native type.
        package = _names_a_package(library, kind) and str(kind).lower() != stored.type.lower()
        wanted = str(kind).partition(":")[2] if package else kind or stored.type
        for held, asked in ((stored.type, wanted), (mixing, options.get("mixing", mixing))):
            if str(held).lower() != str(asked).lower():
                raise InputError(f"{file} holds parameters for {held}, which mean something else in {asked}")
        kind, folder = kind if package else stored.type, stored.path.parent
        components, options = components or stored.components, merged(stored.options, options)
    if kind is None or not components or isinstance(components, str):
        raise InputError("a model needs a type and a list of components, or a file that has them")
    name, found = find(library, kind, folder)
    # A stored run has choices such as sites[water] among its options.
    words = {key: options.pop(key) for key in list(options) if "[" in key}
    written_groups, stored_groups, options = groups.split_options(options)
    attached: dict[str, str] = {}
    for attachment in library.attachments_for(options):
        its_own, options = attachment.read_options(options, beside_spec)
        attached |= its_own
    own, options = found.own_options(options)
    components, own = _canonical(components, found, own), own | attached
    model = _blank(library, name, found, components, options, own)
    for attachment in model.attachments:
        attachment.check_model(model)
    if written_groups or stored_groups:
        own |= stored_groups | groups.as_options(written_groups, components, model.declared, model.parameter)
        model = _blank(library, name, found, components, options, own)
    if stored:
        model = stored.applied_to(model)
    if fluid:
        described = {key: value for key, value in fluid.values.items() if key in model.parameters}
        model = replace(model.with_values(described, fluid.origin), feed=fluid.fractions)
    model = completed(model.with_values(words).with_values(values or {}))
    if library.types.get(name) is not found and isinstance(model.definition, Helmholtz):
        check_definition(model, model.definition)
    return model


def describe_type(library: ModelLibrary, name: str, found: type[Definition]) -> dict[str, Any]:
    """Its `options` and `parameters`. An entry's `when` holds the options without which it does not exist."""
    options: dict[str, Any] = {}
    listed: list[tuple[Scalar, dict[str, str]]] = []
    pending: list[dict[str, str]] = [{}]
    for given in pending:
        for key, allowed in found.choices_given(given).items():
            if key not in options:
                options[key] = {"allowed": list(allowed), "when": given}
                pending.extend(given | {key: value} for value in allowed[1:])
        for declaration in _blank(library, name, found, [], given, {}).declared.values():
            if not any(known == declaration and when.items() <= given.items() for known, when in listed):
                listed.append((declaration, given))
    return {"options": options, "parameters": [known.describe() | {"when": when} for known, when in listed]}


def with_default_options(library: ModelLibrary, name: str, found: type[Definition]) -> ParameterisedModel:
    """Make a model of a type without components or values, to ask what the type can do."""
    return _blank(library, name, found, [], {}, {})


def _canonical(components: Sequence[str], found: type[Definition], options: Mapping[str, str]) -> list[str]:
    names = [found.component_name(text, options) for text in components]
    for text, name in zip(components, names, strict=True):
        if names.count(name) > 1:
            raise InputError(f"the components name {name} twice (once as '{text}')")
    return names


def _options(
    library: ModelLibrary, name: str, definition: type[Definition], given: Mapping[str, str]
) -> dict[str, str]:
    choices = definition.choices_given(given)
    for key, allowed in choices.items():
        if key in given and str(given[key]) not in allowed:
            chosen = "".join(f" with {other} = {value}" for other, value in given.items() if other != key)
            raise InputError(f"{key} = '{given[key]}' is unknown to {name}{chosen}; choose from {', '.join(allowed)}")
    if stray := [key for key in given if key not in choices]:
        known = ["type", "components", "file", analysis.KEY, groups.KEY, *library.attachments]
        known += choices
        raise InputError(f"unknown key '{stray[0]}' for the model {name}{suggestion(stray[0], known)}")
    return {key: str(given.get(key, allowed[0])) for key, allowed in choices.items()}


def _blank(
    library: ModelLibrary,
    name: str,
    found: type[Definition],
    components: Sequence[str],
    given: Mapping[str, str],
    own: Mapping[str, str],
) -> ParameterisedModel:
    """Make a model without values. `given` are choices that still need checking, and `own` options that do not."""
    options = _options(library, name, found, given)
    with contextlib.nullcontext() if library.types.get(name) is found else explained(name):
        return ParameterisedModel.blank(name, found(components, {**options, **own}), library)


def _names_a_package(library: ModelLibrary, kind: object) -> bool:
    """Say whether a type is another package's version of a native one, written as in ``neqsim:scrk``."""
    return isinstance(kind, str) and ":" in kind and kind.lower() in library.types
