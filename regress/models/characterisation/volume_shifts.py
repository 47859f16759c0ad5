"""Péneloux's volume shifts c for the components of a reservoir fluid, in m³/mol.

A petroleum cut gets the shift that gives it its measured density at standard conditions. Any other component gets

    c = k (Z₀ − Z_RA) R Tc / Pc,    Z_RA = 0.29056 − 0.08775 ω

where k and Z₀ belong to the family of the equation. They were read from NeqSim.

References
----------
Péneloux, Rauzy and Fréze, Fluid Phase Equilib. 8 (1982) 7.
"""

import numpy as np

from regress.engine.graph import Traced
from regress.engine.implicit import implicit
from regress.models.activity.virial import rackett_compressibility
from regress.models.constants import ATMOSPHERE, R
from regress.models.cubic.families import PENG_ROBINSON, REDLICH_KWONG, Family

STANDARD_TEMPERATURE = 288.71  # K; 60 °F, at which the density of a cut is stated
RACKETT_CONSTANTS = {PENG_ROBINSON: (0.50033, 0.25969), REDLICH_KWONG: (0.40768, 0.29441)}  # k and Z₀
NEWTON_STEPS = 3  # from the liquid at zero pressure


def shift_of_substance(family: Family, Tc: Traced, Pc: Traced, omega: Traced) -> Traced:
    """Return the shift of a light component, from Tc in K, Pc in Pa and its acentric factor."""
    factor, unshifted = RACKETT_CONSTANTS[family]
    return factor * (unshifted - rackett_compressibility(omega)) * R * Tc / Pc


def standard_liquid_volume(family: Family, root_a: Traced, b: Traced) -> Traced:
    """Return the unshifted molar volume of a pure liquid at 60 °F and 1 atm, from sqrt(a) there and b, in SI units.

    It is NaN for a component that is too light to have a liquid root at zero pressure.
    """
    delta1, delta2 = family.delta
    attraction = root_a**2 / (b * R * STANDARD_TEMPERATURE)
    pressure = ATMOSPHERE * b / (R * STANDARD_TEMPERATURE)

    def excess_pressure(free: Traced, coefficients: Traced) -> Traced:
        """Return the equation of state in the free volume (v − b)/b, multiplied by that volume."""
        attraction, pressure = coefficients
        return 1 - attraction * free / ((1 + free + delta1) * (1 + free + delta2)) - pressure * free

    half_sum = (attraction - 2 - delta1 - delta2) / 2
    at_zero_pressure = half_sum - np.sqrt(half_sum**2 - (1 + delta1) * (1 + delta2))
    (free,) = implicit(excess_pressure, [at_zero_pressure], [attraction, pressure], NEWTON_STEPS)
    return b * (1 + free)
