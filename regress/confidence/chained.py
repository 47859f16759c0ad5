"""The share of a fit's uncertainty that comes from parameters which it carries from earlier fits.

This is linear propagation of error through the optimum. With J the Jacobian of the residuals, a change δ in the carried
parameters moves the optimum by S δ, where the sensitivity is

    S = -(JᵀJ)⁻¹ Jᵀ J_carried.

The carried parameters have a covariance C, and their errors are independent of these rows. So S C Sᵀ adds to the
covariance that any method finds, and each sample gains S δ for a normal δ of its own. The rows never move the carried
values: a poor model here cannot spoil a good one there. docs/how-to/chain-fits.md describes the use.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from regress.confidence.covariance import solve_least_squares
from regress.confidence.estimate import Estimate, correlation_from
from regress.confidence.model_error import widened
from regress.fitting.assessment import Assessment
from regress.fitting.chain import carried

RANDOM_STREAM = 2**32  # beyond the number of any replicate


def with_carried_errors(assessment: Assessment, own: Estimate) -> Estimate:
    """Widen a fit's `own` estimate by the errors of the carried parameters, unless that has been done."""
    problem = assessment.problem
    if not problem.chain or "chain" in own.details:
        return own
    values = assessment.values
    fitted = slice(len(values))
    names = carried(problem.chain, problem.model)
    carried_values = np.array([problem.model.parameters[name].value for name in names])
    carried_covariance = block_diag(*(link.covariance for link in problem.chain))
    sensitivity = np.where(np.isfinite(own.stderr)[:, None], _sensitivity(assessment, names, carried_values), 0)

    # The joint covariance has the fitted parameters first, and then the carried ones.
    response = np.vstack([sensitivity, np.eye(len(names))])
    joint = response @ carried_covariance @ response.T
    added_error = np.sqrt(np.maximum(np.diag(joint), 0))[fitted]
    joint[fitted, fitted] += own.covariance

    stderr = np.hypot(own.stderr, added_error)
    interval = widened(own.interval.T, values, added_error**2).T
    shares = (added_error / np.maximum(stderr, 1e-300)) ** 2
    runs = [link.run for link in problem.chain for _ in link.parameters or ()]
    details = {
        "parameters": {
            name: {"value": problem.model.parameters[name].value, "stderr": float(np.sqrt(variance)), "run": run}
            for name, variance, run in zip(names, np.diag(carried_covariance), runs, strict=True)
        },
        "shares": dict(zip(problem.names, shares.tolist(), strict=True)),
        "covariance": joint.tolist(),
        "own_covariance": own.covariance.tolist(),
        "_sensitivity": sensitivity.tolist(),
    }
    total = replace(
        own,
        stderr=stderr,
        interval=problem.clipped(interval, values),
        correlation=np.where(np.isfinite(own.correlation), correlation_from(joint)[fitted, fitted], np.nan),
        details=own.details | {"chain": details},
    )
    if own.samples is None:
        return total

    errors = _draw_errors(carried_covariance, len(own.samples), own)
    moves = errors @ sensitivity.T
    return replace(
        total,
        samples=np.clip(own.samples + moves, *problem.bounds_round(values)),
        straight=None if own.straight is None else own.straight + moves[: len(own.straight)],
        carried=errors + carried_values,
    )


def _sensitivity(assessment: Assessment, names: list[str], carried_values: np.ndarray) -> np.ndarray:
    """Return S, with a row for each fitted parameter and a column for each carried one."""
    problem = assessment.problem
    evaluation = problem.evaluate_further(assessment.values, names, carried_values)
    jacobian = np.sqrt(problem.loss.weights(evaluation.residuals[0]))[:, None] * evaluation.jacobian[0]
    by_fitted, by_carried = np.hsplit(jacobian, [len(assessment.values)])
    return -solve_least_squares(by_fitted, by_carried)


def _draw_errors(covariance: np.ndarray, count: int, own: Estimate) -> np.ndarray:
    """Draw normal errors of the carried parameters, made smaller by the stretch that the samples get later."""
    random = np.random.default_rng([own.seed or 0, RANDOM_STREAM])
    correlation = np.nan_to_num(correlation_from(covariance))
    mean = np.zeros(len(covariance))
    standardised = random.multivariate_normal(mean, correlation, count, check_valid="ignore", method="eigh")
    return standardised * (np.sqrt(np.diag(covariance)) / own.stretch)
