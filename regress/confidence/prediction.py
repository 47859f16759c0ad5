"""Confidence and prediction bands on a property, over a grid of states.

A confidence band is for the model's value. A covariance is propagated through the gradients, as in `bands.py`, while
samples are put through the model itself. A prediction band is for one more measurement like those that were fitted: its
half width is the root of the sum of the squares of the confidence band's, and of t times that measurement's error.
`model_error_bands.py` then widens both by the error of the model.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from regress.confidence.bands import MOST_SAMPLES, band, percentile_limits
from regress.confidence.coordinates import state_of
from regress.confidence.link_shares import link_shares
from regress.confidence.model_error_bands import CalculationError, with_measurement
from regress.confidence.own_scales import including, own_scale
from regress.confidence.predictor import Predictor
from regress.confidence.region import widened_over_region
from regress.confidence.states import Solved, select_labels
from regress.equilibrium.many_states import unsolved_warnings
from regress.equilibrium.output_units import unit_of
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status
from regress.equilibrium.state_results import METASTABLE, cautions_of
from regress.fitting.problem import BATCH_RESIDUALS

MOST_VALUES_HELD = 4_000_000  # at once, which bounds the memory


def predict(
    predictor: Predictor, prop: Property, conditions: Conditions, quantities: Sequence[str] | None
) -> dict[str, Any]:
    """Calculate a property with its 95 % bands at each of some conditions.

    Returns
    -------
    dict
        Plain data. Each of the `points` has its `values`, their confidence `intervals` and their `predictions`, by
        quantity and in its SI `units`. Without `quantities`, all that the property gives are included.
        A value that does not exist at a point, such as that of an absent gas, is NaN. `CalculationError.describe` gives
        the fields on the model's error. With a chain of fits, a point has `links` too, as `link_shares.py` gives them.
    """
    predictor = predictor.whole()
    conditions = predictor.as_in_the_fit(prop, conditions)
    solved = Solved.at(predictor.model, predictor.fitted, prop, conditions, quantities, keeps_all=True)
    shown = solved.labels if quantities is None else select_labels(prop, solved.labels, quantities)
    model = predictor.model
    is_molecular = not model.definition.is_ionic
    error = CalculationError(
        predictor.model_error.fits, prop, model.components, solved.given, solved.labels, is_molecular
    )

    # A band must be the same whether or not the quantities that it depends on are asked for.
    needed = {*shown, *(source for label in shown for source in error.sources.get(label, ()))}
    if any(label.startswith("p[") for label in needed):
        needed |= {"P", *error.sources.get("P", ())}
    solved = solved.only(needed)
    error = replace(error, labels=solved.labels)
    of_parameters, failed_samples = _confidence_limits(predictor, solved)
    confidence, prediction = _bands(predictor, error, conditions, solved, of_parameters)
    cautions = error.cautions(solved.values, confidence)
    rows = [solved.labels.index(label) for label in shown]
    confidence = confidence[:, rows]
    prediction = prediction[:, rows]
    solved = solved.only(shown)
    outside = solved.coverage.outside

    def by_quantity(array: np.ndarray) -> dict[str, Any]:
        return dict(zip(solved.labels, array.T.tolist(), strict=True))

    points = [
        {
            "state": solved.describe(i),
            "status": Status(solved.status[i]).label,
            "outside": bool(outside[i]),
            "values": by_quantity(solved.values[:, i]),
            "failed_samples": int(failed_samples[i]),
            "intervals": by_quantity(solved.values[:, i] + confidence[..., i]),
            "predictions": by_quantity(solved.values[:, i] + prediction[..., i]),
        }
        for i in range(len(conditions))
    ]
    for i in np.flatnonzero(solved.status == Status.SOLVED):
        if links := link_shares(predictor, solved.labels, solved.gradients[..., i].T):
            points[i]["links"] = links
    warnings = [*solved.coverage.warnings(), *predictor.band_warnings(), *cautions]
    warnings += unsolved_warnings(predictor.model, conditions, solved.status)
    with np.errstate(all="ignore"):
        metastable = solved.solver.unstable() & (solved.status == Status.SOLVED)
    for cause, applies in {METASTABLE: metastable, **cautions_of(predictor.model, prop, conditions)}.items():
        if applies.any():
            warnings.append(f"at {np.count_nonzero(applies)} of {len(conditions)} states: {cause}")
    if failed_samples.any():
        warnings.append(
            f"at {np.count_nonzero(failed_samples)} of the states, up to {failed_samples.max()} samples have no "
            "solution; the bands there rest on the others"
        )
    return {
        "property": prop.name,
        "confidence": predictor.estimate.label,
        **error.describe(shown),
        "quantities": None if quantities is None else list(quantities),
        "units": {label: unit_of(label, prop.units) for label in shown},
        "points": points,
        "warnings": warnings,
    }


def _bands(
    predictor: Predictor, error: CalculationError, conditions: Conditions, solved: Solved, of_parameters: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the limits of the change in the model's value and in a new measurement, with any model error.

    Like the limits that the parameters alone give, they have the shape (2, quantities, states).
    """
    scales = [own_scale(error.prop, label) for label in solved.labels]
    is_first_order = predictor.estimate.samples is None
    variances = np.zeros(solved.values.shape)
    if error.fits:
        state = state_of(error.prop.placed(predictor.model, conditions), error.components, solved.outputs)
        gradients = dict(zip(predictor.fitted, solved.gradients.swapaxes(0, 1), strict=True))
        variances = error.variances(state, solved.values, gradients)
    confidence = error.confidence_limits(
        scales, solved.outputs, solved.values, of_parameters, variances, is_first_order
    )

    prediction = np.full(confidence.shape, np.nan)
    for i, (label, scale, values) in enumerate(zip(solved.labels, scales, solved.values, strict=True)):
        if error.is_set(label) or not predictor.knows_error_of(error.prop, label):
            continue
        start = of_parameters[:, i]
        # The error of a measurement is added to the value itself, so that band is only cut off at impossible values.
        plain = scale.cut_off(values, with_measurement(start, predictor.error_of(label, values), predictor.dof))
        if label in error.sources:
            start = confidence[:, i]
            variances[i] = 0
        noisy = with_measurement(start, predictor.noise_of(label, values), predictor.dof)
        prediction[:, i] = error.limits(label, scale, values, noisy, variances[i], plain, False)
    return confidence, including(prediction, confidence)


