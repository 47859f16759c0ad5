"""Pedersen's correlations for the critical constants of a petroleum cut, from its molar mass and density.

With M in g/mol and ρ in g/cm³, and m the slope of sqrt(α):

    Tc/K = c1 ρ + c2 ln M + c3 M + c4/M
    ln(Pc/atm) = d1 + d2 ρ^d5 + d3/M + d4/M²
    m = e1 + e2 M + e3 ρ + e4 M²

Each family of cubics has its own coefficients. They are read from NeqSim, and not compared with the printed table.

References
----------
Pedersen, Fredenslund and Thomassen, Properties of Oils and Natural Gases (1989).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import ATMOSPHERE
from regress.models.cubic.families import PENG_ROBINSON, REDLICH_KWONG, Family


class Coefficients(NamedTuple):
    """The coefficients of the three correlations: c for Tc, d for Pc and e for m."""

    c: tuple[float, float, float, float]
    d: tuple[float, float, float, float, float]
    e: tuple[float, float, float, float]


class CutConstants(NamedTuple):
    """The constants of a cut: Tc in K, Pc in Pa, and the slope m of sqrt(α)."""

    Tc: Traced
    Pc: Traced
    slope: Traced


COEFFICIENTS = {
    REDLICH_KWONG: Coefficients(
        c=(163.12, 86.052, 0.43475, -1877.4),
        d=(-0.13408, 2.5019, 208.46, -3987.2, 1.0),
        e=(0.7431, 0.0048122, 0.0096707, -3.7184e-6),
    ),
    PENG_ROBINSON: Coefficients(
        c=(73.4043, 97.3562, 0.618744, -2059.32),
        d=(0.0728462, 2.18811, 163.91, -4043.23, 0.25),
        e=(0.373765, 0.00549269, 0.0117934, -4.93049e-6),
    ),
}

# For solving m(ω) = m.
TYPICAL_DERIVATIVE = 1.5  # dm/dω at ω = 0 is near this in every equation.
NEWTON_STEPS = 5  # chosen by trial
OMEGA_STEP = 1e-2  # of the central difference; chosen by trial


def characterise(family: Family, molar_mass: Traced, density: Traced) -> CutConstants:
    """Estimate the constants of a cut for one family of cubics, from its molar mass in kg/mol and density in kg/m³."""
    c1, c2, c3, c4 = COEFFICIENTS[family].c
    d1, d2, d3, d4, d5 = COEFFICIENTS[family].d
    e1, e2, e3, e4 = COEFFICIENTS[family].e
    M = molar_mass * 1000
    rho = density / 1000
    return CutConstants(
        Tc=c1 * rho + c2 * np.log(M) + c3 * M + c4 / M,
        Pc=ATMOSPHERE * np.exp(d1 + d2 * rho**d5 + d3 / M + d4 / M**2),
        slope=e1 + e2 * M + e3 * rho + e4 * M**2,
    )


def acentric_factor(slope: Callable[[Traced], Traced], m: Traced) -> Traced:
    """Find the acentric factor at which an equation's function ``slope(omega)`` has the value m.

    The method is Newton's. The jump in Peng and Robinson's slope of 1978 is too small to disturb it.
    """
    omega = (m - slope(0.0)) / TYPICAL_DERIVATIVE
    for _ in range(NEWTON_STEPS):
        rise = slope(omega + OMEGA_STEP) - slope(omega - OMEGA_STEP)
        omega = omega - (slope(omega) - m) * (2 * OMEGA_STEP) / rise
    return omega
