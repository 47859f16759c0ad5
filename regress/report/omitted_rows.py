"""Lists, for the HTML report, every selected row that was not compared with the model in the usual way, and why."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.observables.plan import Group
from regress.report.axis_units import AxisUnits

MOST_VALUES = 4  # of one row, which are enough to find it in its source

REASONS = {
    Status.BEYOND_CRITICAL_POINT: "beyond the model's critical point",
    Status.SUPERCRITICAL: "above the critical temperature of every component",
    Status.OUTSIDE_TWO_PHASE_REGION: "outside the model's two-phase region",
    Status.ONE_LIQUID: "the model mixes the two liquids",
    Status.NO_SOLID: "the model forms no solid",
    Status.NO_LIQUID: "the model forms no liquid",
    Status.NO_AZEOTROPE: "the model has no azeotrope",
    Status.BEYOND_THE_MODEL: "a liquid that the model cannot describe",
    Status.IMPOSSIBLE: "the model gives an impossible value",
    Status.NOT_CONVERGED: "no solution was found",
    Status.NO_SOLUTION: "the model has no solution",
}
"""Why a row is unsolved, by the status that its solver gave."""


class OmittedRow(NamedTuple):
    """The cells of one line in the table of excluded and unsolved rows."""

    dataset: str
    row: str
    measured: str
    treatment: str
    reason: str


def omitted_rows(assessment: Assessment, flagged: Mapping[str, Dataset], units: AxisUnits) -> list[OmittedRow]:
    """List the rows that are unsolved, then those that were excluded, and then those that gave no residual.

    Parameters
    ----------
    assessment
        The comparison of the model with the data.
    flagged
        By the name of a dataset, its rows that were kept out of the fit, if the database still has them.
    units
        The units in which measured values are shown.
    """
    groups = assessment.problem.groups
    return [*_unsolved(assessment, units), *_excluded(groups, flagged, units), *_without_residual(groups, units)]


def _unsolved(assessment: Assessment, units: AxisUnits) -> Iterator[OmittedRow]:
    """Yield each row for which the model has no solution, once, however many of its quantities were measured."""
    unsolved = assessment.comparison[~assessment.comparison.solved]
    status_by_row = {}
    for number, index, status in zip(unsolved.group, unsolved.row, unsolved.status, strict=True):
        status_by_row[number, index] = Status(status)
    for (number, index), status in status_by_row.items():
        group = assessment.problem.groups[number]
        treatment = "unsolved; counts in χ²" if group.role == "fit" else "unsolved"
        yield _described(group.dataset, index, units, treatment, REASONS[status])


def _excluded(groups: Sequence[Group], flagged: Mapping[str, Dataset], units: AxisUnits) -> Iterator[OmittedRow]:
    """Yield the rows that a flag or the user kept out, or only their number if the database lacks them."""
    counts = {group.dataset.name: group.dataset.left_out for group in groups if group.dataset.left_out}
    for name, count in counts.items():
        rows = flagged.get(name)
        if not rows:
            yield OmittedRow(name, "", f"{count} rows that this database does not hold", "excluded", "")
            continue
        for index, reason in enumerate(rows.flags):
            yield _described(rows, index, units, "excluded", reason)


def _without_residual(groups: Sequence[Group], units: AxisUnits) -> Iterator[OmittedRow]:
    """Yield the rows that no query of the spec had any use for."""
    used = set()
    for group in groups:
        for row in np.delete(group.dataset.rows, group.unused):
            used.add((group.dataset.name, row))
    reason = "a pure component, or no value of what was compared"
    for group in groups:
        for index in group.unused:
            if (group.dataset.name, group.dataset.rows[index]) not in used:
                yield _described(group.dataset, index, units, "no residual", reason)


def _described(dataset: Dataset, index: int, units: AxisUnits, treatment: str, reason: str) -> OmittedRow:
    """Describe the row at this position in a dataset by its number and its first few measured values."""
    values: list[str] = []
    for name, column in dataset.values.items():
        if np.isfinite(column[index]) and len(values) < MOST_VALUES:
            values.append(f"{name} = {units.of(name).text(column[index], 6)}")
    return OmittedRow(dataset.name, str(dataset.rows[index]), ", ".join(values), treatment, reason)
