"""Says which of a model's parameters define one another, so that a value of one means nothing without the others.

NRTL's A[a,b] holds only beside that pair's B and alpha, and a rate constant only at its reference temperature. These
are its *companions*. The rule is our own.
"""

import re
from collections.abc import Collection

from regress.models.model import ParameterisedModel


def companions(model: ParameterisedModel, names: Collection[str]) -> list[str]:
    """Return the other parameters and choices that define some parameters.

    They are those of the same component or pair, the other coefficients of the same equation, and the reference at
    which any of these is stated.
    """
    meant = {*names, *(member for member, group in model.grouped.items() if group in names)}
    owners = {frozenset(model.members(name)) for name in meant} - {frozenset()}
    found = {name for name in model.parameters if frozenset(model.members(name)) in owners}
    found |= _coefficients_beside(model, {model.parameters[name].declaration.name for name in meant})
    found |= {reference for name, reference in references(model).items() if name in found or name in meant}
    choices = [
        f"{choice.name}[{component}]"
        for choice in model.definition.component_choices
        for component in choice.axis(model.components)
        if frozenset([component]) in owners
    ]
    return [name for name in model.parameters if name in found and name not in meant] + choices


def references(model: ParameterisedModel) -> dict[str, str]:
    """Return, for each parameter that is a value at some reference, the parameter that gives that reference."""
    by_symbol = {symbol: name for each in model.attachments for symbol, name in each.stated_at.items()}
    return {
        name: reference
        for name, parameter in model.parameters.items()
        if (reference := by_symbol.get(parameter.declaration.name, "")) in model.parameters
    }


def _coefficients_beside(model: ParameterisedModel, symbols: set[str]) -> set[str]:
    """Return the parameters without components that stand in one equation with any of these symbols."""
    equations = [list(model.definition.parameters)]
    for attachment in model.attachments:
        declared = attachment.parameters(model.components, model.options)
        for pattern in attachment.equation_symbols:
            equations.append([each for each in declared if re.fullmatch(pattern, each.name)])
    found: set[str] = set()
    for equation in equations:
        if any(each.name in symbols for each in equation):
            found.update(each.name for each in equation if each.rank == 0)
    return found
