"""The parameters that a fit varies, with their starting values, bounds, scales and priors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import pydantic

from regress.documents import Section
from regress.errors import InputError
from regress.models.model import ParameterisedModel


class Prior(Section):
    """A normal distribution for what was known of a parameter before these data. Only MCMC uses it."""

    mean: Annotated[float, pydantic.Field(allow_inf_nan=False)]
    sd: Annotated[float, pydantic.Field(ge=1e-100, le=1e100)]


class Setting(Section):
    """A parameter as a spec writes it. Whatever is left out comes from the model."""

    value: float | str | None = None
    min: float | None = None
    max: float | None = None
    fit: bool = True
    prior: Prior | None = None


@dataclass(frozen=True)
class Variable:
    """One parameter that a fit varies. All numbers are in the parameter's own unit.

    Attributes
    ----------
    name, parameter
        Its name as the user spelt it, and as the model does.
    start, low, high
        Its starting value and bounds. A missing bound is infinite.
    scale
        The size of a typical change, by which the optimisers measure their steps.
    """

    name: str
    parameter: str
    start: float
    low: float
    high: float
    scale: float
    prior: Prior | None = None


def variables_of(model: ParameterisedModel, settings: Mapping[str, Setting]) -> list[Variable]:
    """Return a variable for each setting. The model must already hold the settings' values.

    Raises
    ------
    InputError
        If a parameter is named twice or is not a number, or if its bounds do not hold its starting value.
    """
    variables: dict[str, Variable] = {}
    for name, setting in settings.items():
        parameter = model.parameter(name)
        if parameter.name in variables:
            raise InputError(f"'{name}' and '{variables[parameter.name].name}' are the same parameter")
        model.require_ungrouped(name)
        start = parameter.value
        if isinstance(start, str):
            raise InputError(f"'{name}' is a choice, not a number, and cannot be fitted")
        low, high = parameter.declaration.bounds
        if setting.min is not None:
            # Where a default of zero lies below the bounds, it is no value but stands for a rule.
            zero_is_a_rule = parameter.declaration.default == 0 and low > 0
            low = max(low, setting.min) if zero_is_a_rule else setting.min
        if setting.max is not None:
            high = setting.max
        if not low < high:
            raise InputError(f"'{name}': min ({low:g}) must be below max ({high:g})")
        if not (low <= start <= high and math.isfinite(start)):
            raise InputError(f"'{name}': the starting value {start:g} is outside its bounds, {low:g} to {high:g}")
        typical_change = parameter.declaration.scale or 0.1 * abs(start) or 1.0
        scale = min(typical_change, high - low)
        variables[parameter.name] = Variable(name, parameter.name, start, low, high, scale, setting.prior)
    return list(variables.values())
