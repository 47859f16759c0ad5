"""The design of a packed column: its capture at a height, its height for a capture, and its ideal stages.

The parameter `area_factor` acts just as the height does, so the solver's gradient by that parameter is the slope that
the search for a height needs.
"""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import length_search
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.given_streams import composition_columns
from regress.subjects.contactors.length_search import FIRST_LENGTH, AtLength
from regress.subjects.contactors.limits import check_runs
from regress.subjects.contactors.options import position_among_fitted, require_contactor
from regress.subjects.contactors.packed import AREA_FACTOR, PACKED
from regress.subjects.contactors.packed_rows import PACKING_KEY
from regress.subjects.contactors.rows import read_runs

TALLEST = 100.0  # m; no design has more packing
# These are chosen by trial.
STEPPING_POSITIONS = np.linspace(0, 1, 2001)
MOST_STAGES = 200
DIFFERENCE_STEP = 1e-5  # of a parameter's size


def runs_to_design(model: ParameterisedModel, conditions: Conditions) -> Conditions:
    """Turn the conditions of `calc` or `predict` into runs, as if they were the rows of a table.

    Without a `length` among the conditions, the runs have 1 m of packing.

    Raises
    ------
    InputError
        If the model has no packed column or no packing, or a run is impossible.
    """
    require_contactor(model, "packed")
    known = {**conditions.near, **conditions.given}
    if PACKING_KEY not in model.options and not {"specific_area", "voidage"} <= known.keys():
        raise InputError(
            f'give [model] a packing, as in {PACKING_KEY} = "Mellapak 250Y", or set specific_area and voidage'
        )
    length_search.check_captures(conditions)

    values = {"length": np.ones(len(conditions))}
    values |= {key: numbers for key, numbers in known.items() if numbers.ndim == 1 and key != "capture"}
    values["T_liquid"] = values.pop("T")
    values |= composition_columns(model, conditions)
    attributes = {PACKING_KEY: model.options[PACKING_KEY]} if PACKING_KEY in model.options else {}
    table = Dataset("the design", PACKED.kind, model.components, values, attributes=attributes)
    runs, _, _ = read_runs(PACKED, table, model.components)
    check_runs("packed", model, runs)
    return runs


class CaptureSolver:
    """The `Solver` for what a column of a given height does.

    Parameters
    ----------
    model
        A model with a packed column.
    conditions
        Those of `runs_to_design`.
    fitted
        The names of the fitted parameters.

    Attributes
    ----------
    columns
        The solver of the runs.
    """

    labels: Sequence[str] = ("capture", "T_liquid_out", "T_gas_out", "evaporation")

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        self.conditions = conditions
        self._model = model
        self.columns = AbsorptionSolver(model, runs_to_design(model, conditions), fitted)

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every column."""
        found = self.columns.solve(theta)
        rows = [found.labels.index(label) for label in CaptureSolver.labels]
        return Solution.without_shortfall(CaptureSolver.labels, found.values[rows], found.gradients[rows], found.status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the columns, which starts from their present solutions."""
        other = copy.copy(self)
        other.conditions = self.conditions.select(points) if conditions is None else conditions
        runs = None if conditions is None else runs_to_design(self._model, conditions)
        other.columns = self.columns.select(points, runs)
        return other

    def unstable(self) -> np.ndarray:
        """Say that no point is metastable."""
        return self.columns.unstable()


