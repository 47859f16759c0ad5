"""The warnings that a few rows hold much of χ², and so set the errors and perhaps the values of a fit.

What the fit would be without them is found to first order, from the Jacobian. The limits here are our own choice.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from regress.confidence.covariance import solve_least_squares
from regress.confidence.outliers import Suspect
from regress.data.columns import si_unit
from regress.fitting.assessment import Assessment
from regress.fitting.concerns import Concern, Severity

DOMINANT_SHARE = 0.75  # of χ²; without such rows, the scatter would be half as large or less
MOST_ROWS = 3
MOST_CONDITIONS = 5  # that are shown of a row
PURE_SHARE = 0.2  # of χ²; without such rows, the scatter would be a tenth smaller or more
NOTABLE_PURE_SHARE = 0.05  # of χ²; from here to `PURE_SHARE`, they earn only a remark
PURE_RESIDUAL = 3  # uncertainties; a pure fluid that is missed by less is no cause for concern
PURE_EXCESS = 2  # the least ratio of such rows' share of χ² to their share of the residuals
UNMOVED = 1e-6  # of a parameter's largest derivative; a smaller one is rounding


def about_pure_rows(assessment: Assessment) -> Iterator[Concern]:
    """Yield a concern if a mixture's rows of a pure component, which no fitted parameter moves, hold much of χ²."""
    if assessment.problem.loss.robust:  # It discounts such rows already.
        return
    fitted = assessment.fitted
    slopes = abs(np.nan_to_num(fitted.jacobian))
    is_unmoved = (slopes <= UNMOVED * slopes.max(axis=1, keepdims=True)).all(axis=0)
    missed = np.flatnonzero(is_unmoved & fitted.solved & (abs(fitted.residual) > PURE_RESIDUAL))
    by_component: dict[str, list[int]] = {}
    for entry in missed.tolist():
        if component := _only_component(assessment, entry):
            by_component.setdefault(component, []).append(entry)
    for component, entries in by_component.items():
        share = (fitted.residual[entries] ** 2).sum() / assessment.chi2
        if share < max(NOTABLE_PURE_SHARE, PURE_EXCESS * len(entries) / len(fitted)):
            continue
        worst = max(entries, key=lambda entry: abs(fitted.residual[entry]))
        count = fitted[np.array(entries)].count_rows()
        subject = f"1 row of pure {component} holds" if count == 1 else f"{count} rows of pure {component} hold"
        is_saturation = fitted.label[worst] in ("P", "T")
        yield Concern(
            Severity.INPUT if share >= PURE_SHARE else Severity.REMARK,
            f"{subject} {100 * share:.0f} % of χ², which no fitted parameter can lower and which widens the intervals: "
            f"{_described(assessment, worst)}. Check the source, and the model's "
            f"{'vapour pressure' if is_saturation else 'parameters'} of {component}. Correct or fit the pure "
            "parameters if they are at fault, and otherwise use `regress data exclude`",
        )


def _only_component(assessment: Assessment, entry: int) -> str | None:
    """Name the component of an entry's row, if that is a pure fluid in a table of a mixture."""
    fitted = assessment.fitted
    dataset = assessment.problem.groups[fitted.group[entry]].dataset
    if len(dataset.components) < 2:
        return None
    row = dataset.take(np.array([fitted.row[entry]]))
    for phase in ("x", "w", "z", "y"):  # A pure vapour counts only if the liquid is not known.
        fractions = {name: row.fraction(phase, name)[0] for name in dataset.components}
        if np.isfinite(list(fractions.values())).any():
            return next((name for name, fraction in fractions.items() if fraction == 1), None)
    return None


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
