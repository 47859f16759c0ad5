"""Soave's temperature function of the attraction, and the correlations for its slope that several equations share.

    a(T) = a_c α(T)        sqrt(α) = 1 + m (1 - sqrt(T/Tc))

The slope m follows from the acentric factor ω. A function that only one equation uses is on that equation's class.
"""

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Traced

PRINTED_SOAVE_FORM = "√α = 1 + m (1 − √T_r)"


def soave_form(slope: Traced, T: Traced, Tc: Traced) -> Traced:
    """Return sqrt(α) of each component, from its slope m and its critical temperature in K."""
    return 1 + slope * (1 - np.sqrt(T / Tc))


PRINTED_SOAVE_SLOPE = "m = 0.480 + 1.574 ω − 0.176 ω²"


def soave_slope(omega: Traced) -> Traced:
    """Return the slope m of Soave, Chem. Eng. Sci. 27 (1972) 1197."""
    return 0.480 + 1.574 * omega - 0.176 * omega**2


PRINTED_PENG_ROBINSON_SLOPE = "m = 0.37464 + 1.54226 ω − 0.26992 ω²"


def peng_robinson_slope(omega: Traced) -> Traced:
    """Return the slope m of Peng and Robinson, Ind. Eng. Chem. Fundam. 15 (1976) 59."""
    return 0.37464 + 1.54226 * omega - 0.26992 * omega**2


HEAVY_ACENTRIC_FACTOR = 0.491  # Above this, the slope of 1978 differs from that of 1976.
PRINTED_HEAVY_SLOPE = "for ω > 0.491, m = 0.379642 + 1.48503 ω − 0.164423 ω² + 0.016666 ω³"


def peng_robinson_1978_slope(omega: Traced) -> Traced:
    """Return the slope m of Robinson and Peng, GPA Research Report RR-28 (1978), which differs for ω > 0.491."""
    heavy = 0.379642 + 1.48503 * omega - 0.164423 * omega**2 + 0.016666 * omega**3
    return if_less(HEAVY_ACENTRIC_FACTOR, omega, heavy, peng_robinson_slope(omega))
