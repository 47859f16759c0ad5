"""A model that is ready to calculate: a definition, together with a value and an origin for every parameter."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from regress.engine.graph import Traced
from regress.errors import InputError, suggestion
from regress.models import groups
from regress.models.attachment import Attachment
from regress.models.cuts import MOLAR_MASS
from regress.models.definition import Definition
from regress.models.given_values import checked_number, checked_word, index_on_axis
from regress.models.library import ModelLibrary
from regress.models.own_substances import OWN_MOLAR_MASS, own_among, substance, tidy_name
from regress.models.parameters import (
    Choice,
    Parameter,
    ParameterValues,
    Scalar,
    join_name,
    split_components,
    split_name,
)
from regress.models.ranges import FittedRange

DEFAULT = "default"  # the origin of a value that comes from the parameter's declaration
SET_BY_USER = "given"  # the origin of a value that the user gave
ONE_OF_SEVERAL = "one of several records for"  # part of the origin of a value, if its file has others too
CORRELATED = "correlation"  # the origin of a value that follows others: a constant of a cut, or a member of a group


@dataclass(frozen=True)
class ParameterisedModel:
    """A definition with a value for each of its parameters.

    It is immutable: `with_values` and the like return a changed copy. `regress.models.building.create_model` makes one.

    Attributes
    ----------
    type
        The name of its type, such as ``"peng-robinson"``.
    definition
        Its equations, components and options.
    parameters
        Every single number, by its full name.
    library
        The types and attachments that it was built from.
    feed
        The mole fractions of the fluid analysis that it was built from, by component, if there was one.
    ranges
        The ranges of the data that its values were fitted to, in the order in which the values were entered.
    unstated
        The parameters and choices that neither the user nor a file gave, and that come from tables or defaults.
    """

    type: str
    definition: Definition
    parameters: Mapping[str, Parameter]
    library: ModelLibrary = field(compare=False, repr=False)
    feed: Mapping[str, float] | None = None
    ranges: tuple[FittedRange, ...] = field(default=(), compare=False, repr=False)
    unstated: frozenset[str] = field(default=frozenset(), compare=False, repr=False)

    @classmethod
    def blank(cls, type: str, definition: Definition, library: ModelLibrary) -> Self:
        """Make a model whose parameters have neither a value nor an origin yet."""
        model = cls(type, definition, {}, library)
        parameters = {}
        for declaration in model.declarations:
            axis = declaration.axis(definition.components)
            for position in declaration.positions(len(axis)):
                members = [axis[i] for i in position]
                if declaration.exists_for(members):
                    name = join_name(declaration.name, members)
                    parameters[name] = Parameter(name, declaration, position, math.nan, "")
        return replace(model, parameters=parameters)

    def blank_like(self, components: Sequence[str], options: Mapping[str, str]) -> Self:
        """Make a model of the same type with these components and options, and no values yet."""
        return self.blank(self.type, type(self.definition)(components, options), self.library)

    # What it consists of

    @property
    def components(self) -> tuple[str, ...]:
        """The names of its components."""
        return self.definition.components

    @property
    def options(self) -> Mapping[str, str]:
        """The chosen word of every option."""
        return self.definition.options

    @property
    def attachments(self) -> list[Attachment]:
        """The solid, contactor or interface that its options bring in."""
        return self.library.attachments_for(self.options)

    @cached_property
    def declarations(self) -> Sequence[Scalar]:
        """The declarations of all its parameters: those of its definition, its cuts, its attachments and its groups."""
        ungrouped = [*self.definition.parameters, *self.definition.cut_parameters]
        declares_masses = any(each.name == OWN_MOLAR_MASS.name for each in ungrouped)
        # No table knows some of the salts of an ionic model either, but their ions describe them.
        if not declares_masses and not self.definition.is_ionic and own_among(self.components):
            ungrouped.append(OWN_MOLAR_MASS)
        for attachment in self.attachments:
            ungrouped.extend(attachment.parameters(self.components, self.options))
        return (*ungrouped, *groups.parameters(self.options, ungrouped))

    @property
    def declared(self) -> dict[str, Scalar]:
        """The declarations of its parameters and of its choices for each component, by symbol."""
        return {each.name: each for each in (*self.declarations, *self.definition.component_choices)}

    @property
    def correlated(self) -> tuple[str, ...]:
        """The names of the parameters whose values follow from others."""
        return tuple(name for name, parameter in self.parameters.items() if parameter.origin == CORRELATED)

    @property
    def grouped(self) -> dict[str, str]:
        """For each parameter that is in a group, the name of that group."""
        return groups.owners(self.options, self.parameters)

    def set_by(self, name: str) -> str:
        """Name the parameter whose value this one has: its group if it follows one, and otherwise itself."""
        follows_others = self.parameters[name].origin == CORRELATED
        return self.grouped.get(name, name) if follows_others else name

    def members(self, name: str) -> tuple[str, ...]:
        """Return the components, species or reactions that stand in the brackets of a parameter's full name."""
        parameter = self.parameters[name]
        axis = parameter.declaration.axis(self.components)
        return tuple(axis[i] for i in parameter.position)

    # Finding a parameter by the name that a user wrote

    def parameter(self, name: str) -> Parameter:
        """Find a parameter or a choice, by any spelling of its components and either order of a symmetric pair.

        Raises
        ------
        InputError
            If the model has no such parameter.
        """
        if name in self.parameters:
            return self.parameters[name]
        declaration = self.declaration(name)
        axis = declaration.axis(self.components)
        _, inside = split_name(name)
        written = split_components(inside, declaration.rank)
        position = tuple(index_on_axis(name, text, declaration, axis) for text in written)
        if isinstance(declaration, Choice) and position:
            component = axis[position[0]]
            word = declaration.chosen(component, self.options)
            return Parameter(join_name(declaration.name, [component]), declaration, position, word, "")
        for parameter in self.parameters.values():
            if parameter.declaration == declaration and position in declaration.cells(parameter.position):
                return parameter
        wanted = declaration.what_it_takes()
        raise InputError(f"'{name}': {declaration.name} takes {wanted}, as in {declaration.general_name()}")

    def declaration(self, name: str) -> Scalar:
        """Find the declaration of a parameter. Letter case matters only between symbols such as ``b`` and ``B``.

        Raises
        ------
        InputError
            If the model has no parameter with this symbol.
        """
        symbol, inside = split_name(name)
        declared = self.declared
        if name in declared:  # The M[C7+] of a plus fraction that is split is declared by its full name.
            return declared[name]
        if symbol == MOLAR_MASS.name and self._is_own_substance(inside):
            return OWN_MOLAR_MASS  # It is natural to write M, as for a cut, and SAFT would take that for m.
        if symbol in declared:
            return declared[symbol]
        alike = [known for known in declared if known.lower() == symbol.lower()]
        if len(alike) == 1:
            return declared[alike[0]]
        mixing = f" with mixing = {self.options['mixing']}" if "mixing" in self.options else ""
        raise InputError(f"'{name}': {self.type}{mixing} has no parameter '{symbol}'{self._hint_for(symbol)}")

    def _is_own_substance(self, text: str) -> bool:
        """Say whether a text names a substance of one's own, in a model that has no other use for ``M[text]``."""
        has_own_symbol = self.declared.get(MOLAR_MASS.name, MOLAR_MASS) != MOLAR_MASS
        if has_own_symbol or self.declared.get(OWN_MOLAR_MASS.name) is not OWN_MOLAR_MASS:
            return False
        return tidy_name(text).lower() in [name.lower() for name in own_among(self.components)]

    def _hint_for(self, symbol: str) -> str:
        """Return the end of the message about a symbol that it lacks: the option that brings it, or a like symbol."""
        if symbol in ("A", "B", "alpha") and self.options.get("mixing") == "classical":
            return '; it needs mixing = "huron-vidal" in [model]'
        for attachment in self.library.attachments.values():
            if option := attachment.option_for(symbol):
                return f"; it comes with {option} under [model]"
        return suggestion(symbol, self.declared)

    def require_ungrouped(self, name: str) -> None:
        """Raise an InputError if a parameter is in a group, and so cannot be set or fitted by itself."""
        if group := self.grouped.get(self.parameter(name).name):
            raise InputError(f"'{name}' is in the group {group}; set or fit that, or leave this out of it")

    # Its values

    @property
    def values(self) -> dict[str, float]:
        """The value of each parameter, by its full name."""
        return {name: parameter.value for name, parameter in self.parameters.items()}

    def is_stated(self, name: str) -> bool:
        """Say whether the user, a file or a fit gave a parameter or a choice, by its full name."""
        has_value = self.parameters[name].origin != DEFAULT if name in self.parameters else name in self.options
        return has_value and name not in self.unstated

    def uses(self, *symbols: str) -> bool:
        """Say whether any parameter with one of these symbols, such as ``"lij"``, differs from zero."""
        return any(parameter.value and parameter.declaration.name in symbols for parameter in self.parameters.values())

    def numbers(self) -> ParameterValues:
        """Return the `p` of the present values, for running the definition on plain numbers."""
        return self.arrays(self.values)

    def arrays(self, values: Mapping[str, Traced], zero: Traced = 0.0) -> ParameterValues:
        """Arrange single values into the `p` that the definition receives.

        Parameters
        ----------
        values
            Plain or traced numbers, by the full names of their parameters.
        zero
            What fills all other places, such as the diagonal of a matrix. It is a traced zero if the values are traced.
        """
        arrays = {}
        for declaration in self.declarations:
            size = len(declaration.axis(self.components))
            arrays[declaration.name] = np.full((size,) * declaration.rank, zero)
        for name, value in values.items():
            parameter = self.parameters[name]
            for cell in parameter.declaration.cells(parameter.position):
                arrays[parameter.declaration.name][cell] = value
        return ParameterValues(**{symbol: array if array.ndim else array.item() for symbol, array in arrays.items()})

    def correlations(self, values: Mapping[str, Traced], zero: Traced = 0.0) -> Mapping[str, Traced]:
        """Return, by name, what each parameter that can follow others would be.

        The arguments are as for `arrays`, but `values` leaves out the parameters that do follow others.
        """
        from_groups = {member: values.get(group, zero) for member, group in self.grouped.items()}
        known = {**values, **from_groups}
        p = self.arrays(known, zero)
        earlier: dict[str, Traced] = {}
        for step in (step for attachment in self.attachments for step in attachment.earlier_correlations(self)):
            earlier |= step(p)
            following = [name for name in earlier if self.parameters[name].origin in ("", CORRELATED)]
            p = self.arrays({name: earlier[name] for name in following} | known, zero)
        from_attachments: dict[str, Traced] = {}
        for attachment in self.attachments:
            from_attachments |= attachment.correlations(self, p)
        return {**from_attachments, **self.definition.correlations(p), **earlier, **from_groups}

    def kij(self, T: float) -> np.ndarray:
        """Return the matrix of k_ij at the temperature T, in K."""
        return self.definition.kij(T, self.numbers())

    def molar_mass_parameter(self, component: str) -> Parameter | None:
        """Return the parameter that is the molar mass of a cut or of a substance of one's own. Others have none."""
        for declaration in (MOLAR_MASS, OWN_MOLAR_MASS):
            parameter = self.parameters.get(join_name(declaration.name, [component]))
            if parameter and parameter.declaration == declaration:
                return parameter
        return None

    def molar_mass(self, component: str) -> float:
        """Return the molar mass of a component in kg/mol, or raise an InputError if it is unknown."""
        parameter = self.molar_mass_parameter(component)
        mass = parameter.value if parameter else substance(component).molar_mass
        if not mass:
            remedy = f"; give {parameter.name} in kg/mol" if parameter else ""
            raise InputError(f"the molar mass of {component} is unknown{remedy}")
        return float(mass)

    # Changed copies

    def with_values(self, values: Mapping[str, float | str], origin: str = SET_BY_USER) -> Self:
        """Return a copy with values as a user writes them, after checking each.

        Parameters
        ----------
        values
            By any name that `parameter` finds: a number, a text with a unit, or the word of a choice.
        origin
            Where the values come from.

        Raises
        ------
        InputError
            If a name is unknown, repeated or in a group, or a value is not allowed.
        """
        numbers: dict[str, float] = {}
        words: dict[str, str] = {}
        for name, value in values.items():
            parameter = self.parameter(name)
            if parameter.name in numbers or parameter.name in words:
                raise InputError(f"'{name}' sets {parameter.name} a second time")
            if parameter.origin == CORRELATED:
                self.require_ungrouped(name)
            if isinstance(parameter.declaration, Choice):
                words[parameter.name] = checked_word(name, value, parameter.declaration)
            else:
                numbers[parameter.name] = checked_number(name, value, parameter.declaration)
        definition = self.definition
        if words:
            definition = type(definition)(self.components, {**self.options, **words})
        with_words = replace(self, definition=definition, unstated=self.unstated.difference(words))
        return with_words.with_estimates(numbers, origin)

    def with_estimates(self, values: Mapping[str, float], origin: str) -> Self:
        """Return a copy with numbers under the model's own names, and with the correlated parameters following them.

        The numbers are not checked, since a fit may have been given wider bounds than the model's.
        """
        parameters = dict(self.parameters)
        for name, value in values.items():
            parameters[name] = replace(parameters[name], value=float(value), origin=origin)
        model = replace(self, parameters=parameters, unstated=self.unstated.difference(values))
        correlated = model.correlated
        if not correlated:
            return model
        independent = {name: each.value for name, each in parameters.items() if each.origin != CORRELATED}
        correlations = model.correlations(independent)
        updated = {name: replace(parameters[name], value=float(correlations[name])) for name in correlated}
        return replace(model, parameters={**parameters, **updated})

    def with_unstated(self, names: Collection[str]) -> Self:
        """Return a copy in which these parameters and choices count as filled in from tables or defaults."""
        return replace(self, unstated=self.unstated.union(names))

    def with_ranges(self, ranges: Sequence[FittedRange]) -> Self:
        """Return a copy that knows these further ranges of its values."""
        return replace(self, ranges=(*self.ranges, *ranges))

    def restricted(self, components: Sequence[str]) -> Self:
        """Return the same model for some of its components, which keep the order that they have in it."""
        key = tuple(components)
        if key not in self._restrictions:
            self._restrictions[key] = self._restricted(key)
        return self._restrictions[key]

    @cached_property
    def _restrictions(self) -> dict[tuple[str, ...], Self]:
        """The restricted models made so far. A fit asks for each several times, and one with many salts is large."""
        return {}

    def _restricted(self, components: Sequence[str]) -> Self:
        """Make the model of some components, without the choices that concern the others."""
        kept = [name for name in self.components if name in components]
        dropped = [name for name in self.components if name not in components]
        options = dict(self.options)
        for choice in self.definition.component_choices:
            for name in dropped:
                options.pop(join_name(choice.name, [name]), None)
        blank = self.blank_like(kept, options)
        parameters = {
            name: replace(self.parameters[name], position=parameter.position)
            for name, parameter in blank.parameters.items()
        }
        return replace(self, definition=blank.definition, parameters=parameters)
