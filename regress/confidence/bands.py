"""Confidence bands on calculated quantities, by linear propagation of the parameters' uncertainty.

For a quantity with gradient g and a covariance C of the parameters, the 95 % limits are ± t √(gᵀ C g), where t is
Student's. This is the delta method. If the confidence method gave samples, the limits are their percentiles instead.

References
----------
Bates and Watts, Nonlinear Regression Analysis and Its Applications (Wiley, 1988).
"""

import numpy as np

from regress.confidence.estimate import TAILS, Estimate, student

MOST_SAMPLES = 4000  # chosen by trial


def band(estimate: Estimate, values: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    """Return the 95 % limits of the change in a quantity, to first order in the parameters.

    Parameters
    ----------
    estimate
        The uncertainty of the fitted parameters.
    values
        Their fitted values.
    gradients
        The quantity's derivatives, shape (parameters, points).

    Returns
    -------
    numpy.ndarray
        The lower and upper limit, to be added to the quantity, shape (2, points).

    Notes
    -----
    The gradients do not cover parameters carried from earlier fits, so neither does the band. The fitted parameters
    make up for errors in those, and their whole uncertainty would make the band too wide.
    """
    chain = estimate.details.get("chain")
    if estimate.samples is not None and not chain:
        samples = estimate.samples[:MOST_SAMPLES] if estimate.straight is None else estimate.straight
        return percentile_limits(estimate, (samples - values) @ gradients)
    covariance = np.array(chain["own_covariance"]) if chain else estimate.covariance
    variance = (gradients * (covariance @ gradients)).sum(0)
    half_width = student(estimate.scaling.dof) * np.sqrt(np.maximum(variance, 0))
    return np.outer([-1, 1], half_width)


def percentile_limits(estimate: Estimate, changes: np.ndarray) -> np.ndarray:
    """Return the 95 % limits of `changes`, whose first axis is the sample. NaN marks a sample without a solution."""
    if np.isfinite(changes).all():
        return estimate.stretch * np.quantile(changes, TAILS, axis=0)
    limits = np.full((2, *changes.shape[1:]), np.nan)
    has_samples = np.isfinite(changes).any(0)
    limits[:, has_samples] = np.nanquantile(changes[:, has_samples], TAILS, axis=0).reshape(2, -1)
    return estimate.stretch * limits
