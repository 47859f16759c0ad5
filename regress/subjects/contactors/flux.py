"""What every model of the flux across the interface shares: its form, the gas film and the reaction's kinetics.

Only the solute moves, through stagnant carrier gas and solvent. The Maxwell-Stefan equations then integrate to

    N = ky ln((1 - y_i)/(1 - y))  in the gas,        N = kL ∫ (c/f) df  in the liquid,

where i marks the interface, and c is per volume of solvent. These hold the corrections for finite flux and
non-ideality of Solbraa, thesis, NTNU (2002), eq. 4.62. The models are in `enhancement.py` and `two_fluid.py`.
`reactive_film.py` has a third, in which water moves too.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from regress.engine.functions import if_less, maximum, minimum
from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.parameters import POSITIVE, ParameterValues, Scalar
from regress.subjects.contactors.contactor import Contactor
from regress.subjects.contactors.correlation import CorrelationChoices
from regress.subjects.contactors.equilibrium_series import EquilibriumLiquid, EquilibriumSeries
from regress.subjects.contactors.kinetics import REFERENCE_TEMPERATURE
from regress.subjects.contactors.local_model import LocalModel
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.stream_sums import StreamSum

TRACE = 1e-9  # of a saturated liquid's solute; it stands for none, which has no logarithm
TRACE_IN_CARBONATE = 1e-4  # more than the free solute that a carbonate forms by itself
SERIES_BELOW = 1e-4  # Ackermann's correction is 0/0 without a flux, so its series serves near there

# The defaults are for carbon dioxide with MDEA: Solbraa, thesis, NTNU (2002), eq. 10.8.
KINETICS = (
    Scalar("k2", unit="m3/(mol s)", default=6.45e-3, bounds=POSITIVE),
    Scalar("Ea", unit="J/mol", default=50e3, scale=1e4),
    REFERENCE_TEMPERATURE,
)

LIQUID_HEAT_CAPACITY = Scalar("cp_liquid", unit="J/(kg K)", default=4181.0, bounds=POSITIVE)  # water's at 25 °C


class Unknown(NamedTuple):
    """The first value of an unknown at one place, and its longest Newton step. All are chosen by trial."""

    start: float
    longest_step: float


BULK_COORDINATE = Unknown(start=-3.0, longest_step=4.0)
"""Where the bulk liquid lies on the curve of `EquilibriumSeries.liquid`."""

SCALED_FLUX = Unknown(start=0.0, longest_step=10.0)
"""The solute's flux over `Bulk.flux_scale`."""


@dataclass(frozen=True)
class LocalEquations:
    """The equations of one place.

    Attributes
    ----------
    residuals
        One for each unknown of the flux model.
    fluxes
        What the streams exchange per unit of the contactor's area. The first is the solute, in mol/(m² s).
    profile
        The quantities that `FluxModel.profile_names` lists, and perhaps others.
    """

    residuals: Sequence[Traced]
    fluxes: Sequence[Traced]
    profile: Mapping[str, Traced]


class FluxModel:
    """A model of what crosses the interface at one place, given the two bulk phases and their film coefficients.

    Attributes
    ----------
    temperature_levels
        At how many temperatures equilibrium must be tabulated.
    flux_count
        The number of its fluxes.
    sums
        What the streams bring to a place: each is one of the fluxes, summed from the inlet of one stream.
    unknowns
        The unknowns of one place.
    parameters
        Its parameters, beside those of the kinetics.
    uses_amine_diffusivity
        Whether it reads the correlation ``amine_diffusivity``.
    correlations
        Choices of its own for the liquid, which come in place of the usual ones under the same key.
    kinetics
        The parameters of its reaction, unless a correlation ``rate_law`` brings them.
    is_general
        Whether it has evaporation, a gas that enters at its own temperature, coolers, and a pressure that changes.
    """

    temperature_levels: ClassVar[int]
    flux_count: ClassVar[int]
    sums: ClassVar[Sequence[StreamSum]]
    unknowns: ClassVar[Sequence[Unknown]]
    parameters: ClassVar[Sequence[Scalar]] = ()
    uses_amine_diffusivity: ClassVar[bool] = False
    correlations: ClassVar[CorrelationChoices] = {}
    kinetics: ClassVar[Sequence[Scalar]] = KINETICS
    is_general: ClassVar[bool] = False

    def profile_names(self, contactor: Contactor) -> tuple[str, ...]:
        """Return the quantities that a profile along this contactor shows."""
        of_transfer = ("flux", "y", "dissolved", "f_gas", "f_interface", "f_liquid", "E", "kL", "gas_resistance")
        return (*of_transfer, *contactor.profile, "T")

    def equations(
        self, local: LocalModel, equilibrium: EquilibriumSeries, sums: np.ndarray, unknowns: np.ndarray
    ) -> LocalEquations:
        """Return the equations of one place, for traced values of its `sums` and `unknowns`."""
        raise NotImplementedError


