"""Standard errors and percentile intervals from the refits of the bootstrap or of Monte Carlo."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.estimate import TAILS, Estimate, Scaling
from regress.errors import SolveError
from regress.fitting.assessment import Assessment

# These limits are our own choice.
FEW_SAMPLES = 200
OFTEN_ON_BOUND = 0.025  # of the refits
RUNAWAY = 1e4  # standard errors


def sample_correlation(samples: np.ndarray) -> np.ndarray:
    """Return the correlation matrix of the columns of `samples`, with NaN for one that does not vary."""
    with np.errstate(all="ignore"):
        return np.atleast_2d(np.corrcoef(samples.T))


def estimate_from_refits(
    method: str,
    assessment: Assessment,
    scaling: Scaling,
    samples: np.ndarray,
    asked: int,
    *,
    widening: np.ndarray | float = 1.0,
    stretch: float = 1.0,
) -> Estimate:
    """Summarise refitted parameters as an estimate.

    Parameters
    ----------
    method
        The name of the confidence method.
    assessment, scaling
        The original fit, and its scale factor.
    samples
        The refits that succeeded, shape (refits, parameters).
    asked
        How many refits were tried.
    widening
        The factor by which the method itself has widened the spread, for all refits or with a row for each. The
        standard errors leave it out.
    stretch
        The factor on the distance of the percentiles from the fitted values.

    Raises
    ------
    SolveError
        If fewer than two refits succeeded.
    """
    problem = assessment.problem
    values = assessment.values
    failed = asked - len(samples)
    if len(samples) < 2:
        raise SolveError(f"{failed} of {asked} {method} refits failed")
    linear = covariance(assessment, scaling)
    moves = (samples - values) / widening
    ends = values[:, None] + stretch * (np.quantile(samples, TAILS, axis=0).T - values[:, None])
    ends = problem.clipped(ends, values)
    # Refits never move along a direction that the data leave open, which would look like certainty.
    undetermined = np.isinf(linear.stderr)
    # Where χ² levels off, a few refits run away, and their spread is no error.
    runaway = (abs(moves).max(0) > RUNAWAY * np.maximum(linear.stderr, problem.scale)) & ~undetermined
    runaway_warnings = [
        f"some refits of {name} run off without limit; quote its interval" for name in np.array(problem.names)[runaway]
    ]
    on_bound = ((samples == problem.low) | (samples == problem.high)).mean(0)
    return replace(
        linear,
        method=method,
        stderr=np.where(undetermined | runaway, np.inf, np.where(runaway, 0, moves).std(0, ddof=1)),
        interval=np.where(undetermined[:, None], linear.interval, ends),
        correlation=sample_correlation(moves),
        samples=samples,
        failed=failed,
        warnings=[
            *linear.warnings,
            *runaway_warnings,
            *_warnings(method, problem.names, on_bound, len(samples), failed),
        ],
        stretch=stretch,
        details={"on_bound": dict(zip(problem.names, on_bound.tolist(), strict=True))},
    )


def _warnings(method: str, names: list[str], on_bound: np.ndarray, count: int, failed: int) -> Iterator[str]:
    """Yield warnings about failed refits, too few samples, and parameters that often end on a bound."""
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
