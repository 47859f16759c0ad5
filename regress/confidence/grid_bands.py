"""The confidence bands of a property on a grid of states, before any is inverted.

A covariance is propagated through the gradients, as in `bands.py`, while samples are put through the model itself.
`model_error_bands.py` then widens the bands by the error of the model.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from regress.confidence.bands import MOST_SAMPLES, band, percentile_limits
from regress.confidence.coordinates import State, state_of
from regress.confidence.linear_outputs import linear_sets
from regress.confidence.model_error_bands import CalculationError
from regress.confidence.own_scales import own_scale
from regress.confidence.predictor import Predictor
from regress.confidence.region import widened_over_region
from regress.confidence.states import Solved, select_labels
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status
from regress.fitting.problem import BATCH_RESIDUALS

MOST_VALUES_HELD = 4_000_000  # at once, which bounds the memory


@dataclass(frozen=True)
class GridBands:
    """A property at some states, with the 95 % limits of the change in each quantity.

    Attributes
    ----------
    solved, error
        The values and the model's error, of the quantities that are `shown` and of those that their bands depend on.
    state
        All that is known of the states.
    of_parameters, confidence
        The limits without and with the model's error, shape (2, quantities, states).
    variances
        What the model's error adds, shape (quantities, states).
    failed_samples
        How many samples of the parameters have no solution at each state.
    """

    solved: Solved
    error: CalculationError
    shown: list[str]
    state: State
    of_parameters: np.ndarray
    confidence: np.ndarray
    variances: np.ndarray
    failed_samples: np.ndarray

    @classmethod
    def at(cls, predictor: Predictor, prop: Property, conditions: Conditions, quantities: Sequence[str] | None) -> Self:
        """Solve a property, and find the bands of some `quantities`, or of all that it gives."""
        model = predictor.model
        solved = Solved.at(model, predictor.fitted, prop, conditions, quantities, keeps_all=True)
        shown = solved.labels if quantities is None else select_labels(prop, solved.labels, quantities)
        is_molecular = not model.definition.is_ionic
        error = CalculationError(
            predictor.model_error.fits, prop, model.components, solved.given, solved.labels, is_molecular
        )

        # A band must be the same whether or not the quantities that it depends on are asked for.
        needed = {*shown, *(source for label in shown for source in error.sources.get(label, ()))}
        if any(label.startswith("p[") for label in needed):
            needed |= {"P", *error.sources.get("P", ())}
        needed.update(label for labels in linear_sets(prop, solved.labels) for label in labels)
        solved = solved.only(needed)
        error = replace(error, labels=solved.labels)

        of_parameters, failed_samples = _limits_of_parameters(predictor, solved)
        state = {}
        variances = np.zeros(solved.values.shape)
        if error.fits:
            state = state_of(prop.placed(model, conditions), model.components, solved.outputs)
            gradients = dict(zip(predictor.fitted, solved.gradients.swapaxes(0, 1), strict=True))
            variances = error.variances(state, solved.values, gradients)
        scales = [own_scale(prop, label) for label in solved.labels]
        is_first_order = predictor.estimate.samples is None
        confidence = error.confidence_limits(
            scales, solved.outputs, solved.values, of_parameters, variances, is_first_order
        )
        return cls(solved, error, shown, state, of_parameters, confidence, variances, failed_samples)


def _limits_of_parameters(predictor: Predictor, solved: Solved) -> tuple[np.ndarray, np.ndarray]:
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
