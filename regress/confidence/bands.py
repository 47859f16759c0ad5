"""Confidence bands on calculated curves, to first order in the parameters."""

import numpy as np
from scipy.special import stdtrit

from regress.confidence.estimate import TAILS, Estimate

MOST_SAMPLES = 4000


def band(estimate: Estimate, values: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    """The two 95 % limits of the change in each of some quantities, given their gradients by parameter and point."""
    if estimate.samples is not None:
        return np.quantile((estimate.samples[:MOST_SAMPLES] - values) @ gradients, TAILS, axis=0)
    determined = np.isfinite(estimate.stderr)
    weighted = gradients[determined] * estimate.stderr[determined, None]
    variance = (weighted * (estimate.correlation[np.ix_(determined, determined)] @ weighted)).sum(0)
    return stdtrit(estimate.scaling.dof, TAILS)[:, None] * np.sqrt(np.maximum(variance, 0))
