"""Finds the pairs of species that meet in the rows of a fit, and that have neither a given nor a fitted value."""

from collections.abc import Iterator

from regress.equilibrium.coverage import Coverage
from regress.equilibrium.solution import by_label
from regress.fitting.problem import FitProblem
from regress.models.model import SET_BY_USER, ParameterisedModel


def unfitted_pairs(problem: FitProblem) -> list[str]:
    """Name the first parameter of each such pair."""
    values = problem.model.values
    model = problem.model.with_estimates({name: values[name] for name in problem.fitted}, SET_BY_USER)
    names = [name for _, coverage in coverages(problem, model) for name in coverage.pairs_without_values()]
    return list(dict.fromkeys(names))


def coverages(problem: FitProblem, model: ParameterisedModel) -> Iterator[tuple[str, Coverage]]:
    """Yield how a model covers the rows of each task, with the name of their dataset."""
    for group in problem.groups:
        for task in group.tasks:
            given = by_label(task.conditions.given, task.components)
            given |= task.property.ratios_at(model, task.conditions)
            measured = {key: group.dataset.values[key][task.rows()] for key in "TP" if key in group.dataset.values}
            of_task = model.restricted(task.components)
            yield group.dataset.name, Coverage(of_task, given | measured, None, task.property.range_ratios)
