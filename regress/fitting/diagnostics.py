"""Warnings about the rows, the optimum and the search of a fit, as sentences for the user."""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment, Comparison
from regress.fitting.local_minimum import Optimum
from regress.fitting.multistart import Search
from regress.fitting.problem import FitProblem

# These limits are our own choice.
IMPLAUSIBLE_Q = 1e-3
ROWS_LISTED = 12
GROSS_FACTOR = 2  # between a calculated and a measured value
GROSS_RESIDUAL = 3
GROSS_SHARE = 0.25  # of a quantity's rows


def about_rows(assessment: Assessment) -> Iterator[str]:
    """Yield warnings about rows that are left out, unsolved or unstable, and about an implausibly large χ²."""
    problem = assessment.problem
    comparison = assessment.comparison
    for group in problem.groups:
        dataset = group.dataset
        if dataset.left_out:
            yield f"{dataset.name}: {_count(dataset.left_out)} flagged or excluded, and left out"
        if len(group.unused):
            rows = dataset.rows[group.unused]
            yield (
                f"{dataset.name}: {_count(len(rows))} without a residual ({_numbers(rows)}), "
                "as a needed value is missing, or a fraction is exactly 0 or 1"
            )
    yield from _cautions_of_kinds(assessment)
    yield from _unsolved_rows(problem, comparison)
    unstable = comparison[comparison.unstable]
    if len(unstable):
        yield (
            f"{_count(unstable.count_rows())} solved but unstable ({_where(problem, unstable)}): there the model "
            "predicts a further phase, such as a liquid split, that the data do not show"
        )
    if assessment.Q < IMPLAUSIBLE_Q and not assessment.fitted.defaulted.any():
        yield (
            f"χ²/dof = {assessment.chi2 / assessment.dof:.3g} and Q = {assessment.Q:.2g}: the deviations are too "
            "large for the uncertainties, so the model is off or they are understated; intervals assume independent "
            "errors, and may be too narrow"
        )


def about_optimum(assessment: Assessment, optimum: Optimum, method: str) -> Iterator[str]:
    """Yield warnings about convergence, bounds, gross misfits, and the influence of unsolved rows."""
    problem = assessment.problem
    values = assessment.values
    if optimum.remark:
        yield optimum.remark if optimum.converged else f"the fit did not converge: {optimum.remark}"
    for variable, value in zip(problem.variables, values, strict=True):
        if value in (variable.low, variable.high):
            yield f"{variable.name} ended on its bound, {value:g}; its standard error is not a confidence interval"
        elif not variable.low < value < variable.high:
            yield f"{variable.name} = {value:g} is outside its bounds, which {method} ignores"
    yield from _gross_misfits(assessment.fitted)
    if optimum.without_unsolved is not None:
        moves = [
            f"{variable.name} by {value - other:+.2g} (it is {other:.6g} without them)"
            for variable, value, other in zip(problem.variables, values, optimum.without_unsolved, strict=True)
        ]
        yield f"the unsolved rows move {', '.join(moves)}"


def about_search(search: Search) -> Iterator[str]:
    """Yield warnings if several optima are equally good, or if only one start reached the best."""
    if search.equal > 1:
        yield (
            f"{search.equal} distinct optima fit the data equally well; the intervals describe only the best, "
            "and the others may predict differently outside the data"
        )
    if search.starts > 1 and search.basins[0].starts == 1:
        yield f"only 1 of {search.starts} starts reached the best optimum, so a better one may exist; try more"


def about_priors(problem: FitProblem, method: str) -> Iterator[str]:
    """Yield a warning if parameters have priors that this confidence method does not use."""
    names = [variable.name for variable in problem.variables if variable.prior]
    if names and method != "mcmc":
        yield f"the prior of {', '.join(names)} enters MCMC only, not the fitted value or other intervals"


def _unsolved_rows(problem: FitProblem, comparison: Comparison) -> Iterator[str]:
    """Say for each cause of failure which rows are unsolved, and how the statistics treat them."""
    for status in Status:
        lost = comparison[comparison.status == status]
        if status == Status.SOLVED or not len(lost):
            continue
        if not lost.fitted.any():
            treatment = "left out of AAD and bias"
        elif np.isnan(lost.calculated).all():
            treatment = "kept in χ² as deviations of 100 %, but left out of AAD and bias"
        else:
            treatment = "kept in χ² by their distance from the model's phase boundary, but left out of AAD and bias"
        yield f"{_count(lost.count_rows())} unsolved, {status.label} ({_where(problem, lost)}); {treatment}"


def _gross_misfits(fitted: Comparison) -> Iterator[str]:
    """Name the quantities that the fit misses grossly. With default uncertainties, Q would not reveal them."""
    for label in dict.fromkeys(fitted.label):
        own = fitted[(fitted.label == label) & fitted.solved & (fitted.measured != 0)]
        ratio = own.calculated / own.measured
        gross = ((ratio < 1 / GROSS_FACTOR) | (ratio > GROSS_FACTOR)) & (abs(own.residual) > GROSS_RESIDUAL)
        if gross.sum() > max(GROSS_SHARE * len(own), 1):
            yield (
                f"{label} is off by more than a factor of {GROSS_FACTOR} in {gross.sum()} of {len(own)} rows, so these "
                "parameters do not describe it; try other starting values, more parameters or fewer quantities"
            )


def _cautions_of_kinds(assessment: Assessment) -> Iterator[str]:
    """Yield what each kind of data has to say about its rows, such as a correlation used outside its range."""
    problem = assessment.problem
    for group in problem.groups:
        if group.kind.cautions is None:
            continue
        for task in group.tasks:
            model = problem.model_at(assessment.values, "fitted").restricted(task.components)
            for where, cause in group.kind.cautions(model, task.conditions):
                if where.any():
                    yield f"{group.dataset.name}, {_numbers(group.dataset.rows[task.rows()[where]])}: {cause}"


def _count(rows: int) -> str:
    """Write a count of rows, as in "3 rows"."""
    return f"{rows} row" if rows == 1 else f"{rows} rows"


def _numbers(rows: np.ndarray) -> str:
    """List the first few row numbers, as in "rows 4, 7"."""
    listed = ", ".join(map(str, rows[:ROWS_LISTED])) + (", …" if len(rows) > ROWS_LISTED else "")
    return f"row {listed}" if len(rows) == 1 else f"rows {listed}"


def _where(problem: FitProblem, entries: Comparison) -> str:
    """List the datasets and rows of some entries."""
    places = []
    for group in np.unique(entries.group):
        dataset = problem.groups[group].dataset
        rows = dataset.rows[np.unique(entries.row[entries.group == group])]
        places.append(f"{dataset.name} {_numbers(rows)}")
    return "; ".join(places)
