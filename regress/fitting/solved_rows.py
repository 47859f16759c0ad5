"""The fitted rows of a problem, solved from nothing at one set of parameter values.

The check of an optimum, its assessment and every confidence method all begin with this solution. The search for it
costs as much as many steps of a fit, so it is made once and then shared.
"""

from functools import cached_property

import numpy as np

from regress.observables.residuals import Residuals


class SolvedRows:
    """New residuals after their first evaluation, which is made here.

    Attributes
    ----------
    residuals
        Their solvers hold the solution. Whoever shares them must evaluate only their replicas.
    evaluation
        The result at `values`, as one replica.
    """

    def __init__(self, residuals: Residuals, values: np.ndarray) -> None:
        self.residuals = residuals
        self.values = values.copy()
        self.evaluation = residuals.evaluate(values[None])

    @cached_property
    def unstable(self) -> np.ndarray:
        """For each residual, whether its state is metastable."""
        return self.residuals.unstable()


class LastSolved:
    """The place in which a problem and its copies keep their latest `SolvedRows`. It is pickled empty."""

    def __init__(self) -> None:
        self.rows: SolvedRows | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return LastSolved, ()
