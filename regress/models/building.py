"""Makes a model from what a user wrote: a type or a model file, components, options and values.

The steps are to find the definition, check the options, enter the values from each source, and fill in the defaults.
"""

import contextlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from regress.errors import InputError, suggestion
from regress.models import analysis, cuts, groups, lumping
from regress.models.authoring import check_definition, explained
from regress.models.defaults import completed, without_exported_estimates
from regress.models.definition import Definition, Helmholtz
from regress.models.discovery import find
from regress.models.foreign import ECLIPSE_SUFFIXES, read_eclipse_composition
from regress.models.library import ModelLibrary
from regress.models.model import ParameterisedModel
from regress.models.model_file_checks import check_mixing, warn_of_other_options
from regress.models.own_substances import described_in, substance, tidy_name, why_unknown
from regress.models.parameter_sets import ParameterSet, bundled_set, file_of, merged, read_parameter_set
from regress.models.parameters import Scalar
from regress.models.ppr78_checks import check_ppr78
from regress.models.starting_values import ASK_FOR_ESTIMATE

ModelType = str | Callable[..., Any]
"""The name of a type, ``FILE.py:name``, a subclass of `Definition`, or a user's plain function."""


def create_model(
    library: ModelLibrary,
    kind: ModelType | None,
    components: Sequence[str] | None,
    values: Mapping[str, float | str] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    file: Path | None = None,
    folder: Path = Path(),
    to_fit: Sequence[str] = (),
) -> ParameterisedModel:
    """Make a model that has a value for every parameter.

    Each value comes from the first of these that has it: `values`, a fluid analysis, `file`, the defaults.

    Parameters
    ----------
    library
        The types and attachments that can be named.
    kind
        The type of model. It may be None if `file` is given.
    components
        The components, in any spelling. They may be None if `file` or a fluid analysis names them.
    values
        Parameter values by name.
    options
        The further keys of ``[model]``.
    file
        A model file, whose type, components, options and values hold where no others are given.
    folder
        Where a type such as ``my_file.py:MyModel``, and the files that options name, are looked for.
    to_fit
        The parameters that will be fitted. One that has no value gets an estimate, as does any whose value in `values`
        is the word "estimate".

    Raises
    ------
    InputError
        If anything that was given is unknown or not allowed, or a parameter is left without a value.
    """
    options = dict(options or {})
    asked_for = [name for name, value in (values or {}).items() if isinstance(value, str) and value == ASK_FOR_ESTIMATE]
    values = {name: value for name, value in (values or {}).items() if name not in asked_for}
    stored = read_parameter_set(file) if file else None
    described = described_in([*values, *(stored.parameter_names if stored else ())])
    fluid = None
    if analysis.KEY in options:
        fluid = analysis.read_analysis(str(options.pop(analysis.KEY)), folder)
        further = [name for name in components or () if substance(name).name not in fluid.fractions]
        if lumping.KEY in options:
            fluid = lumping.lumped_as_asked(fluid, options.pop(lumping.KEY))
        components = [*fluid.fractions, *(name for name in further if substance(name).name not in fluid.fractions)]
    elif lumping.KEY in options:
        raise InputError(f"{lumping.KEY} joins the cuts of a fluid analysis, so it needs the key {analysis.KEY}")
    given_options = options
    if stored:
        kind = _type_for_file(library, stored, kind)
        components = components or stored.components
        options = merged(stored.options, options)
    if kind is None or not components or isinstance(components, str):
        raise InputError("a model needs a type and a list of components, or a file that has them")
    name, definition = find(library, kind, stored.path.parent if stored else folder)
    if stored:
        check_mixing(stored, definition, given_options)
    # A stored run has choices such as sites[water] among its options. They are set like values.
    component_choices = {key: options.pop(key) for key in list(options) if "[" in key}

    model = _model_without_values(library, name, definition, components, described, options, folder)
    if model.options.get("mixing") == "ppr78":
        check_ppr78(model, given_options, stored)
    if stored:
        model = without_exported_estimates(stored.applied_to(model))
    if fluid:
        of_cuts = {key: value for key, value in fluid.values.items() if key in model.parameters}
        model = model.with_values(of_cuts, fluid.origin)
    elif file and file.suffix.lower() in ECLIPSE_SUFFIXES and read_eclipse_composition(file):
        fluid = analysis.read_analysis(file.name, file.parent)
    if fluid:
        feed = cuts.with_split_amounts(fluid.fractions, cuts.shares_of_parts(model.components, model.options))
        model = replace(model, feed=feed if feed.keys() <= set(model.components) else None)
    model = completed(model.with_values(component_choices).with_values(values), [*to_fit, *asked_for])
    model = _with_ranges(model, stored)
    if stored:
        warn_of_other_options(model, stored)
    if not _is_built_in(library, name, definition) and isinstance(model.definition, Helmholtz):
        check_definition(model, model.definition)
    return model


