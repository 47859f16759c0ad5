"""The general flux model: a reversible reaction by any rate law in the liquid's film, evaporation of water, and heat.

In the liquid, c = f/H is the free solute, b the bound solute, and c_e(b) the free solute at equilibrium with b. Surface
renewal, with the constant k1 of the rate law and c_e both taken at the interface (i), gives

    N = kL (c_i - c_bulk) + g (c_i - c_e)        g (c_i - c_e) = kL √(D_b/D) (b_i - b_bulk)
    g = √(kL² + k1 D) - kL

The thermodynamic model gives f(b) and the free amines. Henry's constant H is a correlation of its own, because loadings
do not determine it, and a fitted rate constant goes as its square.

In the gas, the solute and water each cross the film by N_j = y_j N_t + k_j Ξ(N_t/k_j) (y_j - y_j,i), with N_t their sum
and Ξ Ackermann's correction. Water meets no resistance in the liquid, and follows Raoult's law. The interface has the
liquid's temperature.

The heat of absorption is the thermodynamic model's, at the local loading and at the temperature at which the liquid
enters. Constant heat capacities carry it to other temperatures, so each stream has an enthalpy, and their sum is kept.
"""

from typing import ClassVar, NamedTuple

import numpy as np

from regress.engine.functions import maximum
from regress.engine.graph import Traced
from regress.models.parameters import POSITIVE, ParameterValues, Scalar
from regress.subjects.contactors import flux, water
from regress.subjects.contactors.carbonate import CARBONATE, CarbonateSolubility
from regress.subjects.contactors.collocation import GAS_WARMING, LIQUID_WARMING, SOLUTE_FLUX, WATER_FLUX
from regress.subjects.contactors.contactor import Contactor
from regress.subjects.contactors.correlation import ROOM_TEMPERATURE, Correlation
from regress.subjects.contactors.equilibrium_series import EquilibriumLiquid, EquilibriumSeries
from regress.subjects.contactors.kinetics import RATE_LAW_KEY, RATE_LAWS
from regress.subjects.contactors.liquid_properties import LIQUID_PROPERTIES
from regress.subjects.contactors.local_model import FULLER_EXPONENT, LEAST_GAS_LEFT, LocalModel
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.mea_properties import HENRY_FACTOR, MeaSolubility
from regress.subjects.contactors.stream_sums import Stream, StreamSum

SOLUBILITY_KEY = "solubility"
FOR_AQUEOUS_MEA = {
    "density": "mea",
    "viscosity": "weiland",
    "diffusivity": "mea",
    "amine_diffusivity": "mea",
    SOLUBILITY_KEY: "mea",
}
"""The default correlations of this flux model."""

SOLUTE_TAKEN_UP = StreamSum(SOLUTE_FLUX, Stream.LIQUID)
WATER_TAKEN_UP = StreamSum(WATER_FLUX, Stream.LIQUID)
LIQUID_WARMED = StreamSum(LIQUID_WARMING, Stream.LIQUID, restarts=True)
GAS_WARMED = StreamSum(GAS_WARMING, Stream.GAS)
INTERFACE_COORDINATE = flux.Unknown(start=-2.0, longest_step=1.5)  # that of the equilibrium state at the interface
DIFFUSIVITY_EXPONENT = 2 / 3  # of a gas film's coefficient, by the Chilton-Colburn analogy


class ModelSolubility(Correlation):
    """The thermodynamic model's own Henry's constant. Use it only if physical solubilities went into that model."""

    parameters = (HENRY_FACTOR,)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.H_factor * s.H_model


def _with_mea_first() -> dict[str, dict[str, Correlation]]:
    """Return the choices for the liquid's properties, with those for aqueous MEA as the defaults."""
    solubilities = {"mea": MeaSolubility(), "model": ModelSolubility(), CARBONATE: CarbonateSolubility()}
    choices = {**LIQUID_PROPERTIES, SOLUBILITY_KEY: solubilities}
    return {key: {word: choices[key][word], **choices[key]} for key, word in FOR_AQUEOUS_MEA.items()}


class _GasFilm(NamedTuple):
    """The solute's mole fraction at the interface, and the flux of water in mol/(m² s) that the gas film lets pass."""

    y_interface: Traced
    water_flux: Traced


class LiquidFilm(NamedTuple):
    """What crosses the liquid's film.

    Attributes
    ----------
    free_flux, bound_flux
        The solute that reaches the bulk in each form, in mol/(m² s).
    bound_balance
        A residual that is zero if the reaction makes just the bound solute that diffuses away.
    H
        Henry's constant in Pa m³/mol.
    amine_left
        The free amine at the interface over that in the bulk.
    """

    free_flux: Traced
    bound_flux: Traced
    bound_balance: Traced
    H: Traced
    amine_left: Traced


