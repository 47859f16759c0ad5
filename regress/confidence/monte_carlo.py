"""Refits of synthetic datasets: Solbraa 2002, section 7.5.

A synthetic dataset is the fitted model's own values plus normal noise of the measurements' uncertainty. It is formed in
the residuals, as r(θ) - r(θ̂) - noise, which serves unsolved rows too.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.estimate import TAILS, Estimate, Scaling
from regress.errors import SolveError
from regress.fitting.assessment import Assessment
from regress.fitting.marquardt import marquardt
from regress.observables.block import Evaluation
from regress.observables.residuals import Residuals

BATCH_RESIDUALS = 20_000  # enough to hide the cost of Python, and few enough to stay in the processor's cache
TOLERANCE = 1e-6  # 0.001 standard errors
MOST_EVALUATIONS = 150
FEW_SAMPLES = 200


def monte_carlo(
    assessment: Assessment, scaling: Scaling, samples: int, seed: int, progress: Callable[[int], object] = int
) -> Estimate:
    """Each replicate has a random stream of its own, so the result does not depend on the batching."""
    problem, values = assessment.problem, assessment.values
    residuals = problem.objective()
    at_optimum = residuals.evaluate(values[None])
    low, high = np.minimum(problem.low, values), np.maximum(problem.high, values)
    draws, widening, converged = np.empty((samples, len(values))), np.empty(samples), np.empty(samples, bool)
    batch_size = max(BATCH_RESIDUALS // len(residuals), 1)
    for first in range(0, samples, batch_size):
        batch = np.arange(first, min(first + batch_size, samples))
        streams = [np.random.default_rng([seed, number]) for number in batch.tolist()]
        noise = np.array([stream.standard_normal(len(residuals)) for stream in streams])
        # A factor estimated from the scatter is itself uncertain; drawing it too gives Student's t.
        widening[batch] = [np.sqrt(scaling.dof / s.chisquare(scaling.dof)) if scaling.applied else 1 for s in streams]
        replicates = _Replicates(residuals, at_optimum, scaling.factor * widening[batch, None] * noise)
        start = np.tile(values, (len(batch), 1))
        draws[batch], converged[batch] = marquardt(replicates, start, low, high, TOLERANCE, MOST_EVALUATIONS)[:2]
        progress(len(batch))
    if converged.sum() < 2:
        raise SolveError(f"{samples - converged.sum()} of {samples} Monte Carlo refits did not converge")
    return replace(_summary(assessment, scaling, draws[converged], widening[converged], samples), seed=seed)


class _Replicates:
    def __init__(self, residuals: Residuals, at_optimum: Evaluation, noise: np.ndarray) -> None:
        self._numbers = np.arange(len(noise))
        self._residuals = residuals.replicas(np.zeros(len(noise), int))
        # The sign of an unsolved row's residual can flip while its size stays, so only the size is used.
        self._unsolved = np.flatnonzero(at_optimum.status[0])
        self._described = np.isfinite(at_optimum.calculated[0])
        self._targets = at_optimum.residuals + noise
        self._targets[:, self._unsolved] = abs(at_optimum.residuals[:, self._unsolved]) + noise[:, self._unsolved]

    def __call__(self, values: np.ndarray, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if len(numbers) < len(self._numbers):
            self._residuals, self._numbers = self._residuals.replicas(np.searchsorted(self._numbers, numbers)), numbers
        now = self._residuals.evaluate(values)
        sign = np.sign(now.residuals[:, self._unsolved])
        now.residuals[:, self._unsolved] *= sign
        now.jacobian[:, self._unsolved] *= sign[..., None]
        now.residuals[np.isnan(now.calculated) & self._described] = np.nan
        return now.residuals - self._targets[numbers], now.jacobian


def _summary(assessment: Assessment, scaling: Scaling, draws: np.ndarray, widening: np.ndarray, asked: int) -> Estimate:
    """Standard errors leave the widening out, as those from the covariance do."""
    linear = covariance(assessment, scaling)
    moves = (draws - assessment.values) / widening[:, None]
    with np.errstate(all="ignore"):
        correlation = np.atleast_2d(np.corrcoef(moves.T))
    # Refits never move along a direction that the data leave open, which would look like certainty.
    undetermined = np.isinf(linear.stderr)
    stderr = np.where(undetermined, np.inf, moves.std(0, ddof=1))
    interval = np.where(undetermined[:, None], linear.interval, np.quantile(draws, TAILS, axis=0).T)
    warnings, failed = list(linear.warnings), asked - len(draws)
    if failed:
        warnings.append(f"{failed} of {asked} Monte Carlo refits did not converge; the intervals rest on the others")
    if len(draws) < FEW_SAMPLES:
        warnings.append(f"{len(draws)} samples give only rough 95 % intervals; take at least {FEW_SAMPLES}")
    return Estimate("monte-carlo", scaling, stderr, interval, correlation, draws, failed, warnings=warnings)
