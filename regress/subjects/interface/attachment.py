"""The theory of the interface, as an attachment to any equation of state."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from regress.errors import InputError
from regress.models.attachment import Attachment
from regress.models.model import ParameterisedModel
from regress.models.parameters import Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.interface.dft.functional import PRINTED_FUNCTIONAL, has_functional
from regress.subjects.interface.estimates import with_interface_values
from regress.subjects.interface.gradient_theory import PRINTED_GRADIENT_THEORY
from regress.subjects.interface.options import DFT, GRADIENT_THEORY, KEY, PARACHOR, THEORIES
from regress.subjects.interface.parachor import PRINTED_PARACHOR

PRINTED = {GRADIENT_THEORY: [PRINTED_GRADIENT_THEORY], PARACHOR: [PRINTED_PARACHOR], DFT: [PRINTED_FUNCTIONAL]}


def theories(model: ParameterisedModel) -> list[str]:
    """Return the theories of the interface that can work with a model."""
    definition = model.definition
    if not definition.has_density or definition.is_ionic:
        return []
    possible = []
    if definition.has_helmholtz_energy:
        possible.append(GRADIENT_THEORY)
    if definition.has_density_functional or has_functional(model):
        possible.append(DFT)
    return [*possible, PARACHOR]


class InterfaceTheory(Attachment):
    """The theory that gives a model a surface tension, with its influence parameters or parachors."""

    key = KEY

    def words_for(self, model: ParameterisedModel) -> Sequence[str]:
        """Return the theories that can work with the type of model."""
        return theories(model)

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the name of the theory, or raise an InputError if there is no such theory."""
        theory = str(given[KEY]).lower()
        if theory not in THEORIES:
            raise InputError(f"{KEY} = '{given[KEY]}' is unknown; choose from {', '.join(THEORIES)}")
        return {KEY: theory}, {key: value for key, value in given.items() if key != KEY}

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare the parameters of the chosen theory."""
        return THEORIES[options[KEY]]

    def with_defaults(self, model: ParameterisedModel) -> ParameterisedModel:
        """Return the model with fitted or estimated values for those of the theory's parameters that have none."""
        return with_interface_values(model)

    def option_for(self, symbol: str) -> str | None:
        """Return the option that names the theory which has this parameter, or None if no theory has it."""
        for theory, declarations in THEORIES.items():
            if any(declaration.name.lower() == symbol.lower() for declaration in declarations):
                return f'{KEY} = "{theory}"'
        return None

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the equations of the chosen theory."""
        return PRINTED[model.options[KEY]]


INTERFACE = InterfaceTheory()
