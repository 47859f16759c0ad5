"""The molecules of a base model, as the chains of Lennard-Jones segments that the recursion is written for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.cubic.cubic import Cubic
from regress.models.definition import Helmholtz
from regress.models.saft.hard_chain import PER_CUBIC_ANGSTROM

MEAN_FIELD = 16 * np.pi / 9 * PER_CUBIC_ANGSTROM  # times σ³ ε/kT, the van der Waals a/RT of a segment in m³/mol
FULLEST_CUBIC = 0.99  # of 1/b, where a cubic equation diverges


@dataclass(frozen=True)
class Segments:
    """By component: their number, σ in Å, ε/kT, and the molar volume at the highest density, in m³/mol."""

    m: Traced
    sigma: Traced
    energy: Traced
    volume: Traced


def segments(base: Helmholtz, T: Traced, p: Any) -> Segments:
    """A SAFT is densest at close packing. A cubic has one segment, with b = 2πσ³/3 and the mean field of its a(T)."""
    if isinstance(base, Cubic):
        root_a, b = base.pure(T, p)
        cube = 1.5 / np.pi * b / PER_CUBIC_ANGSTROM
        energy = root_a**2 / (R * T * MEAN_FIELD * cube)
        return Segments(np.ones(len(b)), cube ** (1 / 3), energy, b / FULLEST_CUBIC - p.c)
    diameter = p.sigma * (1 - 0.12 * np.exp(-3 * p.epsilon_k / T))
    return Segments(p.m, p.sigma, p.epsilon_k / T, p.m * diameter**3 * PER_CUBIC_ANGSTROM / np.sqrt(2))
