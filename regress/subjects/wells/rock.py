"""The relative permeabilities of a rock to gas and oil, as an attachment to an equation of state.

In steady flow both phases feel one pressure gradient, so Darcy's law fixes the ratio of their relative permeabilities.
With the vapour fraction β, the molar volumes v and the viscosities μ of the flowing mixture,

    k_rg / k_ro = G / O,    G = β v_g μ_g,    O = (1 − β) v_o μ_o

Corey's curves with one end point and exponent, k_rg = k0 S^n and k_ro = k0 (1 − S)^n, then give the molar mobility
λ = k_rg / G without the saturation S. Straight lines, as for miscible phases, are the case of k0 = n = 1:

    λ_Corey = k0 / (G^(1/n) + O^(1/n))^n,    λ_straight = 1 / (G + O)

At a high capillary number Nc = u_g μ_g / σ, with u_g the superficial velocity of the gas, the curves straighten:

    λ = f λ_Corey + (1 − f) λ_straight,    f = 1 / (1 + (Nc/Nc0)^m)

This blend is a simplification of that of Whitson and co-workers (SPE 56476).
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from regress.errors import InputError
from regress.models.attachment import Attachment
from regress.models.model import ParameterisedModel
from regress.models.parameters import Scalar
from regress.models.printed_equations import PrintedEquations
from regress.models.viscosity import correlation
from regress.subjects.wells.interfacial_tension import SIMPLEST_THEORY, has_tension

KEY = "rock"
COREY = "corey"
# Two further options, each of which is true or false.
CAPILLARY_NUMBER = "capillary_number"
TREATED = "treated"

END_POINTS = (0.01, 1.0)
EXPONENTS = (1.0, 10.0)
CURVES = (Scalar("kr0", default=1.0, bounds=END_POINTS, scale=0.05), Scalar("kr_n", bounds=EXPONENTS, scale=0.2))
FURTHER_PARAMETERS = {
    CAPILLARY_NUMBER: (
        Scalar("Nc0", bounds=(1e-12, 1.0)),
        Scalar("Nc_exponent", default=0.65, bounds=(0.1, 1.0), scale=0.05),  # a customary value, not from our data
    ),
    TREATED: (
        Scalar("kr0_treated", bounds=END_POINTS, scale=0.05),
        Scalar("kr_n_treated", bounds=EXPONENTS, scale=0.2),
    ),
}

PRINTED_COREY = PrintedEquations(
    "Relative permeabilities (Corey)",
    (
        "k_{rg} = kr0 S^n and k_{ro} = kr0 (1 − S)^n, where n is kr_ n",
        "k_{rg}/k_{ro} = β v_g μ_g / ((1 − β) v_o μ_o)",
        "λ = k_{rg}/(β v_g μ_g), or 1/(v μ) for one phase",
        "In a core, q L = k A ∫ λ dP.",
    ),
)
PRINTED_CAPILLARY = PrintedEquations(
    "Capillary number",
    (
        "k_{rg} = f k_{rg}^{Corey} + (1 − f) k_{rg}^{straight}",
        "f = 1/(1 + (Nc/Nc0)^m), where Nc = u_g μ_g/σ and m is Nc_ exponent",
    ),
)


class FlowingPhases(NamedTuple):
    """The flowing mixture at some pressures. The arrays broadcast against each other.

    Attributes
    ----------
    is_split
        Whether it has two phases.
    vapor_fraction
        β, by moles.
    gas, oil
        G = β v_g μ_g and O = (1 − β) v_o μ_o, in Pa s m³/mol.
    sigma
        The interfacial tension in N/m. It is 1 where there is one phase, or the rock has no use for it.
    """

    is_split: np.ndarray
    vapor_fraction: np.ndarray
    gas: np.ndarray
    oil: np.ndarray
    sigma: np.ndarray

    def capillary_number(self, flux: np.ndarray) -> np.ndarray:
        """Return u_g μ_g / σ, at a molar flux of both phases together in mol/(m² s)."""
        return np.asarray(flux * self.gas / self.sigma)


class Rock(NamedTuple):
    """The values of the rock's parameters: k0, n, and Nc0 with its exponent m, which are None if they are not used."""

    end_point: np.ndarray
    exponent: np.ndarray
    threshold: np.ndarray | None
    sharpness: np.ndarray | None

    @classmethod
    def of(cls, values: Mapping[str, np.ndarray], is_treated: np.ndarray | bool) -> "Rock":
        """Pick those of the plain or of the treated rock, from the values of the parameters by name."""
        end_point = np.where(is_treated, values.get("kr0_treated", np.nan), values["kr0"])
        exponent = np.where(is_treated, values.get("kr_n_treated", np.nan), values["kr_n"])
        return cls(end_point, exponent, values.get("Nc0"), values.get("Nc_exponent"))

    def mobility(self, phases: FlowingPhases, flux: np.ndarray) -> np.ndarray:
        """Return λ in mol/(Pa s m³), at a molar flux in mol/(m² s). One phase alone has the whole permeability."""
        n = self.exponent
        straight = 1 / (phases.gas + phases.oil)
        curved = self.end_point / (phases.gas ** (1 / n) + phases.oil ** (1 / n)) ** n
        if self.threshold is not None and self.sharpness is not None:
            share = 1 / (1 + (phases.capillary_number(flux) / self.threshold) ** self.sharpness)
            curved = share * curved + (1 - share) * straight
        return np.where(phases.is_split, curved, straight)


