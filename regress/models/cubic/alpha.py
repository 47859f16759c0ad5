"""Temperature functions of the attraction. Each returns sqrt(alpha) for every component."""

from typing import Any

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Traced


def soave(T: Traced, p: Any) -> Traced:
    """Soave, Chem. Eng. Sci. 27 (1972) 1197."""
    return _with_slope(0.480 + 1.574 * p.omega - 0.176 * p.omega**2, T, p)


def peng_robinson_1976(T: Traced, p: Any) -> Traced:
    """Peng and Robinson, Ind. Eng. Chem. Fundam. 15 (1976) 59."""
    return _with_slope(0.37464 + 1.54226 * p.omega - 0.26992 * p.omega**2, T, p)


def peng_robinson_1978(T: Traced, p: Any) -> Traced:
    """Robinson and Peng, GPA Research Report RR-28 (1978): another slope for heavy components."""
    heavy = _with_slope(0.379642 + 1.48503 * p.omega - 0.164423 * p.omega**2 + 0.016666 * p.omega**3, T, p)
    return if_less(0.491, p.omega, heavy, peng_robinson_1976(T, p))


def _with_slope(slope: Traced, T: Traced, p: Any) -> Traced:
    return 1 + slope * (1 - np.sqrt(T / p.Tc))
