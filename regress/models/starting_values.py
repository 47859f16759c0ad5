"""Estimates for parameters that are to be fitted and have no value to start from.

A fixed parameter never gets an estimate unasked, since its value would decide the result without anyone having chosen
it. The origin of every estimate begins with `ESTIMATED`, by which output recognises it.
"""

from collections.abc import Collection

from regress.data.components import critical_constants
from regress.models.cross_association import starting_bonds
from regress.models.definition import CriticalConstants
from regress.models.model import DEFAULT, ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import join_name

ASK_FOR_ESTIMATE = "estimate"  # as the value of a parameter
ESTIMATED = "estimated from"


def with_starting_values(model: ParameterisedModel, names: Collection[str]) -> ParameterisedModel:
    """Return the model with estimates for those of the named parameters that need one, as far as there are any."""
    wanted = {model.parameter(name).name for name in names}
    for component in model.components if wanted else ():
        model = _with_pure_estimates(model, component, wanted)
    at_zero = {name for name in wanted if name in model.parameters and model.parameters[name].value == 0}
    if not at_zero:
        return model
    starts = {name: value for name, value in starting_bonds(model).items() if name in at_zero}
    return model.with_estimates(starts, f"{ESTIMATED} the association of the pure components") if starts else model


def can_estimate(model: ParameterisedModel, name: str) -> bool:
    """Say whether there is an estimate for a parameter that has no value."""
    return bool(with_starting_values(model, [name]).parameters[name].origin)


def estimates_in(model: ParameterisedModel, names: Collection[str]) -> list[str]:
    """Describe the estimates among some of a model's parameters, with one phrase for each origin."""
    by_origin: dict[str, list[str]] = {}
    for name, parameter in model.parameters.items():
        if name in names and parameter.origin.startswith(ESTIMATED):
            stated = f"{name} = {parameter.value:.4g} {parameter.unit}".strip()
            by_origin.setdefault(parameter.origin, []).append(stated)
    return [f"{', '.join(values)}, {origin}" for origin, values in by_origin.items()]


def _with_pure_estimates(model: ParameterisedModel, component: str, wanted: Collection[str]) -> ParameterisedModel:
    """Estimate the wanted parameters of one component, if one of them has no value at all.

    Its other wanted parameters that are only at their default, such as those of association, are then estimated too.
    """
    own = {symbol: model.parameters.get(join_name(symbol, [component])) for symbol in model.declared}
    parameters = {symbol: parameter for symbol, parameter in own.items() if parameter is not None}
    if not any(parameter.name in wanted and not parameter.origin for parameter in parameters.values()):
        return model
    constants = critical_constants(substance(component))
    if not {"Tc", "Pc", "omega"} <= constants.keys():
        return model
    Tc, source = constants["Tc"]
    Pc, _ = constants["Pc"]
    omega, _ = constants["omega"]
    to_estimate = [
        symbol for symbol, each in parameters.items() if each.name in wanted and each.origin in ("", DEFAULT)
    ]
    known = {symbol: each.value for symbol, each in parameters.items() if each.origin and symbol not in to_estimate}
    estimates = model.definition.estimates(CriticalConstants(Tc, Pc, omega), known)
    values = {parameters[symbol].name: estimates[symbol] for symbol in to_estimate if symbol in estimates}
    return model.with_estimates(values, f"{ESTIMATED} the Tc, Pc and omega of {source}")
