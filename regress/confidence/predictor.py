"""A fitted model with the uncertainty of its parameters: all that is needed to predict with it.

A `Predictor` is made from the record of a fit, without the fit's rows. Beside the parameters' uncertainty it knows the
ranges of the fitted data, to warn of extrapolation, and the typical uncertainty of one measurement, for prediction
bands. The rules for these last two are our own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from regress.confidence.estimate import Estimate, Scaling, correlation_from
from regress.fitting.assessment import Assessment
from regress.fitting.chain import positions_in
from regress.fitting.run_record import Chain, RunRecord, TypicalError
from regress.models.model import ParameterisedModel
from regress.observables.inputs import FRACTIONS, by_label
from regress.observables.request import Uncertainty

# A state that lies less than the largest of these beyond the fitted range gets no warning. All are our own choice.
MARGIN = 0.01  # of the width of the range
MARGIN_OF_T_AND_P = 1e-3  # of the highest value, since an isotherm or isobar has no width
LEAST_MARGIN = 1e-12

TIE = 1e-9  # an uncertainty counts as relative if that describes it equally well, within rounding


def fitted_ranges(assessment: Assessment) -> dict[str, list[float]]:
    """Return the least and the greatest value of each condition and measured quantity of the fitted rows, in SI."""
    tasks = [task for group in assessment.problem.groups if group.role == "fit" for task in group.tasks]
    seen: dict[str, list[np.ndarray]] = {}
    for task in tasks:
        near = {key: values for key, values in task.conditions.near.items() if key in ("T", "P", *FRACTIONS)}
        conditions = by_label({**near, **task.conditions.given}, task.components)
        measured = {label: task.entries.measured[task.entries.label == label] for label in set(task.entries.label)}
        for label, values in [*conditions.items(), *measured.items()]:
            known = np.isfinite(values)
            if label == "P":
                known &= values > 0  # a pressure of zero marks one that is not given
            seen.setdefault(label, []).append(values[known])
    ranges = {}
    for label in sorted(seen):
        values = np.concatenate(seen[label])
        if len(values):
            ranges[label] = [float(values.min()), float(values.max())]
    return ranges


def typical_errors(assessment: Assessment, factor: float) -> dict[str, TypicalError]:
    """Return the uncertainty of one measurement of each quantity: the median over the fitted rows, times `factor`.

    It is relative or absolute, whichever varies less from row to row.
    """
    fitted = assessment.fitted
    symbols = np.array([label.partition("[")[0] for label in fitted.label])
    errors = {}
    for symbol in dict.fromkeys(symbols.tolist()):
        absolute = fitted.uncertainty[symbols == symbol]
        size = abs(fitted.measured[symbols == symbol])
        if symbol.startswith("rho"):
            relative = True  # a density is measured by mass, but predicted by moles
        else:
            relative = bool(size.all() and np.log(absolute / size).std() <= np.log(absolute).std() + TIE)
        median = float(np.median(absolute / size if relative else absolute))
        errors[symbol] = TypicalError(amount=factor * median, relative=relative)
    return errors


@dataclass(frozen=True)
class Predictor:
    """A model at its fitted values, with their uncertainty.

    Attributes
    ----------
    model
        The model. It may have fewer or more components than the one that was fitted.
    fitted
        Those of the fit's parameters that this model has.
    estimate
        Their uncertainty.
    ranges
        The least and the greatest fitted value of each condition, in SI units.
    errors, dof
        The uncertainty of one measurement of each quantity, and its degrees of freedom (infinite if it was stated).
    joint
        For a chained fit, `fitted` and `estimate` again, with the carried parameters after the fitted ones.
    """

    model: ParameterisedModel
    fitted: list[str]
    estimate: Estimate
    ranges: Mapping[str, list[float]]
    errors: Mapping[str, Uncertainty]
    dof: float
    joint: tuple[list[str], Estimate] | None = None

    @classmethod
    def of(cls, model: ParameterisedModel, record: RunRecord, arrays: Mapping[str, np.ndarray]) -> Self:
        """Make the predictor of a model that has taken the values of a fit, from that fit's record and samples."""
        positions = positions_in(model, record.parameters)
        estimate = _estimate(record, arrays, list(positions.values()))
        errors = {symbol: Uncertainty(entry.amount, entry.relative) for symbol, entry in record.typical_errors.items()}
        dof = record.statistics.dof if record.statistics.scatter_estimated else np.inf
        chain = record.chain
        joint = _joint(model, record, chain, arrays, estimate) if chain else None
        return cls(model, list(positions), estimate, record.ranges, errors, dof, joint)

    def whole(self) -> Self:
        """Return a predictor that counts the carried parameters among the fitted ones, as every band must."""
        if self.joint is None:
            return self
        fitted, estimate = self.joint
        return replace(self, fitted=fitted, estimate=estimate, joint=None)

    @property
    def values(self) -> np.ndarray:
        """The values of the `fitted` parameters."""
        return np.array([self.model.parameters[name].value for name in self.fitted])

    def with_errors(self, errors: Mapping[str, Uncertainty]) -> Self:
        """Return a predictor with other uncertainties for new measurements of some quantities."""
        return replace(self, errors={**self.errors, **errors})

    def error_of(self, label: str, values: np.ndarray) -> np.ndarray:
        """Return the standard uncertainty of new measurements of these values, or NaN if the fit had none like them."""
        symbol = label.partition("[")[0]
        if symbol not in self.errors:
            return np.full(values.shape, np.nan)
        if symbol in FRACTIONS:
            values = np.minimum(values, 1 - values)  # a relative error is that of the minor component
        return self.errors[symbol].of(values)

    def outside(self, state: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Return, for each condition that leaves the fitted range, a mask of the points at which it does."""
        found = {}
        for label, values in state.items():
            if label not in self.ranges:
                continue
            low, high = self.ranges[label]
            margin = max(MARGIN * (high - low), LEAST_MARGIN)
            if label in ("T", "P"):
                margin = max(margin, MARGIN_OF_T_AND_P * abs(high))
            beyond = (values < low - margin) | (values > high + margin)
            if beyond.any():
                found[label] = beyond
        return found

    def warnings(self, state: Mapping[str, np.ndarray]) -> Iterator[str]:
        """Yield the reasons why intervals at these conditions should not be taken at face value."""
        spans = []
        for label in self.outside(state):
            low, high = self.ranges[label]
            spans.append(f"{label} from {low:.6g} to {high:.6g}")
        if spans:
            yield (
                f"this is outside the fitted range ({', '.join(spans)}); "
                "the intervals leave out the model's own error there"
            )
        undetermined = [name for name, error in zip(self.fitted, self.estimate.stderr, strict=True) if np.isinf(error)]
        if undetermined:
            yield f"the data do not determine {', '.join(undetermined)}, so what depends on them has no interval"
        if self.estimate.details.get("converged") is False:
            yield "the MCMC chains behind these intervals had not converged"


def _estimate(record: RunRecord, arrays: Mapping[str, np.ndarray], kept: list[int]) -> Estimate:
    """Rebuild the reported estimate of a fit, for the parameters at the positions `kept`."""
    confidence = record.reported_confidence()
    entries = list(record.parameters.values())
    return Estimate(
        method=confidence.method,
        scaling=Scaling(confidence.scale_factor, record.statistics.dof if confidence.scaled else np.inf),
        stderr=_standard_errors([entries[i].stderr for i in kept]),
        interval=np.array([entries[i].interval for i in kept], float),
        correlation=np.array(record.correlation, float)[np.ix_(kept, kept)],
        samples=arrays["samples"][:, kept] if "samples" in arrays else None,
        straight=arrays["straight"][:, kept] if "straight" in arrays else None,
        stretch=confidence.stretch,
        details={key: value for key, value in confidence.details.items() if key in ("resample", "converged")},
    )


def _joint(
    model: ParameterisedModel, record: RunRecord, chain: Chain, arrays: Mapping[str, np.ndarray], own: Estimate
) -> tuple[list[str], Estimate]:
    """Extend the estimate of a chained fit's `own` parameters by the carried ones that the model has."""
    entries = record.fitted_and_carried
    positions = positions_in(model, entries)
    kept = list(positions.values())
    stderr = _standard_errors([entry.stderr for entry in entries.values()])[kept]
    correlation = correlation_from(np.array(chain.covariance)[np.ix_(kept, kept)])
    sampled: dict[str, Any] = {}
    for key in ("samples", "straight"):
        if key in arrays:
            carried = arrays["carried"][: len(arrays[key])]
            sampled[key] = np.hstack([arrays[key], carried])[:, kept]
    return list(positions), replace(own, stderr=stderr, correlation=correlation, **sampled)


def _standard_errors(recorded: list[float | None]) -> np.ndarray:
    """Return recorded standard errors as an array, with infinity for the undetermined ones."""
    return np.array([np.inf if error is None else error for error in recorded], float)
