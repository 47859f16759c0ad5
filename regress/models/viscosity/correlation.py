"""What a correlation for the viscosity must provide, and the attachment by which a model chooses one."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.attachment import Attachment
from regress.models.definition import Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations

KEY = "viscosity_model"  # Contactors have the plain word, for the liquid in their film.


class ViscosityCorrelation(Attachment):
    """The viscosity of one phase as an explicit formula, with its parameters.

    A subclass writes `viscosity`, and whichever methods of an `Attachment` it needs, apart from `read_options`.

    Attributes
    ----------
    declarations
        Its parameters.
    needs_volume
        Whether it depends on the molar volume of the phase. If not, it is for a liquid at low pressure.
    """

    key = KEY
    declarations: ClassVar[Sequence[Scalar]]
    needs_volume: ClassVar[bool]

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare its parameters."""
        return self.declarations

    def suits(self, model: ParameterisedModel) -> bool:
        """Say whether a type of model has the molar volume of a molecular fluid, if the correlation needs one."""
        return not self.needs_volume or (model.definition.has_density and not model.definition.is_ionic)

    def viscosity(self, model: ParameterisedModel, T: Traced, x: Traced, v: Traced, p: ParameterValues) -> Traced:
        """Return the dynamic viscosity in Pa s. It is run on symbols, and then differentiated and compiled.

        Parameters
        ----------
        model
            Gives the components. The values of its parameters must be taken from `p`.
        T, x, v
            The temperature in K, the mole fractions with shape (components,), and the molar volume in m³/mol.
        p
            The parameter values.
        """
        raise NotImplementedError

    def cautions(
        self, model: ParameterisedModel, T: np.ndarray, x: np.ndarray, v: np.ndarray
    ) -> Iterator[tuple[np.ndarray, str]]:
        """Yield a mask of states, and a sentence on why their viscosity is doubtful. The point is the last axis."""
        return iter(())


class ViscosityModel(Attachment):
    """The option ``viscosity_model``, which hands every question on to the correlation that it names.

    Parameters
    ----------
    by_word
        The correlations to choose from.
    """

    key = KEY

    def __init__(self, by_word: Mapping[str, ViscosityCorrelation]) -> None:
        self.by_word = dict(by_word)

    def chosen(self, options: Mapping[str, str]) -> ViscosityCorrelation:
        """Return the correlation that a model's options name."""
        return self.by_word[options[KEY]]

    def words_for(self, model: ParameterisedModel) -> Sequence[str]:
        """Return the names of the correlations that suit the type of model."""
        return [word for word, correlation in self.by_word.items() if correlation.suits(model)]

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the name of the correlation, or raise an InputError if there is no such correlation."""
        word = str(given[KEY]).lower()
        if word not in self.by_word:
            raise InputError(f"{KEY} = '{given[KEY]}' is unknown; choose from {', '.join(self.by_word)}")
        return {KEY: word}, {key: value for key, value in given.items() if key != KEY}

    def check_model(self, model: ParameterisedModel) -> None:
        """Raise an InputError if the chosen correlation does not suit the model."""
        self.chosen(model.options).check_model(model)

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare the parameters of the chosen correlation."""
        return self.chosen(options).parameters(components, options)

    def tables(self, component: Component, options: Mapping[str, str]) -> Iterator[Table]:
        """Yield the chosen correlation's values for one component."""
        return self.chosen(options).tables(component, options)

    def with_defaults(self, model: ParameterisedModel) -> ParameterisedModel:
        """Return the model with the chosen correlation's estimates."""
        return self.chosen(model.options).with_defaults(model)

    def correlations(self, model: ParameterisedModel, p: ParameterValues) -> Mapping[str, Traced]:
        """Return those of the chosen correlation's parameters that follow from others."""
        return self.chosen(model.options).correlations(model, p)

    def option_for(self, symbol: str) -> str | None:
        """Return the option that names the correlation which has this parameter, or None if none has it."""
        for word, correlation in self.by_word.items():
            if any(declaration.name.lower() == symbol.lower() for declaration in correlation.declarations):
                return f'{KEY} = "{word}"'
        return None

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the equations of the chosen correlation."""
        return self.chosen(model.options).printed_equations(model)


def correlation_of(model: ParameterisedModel) -> ViscosityCorrelation:
    """Return the correlation that gives a model its viscosity, or raise an InputError if it has none."""
    attachment = model.library.attachments[KEY]
    assert isinstance(attachment, ViscosityModel)
    if KEY not in model.options:
        words = " or ".join(f'"{word}"' for word in attachment.by_word)
        raise InputError(f"{model.type} has no viscosity of its own; set {KEY} = {words} under [model]")
    return attachment.chosen(model.options)
