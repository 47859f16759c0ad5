"""The two-fluid flux model: each phase has its temperature, the gas drags the liquid, and the film's amine is used up.

The reaction is reversible, r = k2 [amine] (c - c_e), where c is the free solute and c_e its value at chemical
equilibrium. It is taken at the interface's own free amine and c_e. By surface renewal, what reacts there leaves as
bound solute b, at the amine's diffusivity:

    N = kL (c_i - c_bulk) + kL (E1 - 1)(c_i - c_e)        kL (E1 - 1)(c_i - c_e) = kL √(D_amine/D) (b_i - b_bulk)

E1 is the enhancement factor of pseudo-first order. The rate law is eq. 4.95 of Solbraa, thesis, NTNU (2002), and energy
crosses the interface by its eq. 4.70 to 4.73.
"""

from typing import NamedTuple

import numpy as np

from regress.engine.graph import Traced
from regress.models.parameters import POSITIVE, Scalar
from regress.subjects.contactors import flux
from regress.subjects.contactors.collocation import GAS_WARMING, LIQUID_WARMING, SOLUTE_FLUX
from regress.subjects.contactors.contactor import Contactor
from regress.subjects.contactors.equilibrium_series import EquilibriumLiquid, EquilibriumSeries
from regress.subjects.contactors.local_model import LocalModel
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.stream_sums import Stream, StreamSum


class _FilmReaction(NamedTuple):
    """The reaction in the liquid film: the flux of bound solute in mol/(m² s), and the residual that fixes it."""

    bound_flux: Traced
    residual: Traced


class TwoFluid(flux.FluxModel):
    """The model ``transfer = "two-fluid"``."""

    temperature_levels = 3
    flux_count = 3
    sums = (
        StreamSum(SOLUTE_FLUX, Stream.LIQUID),
        StreamSum(SOLUTE_FLUX, Stream.GAS),
        StreamSum(LIQUID_WARMING, Stream.LIQUID),
        StreamSum(GAS_WARMING, Stream.GAS),
    )
    unknowns = (
        flux.BULK_COORDINATE,
        flux.SCALED_FLUX,
        flux.Unknown(start=0.0, longest_step=0.3),  # that of the contactor's hydrodynamics
        flux.Unknown(start=0.0, longest_step=5.0),  # the interface's temperature less the bulk liquid's, in K
        flux.Unknown(start=-2.0, longest_step=1.5),  # the coordinate of the equilibrium state at the interface
    )
    # The defaults are water's at 25 °C, and a wall that takes up no heat.
    parameters = (
        flux.LIQUID_HEAT_CAPACITY,
        Scalar("k_liquid", unit="W/(m K)", default=0.607, bounds=POSITIVE),
        Scalar("U_wall", unit="W/(m2 K)", default=0.0, bounds=POSITIVE, scale=200.0),
    )
    uses_amine_diffusivity = True

    def profile_names(self, contactor: Contactor) -> tuple[str, ...]:
        """Return the usual quantities, and those of heat, drag and the amine's depletion."""
        of_heat = ("T_interface", "T_gas", "heat_of_absorption")
        return (*super().profile_names(contactor), *of_heat, *contactor.sheared_profile, "amine_at_interface")

    def equations(
        self, local: LocalModel, equilibrium: EquilibriumSeries, sums: np.ndarray, unknowns: np.ndarray
    ) -> flux.LocalEquations:
        """Return the balances of solute in the bulk and the film, of momentum, of heat, and of the bound solute."""
        taken_up, given_off, liquid_warmed, gas_warmed = sums
        bulk_coordinate, scaled_flux, flow_unknown, interface_rise, interface_coordinate = unknowns
        p = local.p
        T_inlet = local.inlet["T"]
        s, momentum_balance = local.sheared_state(T_inlet + liquid_warmed, taken_up, given_off, flow_unknown)
        T_gas = T_inlet + gas_warmed
        T_interface = s.T + interface_rise

        bulk, solute_balance, flux_scale = flux.bulk_at(equilibrium, s, bulk_coordinate, T_inlet)
        N = flux_scale * scaled_flux
        y_interface = flux.y_at_interface(s, N)
        f_interface = equilibrium.gas_fugacity(y_interface, T_interface)
        if s.reacts:
            interface = equilibrium.liquid(interface_coordinate, T_interface)
        else:
            interface = flux.saturated_liquid(equilibrium, f_interface, T_interface)

        # Only a gradient of f at constant T drives diffusion, so the bulk's f is taken at the interface's T.
        bulk_solubility = equilibrium.liquid(bulk_coordinate, T_interface).solubility
        conductance = s.kL * s.rho * (bulk_solubility + interface.solubility) / 2
        free_flux = conductance * (f_interface - bulk.f * bulk.solubility / bulk_solubility)
        if s.reacts:
            reactive_drive = conductance * (f_interface - interface.f)
            reaction = _film_reaction(local, s, bulk, interface, T_interface, reactive_drive, flux_scale)
            E = 1 + reaction.bound_flux / free_flux
            amine_left = interface.amine / bulk.amine
        else:
            # The interface's coordinate has no part then, and is held at zero.
            reaction = _FilmReaction(bound_flux=0.0, residual=interface_coordinate)
            E = 1.0
            amine_left = 1.0

        heat_of_absorption = equilibrium.heat_of_absorption(y_interface, bulk_coordinate, s.T)
        heat_from_gas = flux.gas_heat_coefficient(s, N * s.cp_gas) * (T_gas - T_interface)
        heat_into_liquid = N * (heat_of_absorption + s.cp_gas * (T_gas - T_interface)) + heat_from_gas
        # Surface renewal carries heat as it does the solute.
        liquid_heat_coefficient = s.kL * np.sqrt(p.k_liquid * s.rho * p.cp_liquid / s.D)
        heat_to_wall = p.U_wall * (s.T - T_inlet)

        residuals = [
            solute_balance,
            (N - free_flux - reaction.bound_flux) / flux_scale,
            momentum_balance,
            interface_rise - heat_into_liquid / liquid_heat_coefficient,
            reaction.residual,
        ]
        absorbed = s.surface * N
        liquid_warming = (s.surface * heat_into_liquid - heat_to_wall) / (s.liquid_flow * s.rho * p.cp_liquid)
        gas_warming = -s.surface * heat_from_gas / (s.gas_flow * s.cp_gas)

        f_gas = equilibrium.gas_fugacity(s.y, T_gas)
        profile = flux.common_profile(s, flux=absorbed, E=E, f_gas=f_gas, f_interface=f_interface, f_liquid=bulk.f)
        profile["T_interface"] = T_interface
        profile["T_gas"] = T_gas
        profile["heat_of_absorption"] = heat_of_absorption
        profile["amine_at_interface"] = amine_left
        return flux.LocalEquations(residuals, [absorbed, liquid_warming, gas_warming], profile)


def _film_reaction(
    local: LocalModel,
    s: LocalState,
    bulk: EquilibriumLiquid,
    interface: EquilibriumLiquid,
    T_interface: Traced,
    reactive_drive: Traced,
    flux_scale: Traced,
) -> _FilmReaction:
    """Set the bound solute that diffuses away against what the reaction makes. `reactive_drive` is kL (c_i - c_e)."""
    diffusivity_ratio = local.correlated("amine_diffusivity", s) / s.D
    bound_flux = s.kL * s.rho * np.sqrt(diffusivity_ratio) * (interface.bound - bulk.bound)
    E1 = flux.enhancement_factor(s, local.p, interface.amine, T_interface)
    return _FilmReaction(bound_flux, (bound_flux - (E1 - 1) * reactive_drive) / (flux_scale * E1))