def is_on(options: Mapping[str, str], switch: str) -> bool:
    """Say whether `CAPILLARY_NUMBER` or `TREATED` is true among the options of a model."""
    return options.get(switch) == "true"


def can_have_rock(model: ParameterisedModel) -> bool:
    """Say whether a model is of a type that could be given a rock and a well."""
    definition = model.definition
    return definition.is_compiled and definition.has_density and not definition.is_ionic


class RockAttachment(Attachment):
    """The relative permeabilities of one rock, and optionally of the same rock after a treatment."""

    key = KEY

    def words_for(self, model: ParameterisedModel) -> Sequence[str]:
        """Return the one form of the curves, for an equation of state."""
        return [COREY] if can_have_rock(model) else []

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the form of the curves, and the two switches."""
        if str(given[KEY]).lower() != COREY:
            raise InputError(f"{KEY} = '{given[KEY]}' is unknown; write \"{COREY}\", or leave it out")
        own = {KEY: COREY}
        for switch in FURTHER_PARAMETERS:
            own[switch] = str(given.get(switch, False)).lower()
            if own[switch] not in ("true", "false"):
                raise InputError(f"{switch} must be true or false, not '{given[switch]}'")
        return own, {key: value for key, value in given.items() if key not in own}

    def check_model(self, model: ParameterisedModel) -> None:
        """Refuse a model that lacks the viscosities or the tension that the flow depends on."""
        if correlation.KEY not in model.options or not correlation.correlation_of(model).needs_volume:
            raise InputError(f'{KEY} needs the viscosities of gas and oil: add {correlation.KEY} = "lbc" under [model]')
        if is_on(model.options, CAPILLARY_NUMBER) and not has_tension(model):
            raise InputError(f"{CAPILLARY_NUMBER} needs the interfacial tension: add {SIMPLEST_THEORY} under [model]")

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare the end point and the exponent, and the parameters of each switch that is on."""
        declarations = list(CURVES)
        for switch, further in FURTHER_PARAMETERS.items():
            if is_on(options, switch):
                declarations += further
        return declarations

    def option_for(self, symbol: str) -> str | None:
        """Name the option that brings a parameter of the rock."""
        for switch, further in FURTHER_PARAMETERS.items():
            if any(symbol == each.name for each in further):
                return f'{KEY} = "{COREY}" and {switch} = true'
        return f'{KEY} = "{COREY}"' if any(symbol == each.name for each in CURVES) else None

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return Corey's curves, and the blend if the capillary number counts."""
        return [PRINTED_COREY, PRINTED_CAPILLARY] if is_on(model.options, CAPILLARY_NUMBER) else [PRINTED_COREY]


ROCK = RockAttachment()
