"""Temperatures along a packed column, as a kind of measurement. Each is compared with that of the bulk liquid."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions, Solution
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.observables.request import Request
from regress.observables.rows import Rows
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.limits import check_runs
from regress.subjects.contactors.packed import PACKED
from regress.subjects.contactors.properties import error_coordinates
from regress.subjects.contactors.rows import TEMPERATURE_UNCERTAINTY, read_runs

POSITION = "position"


def runs_of(conditions: Conditions) -> Conditions:
    """Return the run of each sensor. A sensor's conditions call the liquid's inlet T_liquid, as T is what it reads."""
    given = {"T" if key == "T_liquid" else key: values for key, values in conditions.given.items() if key != POSITION}
    return Conditions(given, conditions.near)


class SensorSolver:
    """The `Solver` for the liquid's temperature T at a position in a packed column. Each run is solved only once.

    The arguments are those of `AbsorptionSolver`, with a point for each sensor.
    """

    labels = ("T",)

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        self.conditions = conditions
        first, self._run_of_point = _distinct_runs(conditions)
        self._runs = AbsorptionSolver(model, runs_of(conditions).select(first), fitted)

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve each distinct run at each of its sets of parameter values, and read the sensors."""
        theta = np.broadcast_to(theta, (len(theta), len(self.conditions)))
        first, run_of_point = _distinct_columns(np.vstack([self._run_of_point, theta]))
        if len(first) != len(self._runs.conditions):
            self._runs = self._runs.select(self._run_of_point[first])
        self._run_of_point = run_of_point
        reading = PACKED.liquid_temperature(runs_of(self.conditions).given, self.conditions.given[POSITION])
        return self._runs.read(theta[:, first], run_of_point, {"T": reading}, skipped_grids=1)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the sensors, which starts from the present solutions of their runs."""
        other = copy.copy(self)
        other.conditions = self.conditions.select(points) if conditions is None else conditions
        first, other._run_of_point = _distinct_runs(other.conditions)
        changed = None if conditions is None else runs_of(conditions).select(first)
        other._runs = self._runs.select(self._run_of_point[points][first], changed)
        return other

    def unstable(self) -> np.ndarray:
        """Say that no point is metastable."""
        return np.zeros(len(self.conditions), bool)


def _distinct_runs(conditions: Conditions) -> tuple[np.ndarray, np.ndarray]:
    """Return the first sensor of each distinct run, and the run of each sensor."""
    runs = runs_of(conditions)
    return _distinct_columns(np.vstack([*runs.given.values(), *runs.near.values()]))


def _distinct_columns(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where each distinct column first stands, in sorted order, and the number of each column among those."""
    _, first, numbers = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    return first, numbers.ravel()


def _solver(model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]) -> SensorSolver:
    """Make the solver, for sensors that `check_sensors` has accepted."""
    return SensorSolver(model, conditions, fitted)


TEMPERATURE = Property(
    "packing-temperature",
    inputs=(POSITION,),
    outputs=(Output("T", "K"),),
    context="packing",
    derived_solver=_solver,
    error_coordinates=partial(error_coordinates, "packed"),
    range_ratios=PACKED.range_ratios,
)


def plan_sensors(dataset: Dataset, components: Sequence[str], residual: str | None = None) -> list[Request]:
    """Compare each temperature with the liquid's, in a table that `packed_rows.with_their_runs` has completed."""
    without_T = replace(
        dataset, values={name: column for name, column in dataset.values.items() if name != "T"}, uncertainties={}
    )
    runs, usable, _ = read_runs(PACKED, without_T, components)
    given = {"T_liquid" if key == "T" else key: values for key, values in runs.given.items()}
    given[POSITION] = dataset.values[POSITION]
    response = Rows(dataset, components).response("T", TEMPERATURE_UNCERTAINTY)
    usable &= np.isfinite(given[POSITION])
    return [Request("temperature of the liquid", TEMPERATURE, usable, Conditions(given, runs.near), [response])]


def check_sensors(model: ParameterisedModel, conditions: Conditions, places: Sequence[str]) -> None:
    """Raise an InputError for a sensor outside the packing, or for a run that cannot be calculated."""
    outside = (conditions.given[POSITION] < 0) | (conditions.given[POSITION] > 1)
    if outside.any():
        raise InputError(
            f"{places[int(outside.argmax())]}: position runs from 0 at the top of the packing to 1 at its foot"
        )
    check_runs("packed", model, runs_of(conditions), places)
