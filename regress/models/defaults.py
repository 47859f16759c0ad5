"""Fills in the parameter values that nobody gave, and records where each came from.

The sources are tried in the order of `completed`: published tables first, then the declared defaults, and last the
values that follow from others. A parameter that has no value yet is one whose origin is empty.
"""

import math
import statistics
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from regress.errors import InputError
from regress.models import cuts
from regress.models.cubic.mixing.ppr78 import published_sets
from regress.models.definition import Table
from regress.models.model import CORRELATED, DEFAULT, SET_BY_USER, ParameterisedModel
from regress.models.own_substances import own_among, substance, why_unknown
from regress.models.parameter_sets import ParameterSet, bundled_set
from regress.models.parameters import join_name, split_name
from regress.models.starting_values import ASK_FOR_ESTIMATE, can_estimate, with_starting_values

ROUNDING = 1e-11  # A stored value that is this close to its correlation, relatively, was worked out by it.


def completed(model: ParameterisedModel, to_fit: Collection[str] = ()) -> ParameterisedModel:
    """Return the model with a value for every parameter. Those named in `to_fit` may get an estimate.

    Raises
    ------
    InputError
        If no source has a value for some parameter.
    """
    stated = {*model.options, *(name for name, each in model.parameters.items() if each.origin not in ("", DEFAULT))}
    for component in model.components:
        model = _with_pure_values(model, component)
    model = _with_group_contributions(model)
    model = _with_known_values(model)
    model = _with_densities_of_cuts(model)
    model = _with_declared_defaults(model)
    for attachment in model.attachments:
        model = attachment.with_defaults(model)
    model = _with_group_values(model)
    with np.errstate(all="ignore"):  # A value that is missing gives NaN here, and is reported below.
        model = _with_correlations(model)
    model = with_starting_values(model, to_fit)
    for name, parameter in model.parameters.items():
        if not parameter.origin:
            raise InputError(f"{model.type} has no value for {name}; give one under [parameters]{_advice(model, name)}")
    model = with_choices_written_out(model)
    return model.with_unstated({*model.parameters, *model.options} - stated)


def without_exported_estimates(model: ParameterisedModel) -> ParameterisedModel:
    """Unset the values that an exported file marks as following from others, unless they were edited since.

    `completed` then works them out again. This must come before any value of the file is replaced, or the constants of
    a cut would no longer match its M and its multipliers, and would pass for given ones.
    """
    marked = [name for name, parameter in model.parameters.items() if parameter.origin.endswith(f": {CORRELATED}")]
    if not marked:
        return model
    values = model.values
    with np.errstate(all="ignore"):  # A component that the file lacks has no values yet.
        correlations = model.correlations(values, math.nan)
    unset = [name for name in marked if math.isclose(values[name], correlations.get(name, math.nan), rel_tol=ROUNDING)]
    return model.with_estimates(dict.fromkeys(unset, math.nan), "")


def _advice(model: ParameterisedModel, name: str) -> str:
    """Return the end of the message about a parameter that has no value."""
    _, inside = split_name(name)
    if inside in own_among(model.components):
        return f", since no table has this substance ({why_unknown(inside)})"
    if can_estimate(model, name):
        return f', or fit it; to start from the critical constants, write {{}} in a spec, or "{ASK_FOR_ESTIMATE}"'
    return ""


def _with_pure_values(model: ParameterisedModel, component: str) -> ParameterisedModel:
    """Fill in a component's pure parameters from the model's tables, with its reserve sets if the others fall short."""
    names = {}
    for symbol, declaration in model.declared.items():
        if declaration.rank == 1 and component in declaration.axis(model.components):
            names[symbol] = join_name(symbol, [component])
    definition = model.definition
    filled = _with_tables(model, names, _tables(model, component, definition.default_sets))
    lacks_a_value = any(_is_required(filled, name) and not _is_set(filled, name) for name in names.values())
    if not lacks_a_value or not definition.reserve_sets:
        return filled
    return _with_tables(model, names, _tables(model, component, (*definition.default_sets, *definition.reserve_sets)))


def _with_tables(model: ParameterisedModel, names: Mapping[str, str], tables: Iterator[Table]) -> ParameterisedModel:
    """Fill in the parameters of one component, whose `names` are given by symbol, from a series of tables.

    A table is used only if it has a value that is still required, so that a complete set of values never gains optional
    terms from another source. It is read only then, too, as some are slow to load.
    """
    while True:
        unset = {symbol for symbol, name in names.items() if not _is_set(model, name)}
        required = {symbol for symbol in unset if _is_required(model, names[symbol])}
        table = next(tables, None) if required else None
        if table is None:
            return model
        if required.isdisjoint(table):
            continue
        for symbol, (value, origin) in table.items():
            if symbol in unset:
                model = model.with_values({names[symbol]: value}, origin)


def _is_set(model: ParameterisedModel, name: str) -> bool:
    """Say whether a parameter has a value, or a choice has a word."""
    return bool(model.parameter(name).origin) or name in model.options


