"""What a fit knows, apart from its rows: enough to predict with, and small enough to store."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from regress.confidence.estimate import Estimate, Scaling, correlation_from
from regress.fitting.assessment import Assessment
from regress.fitting.chain import name_in
from regress.models.model import ParameterisedModel
from regress.observables.inputs import FRACTIONS, by_label
from regress.observables.request import Uncertainty

MARGIN = 0.01  # of the fitted range; so little beyond it is not worth a warning


def fitted_ranges(assessment: Assessment) -> dict[str, list[float]]:
    """The least and the greatest of each condition and measured quantity."""
    seen: dict[str, list[np.ndarray]] = {}
    for task in (task for group in assessment.problem.groups if group.role == "fit" for task in group.tasks):
        measured = {label: task.entries.measured[task.entries.label == label] for label in set(task.entries.label)}
        near = {key: values for key, values in task.conditions.near.items() if key in ("T", "P", *FRACTIONS)}
        for part in (by_label({**near, **task.conditions.given}, task.components), measured):
            for label, values in part.items():
                # A pressure of zero marks one that is not given.
                seen.setdefault(label, []).append(values[np.isfinite(values) & ((values > 0) | (label != "P"))])
    joined = {label: np.concatenate(parts) for label, parts in sorted(seen.items())}
    return {label: [float(values.min()), float(values.max())] for label, values in joined.items() if len(values)}


def typical_errors(assessment: Assessment, factor: float) -> dict[str, dict[str, Any]]:
    """The scaled uncertainty of one measurement of each quantity: relative or absolute, whichever varies less."""
    fitted, errors = assessment.fitted, {}
    symbols = np.array([label.partition("[")[0] for label in fitted.label])
    for symbol in dict.fromkeys(symbols.tolist()):
        absolute, size = fitted.uncertainty[symbols == symbol], abs(fitted.measured[symbols == symbol])
        relative = bool(size.all() and np.log(absolute / size).std() <= np.log(absolute).std() + 1e-9)
        relative |= symbol.startswith("rho")  # measured by mass, but predicted by moles
        errors[symbol] = {
            "amount": factor * float(np.median(absolute / size if relative else absolute)),
            "relative": relative,
        }
    return errors


@dataclass(frozen=True)
class Predictor:
    """`model` holds the fitted values. `estimate` covers those of the run's parameters that it has, `fitted`."""

    model: ParameterisedModel
    fitted: list[str]
    estimate: Estimate
    ranges: Mapping[str, list[float]]
    errors: Mapping[str, Uncertainty]
    dof: float  # of the errors
    joint: tuple[list[str], Estimate] | None = None  # the same two, with the parameters that the fit carried

    @classmethod
    def of(cls, model: ParameterisedModel, result: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        """From the document of a fit, for a model that has taken its values."""
        own = {i: name for i, text in enumerate(result["parameters"]) if (name := name_in(model, text))}
        kept, confidence, entries = list(own), result["confidence"], list(result["parameters"].values())
        dof = result["statistics"]["dof"] if result["statistics"].get("scatter_estimated") else np.inf
        estimate = Estimate(
            confidence["method"],
            Scaling(confidence["scale_factor"], result["statistics"]["dof"] if confidence["scaled"] else np.inf),
            np.nan_to_num(np.array([entries[i]["stderr"] for i in kept], float), nan=np.inf),
            np.array([entries[i]["interval"] for i in kept], float),
            np.array(result["correlation"], float)[np.ix_(kept, kept)],
            samples=arrays["samples"][:, kept] if "samples" in arrays else None,
            straight=arrays["straight"][:, kept] if "straight" in arrays else None,
            stretch=confidence.get("stretch", 1.0),
            details={key: confidence[key] for key in ("resample", "converged") if key in confidence},
        )
        errors = {symbol: Uncertainty(**entry) for symbol, entry in result.get("_errors", {}).items()}
        joint = _joint(model, result, arrays, estimate) if "chain" in confidence else None
        return cls(model, list(own.values()), estimate, result.get("ranges", {}), errors, dof, joint)

    def whole(self) -> Self:
        """With the carried parameters among the fitted ones, as anything calculated from them needs."""
        return replace(self, fitted=self.joint[0], estimate=self.joint[1], joint=None) if self.joint else self

    @property
    def values(self) -> np.ndarray:
        return np.array([self.model.parameters[name].value for name in self.fitted])

    def with_errors(self, errors: Mapping[str, Uncertainty]) -> Self:
        return replace(self, errors={**self.errors, **errors})

    def error_of(self, label: str, values: np.ndarray) -> np.ndarray:
        """The standard uncertainty of a new measurement; NaN if the fit had none of the kind."""
        symbol = label.partition("[")[0]
        if symbol not in self.errors:
            return np.full(values.shape, np.nan)
        return self.errors[symbol].of(np.minimum(values, 1 - values) if symbol in FRACTIONS else values)

    def outside(self, state: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """For each condition that leaves the fitted range, at which points it does."""
        found = {}
        for label in (label for label in state if label in self.ranges):
            low, high = self.ranges[label]
            margin = max(MARGIN * (high - low), 1e-3 * abs(high) * (label in "TP"), 1e-12)
            if (beyond := (state[label] < low - margin) | (state[label] > high + margin)).any():
                found[label] = beyond
        return found

    def warnings(self, state: Mapping[str, np.ndarray]) -> Iterator[str]:
        if outside := list(self.outside(state)):
            spans = ", ".join(
                f"{label} from {self.ranges[label][0]:.6g} to {self.ranges[label][1]:.6g}" for label in outside
            )
            yield f"this is outside the fitted range ({spans}); the intervals leave out the model's own error there"
        if open_ended := [name for name, e in zip(self.fitted, self.estimate.stderr, strict=True) if np.isinf(e)]:
            yield f"the data do not determine {', '.join(open_ended)}, so what depends on them has no interval"
        if self.estimate.details.get("converged") is False:
            yield "the MCMC chains behind these intervals had not converged"


def _joint(
    model: ParameterisedModel, result: Mapping[str, Any], arrays: Mapping[str, np.ndarray], own: Estimate
) -> tuple[list[str], Estimate]:
    chain = result["confidence"]["chain"]
    entries = result["parameters"] | chain["parameters"]
    names = {i: name for i, text in enumerate(entries) if (name := name_in(model, text))}
    kept = list(names)
    stderr = np.nan_to_num(np.array([entry["stderr"] for entry in entries.values()], float), nan=np.inf)[kept]
    correlation = correlation_from(np.array(chain["covariance"])[np.ix_(kept, kept)])
    sampled: dict[str, Any] = {
        key: np.hstack([arrays[key], arrays["carried"][: len(arrays[key])]])[:, kept]
        for key in ("samples", "straight")
        if key in arrays
    }
    return list(names.values()), replace(own, stderr=stderr, correlation=correlation, **sampled)
