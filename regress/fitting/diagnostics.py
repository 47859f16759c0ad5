"""Warnings and remarks about the rows, the optimum and the search of a fit, as sentences for the user."""

from collections.abc import Iterator

import numpy as np

from regress.data import columns
from regress.data.dataset import Dataset
from regress.equilibrium.properties import DEW_PRESSURE
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment, Comparison
from regress.fitting.concerns import Concern, Severity, rated
from regress.fitting.local_minimum import Optimum
from regress.fitting.multistart import Search
from regress.fitting.problem import FitProblem
from regress.observables.plan import Group

# These limits are our own choice.
IMPLAUSIBLE_Q = 1e-3
LARGE_MISFIT = 2  # the root mean square deviation, in uncertainties, above which a large χ² earns a warning
NOTABLE_MOVE = 0.5  # standard errors
ROWS_LISTED = 12
GROSS_FACTOR = 2  # between a calculated and a measured value
GROSS_RESIDUAL = 3
GROSS_SHARE = 0.25  # of a quantity's rows

PHASE_COMPOSITIONS = ("x", "y", "w", "wy", "m", "loading")  # the symbols of such columns


def about_rows(assessment: Assessment) -> Iterator[Concern]:
    """Yield concerns about rows that are left out, unsolved or unstable, and about an implausibly large χ²."""
    problem = assessment.problem
    comparison = assessment.comparison
    for group in problem.groups:
        yield from _rows_not_used(group)
    yield from rated(Severity.MODEL, _unsolved_rows(problem, comparison))
    unstable = comparison[comparison.unstable]
    if len(unstable):
        yield Concern(
            Severity.MODEL,
            f"{_count(unstable.count_rows())} solved but unstable ({_where(problem, unstable)}): there the model "
            "predicts a further phase, such as a liquid split, that the data do not show, so a flash will not "
            "reproduce them; try other starting values or another model",
        )
    yield from rated(Severity.MODEL, _cautions_of_kinds(assessment))
    if assessment.Q < IMPLAUSIBLE_Q and not assessment.fitted.defaulted.any():
        yield _large_chi2(assessment)


def about_optimum(assessment: Assessment, optimum: Optimum, method: str) -> Iterator[Concern]:
    """Yield concerns about convergence, bounds, gross misfits, and the influence of unsolved rows."""
    problem = assessment.problem
    values = assessment.values
    if optimum.remark and optimum.converged:
        yield Concern(Severity.INTERVALS, optimum.remark)
    elif optimum.remark:
        yield Concern(Severity.VALUES, f"the fit did not converge: {optimum.remark}")
    yield from rated(Severity.VALUES, gross_misfits(assessment.fitted))
    for variable, value in zip(problem.variables, values, strict=True):
        if value in (variable.low, variable.high):
            remedy = "widen the bound, or fix the parameter there"
            if value in problem.model.parameters[variable.parameter].declaration.bounds:
                remedy = "that is the model's own limit, so fix the parameter there, or fit others in its place"
            yield Concern(
                Severity.MODEL,
                f"{variable.name} ended on its bound, {value:g}, so its standard error is not a confidence interval; "
                f"{remedy}",
            )
        elif not variable.low < value < variable.high:
            yield Concern(Severity.VALUES, f"{variable.name} = {value:g} is outside its bounds, which {method} ignores")
    if optimum.without_unsolved is not None:
        moves = [
            f"{variable.name} by {value - other:+.2g} (it is {other:.6g} without them)"
            for variable, value, other in zip(problem.variables, values, optimum.without_unsolved, strict=True)
        ]
        # The rise of χ² over that move, in a linear model, gives its length in standard errors.
        rise = (((values - optimum.without_unsolved) @ assessment.fitted.jacobian) ** 2).sum()
        matters = rise > NOTABLE_MOVE**2 * assessment.chi2 / max(assessment.dof, 1)
        yield Concern(Severity.MODEL if matters else Severity.REMARK, f"the unsolved rows move {', '.join(moves)}")


def about_search(search: Search) -> Iterator[Concern]:
    """Yield concerns if several optima are equally good, or if only one start reached the best."""
    if search.equal > 1:
        yield Concern(
            Severity.INTERVALS,
            f"{search.equal} distinct optima fit the data equally well; the intervals describe only the best, "
            "and the others may predict differently outside the data",
        )
    if search.starts > 1 and search.basins[0].starts == 1:
        yield Concern(
            Severity.MODEL,
            f"only 1 of {search.starts} starts reached the best optimum, so a better one may exist; try more",
        )


