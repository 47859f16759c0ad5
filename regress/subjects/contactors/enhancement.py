"""The isothermal flux model: two films in series, with an enhancement factor for the reaction in the liquid's.

    N = E kL (c_i - c_bulk)        E = √(1 + k2 [amine] D / kL²)

c is the free solute. The amine has the concentration of the bulk all through the film, so the reaction is of
pseudo-first order. See Solbraa, thesis, NTNU (2002), eq. 4.96, and `flux.py` for the gas film.
"""

import numpy as np

from regress.subjects.contactors import flux
from regress.subjects.contactors.collocation import SOLUTE_FLUX
from regress.subjects.contactors.equilibrium_series import EquilibriumSeries
from regress.subjects.contactors.local_model import LocalModel
from regress.subjects.contactors.stream_sums import Stream, StreamSum


class Enhancement(flux.FluxModel):
    """The model ``transfer = "enhancement"``."""

    temperature_levels = 1
    flux_count = 1
    sums = (StreamSum(SOLUTE_FLUX, Stream.LIQUID), StreamSum(SOLUTE_FLUX, Stream.GAS))
    unknowns = (flux.BULK_COORDINATE, flux.SCALED_FLUX)

    def equations(
        self, local: LocalModel, equilibrium: EquilibriumSeries, sums: np.ndarray, unknowns: np.ndarray
    ) -> flux.LocalEquations:
        """Return the solute's balance in the bulk liquid, and the equality of the fluxes through the two films."""
        taken_up, given_off = sums
        bulk_coordinate, scaled_flux = unknowns
        T = local.inlet["T"]
        s = local.state(T, taken_up, given_off)
        bulk, balance, flux_scale = flux.bulk_at(equilibrium, s, bulk_coordinate, T)
        N = flux_scale * scaled_flux
        f_interface = equilibrium.gas_fugacity(flux.y_at_interface(s, N), T)

        if s.reacts:
            E = flux.enhancement_factor(s, local.p, bulk.amine, T)
            driving_force = bulk.solubility * (f_interface - bulk.f)
        else:
            E = 1.0
            driving_force = f_interface * flux.saturated_liquid(equilibrium, f_interface, T).solubility - bulk.total
        through_liquid = E * s.kL * s.rho * driving_force

        absorbed = s.surface * N
        f_gas = equilibrium.gas_fugacity(s.y, T)
        profile = flux.common_profile(s, flux=absorbed, E=E, f_gas=f_gas, f_interface=f_interface, f_liquid=bulk.f)
        return flux.LocalEquations([balance, (N - through_liquid) / flux_scale], [absorbed], profile)
