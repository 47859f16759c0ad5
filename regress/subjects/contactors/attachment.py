"""Attaches a contactor to a thermodynamic model, with its options, parameters and printed equations."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from regress.models.attachment import Attachment
from regress.models.model import ParameterisedModel
from regress.models.parameters import Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors.options import CONTACTOR_KEY, contactor_of, parameters_of, read_options
from regress.subjects.contactors.phases import require_concentrations

PRINTED_POWER_LAW = PrintedEquations("Liquid film", ("k_L (ν²/g)^{1/3} / √(ν D) = kL_ K (Re/kL_ Re)^{kL_ a}",))
PRINTED_KINETICS = PrintedEquations(
    "Reaction with the amine",
    (
        "k(T) = k2 exp[−(Ea/R)(1/T − 1/k2_ T)]",
        "With transfer = enhancement, k_L is multiplied by √(1 + k [amine] D/k_{L}²).",
    ),
)


class ContactorAttachment(Attachment):
    """A contactor, with the correlations and the kinetics that its options choose."""

    key = CONTACTOR_KEY

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the choices of contactor, solute, flux model and correlations."""
        own = read_options(given, folder)
        return own, {key: value for key, value in given.items() if key not in own}

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare the parameters of mass transfer and kinetics."""
        return parameters_of(options, components)

    def check_model(self, model: ParameterisedModel) -> None:
        """Refuse a type of model that could serve no run. All else is checked with the rows, by `limits.py`."""
        require_concentrations(model)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the contactor's equations, and those of a fitted film and of the kinetics if the model has them."""
        parts = list(contactor_of(model.options).printed_equations)
        if model.uses("kL_K"):
            parts.append(PRINTED_POWER_LAW)
        if model.uses("k2"):
            parts.append(PRINTED_KINETICS)
        return parts


CONTACTOR = ContactorAttachment()
