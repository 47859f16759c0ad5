"""Fanning's friction factors of a wall and of a wavy liquid, as in Solbraa, thesis, NTNU (2002), eq. 5.5 to 5.12."""

import numpy as np

from regress.engine.functions import maximum
from regress.engine.graph import Traced

WALLIS_FACTOR = 75
LEAST_HAALAND_REYNOLDS = 1e3  # The laminar factor is the larger one here, and Haaland's has a pole further down.


def wall_friction(Re: Traced, relative_roughness: Traced) -> Traced:
    """Return Haaland's friction factor, or that of laminar flow where that is larger."""
    argument = 6.9 / maximum(Re, LEAST_HAALAND_REYNOLDS) + (relative_roughness / 3.7) ** 1.11
    return maximum(16 / Re, (3.6 * np.log10(argument)) ** -2)


def interface_friction(of_wall: Traced, holdup: Traced) -> Traced:
    """Return Wallis's friction factor of a gas over waves, from that of the wall and the liquid's share of the tube."""
    return of_wall * (1 + WALLIS_FACTOR * holdup)