class ReactiveFilm(flux.FluxModel):
    """The model ``transfer = "reactive-film"``."""

    temperature_levels = 3
    flux_count = 4
    sums = (
        SOLUTE_TAKEN_UP,
        StreamSum(SOLUTE_FLUX, Stream.GAS),
        LIQUID_WARMED,
        GAS_WARMED,
        WATER_TAKEN_UP,
        StreamSum(WATER_FLUX, Stream.GAS),
    )
    unknowns = (
        flux.BULK_COORDINATE,
        flux.BULK_COORDINATE,  # that of the same liquid at the temperature of its inlet
        INTERFACE_COORDINATE,
        flux.SCALED_FLUX,
        flux.SCALED_FLUX,  # of water
    )
    parameters = (
        flux.LIQUID_HEAT_CAPACITY,
        Scalar("cp_amine", unit="J/(kg K)", default=2770.0, bounds=POSITIVE),  # MEA's at 40 °C, as in IDAES
        Scalar("cD_water", unit="mol/(m s)", default=1.05e-3, bounds=POSITIVE),  # Fuller's, in nitrogen at 298.15 K
    )
    uses_amine_diffusivity = True
    correlations: ClassVar = {**_with_mea_first(), RATE_LAW_KEY: RATE_LAWS}
    kinetics = ()
    is_general = True

    def profile_names(self, contactor: Contactor) -> tuple[str, ...]:
        """Return the usual quantities, and those of heat, water and the amine's depletion."""
        of_heat_and_water = ("T_gas", "heat_of_absorption", "y_water", "water_flux", "gas_flow")
        return (*super().profile_names(contactor), *of_heat_and_water, "loading", "H", "amine_at_interface")

    def equations(
        self, local: LocalModel, equilibrium: EquilibriumSeries, sums: np.ndarray, unknowns: np.ndarray
    ) -> flux.LocalEquations:
        """Return the balances of the solute in the bulk, of the bound solute, and of both fluxes at the interface."""
        taken_up, given_off, liquid_warmed, gas_warmed, water_taken_up, water_given_off = sums
        bulk_coordinate, inlet_coordinate, interface_coordinate, scaled_flux, scaled_water_flux = unknowns
        p = local.p
        entering = local.entering_liquid()
        s = local.with_streams(entering, local.inlet["T_cooled"] + liquid_warmed, taken_up, given_off)
        s.P = local.inlet["P_here"]
        s.T_gas = entering.T_gas + gas_warmed
        _add_wet_gas(local, s, entering, given_off, water_given_off)
        local.add_flow(s, entering)

        def fugacity(y: Traced) -> Traced:
            return equilibrium.gas_fugacity(y, s.T) * s.P / entering.P

        T_coldest = local.inlet["T_coldest"]
        bulk, solute_balance, flux_scale = flux.bulk_at(equilibrium, s, bulk_coordinate, T_coldest)
        N = flux_scale * scaled_flux
        N_water = flux_scale * scaled_water_flux
        solvent_flow = s.liquid_flow * s.rho
        water_gained = water_taken_up / solvent_flow
        x_water = (s.water + water_gained) / (s.solvent + water_gained)
        gas_film = _gas_film(s, p, N, N_water, x_water * water.vapor_pressure(s.T) / s.P)
        f_interface = fugacity(gas_film.y_interface)

        film = liquid_film(local, equilibrium, s, bulk, f_interface, interface_coordinate, flux_scale)

        same_loading = np.log(equilibrium.liquid(inlet_coordinate, entering.T).total / bulk.total)
        heat_of_absorption = equilibrium.heat_of_absorption(s.y, inlet_coordinate, entering.T)
        carried_capacity = N * s.cp_solute + N_water * water.VAPOR_HEAT_CAPACITY
        heat_from_gas = flux.gas_heat_coefficient(s, carried_capacity) * (s.T_gas - s.T)
        heat_of_solute = N * (heat_of_absorption + s.cp_solute * (s.T_gas - entering.T))
        heat_of_water = N_water * water.heat_of_condensation(s.T_gas, s.T, p.cp_liquid)
        cp_solvent = (1 - s.w + water_gained * water.MOLAR_MASS) * p.cp_liquid + s.w * p.cp_amine
        liquid_warming = (heat_from_gas + heat_of_solute + heat_of_water) / (solvent_flow * cp_solvent)
        gas_warming = -heat_from_gas / (s.gas_flow * s.cp_gas)

        residuals = [
            solute_balance,
            same_loading,
            film.bound_balance,
            (N - film.free_flux - film.bound_flux) / flux_scale,
            (N_water - gas_film.water_flux) / flux_scale,
        ]
        fluxes = [s.surface * each for each in (N, liquid_warming, gas_warming, N_water)]
        E = 1 + film.bound_flux / film.free_flux
        profile = flux.common_profile(
            s, flux=fluxes[SOLUTE_FLUX], E=E, f_gas=fugacity(s.y), f_interface=f_interface, f_liquid=bulk.f
        )
        profile["heat_of_absorption"] = heat_of_absorption
        profile["water_flux"] = fluxes[WATER_FLUX]
        profile["H"] = film.H
        profile["amine_at_interface"] = film.amine_left
        return flux.LocalEquations(residuals, fluxes, profile)


