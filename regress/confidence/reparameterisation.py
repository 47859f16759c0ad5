"""Coordinates in which a bent valley of the posterior is straight, so that walkers can take long steps along it.

Each coordinate loses a polynomial in those before it. Such a map keeps volumes, whatever the polynomials,
so the density needs no correction: a poor fit costs speed, never accuracy.
"""

import itertools

import numpy as np

DRIVERS = 3  # the first coordinates, whose products may bend the others
MOST_SAMPLES = 20_000
MOST_TRIED, CLEARLY_THINNER = 8, np.log(2)


class Shear:
    def __init__(self, samples: np.ndarray) -> None:
        samples = samples[:: -(-len(samples) // MOST_SAMPLES)]
        self._centre, spread = samples.mean(0), samples.std(0)
        self._spread = np.where(spread > 0, spread, 1)
        standard = (samples - self._centre) / self._spread
        count = standard.shape[1]
        principal = np.linalg.eigh(standard.T @ standard)[1][:, ::-1]
        # A valley that bends back on itself runs along one parameter, but along no principal axis.
        fits = [
            _regress(standard, axes)
            for axes in (principal, *(np.roll(np.eye(count), -k, 1) for k in range(min(count, MOST_TRIED))))
        ]
        thinnest = min(fits, key=lambda fit: fit[0])
        _, self._axes, self._coefficients = thinnest if thinnest[0] < fits[0][0] - CLEARLY_THINNER else fits[0]

    def straighten(self, points: np.ndarray) -> np.ndarray:
        turned = (points - self._centre) / self._spread @ self._axes
        return turned - np.column_stack([_terms(turned[:, :k]) @ c for k, c in enumerate(self._coefficients)])

    def bend(self, points: np.ndarray) -> np.ndarray:
        turned = points.copy()
        for k, coefficients in enumerate(self._coefficients):
            turned[:, k] += _terms(turned[:, :k]) @ coefficients
        return self._centre + turned @ self._axes.T * self._spread


def _regress(standard: np.ndarray, axes: np.ndarray) -> tuple[float, np.ndarray, list[np.ndarray]]:
    """The log of the volume that the straightened samples take up, the axes, and the polynomials."""
    volume, coefficients, turned = 0.0, [], standard @ axes
    for k, own in enumerate(turned.T):
        terms = _terms(turned[:, :k])
        coefficients.append(np.linalg.lstsq(terms, own)[0])
        volume += np.log(max((own - terms @ coefficients[-1]).std(), 1e-300))
    return volume, axes, coefficients


def _terms(before: np.ndarray) -> np.ndarray:
    drivers, first = before.T[:DRIVERS], before[:, :1]
    products = [a * b for a, b in itertools.combinations_with_replacement(drivers, 2)]
    return np.column_stack([np.ones(len(before)), before, *products, first * first * first])
