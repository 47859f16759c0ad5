"""A solver for points that each have their own value of some parameters, such as the molar mass of a plus fraction.

Fitted parameters are inputs of each point anyway. So these values are passed as further fitted parameters, and their
gradients are dropped.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from regress.equilibrium.solution import Conditions, Solution, Solver, pass_starting_values
from regress.errors import InputError
from regress.models.model import ParameterisedModel


def solver_with_row_values(
    model: ParameterisedModel,
    conditions: Conditions,
    fitted: Sequence[str],
    create: Callable[[Conditions, Sequence[str]], Solver],
) -> Solver:
    """Make a solver for conditions whose `near` has values under the names of parameters.

    Parameters
    ----------
    model
        The model. Its own value holds at a point that has NaN.
    conditions, fitted
        As for `regress.equilibrium.solvers.create_solver`.
    create
        Makes the solver for conditions without such values, and a list of fitted parameters.

    Raises
    ------
    InputError
        If a parameter is fitted although points have their own values of it.
    """
    plain = Conditions(conditions.given, {k: v for k, v in conditions.near.items() if k not in model.parameters})
    names = [name for name in conditions.near if name not in plain.near and np.isfinite(conditions.near[name]).any()]
    if not names:
        return create(plain, fitted)
    for name in names:
        if name in fitted:
            raise InputError(f"{name} cannot be fitted, because the rows give their own values of it")
    values = [np.nan_to_num(conditions.near[name], nan=model.parameters[name].value) for name in names]
    return _WithRowValues(create(plain, [*fitted, *names]), np.array(values))


@dataclass(frozen=True)
class _WithRowValues:
    """A `Solver` that appends `values`, of shape (parameters, points), to the fitted parameters of an `inner` one."""

    inner: Solver
    values: np.ndarray

    @property
    def labels(self) -> Sequence[str]:
        """The name of each output."""
        return self.inner.labels

    @property
    def conditions(self) -> Conditions:
        """The conditions of the points."""
        return self.inner.conditions

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters, and at its own values of the others."""
        count = len(theta)
        of_each_point = np.broadcast_to(theta, (count, self.values.shape[1]))
        solution = self.inner.solve(np.vstack([of_each_point, self.values]))
        return replace(
            solution, gradients=solution.gradients[:, :count], shortfall_gradients=solution.shortfall_gradients[:count]
        )

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which keep their own values."""
        return type(self)(self.inner.select(points, conditions), self.values[:, points])

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions as starting values. See `TakesStartingValues`."""
        pass_starting_values(self.inner, other.inner)

    def unstable(self) -> np.ndarray:
        """Say for each point of the last solution whether it is metastable."""
        return self.inner.unstable()
