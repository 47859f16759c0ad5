"""What every solver is asked, and what it answers. Arrays have the point as their last axis."""

import enum
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, Self

import numpy as np


class Status(enum.IntEnum):
    SOLVED = 0
    BEYOND_CRITICAL_POINT = 1
    SUPERCRITICAL = 2
    OUTSIDE_TWO_PHASE_REGION = 3
    NOT_CONVERGED = 4
    ONE_LIQUID = 5
    NO_SOLID = 6

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class Conditions:
    """`given` fixes the points: T and P, and the compositions x, y or z with the component as first axis.

    `near` has the same keys, with NaN where unknown. Of several solutions, the one nearest to it is taken.
    """

    given: Mapping[str, np.ndarray]
    near: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return int(next(iter(self.given.values())).shape[-1])

    def take(self, points: np.ndarray) -> "Conditions":
        return Conditions(*({key: a[..., points] for key, a in part.items()} for part in (self.given, self.near)))

    @staticmethod
    def join(parts: Sequence["Conditions"]) -> "Conditions":
        given = {key: np.concatenate([part.given[key] for part in parts], axis=-1) for key in parts[0].given}
        return Conditions(
            given, {key: np.concatenate([part.near[key] for part in parts], axis=-1) for key in parts[0].near}
        )


@dataclass
class Solution:
    """`values[i]` is the quantity `Solver.labels[i]`, and `gradients[i, j]` its derivative by fitted parameter j.

    A point without a solution has the values of the nearest state that has one, and the last row, "shortfall", says
    how far that state is from the conditions: in mole fraction, or relative in T or P. It is zero for solved points
    and grows continuously from there. Where there is no nearest state either, the values are NaN.
    """

    values: np.ndarray
    gradients: np.ndarray
    status: np.ndarray


class Solver(Protocol):
    """One property of one model at fixed conditions. It remembers its last solution, and starts from that."""

    @property
    def labels(self) -> Sequence[str]: ...

    @property
    def conditions(self) -> Conditions: ...

    def solve(self, theta: np.ndarray) -> Solution:
        """`theta` has a row for each fitted parameter, and one column or a column for each point.

        The arrays of the answer are overwritten by the next call.
        """

    def take(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """A solver for these points, which may repeat, that starts from their present solution.

        With `conditions`, the points move there.
        """

    def unstable(self) -> np.ndarray:
        """Which points of the last solution would split off a further phase."""


def indexed(symbol: str, components: Sequence[str]) -> list[str]:
    return [f"{symbol}[{name}]" for name in components]
