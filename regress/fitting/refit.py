"""Many fits of one problem at once, each with its own start, held parameters, weights or synthetic data."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from regress.fitting.marquardt import Descent, marquardt
from regress.fitting.problem import FitProblem
from regress.observables.block import Evaluation
from regress.observables.residuals import Residuals

BATCH_RESIDUALS = 20_000  # enough to hide the cost of Python, and few enough to stay in the processor's cache
FEWEST_BATCHES = 8  # so that even a short job can be shared out
TOLERANCE = 1e-6  # 0.001 standard errors
MOST_EVALUATIONS = 500

Adjustment = Callable[[Evaluation, np.ndarray], None]
"""Changes the residuals of the replicas with these numbers, in place."""


class Refits:
    """Solvers start from their solution at `values`. Those are found again by each worker that this is sent to."""

    def __init__(self, problem: FitProblem, values: np.ndarray) -> None:
        self.problem, self.values = problem, values
        self.low, self.high = problem.bounds_round(values)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_solved"}

    @cached_property
    def _solved(self) -> tuple[Residuals, Evaluation]:
        residuals = self.problem.objective()
        return residuals, residuals.evaluate(self.values[None])

    @property
    def residuals(self) -> Residuals:
        return self._solved[0]

    @property
    def reference(self) -> Evaluation:
        return self._solved[1]

    def identity(self) -> tuple[str, ...]:
        """What a checkpoint of work from here must match."""
        return self.problem.fingerprint(), *(f"{value:.7g}" for value in self.values)

    @property
    def largest_batch(self) -> int:
        """A black box gains nothing from batches, and single replicates make its checkpoints frequent."""
        compiled = self.problem.model.definition.is_compiled
        return max(BATCH_RESIDUALS // self.problem.size, 1) if compiled else 1

    def batch_size(self, count: int) -> int:
        """It depends on the job alone, so that workers change no result."""
        return min(self.largest_batch, max(-(-count // FEWEST_BATCHES), 4))

    def copies(self, count: int, shifts: np.ndarray | None = None) -> Residuals:
        return self.residuals.replicas(np.zeros(count, int), shifts)

    def refuse_lost(self, now: Evaluation) -> None:
        """Values at which a row loses even its nearest state get NaN, as that could lower χ²."""
        if np.count_nonzero(now.status):
            now.residuals[np.isnan(now.calculated) & np.isfinite(self.reference.calculated)] = np.nan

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
        """Every array has a row for each fit. `held` marks parameters that stay at their start."""
        residuals, present = self.copies(len(start), shifts), np.arange(len(start))
        roots = None if weights is None else np.sqrt(weights)

        def function(values: np.ndarray, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            nonlocal residuals, present
            if len(numbers) < len(present):
                residuals, present = residuals.replicas(np.searchsorted(present, numbers)), numbers
            now = residuals.evaluate(values)
            (adjust or self._as_measured)(now, numbers)
            squared, jacobian = self.problem.loss.as_squares(now.residuals, now.jacobian)
            if roots is None:
                return squared, jacobian
            return np.where(roots[numbers] > 0, squared * roots[numbers], 0), jacobian * roots[numbers, :, None]

        low, high = (limit if held is None else np.where(held, start, limit) for limit in (self.low, self.high))
        with np.errstate(all="ignore"):
            return marquardt(function, start, low, high, tolerance, most_evaluations)

    def from_optimum(self, count: int) -> np.ndarray:
        return np.tile(self.values, (count, 1))

    def _as_measured(self, now: Evaluation, _: np.ndarray) -> None:
        self.refuse_lost(now)
