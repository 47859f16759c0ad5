"""Errors from the curvature of χ² at the optimum: (JᵀJ)⁻¹, Solbraa 2002, eq. 7.19 and 7.20."""

import itertools

import numpy as np
from scipy.special import stdtrit

from regress.confidence.estimate import TAILS, Estimate, Scaling
from regress.fitting.assessment import Assessment

SINGULAR = 1e-7  # of the largest singular value; gradients are not much more accurate than this
STRONG_CORRELATION = 0.99


def covariance(assessment: Assessment, scaling: Scaling) -> Estimate:
    problem, jacobian = assessment.problem, assessment.fitted.jacobian.T
    lengths = np.linalg.norm(jacobian, axis=0)
    # A column of mere rounding would look like any other once normalised.
    inert = lengths * problem.scale <= 1e-10 * np.linalg.norm(
        assessment.fitted.measured / assessment.fitted.uncertainty
    )
    lengths[inert] = np.inf
    _, singular, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
    determined = singular > SINGULAR * singular[0]
    undetermined = inert | ((directions[~determined] ** 2).sum(0) > 1e-6)
    root = directions[determined] / singular[determined, None]
    spread = np.where(undetermined, np.nan, np.linalg.norm(root, axis=0))
    correlation = root.T @ root / np.outer(spread, spread)
    stderr = np.where(undetermined, np.inf, scaling.factor * spread / lengths)
    interval = assessment.values[:, None] + stderr[:, None] * stdtrit(scaling.dof, TAILS)
    low, high = np.minimum(problem.low, assessment.values), np.maximum(problem.high, assessment.values)

    names = np.array([variable.name for variable in problem.variables])
    warnings = [f"{name} has no effect on these rows, so its value is just the starting one" for name in names[inert]]
    if (undetermined & ~inert).any():
        warnings.append(
            f"the data cannot tell {' and '.join(names[undetermined & ~inert])} apart; fix one, or add data"
        )
    for i, j in itertools.combinations(range(len(names)), 2):
        if abs(correlation[i, j]) > STRONG_CORRELATION:
            warnings.append(
                f"{names[i]} and {names[j]} are strongly correlated ({correlation[i, j]:.4f}); use them only together"
            )
    if assessment.dof < 1:
        warnings.append(
            "there are as many parameters as measured values, so nothing tests the fit or the uncertainties"
        )
    return Estimate(
        "covariance", scaling, stderr, np.clip(interval, low[:, None], high[:, None]), correlation, warnings=warnings
    )
