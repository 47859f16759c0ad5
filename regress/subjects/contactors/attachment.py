"""Attaches a contactor to a thermodynamic model, with its options, parameters and printed equations."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from regress.models.attachment import Attachment
from regress.models.model import ParameterisedModel
from regress.models.parameters import Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors import CONTACTORS
from regress.subjects.contactors.contactor import FLOW_KEY, WETTED_AREA_KEY
from regress.subjects.contactors.kinetics import HYDROXIDE_LAW, RATE_LAW_KEY, with_published_constants
from regress.subjects.contactors.options import CONTACTOR_KEY, contactor_of, parameters_of, read_options

PRINTED_POWER_LAW = PrintedEquations("Liquid film", ("k_L (ν²/g)^{1/3} / √(ν D) = kL_ K (Re/kL_ Re)^{kL_ a}",))
PRINTED_KINETICS = PrintedEquations(
    "Reaction with the amine",
    (
        "k(T) = k2 exp[−(Ea/R)(1/T − 1/k2_ T)]",
        "With transfer = enhancement, k_L is multiplied by √(1 + k [amine] D/k_{L}²).",
    ),
)
PRINTED_REACTIVE_FILM = PrintedEquations(
    "Reactive film, with c = f/H the free solute, b the bound solute, and i the interface",
    (
        "N = k_L (c_i − c) + g (c_i − c_e),  g = √(k_{L}² + k_1 D) − k_L",
        "g (c_i − c_e) = k_L √(D_b/D) (b_i − b)",
        "c_e is at equilibrium with b_i. Water crosses the gas film too, and follows Raoult's law.",
    ),
)
PRINTED_RATE_LAWS = {
    "second-order": "k_1 = Σ k2 [A] + k_{OH} [OH⁻]",
    "termolecular": "k_1 = Σ [A] k_B + k_{OH} [OH⁻],  k_B = k_ amine [A] + k_ water [H₂O] + Σ k_ blend [B]",
    "zwitterion": "k_1 = Σ [A]/(1/k2 + 1/k_B) + k_{OH} [OH⁻],  k_B = k_ amine [A] + k_ water [H₂O] + Σ k_ blend [B]",
}
OF_EVERY_RATE_LAW = (
    "k(T) = k exp[−(Ea/R)(1/T − 1/k2_ T)]",
    "log_{10}(k_{OH}/kOH_ factor) = 10.635 − 2895/T",
)


class ContactorAttachment(Attachment):
    """A contactor, with the correlations and the kinetics that its options choose."""

    key = CONTACTOR_KEY
    equation_symbols = ("k2|Ea", "kL_K|kL_a", "rho_.*", "mu_.*", "weiland_.*", "D_298|D_exponent")
    stated_at: ClassVar = {**dict.fromkeys(("k2", "k_amine", "k_water", "k_blend"), "k2_T"), "kL_K": "kL_Re"}
    apparatus_options = (CONTACTOR_KEY, WETTED_AREA_KEY, "liquid_film", "gas_film", "packing")
    header_keys = (FLOW_KEY,)

    def words_for(self, model: ParameterisedModel) -> Sequence[str]:
        """Return the names of the contactors."""
        return list(CONTACTORS)

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the choices of contactor, solute, flux model and correlations."""
        own = read_options(given, folder)
        return own, {key: value for key, value in given.items() if key not in own}

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare the parameters of mass transfer and kinetics."""
        return parameters_of(options, components)

    def with_defaults(self, model: ParameterisedModel) -> ParameterisedModel:
        """Return the model with published values for the rate constants that nobody gave."""
        return with_published_constants(model)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the contactor's equations, and those of a fitted film and of the kinetics if the model has them."""
        parts = list(contactor_of(model.options).printed_equations)
        if model.uses("kL_K"):
            parts.append(PRINTED_POWER_LAW)
        if RATE_LAW_KEY in model.options:
            parts.append(PRINTED_REACTIVE_FILM)
            if "k2_T" in model.parameters and model.options[RATE_LAW_KEY] in PRINTED_RATE_LAWS:
                rate_law = PRINTED_RATE_LAWS[model.options[RATE_LAW_KEY]]
                parts.append(PrintedEquations("Rate law, for each free amine A", (rate_law, *OF_EVERY_RATE_LAW)))
            elif model.options[RATE_LAW_KEY] == HYDROXIDE_LAW:
                parts.append(PrintedEquations("Rate law", ("k_1 = k_{OH} [OH⁻]", OF_EVERY_RATE_LAW[-1])))
        elif model.uses("k2"):
            parts.append(PRINTED_KINETICS)
        return parts


CONTACTOR = ContactorAttachment()