class Bulk(NamedTuple):
    """The bulk liquid at one place.

    Attributes
    ----------
    liquid
        Its state, which is at chemical equilibrium.
    balance
        A residual that is zero if it holds the solute that the stream has brought.
    flux_scale
        A large flux in mol/(m² s): that from a saturated liquid into a lean one, without reaction in the film.
    """

    liquid: EquilibriumLiquid
    balance: Traced
    flux_scale: Traced


def bulk_at(equilibrium: EquilibriumSeries, s: LocalState, coordinate: Traced, T_inlet: Traced) -> Bulk:
    """Return the bulk liquid that has this coordinate on the curve of equilibrium states."""
    liquid = equilibrium.liquid(coordinate, s.T)
    richest = equilibrium.liquid(0, T_inlet)
    trace = TRACE_IN_CARBONATE if equilibrium.has_carbonate else TRACE
    balance = np.log(liquid.total / maximum(s.dissolved, trace * richest.total))
    return Bulk(liquid, balance, s.kL * s.rho * richest.total)


def y_at_interface(s: LocalState, N: Traced) -> Traced:
    """Return the solute's mole fraction at the interface, where a flux N in mol/(m² s) crosses the gas film."""
    if s.ky is None:
        return s.y
    return 1 - (1 - s.y) * np.exp(N / s.ky)


def finite_flux_factor(peclet: Traced) -> Traced:
    """Return Ackermann's correction φ/(exp φ - 1) of a film coefficient, for a flow through it of Péclet number φ."""
    nonzero = if_less(abs(peclet), SERIES_BELOW, 1, peclet)
    return if_less(abs(peclet), SERIES_BELOW, 1 - peclet / 2, nonzero / np.expm1(nonzero))


def gas_heat_coefficient(s: LocalState, heat_capacity_flux: Traced) -> Traced:
    """Return the gas film's heat-transfer coefficient in W/(m² K).

    It follows from ky by the Chilton-Colburn analogy with Eucken's Prandtl number, and has Ackermann's correction for
    the heat capacity that the fluxes carry, in W/(m² K).
    """
    if s.ky is None:
        return 0.0
    lewis_number = s.Sc_gas * (1 + 1.25 * R / s.cp_gas)
    without_flux = s.ky * s.cp_gas * lewis_number ** (2 / 3)
    return without_flux * finite_flux_factor(heat_capacity_flux / without_flux)


def saturated_liquid(equilibrium: EquilibriumSeries, f: Traced, T: Traced) -> EquilibriumLiquid:
    """Return the liquid without an amine in which the solute has the fugacity f, in Pa."""
    coordinate = np.log(maximum(f * np.exp(-equilibrium.ln_highest_fugacity), TRACE))
    return equilibrium.liquid(coordinate, T)


def enhancement_factor(s: LocalState, p: ParameterValues, free_amine: Traced, T: Traced) -> Traced:
    """Return E = √(1 + k2 [amine] D / kL²), for a reaction of pseudo-first order under surface renewal.

    `free_amine` is in mol/kg, and k2 follows Arrhenius's law at T. This is eq. 4.96 of the thesis.
    """
    k2 = p.k2 * np.exp(-p.Ea / R * (1 / T - 1 / p.k2_T))
    return np.sqrt(1 + k2 * minimum(free_amine, s.amine) * s.rho * s.D / s.kL**2)


def common_profile(
    s: LocalState, *, flux: Traced, E: Traced, f_gas: Traced, f_interface: Traced, f_liquid: Traced
) -> dict[str, Traced]:
    """Return the attributes of the state, these quantities, and the gas film's share of the driving force."""
    return {
        **vars(s),
        "flux": flux,
        "E": E,
        "f_gas": f_gas,
        "f_interface": f_interface,
        "f_liquid": f_liquid,
        "gas_resistance": (f_gas - f_interface) / (f_gas - f_liquid),
    }
