"""The long-range term of Extended UNIQUAC: Thomsen, thesis, DTU (1997).

    gE / RT = -x_w M_w (4 A / b³) [ln(1 + b √I) - b √I + b² I / 2]

I is the ionic strength in mol per kg of water. A is that of water at its vapour pressure, up to about 470 K.
"""

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Traced

CLOSEST_APPROACH = 1.5  # b, in √(kg/mol)
TRACE = 1e-60  # mol/kg, without which √I would have no derivative in pure water
SERIES_BELOW = 0.02  # in b √I; the closed form cancels to nothing in a dilute solution


def slope(T: Traced) -> Traced:
    """A, in √(kg/mol)."""
    t = T - 273.15
    return 1.131 + (1.335e-3 + 1.164e-5 * t) * t


def excess_gibbs(T: Traced, water_mass: Traced, strengths: Traced) -> Traced:
    """G / RT in mol, of ions whose amounts times z² are `strengths`, in `water_mass` kg."""
    s = CLOSEST_APPROACH * np.sqrt(strengths.sum() / (2 * water_mass) + TRACE)
    series: Traced = 0.0
    for power in range(10, 2, -1):
        series = 1 / power - s * series
    bracket = if_less(s, SERIES_BELOW, s**3 * series, np.log(1 + s) - s + s * s / 2)
    return -4 / CLOSEST_APPROACH**3 * slope(T) * water_mass * bracket
