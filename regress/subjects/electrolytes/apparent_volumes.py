"""The volume of an aqueous solution, from that of pure water and the apparent molar volume of each solute.

    V = m_water/ρ_water(T, P) + Σ n_ion φ_ion + Σ n_molecule v_sol
    φ_ion = v_ion + v_ion_T t + v_ion_T2 t² + v_ion_I √I        t = T - 298.15 K

That φ is linear in the root of the ionic strength I, in mol/kg, is Masson's rule. The proton has no volume, by
convention. The other ions' values are our fit to Laliberté's (2009) correlations of 32 salts, as the package `thermo`
evaluates them, up to 393 K and I = 6 mol/kg. They meet those within 0.09 % in the mean and 0.72 % at most.
scripts/fit_ion_volumes.py repeats the fit. Water has the density that those correlations go with.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import ATMOSPHERE, ZERO_CELSIUS
from regress.models.definition import Table
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.parameters import ParameterValues, Pure, join_name
from regress.models.printed_equations import PrintedEquations
from regress.models.ranges import IONIC_STRENGTH, FittedRange

ION_PARAMETERS = (
    Pure("v_ion", unit="m3/mol", scale=2e-6),
    Pure("v_ion_T", unit="m3/mol/K", default=0.0, scale=2e-8),
    Pure("v_ion_T2", unit="m3/mol/K2", default=0.0, scale=2e-10),
    Pure("v_ion_I", unit="m3/mol", default=0.0, scale=1e-6),
)
CUBIC_CENTIMETRE = 1e-6  # m³
ION_VOLUMES = {
    "H+": (0.0, 0.0, 0.0, 0.0),
    "Li+": (-0.4451, -0.02626, 0.0004296, 0.3982),
    "Na+": (-0.8459, 0.008027, 7.743e-05, 1.111),
    "K+": (8.94, 0.0125, 5.508e-05, 1.286),
    "NH4+": (17.5, -0.01356, 0.0006529, 0.1563),
    "Mg++": (-20.11, -0.07059, 0.0005189, 1.026),
    "Ca++": (-15.66, -0.02523, 0.0008085, 0.6878),
    "Sr++": (-22.1, 0.01084, -0.0001281, 4.817),
    "Ba++": (-12.44, 0.01417, 0.0002075, 2.356),
    "Cl-": (17.92, 0.03525, -0.0006345, 0.8742),
    "Br-": (25.05, 0.04972, -0.0005652, 0.2464),
    "I-": (37.26, 0.05857, -0.0005167, -0.3555),
    "OH-": (-5.07, 0.01406, -0.0002045, 2.605),
    "F-": (-2.196, 0.01994, -0.0002972, 1.842),
    "CO3--": (-3.252, 0.04119, -0.000607, 3.821),
    "HS-": (15.84, 0.05856, -0.0007867, 3.949),
    "NO3-": (30.1, 0.07599, -0.0008784, 0.4257),
    "SO4--": (13.75, 0.06363, -0.0007814, 3.258),
    "HCO3-": (25.52, 0.001369, -0.0006504, 2.141),
}
"""The values of `ION_PARAMETERS`, with cm³ in place of m³."""

ORIGIN = "fitted to Laliberté's (2009) densities"
RANGE_OF_IONS = {"T": (273.15, 393.15), IONIC_STRENGTH: (0.0, 6.0)}  # in K and mol/kg
RANGE_OF_WATER = {"T": (273.15, 423.15)}
# Water's density at 1 atm is a polynomial in the Celsius temperature t, highest power first, over 1 + WATER_DIVISOR t.
WATER_POLYNOMIAL = (-2.8054253e-10, 1.0556302e-7, -4.6170461e-5, -7.9870401e-3, 16.945176, 999.83952)
WATER_DIVISOR = 1.687985e-2
WATER_COMPRESSIBILITY = 4.5e-10  # 1/Pa; IAPWS-95's is within a tenth of this from 283 to 373 K

PRINTED = PrintedEquations(
    "Volume of the liquid (Masson's rule), with t = T − 298.15 K and the ionic strength I in mol/kg",
    ("V = m_w/ρ_w(T, P) + Σ_{ions} n (v_ ion + v_ ion_ T t + v_ ion_ T2 t² + v_ ion_ I √I) + Σ_{molecules} n v_ sol",),
)


def water_density(T: Traced, P: Traced) -> Traced:
    """Return the density of liquid water in kg/m³, at T in K and P in Pa. It holds from 273 to 423 K."""
    t = T - ZERO_CELSIUS
    numerator = 0.0
    for coefficient in WATER_POLYNOMIAL:
        numerator = numerator * t + coefficient
    return numerator / (1 + WATER_DIVISOR * t) * (1 + WATER_COMPRESSIBILITY * (P - ATMOSPHERE))


def apparent_volume(coefficients: Sequence[Traced], T: Traced, ionic_strength: Traced) -> Traced:
    """Return φ by Masson's rule, from the four `ION_PARAMETERS` of an ion or of a whole salt, in their own unit."""
    constant, by_T, by_T_squared, by_strength = coefficients
    t = T - REFERENCE_TEMPERATURE
    return constant + (by_T + by_T_squared * t) * t + by_strength * np.sqrt(ionic_strength)


def ion_volumes(T: Traced, ionic_strength: Traced, p: ParameterValues) -> Traced:
    """Return the apparent molar volume of each ion of a model, in m³/mol."""
    return apparent_volume([getattr(p, each.name) for each in ION_PARAMETERS], T, ionic_strength)


def known_volumes(ions: Sequence[str]) -> Table:
    """Return the bundled values of those of these ions that have any."""
    known = {}
    for ion in ions:
        for declaration, value in zip(ION_PARAMETERS, ION_VOLUMES.get(ion, ()), strict=False):
            known[join_name(declaration.name, [ion])] = (value * CUBIC_CENTIMETRE, ORIGIN)
    return known


def ranges(ions: Sequence[str], ionic_strengths: Mapping[str, float]) -> list[FittedRange]:
    """Return the ranges of water's density and of the bundled volumes, given I at 1 mol/kg of each component."""
    found = [FittedRange("the density of water", RANGE_OF_WATER, {})]
    # The proton's volume is zero by convention, and was not fitted.
    values = {name: float(value) for name, (value, _) in known_volumes(ions).items() if value}
    if values:
        found.append(FittedRange("the ions' volumes", RANGE_OF_IONS, values, ionic_strengths=ionic_strengths))
    return found