def _confidence_limits(predictor: Predictor, solved: Solved) -> tuple[np.ndarray, np.ndarray]:
    """Return the limits of the change, shape (2, quantities, states), and how many samples failed at each state."""
    estimate = predictor.estimate
    usable = np.flatnonzero(solved.status == Status.SOLVED)
    failed_samples = np.zeros(len(solved.status), int)
    limits = np.full((2, *solved.values.shape), np.nan)
    if estimate.samples is None:
        limits = np.stack([band(estimate, predictor.values, gradients) for gradients in solved.gradients], axis=1)
    elif len(usable):
        samples = estimate.samples[:MOST_SAMPLES]
        parts = math.ceil(len(usable) * len(samples) * len(solved.labels) / MOST_VALUES_HELD)
        for points in np.array_split(usable, parts):
            sampled = _solve_for_samples(solved, points, samples)
            limits[..., points] = percentile_limits(estimate, sampled - solved.values[:, points])
            failed_samples[points] = (np.isnan(sampled) & np.isfinite(solved.values[:, points])).any(1).sum(0)
    if estimate.region is not None and len(usable):
        parts = math.ceil(len(usable) * len(estimate.region) * len(solved.labels) / MOST_VALUES_HELD)
        for points in np.array_split(usable, parts):
            outlined = _solve_for_samples(solved, points, estimate.region)
            limits[..., points] = widened_over_region(limits[..., points], outlined - solved.values[:, points])
    depends_on_undetermined = (solved.gradients[:, np.isinf(estimate.stderr)] != 0).any(1)
    limits[:, depends_on_undetermined] = np.nan
    return limits, failed_samples


def _solve_for_samples(solved: Solved, points: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Solve some states for each sample of the parameters. The shape is (samples, quantities, points)."""
    rows = [solved.solver.labels.index(label) for label in solved.labels]
    batches = min(math.ceil(len(samples) * len(points) / BATCH_RESIDUALS), len(samples))
    parts = []
    for batch in np.array_split(samples, batches):
        solver = solved.solver.select(np.tile(points, len(batch)))
        solution = solver.solve(batch.T.repeat(len(points), axis=1))
        values = np.where(solution.status == Status.SOLVED, solution.values[rows], np.nan)
        parts.append(values.reshape(len(rows), len(batch), len(points)).swapaxes(0, 1))
    return np.concatenate(parts)
