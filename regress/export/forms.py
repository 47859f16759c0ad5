"""Rewrites a model in the plainer form that another program has, or says why that cannot be done.

Each function returns a new model that gives the same results, or the same at one named temperature. The messages of
refusals follow the words "cannot export to TARGET:", so "it" in them is the target.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from regress.adapters.package import Package
from regress.errors import InputError, located
from regress.models import groups
from regress.models.cubic import alpha
from regress.models.cubic.mixing.ppr78 import Ppr78
from regress.models.cubic.pedersen import acentric_factor
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import DEFAULT, ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import split_name

TEMPERATURE_POWERS = {"T": 1, "T2": 2}
"""By the ending of a coefficient's symbol, its power of t in k(T) = k + k_T t + k_T2 t², with t = T − 298.15 K."""

MOST_NAMED = 3  # parameters in a message

# The starts of the origin of a value that holds at one temperature only.
EVALUATED_AT = "evaluated at"
PPR78_AT = "PPR78 at"

SLOPE_OF_1978 = "chosen to give the slope of the alpha function of 1978"
"""The origin of an acentric factor that `with_slopes_of_1978` replaced."""
SAME_SLOPE = 1e-9  # relative

FURTHER_TERMS = ("B_lnT", "B_T")
"""The terms of an activity model's τ beyond A/T + B."""


def native(model: ParameterisedModel) -> ParameterisedModel:
    """Return a model that another package calculates, such as ``feos:pc-saft``, as the same type of regress's own."""
    if not isinstance(model.definition, Package):
        return model
    _, _, native_type = model.type.partition(":")
    return replace(model, type=native_type, definition=model.definition.twin)


def with_options(model: ParameterisedModel, options: Mapping[str, str]) -> ParameterisedModel:
    """Return the model with other options. Parameters that these lack are dropped, and new ones take their defaults."""
    blank_model = model.blank_like(model.components, options)
    parameters = {}
    for name, blank in blank_model.parameters.items():
        if name in model.parameters:
            parameters[name] = model.parameters[name]
        else:
            parameters[name] = replace(blank, value=blank.declaration.default, origin=DEFAULT)
    return replace(model, definition=blank_model.definition, parameters=parameters)


def in_use(model: ParameterisedModel, symbols: Collection[str]) -> list[str]:
    """Return the full names of the parameters that have one of these symbols and are not zero."""
    parameters = model.parameters.items()
    return [name for name, parameter in parameters if parameter.declaration.name in symbols and parameter.value]


def varies_with_temperature(model: ParameterisedModel) -> bool:
    """Say whether any binary interaction parameter depends on temperature, as a polynomial or through PPR78."""
    return model.options.get("mixing") == "ppr78" or bool(_temperature_coefficients(model))


def at_temperature(model: ParameterisedModel, T: float | None) -> ParameterisedModel:
    """Return the model with each binary interaction parameter constant, at its value for the temperature T in K.

    Raises
    ------
    InputError
        If one of them depends on temperature, and T is None.
    """
    if not varies_with_temperature(model):
        return model
    coefficients = _temperature_coefficients(model)
    if T is None:
        cause = ", ".join(coefficients[:MOST_NAMED]) or "PPR78"
        raise InputError(f"it lacks this dependence on temperature ({cause}); name a temperature with --T")
    if model.options.get("mixing") == "ppr78":
        return _ppr78_at_temperature(model, T)

    values: dict[str, float] = {}
    for name in coefficients:
        symbol, pair = split_name(name)
        constant_symbol, _, ending = symbol.rpartition("_")
        constant = model.parameters[f"{constant_symbol}[{pair}]"]
        term = model.parameters[name].value * (T - REFERENCE_TEMPERATURE) ** TEMPERATURE_POWERS[ending]
        values[constant.name] = values.get(constant.name, constant.value) + term
        values[name] = 0.0
    return model.with_estimates(values, f"{EVALUATED_AT} {T:g} K")


def is_held_at_temperature(model: ParameterisedModel) -> bool:
    """Say whether an adapted model has values that equal those of the fit at one temperature only."""
    return any(parameter.origin.startswith((EVALUATED_AT, PPR78_AT)) for parameter in model.parameters.values())


def without_terms(model: ParameterisedModel, lacking: Collection[str], T: float | None) -> ParameterisedModel:
    """Return an activity model without some terms of τ = A/T + B + B_lnT ln T + B_T T, but with the same τ at T in K.

    If B remains, A and B also keep the slope of τ, and so the heat of mixing, at that temperature.

    Parameters
    ----------
    model
        An activity model.
    lacking
        The symbols of the terms that the target has no place for. A is never among them.
    T
        The temperature that the user named, if any.

    Raises
    ------
    InputError
        If the model uses such a term, and T is None.
    """
    names = in_use(model, lacking)
    if not names:
        return model
    if T is None:
        raise InputError(
            f"it has no place for {', '.join(names[:MOST_NAMED])}; name a temperature with --T, to export values that "
            "hold there"
        )
    # Each term over its coefficient, with its derivative by T.
    terms = {"B": (1.0, 0.0), "B_lnT": (math.log(T), 1 / T), "B_T": (T, 1.0)}
    values: dict[str, float] = {}
    for name in names:
        symbol, pair = split_name(name)
        term, slope = (model.parameters[name].value * factor for factor in terms[symbol])
        if "B" in lacking:
            changes = {f"A[{pair}]": term * T}
        else:
            changes = {f"A[{pair}]": -slope * T**2, f"B[{pair}]": term + slope * T}
        for changed, change in changes.items():
            values[changed] = values.get(changed, model.parameters[changed].value) + change
        values[name] = 0.0
    return model.with_estimates(values, f"{EVALUATED_AT} {T:g} K")


