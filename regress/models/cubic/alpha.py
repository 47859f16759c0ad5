"""Temperature functions of the attraction. They give sqrt(alpha), or its slope, for every component."""

from typing import Any

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Traced


def redlich_kwong(T: Traced, p: Any) -> Traced:
    """Redlich and Kwong, Chem. Rev. 44 (1949) 233."""
    return np.sqrt(np.sqrt(p.Tc / T))


def soave_slope(omega: Traced) -> Traced:
    """Soave, Chem. Eng. Sci. 27 (1972) 1197."""
    return 0.480 + 1.574 * omega - 0.176 * omega**2


def peng_robinson_slope(omega: Traced) -> Traced:
    """Peng and Robinson, Ind. Eng. Chem. Fundam. 15 (1976) 59."""
    return 0.37464 + 1.54226 * omega - 0.26992 * omega**2


def peng_robinson_1978_slope(omega: Traced) -> Traced:
    """Robinson and Peng, GPA Research Report RR-28 (1978): another slope for heavy components."""
    heavy = 0.379642 + 1.48503 * omega - 0.164423 * omega**2 + 0.016666 * omega**3
    return if_less(0.491, omega, heavy, peng_robinson_slope(omega))


def schwartzentruber_renon_slope(omega: Traced) -> Traced:
    return 0.48508 + 1.55191 * omega - 0.15613 * omega**2


def stryjek_vera_slope(omega: Traced) -> Traced:
    return 0.378893 + 1.4897153 * omega - 0.17131848 * omega**2 + 0.0196554 * omega**3


def with_slope(slope: Traced, T: Traced, p: Any) -> Traced:
    return 1 + slope * (1 - np.sqrt(T / p.Tc))


def schwartzentruber_renon(T: Traced, p: Any) -> Traced:
    """Solbraa, thesis, NTNU (2002), eq. 8.3. His mixture parameters go with this form above Tc too."""
    Tr = T / p.Tc
    return with_slope(schwartzentruber_renon_slope(p.omega), T, p) - p.p1 * (1 - Tr) * (1 + p.p2 * Tr + p.p3 * Tr**2)


def stryjek_vera(T: Traced, p: Any) -> Traced:
    """Stryjek and Vera, Can. J. Chem. Eng. 64 (1986) 323, with kappa1 at every temperature."""
    Tr = T / p.Tc
    return with_slope(stryjek_vera_slope(p.omega) + p.kappa1 * (1 + np.sqrt(Tr)) * (0.7 - Tr), T, p)
