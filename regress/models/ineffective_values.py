"""Warnings about values that were given or are fitted, but that the other values of the model leave without effect.

The rules go by the symbols of the built-in types. A user's own model may have the same symbols with another meaning, so
it is not checked.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from regress.models import cuts
from regress.models.cross_association import ineffective_association
from regress.models.model import CORRELATED, DEFAULT, SET_BY_USER, ParameterisedModel
from regress.models.parameters import Parameter, join_name

TERMS_OF_TAU = ("A", "B", "B_lnT", "B_T")
NEEDS = {"alpha": TERMS_OF_TAU, "p2": ("p1",), "p3": ("p1",), "psat6": ("psat5",)}
"""For a symbol, those of which at least one must differ from zero, for the same component or pair."""

NEEDS_IN_PPR78 = {"B": ("A",)}
TERMS_OF_KIJ = ("kij", "kij_T", "kij_T2")
MULTIPLIED = ("Tc", "Pc", "omega", "Vc")  # the constants of petroleum cuts that have a multiplier


def ineffective_values(model: ParameterisedModel, fitted: Collection[str] = ()) -> list[str]:
    """Return a warning for each value that has no effect.

    Parameters
    ----------
    model
        The model.
    fitted
        The names of the parameters that are being fitted. Their terms are present even while they are zero.
    """
    if fitted:
        model = _as_in_a_fit(model, fitted)
    warnings = list(ineffective_association(model))
    if model.type not in model.library.types:
        return warnings
    mixing = model.options.get("mixing")
    needs = NEEDS | NEEDS_IN_PPR78 if mixing == "ppr78" else NEEDS
    for parameter in model.parameters.values():
        symbol = parameter.declaration.name
        is_unchanged = parameter.value == parameter.declaration.default and parameter.name not in fitted
        if is_unchanged or parameter.origin in (DEFAULT, CORRELATED):
            continue
        if symbol in needs:
            warnings += _without_its_term(model, parameter, needs[symbol])
        elif symbol in TERMS_OF_KIJ and mixing == "huron-vidal":
            warnings += _beside_nrtl_values(model, parameter)
        elif symbol.endswith("_multiplier") and symbol.removesuffix("_multiplier") in MULTIPLIED:
            warnings += _without_estimates(model, parameter)
    return warnings


def _as_in_a_fit(model: ParameterisedModel, fitted: Collection[str]) -> ParameterisedModel:
    """Return a model, only to be checked, in which each fitted parameter counts as given and is not zero."""
    parameters = dict(model.parameters)
    for name in fitted:
        parameters[name] = replace(parameters[name], value=parameters[name].value or 1.0, origin=SET_BY_USER)
    for member, group in model.grouped.items():
        parameters[member] = replace(parameters[member], value=parameters[group].value)
    return replace(model, parameters=parameters)


def _beside(model: ParameterisedModel, parameter: Parameter, symbols: Sequence[str]) -> list[Parameter]:
    """Return the parameters that have one of these symbols, and the same components as `parameter` in any order."""
    orders = list(itertools.permutations(model.members(parameter.name)))
    names = [join_name(symbol, members) for symbol in symbols for members in orders]
    return [model.parameters[name] for name in names if name in model.parameters]


def _without_its_term(model: ParameterisedModel, parameter: Parameter, needed: Sequence[str]) -> Iterator[str]:
    """Warn if a parameter belongs to a term that is zero. A file's value is left alone if that zero was chosen."""
    others = _beside(model, parameter, needed)
    if not others or any(other.value for other in others):
        return
    if parameter.origin == SET_BY_USER or all(other.origin == DEFAULT for other in others):
        cause = f"{others[0].name} is" if len(others) == 1 else "all A and B of that pair are"
        yield f"{parameter.name} has no effect while {cause} zero"


def _beside_nrtl_values(model: ParameterisedModel, kij: Parameter) -> Iterator[str]:
    """Warn of a k_ij of a pair that follows NRTL in the Huron-Vidal rule.

    The k_ij of a file or of an earlier fit is left alone if the NRTL values come from elsewhere, since they are then
    meant to replace it.
    """
    in_use = [term for term in _beside(model, kij, TERMS_OF_TAU) if term.value]
    if in_use and kij.origin in (SET_BY_USER, *(term.origin for term in in_use)):
        yield (
            f"{kij.name} has no effect, because the pair also has {in_use[0].name}; with Huron-Vidal mixing, a pair "
            "has either a k_ij, or A and B"
        )


def _without_estimates(model: ParameterisedModel, multiplier: Parameter) -> Iterator[str]:
    """Warn of a multiplier if no petroleum cut has an estimate of that constant, since it acts on nothing else."""
    symbol = multiplier.name.removesuffix("_multiplier")
    constants = {join_name(symbol, [cut]) for cut in cuts.cuts_among(model.components)}
    if constants.isdisjoint(set(model.correlated) - model.grouped.keys()):
        yield f"{multiplier.name} has no effect, because it acts only on the estimated {symbol} of petroleum cuts"
