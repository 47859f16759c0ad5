"""Batched descents from starting values that may be far from any optimum."""

from dataclasses import dataclass

import numpy as np

from regress.fitting.marquardt import GIVE_UP
from regress.fitting.problem import FitProblem
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.observables.block import Evaluation

FENCE = 1000.0  # scales; a descent that gets so far has run away on a plateau
SCOUTING_EVALUATIONS, SCOUTING_TOLERANCE, FINISHING_EVALUATIONS = 20, 1.0, 200
LN_FARTHEST = 33.0  # of calculated over measured, in scouting
# An evaluation that loses rows costs a search from nothing, a hundred times a warm one.
LOSSY_SHARE, MOST_LOSSY = 0.02, 5


def descend_from(
    problem: FitProblem, starts: np.ndarray, seed: int, runner: Runner
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The values reached, their cost (infinite for a start that was given up), which converged, and the evaluations.

    The first start goes alone and is never given up. It shows how many rows stay unsolved even near an optimum.
    """
    refits, open_ended = Refits(problem, problem.start), np.isinf(problem.high - problem.low)
    refits.low = np.where(np.isfinite(problem.low), problem.low, problem.start - FENCE * problem.scale)
    refits.high = np.where(np.isfinite(problem.high), problem.high, problem.start + FENCE * problem.scale)
    first = _Descents(refits, starts, problem.size)(np.zeros(1, int))
    others, count = _Descents(refits, starts[1:], first[0, -2] + LOSSY_SHARE * problem.size), len(starts) - 1
    rows = np.vstack(
        [first, *runner.pieces("starts", others, count, refits.batch_size(count), (refits.identity(), seed))]
    )
    ends, (costs, converged, evaluations, _, undescribed) = rows[:, :-5], rows[:, -5:].T
    # A row without even a nearest state counts as a mere 100 %, which could pass for a good fit.
    hopeless = (undescribed > undescribed.min()) | (undescribed == problem.size) | np.isnan(costs)
    fenced = (open_ended & ((ends == refits.low) | (ends == refits.high))).any(1)
    return ends, np.where(hopeless, np.inf, costs), (converged > 0) & ~hopeless & ~fenced, int(evaluations.sum())


@dataclass
class _Descents:
    """Rows of the values reached, then: cost, converged, evaluations, residuals unsolved, and those without a state."""

    refits: Refits
    starts: np.ndarray
    usually_unsolved: float

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        refits, (lossy, unsolved) = self.refits, np.zeros((2, len(numbers)), int)
        described = np.zeros((len(numbers), refits.problem.size), bool)

        def ration(now: Evaluation, which: np.ndarray) -> None:
            unsolved[which] = np.count_nonzero(now.status, axis=1)
            dear = unsolved[which] > self.usually_unsolved
            lossy[which] += dear
            now.residuals[dear & (lossy[which] > MOST_LOSSY)] = GIVE_UP

        def scouting(now: Evaluation, which: np.ndarray) -> None:
            self._in_logarithms(now)
            ration(now, which)

        def finishing(now: Evaluation, which: np.ndarray) -> None:
            if not described.any():
                described[which] = np.isfinite(now.calculated)
            now.residuals[np.isnan(now.calculated) & described[which]] = np.nan
            ration(now, which)

        scouted = refits.run(
            self.starts[numbers], adjust=scouting, tolerance=SCOUTING_TOLERANCE, most_evaluations=SCOUTING_EVALUATIONS
        )
        lossy[unsolved <= self.usually_unsolved] = 0
        found = refits.run(scouted.values, adjust=finishing, most_evaluations=FINISHING_EVALUATIONS)
        used = scouted.evaluations + found.evaluations
        return np.column_stack([found.values, found.cost, found.converged, used, unsolved, (~described).sum(1)])

    def _in_logarithms(self, now: Evaluation) -> None:
        """A solubility wrong by orders of magnitude has a flat or a huge residual; its logarithm has neither."""
        entries = self.refits.residuals.entries
        signed = np.isin(entries.label, entries.label[entries.measured <= 0])
        size = abs(entries.measured) / entries.uncertainty
        ratio = np.where(signed, 1, 1 + now.residuals / size)
        usable = (ratio > np.exp(-LN_FARTHEST)) & np.isfinite(now.calculated)
        now.jacobian /= np.where(usable, ratio, np.inf)[..., None]
        now.residuals[:] = np.where(usable, np.where(signed, now.residuals, size * np.log(ratio)), LN_FARTHEST * size)
