"""The warning that a few outlying rows hold most of χ², and so set the errors and perhaps the values of a fit.

What the fit would be without them is found to first order, from the Jacobian. The limits here are our own choice.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from regress.confidence.covariance import solve_least_squares
from regress.confidence.outliers import Suspect
from regress.data.columns import si_unit
from regress.fitting.assessment import Assessment

DOMINANT_SHARE = 0.75  # of χ²; without such rows, the scatter would be half as large or less
MOST_ROWS = 3
MOST_CONDITIONS = 5  # that are shown of a row


def about_dominant_rows(assessment: Assessment, suspects: Sequence[Suspect]) -> Iterator[str]:
    """Yield a warning if up to three rows with outliers among the `suspects` hold most of χ² in least squares."""
    fitted = assessment.fitted
    if assessment.problem.loss.robust:
        return
    outliers = [each.entry for each in suspects if each.outlier and fitted.solved[each.entry]]
    row_numbers = fitted.row_numbers()
    worst_of_rows: dict[int, int] = {}
    for entry in sorted(outliers, key=lambda entry: -abs(fitted.residual[entry])):
        worst_of_rows.setdefault(row_numbers[entry], entry)
    worst = list(worst_of_rows.values())[:MOST_ROWS]
    inside = np.isin(row_numbers, row_numbers[worst])
    share = (fitted.residual[inside] ** 2).sum() / max(assessment.chi2, 1e-300)
    if share < DOMINANT_SHARE or assessment.dof <= inside.sum():
        return
    rows = "; ".join(_described(assessment, entry) for entry in worst)
    subject, pronoun = ("1 row holds", "it") if len(worst) == 1 else (f"{len(worst)} rows hold", "them")
    effect = _effect_of_leaving_out(assessment, inside)
    yield (
        f"{subject} {100 * share:.0f} % of χ²: {rows}. Without {pronoun}, {effect}. "
        f"Check {pronoun} against the source, and use `regress data exclude` or a robust loss if in doubt"
    )


def _described(assessment: Assessment, entry: int) -> str:
    """Name the row of an entry, with its conditions and with the measured and the calculated value."""
    fitted = assessment.fitted
    dataset = assessment.problem.groups[fitted.group[entry]].dataset
    row = fitted.row[entry]
    label = fitted.label[entry]
    conditions = [
        f"{name} = {column[row]:.5g} {si_unit(name)}".strip()
        for name, column in dataset.values.items()
        if name != label and np.nan_to_num(column[row])
    ]
    return (
        f"{dataset.name} row {dataset.rows[row]} ({', '.join(conditions[:MOST_CONDITIONS])}) has {label} = "
        f"{fitted.measured[entry]:.5g} where the model has {fitted.calculated[entry]:.5g}"
    )


def _effect_of_leaving_out(assessment: Assessment, inside: np.ndarray) -> str:
    """Say what χ² would be without the entries `inside`, and which parameter would move most for its error."""
    fitted = assessment.fitted
    others = fitted[~inside]
    step = -solve_least_squares(others.jacobian.T, others.residual[:, None])[:, 0]
    chi2 = ((others.residual + step @ others.jacobian) ** 2).sum()
    errors = np.linalg.norm(np.linalg.pinv(fitted.jacobian.T * assessment.problem.scale), axis=1)
    moved = np.argmax(abs(step / assessment.problem.scale) / np.where(errors > 0, errors, np.inf))
    value = assessment.values[moved]
    return (
        f"χ² would be about {chi2:.3g}, and {assessment.problem.names[moved]} about {value + step[moved]:.4g} in place "
        f"of {value:.4g}"
    )
