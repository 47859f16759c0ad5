"""Checks whether a model's parameters cover the rows that it is evaluated on, as `calc` does for its states."""

import tomllib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from regress import workspace
from regress.equilibrium.coverage import Coverage, Extrapolation, pair_warnings
from regress.equilibrium.possible import impossible_values
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.fitting.concerns import Concern, Severity
from regress.fitting.problem import FitProblem
from regress.fitting.unfitted_pairs import coverages, unfitted_pairs
from regress.models.ranges import FittedRange


def coverage_warnings(problem: FitProblem) -> list[str]:
    """Return one warning for all the pairs without a value, and one for each range that some rows lie outside."""
    covered = list(coverages(problem, problem.model))
    pairs = [name for _, coverage in covered for name in coverage.pairs_without_values()]
    return pair_warnings(list(dict.fromkeys(pairs)), problem.model) + _rows_outside(covered)


def beyond_earlier_fits(problem: FitProblem, ranges: Sequence[FittedRange]) -> list[str]:
    """Return a remark for each of these ranges of earlier fits that some rows of a chained fit lie outside.

    It is no warning, because a later stage of a chain is often meant to reach other conditions.
    """
    if not ranges:
        return []
    model = replace(problem.model, ranges=tuple(ranges))
    findings = [sentence.partition("; ")[0] for sentence in _rows_outside(coverages(problem, model))]
    return [f"{finding}, so the values carried from it are extrapolated there" for finding in findings]


def _rows_outside(covered: Iterable[tuple[str, Coverage]]) -> list[str]:
    """Return a warning for each range that some rows lie outside. Each coverage comes with its dataset's name."""
    by_range: dict[int, list[tuple[str, Extrapolation]]] = {}
    for dataset, coverage in covered:
        for found in coverage.extrapolations:
            by_range.setdefault(id(found.range), []).append((dataset, found))

    warnings = []
    for parts in by_range.values():
        datasets = ", ".join(dict.fromkeys(name for name, _ in parts))
        units = {label: unit for _, found in parts for label, unit in found.units.items()}
        count = sum(np.count_nonzero(found.points) for _, found in parts)
        subject = f"1 row of {datasets} is" if count == 1 else f"{count} rows of {datasets} are"
        _, first = parts[0]
        warnings.append(replace(first, units=units).warning(subject))
    return warnings


def about_unfitted_pairs(problem: FitProblem) -> Iterator[Concern]:
    """Name the pairs that a fit leaves without a value: in a warning where that matters, and otherwise in a remark.

    It matters if the model means nothing without them. It also does if the fitted parameters take up the error, as when
    another parameter of the same pair is fitted, or the rows are of that binary alone. The many minor pairs of an oil
    or a gas are left at zero by custom.
    """
    model = problem.model
    pairs = unfitted_pairs(problem)
    taking_up = [set(model.members(name)) for name in problem.fitted]
    taking_up += [set(group.components) for group in problem.groups if group.role == "fit" and group.tasks]
    major = [name for name in pairs if model.definition.needs_pair_values or set(model.members(name)) in taking_up]
    for warning in pair_warnings(major, model):
        warning += ". Each name stands for all the parameters of its pair"
        if files := _bundled_files_with(major[0], model.type):
            warning += f". There are values of {major[0]} in {' and '.join(files)}"
        yield Concern(Severity.INPUT, warning)
    for warning in pair_warnings([name for name in pairs if name not in major], model):
        finding, _, _advice = warning.rpartition("; ")
        yield Concern(Severity.REMARK, finding)


def _bundled_files_with(name: str, model_type: str) -> list[str]:
    """Name the bundled model files of a type that have a value of one parameter."""
    files = []
    for path in sorted(workspace.bundled("models").glob("*.toml")):
        text = path.read_text(encoding="utf-8")
        if f'"{name}"' in text and tomllib.loads(text).get("model", {}).get("type") == model_type:
            files.append(f"models/{path.name}")
    return files


def without_impossible(assessment: Assessment) -> Assessment:
    """Return an assessment in which a row counts as unsolved if the model gives an impossible value for it."""
    comparison = assessment.comparison
    status = comparison.status.copy()
    for number, group in enumerate(assessment.problem.groups):
        for task in group.tasks:
            solved = (comparison.group == number) & comparison.solved & np.isin(comparison.row, task.rows())
            calculated = {
                label: np.where(solved & (comparison.label == label), comparison.calculated, np.nan)
                for label in set(task.entries.label)
            }
            for entries in impossible_values(task.property, calculated).values():
                status[solved & np.isin(comparison.row, comparison.row[entries])] = Status.IMPOSSIBLE
    return replace(assessment, comparison=replace(comparison, status=status))
