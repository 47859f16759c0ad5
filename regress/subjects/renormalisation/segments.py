"""Describes the molecules of a base model as the chains of Lennard-Jones segments that the recursion is written for.

A SAFT has such segments already, and is densest at close packing. A cubic equation counts as one segment, with σ from
b = 2πσ³/3 and ε from its a(T) as a mean field. That extension to cubics is our own.
"""

from dataclasses import dataclass

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.cubic.cubic import Cubic
from regress.models.definition import Helmholtz
from regress.models.parameters import ParameterValues
from regress.models.saft.hard_chain import PER_CUBIC_ANGSTROM, hard_diameter

MEAN_FIELD = 16 * np.pi / 9 * PER_CUBIC_ANGSTROM  # times σ³ ε/kT, the van der Waals a/RT of a segment in m³/mol
FULLEST_CUBIC = 0.99  # the highest density of a cubic equation, over the density 1/b at which it diverges


@dataclass(frozen=True)
class Segments:
    """The segments of each component.

    Attributes
    ----------
    m
        Their number in a molecule.
    sigma
        Their diameter, in Å.
    energy
        The depth of their potential, ε/kT.
    volume
        The molar volume of the component at its highest density, in m³/mol.
    """

    m: Traced
    sigma: Traced
    energy: Traced
    volume: Traced


def segments(base: Helmholtz, T: Traced, p: ParameterValues) -> Segments:
    """Describe the components of a base model at a temperature in K."""
    if isinstance(base, Cubic):
        root_a, b = base.pure(T, p)
        sigma_cubed = 1.5 / np.pi * b / PER_CUBIC_ANGSTROM
        energy = root_a**2 / (R * T * MEAN_FIELD * sigma_cubed)
        return Segments(np.ones(len(b)), sigma_cubed ** (1 / 3), energy, volume=b / FULLEST_CUBIC - p.c)
    diameter = hard_diameter(p.sigma, p.epsilon_k / T)
    close_packed_volume = p.m * diameter**3 * PER_CUBIC_ANGSTROM / np.sqrt(2)
    return Segments(p.m, p.sigma, p.epsilon_k / T, close_packed_volume)
