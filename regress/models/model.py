"""A definition together with its components and a value for every parameter."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from regress.data.components import resolve
from regress.errors import InputError, suggestion
from regress.models.definition import Helmholtz
from regress.models.parameters import Parameter, join_name, split_components, split_name

SET_BY_USER = "given"


@dataclass(frozen=True)
class Model:
    """Immutable: `with_values` makes a changed copy."""

    type: str
    definition: Helmholtz
    parameters: Mapping[str, Parameter]

    @property
    def components(self) -> tuple[str, ...]:
        return self.definition.components

    def parameter(self, name: str) -> Parameter:
        """By any spelling of its components, and either order of a symmetric pair."""
        if name in self.parameters:
            return self.parameters[name]
        symbol, inside = split_name(name)
        declared = {d.name: d for d in self.definition.parameters}
        if symbol not in declared:
            alike = [known for known in declared if known.lower() == symbol.lower()]
            if len(alike) != 1:
                raise InputError(f"'{name}': {self.type} has no parameter '{symbol}'{suggestion(symbol, declared)}")
            symbol = alike[0]
        declaration = declared[symbol]
        position = tuple(self._component_index(part, name) for part in split_components(inside, declaration.rank))
        for parameter in self.parameters.values():
            if parameter.declaration == declaration and position in declaration.cells(parameter.position):
                return parameter
        wanted = ("no components", "one component", "two different components")[declaration.rank]
        raise InputError(f"'{name}': {symbol} takes {wanted}, as in {join_name(symbol, 'ab'[: declaration.rank])}")

    def _component_index(self, text: str, name: str) -> int:
        try:
            return self.components.index(text if text in self.components else resolve(text).name)
        except ValueError:
            raise InputError(f"'{name}': '{text}' is not in the model{suggestion(text, self.components)}") from None

    def with_values(self, values: Mapping[str, float | str], origin: str = SET_BY_USER) -> Self:
        checked: dict[str, float] = {}
        for name, value in values.items():
            parameter = self.parameter(name)
            low, high = parameter.declaration.bounds
            if parameter.name in checked:
                raise InputError(f"'{name}' sets {parameter.name} a second time")
            if isinstance(value, bool | str) or not math.isfinite(value):
                raise InputError(f"'{name}' must be a finite number, not {value!r}")
            if not low <= value <= high:
                raise InputError(f"'{name}' = {value:g} is outside the range of the model, {low:g} to {high:g}")
            checked[parameter.name] = value
        return self.with_estimates(checked, origin)

    def with_estimates(self, values: Mapping[str, float], origin: str) -> Self:
        """Values under the model's own names, unchecked: a fit may have been given wider bounds than the model's."""
        changed = {name: replace(self.parameters[name], value=float(v), origin=origin) for name, v in values.items()}
        return replace(self, parameters={**self.parameters, **changed})

    def restricted(self, components: Sequence[str]) -> Self:
        """The same model for some of its components, which keep their order."""
        kept = [i for i, name in enumerate(self.components) if name in components]
        definition = type(self.definition)([self.components[i] for i in kept], self.definition.options)
        parameters = {
            name: replace(parameter, position=tuple(kept.index(i) for i in parameter.position))
            for name, parameter in self.parameters.items()
            if set(parameter.position) <= set(kept)
        }
        return replace(self, definition=definition, parameters=parameters)

    def arrays(self, values: Mapping[str, Any], zero: Any = 0.0) -> SimpleNamespace:
        """The `p` that the definition receives, holding `values` by parameter name and `zero` elsewhere."""
        count = len(self.components)
        arrays = {d.name: np.full((count,) * d.rank, zero) for d in self.definition.parameters}
        for name, value in values.items():
            declaration = self.parameters[name].declaration
            for cell in declaration.cells(self.parameters[name].position):
                arrays[declaration.name][cell] = value
        return SimpleNamespace(**{name: array if array.ndim else array.item() for name, array in arrays.items()})
