"""Pseudo-components: petroleum cuts such as C7 and C20+, described by their molar mass and density."""

from collections.abc import Iterator, Mapping, Sequence

from regress.data.components import is_cut
from regress.models.parameters import Axis, Pure, component_spelling, join_name


def cuts_among(components: Sequence[str]) -> list[str]:
    return [name for name in components if is_cut(name)]


CUTS = Axis(cuts_among, component_spelling)
# The bounds catch grams given for kilograms, and g/cm³ for kg/m³.
MOLAR_MASS = Pure("M", unit="kg/mol", bounds=(0.07, 1.1), over=CUTS)
DENSITY = Pure("rho", unit="kg/m3", bounds=(600.0, 1200.0), over=CUTS)  # of the liquid at 15 °C and 1 atm


def estimated_densities(values: Mapping[str, float], components: Sequence[str]) -> Iterator[tuple[str, float, str]]:
    """Name, value and origin. 0.29 is the factor for an oil between paraffinic and aromatic."""
    for cut in cuts_among(components):
        if (name := join_name(DENSITY.name, [cut])) in values:
            gravity = 0.2855 + 0.29 * (1000 * values[join_name(MOLAR_MASS.name, [cut])] - 66) ** 0.13
            yield name, 999.0 * gravity, "from M, by Søreide, thesis, NTH (1989)"
