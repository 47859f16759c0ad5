"""The flux across the interface at one place, from the two bulk phases and their film coefficients.

Only the solute moves, through stagnant carrier and solvent. The Maxwell-Stefan equations then integrate to
N = ky ln((1 - y_i)/(1 - y)) in the gas and N = kL ∫ (c/f) df in the liquid, with c per volume of solvent: the
corrections for finite flux and non-ideality of Solbraa, thesis, NTNU (2002), eq. 4.62.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from regress.engine.functions import if_less, maximum, minimum
from regress.engine.graph import Traced
from regress.models.constants import R
from regress.subjects.contactors.correlation import ROOM, Part
from regress.subjects.contactors.equilibrium import Equilibrium, Solution

LIQUID, GAS = 0, 1
TRACE = 1e-9  # of a saturated liquid's solute; stands for none, which has no logarithm
PROFILE: tuple[str, ...] = ("flux", "y", "dissolved", "f_gas", "f_interface", "f_liquid", "E", "kL")
PROFILE += ("gas_resistance", "Re", "Sc", "Re_gas", "thickness", "T")


@dataclass(frozen=True)
class Place:
    """`inlet` holds the conditions and the properties of the streams as they enter."""

    inlet: Mapping[str, Any]
    parts: Mapping[str, Part]
    p: Any
    contactor: ModuleType

    def liquid(self, T: Traced, loading: Traced) -> SimpleNamespace:
        """The state that the correlations read. The solvent keeps the density that it enters with."""
        s = SimpleNamespace(**self.inlet)
        s.rho = self.parts["density"](s, self.p)
        s.T, s.loading, s.c_amine = T, loading, s.amine * s.rho
        s.mu = self.parts["viscosity"](s, self.p)
        s.nu, s.D = s.mu / s.rho, self.parts["diffusivity"](s, self.p)
        s.Sc = s.nu / s.D
        return s

    def entering(self) -> SimpleNamespace:
        return self.liquid(self.inlet["T"], self.inlet["dissolved"] / (self.inlet["amine"] + 1e-300))

    def state(self, T: Traced, taken_up: Traced, given_off: Traced, stretch: Traced | None) -> SimpleNamespace:
        """Where the liquid has taken up, and the gas has given off, so many mol/s."""
        first = self.entering()
        dissolved = first.dissolved + taken_up / (first.liquid_flow * first.rho)
        s = self.liquid(T, dissolved / first.amine if first.reacts else 0.0)
        s.dissolved, s.Re_inlet = dissolved, self.contactor.reynolds(first)
        s.gas_flow = maximum(first.gas_flow - given_off, 1e-3 * first.gas_flow)
        s.y = 1 - (1 - first.y) * first.gas_flow / s.gas_flow
        cD = self.p.cD_gas * (first.T / ROOM) ** 0.75
        s.Sc_gas = s.mu_gas / (s.M_gas * cD)
        s.imbalance = self.contactor.flow(s, stretch)
        s.kL, sherwood = self.parts["liquid_film"](s, self.p), self.parts["gas_film"](s, self.p)
        s.ky = None if sherwood is None else sherwood * cD / s.d_gas
        return s

    def enhancement(self, s: Any, amine: Traced, T: Traced) -> Traced:
        """Of a reaction of first order, by surface renewal (eq. 4.96), with `amine` free in mol/kg."""
        k2 = self.p.k2 * np.exp(-self.p.Ea / R * (1 / T - 1 / self.p.k2_T))
        return np.sqrt(1 + k2 * minimum(amine, s.amine) * s.rho * s.D / s.kL**2)


@dataclass(frozen=True)
class Local:
    """Equations for the unknowns of one place, its fluxes per area of wall, and what a profile shows."""

    residuals: Sequence[Traced]
    fluxes: Sequence[Traced]
    profile: Mapping[str, Traced]


class Enhancement:
    """Isothermal, with the bulk's free amine all through the film.

    `carried` lists what the streams bring to a place: a flux, summed from the inlet of one side. `starts` and `steps`
    are the first value and the longest step of each unknown.
    """

    temperatures, fluxes = 1, 1
    carried: Sequence[tuple[int, int]] = ((0, LIQUID), (0, GAS))
    starts: Sequence[float] = (-3.0, 0.0)
    steps: Sequence[float] = (4.0, 10.0)
    profile: Sequence[str] = PROFILE

    def __call__(self, place: Place, equilibrium: Equilibrium, carried: np.ndarray, unknowns: np.ndarray) -> Local:
        T = place.inlet["T"]
        s = place.state(T, carried[0], carried[1], None)
        bulk, N, balance, scale = _bulk(place, equilibrium, s, unknowns)
        f = equilibrium.fugacity(_interface(s, N), T)
        if s.reacts:
            E, driving = place.enhancement(s, bulk.amine, T), bulk.solubility * (f - bulk.f)
        else:
            E, driving = 1.0, f * _saturated(equilibrium, f, T).solubility - bulk.total
        residual = (N - E * s.kL * s.rho * driving) / scale
        return Local([balance, residual], [N], _profile(s, equilibrium.fugacity(s.y, T), f, bulk, N, E))


class TwoFluid:
    """Each phase has its temperature, the gas drags the film, and the film's amine is used up near the interface.

    The reaction is reversible, r = k2 [amine] (c - c_e) (eq. 4.95), and is taken at the interface's own free amine and
    equilibrium c_e. By surface renewal, what reacts there leaves as bound solute, at the amine's diffusivity:

        N = kL (c_i - c_bulk) + kL (E1 - 1)(c_i - c_e)        kL (E1 - 1)(c_i - c_e) = kL √(D_amine/D) (b_i - b_bulk)

    The second and third flux warm the liquid and the gas, in K/m². Energy crosses the interface by eq. 4.70 to 4.73.
    """

    temperatures, fluxes = 3, 3
    carried = ((0, LIQUID), (0, GAS), (1, LIQUID), (2, GAS))
    starts = (-3.0, 0.0, 0.0, 0.0, -2.0)
    steps = (4.0, 10.0, 0.3, 5.0, 1.5)
    profile = (*PROFILE, "T_interface", "T_gas", "heat_of_absorption", "shear", "amine_at_interface")

    def __call__(self, place: Place, equilibrium: Equilibrium, carried: np.ndarray, unknowns: np.ndarray) -> Local:
        p, T_inlet, (stretch, rise, depth) = place.p, place.inlet["T"], unknowns[2:]
        s = place.state(T_inlet + carried[2], carried[0], carried[1], stretch)
        T_gas, T = T_inlet + carried[3], s.T + rise
        bulk, N, balance, scale = _bulk(place, equilibrium, s, unknowns)
        y = _interface(s, N)
        f = equilibrium.fugacity(y, T)
        near = equilibrium.liquid(depth, T) if s.reacts else _saturated(equilibrium, f, T)
        # Only a gradient of f at constant T drives diffusion, so the bulk's f is taken at the interface's T.
        solubility = equilibrium.liquid(unknowns[0], T).solubility
        conductance = s.kL * s.rho * (solubility + near.solubility) / 2
        physical = conductance * (f - bulk.f * bulk.solubility / solubility)
        reacting, depletion, amine = 0.0, depth, 1.0
        if s.reacts:
            reacting = s.kL * s.rho * np.sqrt(place.parts["amine_diffusivity"](s, p) / s.D) * (near.bound - bulk.bound)
            gain = place.enhancement(s, near.amine, T) - 1
            depletion = (reacting - gain * conductance * (f - near.f)) / (scale * (1 + gain))
            amine = near.amine / bulk.amine

        heat = equilibrium.heat_of_absorption(y, unknowns[0], s.T)
        from_gas = _gas_conductance(s, N) * (T_gas - T)
        into_liquid = N * (heat + s.cp_gas * (T_gas - T)) + from_gas
        # Surface renewal carries heat as it does the solute.
        h_liquid = s.kL * np.sqrt(p.k_liquid * s.rho * p.cp_liquid / s.D)
        residuals = [balance, (N - physical - reacting) / scale, s.imbalance, rise - into_liquid / h_liquid, depletion]
        warming = (s.surface * into_liquid - p.U_wall * (s.T - T_inlet)) / (s.liquid_flow * s.rho * p.cp_liquid)
        fluxes = [s.surface * N, warming, -s.surface * from_gas / (s.gas_flow * s.cp_gas)]
        E = 1 + reacting / physical if s.reacts else 1.0
        profile = _profile(s, equilibrium.fugacity(s.y, T_gas), f, bulk, fluxes[0], E)
        further = T, T_gas, heat, s.shear, amine
        return Local(residuals, fluxes, profile | dict(zip(self.profile[len(PROFILE) :], further, strict=True)))


def _bulk(
    place: Place, equilibrium: Equilibrium, s: Any, unknowns: np.ndarray
) -> tuple[Solution, Traced, Traced, Traced]:
    """From the first two unknowns: the bulk liquid, the flux, the liquid's balance, and the size of a large flux."""
    bulk, full = (equilibrium.liquid(depth, T) for depth, T in ((unknowns[0], s.T), (0, place.inlet["T"])))
    scale = s.kL * s.rho * full.total
    return bulk, scale * unknowns[1], np.log(bulk.total / maximum(s.dissolved, TRACE * full.total)), scale


