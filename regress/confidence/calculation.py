"""Intervals on every number of a single calculation, whatever its shape."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from regress.confidence.bands import band, limits
from regress.confidence.predictor import Predictor
from regress.equilibrium.aqueous_amounts import BASES
from regress.equilibrium.aqueous_state import by_name
from regress.equilibrium.property import Property
from regress.equilibrium.single_state import calculate
from regress.errors import SolveError
from regress.observables.inputs import by_label

STEP = 0.002  # standard errors
PROBES, LINEAR_ENOUGH = 12, 0.02  # of the band's width
MOST_SAMPLES = 500  # each is a calculation from nothing

Path = tuple[str | int, ...]


def intervals(
    predictor: Predictor, prop: Property, state: Mapping[str, Any], result: Mapping[str, Any]
) -> dict[str, Any]:
    """`intervals` has the shape of the result, with two ends for each number that was not given.

    Samples go through the gradients if a few of them show that to be accurate, and otherwise through the model.
    """
    predictor = predictor.whole()
    model, estimate, values = predictor.model, predictor.estimate, predictor.values
    asked = {key for key, value in state.items() if value is not None}
    needed = prop.inputs_for(model, asked)
    given = {key: np.array(result[key])[..., None] for key in needed if key in asked or key not in ("T", "P")}
    given |= {key: by_name(model, key, state[key]) for key in (*BASES, "p") if key in asked}
    outputs = {key: value for key, value in result.items() if key not in given}
    leaves = _leaves(outputs, len(model.components))
    centre = np.array(list(leaves.values()))
    near = {key: result[key] for key in "TP" if key in outputs and key not in needed}  # keeps samples on this branch

    def changes(rows: np.ndarray) -> np.ndarray:
        found = np.full((len(rows), len(leaves)), np.nan)
        for row, own in zip(found, rows.tolist(), strict=True):
            try:
                moved = calculate(
                    model.with_estimates(dict(zip(predictor.fitted, own, strict=True)), ""), prop, {**state, **near}
                )
            except SolveError:
                continue
            other = _leaves({key: moved[key] for key in outputs if key in moved}, len(model.components))
            row[:] = list(other.values()) if list(other) == list(leaves) else np.nan
        return found - centre

    # Steps along the axes of the correlation stay accurate however thin the valley is.
    determined = np.isfinite(estimate.stderr) & (estimate.stderr > 0)
    scales = np.where(determined, estimate.stderr, 1e-3 * np.maximum(abs(values), 1e-3))
    sizes, axes = np.linalg.eigh(estimate.covariance / np.outer(scales, scales) + np.diag(~determined))
    steps = STEP * np.sqrt(np.maximum(sizes, 1e-10))[:, None] * axes.T * scales
    differences = (changes(values + steps) - changes(values - steps)) / 2
    gradients = np.linalg.solve(steps / scales, differences) / scales[:, None]
    ends = band(estimate, values, gradients)

    place = by_label(given | {key: np.array([value]) for key, value in near.items()}, model.components)
    warnings = list(predictor.warnings(place))
    if (samples := estimate.samples) is not None:
        linear = (samples[:PROBES] if estimate.straight is None else estimate.straight[:PROBES]) - values
        misses = changes(samples[:PROBES]) - linear @ gradients
        if not (abs(misses) <= LINEAR_ENOUGH * (ends[1] - ends[0]) + 1e-9 * abs(centre)).all():
            sampled = changes(samples[:MOST_SAMPLES])
            ends, lost = limits(estimate, sampled), np.isnan(sampled).any(1).sum()
            if lost:
                warnings.append(
                    f"{lost} of {len(sampled)} samples have no such solution; the intervals rest on the others"
                )
    elif np.isnan(gradients).any():
        warnings.append("the solution changes in kind within the uncertainty of the parameters, so it has no intervals")
    open_ended = np.isinf(estimate.stderr)
    ends[:, (abs(gradients[open_ended]) * scales[open_ended, None] > 1e-9 * abs(centre)).any(0)] = np.nan
    found = dict(zip(leaves, (centre + ends).T.tolist(), strict=True))
    return {"intervals": _shaped(outputs, found) or {}, "confidence": estimate.label, "warnings": warnings}


def _leaves(item: Any, components: int, path: Path = ()) -> dict[Path, float]:
    """The numbers by their path. Those of a curve are left out: its points are not the same from sample to sample."""
    if isinstance(item, float):
        return {path: item} if np.isfinite(item) else {}
    curve = isinstance(item, list) and len(item) != components and all(isinstance(part, float) for part in item)
    parts = item.items() if isinstance(item, dict) else enumerate(item) if isinstance(item, list) and not curve else ()
    return {own: value for key, part in parts for own, value in _leaves(part, components, (*path, key)).items()}


def _shaped(item: Any, found: Mapping[Path, list[float]], path: Path = ()) -> Any:
    if isinstance(item, dict):
        return {key: own for key, part in item.items() if (own := _shaped(part, found, (*path, key)))}
    if isinstance(item, list):
        return [own for i, part in enumerate(item) if (own := _shaped(part, found, (*path, i)))]
    return found.get(path)