def about_priors(problem: FitProblem, method: str) -> Iterator[str]:
    """Yield a warning if parameters have priors that this confidence method does not use."""
    names = [variable.name for variable in problem.variables if variable.prior]
    if names and method != "mcmc":
        yield f"the prior of {', '.join(names)} enters MCMC only, not the fitted value or other intervals"


def _rows_not_used(group: Group) -> Iterator[Concern]:
    """Account for the selected rows that give no residual. Only a missing value is likely to surprise the user."""
    dataset = group.dataset
    if dataset.left_out:
        yield Concern(Severity.REMARK, f"{dataset.name}: {_count(dataset.left_out)} flagged or excluded, and left out")
    unused = dataset.take(group.lost)
    is_pure = np.zeros(len(unused), bool)
    if len(dataset.components) > 1:
        for phase in ("x", "y", "w"):
            for component in dataset.components:
                is_pure |= unused.fraction(phase, component) == 1
    # Whoever names the quantities to fit expects to lose the rows without them, but not a whole dataset.
    is_expected = group.query.quantities is not None and bool(group.tasks)
    causes = (
        (Severity.REMARK, unused.rows[is_pure], "a phase is a pure fluid"),
        (
            Severity.REMARK if is_expected else Severity.INPUT,
            unused.rows[~is_pure],
            f"a needed value is missing or zero{_what_is_missing(unused.take(~is_pure))}",
        ),
    )
    for severity, rows, cause in causes:
        if len(rows):
            counted = f"{_count(len(rows))} without a residual ({_numbers(rows)})"
            yield Concern(severity, f"{dataset.name}: {counted}, as {cause}")


def _what_is_missing(rows: Dataset) -> str:
    """Name the columns in which some unused rows have gaps, or else all their columns, as the end of a sentence."""
    measured = {name: values for name, values in rows.values.items() if not name.startswith(columns.CALCULATED)}
    symbols = dict.fromkeys(columns.split(name)[0] for name in measured)
    gaps = [name for name, values in measured.items() if not np.nan_to_num(values).all() and not name.startswith("z[")]
    if gaps:
        return f": they have gaps or zeros in {', '.join(gaps[:ROWS_LISTED])}"
    if len(rows.components) > 1 and symbols.keys().isdisjoint(PHASE_COMPOSITIONS):
        return f": they have only {', '.join(symbols)}, and no composition of a phase, such as x"
    return f": they have only {', '.join(symbols)}"


def _large_chi2(assessment: Assessment) -> Concern:
    """Say by how much the deviations exceed the stated uncertainties. Few models match good data within those."""
    misfit = np.sqrt(assessment.chi2 / assessment.dof)
    finding = f"the deviations are {misfit:.3g} times the uncertainties (χ²/dof = {misfit**2:.3g})"
    if misfit <= LARGE_MISFIT:
        return Concern(Severity.REMARK, finding)
    return Concern(
        Severity.INTERVALS,
        f"{finding}, so the model is off or they are understated. If the deviations show a trend, only intervals "
        "with model error hold; fit more parameters or a narrower range, or else state larger uncertainties",
    )


def _unsolved_rows(problem: FitProblem, comparison: Comparison) -> Iterator[str]:
    """Say for each cause of failure which rows are unsolved, and how the statistics treat them."""
    for status in Status:
        lost = comparison[comparison.status == status]
        if status == Status.SOLVED or not len(lost):
            continue
        if not lost.fitted.any():
            treatment = "the table of deviations leaves such rows out"
        else:
            measure = (
                "as deviations of 100 %"
                if np.isnan(lost.calculated).all()
                else "by their distance from the nearest one"
            )
            treatment = f"χ² counts such rows {measure}, and the table of deviations leaves them out"
        yield (
            f"{_count(lost.count_rows())} unsolved, {status.label} ({_where(problem, lost)}): the model has no such "
            f"state, so do not rely on it there; {treatment}{_dew_point_advice(problem, lost, status)}"
        )


def _dew_point_advice(problem: FitProblem, lost: Comparison, status: Status) -> str:
    """Return the end of the warning for dew pressures beyond the turn of the dew curve. For other rows it is empty."""
    properties = {task.property for group in np.unique(lost.group) for task in problem.groups[group].tasks}
    if status != Status.OUTSIDE_TWO_PHASE_REGION or properties != {DEW_PRESSURE}:
        return ""
    return (
        '. Near the turn of a dew curve, P is very sensitive to y; residual = "dew-temperature" is not, but give T an '
        "uncertainty as large as the model's error, such as 1 K"
    )


def gross_misfits(fitted: Comparison) -> Iterator[str]:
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
