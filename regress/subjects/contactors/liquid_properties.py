"""Density, viscosity and diffusivity of the liquid, in SI. Solbraa, thesis, NTNU (2002), appendix D."""

from typing import Any, ClassVar

import numpy as np

from regress.engine.graph import Traced
from regress.models.parameters import POSITIVE, Scalar
from regress.subjects.contactors.correlation import ROOM, Part

CENTIPOISE = 1e-3


class AqueousDensity(Part):
    """IAPWS water, plus a term in w that by default interpolates 30 to 50 % MDEA at 25 to 40 °C."""

    parameters = (Scalar("rho_w", unit="kg/m3", default=94.0), Scalar("rho_wT", unit="kg/m3/K", default=-0.65))
    ranges: ClassVar = {"w": (0.0, 0.5)}

    def __call__(self, s: Any, p: Any) -> Traced:
        return s.rho_water + s.w * (p.rho_w + p.rho_wT * (s.T - ROOM))


class LinearDensity(Part):
    parameters = (
        Scalar("rho_298", unit="kg/m3", bounds=POSITIVE),
        Scalar("rho_T", unit="kg/m3/K", default=0.0, scale=0.1),
    )

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.rho_298 + p.rho_T * (s.T - ROOM)


class Glasscock(Part):
    """ln(mu/cP) = A + B/T + C T, each a cubic in w (eq. D.1 and D.2), times a quadratic in the loading."""

    _CONSTANTS = (
        ("A", "", (-19.52, -23.40, -31.24, 36.17)),
        ("B", "K", (3912.0, 4894.0, 8477.0, -8358.0)),
        ("C", "1/K", (0.02112, 0.03339, 0.02780, -0.04202)),
    )
    parameters = (
        *(
            Scalar(f"mu_{letter}{power}", unit=unit, default=value, scale=0.01 * abs(value))
            for letter, unit, values in _CONSTANTS
            for power, value in enumerate(values)
        ),
        Scalar("mu_loading", default=0.0, scale=0.3),
        Scalar("mu_loading2", default=0.0, scale=0.3),
    )
    ranges: ClassVar = {"T": (293.15, 323.15), "w": (0.0, 0.5)}

    def __call__(self, s: Any, p: Any) -> Traced:
        A, B, C = (sum(getattr(p, f"mu_{letter}{power}") * s.w**power for power in range(4)) for letter in "ABC")
        loaded = 1 + (p.mu_loading + p.mu_loading2 * s.loading) * s.loading
        return CENTIPOISE * np.exp(A + B / s.T + C * s.T) * loaded


class Andrade(Part):
    parameters = (Scalar("mu_298", unit="Pa s", bounds=POSITIVE), Scalar("mu_B", unit="K", default=0.0, scale=200.0))

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.mu_298 * np.exp(p.mu_B * (1 / s.T - 1 / ROOM))


_EXPONENT = Scalar("D_exponent", default=0.545, scale=0.1)


class NitrousOxideAnalogy(Part):
    """Carbon dioxide in water (eq. D.5), or in an amine solution by way of N2O (eq. D.4 to D.7)."""

    parameters = (Scalar("D_factor", default=1.0, bounds=POSITIVE), _EXPONENT)
    ranges: ClassVar = {"T": (288.15, 333.15), "w": (0.0, 0.5)}

    def __call__(self, s: Any, p: Any) -> Traced:
        in_water = p.D_factor * 2.397e-6 * np.exp(-2122.2 / s.T)
        if not s.reacts:
            return in_water
        return in_water * 5.533e-12 * s.T * (s.mu / CENTIPOISE) ** -p.D_exponent / (4.04e-6 * np.exp(-2288.4 / s.T))


class StokesEinstein(Part):
    """`D_298` is the diffusivity at 298.15 K in a liquid of 1 cP."""

    parameters = (Scalar("D_298", unit="m2/s", bounds=POSITIVE), _EXPONENT)

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.D_298 * s.T / ROOM * (s.mu / CENTIPOISE) ** -p.D_exponent


class Snijder(Part):
    """MDEA in its solution (eq. D.8). The ions that it forms are taken to move with it."""

    parameters = (Scalar("D_amine_factor", default=1.0, bounds=POSITIVE),)

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.D_amine_factor * 2.07e-6 * np.exp(-2360.7 / s.T - 2.4727e-4 * s.c_amine)
