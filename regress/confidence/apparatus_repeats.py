"""Gives `calculation.py` the gradients and the samples of an apparatus from its solver, as `predict` has them.

An absorber takes a second or more to solve from nothing, which is too long to repeat twice for every parameter. Its
solver has the gradients already, and solves many samples at once, each from the solution at the fitted values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from regress.confidence.predictor import Predictor
from regress.equilibrium.property import Property
from regress.equilibrium.single_state import conditions_of
from regress.equilibrium.solution import Solver, Status
from regress.equilibrium.solvers import create_solver


@dataclass(frozen=True)
class SolvedApparatus:
    """One state of an apparatus, solved at the fitted parameters.

    Attributes
    ----------
    solver, rows
        Its solver, and where the wanted quantities stand among that solver's labels.
    gradients
        Their derivatives, shape (parameters, quantities).
    """

    solver: Solver
    rows: list[int]
    gradients: np.ndarray

    @classmethod
    def of(cls, predictor: Predictor, prop: Property, state: Mapping[str, Any], labels: Sequence[str]) -> Self | None:
        """Solve a state. Return None if it is of no apparatus, or its solver does not give all these quantities."""
        if prop.error_coordinates is None or not prop.has_bands:
            return None
        model = predictor.model
        solver = create_solver(model, prop, conditions_of(model, prop, state), predictor.fitted)
        if not set(labels) <= set(solver.labels):
            return None
        with np.errstate(all="ignore"):
            solution = solver.solve(predictor.values[:, None])
        if solution.status[0] != Status.SOLVED:
            return None
        rows = [solver.labels.index(label) for label in labels]
        return cls(solver, rows, solution.gradients[rows, :, 0].T)

    def at(self, samples: np.ndarray) -> np.ndarray:
        """Return the quantities for each row of parameters, shape (samples, quantities), with NaN if unsolved."""
        with np.errstate(all="ignore"):
            solution = self.solver.select(np.zeros(len(samples), int)).solve(samples.T)
        return np.where(solution.status == Status.SOLVED, solution.values[self.rows], np.nan).T
