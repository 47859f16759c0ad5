"""What a solver is asked, and what it answers.

A solver works on many points at once. In every array here, the point is the last axis.
"""

import enum
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, Self, runtime_checkable

import numpy as np

NOTHING_FITTED = np.zeros((0, 1))
"""The argument of `Solver.solve` for a solver that has no fitted parameters."""


class Status(enum.IntEnum):
    """The outcome of the calculation at one point. Every value but `SOLVED` says why there is no solution."""

    SOLVED = 0
    BEYOND_CRITICAL_POINT = 1
    SUPERCRITICAL = 2
    OUTSIDE_TWO_PHASE_REGION = 3
    NOT_CONVERGED = 4
    ONE_LIQUID = 5
    NO_SOLID = 6
    NO_LIQUID = 7
    NO_AZEOTROPE = 8
    BEYOND_THE_MODEL = 9
    IMPOSSIBLE = 10
    NO_SOLUTION = 11

    @property
    def label(self) -> str:
        """The status as users see it, such as ``"not-converged"``."""
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class Conditions:
    """The conditions of a set of points, in SI units.

    Attributes
    ----------
    given
        What fixes the points, by symbol. T and P have shape (points,). A composition, such as x, y or z, has shape
        (components, points).
    near
        What else is known of the points, such as the measured pressure, with NaN where it is unknown. Of several
        solutions, a solver takes the one that is nearest to these values.
    """

    given: Mapping[str, np.ndarray]
    near: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        any_condition = next(iter(self.given.values()))
        return int(any_condition.shape[-1])

    def select(self, points: np.ndarray) -> "Conditions":
        """Return the conditions of the points with these indices, which may repeat."""
        given = {key: values[..., points] for key, values in self.given.items()}
        near = {key: values[..., points] for key, values in self.near.items()}
        return Conditions(given, near)

    @staticmethod
    def join(parts: Sequence["Conditions"]) -> "Conditions":
        """Put the points of several sets, which must have the same symbols, one after the other."""
        given = {key: np.concatenate([part.given[key] for part in parts], axis=-1) for key in parts[0].given}
        near = {key: np.concatenate([part.near[key] for part in parts], axis=-1) for key in parts[0].near}
        return Conditions(given, near)


