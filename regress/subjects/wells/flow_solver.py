"""What the solvers for a core flood and for a well have in common."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.models.model import ParameterisedModel
from regress.subjects.wells.flowing_phases import Stream


class FlowSolver:
    """The base of a `Solver` for the steady flow of the feed z through rock at T. A subclass writes `solve`.

    Parameters
    ----------
    model, conditions, fitted
        As for `regress.equilibrium.solvers.create_solver`.
    stream
        The fluid at these conditions, if it can start from an earlier solution.
    """

    def __init__(
        self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str], stream: Stream | None = None
    ) -> None:
        self.conditions = conditions
        self._model = model
        self._fitted = tuple(fitted)
        self._stream = stream or Stream(model, fitted, conditions.given["T"], conditions.given["z"])

    @classmethod
    def for_property(
        cls, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Self:
        """Make the solver, as a `Property.derived_solver` does."""
        return cls(model, conditions, fitted)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present saturation pressures."""
        conditions = conditions or self.conditions.select(points)
        stream = self._stream.select(points, conditions.given["T"], conditions.given["z"])
        return type(self)(self._model, conditions, self._fitted, stream)

    def unstable(self) -> np.ndarray:
        """Report no point as metastable: one that forms a further phase has no solution."""
        return np.zeros(len(self.conditions), bool)
