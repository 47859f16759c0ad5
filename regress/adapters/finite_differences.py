"""The solver for code that gives only property values: it asks for one point at a time.

The derivative by a fitted parameter θ is the central difference (f(θ + h) - f(θ - h)) / 2h. It is one-sided at a bound
of the parameter, and for a point that has no solution on one side.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from regress.adapters.answers import Layout, is_one_phase, is_physical
from regress.adapters.row import Answer, Row
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.errors import InputError, SolveError, located
from regress.models.authoring import explained
from regress.models.model import ParameterisedModel

DEFAULT_STEP = 1e-3  # h, as a share of the parameter's scale
SMALLEST_SCALE = 1e-3  # of a parameter that declares no scale and starts at zero
ALMOST_ZERO = 1e-100  # A fitted parameter is never exactly zero, which to a model means that its term is absent.

Calculator = Callable[[Row], Any]
Starts = list[Answer | None]


class CheckedLabels(list[str]):
    """Labels in which looking up a result that the model never gives is an error, and not a residual of NaN.

    Parameters
    ----------
    labels
        The labels.
    check
        Raises an InputError for a label that the model does not give.
    """

    def __init__(self, labels: Sequence[str], check: Callable[[str], None]) -> None:
        super().__init__(labels)
        self._check = check

    def index(self, label: str, *limits: Any) -> int:
        """Check a label, and return its position."""
        self._check(label)
        return super().index(label, *limits)


class Differences:
    """A `Solver` that calls an adapter for each point, and takes gradients by finite differences.

    Such code cannot give a nearest state, so a point without a solution has NaN for its values.

    Parameters
    ----------
    model
        A model whose definition is an adapter.
    name
        The name of the property, as the adapter sees it in ``row.property``.
    layout
        The results of the property.
    conditions
        The points.
    fitted
        The names of the fitted parameters.
    """

    def __init__(
        self, model: ParameterisedModel, name: str, layout: Layout, conditions: Conditions, fitted: Sequence[str]
    ) -> None:
        self.model = model
        self.name = name
        self.layout = layout
        self.conditions = conditions
        self.fitted = fitted
        # Only points that were measured have `near` values, and only they are compared by label.
        self.labels: Sequence[str] = CheckedLabels(layout.labels, self._require) if conditions.near else layout.labels
        self._starts: Starts = [None] * len(conditions)
        self._model_values = np.array([model.parameters[parameter].value for parameter in fitted], float)
        self._labels_given: set[str] = set()  # The copies that `select` makes share this set.
        self._keys_given: set[str] = set()
        self._point_conditions: dict[int, tuple[Answer, Answer]] = {}
        self._last_failure: Exception | None = None

    @property
    def step(self) -> float:
        """The step of the differences, as a share of each parameter's scale."""
        return getattr(self.model.definition, "step", DEFAULT_STEP)

    def calculator(self, model: ParameterisedModel) -> Calculator:
        """Return the function that calculates one row with `model`, which has the values to be tried."""
        adapter: Any = model.definition
        prepared = adapter.prepare(model.numbers())
        return lambda row: adapter.calculate(row, prepared)

    def solve(self, theta: np.ndarray) -> Solution:
        """Calculate every point. See `Solver.solve`."""
        solution = self._solve(theta, np.arange(len(self.conditions)))
        if (theta == self._model_values[:, None]).all():
            self._report_failure()
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their last answers. See `Solver.select`."""
        other = copy.copy(self)
        other.conditions = conditions or self.conditions.select(points)
        other._point_conditions = {}
        other._starts = [self._starts[point] for point in points]
        return other

    def unstable(self) -> np.ndarray:
        """Call no point metastable, because property values alone cannot tell."""
        return np.zeros(len(self.conditions), bool)

    def _solve(self, theta: np.ndarray, points: np.ndarray) -> Solution:
        """Calculate some of the points. The others are left as not converged."""
        size = len(self.conditions)
        theta = np.broadcast_to(theta, (len(theta), size))
        solution = Solution.without_shortfall(
            self.layout.labels,
            values=np.full((len(self.labels), size), np.nan),
            gradients=np.zeros((len(self.labels), len(theta), size)),
            status=np.full(size, int(Status.NOT_CONVERGED)),
        )
        # Points with the same parameter values share one prepared model.
        points_by_values: dict[tuple[float, ...], list[int]] = {}
        for point in points:
            points_by_values.setdefault(tuple(theta[:, point]), []).append(point)
        with np.errstate(all="ignore"):
            for values, members in points_by_values.items():
                self._solve_at(np.array(values), members, solution)
        return solution

    def _solve_at(self, values: np.ndarray, points: list[int], solution: Solution) -> None:
        """Write into `solution` the points that have these parameter values."""
        two_phases_measured = "x" in self.conditions.near
        solved = []
        for point, answer in zip(points, self._answers(values, points), strict=True):
            if answer is None:
                continue
            if two_phases_measured and is_one_phase(answer):
                solution.status[point] = Status.OUTSIDE_TWO_PHASE_REGION
                continue
            self._starts[point] = answer
            solution.values[:, point] = self.layout.column(answer)
            solved.append(point)
        if solved:
            solution.status[solved] = Status.SOLVED
            for j in range(len(values)):
                solution.gradients[:, j, solved] = self._derivatives(values, j, solved, solution.values[:, solved])

    def _derivatives(self, values: np.ndarray, j: int, points: list[int], centre: np.ndarray) -> np.ndarray:
        """Differentiate the results `centre` by parameter j, as the mean of the one-sided differences that exist."""
        declaration = self.model.parameters[self.fitted[j]].declaration
        low, high = declaration.bounds
        magnitude = max(abs(values[j]), abs(self._model_values[j]) or 10 * SMALLEST_SCALE)
        h = self.step * (declaration.scale or magnitude / 10)
        one_sided = np.full((2, *centre.shape), np.nan)
        for differences, step in zip(one_sided, (h, -h), strict=True):
            moved = values.copy()
            moved[j] += step
            if low <= values[j] <= high and not low <= moved[j] <= high:
                continue
            for i, answer in enumerate(self._answers(moved, points)):
                if answer is not None:
                    differences[:, i] = (self.layout.column(answer) - centre[:, i]) / step
        return np.nansum(one_sided, axis=0) / np.maximum(np.isfinite(one_sided).sum(axis=0), 1)

    def _answers(self, values: np.ndarray, points: Sequence[int]) -> Starts:
        """Ask for these points at these parameter values. A point without a solution gives None."""
        estimates = dict(zip(self.fitted, np.where(values == 0, ALMOST_ZERO, values), strict=True))
        calculate = self._guarded(self.calculator, self.model.with_estimates(estimates, ""))
        if calculate is None:
            return [None] * len(points)
        return [self._answer(calculate, point) for point in points]

    def _answer(self, calculate: Calculator, point: int) -> Answer | None:
        """Ask for one point, from each of its starts in turn, until the answer is acceptable."""
        given, near = self._conditions_at(point)
        for start in self._attempts(point):
            # The author's code gets copies, since it may change them.
            row = Row(self.name, self.model.components, _copied(given), _copied(near), start and _copied(start), point)
            returned = self._guarded(calculate, row)
            if returned is None:
                continue
            answer = self._read(returned) | {key: given[key] for key in self.layout.keys if key in given}
            if self._accepts(answer):
                for key in answer.keys() - self._keys_given:
                    self._keys_given.add(key)
                    self._labels_given.update(self.layout.labels_of(key))
                return answer
        return None

    def _conditions_at(self, point: int) -> tuple[Answer, Answer]:
        """Return the given and the other measured values of one point. They are kept, as every difference asks."""
        if point not in self._point_conditions:
            near = _at_point(self.conditions.near, point)
            measured = {key: value for key, value in near.items() if np.isfinite(value).all()}
            self._point_conditions[point] = _at_point(self.conditions.given, point), measured
        return self._point_conditions[point]

    def _attempts(self, point: int) -> Starts:
        """Return the starts to try: the last answer if there is one, and then none."""
        return [None] if self._starts[point] is None else [self._starts[point], None]

    def _accepts(self, answer: Answer) -> bool:
        return is_physical(answer)

    def _read(self, returned: Any) -> Answer:
        with located(f"{self.model.type}, calculating {self.name}"):
            return self.layout.checked(returned)

    def _guarded(self, action: Callable[[Any], Any], argument: Any) -> Any:
        """Run the author's code, and give None if its numerics fail, which trial values can always cause.

        Any other exception is a mistake in the code, and is reported at the author's line.
        """
        try:
            return action(argument)
        except SolveError:
            return None
        except InputError:
            raise
        except Exception as error:
            is_numerical = isinstance(error, ArithmeticError | ValueError | RuntimeError)
            if not is_numerical or isinstance(error, NotImplementedError):
                with explained(self.model.type):
                    raise
            self._last_failure = error
            return None

    def _report_failure(self) -> None:
        """Raise the last failure if the code has failed for every measured row, or for the one state asked for."""
        if self._last_failure is None or self._labels_given:
            return
        if self.conditions.near or len(self.conditions) == 1:
            with explained(self.model.type):
                raise self._last_failure

    def _require(self, label: str) -> None:
        """Raise an InputError if the model gives answers that lack this label."""
        with np.errstate(all="ignore"):
            for point in range(len(self.conditions)):
                if label in self._labels_given or self._answers(self._model_values, [point])[0]:
                    break
        self._report_failure()
        if self._labels_given and label not in self._labels_given:
            raise InputError(
                f"{self.model.type} gives no {label.partition('[')[0]} for {self.name}; return it, or leave it out of "
                "the query's quantities"
            )


def _copied(values: Answer) -> Answer:
    """Return numbers and vectors by name, with a copy of each vector."""
    return {key: value.copy() if isinstance(value, np.ndarray) else value for key, value in values.items()}


def _at_point(arrays: Mapping[str, np.ndarray], point: int) -> Answer:
    """Return the conditions of one point, as plain numbers and vectors."""
    return {key: array[:, point].copy() if array.ndim > 1 else array[point].item() for key, array in arrays.items()}
