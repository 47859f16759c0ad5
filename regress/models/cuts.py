"""Petroleum cuts such as C7 and C20+: pseudo-components that are described by their molar mass and density.

Each model works out a cut's other parameters from these two, in its method ``correlations``.
"""

from collections.abc import Sequence

from regress.data.components import is_cut
from regress.models.parameters import Axis, Pure, component_spelling


def cuts_among(components: Sequence[str]) -> list[str]:
    """Return those of the components that are petroleum cuts."""
    return [name for name in components if is_cut(name)]


CUTS = Axis(cuts_among, component_spelling)
# The bounds catch grams given for kilograms, and g/cm³ for kg/m³.
MOLAR_MASS = Pure("M", unit="kg/mol", bounds=(0.07, 1.1), over=CUTS)
DENSITY = Pure("rho", unit="kg/m3", bounds=(600.0, 1200.0), over=CUTS)  # of the liquid at 15 °C and 1 atm

SOREIDE = "Søreide, thesis, NTH (1989)"
SOREIDE_FACTOR = 0.29  # C_f of an oil between paraffinic and aromatic
WATER_DENSITY = 999.0  # kg/m³ at 15 °C


def estimated_density(molar_mass: float) -> float:
    """Estimate the density of a cut in kg/m³ from its molar mass in kg/mol.

    Notes
    -----
    With M in g/mol, the specific gravity is 0.2855 + C_f (M - 66)^0.13.

    References
    ----------
    Søreide, thesis, NTH (1989).
    """
    specific_gravity = 0.2855 + SOREIDE_FACTOR * (1000 * molar_mass - 66) ** 0.13
    return WATER_DENSITY * specific_gravity
