"""Segment parameters that give a SAFT fluid a known critical point and acentric factor, as the start of a fit.

Without association or polar terms, a SAFT fluid obeys the principle of corresponding states. Its acentric factor
depends on the number of segments m alone, and so do Tc/(ε/k) and Pc v/(R ε/k), where v is a molar volume of the
segments. The tables here were calculated with our own equations, and are interpolated. The method is our own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regress.models.constants import R


class Chain(NamedTuple):
    """A chain of `m` segments: its acentric factor, and its critical point in the units of one segment."""

    m: float
    omega: float
    reduced_Tc: float
    reduced_Pc: float


class Segments(NamedTuple):
    """The number of segments, their molar `volume` in m³/mol, and their `energy` ε/k in K."""

    m: float
    volume: float
    energy: float


# v is N_A σ³.
PC_SAFT_CHAINS = (
    Chain(1, 0.0051, 1.2757, 0.1147),
    Chain(1.5, 0.0667, 1.5583, 0.08843),
    Chain(2, 0.1326, 1.8017, 0.07601),
    Chain(3, 0.2627, 2.1755, 0.06012),
    Chain(4, 0.3900, 2.4450, 0.04914),
    Chain(6, 0.6362, 2.8089, 0.03479),
    Chain(9, 0.9878, 3.1390, 0.02293),
    Chain(14, 1.5382, 3.4521, 0.01345),
    Chain(20, 2.1580, 3.6701, 0.008222),
)
# v is v00. These are for e/k = 10 K and u0/k = 200 K, and hold only roughly for other energies. Chains between the
# first two have a lower acentric factor than one sphere, and are left out.
HUANG_RADOSZ_CHAINS = (
    Chain(1, 0.0571, 1.0524, 0.06859),
    Chain(3, 0.0762, 2.1210, 0.04036),
    Chain(4, 0.1470, 2.4288, 0.03167),
    Chain(6, 0.2804, 2.8691, 0.02147),
    Chain(9, 0.4557, 3.3086, 0.01389),
    Chain(14, 0.7026, 3.7786, 0.008292),
    Chain(20, 0.9538, 4.1472, 0.005337),
    Chain(30, 1.3110, 4.5507, 0.003177),
)


def segments_for(chains: Sequence[Chain], Tc: float, Pc: float, omega: float, m: float | None = None) -> Segments:
    """Estimate the segments of a fluid.

    Parameters
    ----------
    chains
        The table of the equation.
    Tc, Pc, omega
        The critical temperature in K, the critical pressure in Pa and the acentric factor.
    m
        The number of segments, if it is known. Otherwise it follows from `omega`, within the range of the table.
    """
    lengths, omegas, reduced_Tc, reduced_Pc = np.transpose(chains)
    if m is None:
        m = float(np.interp(omega, omegas, lengths))
    # Both reduced constants are close to power laws in m.
    energy = Tc / np.exp(np.interp(np.log(m), np.log(lengths), np.log(reduced_Tc)))
    volume = R * energy / Pc * np.exp(np.interp(np.log(m), np.log(lengths), np.log(reduced_Pc)))
    return Segments(m, float(volume), float(energy))