def _interface(s: Any, N: Traced) -> Traced:
    return s.y if s.ky is None else 1 - (1 - s.y) * np.exp(N / s.ky)


def _saturated(equilibrium: Equilibrium, f: Traced, T: Traced) -> Solution:
    """Of a liquid without reaction."""
    return equilibrium.liquid(np.log(maximum(f * np.exp(-equilibrium.ln_top), TRACE)), T)


def _gas_conductance(s: Any, N: Traced) -> Traced:
    """For heat, by the Chilton-Colburn analogy with Eucken's Prandtl number, and corrected for the flux."""
    if s.ky is None:
        return 0.0
    h = s.ky * s.cp_gas * (s.Sc_gas * (1 + 1.25 * R / s.cp_gas)) ** (2 / 3)
    rate = N * s.cp_gas / h
    large = if_less(abs(rate), 1e-4, 1, rate)
    return h * if_less(abs(rate), 1e-4, 1 - rate / 2, large / np.expm1(large))


def _profile(s: Any, f_gas: Traced, f: Traced, bulk: Solution, flux: Traced, E: Traced) -> dict[str, Traced]:
    own = {"flux": flux, "f_gas": f_gas, "f_interface": f, "f_liquid": bulk.f, "E": E}
    return vars(s) | own | {"gas_resistance": (f_gas - f) / (f_gas - bulk.f)}


MODELS: dict[str, Enhancement | TwoFluid] = {"enhancement": Enhancement(), "two-fluid": TwoFluid()}
