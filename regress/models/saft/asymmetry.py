"""An asymmetric binary parameter for the dispersion term: Tang, thesis, TU Delft (2011), eq. B.1.

The first-order sum gains Σ_i x_i m_i [Σ_j x_j m_j σ_ij (l_ij sqrt(ε_i ε_j)/kT)^(1/3)]³, with l_ji = -l_ij.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.parameters import DirectedPair, join_name
from regress.models.saft.hard_chain import HardChains

LIJ = DirectedPair("lij", default=0.0, bounds=(-1.0, 1.0), scale=0.02)


def antisymmetric(lij: Traced, components: Sequence[str]) -> Traced:
    """The whole matrix, from one order of each pair."""
    for i, j in itertools.combinations(range(len(lij)), 2):
        if not (is_zero(lij[i, j]) or is_zero(lij[j, i])):
            one, other = (join_name("lij", [components[a], components[b]]) for a, b in ((i, j), (j, i)))
            raise InputError(f"{one} is the negative of {other}; give or fit only one, and leave the other at 0")
    return lij - lij.T


def asymmetry(chains: HardChains, energy: Traced, sigma: Traced) -> Traced:
    """The addition to the sum, times the square of the density; `energy` is l_ij sqrt(ε_i ε_j)/kT."""
    segments, total = chains.density * chains.m, 0
    for i, row in enumerate(energy):
        j = [n for n, entry in enumerate(row) if not is_zero(entry)]
        lengths = segments[j] * sigma[i, j]
        if len(j) == 1:  # without the cube root, a fit can start from zero
            total = total + segments[i] * lengths[0] ** 3 * row[j[0]]
        elif j:
            total = total + segments[i] * (lengths @ np.cbrt(row[j])) ** 3
    return total / chains.density.sum() ** 2
