"""The objective function of a single fit: its residuals, their Jacobian and χ², as functions of the parameters."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from regress.equilibrium.solution import Status
from regress.errors import SolveError
from regress.fitting.problem import FitProblem
from regress.fitting.solved_rows import SolvedRows
from regress.observables.block import Evaluation

NEGLIGIBLE_GAIN = 1e-3  # a fall of χ², in units of the mean squared residual; chosen by trial
ALL_RESIDUALS = slice(None)


class Objective:
    """The residuals of a problem under its loss, so that "χ²" here means the robust loss if there is one.

    The equilibrium solvers start from nothing at `start`, and afterwards from their last solution.

    Parameters
    ----------
    problem
        The model and the rows.
    start
        The values of the first evaluation.
    kept
        A mask of the residuals that count.

    Attributes
    ----------
    solved
        Which of all residuals were solved at `start`.
    calculated_at_start
        The model's value for each of all residuals there, with NaN for an unsolved one.
    evaluations
        How often the model has been evaluated.

    Raises
    ------
    SolveError
        If no row has a solution, or even a nearest state, at `start`.
    """

    def __init__(self, problem: FitProblem, start: np.ndarray, kept: np.ndarray | slice = ALL_RESIDUALS) -> None:
        self._problem = problem
        self._kept = kept
        self._at_start = SolvedRows(problem.objective(), start)
        self._residuals = self._at_start.residuals
        self._values = start.copy()
        self._evaluation = self._at_start.evaluation
        self._had_state = np.isfinite(self._evaluation.calculated[0, kept])
        self.solved = self._evaluation.status[0] == Status.SOLVED
        self.calculated_at_start = np.where(self.solved, self._evaluation.calculated[0], np.nan)
        self.evaluations = 1
        if not self._had_state.any():
            raise SolveError("the model has no solution at or near any row at the starting values; try others")

    def __call__(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the residuals and their Jacobian, of shape (residuals, parameters).

        A row that has lost even its nearest state gets NaN, which refuses the values: the loss could lower χ².
        """
        if not np.array_equal(values, self._values):
            self._values = values.copy()
            self._evaluation = self._residuals.evaluate(values[None])
            self.evaluations += 1
        return self._as_squares(self._evaluation, replica=0)

    def _as_squares(self, evaluation: Evaluation, replica: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the residuals that count and their Jacobian, for one replica of an evaluation."""
        lost = self._had_state & np.isnan(evaluation.calculated[replica, self._kept])
        residuals = np.where(lost, np.nan, evaluation.residuals[replica, self._kept])
        return self._problem.loss.as_squares(residuals, evaluation.jacobian[replica, self._kept].copy())

    def chi2(self, values: np.ndarray) -> float:
        """Return the sum of the squared residuals."""
        residuals, _ = self(values)
        return float((residuals**2).sum())

    def from_cold_starts(self, points: Sequence[np.ndarray]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the residuals and Jacobian at each point, which holds values of the parameters.

        They come from new solvers, since distant values may put rows on other branches. One search serves a batch.
        """
        size = self._problem.largest_batch
        for first in range(0, len(points), size):
            batch = np.array(points[first : first + size])
            residuals = self._problem.objective()
            if len(batch) > 1:
                residuals = residuals.replicas(np.zeros(len(batch), int))
            evaluation = residuals.evaluate(batch)
            for replica in range(len(batch)):
                yield self._as_squares(evaluation, replica)

    def is_fresh_at(self, start: np.ndarray, kept: np.ndarray | slice) -> bool:
        """Return whether this is still the objective that these arguments would make."""
        return self.evaluations == 1 and kept is self._kept and np.array_equal(start, self._values)

    def has_metastable_rows(self) -> bool:
        """Return whether any solution of the last evaluation fails the stability test."""
        unstable = self._at_start.unstable if self.evaluations == 1 else self._residuals.unstable()
        return bool(unstable.any())

    def finish(self) -> None:
        """End the use of this objective. If it is still at its start, the problem keeps the solution there."""
        if self.evaluations == 1:
            self._problem.keep(self._at_start)
        del self._residuals

    def relative_misfit(self) -> float:
        """Return the size of the last deviations over that of the measured values, both over their uncertainties."""
        entries = self._residuals.entries
        return float(np.sqrt(self.chi2(self._values) / ((entries.measured / entries.uncertainty) ** 2).sum()))

    def best_improvement(self, candidates: Iterable[np.ndarray | None]) -> np.ndarray | None:
        """Return the candidate with the least χ², or None if none is clearly better than the last values."""
        residuals, _ = self(self._values)
        lowest = (residuals**2).sum() - NEGLIGIBLE_GAIN * (residuals**2).mean()
        best = None
        points = [each for each in candidates if each is not None and not np.array_equal(each, self._values)]
        for values, (residuals, _) in zip(points, self.from_cold_starts(points), strict=True):
            chi2 = (residuals**2).sum()
            if chi2 < lowest:
                best = values
                lowest = chi2
        return best


class FreshObjectives:
    """Makes the objectives of one problem. The last is handed out again for as long as it has not left its start.

    One descent begins where another has ended, and the search from nothing there costs as much as many steps.
    """

    def __init__(self, problem: FitProblem) -> None:
        self.problem = problem
        self._last: Objective | None = None

    def at(self, start: np.ndarray, kept: np.ndarray | slice = ALL_RESIDUALS) -> Objective:
        """Return an objective whose solvers have seen no values but `start`."""
        if self._last is None or not self._last.is_fresh_at(start, kept):
            self._last = Objective(self.problem, start, kept)
        return self._last
