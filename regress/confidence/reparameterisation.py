"""Coordinates in which a curved valley of the posterior is straight, so that walkers can take long steps along it.

The samples so far are standardised and rotated to coordinates u. From each is then subtracted a polynomial in those
before it, fitted by least squares:

    v_k = u_k - p_k(u_1, …, u_(k-1)).

This is a triangular transport map. Its Jacobian determinant is constant whatever the polynomials, so the density needs
no correction: a poor fit costs speed, never accuracy. The choice of axes and of terms is our own.

References
----------
Parno and Marzouk, SIAM/ASA J. Uncertain. Quantif. 6 (2018) 645, for triangular maps in MCMC.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

# These were chosen by trial.
QUADRATIC_COORDINATES = 3  # the first few, whose products are terms of the polynomials
MOST_SAMPLES = 20_000
MOST_ORDERS = 8
CLEARLY_SMALLER = np.log(2)  # in the log of a volume


class TriangularMap:
    """An invertible map fitted to `samples`. These, and all points, have the shape (points, coordinates)."""

    def __init__(self, samples: np.ndarray) -> None:
        samples = samples[:: math.ceil(len(samples) / MOST_SAMPLES)]
        spread = samples.std(0)
        self._centre = samples.mean(0)
        self._spread = np.where(spread > 0, spread, 1)
        standardised = (samples - self._centre) / self._spread

        principal_axes = np.linalg.eigh(standardised.T @ standardised).eigenvectors[:, ::-1]
        chosen = _fit_polynomials(standardised, principal_axes)
        # A valley that bends back on itself runs along one parameter, but along no principal axis.
        count = standardised.shape[1]
        orders = [np.roll(np.eye(count), -first, 1) for first in range(min(count, MOST_ORDERS))]
        smallest = min((_fit_polynomials(standardised, axes) for axes in orders), key=lambda fit: fit.ln_volume)
        if smallest.ln_volume < chosen.ln_volume - CLEARLY_SMALLER:
            chosen = smallest
        self._axes = chosen.axes
        self._coefficients = chosen.coefficients

    def forward(self, points: np.ndarray) -> np.ndarray:
        """Map parameters to the straightened coordinates."""
        rotated = (points - self._centre) / self._spread @ self._axes
        polynomials = [_terms(rotated[:, :k]) @ coefficients for k, coefficients in enumerate(self._coefficients)]
        return rotated - np.column_stack(polynomials)

    def inverse(self, points: np.ndarray) -> np.ndarray:
        """Map straightened coordinates back to parameters."""
        rotated = points.copy()
        for k, coefficients in enumerate(self._coefficients):
            rotated[:, k] += _terms(rotated[:, :k]) @ coefficients
        return self._centre + rotated @ self._axes.T * self._spread


class _Polynomials(NamedTuple):
    """The polynomials for one choice of axes, and the log of the volume that the straightened samples take up."""

    axes: np.ndarray
    coefficients: list[np.ndarray]
    ln_volume: float


def _fit_polynomials(standardised: np.ndarray, axes: np.ndarray) -> _Polynomials:
    """Regress each rotated coordinate on the terms of those before it."""
    rotated = standardised @ axes
    polynomials = []
    ln_volume = 0.0
    for k, coordinate in enumerate(rotated.T):
        terms = _terms(rotated[:, :k])
        coefficients = np.linalg.lstsq(terms, coordinate)[0]
        polynomials.append(coefficients)
        ln_volume += np.log(max((coordinate - terms @ coefficients).std(), 1e-300))
    return _Polynomials(axes, polynomials, ln_volume)


def _terms(earlier: np.ndarray) -> np.ndarray:
    """Return the columns of a polynomial: 1, each coordinate, the products of the first few, and the first cubed."""
    first = earlier[:, :1]
    products = [a * b for a, b in itertools.combinations_with_replacement(earlier.T[:QUADRATIC_COORDINATES], 2)]
    return np.column_stack([np.ones(len(earlier)), earlier, *products, first * first * first])
