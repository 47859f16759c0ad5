"""Many fits of one problem at once, each with its own start, held parameters, weights or synthetic data.

The bootstrap, Monte Carlo, profiles, cross-validation and multistart all repeat a fit. Here the repeats, called
replicas, advance together by the Levenberg-Marquardt method, so that one call of the solvers serves a whole batch.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from regress.fitting.marquardt import Descent, marquardt
from regress.fitting.problem import FitProblem
from regress.fitting.solved_rows import SolvedRows
from regress.observables.block import Evaluation
from regress.observables.residuals import Residuals

FEWEST_BATCHES = 8  # so that even a short job can be shared out
TOLERANCE = 1e-6  # 0.001 standard errors
SMALLEST_BATCH = 4  # chosen by trial
MOST_EVALUATIONS = 500  # chosen by trial

Adjustment = Callable[[Evaluation, np.ndarray], None]
"""A function that changes an evaluation in place. It is also given the numbers of the replicas evaluated."""


class Refits:
    """A problem, and its solution at reference values from which the solvers of every replica start.

    Attributes
    ----------
    values
        The reference values, usually the optimum.
    low, high
        The bounds of every refit.
    """

    def __init__(self, problem: FitProblem, values: np.ndarray) -> None:
        self.problem = problem
        self.values = values
        self.low, self.high = problem.bounds_round(values)

    def __getstate__(self) -> dict[str, Any]:
        """Leave the solvers out of a pickle. Each worker solves the reference again."""
        return {key: value for key, value in vars(self).items() if key != "_solved"}

    @cached_property
    def _solved(self) -> SolvedRows:
        """The solution at the reference values."""
        return self.problem.solved_at(self.values)

    @property
    def residuals(self) -> Residuals:
        """The fitted residuals, with their solvers at the reference values."""
        return self._solved.residuals

    @property
    def reference(self) -> Evaluation:
        """The evaluation at the reference values."""
        return self._solved.evaluation

    def identity(self) -> tuple[str, ...]:
        """Return what a checkpoint of these refits must match."""
        return self.problem.fingerprint(), *(f"{value:.7g}" for value in self.values)

    @property
    def largest_batch(self) -> int:
        """The most replicas to solve at once."""
        return self.problem.largest_batch

    def batch_size(self, count: int) -> int:
        """Return the size of a batch for a job of `count` refits. The number of workers must not change it."""
        return min(self.largest_batch, max(math.ceil(count / FEWEST_BATCHES), SMALLEST_BATCH))

    def copies(self, count: int, shifts: np.ndarray | None = None) -> Residuals:
        """Return the residuals of `count` replicas, each with its conditions moved by a row of any `shifts`."""
        return self.residuals.replicas(np.zeros(count, int), shifts)

    def refuse_lost(self, evaluation: Evaluation) -> None:
        """Set to NaN each residual whose row has lost even its nearest state, since the loss could lower χ²."""
        if np.count_nonzero(evaluation.status):
            evaluation.residuals[np.isnan(evaluation.calculated) & np.isfinite(self.reference.calculated)] = np.nan

    def run(
        self,
        start: np.ndarray,
        *,
        held: np.ndarray | None = None,
        weights: np.ndarray | None = None,
        shifts: np.ndarray | None = None,
        adjust: Adjustment | None = None,
        tolerance: float = TOLERANCE,
        most_evaluations: int = MOST_EVALUATIONS,
    ) -> Descent:
        """Make one refit from each row of `start`.

        Parameters
        ----------
        start
            The starting values, shape (replicas, parameters).
        held
            A mask of the parameters that stay at their start, for all replicas or for each.
        weights
            Factors on the squared residuals, shape (replicas, residuals).
        shifts
            Changes of the measured conditions in units of their uncertainties, with a row for each replica.
        adjust
            A change to every evaluation. The default is `refuse_lost`.
        tolerance, most_evaluations
            As for `marquardt`.
        """
        replicas = self.copies(len(start), shifts)
        present = np.arange(len(start))
        # Resampled data change nothing in the model's values, so those at the reference values are known.
        first_is_known = shifts is None and bool((start == self.values).all())
        root_weights = None if weights is None else np.sqrt(weights)

        def evaluate(values: np.ndarray, active: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            nonlocal replicas, present, first_is_known
            if len(active) < len(present):  # some have finished, and their solvers are dropped
                replicas = replicas.replicas(np.searchsorted(present, active))
                present = active
            evaluation = self.reference.repeated(len(values)) if first_is_known else replicas.evaluate(values)
            first_is_known = False
            if adjust is None:
                self.refuse_lost(evaluation)
            else:
                adjust(evaluation, active)
            residuals, jacobian = self.problem.loss.as_squares(evaluation.residuals, evaluation.jacobian)
            if root_weights is None:
                return residuals, jacobian
            factors = root_weights[active]
            return np.where(factors > 0, residuals * factors, 0), jacobian * factors[..., None]

        low = self.low if held is None else np.where(held, start, self.low)
        high = self.high if held is None else np.where(held, start, self.high)
        with np.errstate(all="ignore"):
            return marquardt(evaluate, start, low, high, tolerance, most_evaluations)

    def from_optimum(self, count: int) -> np.ndarray:
        """Return the reference values as the start of `count` refits."""
        return np.tile(self.values, (count, 1))
