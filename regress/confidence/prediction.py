"""Confidence and prediction bands on a property, over a grid of states.

A confidence band is for the model's value. It comes from `grid_bands.py`, or from `inversion.py` for a quantity for
which the fitted relation is solved the other way round.

A prediction band is for one more measurement like those that were fitted. Its half width is the root of the sum of the
squares of the confidence band's, and of t times that measurement's error.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regress.confidence.grid_bands import GridBands
from regress.confidence.inversion import Inversion, invert
from regress.confidence.link_shares import link_shares
from regress.confidence.model_error_bands import with_measurement
from regress.confidence.own_scales import including, own_scale
from regress.confidence.predictor import Predictor
from regress.equilibrium.many_states import unsolved_warnings
from regress.equilibrium.output_units import unit_of
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status
from regress.equilibrium.state_results import METASTABLE, cautions_of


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
    bands = GridBands.at(predictor, prop, conditions, quantities)
    shown = bands.shown
    failed_samples = bands.failed_samples
    inversion = invert(predictor, bands.error, bands.state)
    confidence = inversion.applied_to(bands.solved.labels, bands.confidence)
    prediction = _for_new_measurements(predictor, bands, inversion, confidence)
    rows = [bands.solved.labels.index(label) for label in shown]
    confidence = confidence[:, rows]
    prediction = prediction[:, rows]
    solved = bands.solved.only(shown)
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
    warnings = [*solved.coverage.warnings(), *predictor.band_warnings(), *inversion.warnings]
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
        **bands.error.describe(shown, inversion.limits),
        "quantities": None if quantities is None else list(quantities),
        "units": {label: unit_of(label, prop.units) for label in shown},
        "points": points,
        "warnings": warnings,
    }


def _for_new_measurements(
    predictor: Predictor, bands: GridBands, inversion: Inversion, confidence: np.ndarray
) -> np.ndarray:
    """Return the limits of the change in a new measurement. Like `confidence`, they are (2, quantities, states)."""
    error = bands.error
    prediction = np.full(confidence.shape, np.nan)
    for i, (label, values) in enumerate(zip(bands.solved.labels, bands.solved.values, strict=True)):
        if error.is_set(label) or not predictor.knows_error_of(error.prop, label):
            continue
        scale = own_scale(error.prop, label)
        if label in inversion.limits:
            noisy = with_measurement(confidence[:, i], predictor.noise_of(label, values), predictor.dof)
            prediction[:, i] = scale.cut_off(values, noisy)
            continue
        start = bands.of_parameters[:, i]
        variances = bands.variances[i]
        # The error of a measurement is added to the value itself, so that band is only cut off at impossible values.
        plain = scale.cut_off(values, with_measurement(start, predictor.error_of(label, values), predictor.dof))
        if label in error.sources:
            start = confidence[:, i]
            variances = np.zeros(values.shape)
        noisy = with_measurement(start, predictor.noise_of(label, values), predictor.dof)
        prediction[:, i] = error.limits(label, scale, values, noisy, variances, plain, False)
    return including(prediction, confidence)