@dataclass(slots=True)
class Solution:
    """The outputs of a property at a set of points, with their derivatives by the fitted parameters.

    ``solution["P"]`` gives one output by its label, and ``solution.gradient("P")`` its derivatives.

    A point may have no solution, as when a liquid lies beyond the critical point of the mixture. It then has the values
    of the nearest state that does have one, so that a fit can still tell which way to move the parameters. If there is
    no nearest state either, its values are NaN.

    Attributes
    ----------
    labels
        The name of each output, such as ``"P"`` or ``"y[methane]"``.
    values
        Shape (outputs, points), in SI units.
    gradients
        Shape (outputs, fitted parameters, points).
    shortfall
        Shape (points,). The distance from the conditions asked for to the nearest state: in mole fraction, or relative
        in T or P. It is zero for a solved point, and grows continuously from there. `regress.equilibrium.shortfall`
        defines it.
    shortfall_gradients
        Shape (fitted parameters, points).
    status
        Shape (points,), with the values of `Status`.
    """

    labels: Sequence[str]
    values: np.ndarray
    gradients: np.ndarray
    shortfall: np.ndarray
    shortfall_gradients: np.ndarray
    status: np.ndarray

    @classmethod
    def from_rows(cls, labels: Sequence[str], rows: np.ndarray, gradients: np.ndarray, status: np.ndarray) -> Self:
        """Make a solution from arrays that have a row for each output and a last row for the shortfall.

        Compiled solvers write their results in this form. The solution shares its memory with the arrays.
        """
        return cls(labels, rows[:-1], gradients[:-1], rows[-1], gradients[-1], status)

    @classmethod
    def without_shortfall(
        cls, labels: Sequence[str], values: np.ndarray, gradients: np.ndarray, status: np.ndarray
    ) -> Self:
        """Make a solution of a property that has no nearest states: a point is either solved or NaN."""
        return cls(labels, values, gradients, np.zeros(values.shape[1:]), np.zeros(gradients.shape[1:]), status)

    def __getitem__(self, label: str) -> np.ndarray:
        return self.values[self.labels.index(label)]

    def gradient(self, label: str) -> np.ndarray:
        """Return the derivatives of one output, with shape (fitted parameters, points)."""
        return self.gradients[self.labels.index(label)]

    def rows_of(self, symbol: str, components: Sequence[str]) -> list[int]:
        """Return where an output that has a value for each component, such as x, stands in `values`."""
        return [self.labels.index(label) for label in indexed(symbol, components)]

    def select(self, points: np.ndarray) -> Self:
        """Return a copy of some of the points, given by their indices or by a mask."""
        return type(self)(
            self.labels,
            self.values[:, points],
            self.gradients[..., points],
            self.shortfall[points],
            self.shortfall_gradients[:, points],
            self.status[points],
        )

    def assign(self, points: np.ndarray | slice, other: "Solution") -> None:
        """Overwrite some of the points with all those of another solution that has the same outputs."""
        self.values[:, points] = other.values
        self.gradients[..., points] = other.gradients
        self.shortfall[points] = other.shortfall
        self.shortfall_gradients[:, points] = other.shortfall_gradients
        self.status[points] = other.status

    def mark_not_converged(self, points: np.ndarray) -> None:
        """Record that some points, given by their indices or by a mask, have neither a solution nor a nearest state."""
        self.values[:, points] = np.nan
        self.gradients[..., points] = 0
        self.shortfall[points] = np.nan
        self.shortfall_gradients[:, points] = 0
        self.status[points] = Status.NOT_CONVERGED


class Solver(Protocol):
    """One property of one model at fixed conditions.

    A solver remembers its last solution and starts from there, which is what makes the steps of a fit fast.
    """

    @property
    def labels(self) -> Sequence[str]:
        """The name of each output, in the order of `Solution.values`."""

    @property
    def conditions(self) -> Conditions:
        """The conditions of the points."""

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters.

        Parameters
        ----------
        theta
            Shape (fitted parameters, 1) for values that all points share, or (fitted parameters, points).

        Returns
        -------
        Solution
            The next call may overwrite its arrays.
        """

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions.

        Parameters
        ----------
        points
            Indices of points. They may repeat.
        conditions
            New conditions for those points. By default they keep their own.
        """

    def unstable(self) -> np.ndarray:
        """Say for each point of the last solution whether it is metastable, so that a further phase would form."""


@runtime_checkable
class TakesStartingValues(Protocol):
    """A `Solver` that can be spared its first search."""

    def start_from(self, other: Self) -> None:
        """Start from the solutions of a solver for the same points and model, whatever its fitted parameters."""


def pass_starting_values(solver: Solver, source: Solver) -> None:
    """Let a solver start from the solutions of another of the same kind, if it is one that `TakesStartingValues`."""
    if isinstance(solver, TakesStartingValues) and type(source) is type(solver):
        solver.start_from(source)


def indexed(symbol: str, components: Sequence[str]) -> list[str]:
    """Return the labels of a quantity that has a value for each component: ``x[methane]``, ``x[ethane]``."""
    return [f"{symbol}[{name}]" for name in components]


def by_label(conditions: Mapping[str, np.ndarray], components: Sequence[str]) -> dict[str, np.ndarray]:
    """Take conditions apart into one array over the points for each label, such as ``"T"`` or ``"x[methane]"``."""
    labelled = {}
    for key, values in conditions.items():
        if values.ndim == 1:
            labelled[key] = values
        else:
            labelled.update(zip(indexed(key, components), values, strict=False))
    return labelled
