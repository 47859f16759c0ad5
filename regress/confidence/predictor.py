"""A fitted model with the uncertainty of its parameters: all that is needed to predict with it.

A `Predictor` is made from the record of a fit, without the fit's rows. Beside the parameters' uncertainty it knows the
typical uncertainty of one measurement, for prediction bands. The rule for that is our own.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.linalg import block_diag

from regress.confidence.estimate import Estimate, Scaling, correlation_from, student
from regress.equilibrium.solution import by_label
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.chain import positions_in
from regress.fitting.run_record import Chain, RunRecord, TypicalError
from regress.models.model import ParameterisedModel
from regress.models.ranges import FittedRange
from regress.observables.inputs import FRACTIONS
from regress.observables.request import Uncertainty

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


def range_of(record: RunRecord, values: Mapping[str, float], source: str) -> FittedRange:
    """Return the range of a run's fitted rows, for the `values` that a model has from it."""
    limits = {label: (low, high) for label, (low, high) in record.ranges.items()}
    return FittedRange(source, limits, values, frozenset(record.model.components), of_run=True)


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
    errors, dof
        The uncertainty of one measurement of each quantity, and its degrees of freedom (infinite if it was stated).
    joint
        For a chained fit, `fitted` and `estimate` again, with the carried parameters after the fitted ones.
    """

    model: ParameterisedModel
    fitted: list[str]
    estimate: Estimate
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
        return cls(model, list(positions), estimate, errors, dof, joint)

    @classmethod
    def of_independent(cls, parts: Sequence[Self], taken: Sequence[Collection[str]]) -> Self:
        """Join the predictors of several fits to different data, which must all have the same model.

        Parameters
        ----------
        parts
            The predictor of each fit.
        taken
            For each fit, the parameters whose values the model has from it.

        Notes
        -----
        The covariance matrix has one block for each fit. Each block is widened by its own Student's t over the normal
        quantile, so that what depends on one fit alone keeps its first-order interval. Samples are not joined, because
        fits with the same seed would seem correlated. A new measurement gets the largest of the typical uncertainties.
        """
        names: list[str] = []
        stderr = []
        correlations = []
        errors: dict[str, Uncertainty] = {}
        for part, its_names in zip(parts, taken, strict=True):
            whole = part.whole()
            kept = [i for i, name in enumerate(whole.fitted) if name in its_names]
            if not kept:
                continue
            names += [whole.fitted[i] for i in kept]
            stderr.append(whole.estimate.stderr[kept] * student(whole.estimate.scaling.dof) / student(np.inf))
            correlations.append(whole.estimate.correlation[np.ix_(kept, kept)])
            for symbol, error in part.errors.items():
                known = errors.setdefault(symbol, error)
                if known.relative == error.relative and error.amount > known.amount:
                    errors[symbol] = error
        if not names:
            raise InputError("the run that is followed held all these parameters fixed, so they have no uncertainty")
        model = parts[0].model
        sizes = np.concatenate(stderr)
        values = np.array([model.parameters[name].value for name in names])
        interval = values[:, None] + student(np.inf) * np.outer(sizes, [-1, 1])
        converged = all(part.estimate.details.get("converged") is not False for part in parts)
        estimate = Estimate(
            "covariance", Scaling(), sizes, interval, block_diag(*correlations), details={"converged": converged}
        )
        return cls(model, names, estimate, errors, min(part.dof for part in parts))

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

    def warnings(self) -> Iterator[str]:
        """Yield the reasons why the uncertainty of the parameters should not be taken at face value."""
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
