"""Critical constants of cuts: Pedersen, Fredenslund and Thomassen, Properties of Oils and Natural Gases (1989).

With M in g/mol and ρ in g/cm³, and m the slope of sqrt(α):

    Tc/K = c1 ρ + c2 ln M + c3 M + c4/M
    ln(Pc/atm) = d1 + d2 ρ^d5 + d3/M + d4/M²
    m = e1 + e2 M + e3 ρ + e4 M²

Each family of cubics has its own coefficients. They are read from NeqSim, and not compared with the printed table.
"""

from collections.abc import Callable

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import ATMOSPHERE
from regress.models.cubic.families import PENG_ROBINSON, REDLICH_KWONG, Family

COEFFICIENTS = {
    REDLICH_KWONG: (
        (163.12, 86.052, 0.43475, -1877.4),
        (-0.13408, 2.5019, 208.46, -3987.2, 1.0),
        (0.7431, 0.0048122, 0.0096707, -3.7184e-6),
    ),
    PENG_ROBINSON: (
        (73.4043, 97.3562, 0.618744, -2059.32),
        (0.0728462, 2.18811, 163.91, -4043.23, 0.25),
        (0.373765, 0.00549269, 0.0117934, -4.93049e-6),
    ),
}


def characterised(family: Family, molar_mass: Traced, density: Traced) -> tuple[Traced, Traced, Traced]:
    """Tc, Pc and m, all in SI."""
    (c, d, e), M, rho = COEFFICIENTS[family], molar_mass * 1000, density / 1000
    Tc = c[0] * rho + c[1] * np.log(M) + c[2] * M + c[3] / M
    Pc = ATMOSPHERE * np.exp(d[0] + d[1] * rho ** d[4] + d[2] / M + d[3] / M**2)
    return Tc, Pc, e[0] + e[1] * M + e[2] * rho + e[3] * M**2


def acentric_factor(slope: Callable[[Traced], Traced], m: Traced) -> Traced:
    """Where an equation's `slope(omega)` is m. Newton's method; a step in the slope is too small to matter to it."""
    omega = (m - slope(0.0)) / 1.5
    for _ in range(5):
        omega = omega - (slope(omega) - m) * 2e-2 / (slope(omega + 1e-2) - slope(omega - 1e-2))
    return omega
