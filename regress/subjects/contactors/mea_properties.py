"""Correlations for aqueous MEA and the carbon dioxide in it, in SI units. Without amine they are those of water.

All are those of the MEA solvent model of the IDAES process systems framework, which credits the density to Weiland's
form as refitted by Morgan (2015), and the solubility to Jiru (2012).
"""

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import ZERO_CELSIUS
from regress.models.parameters import POSITIVE, ParameterValues, Scalar
from regress.subjects.contactors import water
from regress.subjects.contactors.correlation import Correlation
from regress.subjects.contactors.local_state import LocalState

MOLAR_MASS = 0.06108  # kg/mol
DIFFUSIVITY_FACTOR = Scalar("D_factor", default=1.0, bounds=POSITIVE)
AMINE_DIFFUSIVITY_FACTOR = Scalar("D_amine_factor", default=1.0, bounds=POSITIVE)
HENRY_FACTOR = Scalar("H_factor", default=1.0, bounds=POSITIVE)


class MeaDensity(Correlation):
    """The density of the gas-free solvent, from the volumes of IAPWS water and of MEA and an excess volume."""

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        rho_amine = 1194.51 - 0.451417 * s.T - 5.35162e-4 * s.T**2
        amine_moles = s.w / MOLAR_MASS
        water_moles = (1 - s.w) / water.MOLAR_MASS
        x = amine_moles / (amine_moles + water_moles)
        excess_volume = 1e-6 * (3.0059 * x - 2.2642) * x * water_moles
        return 1 / (s.w / rho_amine + (1 - s.w) / s.rho_water + excess_volume)


class MeaDiffusivity(Correlation):
    """The diffusivity of carbon dioxide, which depends on the amine's concentration but not on the loading."""

    parameters = (DIFFUSIVITY_FACTOR,)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        molarity = 1e-3 * s.c_amine
        prefactor = 2.35e-6 + 2.9837e-8 * molarity - 9.7078e-9 * molarity**2
        return p.D_factor * prefactor * np.exp(-(2119 + 20.132 * molarity) / s.T)


class MeaIonDiffusivity(Correlation):
    """The diffusivity of the carbamate and of the protonated amine, which carry the bound carbon dioxide."""

    parameters = (AMINE_DIFFUSIVITY_FACTOR,)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.D_amine_factor * np.exp(-22.64 - 1000 / s.T) * s.mu**-0.7


class MeaSolubility(Correlation):
    """Henry's constant of free carbon dioxide in Pa m³/mol by the N2O analogy, whatever the loading."""

    parameters = (HENRY_FACTOR,)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        t = s.T - ZERO_CELSIUS
        in_water = 3.52e6 * np.exp(-2113 / s.T)
        ln_amine_over_water = np.log(2.448e5 / 8.449e6) + 935 / s.T
        excess = 1.70981 + 0.03972 * t - 4.3e-4 * t**2 - 2.20377 * (1 - s.w)
        return p.H_factor * in_water * np.exp(s.w * ln_amine_over_water + s.w * (1 - s.w) * excess)
