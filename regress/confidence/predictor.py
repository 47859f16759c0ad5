"""A fitted model with the uncertainty of its parameters: all that is needed to predict with it.

A `Predictor` is made from the record of a fit, without the fit's rows. Beside the parameters' uncertainty it knows the
error of the model and the typical uncertainty of one measurement, for prediction bands.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.linalg import block_diag

from regress.confidence.discrepancy import Discrepancy
from regress.confidence.estimate import Estimate, Scaling, correlation_from, student
from regress.confidence.model_error_bands import FitError, ModelErrorBands
from regress.confidence.typical_errors import contexts_of, error_of
from regress.equilibrium.properties import LIQUID_LIQUID
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, by_label, indexed
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.chain import positions_in
from regress.fitting.run_record import Chain, RunRecord
from regress.models.model import ParameterisedModel
from regress.models.ranges import FittedRange
from regress.observables.inputs import FRACTIONS
from regress.observables.request import Uncertainty


def fitted_ranges(assessment: Assessment) -> dict[str, list[float]]:
    """Return the least and the greatest value of each condition and measured quantity of the fitted rows, in SI."""
    tasks = [task for group in assessment.problem.groups if group.role == "fit" for task in group.tasks]
    seen: dict[str, list[np.ndarray]] = {}
    for task in tasks:
        near = {key: values for key, values in task.conditions.near.items() if key in ("T", "P", *FRACTIONS)}
        conditions = by_label({**near, **task.conditions.given}, task.components)
        conditions |= task.property.ratios_at(assessment.problem.model, task.conditions)
        measured = {label: task.entries.measured[task.entries.label == label] for label in set(task.entries.label)}
        for label, values in [*conditions.items(), *measured.items()]:
            known = np.isfinite(values)
            if label == "P":
                known &= values > 0  # a pressure of zero marks one that is not given
            seen.setdefault(label, []).append(values[known])
    if any(map(len, seen.get("P", ()))):
        # A row with only a partial pressure has at least that total pressure, which may lie below all the stated ones.
        seen["P"] += [values[values > 0] for label in seen if label.startswith("p[") for values in seen[label]]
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


class ChainLink(NamedTuple):
    """One fit of a chain: the id and the title of its run, and the model's names of the parameters that it fitted."""

    run: str | None
    title: str
    parameters: tuple[str, ...]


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
    model_error
        The error of the model, by which bands are widened.
    lacking
        For each fit that has no estimate of that error, a clause that says why.
    stated
        The symbols whose `errors` the user has given.
    links
        The fits that the fitted and carried parameters come from, the earliest first, if those are known.
    in_rows
        The middle of the range of each quantity that the fitted rows have, by label.
    contexts
        Each fitted symbol with a context in which it was fitted, or with None if the run does not say.
    """

    model: ParameterisedModel
    fitted: list[str]
    estimate: Estimate
    errors: Mapping[str, Uncertainty]
    dof: float
    joint: tuple[list[str], Estimate] | None = None
    model_error: ModelErrorBands = field(default_factory=ModelErrorBands)
    lacking: tuple[str, ...] = ()
    stated: frozenset[str] = frozenset()
    links: Sequence[ChainLink] = ()
    in_rows: Mapping[str, float] = field(default_factory=dict)
    contexts: frozenset[tuple[str, str | None]] = frozenset()

    @classmethod
    def of(cls, model: ParameterisedModel, record: RunRecord, arrays: Mapping[str, np.ndarray]) -> Self:
        """Make the predictor of a model that has taken the values of a fit, from that fit's record and samples."""
        positions = positions_in(model, record.parameters)
        estimate = _estimate(record, arrays, list(positions.values()))
        errors = {symbol: Uncertainty(entry.amount, entry.relative) for symbol, entry in record.typical_errors.items()}
        dof = record.statistics.dof if record.statistics.scatter_estimated else np.inf
        chain = record.chain
        joint = _joint(model, record, chain, arrays, estimate) if chain else None
        in_rows = {label: sum(ends) / 2 for label, ends in record.ranges.items() if any(ends)}
        contexts = frozenset(
            (symbol, context)
            for symbol, entry in record.typical_errors.items()
            for context in entry.contexts or (None,)
        )
        plain = cls(model, list(positions), estimate, errors, dof, joint, in_rows=in_rows, contexts=contexts)
        discrepancy = Discrepancy.from_arrays(arrays)
        if discrepancy is None:
            return replace(plain, lacking=(record.lack_of_model_error,) if record.lack_of_model_error else ())
        error = FitError(discrepancy, positions_in(model, record.fitted_and_carried))
        return replace(plain, model_error=ModelErrorBands([error]))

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
        fit_errors = []
        lacking: list[str] = []
        for part, its_names in zip(parts, taken, strict=True):
            whole = part.whole()
            kept = [i for i, name in enumerate(whole.fitted) if name in its_names]
            if not kept:
                continue
            names += [whole.fitted[i] for i in kept]
            stderr.append(whole.estimate.stderr[kept] * student(whole.estimate.scaling.dof) / student(np.inf))
            correlations.append(whole.estimate.correlation[np.ix_(kept, kept)])
            for fit in part.model_error.fits:
                positions = {name: position for name, position in fit.positions.items() if name in its_names}
                fit_errors.append(FitError(fit.discrepancy, positions))
            lacking += part.lacking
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
        misleading = [name for part in parts for name in part.estimate.details.get("misleading", ())]
        details = {"converged": converged, "misleading": misleading}
        estimate = Estimate("covariance", Scaling(), sizes, interval, block_diag(*correlations), details=details)
        dof = min(part.dof for part in parts)
        in_rows = {label: middle for part in parts for label, middle in part.in_rows.items()}
        contexts = frozenset(pair for part in parts for pair in part.contexts)
        merged = cls(model, names, estimate, errors, dof, in_rows=in_rows, contexts=contexts)
        return replace(merged, model_error=ModelErrorBands(fit_errors), lacking=tuple(lacking))

    def without_model_error(self) -> Self:
        """Return a predictor whose bands take the model to be right."""
        return replace(self, model_error=ModelErrorBands(), lacking=())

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
        return replace(self, errors={**self.errors, **errors}, stated=self.stated.union(errors))

    def error_of(self, label: str, values: np.ndarray) -> np.ndarray:
        """Return the standard uncertainty of new measurements of these values, or NaN if the fit had none like them."""
        return error_of(self.errors, label, values)

    def knows_error_of(self, prop: Property, label: str) -> bool:
        """Say whether the uncertainty of measuring a property's quantity was stated, or is known from the fitted rows.

        Those must be of the same context and component. The mole fractions of a phase come from one analysis, so those
        of all its components count as known.
        """
        symbol, bracket, _ = label.partition("[")
        if symbol in self.stated:
            return True
        if self.contexts.isdisjoint((symbol, context) for context in (*contexts_of(prop), None)):
            return False
        return symbol in FRACTIONS or not bracket or label in self.in_rows or symbol in self.in_rows

    def fitted_liquids(self, prop: Property) -> dict[str, np.ndarray]:
        """Return typical compositions of the two liquids that the fitted rows call x and y, if `prop` gives two.

        Either liquid can be called x, but the error of each is known only under the name that it had in the fit.
        """
        liquids = {}
        for symbol in ("x", "y") if prop == LIQUID_LIQUID else ():
            fractions = np.array([self.in_rows.get(label, np.nan) for label in indexed(symbol, self.model.components)])
            if (symbol, prop.context) in self.contexts and np.isfinite(fractions).all():
                liquids[symbol] = fractions
        return liquids

    def as_in_the_fit(self, prop: Property, conditions: Conditions) -> Conditions:
        """Return conditions with the `fitted_liquids` as guesses, so that a solver names its liquids as the rows do."""
        guesses = {symbol: x[:, None].repeat(len(conditions), 1) for symbol, x in self.fitted_liquids(prop).items()}
        return Conditions(conditions.given, {**guesses, **conditions.near})

    def noise_of(self, label: str, values: np.ndarray) -> np.ndarray:
        """Return what is left of `error_of` once the model's error, which is part of a fit's scatter, is set apart."""
        plain = self.error_of(label, values)
        if label.partition("[")[0] in self.stated:
            return plain
        noise = self.model_error.noise(label, values)
        return np.where(np.isnan(noise), plain, noise)

    def band_warnings(self) -> list[str]:
        """Return the `warnings`, and one for each fit whose model error the bands lack."""
        return [*self.warnings(), *(f"{reason}, so the intervals leave that error out" for reason in self.lacking)]

    def warnings(self) -> Iterator[str]:
        """Yield the reasons why the uncertainty of the parameters should not be taken at face value."""
        undetermined = [name for name, error in zip(self.fitted, self.estimate.stderr, strict=True) if np.isinf(error)]
        if undetermined:
            yield f"the data do not determine {', '.join(undetermined)}, so what depends on them has no interval"
        if self.estimate.details.get("converged") is False:
            yield "the MCMC chains behind these intervals had not converged"
        if self.estimate.details.get("misleading") and self.estimate.region is None:
            names = ", ".join(self.estimate.details["misleading"])
            yield f"the model is far from linear in {names}, so these intervals may not cover 95 %"


