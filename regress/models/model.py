"""A definition together with its components and a value for every parameter."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from regress.data import units
from regress.data.components import is_cut, resolve
from regress.errors import InputError, located, suggestion
from regress.models import groups
from regress.models.attachment import Attachment
from regress.models.cuts import CUTS, MOLAR_MASS
from regress.models.definition import Definition
from regress.models.library import ModelLibrary
from regress.models.parameters import Choice, Parameter, Scalar, join_name, split_components, split_name

SET_BY_USER = "given"
CORRELATED = "correlation"  # the origin of a value that follows others
TEMPERATURES = ("Tc", "Tm", "k2_T")  # other values in K are energies, for which °C has no meaning


@dataclass(frozen=True)
class ParameterisedModel:
    """Immutable: `with_values` makes a changed copy. `feed` is the composition of its fluid analysis, if any."""

    type: str
    definition: Definition
    parameters: Mapping[str, Parameter]
    library: ModelLibrary = field(compare=False, repr=False)
    feed: Mapping[str, float] | None = None

    @classmethod
    def blank(cls, type: str, definition: Definition, library: ModelLibrary) -> Self:
        """Make a model whose parameters have neither a value nor an origin yet."""
        model = cls(type, definition, {}, library)
        parameters = {}
        for declaration in model.declarations:
            axis = declaration.axis(definition.components)
            for position in declaration.positions(len(axis)):
                name = join_name(declaration.name, [axis[i] for i in position])
                parameters[name] = Parameter(name, declaration, position, math.nan, "")
        return replace(model, parameters=parameters)

    def blank_like(self, components: Sequence[str], options: Mapping[str, str]) -> Self:
        """Make a model of the same type with these components and options, and no values yet."""
        return self.blank(self.type, type(self.definition)(components, options), self.library)

    @property
    def components(self) -> tuple[str, ...]:
        return self.definition.components

    @property
    def options(self) -> Mapping[str, str]:
        return self.definition.options

    @property
    def attachments(self) -> list[Attachment]:
        """The solid, contactor or interface that its options bring in."""
        return self.library.attachments_for(self.options)

    @cached_property
    def declarations(self) -> Sequence[Scalar]:
        """The declarations of all its parameters: those of its definition, its cuts, its attachments and its groups."""
        ungrouped = [*self.definition.parameters, *self.definition.cut_parameters]
        for attachment in self.attachments:
            ungrouped.extend(attachment.parameters(self.components, self.options))
        return (*ungrouped, *groups.parameters(self.options, ungrouped))

    @property
    def declared(self) -> dict[str, Scalar]:
        return {d.name: d for d in (*self.declarations, *self.definition.component_choices)}

    @property
    def values(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.parameters.items()}

    @property
    def correlated(self) -> tuple[str, ...]:
        return tuple(name for name, parameter in self.parameters.items() if parameter.origin == CORRELATED)

    def uses(self, *symbols: str) -> bool:
        """Say whether any parameter with one of these symbols, such as ``"lij"``, differs from zero."""
        return any(parameter.value and parameter.declaration.name in symbols for parameter in self.parameters.values())

    def parameter(self, name: str) -> Parameter:
        """By any spelling of its components, and either order of a symmetric pair. Choices are found here too."""
        if name in self.parameters:
            return self.parameters[name]
        declaration = self.declaration(name)
        axis, parts = declaration.axis(self.components), split_components(split_name(name)[1], declaration.rank)
        position = tuple(_index(declaration, axis, part, name) for part in parts)
        if isinstance(declaration, Choice) and position:
            label = join_name(declaration.name, [axis[position[0]]])
            return Parameter(label, declaration, position, declaration.chosen(axis[position[0]], self.options), "")
        for parameter in self.parameters.values():
            if parameter.declaration == declaration and position in declaration.cells(parameter.position):
                return parameter
        symbol, rank = declaration.name, declaration.rank
        wanted = ("no components", "one component", "two different components")[rank]
        raise InputError(f"'{name}': {symbol} takes {wanted}, as in {join_name(symbol, 'ab'[:rank])}")

    def declaration(self, name: str) -> Scalar:
        """Letter case is ignored except where it decides."""
        symbol = split_name(name)[0]
        alike = [known for known in self.declared if known.lower() == symbol.lower()]
        if symbol not in alike and len(alike) != 1:
            chosen = f" with mixing = {self.options['mixing']}" if "mixing" in self.options else ""
            hint = self._option_that_brings(symbol) or suggestion(symbol, self.declared)
            if symbol in ("A", "B", "alpha") and self.options.get("mixing") == "classical":
                hint = '; it needs mixing = "huron-vidal" in [model]'
            raise InputError(f"'{name}': {self.type}{chosen} has no parameter '{symbol}'{hint}")
        return self.declared[symbol if symbol in alike else alike[0]]

    def _option_that_brings(self, symbol: str) -> str:
        """For the message about a parameter that this model lacks: the option that would bring it, or nothing."""
        for attachment in self.library.attachments.values():
            if option := attachment.option_for(symbol):
                return f"; it comes with {option} under [model]"
        return ""

    def with_values(self, values: Mapping[str, float | str], origin: str = SET_BY_USER) -> Self:
        numbers: dict[str, Any] = {}
        words: dict[str, str] = {}
        for name, value in values.items():
            parameter = self.parameter(name)
            if parameter.name in numbers or parameter.name in words:
                raise InputError(f"'{name}' sets {parameter.name} a second time")
            if parameter.origin == CORRELATED:
                self.require_ungrouped(name)
            if isinstance(parameter.declaration, Choice):
                words[parameter.name] = _word(name, value, parameter.declaration.allowed)
            else:
                numbers[parameter.name] = _number(name, value, parameter.declaration)
        definition = type(self.definition)(self.components, {**self.options, **words}) if words else self.definition
        return replace(self, definition=definition).with_estimates(numbers, origin)

    def with_estimates(self, values: Mapping[str, float], origin: str) -> Self:
        """Values under the model's own names, unchecked: a fit may have been given wider bounds than the model's."""
        changed = {name: replace(self.parameters[name], value=float(v), origin=origin) for name, v in values.items()}
        model = replace(self, parameters={**self.parameters, **changed})
        if not (following := model.correlated):
            return model
        now = model.correlations(model.values)
        changed = {name: replace(model.parameters[name], value=float(now[name])) for name in following}
        return replace(model, parameters={**model.parameters, **changed})

    def correlations(self, values: Mapping[str, Any], zero: Any = 0.0) -> Mapping[str, Any]:
        """By name, what the parameters that can follow others would be at these `values`."""
        driven = {member: values.get(group, zero) for member, group in self.grouped.items()}
        return {**self.definition.correlations(self.arrays({**values, **driven}, zero)), **driven}

    @property
    def grouped(self) -> dict[str, str]:
        """For each parameter that is in a group, the name of that group."""
        return groups.owners(self.options, self.parameters)

    def require_ungrouped(self, name: str) -> None:
        if group := self.grouped.get(self.parameter(name).name):
            raise InputError(f"'{name}' is in the group {group}; set or fit that, or leave this out of it")

    def molar_mass(self, component: str) -> float:
        """In kg/mol."""
        own = self.parameters.get(join_name(MOLAR_MASS.name, [component]))
        mass = own.value if own and own.declaration == MOLAR_MASS else resolve(component).molar_mass
        if mass is None:
            raise InputError(f"the molar mass of {component} is unknown")
        return float(mass)

    def restricted(self, components: Sequence[str]) -> Self:
        """The same model for some of its components, which keep their order."""
        key = tuple(components)
        if key not in self._parts:
            self._parts[key] = self._restricted(key)
        return self._parts[key]

    @cached_property
    def _parts(self) -> dict[tuple[str, ...], Self]:
        """A fit asks for each several times, and a model of many salts has hundreds of parameters."""
        return {}

    def _restricted(self, components: Sequence[str]) -> Self:
        dropped = [name for name in self.components if name not in components]
        stale = {join_name(choice.name, [name]) for choice in self.definition.component_choices for name in dropped}
        blank = self.blank_like(
            [name for name in self.components if name in components],
            {key: value for key, value in self.options.items() if key not in stale},
        )
        parameters = {
            name: replace(self.parameters[name], position=parameter.position)
            for name, parameter in blank.parameters.items()
        }
        return replace(self, definition=blank.definition, parameters=parameters)

    def kij(self, T: float) -> np.ndarray:
        """The matrix of k_ij at this temperature."""
        return self.definition.kij(T, self.numbers())

    def numbers(self) -> SimpleNamespace:
        """The `p` of the present values, for running the definition on plain numbers."""
        return self.arrays(self.values)

    def arrays(self, values: Mapping[str, Any], zero: Any = 0.0) -> SimpleNamespace:
        """The `p` that the definition receives, holding `values` by parameter name and `zero` elsewhere."""
        arrays = {d.name: np.full((len(d.axis(self.components)),) * d.rank, zero) for d in self.declarations}
        for name, value in values.items():
            declaration = self.parameters[name].declaration
            for cell in declaration.cells(self.parameters[name].position):
                arrays[declaration.name][cell] = value
        return SimpleNamespace(**{name: array if array.ndim else array.item() for name, array in arrays.items()})


def _index(declaration: Scalar, axis: Sequence[str], text: str, name: str) -> int:
    try:
        return axis.index(text if text in axis else declaration.canonical(text))
    except ValueError:
        if declaration.over == CUTS and not is_cut(text):
            raise InputError(f"'{name}': {declaration.name} is only for a petroleum cut, such as C7") from None
        raise InputError(f"'{name}': '{text}' is not in the model{suggestion(text, axis)}") from None


def _word(name: str, value: object, allowed: Sequence[str]) -> str:
    for word in allowed:
        if word.lower() == str(value).lower():
            return word
    raise InputError(f"'{name}' = {value!r} is unknown; choose from {', '.join(allowed)}")


def _number(name: str, value: Any, declaration: Scalar) -> float:
    (low, high), unit = declaration.bounds, declaration.unit
    if isinstance(value, str) and unit:
        with located(f"'{name}'"):
            value = units.converted(value, unit, absolute=declaration.name in TEMPERATURES)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"'{name}' must be a finite number, not {value!r}")
    number = float(value)
    if not low <= number <= high:
        raise InputError(f"'{name}' = {number:g} is outside the range of the model, {low:g} to {high:g} {unit}".strip())
    return number
