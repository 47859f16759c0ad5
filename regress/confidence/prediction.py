"""Confidence and prediction bands on a property, over a grid of states."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.confidence.bands import MOST_SAMPLES, band, limits
from regress.confidence.estimate import student
from regress.confidence.predictor import Predictor
from regress.confidence.states import Solved
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status
from regress.fitting.refit import BATCH_RESIDUALS

MOST_SOLUTIONS = 4_000_000  # held at once


def predict(
    predictor: Predictor, prop: Property, conditions: Conditions, quantities: Sequence[str] | None
) -> dict[str, Any]:
    """As plain data. Samples go through the model itself; a covariance goes through its gradients.

    `interval` is for the model's value, and `prediction` for one more measurement, like those that were fitted.
    """
    predictor = predictor.whole()
    solved = Solved.at(predictor.model, predictor.fitted, prop, conditions, quantities)
    estimate, count = predictor.estimate, len(conditions)
    good, lost = np.flatnonzero(solved.status == Status.SOLVED), np.zeros(count, int)
    changes = np.full((2, *solved.values.shape), np.nan)
    if estimate.samples is None:
        changes = np.stack([band(estimate, predictor.values, gradients) for gradients in solved.gradients], axis=1)
    elif len(good):
        samples = estimate.samples[:MOST_SAMPLES]
        for points in np.array_split(good, -(-len(good) * len(samples) * len(solved.labels) // MOST_SOLUTIONS)):
            sampled = _through_model(solved, points, samples)
            changes[..., points] = limits(estimate, sampled - solved.values[:, points])
            lost[points] = np.isnan(sampled).any(1).sum(0)
    changes[:, (solved.gradients[:, np.isinf(estimate.stderr)] != 0).any(1)] = np.nan
    noise = np.array([predictor.error_of(label, own) for label, own in zip(solved.labels, solved.values, strict=True)])
    wider = np.hypot(changes, student(predictor.dof) * noise) * np.array([-1, 1])[:, None, None]
    beyond = np.any([np.zeros(count, bool), *predictor.outside(solved.place).values()], axis=0)

    def by_quantity(array: np.ndarray) -> dict[str, Any]:
        return dict(zip(solved.labels, array.T.tolist(), strict=True))

    described = [
        {"state": solved.describe(i), "status": Status(solved.status[i]).label, "outside": bool(beyond[i])}
        | {"values": by_quantity(solved.values[:, i]), "failed_samples": int(lost[i])}
        | {"intervals": by_quantity(solved.values[:, i] + changes[..., i])}
        | {"predictions": by_quantity(solved.values[:, i] + wider[..., i])}
        for i in range(count)
    ]
    warnings = list(predictor.warnings(solved.place))
    if len(good) < count:
        warnings.append(f"{count - len(good)} of {count} states have no solution")
    if lost.any():
        warnings.append(
            f"at {np.count_nonzero(lost)} of the states, up to {lost.max()} samples have no solution; "
            "the bands there rest on the others"
        )
    return {"property": prop.name, "confidence": estimate.label, "points": described, "warnings": warnings}


def _through_model(solved: Solved, points: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """By sample, quantity and point."""
    rows, parts = [solved.solver.labels.index(label) for label in solved.labels], []
    for batch in np.array_split(samples, min(-(-len(samples) * len(points) // BATCH_RESIDUALS), len(samples))):
        solution = solved.solver.select(np.tile(points, len(batch))).solve(batch.T.repeat(len(points), axis=1))
        values = np.where(solution.status == Status.SOLVED, solution.values[rows], np.nan)
        parts.append(values.reshape(len(rows), len(batch), len(points)).swapaxes(0, 1))
    return np.concatenate(parts)
