"""Brings a model into the plainer form that a target has, or says why it cannot be."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from regress.adapters.package import Package
from regress.errors import InputError, located
from regress.models import groups
from regress.models.defaults import DEFAULT
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import ParameterisedModel
from regress.models.parameters import split_name

HEAVY = 0.491  # above this acentric factor, Peng and Robinson's alpha of 1978 differs from that of 1976
SLOPES = ("kij_T", "kij_T2", "W_T", "W_T2")


def native(model: ParameterisedModel) -> ParameterisedModel:
    """A model that another package calculates has the parameters of a type of ours."""
    if isinstance(model.definition, Package):
        return replace(model, type=model.type.partition(":")[2], definition=model.definition.twin)
    return model


def with_options(model: ParameterisedModel, options: Mapping[str, str]) -> ParameterisedModel:
    """Parameters that the new options lack are dropped, and those that they bring in take their defaults."""
    other = model.blank_like(model.components, options)
    parameters = {
        name: model.parameters.get(name) or replace(blank, value=blank.declaration.default, origin=DEFAULT)
        for name, blank in other.parameters.items()
    }
    return replace(model, definition=other.definition, parameters=parameters)


def in_use(model: ParameterisedModel, symbols: Collection[str]) -> list[str]:
    return [name for name, p in model.parameters.items() if p.declaration.name in symbols and p.value]


def varies_with_temperature(model: ParameterisedModel) -> bool:
    return model.options.get("mixing") == "ppr78" or bool(in_use(model, SLOPES))


def at_temperature(model: ParameterisedModel, T: float | None) -> ParameterisedModel:
    """With every k_ij and W a constant."""
    if not varies_with_temperature(model):
        return model
    if T is None:
        cause = ", ".join(in_use(model, SLOPES)[:3]) or "PPR78"
        raise InputError(f"it lacks this dependence on temperature ({cause}); name a temperature with --T")
    if model.options.get("mixing") == "ppr78":
        kij, model = model.kij(T), with_options(model, {**model.options, "mixing": "classical"})
        pairs = {name: kij[p.position] for name, p in model.parameters.items() if p.declaration.name == "kij"}
        return model.with_estimates(pairs, f"PPR78 at {T:g} K")
    changes, rise = dict[str, float](), T - REFERENCE_TEMPERATURE
    for name in in_use(model, SLOPES):
        symbol, pair = split_name(name)
        constant = model.parameters[f"{symbol.partition('_')[0]}[{pair}]"]
        step = model.parameters[name].value * rise ** (1 + symbol.endswith("2"))
        changes |= {constant.name: changes.get(constant.name, constant.value) + step, name: 0.0}
    return model.with_estimates(changes, f"evaluated at {T:g} K")


def ungrouped(model: ParameterisedModel) -> ParameterisedModel:
    """Each member of a group has the value as its own."""
    own = {name: replace(model.parameters[name], origin=f"the group {group}") for name, group in model.grouped.items()}
    kept = {key: value for key, value in model.options.items() if not key.startswith(groups.PREFIX)}
    return with_options(replace(model, parameters={**model.parameters, **own}), kept)


def fluid_only(model: ParameterisedModel) -> ParameterisedModel:
    """Without any solid, contactor or interface."""
    kept = {key: value for key, value in model.options.items() if key not in model.library.attachments}
    return with_options(model, kept)


def classical(model: ParameterisedModel) -> ParameterisedModel:
    """Huron-Vidal without any NRTL pair is the classical rule."""
    mixing = model.options.get("mixing")
    if mixing == "huron-vidal" and not in_use(model, ("A", "B")):
        return with_options(model, {**model.options, "mixing": "classical"})
    if mixing == "huron-vidal":
        raise InputError("it has no Huron-Vidal rule with co-volumes, and no k_ij stands for one; neqsim has that rule")
    if mixing == "wong-sandler":
        raise InputError("the Wong-Sandler rule is not written for it, and its k_ij mean something else there")
    return model


def needing_alpha_of_1978(model: ParameterisedModel) -> list[str]:
    heavy = [name for name in in_use(model, ["omega"]) if model.parameters[name].value > HEAVY]
    return heavy if model.options.get("alpha") == "1978" else []


def with_alpha_of_1976(model: ParameterisedModel) -> ParameterisedModel:
    if heavy := needing_alpha_of_1978(model):
        raise InputError(f"it has only the alpha function of 1976, which differs from that of 1978 for {heavy[0]}")
    return with_options(model, {**model.options, "alpha": "1976"}) if "alpha" in model.options else model


def molar_mass(model: ParameterisedModel, name: str) -> float:
    """In g/mol."""
    with located("it needs molar masses"):
        return round(1000 * model.molar_mass(name), 9)
