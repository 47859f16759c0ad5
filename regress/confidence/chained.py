"""The share of a fit's uncertainty that comes from the parameters it carries.

A change δ in those moves the optimum by S δ, with S = -(JᵀJ)⁻¹ Jᵀ J_carried. Their errors are independent of these
rows, so S C Sᵀ adds to the covariance that any method finds, and each sample gains S δ for a normal δ of its own. The
rows never move the carried values: a poor model here cannot spoil a good one there.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from regress.confidence.covariance import SINGULAR
from regress.confidence.estimate import Estimate, correlation_from, student
from regress.fitting.assessment import Assessment
from regress.fitting.chain import carried

STREAM = 2**32  # beyond the number of any replicate


def with_carried_errors(assessment: Assessment, own: Estimate) -> Estimate:
    problem, values = assessment.problem, assessment.values
    if not problem.chain or "chain" in own.details:
        return own
    names, theirs = carried(problem.chain, problem.model), block_diag(*(link.covariance for link in problem.chain))
    slopes = np.where(np.isfinite(own.stderr)[:, None], _slopes(assessment, names), 0)
    joint = np.vstack([slopes, np.eye(len(names))])
    joint = joint @ theirs @ joint.T
    added = np.sqrt(np.maximum(np.diag(joint), 0))[: len(values)]
    joint[: len(values), : len(values)] += own.covariance

    low, high = problem.bounds_round(values)
    reach = np.hypot(own.interval - values[:, None], student(np.inf) * added[:, None]) * [-1, 1]
    stderr = np.hypot(own.stderr, added)
    shares = dict(zip(problem.names, ((added / np.maximum(stderr, 1e-300)) ** 2).tolist(), strict=True))
    runs = [link.run for link in problem.chain for _ in link.parameters or ()]
    described: dict[str, Any] = {
        "parameters": {
            name: {"value": problem.model.parameters[name].value, "stderr": float(np.sqrt(variance)), "run": run}
            for name, variance, run in zip(names, np.diag(theirs), runs, strict=True)
        },
        "shares": shares,
        "covariance": joint.tolist(),
        "own_covariance": own.covariance.tolist(),
    }
    found = replace(
        own,
        stderr=stderr,
        interval=np.clip(values[:, None] + reach, low[:, None], high[:, None]),
        correlation=own.correlation * 0 + correlation_from(joint)[: len(values), : len(values)],
        details=own.details | {"chain": described},
    )
    if own.samples is None:
        return found
    sizes, generator = np.sqrt(np.diag(theirs)), np.random.default_rng([own.seed or 0, STREAM])
    correlation = np.nan_to_num(correlation_from(theirs))
    draws = generator.multivariate_normal(0 * sizes, correlation, len(own.samples), check_valid="ignore", method="eigh")
    draws *= sizes / own.stretch
    moves = draws @ slopes.T
    return replace(
        found,
        samples=np.clip(own.samples + moves, low, high),
        straight=None if own.straight is None else own.straight + moves[: len(own.straight)],
        carried=draws + [entry["value"] for entry in described["parameters"].values()],
    )


def _slopes(assessment: Assessment, names: list[str]) -> np.ndarray:
    """S, with a row for each fitted parameter and a column for each carried one."""
    problem, count = assessment.problem, len(assessment.values)
    values = np.append(assessment.values, [problem.model.parameters[name].value for name in names])
    now = problem.objective(further=names).evaluate(values[None])
    jacobian = np.sqrt(problem.loss.weights(now.residuals[0]))[:, None] * now.jacobian[0]
    lengths = np.maximum(np.linalg.norm(jacobian[:, :count], axis=0), 1e-300)
    return -np.linalg.lstsq(jacobian[:, :count] / lengths, jacobian[:, count:], rcond=SINGULAR)[0] / lengths[:, None]
