"""Checks whether a model's parameters cover the rows that it is evaluated on, as `calc` does for its states."""

import tomllib
from dataclasses import replace

import numpy as np

from regress import workspace
from regress.equilibrium.coverage import Extrapolation, pair_warnings
from regress.equilibrium.possible import impossible_values
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.fitting.problem import FitProblem
from regress.fitting.unfitted_pairs import coverages, unfitted_pairs


def coverage_warnings(problem: FitProblem) -> list[str]:
    """Return one warning for all the pairs without a value, and one for each range that some rows lie outside."""
    pairs: list[str] = []
    by_range: dict[int, list[tuple[str, Extrapolation]]] = {}
    for dataset, coverage in coverages(problem, problem.model):
        pairs += coverage.pairs_without_values()
        for found in coverage.extrapolations:
            by_range.setdefault(id(found.range), []).append((dataset, found))

    warnings = pair_warnings(list(dict.fromkeys(pairs)), problem.model)
    for parts in by_range.values():
        datasets = ", ".join(dict.fromkeys(name for name, _ in parts))
        units = {label: unit for _, found in parts for label, unit in found.units.items()}
        count = sum(np.count_nonzero(found.points) for _, found in parts)
        subject = f"1 row of {datasets} is" if count == 1 else f"{count} rows of {datasets} are"
        _, first = parts[0]
        warnings.append(replace(first, units=units).warning(subject))
    return warnings


def unfitted_pair_warnings(problem: FitProblem) -> list[str]:
    """Warn of the pairs that a fit leaves without a value, where that matters.

    It does if the model means nothing without them, or if a parameter of the same pair is fitted for another property,
    such as the surface tension, and so takes up the error.
    """
    model = problem.model
    if model.definition.needs_pair_values:
        pairs = unfitted_pairs(problem)
    else:
        fitted = [set(model.members(name)) for name in problem.fitted]
        has_binary = any(len(members) == 2 for members in fitted)
        pairs = [name for name in unfitted_pairs(problem) if set(model.members(name)) in fitted] if has_binary else []
    if not pairs:
        return []
    (warning,) = pair_warnings(pairs, model)
    warning += ". Each name stands for all the parameters of its pair"
    files = _bundled_files_with(pairs[0], model.type)
    return [f"{warning}. There are values of {pairs[0]} in {' and '.join(files)}" if files else warning]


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
