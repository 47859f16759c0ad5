"""Asks an adapter for one point at a time, and takes gradients by central differences."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from regress.adapters.answers import Layout, is_one_phase, is_physical
from regress.adapters.row import Answer, Row
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.errors import InputError, SolveError, located
from regress.models.authoring import explained
from regress.models.model import ParameterisedModel

# A parameter that is fitted is never exactly zero, which to a model means that its term is absent.
ALMOST_ZERO = 1e-100
DEFAULT_STEP = 1e-3  # of a difference, as a share of the parameter's scale
SMALLEST_SCALE = 1e-3  # of a parameter that declares none and starts at zero

Starts = list[Answer | None]


class Labels(list[str]):
    """Looking up a result that the model never gives is an error, and not a residual that is NaN."""

    def __init__(self, labels: Sequence[str], check: Callable[[str], None]) -> None:
        super().__init__(labels)
        self._check = check

    def index(self, label: str, *limits: Any) -> int:
        self._check(label)
        return super().index(label, *limits)


class Differences:
    """A point without a solution has no nearest state either: its values are NaN."""

    def __init__(
        self, model: ParameterisedModel, name: str, layout: Layout, conditions: Conditions, fitted: Sequence[str]
    ) -> None:
        self.model, self.name, self.layout, self.conditions, self.fitted = model, name, layout, conditions, fitted
        self.labels: Sequence[str] = Labels(layout.labels, self._require) if conditions.near else layout.labels
        self._starts: Starts = [None] * len(conditions)
        self._own = np.array([model.parameters[parameter].value for parameter in fitted], float)
        self._answered: set[str] = set()  # shared with the copies
        self._failure: Exception | None = None

    @property
    def step(self) -> float:
        return getattr(self.model.definition, "step", DEFAULT_STEP)

    def calculator(self, model: ParameterisedModel) -> Callable[[Row], Any]:
        adapter: Any = model.definition
        prepared = adapter.prepare(model.numbers())
        return lambda row: adapter.calculate(row, prepared)

    def solve(self, theta: np.ndarray) -> Solution:
        solution = self._solve(theta, np.arange(len(self.conditions)))
        if (theta == self._own[:, None]).all():
            self._report_failure()
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = copy.copy(self)
        other.conditions = conditions or self.conditions.select(points)
        other._starts = [self._starts[point] for point in points]
        return other

    def unstable(self) -> np.ndarray:
        """Properties alone cannot tell."""
        return np.zeros(len(self.conditions), bool)

    def _solve(self, theta: np.ndarray, points: np.ndarray) -> Solution:
        size, count = len(self.conditions), len(self.labels)
        theta = np.broadcast_to(theta, (len(theta), size))
        solution = Solution.without_shortfall(
            self.layout.labels,
            np.full((count, size), np.nan),
            np.zeros((count, len(theta), size)),
            np.full(size, int(Status.NOT_CONVERGED)),
        )
        alike: dict[tuple[float, ...], list[int]] = {}
        for point in points:
            alike.setdefault(tuple(theta[:, point]), []).append(point)
        with np.errstate(all="ignore"):
            for values, members in alike.items():
                self._solve_alike(np.array(values), members, solution)
        return solution

    def _solve_alike(self, values: np.ndarray, points: list[int], solution: Solution) -> None:
        solved = []
        for point, answer in zip(points, self._answers(values, points), strict=True):
            if answer is not None and is_one_phase(answer) and "x" in self.conditions.near:  # two were measured
                solution.status[point] = Status.OUTSIDE_TWO_PHASE_REGION
            elif answer is not None:
                self._starts[point], solution.values[:, point] = answer, self.layout.column(answer)
                solved.append(point)
        if solved:
            solution.status[solved] = Status.SOLVED
            for j in range(len(values)):
                solution.gradients[:, j, solved] = self._slopes(values, j, solved, solution.values[:, solved])

    def _slopes(self, values: np.ndarray, j: int, points: list[int], centre: np.ndarray) -> np.ndarray:
        """One-sided at a bound of the model, and for a point that one side loses."""
        declaration = self.model.parameters[self.fitted[j]].declaration
        size = declaration.scale or max(abs(values[j]), abs(self._own[j]) or 10 * SMALLEST_SCALE) / 10
        sides = np.full((2, *centre.shape), np.nan)
        for side, step in zip(sides, (self.step * size, -self.step * size), strict=True):
            moved, (low, high) = values + step * (np.arange(len(values)) == j), declaration.bounds
            if low <= moved[j] <= high or not low <= values[j] <= high:
                for i, answer in enumerate(self._answers(moved, points)):
                    if answer is not None:
                        side[:, i] = (self.layout.column(answer) - centre[:, i]) / step
        return np.nansum(sides, 0) / np.maximum(np.isfinite(sides).sum(0), 1)

    def _answers(self, values: np.ndarray, points: Sequence[int]) -> Starts:
        estimates = dict(zip(self.fitted, np.where(values == 0, ALMOST_ZERO, values), strict=True))
        calculate = self._guarded(self.calculator, self.model.with_estimates(estimates, ""))
        return [calculate and self._answer(calculate, point) for point in points]

    def _answer(self, calculate: Callable[[Row], Any], point: int) -> Answer | None:
        given, near = (_at(part, point) for part in (self.conditions.given, self.conditions.near))
        near = {key: value for key, value in near.items() if np.isfinite(value).all()}
        for start in self._attempts(point):
            row = Row(self.name, self.model.components, copy.deepcopy(given), near, copy.deepcopy(start))
            if (returned := self._guarded(calculate, row)) is not None:
                answer = self._read(returned) | {key: given[key] for key in self.layout.keys if key in given}
                if self._accepts(answer):
                    self._answered.update(label for key in answer for label in self.layout.labels_of(key))
                    return answer
        return None

    def _attempts(self, point: int) -> Starts:
        return [None] if self._starts[point] is None else [self._starts[point], None]

    def _accepts(self, answer: Answer) -> bool:
        return is_physical(answer)

    def _read(self, returned: Any) -> Answer:
        with located(f"{self.model.type}, calculating {self.name}"):
            return self.layout.checked(returned)

    def _guarded(self, action: Callable[[Any], Any], argument: Any) -> Any:
        """None if the numerics fail, which trial values can always cause. Any other exception is a mistake."""
        try:
            return action(argument)
        except SolveError:
            return None
        except InputError:
            raise
        except Exception as error:
            if isinstance(error, NotImplementedError) or not isinstance(
                error, ArithmeticError | ValueError | RuntimeError
            ):
                with explained(self.model.type):
                    raise
            self._failure = error
        return None

    def _report_failure(self) -> None:
        """Code that raises for every measured row, or for the one state asked, should say where."""
        if self._failure and not self._answered and (self.conditions.near or len(self.conditions) == 1):
            with explained(self.model.type):
                raise self._failure

    def _require(self, label: str) -> None:
        with np.errstate(all="ignore"):
            for point in range(len(self.conditions)):
                if label not in self._answered and self._answers(self._own, [point])[0]:
                    break
        self._report_failure()
        if self._answered and label not in self._answered:
            raise InputError(
                f"{self.model.type} gives no {label.partition('[')[0]} for {self.name}; return it, or leave it out of "
                "the query's quantities"
            )


def _at(arrays: Any, point: int) -> Answer:
    return {key: array[:, point].copy() if array.ndim > 1 else array[point].item() for key, array in arrays.items()}
