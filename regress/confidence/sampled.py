"""Standard errors and intervals from sampled parameters."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.estimate import TAILS, Estimate, Scaling
from regress.errors import SolveError
from regress.fitting.assessment import Assessment

FEW_SAMPLES = 200
OFTEN_ON_BOUND = 0.025
RUNAWAY = 1e4  # standard errors


def correlation_of(draws: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.atleast_2d(np.corrcoef(draws.T))


def from_refits(
    method: str,
    assessment: Assessment,
    scaling: Scaling,
    draws: np.ndarray,
    asked: int,
    *,
    widening: np.ndarray | float = 1.0,
    stretch: float = 1.0,
) -> Estimate:
    """`draws` are the refits that succeeded. Standard errors leave out each one's `widening`."""
    problem, values, failed = assessment.problem, assessment.values, asked - len(draws)
    if len(draws) < 2:
        raise SolveError(f"{failed} of {asked} {method} refits failed")
    linear, moves = covariance(assessment, scaling), (draws - values) / widening
    ends = values[:, None] + stretch * (np.quantile(draws, TAILS, axis=0).T - values[:, None])
    ends = problem.clipped(ends, values)
    # Refits never move along a direction that the data leave open, which would look like certainty.
    undetermined = np.isinf(linear.stderr)
    # Where χ² levels off, a few refits run away, and their spread is no error.
    runaway = (abs(moves).max(0) > RUNAWAY * np.maximum(linear.stderr, problem.scale)) & ~undetermined
    lost = [
        f"some refits of {name} run off without limit; quote its interval" for name in np.array(problem.names)[runaway]
    ]
    on_bound = ((draws == problem.low) | (draws == problem.high)).mean(0)
    return replace(
        linear,
        method=method,
        stderr=np.where(undetermined | runaway, np.inf, np.where(runaway, 0, moves).std(0, ddof=1)),
        interval=np.where(undetermined[:, None], linear.interval, ends),
        correlation=correlation_of(moves),
        samples=draws,
        failed=failed,
        warnings=[*linear.warnings, *lost, *_warnings(method, problem.names, on_bound, len(draws), failed)],
        stretch=stretch,
        details={"on_bound": dict(zip(problem.names, on_bound.tolist(), strict=True))},
    )


def _warnings(method: str, names: list[str], on_bound: np.ndarray, count: int, failed: int) -> Iterator[str]:
    if failed:
        yield (
            f"{failed} of {count + failed} {method} refits did not converge or left a parameter undetermined; "
            "the intervals rest on the others"
        )
    if count < FEW_SAMPLES:
        yield f"{count} samples give only rough 95 % intervals; take at least {FEW_SAMPLES}"
    for name, share in zip(names, on_bound, strict=True):
        if share > OFTEN_ON_BOUND:
            yield f"{name} is on a bound in {100 * share:.0f} % of the refits; quote its interval, not its error"
