"""A film that falls down a vertical tube: inside it, or outside it within a shell.

This is all that knows the geometry. Its conditions are `diameter`, `length`, and `shell`, the inner diameter of any
shell or else 0. Shear follows Solbraa, thesis, NTNU (2002), eq. 5.2 and 5.6 to 5.10, for a developed laminar film.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from regress.engine.functions import if_less, maximum
from regress.engine.graph import Traced
from regress.subjects.contactors.correlation import GRAVITY

GEOMETRY = ("diameter", "length", "shell")
MOST_HOLDUP = 0.5  # of the cross-section; a film bridges the channel before this


def area(given: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.pi * given["diameter"] * given["length"]


def reynolds(s: Any) -> Traced:
    return 4 * s.liquid_flow / (np.pi * s.diameter * s.nu)


def free_thickness(s: Any) -> Traced:
    """Nusselt's, without gas."""
    return (0.75 * reynolds(s) * s.nu**2 / GRAVITY) ** (1 / 3)


def holdup(s: Any, thickness: Traced) -> Traced:
    return np.pi * s.diameter * thickness / _channel(s, 0)[0]


def flow(s: Any, stretch: Traced | None) -> Traced:
    """Adds the flow to the state `s`. The film is exp(stretch) times as thick as a free one; gives the imbalance of
    its momentum. Without a stretch, the film is free and takes no room.
    """
    s.Re, s.thickness = reynolds(s), free_thickness(s)
    s.g, taken = GRAVITY, 0
    if stretch is not None:
        s.thickness = taken = s.thickness * np.exp(stretch)
        s.g = GRAVITY * np.exp(-3 * stretch)  # under which a free film would flow like this one
    s.u = s.liquid_flow / (np.pi * s.diameter * s.thickness)
    section, s.d_gas, s.surface = _channel(s, taken)
    s.Re_gas = s.gas_flow * s.M_gas * s.d_gas / (section * s.mu_gas)
    smooth = maximum(16 / s.Re_gas, (3.6 * np.log10(maximum(s.Re_gas, 1e3) / 6.9)) ** -2)
    s.friction = smooth * (1 + 75 * holdup(s, s.thickness))
    if stretch is None:
        return None
    slip = s.downward * s.gas_flow / (s.c_gas * section) - s.u
    s.shear = s.friction * s.c_gas * s.M_gas * slip * abs(slip) / 2
    weight = (s.rho - s.c_gas * s.M_gas) * GRAVITY + 4 * s.shear / s.d_gas  # the gas's pressure gradient acts on it too
    return (weight + 1.5 * s.shear / s.thickness) / (s.rho * GRAVITY) - s.g / GRAVITY


def _channel(s: Any, thickness: Traced) -> tuple[Traced, Traced, Traced]:
    """The gas's cross-section and hydraulic diameter, and the film's surface per area of wall."""
    surface = s.diameter + if_less(0, s.shell, 2, -2) * thickness
    return np.pi / 4 * abs(s.shell**2 - surface**2), abs(s.shell - surface), surface / s.diameter
