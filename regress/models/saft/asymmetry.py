"""Tang's asymmetric binary parameter l_ij for the dispersion term of PC-SAFT.

The first-order sum of the dispersion term gains

    Σ_i x_i m_i [Σ_j x_j m_j σ_ij (l_ij sqrt(ε_i ε_j)/kT)^(1/3)]³        with l_ji = -l_ij

This is not the correction of the segment diameter that is usually called l_ij.

References
----------
Tang, thesis, TU Delft (2011), eq. B.1.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.parameters import DirectedPair, join_name
from regress.models.printed_equations import PrintedEquations
from regress.models.saft.hard_chain import HardChains

LIJ = DirectedPair("lij", default=0.0, bounds=(-1.0, 1.0), scale=0.02)
PRINTED_ASYMMETRY = PrintedEquations(
    "Asymmetric dispersion (Tang 2011), added to the first-order sum",
    ("Σ_i x_i m_i [Σ_j x_j m_j σ_ij (l_ij √(ε_i ε_j)/kT)^{1/3}]³",),
)


def antisymmetric(lij: Traced, components: Sequence[str]) -> Traced:
    """Return the whole matrix l_ij, from one that has a value for only one order of each pair.

    Raises
    ------
    InputError
        If both orders of a pair are given or fitted.
    """
    for i, j in itertools.combinations(range(len(lij)), 2):
        if not is_zero(lij[i, j]) and not is_zero(lij[j, i]):
            one = join_name(LIJ.name, [components[i], components[j]])
            other = join_name(LIJ.name, [components[j], components[i]])
            raise InputError(f"{one} is the negative of {other}; give or fit only one, and leave the other at 0")
    return lij - lij.T


def asymmetry(chains: HardChains, energy: Traced, sigma: Traced) -> Traced:
    """Return the addition to the first-order sum, multiplied by the square of the total density, in 1/Å³.

    Parameters
    ----------
    chains
        The reference fluid.
    energy
        The matrix l_ij sqrt(ε_i ε_j)/kT.
    sigma
        The matrix σ_ij in Å.
    """
    segment_density = chains.density * chains.m
    total = 0
    for i, row in enumerate(energy):
        partners = [j for j, entry in enumerate(row) if not is_zero(entry)]
        weights = segment_density[partners] * sigma[i, partners]
        if len(partners) == 1:
            # The cube cancels the cube root, whose infinite derivative would keep a fit from starting at zero.
            total = total + segment_density[i] * weights[0] ** 3 * row[partners[0]]
        elif partners:
            total = total + segment_density[i] * (weights @ np.cbrt(row[partners])) ** 3
    return total / chains.density.sum() ** 2
