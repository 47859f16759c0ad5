"""The check that a fitted model has the azeotropes which its data show.

An azeotrope decides what a distillation can do, yet it hardly shows in χ²: near it, y and x differ by less than their
uncertainties. It is measured either directly, or where y − x changes sign along an isotherm or isobar of a binary.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from regress.data.curves import curves
from regress.data.dataset import Dataset
from regress.equilibrium.mixture_properties import AZEOTROPE, AZEOTROPE_AT_PRESSURE
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status
from regress.equilibrium.solvers import can_calculate, create_solver
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.models.model import ParameterisedModel
from regress.observables.kinds import FLUID_PHASES
from regress.observables.plan import Group
from regress.observables.rows import Rows

# These limits, in mole fraction, are our own choice.
LEAST_SEPARATION = 0.0015  # A smaller y − x may be the rounding of a table with three decimals.
LARGEST_MISS = 0.05

PROPERTIES = {"T": AZEOTROPE, "P": AZEOTROPE_AT_PRESSURE}  # by the condition that is held


@dataclass(frozen=True)
class MeasuredAzeotrope:
    """An azeotrope that a dataset shows.

    Attributes
    ----------
    dataset, components
        The name of the dataset, and its two components in the order of the model.
    held, value
        The one of "T" and "P" at which it was measured, and its value in K or Pa.
    x
        The mole fraction of the first component, or NaN if only T and P were measured.
    bracket
        The mole fractions of the rows on either side of it. Both are `x` if it was measured directly.
    """

    dataset: str
    components: tuple[str, ...]
    held: str
    value: float
    x: float
    bracket: tuple[float, float]

    def __str__(self) -> str:
        place = f"{self.value:.5g} K" if self.held == "T" else f"{self.value / 1e3:.5g} kPa"
        composition = f" and x[{self.components[0]}] = {self.x:.3f}" if np.isfinite(self.x) else ""
        return f"{self.dataset} has an azeotrope at {place}{composition}"


def about_azeotropes(assessment: Assessment) -> Iterator[str]:
    """Yield a warning for each binary of which the model lacks a measured azeotrope, or puts it far away."""
    problem = assessment.problem
    measured = [azeotrope for group in problem.groups for azeotrope in measured_azeotropes(group)]
    for components in dict.fromkeys(azeotrope.components for azeotrope in measured):
        model = problem.model_at(assessment.values, "fitted").restricted(components)
        own = [azeotrope for azeotrope in measured if azeotrope.components == components]
        misses = [miss for held in PROPERTIES for miss in _misses(model, own, held)]
        if misses:
            more = f" ({len(misses)} of the {len(own)} measured azeotropes are missed)" if len(misses) > 1 else ""
            yield (
                f"{misses[0]}{more}, so it will misjudge a distillation of {' + '.join(components)}. Give the "
                "vapour-liquid rows more weight, add a table of kind azeotrope, or fit more parameters"
            )


def measured_azeotropes(group: Group) -> Iterator[MeasuredAzeotrope]:
    """Yield the azeotropes of a binary's rows: those that are measured as such, and those that its curves cross."""
    if len(group.components) != 2 or not group.tasks:
        return
    if group.kind.diagram == FLUID_PHASES:
        for curve in curves(group.dataset):
            held = [key for key in PROPERTIES if key in curve.held]
            if held and curve.ordinate in PROPERTIES:
                yield from _crossings(curve.dataset, group.components, held[0], curve.held[held[0]])
    for task in group.tasks:
        if task.property in PROPERTIES.values():
            ((key, values),) = task.conditions.given.items()
            for value, x in zip(values, task.conditions.near["x"][0], strict=True):
                yield MeasuredAzeotrope(group.dataset.name, group.components, key, value, x, (x, x))


def _crossings(curve: Dataset, components: tuple[str, ...], held: str, value: float) -> Iterator[MeasuredAzeotrope]:
    """Yield the places where y − x changes sign along one isotherm or isobar, by linear interpolation."""
    rows = Rows(curve, components)
    x = rows.values["x"][0]
    y = rows.values["y"][0]
    separation = y - x
    is_mixture = (np.minimum(x, y) > 0) & (np.maximum(x, y) < 1)  # A zero often stands for "not measured".
    clear = np.flatnonzero(is_mixture & (abs(separation) >= LEAST_SEPARATION))
    clear = clear[np.argsort(x[clear])]
    x = x[clear]
    separation = separation[clear]
    for i in np.flatnonzero(separation[:-1] * separation[1:] < 0):
        crossing = x[i] + (x[i + 1] - x[i]) * separation[i] / (separation[i] - separation[i + 1])
        yield MeasuredAzeotrope(curve.name, components, held, value, crossing, (x[i], x[i + 1]))


def _misses(model: ParameterisedModel, measured: list[MeasuredAzeotrope], held: str) -> Iterator[str]:
    """Describe those of the azeotropes at a `held` T or P that the model lacks or misplaces."""
    measured = [azeotrope for azeotrope in measured if azeotrope.held == held]
    if not measured or not can_calculate(model, PROPERTIES[held]):
        return
    x = np.array([azeotrope.x for azeotrope in measured])
    conditions = Conditions({held: np.array([azeotrope.value for azeotrope in measured])}, {"x": np.array([x, 1 - x])})
    try:
        solution = create_solver(model, PROPERTIES[held], conditions).solve(NOTHING_FITTED)
    except InputError:  # A user's function need calculate only what the rows ask for.
        return
    calculated = solution[f"x[{model.components[0]}]"]
    for azeotrope, status, found in zip(measured, solution.status, calculated, strict=True):
        low, high = azeotrope.bracket
        if status == Status.NO_AZEOTROPE:
            yield f"{azeotrope}, but the model has none there"
        elif abs(found - azeotrope.x) > LARGEST_MISS and not low <= found <= high:
            yield f"{azeotrope}, but the model has it at {found:.3f}"
