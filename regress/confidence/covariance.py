"""Errors from the curvature of χ² at the optimum: (JᵀJ)⁻¹, Solbraa 2002, eq. 7.19 and 7.20."""

import numpy as np

from regress.confidence.collinearity import collinearity
from regress.confidence.estimate import Estimate, Scaling, student
from regress.fitting.assessment import Assessment

SINGULAR = 1e-7  # of the largest singular value; gradients are not much more accurate than this


def _normalised(assessment: Assessment) -> tuple[np.ndarray, np.ndarray]:
    """The Jacobian with columns of unit length, and their lengths. One of mere rounding gets an infinite length."""
    fitted = assessment.fitted
    lengths = np.linalg.norm(fitted.jacobian, axis=1)
    lengths[lengths * assessment.problem.scale <= 1e-10 * np.linalg.norm(fitted.measured / fitted.uncertainty)] = np.inf
    return fitted.jacobian.T / lengths, lengths


def basis(assessment: Assessment) -> np.ndarray:
    """Orthonormal columns that span the changes which the parameters can make to the residuals."""
    columns, singular, _ = np.linalg.svd(_normalised(assessment)[0], full_matrices=False)
    return columns[:, singular > SINGULAR * singular[0]]


def still_determined(basis: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each row of weights, whether the residuals that it keeps determine all that the whole fit does."""
    return np.linalg.eigvalsh((basis.T * weights[:, None]) @ basis).min(1, initial=1) > 1e-10


def covariance(assessment: Assessment, scaling: Scaling) -> Estimate:
    problem, (jacobian, lengths) = assessment.problem, _normalised(assessment)
    inert = np.isinf(lengths)
    _, singular, directions = np.linalg.svd(jacobian, full_matrices=False)
    determined = singular > SINGULAR * singular[0]
    undetermined = inert | ((directions[~determined] ** 2).sum(0) > 1e-6)
    root = directions[determined] / singular[determined, None]
    spread = np.where(undetermined, np.nan, np.linalg.norm(root, axis=0))
    correlation = root.T @ root / np.outer(spread, spread)
    stderr = np.where(undetermined, np.inf, scaling.factor * spread / lengths)
    interval = assessment.values[:, None] + np.outer(stderr, [-1, 1]) * student(scaling.dof)
    interval = problem.clipped(interval, assessment.values)

    names = np.array(problem.names)
    warnings = [f"{name} has no effect on these rows, so its value is just the starting one" for name in names[inert]]
    effects = np.where(inert, 0, assessment.fitted.jacobian.T)
    warnings += collinearity(effects, problem.names, assessment.values, problem.low >= 0, scaling.factor)
    if assessment.dof < 1:
        warnings.append(
            "there are as many parameters as measured values, so nothing tests the fit or the uncertainties"
        )
    return Estimate("covariance", scaling, stderr, interval, correlation, warnings=warnings)
