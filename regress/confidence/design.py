"""Optimal design of experiments: which of some candidate measurements would reduce the uncertainty most.

To first order, a measurement with gradients G, in units of its uncertainty, turns the covariance C into

    C - C Gᵀ (I + G C Gᵀ)⁻¹ G C.

Without a target, candidates are ranked by the determinant of the new covariance (D-optimality). With a target, they are
ranked by the mean variance of its predictions, each relative to its present variance (a weighted I-optimality). A plan
of several measurements is built sequentially, by taking the best candidate at each turn.

References
----------
Atkinson, Donev and Tobias, Optimum Experimental Designs, with SAS (Oxford University Press, 2007).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.confidence.predictor import Predictor
from regress.confidence.states import Solved, symbol_of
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
    """Rank candidate measurements of a property, and plan the best few.

    Parameters
    ----------
    predictor
        The fitted model and its uncertainty.
    prop, conditions
        The property to measure, and the candidate states.
    quantities
        What would be measured at each. None means all for which the fit had measurements.
    target
        The predictions to improve. None means the parameters themselves.
    count
        The number of measurements in the plan.

    Returns
    -------
    dict
        Plain data. `candidates` are judged each alone, and `plan` each as if those before it had been measured. Their
        `shrink` is in per cent of the target's standard error, or of the geometric mean of the parameters' errors.
    """
    solved = Solved.at(predictor.model, predictor.fitted, prop, predictor.as_in_the_fit(prop, conditions), quantities)
    usable = np.flatnonzero(solved.status == Status.SOLVED)
    if not len(usable):
        raise SolveError(f"none of the {len(conditions)} candidates has a solution for {prop.name}")
    of_the_fit = [label for label in solved.labels if predictor.knows_error_of(prop, label)]
    if quantities is None and of_the_fit:
        solved = solved.only(of_the_fit)
    measured = _measured_symbols(predictor, solved, all_required=quantities is not None)
    gradients = _weighted_gradients(predictor, solved)[usable]
    covariance = _present_covariance(predictor)
    target_gradients = None if target is None else _target_gradients(target, covariance)
    outside = solved.coverage.outside

    def describe(candidate: int, share_left: float) -> dict[str, Any]:
        point = usable[candidate]
        shrink = float(100 * (1 - share_left))
        return {"state": solved.describe(point), "shrink": shrink, "outside": bool(outside[point])}

    shares_left, _ = _after_measuring(gradients, covariance, target_gradients)
    plan = _sequential_plan(gradients, covariance, target_gradients, count)
    warnings = []
    if len(usable) < len(conditions):
        unsolved = len(conditions) - len(usable)
        warnings.append(f"{unsolved} of {len(conditions)} candidates have no solution, and are left out")
    if np.isinf(predictor.estimate.stderr).any():
        warnings.append("some parameters are undetermined so far, so the order holds but the per cents mean little")
    return {
        "property": prop.name,
        "measured": {symbol: _rounded(predictor.errors[symbol]) for symbol in measured},
        "target": "parameters" if target is None else ", ".join(target.labels),
        "candidates": [describe(i, shares_left[i]) for i in np.argsort(shares_left, kind="stable")],
        "plan": [describe(i, share_left) for i, share_left in plan],
        "warnings": warnings,
    }


def _sequential_plan(
    gradients: np.ndarray, covariance: np.ndarray, target_gradients: np.ndarray | None, count: int
) -> list[tuple[int, float]]:
    """Choose `count` different candidates in turn, and return each with the share of the error left by then."""
    plan = []
    share_left = 1.0
    available = np.ones(len(gradients), bool)
    for _ in range(min(count, len(gradients))):
        shares, covariances = _after_measuring(gradients, covariance, target_gradients)
        best = int(np.where(available, shares, np.inf).argmin())
        available[best] = False
        covariance = covariances[best]
        share_left *= shares[best]
        plan.append((best, share_left))
    return plan


def _after_measuring(
    gradients: np.ndarray, covariance: np.ndarray, target_gradients: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return for each candidate the share of the standard error that it would leave, and the new covariance."""
    GC = gradients @ covariance
    measurement_covariance = np.eye(gradients.shape[1]) + GC @ gradients.mT
    updated = covariance - GC.mT @ np.linalg.solve(measurement_covariance, GC)
    if target_gradients is None:
        # The determinant of the covariance falls by the factor det(I + G C Gᵀ).
        ln_factor = np.linalg.slogdet(measurement_covariance).logabsdet
        return np.exp(-ln_factor / (2 * len(covariance))), updated
    moments = target_gradients.T @ target_gradients
    variance_after = np.maximum((updated * moments).sum((1, 2)), 0)
    return np.sqrt(variance_after / (covariance * moments).sum()), updated


def _measured_symbols(predictor: Predictor, solved: Solved, all_required: bool) -> list[str]:
    """Return the quantities whose uncertainty of measurement is known, or raise an InputError if too few are."""
    symbols = list(dict.fromkeys(symbol_of(label) for label in solved.labels))
    known = [symbol for symbol in symbols if symbol in predictor.errors]
    unknown = [symbol for symbol in symbols if symbol not in known]
    if unknown and (all_required or not known):
        raise InputError(f"the fit had no measurement of {unknown[0]}; give its uncertainty, as in {unknown[0]} = 1%")
    return known


def _weighted_gradients(predictor: Predictor, solved: Solved) -> np.ndarray:
    """Return G, shape (candidates, quantities, parameters). It is zero for a quantity that is not measured."""
    symbols = np.array([symbol_of(label) for label in solved.labels])
    errors = solved.measurement_errors(predictor)
    for symbol in FRACTIONS:
        rows = np.flatnonzero(symbols == symbol)
        if len(rows) == len(predictor.model.components):
            # The largest fraction of a phase follows from the others, so it adds nothing.
            largest = rows[np.nan_to_num(solved.values[rows]).argmax(0)]
            errors[largest, np.arange(errors.shape[1])] = np.nan
    weighted = np.nan_to_num(solved.gradients / np.where(errors > 0, errors, np.inf)[:, None])
    return weighted.transpose(2, 0, 1)


def _present_covariance(predictor: Predictor) -> np.ndarray:
    """Return the parameters' covariance, in which an undetermined one has its scale for a standard error."""
    parameters = [predictor.model.parameters[name] for name in predictor.fitted]
    scales = np.array([parameter.declaration.scale or abs(parameter.value) or 1.0 for parameter in parameters])
    estimate = predictor.estimate
    known = estimate.covariance if estimate.straight is None else np.atleast_2d(np.cov(estimate.straight.T))
    return known + np.diag(np.where(np.isinf(estimate.stderr), scales**2, 0))


def _target_gradients(target: Solved, covariance: np.ndarray) -> np.ndarray:
    """Return a row of gradients for each quantity and state of the target, scaled to a present variance of 1."""
    if (target.status != Status.SOLVED).any():
        raise SolveError(f"the target has no solution: {Status(target.status.max()).label}")
    gradients = target.gradients.transpose(0, 2, 1).reshape(-1, len(covariance))
    variances = np.einsum("ti,ij,tj->t", gradients, covariance, gradients)
    uncertain = variances > 0
    if not uncertain.any():
        raise InputError("the target does not depend on the fitted parameters")
    return gradients[uncertain] / np.sqrt(variances[uncertain, None])


def _rounded(error: Uncertainty) -> str:
    """Write an uncertainty to two significant digits."""
    return str(Uncertainty(float(f"{error.amount:.2g}"), error.relative))
