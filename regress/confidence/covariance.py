"""Standard errors and intervals from the covariance matrix, which treats the model as linear in its parameters.

With J the Jacobian of the residuals at the optimum and s the scale factor of the uncertainties,

    C = s² (JᵀJ)⁻¹,

and the 95 % interval of parameter i is its value ± t √C_ii. The inverse is found by singular value decomposition, which
also shows the parameters that the data do not determine.

References
----------
Solbraa, thesis (NTNU, 2002), equations 7.19 and 7.20.
"""

import numpy as np

from regress.confidence.collinearity import collinearity
from regress.confidence.estimate import Estimate, Scaling, student
from regress.fitting.assessment import Assessment
from regress.fitting.concerns import remarks_among, warnings_among

SINGULAR = 1e-7  # of the largest singular value; gradients are not much more accurate than this
# These were chosen by trial.
NO_EFFECT = 1e-10  # a relative change of the calculated values that is mere rounding
UNDETERMINED_SHARE = 1e-6  # of a parameter's axis that may lie in the singular directions
LEAST_INFORMATION = 1e-10  # the share that a subset of the rows must keep, in every direction


def covariance(assessment: Assessment, scaling: Scaling) -> Estimate:
    """Estimate the parameters' uncertainty from the curvature of χ². An undetermined one gets an infinite error."""
    problem = assessment.problem
    jacobian, lengths = _normalised_jacobian(assessment)
    no_effect = np.isinf(lengths)
    _, singular_values, directions = np.linalg.svd(jacobian, full_matrices=False)
    regular = singular_values > SINGULAR * singular_values[0]
    undetermined = no_effect | ((directions[~regular] ** 2).sum(0) > UNDETERMINED_SHARE)

    root = directions[regular] / singular_values[regular, None]  # (JᵀJ)⁻¹ = rootᵀ root
    normalised_errors = np.where(undetermined, np.nan, np.linalg.norm(root, axis=0))
    correlation = root.T @ root / np.outer(normalised_errors, normalised_errors)
    stderr = np.where(undetermined, np.inf, scaling.factor * normalised_errors / lengths)
    interval = assessment.values[:, None] + np.outer(stderr, [-1, 1]) * student(scaling.dof)
    interval = problem.clipped(interval, assessment.values)

    idle = np.array(problem.names)[no_effect]
    warnings = [f"{name} has no effect on these rows, so its value is just the starting one" for name in idle]
    effects = np.where(no_effect, 0, assessment.fitted.jacobian.T)
    correlated = collinearity(
        effects, problem.names, assessment.values, problem.scale, problem.low >= 0, scaling.factor
    )
    warnings += warnings_among(correlated)
    if assessment.dof < 1:
        warnings.append(
            "there are as many parameters as measured values, so nothing tests the fit or the uncertainties"
        )
    return Estimate(
        "covariance", scaling, stderr, interval, correlation, warnings=warnings, remarks=remarks_among(correlated)
    )


def tangent_basis(assessment: Assessment, held: np.ndarray | None = None) -> np.ndarray:
    """Return orthonormal columns that span the changes which the parameters, but for any `held`, make to residuals."""
    jacobian, _ = _normalised_jacobian(assessment)
    if held is not None:
        jacobian[:, held] = 0
    columns, singular_values, _ = np.linalg.svd(jacobian, full_matrices=False)
    return columns[:, singular_values > SINGULAR * singular_values[0]]


def still_determined(basis: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return for each row of weights whether the residuals that it keeps determine all that the whole fit does.

    `basis` is from `tangent_basis`, and `weights` has the shape (subsets, residuals).
    """
    information = (basis.T * weights[:, None]) @ basis
    return np.linalg.eigvalsh(information).min(1, initial=1) > LEAST_INFORMATION


def solve_least_squares(jacobian: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Return the changes of the parameters that best give each column of `changes` in the residuals.

    The result has the shape (parameters, columns). Nothing moves along a direction that the data do not determine.
    """
    lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
    return np.linalg.lstsq(jacobian / lengths, changes, rcond=SINGULAR)[0] / lengths[:, None]


def estimating_directions(jacobian: np.ndarray) -> np.ndarray:
    """Return for each parameter the unit vector of weights with which least squares sums the residuals to estimate it.

    `jacobian` has the shape (residuals, parameters), and the result the transposed shape.
    """
    jacobian = np.nan_to_num(jacobian)
    inverse = np.linalg.pinv(jacobian / np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300), rcond=SINGULAR)
    return inverse / np.maximum(np.linalg.norm(inverse, axis=1, keepdims=True), 1e-300)


def _normalised_jacobian(assessment: Assessment) -> tuple[np.ndarray, np.ndarray]:
    """Return the Jacobian with columns of unit length, and their lengths, which are infinite for mere rounding."""
    fitted = assessment.fitted
    lengths = np.linalg.norm(fitted.jacobian, axis=1)
    rounding = NO_EFFECT * np.linalg.norm(fitted.measured / fitted.uncertainty)
    lengths[lengths * assessment.problem.scale <= rounding] = np.inf
    return fitted.jacobian.T / lengths, lengths
