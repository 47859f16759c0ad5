"""Outliers and influential rows, by studentised residuals and deletion diagnostics. Nothing here removes a row.

For a residual r with leverage h, the externally studentised residual is r / (s √(1 - h)), where s is the scatter of
all the other residuals. For normal errors it follows Student's t exactly. Several outliers can inflate s and so hide
each other; a second test, our own, therefore takes s from the median residual. The limits of both have Bonferroni's
correction, so that a fit of normal errors has a chance of about 5 % of showing any outlier by each.

The influence of a residual is how far leaving it out would move a parameter, in standard errors (compare DFBETAS).
A parameter that ended on a bound counts as fixed, since these formulas hold only where χ² is stationary.

References
----------
Belsley, Kuh and Welsch, Regression Diagnostics (Wiley, 1980), chapter 2.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from regress.confidence.covariance import tangent_basis
from regress.confidence.estimate import LEVEL, Estimate
from regress.fitting.assessment import Assessment
from regress.fitting.loss import robust_scatter

INFLUENTIAL = 1.0  # standard errors; our own choice
MEDIAN_EFFICIENCY = 0.37  # of the median residual as a measure of scatter, against the root mean square


@dataclass(frozen=True)
class Suspect:
    """A residual that is an outlier, or influential, or both.

    Attributes
    ----------
    entry
        Its index among the fitted residuals.
    studentised
        Its studentised value, against the median residual if that test finds it.
    outlier
        Whether either test finds it.
    parameter, influence
        The index of the parameter that would move most if it were left out, and the move in standard errors.
    """

    entry: int
    studentised: float
    outlier: bool
    parameter: int
    influence: float


def suspects(assessment: Assessment, linear: Estimate) -> list[Suspect]:
    """Return the outliers, largest first, and then the other influential residuals. `linear` is the covariance."""
    fitted = assessment.fitted
    dof = assessment.dof
    if dof < 2:
        return []
    weights = assessment.problem.loss.weights(fitted.residual)
    leverage = weights * (tangent_basis(assessment, held=assessment.on_bound) ** 2).sum(1)
    variance_share = np.maximum(1 - leverage, 1e-9)
    adjusted = fitted.residual / np.sqrt(variance_share)

    # A row within its stated uncertainty is no outlier, however well the others agree.
    least_scatter = 1e-3 if fitted.defaulted.all() else 1.0
    variance_of_others = np.maximum((assessment.chi2 - adjusted**2) / (dof - 1), least_scatter**2)
    by_others = adjusted / np.sqrt(variance_of_others)
    free = int((~assessment.on_bound).sum())
    by_median = adjusted / max(robust_scatter(fitted.residual, free), least_scatter)
    quantile = 1 - (1 - LEVEL) / 2 / len(fitted)
    found_by_median = abs(by_median) > stdtrit(MEDIAN_EFFICIENCY * dof, quantile)
    outlier = found_by_median | (abs(by_others) > stdtrit(dof - 1, quantile))
    studentised = np.where(found_by_median, by_median, by_others)

    errors = np.where(linear.stderr > 0, linear.stderr, np.inf)
    deleted_residuals = weights * fitted.residual / variance_share / linear.scaling.unit
    covariance = _with_some_held(linear.covariance, assessment.on_bound)
    moves = covariance @ fitted.jacobian * deleted_residuals / errors[:, None]
    parameter = abs(moves).argmax(0)
    influence = moves[parameter, np.arange(len(fitted))]

    found = [
        Suspect(int(i), float(studentised[i]), bool(outlier[i]), int(parameter[i]), float(influence[i]))
        for i in np.flatnonzero(outlier | (abs(influence) >= INFLUENTIAL))
    ]
    outliers = sorted((each for each in found if each.outlier), key=lambda each: -abs(each.studentised))
    others = sorted((each for each in found if not each.outlier), key=lambda each: -abs(each.influence))
    return outliers + others


def _with_some_held(covariance: np.ndarray, held: np.ndarray) -> np.ndarray:
    """Return the conditional covariance of the parameters, given the values of those in the mask `held`."""
    for i in np.flatnonzero(held):
        if covariance[i, i] > 0:
            covariance = covariance - np.outer(covariance[i], covariance[i]) / covariance[i, i]
    return covariance
