"""Confidence bands on calculated quantities."""

import numpy as np

from regress.confidence.estimate import TAILS, Estimate, student

MOST_SAMPLES = 4000


def band(estimate: Estimate, values: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    """The two 95 % limits of the change in each of some quantities, to first order in the parameters.

    `gradients` are by parameter and point. They do not cover what a fit carries, so neither does the band: the fitted
    parameters make up for those, and their whole errors would make it too wide.
    """
    chain = estimate.details.get("chain")
    if estimate.samples is not None and not chain:
        samples = estimate.samples[:MOST_SAMPLES] if estimate.straight is None else estimate.straight
        return limits(estimate, (samples - values) @ gradients)
    covariance = np.array(chain["own_covariance"]) if chain else estimate.covariance
    variance = (gradients * (covariance @ gradients)).sum(0)
    return np.outer([-1, 1], student(estimate.scaling.dof) * np.sqrt(np.maximum(variance, 0)))


def limits(estimate: Estimate, changes: np.ndarray) -> np.ndarray:
    """The same from the change in each sample, which is NaN for one without a solution."""
    if np.isfinite(changes).all():
        return estimate.stretch * np.quantile(changes, TAILS, axis=0)
    found, some = np.full((2, *changes.shape[1:]), np.nan), np.isfinite(changes).any(0)
    found[:, some] = np.nanquantile(changes[:, some], TAILS, axis=0).reshape(2, -1)
    return estimate.stretch * found
