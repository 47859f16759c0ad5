"""Correlations for the density, viscosity and diffusivities of the liquid, in SI units.

The defaults are for water and MDEA. Equation numbers are those of Solbraa, thesis, NTNU (2002), appendix D.
"""

from typing import ClassVar

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import CENTIPOISE
from regress.models.parameters import POSITIVE, ParameterValues, Scalar
from regress.subjects.contactors import carbonate
from regress.subjects.contactors.carbonate import CARBONATE
from regress.subjects.contactors.correlation import ROOM_TEMPERATURE, Correlation, CorrelationChoices
from regress.subjects.contactors.from_electrolytes import amine_viscosity
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.mea_properties import (
    AMINE_DIFFUSIVITY_FACTOR,
    DIFFUSIVITY_FACTOR,
    MeaDensity,
    MeaDiffusivity,
    MeaIonDiffusivity,
)

VISCOSITY_EXPONENT = Scalar("D_exponent", default=0.545, scale=0.1)


class AqueousDensity(Correlation):
    """The density of IAPWS water, plus a term in w that by default interpolates 30 to 50 % MDEA at 25 to 40 °C."""

    parameters = (Scalar("rho_w", unit="kg/m3", default=94.0), Scalar("rho_wT", unit="kg/m3/K", default=-0.65))
    ranges: ClassVar = {"w": (0.0, 0.5)}

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return s.rho_water + s.w * (p.rho_w + p.rho_wT * (s.T - ROOM_TEMPERATURE))


class LinearDensity(Correlation):
    """A density that is linear in temperature, for any solvent."""

    parameters = (
        Scalar("rho_298", unit="kg/m3", bounds=POSITIVE),
        Scalar("rho_T", unit="kg/m3/K", default=0.0, scale=0.1),
    )

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.rho_298 + p.rho_T * (s.T - ROOM_TEMPERATURE)


def _cubic_in_w(letter: str, unit: str, defaults: tuple[float, ...]) -> list[Scalar]:
    """Declare the coefficients of one of Glasscock's cubics, such as mu_A0 to mu_A3."""
    return [
        Scalar(f"mu_{letter}{power}", unit=unit, default=value, scale=0.01 * abs(value))
        for power, value in enumerate(defaults)
    ]


class Glasscock(Correlation):
    """Glasscock's viscosity of aqueous MDEA (eq. D.1 and D.2), times a quadratic in the loading.

    ln(μ/cP) = A + B/T + C T, where A, B and C are each a cubic in the amine's mass fraction w.
    """

    parameters = (
        *_cubic_in_w("A", "", (-19.52, -23.40, -31.24, 36.17)),
        *_cubic_in_w("B", "K", (3912.0, 4894.0, 8477.0, -8358.0)),
        *_cubic_in_w("C", "1/K", (0.02112, 0.03339, 0.02780, -0.04202)),
        Scalar("mu_loading", default=0.0, scale=0.3),
        Scalar("mu_loading2", default=0.0, scale=0.3),
    )
    ranges: ClassVar = {"T": (293.15, 323.15), "w": (0.0, 0.5)}

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        def cubic(letter: str) -> Traced:
            return sum(getattr(p, f"mu_{letter}{power}") * s.w**power for power in range(4))

        unloaded = CENTIPOISE * np.exp(cubic("A") + cubic("B") / s.T + cubic("C") * s.T)
        return unloaded * (1 + (p.mu_loading + p.mu_loading2 * s.loading) * s.loading)


class Weiland(Correlation):
    """Weiland's viscosity of a loaded amine, by default MEA. ``viscosity_model = "weiland"`` fits its parameters."""

    parameters = amine_viscosity.COEFFICIENTS
    ranges: ClassVar = amine_viscosity.RANGES

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return amine_viscosity.loaded_viscosity(s.T, s.w, s.loading, p)


class Andrade(Correlation):
    """Andrade's viscosity for any solvent, ln μ = ln mu_298 + mu_B (1/T - 1/298.15 K)."""

    parameters = (Scalar("mu_298", unit="Pa s", bounds=POSITIVE), Scalar("mu_B", unit="K", default=0.0, scale=200.0))

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.mu_298 * np.exp(p.mu_B * (1 / s.T - 1 / ROOM_TEMPERATURE))


class NitrousOxideAnalogy(Correlation):
    """The diffusivity of carbon dioxide in water (eq. D.5), or in an amine solution by the N2O analogy.

    Carbon dioxide reacts, so its diffusivity in the solution cannot be measured. It is taken to fall from its value in
    water as that of nitrous oxide does (eq. D.4 to D.7).
    """

    parameters = (DIFFUSIVITY_FACTOR, VISCOSITY_EXPONENT)
    ranges: ClassVar = {"T": (288.15, 333.15), "w": (0.0, 0.5)}

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        co2_in_water = p.D_factor * 2.397e-6 * np.exp(-2122.2 / s.T)
        if not s.reacts:
            return co2_in_water
        n2o_in_solution = 5.533e-12 * s.T * (s.mu / CENTIPOISE) ** -p.D_exponent
        n2o_in_water = 4.04e-6 * np.exp(-2288.4 / s.T)
        return co2_in_water * n2o_in_solution / n2o_in_water


class StokesEinstein(Correlation):
    """A modified Stokes-Einstein diffusivity for any solute. `D_298` is its value at 298.15 K in a liquid of 1 cP."""

    parameters = (Scalar("D_298", unit="m2/s", bounds=POSITIVE), VISCOSITY_EXPONENT)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.D_298 * s.T / ROOM_TEMPERATURE * (s.mu / CENTIPOISE) ** -p.D_exponent


class Snijder(Correlation):
    """Snijder's diffusivity of MDEA in its solution (eq. D.8). The ions that it forms are taken to move with it."""

    parameters = (AMINE_DIFFUSIVITY_FACTOR,)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.D_amine_factor * 2.07e-6 * np.exp(-2360.7 / s.T - 2.4727e-4 * s.c_amine)


LIQUID_PROPERTIES: CorrelationChoices = {
    "density": {
        "aqueous": AqueousDensity(),
        "linear": LinearDensity(),
        "mea": MeaDensity(),
        CARBONATE: carbonate.CarbonateDensity(),
    },
    "viscosity": {
        "glasscock": Glasscock(),
        "andrade": Andrade(),
        "weiland": Weiland(),
        CARBONATE: carbonate.CarbonateViscosity(),
    },
    "diffusivity": {
        "n2o-analogy": NitrousOxideAnalogy(),
        "stokes-einstein": StokesEinstein(),
        "mea": MeaDiffusivity(),
        CARBONATE: carbonate.CarbonateDiffusivity(),
    },
    "amine_diffusivity": {
        "snijder": Snijder(),
        "mea": MeaIonDiffusivity(),
        CARBONATE: carbonate.BicarbonateDiffusivity(),
    },
}
