"""Aqueous potassium carbonate as a solvent for carbon dioxide, in SI units.

The carbonate takes the part of an amine: the state's `w`, `amine` and `c_amine` are its own, and a loading is per mole
of it. The overall reaction is CO2 + CO3-- + H2O = 2 HCO3-, and its slow step is that of the solute with hydroxide.

The diffusivities and the solubility are those of Tang, thesis, TU Delft (2011), table A.4 and eq. A.11. The printed
equation has the wrong sign before 1140/T, and mol/dm³ for mol/m³. The viscosity is Laliberté's (2009), with the
coefficients that the package `chemicals` has. All are for the solvent without carbon dioxide.
"""

import math
from typing import ClassVar

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import ATMOSPHERE, CENTIPOISE, ZERO_CELSIUS
from regress.models.parameters import ParameterValues
from regress.subjects.contactors.correlation import Correlation
from regress.subjects.contactors.from_electrolytes import apparent_volumes
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.mea_properties import AMINE_DIFFUSIVITY_FACTOR, DIFFUSIVITY_FACTOR, HENRY_FACTOR

CARBONATE = "carbonate"  # the word that chooses each of these correlations
VOLUMES_OF_IONS = np.array([apparent_volumes.ION_VOLUMES[ion] for ion in ("K+", "K+", "CO3--")])
VOLUME_COEFFICIENTS = (apparent_volumes.CUBIC_CENTIMETRE * VOLUMES_OF_IONS.sum(0)).tolist()
STRENGTH_PER_MOLE = 3  # the ionic strength that a mole of K2CO3 gives
BICARBONATE_OVER_SOLUTE = math.sqrt(44 / 61)  # their diffusivities, from their molar masses
RANGE_OF_TANG = {"T": (298.15, 323.15)}


class CarbonateDensity(Correlation):
    """The density from IAPWS water and the bundled apparent volumes of the ions."""

    ranges: ClassVar = {"T": (273.15, 393.15), "w": (0.0, 0.3)}

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        strength = STRENGTH_PER_MOLE * s.amine / (1 - s.w)
        of_salt = apparent_volumes.apparent_volume(VOLUME_COEFFICIENTS, s.T, strength)
        return 1 / ((1 - s.w) / s.rho_water + s.amine * of_salt)


class CarbonateViscosity(Correlation):
    """Laliberté's viscosity, whose logarithm is the mean by mass of those of water and of the salt."""

    ranges: ClassVar = {"T": (292.15, 362.15), "w": (0.0, 0.518)}

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        t = s.T - ZERO_CELSIUS
        of_water = (t + 246) / ((0.05594 * t + 5.2842) * t + 137.37)
        exponent = (41.387456 * s.w**3.6779135 + 3.2680740) / (8.7670241e-3 * t + 1)
        of_salt = np.exp(exponent) / (8684.0440 * s.w**12.727630 + 1)
        return CENTIPOISE * np.exp((1 - s.w) * np.log(of_water) + s.w * np.log(of_salt))


class CarbonateDiffusivity(Correlation):
    """The diffusivity of carbon dioxide."""

    parameters = (DIFFUSIVITY_FACTOR,)
    ranges: ClassVar = RANGE_OF_TANG

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.D_factor * _diffusivity(s)


class BicarbonateDiffusivity(Correlation):
    """The diffusivity of bicarbonate and carbonate, which carry the bound carbon dioxide."""

    parameters = (AMINE_DIFFUSIVITY_FACTOR,)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.D_amine_factor * BICARBONATE_OVER_SOLUTE * _diffusivity(s)


class CarbonateSolubility(Correlation):
    """Henry's constant of free carbon dioxide in Pa m³/mol."""

    parameters = (HENRY_FACTOR,)
    ranges: ClassVar = RANGE_OF_TANG

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        moles_per_litre_and_atmosphere = np.exp(math.log(10) * (1140 / s.T - 5.3 - 0.125 * _molarity(s)))
        return p.H_factor * ATMOSPHERE / (1e3 * moles_per_litre_and_atmosphere)


def _molarity(s: LocalState) -> Traced:
    """Return the carbonate in all its forms, in mol/L."""
    return 1e-3 * s.c_amine


def _diffusivity(s: LocalState) -> Traced:
    """Return Tang's diffusivity of carbon dioxide in m²/s."""
    return 2.35e-6 * np.exp(-2119 / s.T) / (1 + 0.354 * _molarity(s)) ** 0.82
