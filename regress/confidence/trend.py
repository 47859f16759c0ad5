"""A test of whether the residuals of a fit follow a trend, in any of the conditions.

The statistic is rᵀ M r / rᵀ r, where M is the covariance of a smooth error (see `discrepancy.py`). It is large if
neighbouring rows deviate alike, as Durbin and Watson's is small. For independent normal residuals, the chance of a
value above q is that of Σ (λ_i - q) z_i² > 0, where λ are the eigenvalues of M and z is standard normal. That chance is
found by the saddlepoint approximation of Lugannani and Rice.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from regress.confidence.cells import Cells
from regress.confidence.discrepancy_sizes import USUAL_SPLIT, covariance_terms

SIGNIFICANT = 0.01  # our own choice
EXACT_FIT = 1e-8  # a mean squared residual that is only the solvers' rounding
NEAR_THE_MEAN = 1e-4  # where the approximation is 0 / 0


def trend_probability(cells: Cells) -> float:
    """Return the chance that independent residuals would look as smooth as these. A small value means a trend."""
    contrasts = cells.residuals @ cells.trend_contrasts
    squares = contrasts @ contrasts + cells.inner_squares
    if squares < EXACT_FIT * max(len(contrasts) + cells.inner_dof, 1):
        return 1.0
    smooth = np.tensordot(USUAL_SPLIT[:2], covariance_terms(cells)[:2], 1)
    between_cells = cells.trend_contrasts.T @ smooth @ cells.trend_contrasts
    statistic = contrasts @ between_cells @ contrasts / squares
    eigenvalues = np.append(np.linalg.eigvalsh(between_cells), np.zeros(cells.inner_dof))
    return _chance_of_positive_sum(eigenvalues - statistic)


def _chance_of_positive_sum(weights: np.ndarray) -> float:
    """Return the probability that Σ weights z² > 0, for independent standard normal z."""
    if weights.min() >= -1e-12 * abs(weights).max():
        return 1.0
    if weights.max() <= 1e-12 * abs(weights).max():
        return 0.0
    weights = weights / abs(weights).max()
    # The cumulant generating function is K(t) = -Σ ln(1 - 2 t w) / 2, and the saddlepoint is where K'(t) = 0.
    ends = (1 - 1e-12) / (2 * np.array([weights.min(), weights.max()]))
    t = brentq(lambda t: (weights / (1 - 2 * t * weights)).sum(), *ends, maxiter=500)
    signed_root = np.sign(t) * np.sqrt(max(np.log1p(-2 * t * weights).sum(), 0))
    if abs(signed_root) < NEAR_THE_MEAN:
        return 0.5
    standardised = t * np.sqrt(2 * ((weights / (1 - 2 * t * weights)) ** 2).sum())
    density = np.exp(-(signed_root**2) / 2) / np.sqrt(2 * np.pi)
    return float(np.clip(ndtr(-signed_root) + density * (1 / standardised - 1 / signed_root), 0, 1))