def ungrouped(model: ParameterisedModel) -> ParameterisedModel:
    """Return the model without groups of parameters. Each member takes the value of its group as its own."""
    parameters = dict(model.parameters)
    for name, group in model.grouped.items():
        parameters[name] = replace(parameters[name], origin=f"the group {group}")
    options = {key: value for key, value in model.options.items() if not key.startswith(groups.PREFIX)}
    return with_options(replace(model, parameters=parameters), options)


def fluid_only(model: ParameterisedModel) -> ParameterisedModel:
    """Return the model without its attachments, such as a solid. Values that followed from them become fixed."""
    if model.attachments:
        ungrouped_values = {
            name: model.parameters[name].value for name in model.correlated if name not in model.grouped
        }
        model = model.with_estimates(ungrouped_values, "estimated from other parameters")
    options = {key: value for key, value in model.options.items() if key not in model.library.attachments}
    return with_options(model, options)


def has_nrtl_pairs(model: ParameterisedModel) -> bool:
    """Say whether a model has the Huron-Vidal rule with NRTL parameters for at least one pair."""
    return model.options.get("mixing") == "huron-vidal" and bool(in_use(model, ("A", "B")))


def classical(model: ParameterisedModel) -> ParameterisedModel:
    """Return the model with a mixing rule that k_ij alone describe. Huron-Vidal without NRTL pairs is such a rule.

    Raises
    ------
    InputError
        If the model has NRTL pairs, or the Wong-Sandler rule.
    """
    mixing = model.options.get("mixing")
    if has_nrtl_pairs(model):
        raise InputError("it has no Huron-Vidal rule with co-volumes, and no k_ij stands for one")
    if mixing == "wong-sandler":
        raise InputError("the Wong-Sandler rule is not written for it, and its k_ij mean something else there")
    if mixing == "huron-vidal":
        return with_options(model, {**model.options, "mixing": "classical"})
    return model


def needing_alpha_of_1978(model: ParameterisedModel) -> list[str]:
    """Return the names of the acentric factors for which it matters that the model has the alpha function of 1978."""
    if model.options.get("alpha") != "1978":
        return []
    return [name for name in in_use(model, ["omega"]) if model.parameters[name].value > alpha.HEAVY_ACENTRIC_FACTOR]


def with_alpha_of_1976(model: ParameterisedModel) -> ParameterisedModel:
    """Return a Peng-Robinson model with the alpha function of 1976, and any other model as it is.

    Raises
    ------
    InputError
        If that would change the results, because a component is heavy.
    """
    heavy = needing_alpha_of_1978(model)
    if heavy:
        raise InputError(f"it has only the alpha function of 1976, which differs from that of 1978 for {heavy[0]}")
    if "alpha" not in model.options:
        return model
    return with_options(model, {**model.options, "alpha": "1976"})


def with_slopes_of_1978(model: ParameterisedModel) -> ParameterisedModel:
    """Return a Peng-Robinson model of 1978 as one of 1976 that gives the same results.

    The two differ only in the slope m(ω) of sqrt(α). So each heavy component gets the acentric factor at which the
    polynomial of 1976 has its slope of 1978.

    Raises
    ------
    InputError
        If a slope lies above the maximum of that polynomial.
    """
    factors = {}
    for name in needing_alpha_of_1978(model):
        slope = alpha.peng_robinson_1978_slope(model.parameters[name].value)
        factors[name] = acentric_factor(alpha.peng_robinson_slope, slope)
        if not math.isclose(alpha.peng_robinson_slope(factors[name]), slope, rel_tol=SAME_SLOPE):
            raise InputError(f"no acentric factor gives its alpha function the slope of 1978 for {name}")
    model_of_1976 = with_options(model, {**model.options, "alpha": "1976"})
    return model_of_1976.with_estimates(factors, SLOPE_OF_1978)


def cas_number(name: str) -> str:
    """Return the CAS number of a component. Refuse one that has none, such as a petroleum cut."""
    number = substance(name).cas
    if number is None:
        raise InputError(f"it knows components by CAS number, and {name} has none")
    return number


def molar_mass(model: ParameterisedModel, name: str) -> float:
    """Return the molar mass of a component in g/mol, without the rounding noise of the conversion."""
    with located("it needs molar masses"):
        return round(1000 * model.molar_mass(name), 9)


def _temperature_coefficients(model: ParameterisedModel) -> list[str]:
    """Return the names of the coefficients of t and t² that are not zero.

    They are those of k_ij, and of any other parameter that the model declares as such a quadratic.
    """
    constants = {"kij"} | {symbol.removesuffix("_T2") for symbol in model.declared if symbol.endswith("_T2")}
    symbols = [f"{constant}_{ending}" for constant in constants for ending in TEMPERATURE_POWERS]
    return in_use(model, symbols)


def _ppr78_at_temperature(model: ParameterisedModel, T: float) -> ParameterisedModel:
    """Return the model with the classical rule, and with the k_ij that PPR78 predicts at T, in K."""
    kij = model.kij(T)
    _, others = Ppr78.own_options(model.options)
    classical_model = with_options(model, {**others, "mixing": "classical"})
    values = {}
    for name, parameter in classical_model.parameters.items():
        if parameter.declaration.name == "kij":
            values[name] = kij[parameter.position]
    return classical_model.with_estimates(values, f"{PPR78_AT} {T:g} K")
