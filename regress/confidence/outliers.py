"""Residuals that stand out, and those that move the parameters most. Nothing here removes any."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from regress.confidence.covariance import basis
from regress.confidence.estimate import LEVEL, Estimate
from regress.fitting.assessment import Assessment
from regress.fitting.loss import robust_scatter

INFLUENTIAL = 1.0  # standard errors
MEDIAN_EFFICIENCY = 0.37  # of the median residual as a measure of scatter, against the root mean square


@dataclass(frozen=True)
class Suspect:
    """`entry` counts the fitted residuals. Leaving it out would move `parameter` by `influence` standard errors."""

    entry: int
    studentised: float
    outlier: bool
    parameter: int
    influence: float


def suspects(assessment: Assessment, linear: Estimate) -> list[Suspect]:
    """Outliers first. A fit of normal errors has a chance of about 5 % of showing any by each of the two tests.

    One test is against the scatter of all other residuals, and is exact. The other is against the median residual,
    which several outliers cannot inflate to hide each other.
    """
    fitted, dof = assessment.fitted, assessment.dof
    if dof < 2:
        return []
    residuals, weights = fitted.residual, assessment.problem.loss.weights(fitted.residual)
    freedom = np.maximum(1 - weights * (basis(assessment) ** 2).sum(1), 1e-9)
    # A row within its stated uncertainty is no outlier, however well the others agree.
    least = 1e-3 if fitted.defaulted.all() else 1.0
    sizes, tail = residuals / np.sqrt(freedom), 1 - (1 - LEVEL) / 2 / len(fitted)
    studentised = sizes / np.sqrt(np.maximum((assessment.chi2 - sizes**2) / (dof - 1), least**2))
    robust = sizes / max(robust_scatter(residuals, len(assessment.values)), least)
    masked = abs(robust) > stdtrit(MEDIAN_EFFICIENCY * dof, tail)
    outlier = masked | (abs(studentised) > stdtrit(dof - 1, tail))

    errors = np.where(linear.stderr > 0, linear.stderr, np.inf)
    pulls = weights * residuals / freedom / linear.scaling.unit
    moves = linear.covariance @ fitted.jacobian * pulls / errors[:, None]
    parameter = abs(moves).argmax(0)
    influence, shown = moves[parameter, np.arange(len(fitted))], np.where(masked, robust, studentised)
    found = [
        Suspect(int(i), float(shown[i]), bool(outlier[i]), int(parameter[i]), float(influence[i]))
        for i in np.flatnonzero(outlier | (abs(influence) >= INFLUENTIAL))
    ]
    return sorted(found, key=lambda s: (not s.outlier, -abs(s.studentised if s.outlier else s.influence)))
