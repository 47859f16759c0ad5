"""Coordinates in which a bent valley of the posterior is straight, so that walkers can take long steps along it.

Each principal coordinate loses a polynomial in those before it. Such a map keeps volumes, whatever the polynomials,
so the density needs no correction: a poor fit costs speed, never accuracy.
"""

import itertools

import numpy as np

DRIVERS = 3  # the widest coordinates, whose products may bend the others
MOST_SAMPLES = 20_000


class Shear:
    def __init__(self, samples: np.ndarray) -> None:
        samples = samples[:: -(-len(samples) // MOST_SAMPLES)]
        self._centre, spread = samples.mean(0), samples.std(0)
        self._spread = np.where(spread > 0, spread, 1)
        standard = (samples - self._centre) / self._spread
        self._axes = np.linalg.eigh(standard.T @ standard)[1][:, ::-1]
        principal, self._coefficients = standard @ self._axes, []
        for k in range(principal.shape[1]):
            self._coefficients.append(np.linalg.lstsq(_terms(principal[:, :k]), principal[:, k])[0])

    def straighten(self, points: np.ndarray) -> np.ndarray:
        principal = (points - self._centre) / self._spread @ self._axes
        return principal - np.column_stack([_terms(principal[:, :k]) @ c for k, c in enumerate(self._coefficients)])

    def bend(self, points: np.ndarray) -> np.ndarray:
        principal = points.copy()
        for k, coefficients in enumerate(self._coefficients):
            principal[:, k] += _terms(principal[:, :k]) @ coefficients
        return self._centre + principal @ self._axes.T * self._spread


def _terms(before: np.ndarray) -> np.ndarray:
    drivers, first = before.T[:DRIVERS], before[:, :1]
    products = [a * b for a, b in itertools.combinations_with_replacement(drivers, 2)]
    return np.column_stack([np.ones(len(before)), before, *products, first * first * first])
