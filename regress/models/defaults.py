"""Fills in the values that nobody gave, each with its origin."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace

from regress.data.components import resolve
from regress.errors import InputError
from regress.models.cuts import estimated_densities
from regress.models.definition import Table
from regress.models.model import CORRELATED, SET_BY_USER, ParameterisedModel
from regress.models.parameter_sets import ParameterSet, bundled_set
from regress.models.parameters import join_name, split_name

# The group tables are the model itself, and the only binary values that come unasked.
GROUP_TABLES = {"ppr78": ("ppr78-privat-jaubert.toml", "ppr78-hydrocarbons.toml")}

DEFAULT = "default"


def completed(model: ParameterisedModel) -> ParameterisedModel:
    for component in model.components:
        model = _with_pure_values(model, component)
    for group_table in map(bundled_set, GROUP_TABLES.get(model.options.get("mixing", ""), ())):
        given = {name: parameter for name, parameter in model.parameters.items() if parameter.origin}
        model = replace(model, parameters={**group_table.applied_to(model).parameters, **given})
    model = _with_known_values(model)
    for name, density, origin in estimated_densities(model.values, model.components):
        if not model.parameters[name].origin and math.isfinite(density):
            model = model.with_estimates({name: density}, origin)
    unset = {
        name: parameter.declaration.default for name, parameter in model.parameters.items() if not parameter.origin
    }
    model = model.with_estimates({name: value for name, value in unset.items() if value is not None}, DEFAULT)
    for attachment in model.attachments:
        model = attachment.with_defaults(model)
    model = _with_correlations(_with_group_values(model))
    for name, parameter in model.parameters.items():
        if not parameter.origin:
            raise InputError(f"{model.type} has no value for {name}; give one under [parameters]")
    # Written out, so that output and stored runs state them.
    return model.with_values(
        {
            join_name(choice.name, [component]): choice.chosen(component, model.options)
            for choice in model.definition.component_choices
            for component in choice.axis(model.components)
            if model.parameters[join_name(choice.needs, [component])].value
        }
    )


def _with_known_values(model: ParameterisedModel) -> ParameterisedModel:
    """Those that belong to no component: the definition's own, and the single numbers of its default sets."""
    known = dict(model.definition.known_values())
    if any(not (each.origin or each.declaration.rank) for each in model.parameters.values()):
        for each in map(bundled_set, model.definition.default_sets):
            if each.type == model.type and _same_form(each, model):
                known = {name: (v, each.origin_of(name)) for name, v in each.values.items() if "[" not in name} | known
    for name, (value, origin) in known.items():
        if not model.parameters[name].origin:
            model = model.with_values({name: value}, origin)
    return model


def _with_correlations(model: ParameterisedModel) -> ParameterisedModel:
    """A stored run writes every value out, so one that is just what its correlation gives goes on following it."""
    following, grouped = {}, model.grouped
    for name, value in model.correlations(model.values).items():
        own = model.parameters[name]
        gives_way = own.origin != SET_BY_USER if name in grouped else own.origin in ("", DEFAULT)
        if gives_way or math.isclose(own.value, value, rel_tol=1e-14):
            following[name] = value
        else:
            model.require_ungrouped(name)
    return model.with_estimates(following, CORRELATED)


def _with_group_values(model: ParameterisedModel) -> ParameterisedModel:
    """A group that has no value starts from the mean of its members."""
    values, held = model.values, dict[str, list[float]]()
    for member, group in model.grouped.items():
        if not model.parameters[group].origin:
            held.setdefault(group, []).append(values[member])
    means = {group: statistics.fmean(numbers) for group, numbers in held.items()}
    return model.with_estimates({group: mean for group, mean in means.items() if math.isfinite(mean)}, "its members")


def _with_pure_values(model: ParameterisedModel, component: str) -> ParameterisedModel:
    """A table is used only if it fills a gap, so that a complete set of values never gains terms from another."""
    tables = _tables(model, component)
    names = {
        symbol: join_name(symbol, [component])
        for symbol, d in model.declared.items()
        if d.rank == 1 and component in d.axis(model.components)
    }
    while True:
        unset = {s for s, name in names.items() if not (model.parameter(name).origin or name in model.options)}
        needed = {s for s in unset if names[s] in model.parameters and model.declared[s].default is None}
        if not needed or (table := next(tables, None)) is None:
            return model
        if not needed.isdisjoint(table):
            for symbol, (value, origin) in table.items():
                if symbol in unset:
                    model = model.with_values({names[symbol]: value}, origin)


def _tables(model: ParameterisedModel, component: str) -> Iterator[Table]:
    for each in map(bundled_set, model.definition.default_sets):
        if _same_form(each, model):
            yield {
                split_name(name)[0]: (value, each.origin_of(name))
                for name, value in each.values.items()
                if split_name(name)[1] == component
            }
    yield from model.definition.tables(resolve(component))
    for attachment in model.attachments:
        yield from attachment.tables(resolve(component), model.options)


def _same_form(stored: ParameterSet, model: ParameterisedModel) -> bool:
    """Pure values hold under any mixing rule, but only for their own form of the equation."""
    form = [key for key in model.definition.choices if key != "mixing"]
    return all(stored.options.get(key, model.options[key]) == model.options[key] for key in form)