def _is_required(model: ParameterisedModel, name: str) -> bool:
    """Say whether a name is that of a number without a default."""
    return name in model.parameters and model.parameters[name].declaration.default is None


def _tables(model: ParameterisedModel, component: str, files: Sequence[str]) -> Iterator[Table]:
    """Yield a component's values from these bundled sets, then from the definition, and then from the attachments."""
    for bundled in _suitable_sets(model, files):
        table = {}
        for name, value in bundled.values.items():
            symbol, inside = split_name(name)
            if inside == component:
                table[symbol] = (value, bundled.origin_of(name))
        yield table
    yield from model.definition.tables(substance(component))
    for attachment in model.attachments:
        yield from attachment.tables(substance(component), model.options)


def _suitable_sets(model: ParameterisedModel, files: Sequence[str]) -> Iterator[ParameterSet]:
    """Yield those of some bundled sets that suit the model's options.

    Pure values hold under any mixing rule, but only for their own form of the equation.
    """
    form = {key: model.options[key] for key in model.definition.choices if key != "mixing"}
    for file in files:
        bundled = bundled_set(file)
        if all(bundled.options.get(key, word) == word for key, word in form.items()):
            yield bundled


def _with_group_contributions(model: ParameterisedModel) -> ParameterisedModel:
    """Fill in the published parameters of a group-contribution rule, the only binary values that come unasked."""
    for file in published_sets(model.options):
        already_set = {name: parameter for name, parameter in model.parameters.items() if parameter.origin}
        published = bundled_set(file).applied_to(model).parameters
        model = replace(model, parameters={**published, **already_set})
    return model


def _with_known_values(model: ParameterisedModel) -> ParameterisedModel:
    """Fill in the values that belong to no component: the definition's own, and the scalars of its bundled sets."""
    known = dict(model.definition.known_values())
    lacks_a_scalar = any(each.declaration.rank == 0 and not each.origin for each in model.parameters.values())
    if lacks_a_scalar:
        for bundled in _suitable_sets(model, model.definition.default_sets):
            if bundled.type == model.type:
                scalars = {name: value for name, value in bundled.values.items() if "[" not in name}
                known = {name: (value, bundled.origin_of(name)) for name, value in scalars.items()} | known
    for name, (value, origin) in known.items():
        if not model.parameters[name].origin:
            model = model.with_values({name: value}, origin)
    return model


def _with_densities_of_cuts(model: ParameterisedModel) -> ParameterisedModel:
    """Estimate the density of each petroleum cut that has only a molar mass."""
    for cut in dict.fromkeys([*cuts.described_cuts(model.components), *cuts.cuts_among(model.components)]):
        name = join_name(cuts.DENSITY.name, [cut])
        if name not in model.parameters or model.parameters[name].origin:
            continue
        density = cuts.estimated_density(model.parameters[join_name(cuts.MOLAR_MASS.name, [cut])].value)
        if math.isfinite(density):
            model = model.with_estimates({name: density}, f"from M, by {cuts.SOREIDE}")
    return model


def _with_declared_defaults(model: ParameterisedModel) -> ParameterisedModel:
    """Fill in the defaults of the declarations."""
    defaults = {}
    for name, parameter in model.parameters.items():
        if not parameter.origin and parameter.declaration.default is not None:
            defaults[name] = parameter.declaration.default
    return model.with_estimates(defaults, DEFAULT)


def _with_group_values(model: ParameterisedModel) -> ParameterisedModel:
    """Give each group of parameters that has no value the mean of its members."""
    member_values: dict[str, list[float]] = {}
    for member, group in model.grouped.items():
        if not model.parameters[group].origin:
            member_values.setdefault(group, []).append(model.parameters[member].value)
    means = {group: statistics.fmean(values) for group, values in member_values.items()}
    return model.with_estimates({group: mean for group, mean in means.items() if math.isfinite(mean)}, "its members")


def _with_correlations(model: ParameterisedModel) -> ParameterisedModel:
    """Make the constants of cuts and the members of groups follow the parameters that they depend on.

    A stored run writes every value out, so one that is just what its correlation gives goes on following it.
    """
    grouped = model.grouped
    following = {}
    known = {name: each.value for name, each in model.parameters.items() if each.origin not in ("", CORRELATED)}
    for name, value in model.correlations(known, math.nan).items():
        parameter = model.parameters[name]
        # A group replaces all but the user's own value. A correlation replaces only what nobody gave.
        is_replaced = parameter.origin != SET_BY_USER if name in grouped else parameter.origin in ("", DEFAULT)
        if is_replaced or math.isclose(parameter.value, value, rel_tol=ROUNDING):
            following[name] = value
        else:
            model.require_ungrouped(name)
    return model.with_estimates(following, CORRELATED)


def with_choices_written_out(model: ParameterisedModel) -> ParameterisedModel:
    """Enter each choice that matters, such as ``sites[water]``, in the options, so that output and runs state it."""
    words = {}
    for choice in model.definition.component_choices:
        for component in choice.axis(model.components):
            if choice.matters_for(component, model.parameters):
                words[join_name(choice.name, [component])] = choice.chosen(component, model.options)
    return model.with_values(words)