def with_default_options(library: ModelLibrary, name: str, found: type[Definition]) -> ParameterisedModel:
    """Make a model of the type `name`, whose definition is `found`, without components, to ask what the type can do."""
    return _blank(library, name, found, [], {}, {})


def describe_type(library: ModelLibrary, name: str, found: type[Definition]) -> dict[str, Any]:
    """List the options and parameters of the type `name`, whose definition is `found`, as ``regress models`` does.

    Returns
    -------
    dict
        ``options`` has the allowed words of each option, and ``parameters`` lists the declarations. Each entry has a
        ``when``, which holds the options without which the entry does not exist.
    """
    options: dict[str, Any] = {}
    listed: list[tuple[Scalar, dict[str, str]]] = []
    to_try: list[dict[str, str]] = [{}]
    while to_try:
        given = to_try.pop(0)
        for key, allowed in found.choices_given(given).items():
            if key not in options:
                options[key] = {"allowed": list(allowed), "when": given}
                to_try.extend(given | {key: word} for word in allowed[1:])
        for declaration in _blank(library, name, found, [], given, {}).declared.values():
            is_listed = any(known == declaration and when.items() <= given.items() for known, when in listed)
            if not is_listed:
                listed.append((declaration, given))
    return {"options": options, "parameters": [known.describe() | {"when": when} for known, when in listed]}


def _with_ranges(model: ParameterisedModel, stored: ParameterSet | None) -> ParameterisedModel:
    """Give a model its own ranges, those of the default sets that lent it values, and then those of its file."""
    lenders = {file_of(parameter.origin) for parameter in model.parameters.values()}
    sets = [bundled_set(name) for name in reversed(model.definition.default_sets) if name in lenders]
    if stored:
        sets.append(stored)
    ranges = list(model.definition.own_ranges())
    for fitted in (fitted for each in sets for fitted in each.ranges_in(model)):
        if fitted not in ranges:  # A file may be built on a default set.
            ranges.append(fitted)
    return model.with_ranges(ranges)


def _type_for_file(library: ModelLibrary, stored: ParameterSet, kind: ModelType | None) -> ModelType:
    """Return the type for a model from a file, after checking that the file's values mean the same in it."""
    chosen: ModelType = stored.type
    asked_type = kind or stored.type
    if kind and _names_a_package(library, kind) and str(kind).lower() != stored.type.lower():
        # An adapter such as neqsim:scrk has the parameters of the native type.
        chosen = kind
        _, _, asked_type = str(kind).partition(":")
    if str(asked_type).lower() != stored.type.lower():
        raise InputError(f"{stored.path} holds parameters for {stored.type}, which mean something else in {asked_type}")
    for key in (analysis.KEY, lumping.KEY):
        if key in stored.options:
            raise InputError(f"{stored.path}: a model file cannot have the key {key}; put it under [model] in the spec")
    return chosen