class HeightSolver(CaptureSolver):
    """The `Solver` for the `length` of packing that gives the `capture` among the conditions."""

    labels: Sequence[str] = ("length", *CaptureSolver.labels)

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        self._fitted = list(fitted)
        # The runs have 1 m of packing, and this parameter carries their height.
        with_area = list(dict.fromkeys([*fitted, AREA_FACTOR.name]))
        self._area_row = with_area.index(AREA_FACTOR.name)
        self._factor_row = position_among_fitted(model, fitted, AREA_FACTOR.name)
        self._heights = np.full(len(conditions), FIRST_LENGTH)
        super().__init__(model, conditions, with_area)

    def solve(self, theta: np.ndarray) -> Solution:
        """Find each height, and the other outputs there."""

        def at(heights: np.ndarray) -> AtLength:
            found = CaptureSolver.solve(self, self.theta_at(theta, heights))
            by_height = found.gradients[:, self._area_row] * self._area_factor(theta)
            found.gradients[:, self._area_row] *= heights
            if self._factor_row not in (None, self._area_row):  # The area factor is in a fitted group.
                found.gradients[:, self._factor_row] += found.gradients[:, self._area_row]
            gradients = found.gradients[:, : len(self._fitted)]
            return AtLength(Solution.without_shortfall(found.labels, found.values, gradients, found.status), by_height)

        solution = length_search.find_lengths(at, self.conditions.given["capture"], self._heights, TALLEST)
        self._heights = length_search.next_first_lengths(solution)
        return solution

    def theta_at(self, theta: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the parameter values at which `columns` solves columns of these heights in m."""
        extended = np.zeros((max(len(theta), self._area_row + 1), len(heights)))
        extended[: len(theta)] = theta
        extended[self._area_row] = self._area_factor(theta) * heights
        return extended

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the columns, which starts from their present heights."""
        other = super().select(points, conditions)
        other._heights = self._heights[points]
        return other

    def _area_factor(self, theta: np.ndarray) -> np.ndarray:
        """Return the `area_factor`, whether it is fitted or not."""
        if self._factor_row is not None:
            return theta[self._factor_row]
        return np.array([self._model.parameters[AREA_FACTOR.name].value])


class StagesSolver(HeightSolver):
    """The `Solver` for the `ideal_stages` of the column that gives a capture, its `length`, and their ratio `HETP`.

    The gradients are forward differences.
    """

    labels: Sequence[str] = ("ideal_stages", "HETP", "length", "capture")

    def solve(self, theta: np.ndarray) -> Solution:
        """Find each height, and step off its stages."""
        count = len(self.conditions)
        theta = np.broadcast_to(theta, (len(theta), count))
        values, status = self._stages(theta)
        gradients = np.zeros((len(values), *theta.shape))
        solved = np.flatnonzero(status == Status.SOLVED)
        if len(theta) and len(solved):
            scales = [[self._model.parameters[name].declaration.scale or 1e-3] for name in self._fitted]
            steps = DIFFERENCE_STEP * np.maximum(abs(theta[:, solved]), scales)
            moved = theta[:, None, solved] + np.eye(len(theta))[..., None] * steps
            moved_values, _ = self.select(np.tile(solved, len(theta)))._stages(moved.reshape(len(theta), -1))
            gradients[..., solved] = (moved_values.reshape(len(values), *steps.shape) - values[:, None, solved]) / steps
        return Solution.without_shortfall(self.labels, values, gradients, status)

    def _stages(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the outputs and the status of every column."""
        found = super().solve(theta)
        stages = np.full(len(self.conditions), np.nan)
        names = self.columns.profile_names
        for along in self.columns.solutions(self.theta_at(theta, np.nan_to_num(found["length"], nan=FIRST_LENGTH))):
            fugacities = along.profile[[names.index("f_gas"), names.index("f_liquid")]]
            f_gas, f_liquid = fugacities @ along.places.interpolation(STEPPING_POSITIONS).T
            stages[along.runs] = [stepped_stages(*lines) for lines in zip(f_gas, f_liquid, strict=True)]
        status = np.where(np.isnan(stages) & (found.status == Status.SOLVED), Status.IMPOSSIBLE, found.status)
        return np.array([stages, found["length"] / stages, found["length"], found["capture"]]), status


def stepped_stages(f_gas: np.ndarray, f_liquid: np.ndarray) -> float:
    """Count the ideal stages of a counter-current absorber by McCabe and Thiele's steps, from its bottom.

    Parameters
    ----------
    f_gas, f_liquid
        The solute's fugacity in the two streams at the same heights, from the top down. They are the operating line
        and the equilibrium line, so the second has the temperatures of the column itself.

    Returns
    -------
    float
        The last stage counts by the share of its fall in fugacity that is needed. NaN if the lines touch or cross.
    """
    if (f_gas <= f_liquid).any():
        return np.nan
    entering = f_gas[-1]
    leaving = f_liquid[-1]
    for whole_stages in range(MOST_STAGES):
        if leaving <= f_gas[0]:
            return float(whole_stages + (entering - f_gas[0]) / (entering - leaving))
        entering = leaving
        leaving = np.interp(entering, np.maximum.accumulate(f_gas), f_liquid)
    return np.nan
