"""Which measurement would teach most: candidates ranked by how far each shrinks an uncertainty, to first order.

A measurement with gradients G, in units of its uncertainty, turns the covariance C into C - C Gᵀ (I + G C Gᵀ)⁻¹ G C.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.confidence.predictor import Predictor
from regress.confidence.states import Solved
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status
from regress.errors import InputError, SolveError
from regress.observables.inputs import FRACTIONS
from regress.observables.request import Uncertainty


def rank(
    predictor: Predictor,
    prop: Property,
    conditions: Conditions,
    quantities: Sequence[str] | None,
    target: Solved | None,
    count: int,
) -> dict[str, Any]:
    """As plain data. `shrink` is in per cent: of the target's standard error, or of the parameters' geometric mean one.

    `candidates` are judged each alone. `plan` picks `count` in turn, each as if those before it had been measured.
    """
    solved = Solved.at(predictor.model, predictor.fitted, prop, conditions, quantities)
    good = np.flatnonzero(solved.status == Status.SOLVED)
    if not len(good):
        raise SolveError(f"none of the {len(conditions)} candidates has a solution for {prop.name}")
    gradients, measured = _weighted_gradients(predictor, solved, strict=quantities is not None)
    gradients, covariance = gradients[good], _covariance(predictor)
    aims = None if target is None else _aims(target, covariance)
    beyond = np.any([np.zeros(len(conditions), bool), *predictor.outside(solved.place).values()], axis=0)

    def entry(i: int, left: float) -> dict[str, Any]:
        return {"state": solved.describe(good[i]), "shrink": float(100 * (1 - left)), "outside": bool(beyond[good[i]])}

    alone = _shares_left(gradients, covariance, aims)[0]
    plan, total, free = [], 1.0, np.ones(len(good), bool)
    for _ in range(min(count, len(good))):
        left, after = _shares_left(gradients, covariance, aims)
        best = int(np.where(free, left, np.inf).argmin())
        covariance, total, free[best] = after[best], total * left[best], False
        plan.append(entry(best, total))
    warnings = [f"{len(conditions) - len(good)} of {len(conditions)} candidates have no solution, and are left out"]
    warnings *= len(good) < len(conditions)
    if np.isinf(predictor.estimate.stderr).any():
        warnings.append("some parameters are undetermined so far, so the order holds but the per cents mean little")
    return {
        "property": prop.name,
        "measured": {symbol: _rounded(predictor.errors[symbol]) for symbol in measured},
        "target": "parameters" if target is None else ", ".join(target.labels),
        "candidates": [entry(i, alone[i]) for i in np.argsort(alone, kind="stable")],
        "plan": plan,
        "warnings": warnings,
    }


def _rounded(error: Uncertainty) -> str:
    return str(Uncertainty(float(f"{error.amount:.2g}"), error.relative))


def _weighted_gradients(predictor: Predictor, solved: Solved, strict: bool) -> tuple[np.ndarray, list[str]]:
    """By candidate, quantity and parameter, and the quantities measured. A phase's major fraction adds nothing."""
    symbols = np.array([label.partition("[")[0] for label in solved.labels])
    unknown = [symbol for symbol in symbols.tolist() if symbol not in predictor.errors]
    if unknown and (strict or len(unknown) == len(symbols)):
        raise InputError(f"the fit had no measurement of {unknown[0]}; give its uncertainty, as in {unknown[0]} = 1%")
    errors = np.array([predictor.error_of(label, own) for label, own in zip(solved.labels, solved.values, strict=True)])
    for symbol in FRACTIONS:
        if len(rows := np.flatnonzero(symbols == symbol)) == len(predictor.model.components):
            errors[rows[np.nan_to_num(solved.values[rows]).argmax(0)], np.arange(errors.shape[1])] = np.nan
    weighted = np.nan_to_num(solved.gradients / np.where(errors > 0, errors, np.inf)[:, None])
    return weighted.transpose(2, 0, 1), [symbol for symbol in dict.fromkeys(symbols.tolist()) if symbol not in unknown]


def _covariance(predictor: Predictor) -> np.ndarray:
    parameters = [predictor.model.parameters[name] for name in predictor.fitted]
    scales = np.array([p.declaration.scale or abs(p.value) or 1.0 for p in parameters])
    estimate = predictor.estimate
    known = estimate.covariance if estimate.straight is None else np.atleast_2d(np.cov(estimate.straight.T))
    return known + np.diag(np.isinf(estimate.stderr) * scales**2)


def _aims(target: Solved, covariance: np.ndarray) -> np.ndarray:
    """A row of gradients for each quantity and state, each of unit variance now."""
    if (target.status != Status.SOLVED).any():
        raise SolveError(f"the target has no solution: {Status(target.status.max()).label}")
    aims = target.gradients.transpose(0, 2, 1).reshape(-1, len(covariance))
    variances = np.einsum("ti,ij,tj->t", aims, covariance, aims)
    if not (variances > 0).any():
        raise InputError("the target does not depend on the fitted parameters")
    return aims[variances > 0] / np.sqrt(variances[variances > 0, None])


def _shares_left(
    gradients: np.ndarray, covariance: np.ndarray, aims: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """For each candidate, the share of the standard error that is left after it, and the covariance then."""
    cross = gradients @ covariance
    spread = np.eye(gradients.shape[1]) + cross @ gradients.mT
    after = covariance - cross.mT @ np.linalg.solve(spread, cross)
    if aims is None:
        return np.exp(-np.linalg.slogdet(spread)[1] / (2 * len(covariance))), after
    outer = aims.T @ aims
    return np.sqrt(np.maximum((after * outer).sum((1, 2)), 0) / (covariance * outer).sum()), after