def _model_without_values(
    library: ModelLibrary,
    name: str,
    definition: type[Definition],
    components: Sequence[str],
    described: Collection[str],
    options: Mapping[str, Any],
    folder: Path,
) -> ParameterisedModel:
    """Make a blank model, after the groups, the attachments and the definition have each read their own options."""
    written_groups, stored_groups, choices = groups.split_options(options)
    of_attachments: dict[str, str] = {}
    for attachment in library.attachments_for(choices):
        its_options, choices = attachment.read_options(choices, folder)
        of_attachments |= its_options
    of_definition, choices = definition.own_options(choices)
    components = _component_names(components, described, definition, of_definition)
    checked = of_definition | of_attachments
    for attachment in library.attachments_for(checked):
        components = attachment.components(components, checked)

    model = _blank(library, name, definition, components, choices, checked)
    for attachment in model.attachments:
        attachment.check_model(model)
    if not written_groups and not stored_groups:
        return model
    # A group names parameters, so it can only be read once the model without groups exists.
    checked |= stored_groups | groups.as_options(written_groups, components, model.declared, model.parameter)
    return _blank(library, name, definition, components, choices, checked)


def _component_names(
    components: Sequence[str], described: Collection[str], definition: type[Definition], options: Mapping[str, str]
) -> list[str]:
    """Return regress's own spelling of each component, after checking that none is named twice.

    An unknown name is a substance of one's own if it is among the `described`, for which there are values.
    """
    names = []
    for text in components:
        try:
            names.append(definition.component_name(text, options))
        except InputError as error:
            if str(error) != why_unknown(text):  # The model has a reason of its own, as for an ion.
                raise
            if tidy_name(text).lower() not in described:
                raise InputError(f"{error} (for a substance of your own, give its pure parameters)") from None
            spelt_alike = [name for name in names if name.lower() == tidy_name(text).lower()]
            names.append(spelt_alike[0] if spelt_alike else tidy_name(text))
    for text, name in zip(components, names, strict=True):
        if names.count(name) > 1:
            raise InputError(f"the components name {name} twice (once as '{text}')")
    return names


def _checked_choices(
    library: ModelLibrary, name: str, definition: type[Definition], given: Mapping[str, str]
) -> dict[str, str]:
    """Return the word of each of a definition's choices: the given one if it is allowed, or else the default."""
    choices = definition.choices_given(given)
    for key, allowed in choices.items():
        if key in given and str(given[key]) not in allowed:
            others = "".join(f" with {other} = {value}" for other, value in given.items() if other != key)
            raise InputError(f"{key} = '{given[key]}' is unknown to {name}{others}; choose from {', '.join(allowed)}")
    for key in given:
        if key not in choices:
            if key in ("split", "pseudo_components", "shift"):
                raise InputError(f'{key} needs the key {cuts.CHARACTERISATION}, as in {cuts.CHARACTERISATION} = "twu"')
            known = [
                "type",
                "components",
                "file",
                analysis.KEY,
                lumping.KEY,
                groups.KEY,
                *library.attachments,
                *choices,
            ]
            raise InputError(f"unknown key '{key}' for the model {name}{suggestion(key, known)}")
    return {key: str(given.get(key, allowed[0])) for key, allowed in choices.items()}


def _blank(
    library: ModelLibrary,
    name: str,
    definition: type[Definition],
    components: Sequence[str],
    choices: Mapping[str, str],
    checked: Mapping[str, str],
) -> ParameterisedModel:
    """Make a model without values, from `choices` that still need checking and other options that are `checked`."""
    options = {**_checked_choices(library, name, definition, choices), **checked}
    with contextlib.nullcontext() if _is_built_in(library, name, definition) else explained(name):
        return ParameterisedModel.blank(name, definition(components, options), library)


def _is_built_in(library: ModelLibrary, name: str, definition: type[Definition]) -> bool:
    """Say whether a definition comes with regress, so that an exception in it is not the user's mistake."""
    return library.types.get(name) is definition


def _names_a_package(library: ModelLibrary, kind: object) -> bool:
    """Say whether a type is another package's version of a native one, written as in ``neqsim:scrk``."""
    return isinstance(kind, str) and ":" in kind and kind.lower() in library.types
