"""Finds the fixed parameter that would best remove a trend from the residuals, were it fitted too.

This is the score test. A candidate's column j of the Jacobian is made orthogonal to those of the fitted parameters.
One Gauss-Newton step then changes the candidate by -j·r / j·j, and lowers χ² by (j·r)² / j·j. The candidates belong to
the same component, pair or reaction as a fitted parameter and have been left at zero, as `kij_T` is beside `kij`.
"""

import numpy as np

from regress.confidence.covariance import solve_least_squares
from regress.errors import RegressError
from regress.fitting.assessment import Assessment
from regress.fitting.chain import carried
from regress.fitting.run_record import FurtherParameter

# These limits are our own choice.
MOST_CANDIDATES = 12
NOTABLE_GAIN = 0.2  # of χ²
LONGEST_STEP = 30  # in a parameter's typical changes; a longer one means that the rows hardly feel it


def further_parameter(assessment: Assessment) -> FurtherParameter | None:
    """Return the candidate that would lower χ² most, or None if none would lower it notably."""
    problem = assessment.problem
    names = _candidates(assessment)
    if not names:
        return None
    try:
        evaluation = problem.evaluate_further(assessment.values, names, np.zeros(len(names)))
    except RegressError:
        return None  # The model cannot vary one of them together with the fitted ones.
    residuals, jacobian = problem.loss.as_squares(evaluation.residuals[0], evaluation.jacobian[0])
    by_fitted, by_candidates = np.hsplit(np.nan_to_num(jacobian), [len(assessment.values)])
    # A parameter on its bound cannot make up for a candidate.
    by_fitted = by_fitted[:, (problem.low < assessment.values) & (assessment.values < problem.high)]
    if by_fitted.size:
        by_candidates = by_candidates - by_fitted @ solve_least_squares(by_fitted, by_candidates)

    found = []
    for name, column in zip(names, by_candidates.T, strict=True):
        if not column.any():
            continue
        parameter = problem.model.parameters[name]
        value = -(column @ residuals) / (column @ column)
        gain = value**2 * (column @ column) / (residuals @ residuals)
        low, high = parameter.declaration.bounds
        longest = LONGEST_STEP * (parameter.declaration.scale or np.inf)
        if gain >= NOTABLE_GAIN and low < value < high and abs(value) < longest:
            found.append(FurtherParameter(name=name, value=float(value), unit=parameter.unit, gain=float(gain)))
    return max(found, key=lambda candidate: candidate.gain, default=None)


def _candidates(assessment: Assessment) -> list[str]:
    """Name the parameters to try. Those beside the fitted ones whose rows have the most χ² come first."""
    problem = assessment.problem
    model = problem.model
    fitted = assessment.fitted
    taken = {*problem.fitted, *carried(problem.chain, model), *model.grouped, *model.correlated}
    by_members: dict[frozenset[str], list[str]] = {}
    for name, parameter in model.parameters.items():
        low, high = parameter.declaration.bounds
        is_unused = parameter.value == 0 and parameter.declaration.default == 0
        if is_unused and low < 0 < high and name not in taken:
            by_members.setdefault(frozenset(model.members(name)), []).append(name)
    chi2_of_rows = (fitted.jacobian != 0) @ fitted.residual**2
    names = []
    for i in np.argsort(-chi2_of_rows, kind="stable"):
        names += by_members.pop(frozenset(model.members(problem.fitted[i])), [])
    return names[:MOST_CANDIDATES]
