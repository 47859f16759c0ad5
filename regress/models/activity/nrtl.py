"""Non-random two-liquid theory: Renon and Prausnitz, AIChE J. 14 (1968) 135.

gE / RT = Σ_i x_i (Σ_j x_j G_ji τ_ji) / (Σ_j x_j G_ji)        G_ji = exp(-α_ji τ_ji)        τ_ji = A_ji/T + B_ji
"""

from typing import Any

import numpy as np

from regress.engine.graph import Traced
from regress.models.parameters import DirectedPair, Pair

ENERGIES = (DirectedPair("A", unit="K", default=0.0, scale=300.0), DirectedPair("B", default=0.0, scale=1.0))
PARAMETERS = (*ENERGIES, Pair("alpha", default=0.3, bounds=(-1.0, 1.0), scale=0.05))


def reduced_energies(T: Traced, p: Any) -> Traced:
    return p.A / T + p.B


def excess_gibbs(T: Traced, x: Traced, p: Any) -> Traced:
    return local_composition(x, x, reduced_energies(T, p), p.alpha)


def local_composition(x: Traced, neighbours: Traced, tau: Traced, alpha: Traced) -> Traced:
    """`neighbours` stands for x_j in the inner sums."""
    G = np.exp(-alpha * tau)
    return x @ (neighbours @ (G * tau) / (neighbours @ G))
