"""The Debye-Hückel term for the long-range forces between ions, in the form that Extended UNIQUAC uses.

    gE / RT = -x_w M_w (4 A / b³) [ln(1 + b √I) - b √I + b² I / 2]

I is the ionic strength in mol per kg of water. A is that of water at its vapour pressure, up to about 470 K.

References
----------
Thomsen, thesis, DTU (1997).
"""

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Traced
from regress.models.constants import ZERO_CELSIUS

CLOSEST_APPROACH = 1.5  # Thomsen's b, in √(kg/mol)
TRACE = 1e-60  # mol/kg, without which √I would have no derivative in pure water
# In a dilute solution the terms in the bracket cancel, so its Taylor series in b √I takes their place.
SERIES_BELOW = 0.02  # in b √I
HIGHEST_POWER = 10  # The first term that is left out is then below 1e-14 of the sum.


def slope(T: Traced) -> Traced:
    """Return the Debye-Hückel parameter A of water in √(kg/mol), at T in K."""
    celsius = T - ZERO_CELSIUS
    return 1.131 + (1.335e-3 + 1.164e-5 * celsius) * celsius


def excess_gibbs(T: Traced, water_mass: Traced, strengths: Traced) -> Traced:
    """Return the long-range part of GE / (R T), in mol.

    Parameters
    ----------
    T
        The temperature in K.
    water_mass
        The mass of water in kg.
    strengths
        The amount of each ion in mol, multiplied by the square of its charge.
    """
    ionic_strength = strengths.sum() / (2 * water_mass)
    s = CLOSEST_APPROACH * np.sqrt(ionic_strength + TRACE)
    series: Traced = 0.0  # 1/3 - s/4 + s²/5 - …, by Horner's rule
    for power in range(HIGHEST_POWER, 2, -1):
        series = 1 / power - s * series
    bracket = if_less(s, SERIES_BELOW, s**3 * series, np.log(1 + s) - s + s * s / 2)
    return -4 / CLOSEST_APPROACH**3 * slope(T) * water_mass * bracket