def liquid_film(
    local: LocalModel,
    equilibrium: EquilibriumSeries,
    s: LocalState,
    bulk: EquilibriumLiquid,
    f_interface: Traced,
    interface_coordinate: Traced,
    flux_scale: Traced,
) -> LiquidFilm:
    """Return the film between a bulk liquid and an interface of this fugacity, at a trial `INTERFACE_COORDINATE`."""
    if s.reacts:
        interface = equilibrium.liquid(interface_coordinate, s.T)
        H = henry_constant(local, s, (bulk.solubility + interface.solubility) / 2)
        reactive = reactive_coefficient(local, s, interface)
        bound_flux = bound_coefficient(local, s) * s.rho * (interface.bound - bulk.bound)
        made = reactive * (f_interface - interface.f) / H
        bound_balance = (bound_flux - made) / (flux_scale * (1 + reactive / s.kL))
        amine_left = interface.amine / bulk.amine
    else:
        interface = flux.saturated_liquid(equilibrium, f_interface, s.T)
        H = henry_constant(local, s, (bulk.solubility + interface.solubility) / 2)
        bound_flux = 0.0
        bound_balance = interface_coordinate  # It has no part then, and is held at zero.
        amine_left = 1.0
    free_flux = s.kL * (f_interface - bulk.f) / H
    return LiquidFilm(free_flux, bound_flux, bound_balance, H, amine_left)


def henry_constant(local: LocalModel, s: LocalState, model_solubility: Traced) -> Traced:
    """Return f/c of the free solute in Pa m³/mol. `model_solubility` is the thermodynamic model's, in mol/(kg Pa)."""
    s.H_model = 1 / (s.rho * model_solubility)
    return local.correlated(SOLUBILITY_KEY, s)


def reactive_coefficient(local: LocalModel, s: LocalState, liquid: EquilibriumLiquid) -> Traced:
    """Return g = √(kL² + k1 D) - kL in m/s, with the rate law at the composition of this liquid."""
    hydroxide, *of_blend = liquid.bases
    s.c_amines = np.array(of_blend or [liquid.amine]) * s.rho
    s.c_water = s.water * s.rho
    s.c_hydroxide = hydroxide * s.rho
    return local.contactor.reacting_coefficient(s, local.correlated(RATE_LAW_KEY, s)) - s.kL


def bound_coefficient(local: LocalModel, s: LocalState) -> Traced:
    """Return the film coefficient of the bound solute, kL √(D_b/D), in m/s."""
    return local.contactor.bound_coefficient(s, local.correlated("amine_diffusivity", s))


def _add_wet_gas(
    local: LocalModel, s: LocalState, entering: LocalState, given_off: Traced, water_given_off: Traced
) -> None:
    """Give a state the flow, composition and properties of a gas that has lost so much solute and water, in mol/s."""
    s.gas_flow = maximum(entering.gas_flow - given_off - water_given_off, LEAST_GAS_LEFT * entering.gas_flow)
    s.y = (entering.y * entering.gas_flow - given_off) / s.gas_flow
    s.y_water = (entering.y_water * entering.gas_flow - water_given_off) / s.gas_flow
    y_carrier = 1 - s.y - s.y_water
    s.M_gas = s.y * s.M_solute + s.y_water * water.MOLAR_MASS + y_carrier * s.M_carrier
    s.cp_gas = s.y * s.cp_solute + s.y_water * water.VAPOR_HEAT_CAPACITY + y_carrier * s.cp_carrier
    s.c_gas = entering.c_gas * (s.P / entering.P) * (local.inlet["T_coldest"] / s.T_gas)
    s.cD_gas = local.p.cD_gas * (s.T_gas / ROOM_TEMPERATURE) ** FULLER_EXPONENT
    s.Sc_gas = s.mu_gas / (s.M_gas * s.cD_gas)


def _gas_film(s: LocalState, p: ParameterValues, N: Traced, N_water: Traced, y_water_interface: Traced) -> _GasFilm:
    """Solve the gas film for these fluxes in mol/(m² s). A gas without a film exchanges no water."""
    if s.ky is None:
        return _GasFilm(s.y, 0.0)
    total = N + N_water
    ky_water = s.ky * (p.cD_water / p.cD_gas) ** DIFFUSIVITY_EXPONENT
    y_interface = s.y - (N - s.y * total) / (s.ky * flux.finite_flux_factor(total / s.ky))
    diffusing = ky_water * flux.finite_flux_factor(total / ky_water) * (s.y_water - y_water_interface)
    return _GasFilm(y_interface, s.y_water * total + diffusing)