def _estimate(record: RunRecord, arrays: Mapping[str, np.ndarray], kept: list[int]) -> Estimate:
    """Rebuild the reported estimate of a fit, for the parameters at the positions `kept`."""
    confidence = record.reported_confidence()
    entries = list(record.parameters.values())
    dof = record.statistics.dof if confidence.scaled else np.inf
    if confidence.details.get("resample") == "sources":
        dof = confidence.details["units"] - 1
    return Estimate(
        method=confidence.method,
        scaling=Scaling(confidence.scale_factor, dof),
        stderr=_standard_errors([entries[i].stderr for i in kept]),
        interval=np.array([entries[i].interval for i in kept], float),
        correlation=np.array(record.correlation, float)[np.ix_(kept, kept)],
        samples=arrays["samples"][:, kept] if "samples" in arrays else None,
        straight=arrays["straight"][:, kept] if "straight" in arrays else None,
        region=arrays["region"][:, kept] if "region" in arrays else None,
        stretch=confidence.stretch,
        details={
            key: value for key, value in confidence.details.items() if key in ("resample", "converged", "misleading")
        },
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
    if "region" in arrays:
        carried = np.tile([entry.value for entry in chain.parameters.values()], (len(arrays["region"]), 1))
        sampled["region"] = np.hstack([arrays["region"], carried])[:, kept]
    return list(positions), replace(own, stderr=stderr, correlation=correlation, **sampled)


def _standard_errors(recorded: list[float | None]) -> np.ndarray:
    """Return recorded standard errors as an array, with infinity for the undetermined ones."""
    return np.array([np.inf if error is None else error for error in recorded], float)
