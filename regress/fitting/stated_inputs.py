"""Checks what a user stated about the rows: their selection, the basis of their fractions, and their uncertainties."""

from collections.abc import Iterator, Sequence

import numpy as np

from regress.data.bases import AS_MOLECULES, stated_x_basis
from regress.equilibrium.output_units import unit_of
from regress.fitting.assessment import Assessment
from regress.fitting.concerns import Concern, Severity, rated
from regress.fitting.problem import FitProblem
from regress.models.parameters import split_name
from regress.observables.plan import Task
from regress.observables.query import DataQuery, parse_uncertainty, quantity_name
from regress.observables.salt_basis import fractions_beside_salt, unstated_basis_warnings


def about_salt_bases(problem: FitProblem) -> Iterator[Concern]:
    """Warn of mole fractions beside a salt whose basis is not stated, and remark on those that were converted."""
    for group in problem.groups:
        fractions = fractions_beside_salt(group.dataset) if group.tasks else []
        if not fractions:
            continue
        yield from rated(Severity.INPUT, unstated_basis_warnings(group.dataset))
        name = group.dataset.name
        as_stored = next((each for each in group.query.datasets if each.name == name), group.dataset)
        basis = stated_x_basis(as_stored.attributes)
        if basis not in (None, AS_MOLECULES):
            yield Concern(
                Severity.REMARK,
                f"{name}: {' and '.join(fractions)} is converted from the basis '{basis}', so the measured and "
                "calculated values here count a salt as one molecule",
            )


def about_queries_without_rows(problem: FitProblem) -> Iterator[Concern]:
    """Warn of each query whose rows all went to other queries, so that its settings have no effect."""
    predicted = {group.dataset.name for group in problem.groups if group.role == "predict"}
    for number, query in enumerate(problem.queries, 1):
        # A bare query that predicts whatever the other predictions leave may rightly find nothing.
        is_bare = query == DataQuery(query.datasets, query.kinds, role="predict", passed_over=query.passed_over)
        if is_bare and any(dataset.name in predicted for dataset in query.datasets):
            continue
        if query.datasets and not any(group.query is query for group in problem.groups):
            names = ", ".join(dataset.name for dataset in query.datasets)
            yield Concern(
                Severity.INPUT,
                f"data query {number} has no effect, because other queries take all its rows of {names}. A row is "
                "used only once; to compare several quantities of the same rows, name them in one query",
            )


def about_split_offsets(assessment: Assessment) -> Iterator[Concern]:
    """Remark on the sources that get two systematic errors for one phase of a binary, one on each side of 0.5."""
    entries = assessment.comparison[assessment.comparison.systematic.astype(bool)]
    having_error = dict.fromkeys(zip(entries.source, entries.label, entries.complement, strict=True))
    for source, label, complement in having_error:
        if label < complement and (source, complement, label) in having_error:
            yield Concern(
                Severity.REMARK,
                f"a source with rows on both sides of {label} = 0.5 has two independent systematic errors, because "
                f"each row is compared in the smaller of {label} and {complement}",
            )


def about_large_uncertainties(problem: FitProblem) -> Iterator[Concern]:
    """Warn of an uncertainty in a query that exceeds every value it is for, as when its unit was forgotten."""
    for query in problem.queries:
        tasks = [task for group in problem.groups if group.query is query for task in group.tasks]
        for name, stated in query.uncertainty.items():
            quantity = quantity_name(name)
            largest, unit = _largest_measured(tasks, quantity)
            if not unit or not largest > 0:  # A fraction has no unit to forget.
                continue
            (uncertainty,) = parse_uncertainty(stated, quantity).of(np.array([largest]))
            if uncertainty > largest:
                yield Concern(
                    Severity.INPUT,
                    f"the uncertainty of {quantity}, {uncertainty:g} {unit}, exceeds every measured value (the largest "
                    f"is {largest:g} {unit}), so those values count for almost nothing. A bare number is in SI; if "
                    "you meant another unit, write it after the number",
                )


def _largest_measured(tasks: Sequence[Task], quantity: str) -> tuple[float, str]:
    """Return the largest magnitude that some tasks measure of a label or a symbol, and its SI unit."""
    largest = 0.0
    unit = ""
    for task in tasks:
        entries = task.entries
        for label in set(entries.label):
            if quantity in (label, split_name(label)[0]):
                largest = max(largest, float(abs(entries.measured[entries.label == label]).max()))
                unit = unit_of(label, task.property.units)
    return largest, unit
