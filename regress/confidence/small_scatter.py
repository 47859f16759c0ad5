"""What follows when the deviations of a fit are far smaller than the uncertainties of its measurements.

The plain interval may then multiply every uncertainty by one small factor, √(χ²/dof). That misleads in two ways. A
smoothed table scatters less than its true error. And a series of few values, such as the one bubble point beside the
relative volumes of an oil, is matched by the parameters whatever its error is, so the factor says nothing about it.

The interval with model error therefore multiplies the uncertainties of a series, which is one quantity of one dataset,
by no less than

    max(1 / √(1 + ν), 1/4),

where ν is the series' own degrees of freedom: its number of values, less their leverages. The first term is the scatter
that ν residuals of zero would have together with one residual as large as the uncertainty. The rule is our own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from regress.confidence.covariance import solve_least_squares, tangent_basis
from regress.confidence.estimate import Estimate
from regress.confidence.trend import EXACT_FIT
from regress.fitting.assessment import Assessment
from regress.fitting.concerns import Concern, Severity

# These limits are our own choice.
LEAST_FACTOR = 0.25
OWN_SCATTER_DOF = 3  # A series with fewer degrees of freedom cannot show its own scatter.
NOTABLE_SHORTFALL = 2  # the least factor of such a series over the common one, from which a warning is given
SERIES_NAMED = 3


class Series(NamedTuple):
    """The values of one quantity in one dataset: their `name`, a mask of their `entries`, and their own `dof`."""

    name: str
    entries: np.ndarray
    dof: float

    @property
    def least_factor(self) -> float:
        """The smallest factor on their uncertainties that their scatter can justify."""
        return max((1 + self.dof) ** -0.5, LEAST_FACTOR)


def hidden_covariance(assessment: Assessment, factor: float) -> np.ndarray:
    """Return what the parameters' covariance gains when a common `factor` is raised to each series' least one."""
    count = len(assessment.values)
    if factor >= 1:
        return np.zeros((count, count))
    variances = np.zeros(len(assessment.fitted))
    for series in _series(assessment):
        variances[series.entries] = max(series.least_factor**2 - factor**2, 0)
    jacobian = assessment.fitted.jacobian.T
    # This is (JᵀJ)⁻¹ Jᵀ V J (JᵀJ)⁻¹ for the diagonal matrix V, without a matrix as large as V.
    basis = tangent_basis(assessment)
    moves = solve_least_squares(jacobian, basis)
    moves[~jacobian.any(axis=0)] = 0
    return moves @ (basis.T * variances @ basis) @ moves.T


def about_small_scatter(assessment: Assessment, estimate: Estimate, has_model_error: bool) -> Iterator[Concern]:
    """Say if the plain interval of an `estimate` rests on uncertainties that were scaled far down.

    It is a warning if the factor is put on a series that cannot show it, or if no interval with model error is given.
    """
    factor = estimate.scaling.factor
    if not EXACT_FIT < factor**2 < NOTABLE_SHORTFALL**-2:
        return
    every = _series(assessment)
    untested = [
        series.name
        for series in every
        if series.dof < OWN_SCATTER_DOF and series.least_factor > NOTABLE_SHORTFALL * factor
    ]
    finding = (
        f"the deviations are only {factor:.2g} times the uncertainties, so the plain interval divides every "
        f"uncertainty by {1 / factor:.1f}"
    )
    remedy = "State the true uncertainties"
    if has_model_error:
        remedy = "Quote the interval with model error, and state the true uncertainties"
    remedy += ', or set scale = "none" in [confidence]'
    if untested and len(every) > 1:
        names = ", ".join(untested[:SERIES_NAMED]) + (", …" if len(untested) > SERIES_NAMED else "")
        yield Concern(
            Severity.INTERVALS,
            f"{finding}. That includes {names}, with too few values to show any scatter, so that interval is too "
            f"narrow. {remedy}",
        )
    elif factor < LEAST_FACTOR and not has_model_error:
        yield Concern(Severity.INTERVALS, f"{finding}. If the values were smoothed, it is too narrow. {remedy}")
    elif factor < LEAST_FACTOR:
        yield Concern(
            Severity.REMARK,
            f"{finding}. If the values were smoothed, it is too narrow. The interval with model error keeps at least "
            "a quarter of each uncertainty",
        )


def _series(assessment: Assessment) -> list[Series]:
    """Divide the fitted values by dataset and quantity."""
    fitted = assessment.fitted
    leverage = (tangent_basis(assessment) ** 2).sum(axis=1)
    symbols = np.array([label.partition("[")[0] for label in fitted.label])
    found = []
    for group, symbol in dict.fromkeys(zip(fitted.group.tolist(), symbols.tolist(), strict=True)):
        entries = (fitted.group == group) & (symbols == symbol)
        name = f"{symbol} of {assessment.problem.groups[group].dataset.name}"
        found.append(Series(name, entries, max(float((1 - leverage[entries]).sum()), 0.0)))
    return found
