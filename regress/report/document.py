"""Builds the parts of a run's record from the outcome of a fit.

The record is what ``--json`` prints, what a run stores, and what the text and the HTML page are made from. Its parts
are defined in `regress.fitting.run_record`. Only the standard errors of the sources' offsets are calculated here.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from regress.confidence.estimate import LEVEL, Estimate
from regress.confidence.outliers import Suspect
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment, Comparison
from regress.fitting.run_record import (
    LISTED,
    BalanceFactor,
    Before,
    Confidence,
    DatasetRecord,
    Errors,
    FittedParameter,
    MethodRecord,
    ModelRecord,
    Optimisation,
    Optimum,
    Outlier,
    RunRecord,
    SourceOffset,
    Statistics,
)
from regress.fitting.solve import Fit
from regress.fitting.spec import FitSection
from regress.models.model import ParameterisedModel
from regress.report.axis_units import AxisUnits
from regress.report.by_salt import by_salt
from regress.report.deviation_text import listed_quantities
from regress.report.model_document import describe_model


def describe_assessment(assessment: Assessment, model: ParameterisedModel, *, fitted: bool) -> RunRecord:
    """Return the record of a comparison of a model with rows, without any intervals.

    Parameters
    ----------
    assessment
        The comparison.
    model
        The model to list, with all its values.
    fitted
        Whether the problem's parameters were fitted, or only evaluated.
    """
    problem = assessment.problem
    parameters = {}
    for variable, value in zip(problem.variables, assessment.values.tolist(), strict=True):
        unit = model.parameters[variable.parameter].unit
        parameters[variable.name] = FittedParameter(value=value, unit=unit, stderr=None, interval=None)
    record = RunRecord(
        converged=True,
        parameters=parameters,
        model=ModelRecord.from_json(describe_model(model, problem.fitted if fitted else ())),
        statistics=_statistics(assessment),
        datasets=[_dataset(assessment, number) for number in range(len(problem.groups))],
    )
    if model.feed:
        record = record.replace(feed=dict(model.feed))
    units = AxisUnits.of_files([group.dataset for group in problem.groups], {}).chosen
    is_in_field_units = units.get("Pa", "").lower().startswith("psi")
    return record.replace(table_units=dict(units)) if is_in_field_units else record


def with_estimates(record: RunRecord, reported: Estimate, every: Mapping[str, Estimate]) -> RunRecord:
    """Return a record with the intervals of `reported`, and a table of those of `every` method, by label."""
    parameters = {}
    for i, (name, entry) in enumerate(record.parameters.items()):
        errors = _errors(reported, i)
        parameters[name] = entry.replace(stderr=errors.stderr, interval=errors.interval)
    methods = {}
    for label, estimate in every.items():
        by_parameter = {name: _errors(estimate, i) for i, name in enumerate(parameters)}
        methods[label] = MethodRecord(failed=estimate.failed, parameters=by_parameter)
        if "gave_way_to" in estimate.details:
            methods[label] = methods[label].replace(gave_way_to=estimate.details["gave_way_to"])
    return record.replace(
        parameters=parameters,
        correlation=[[_finite(entry) for entry in row] for row in reported.correlation],
        confidence=_confidence(reported),
        methods=methods,
    )


def describe_fit(assessment: Assessment, settings: FitSection, fit: Fit) -> Optimisation:
    """Describe the search for the minimum, with each distinct optimum that it reached."""
    problem = assessment.problem
    search = fit.search
    optima = []
    for rank, basin in enumerate(search.basins):
        values = dict(zip(problem.names, basin.values.tolist(), strict=True))
        equal = bool(rank < search.equal)
        optima.append(Optimum(parameters=values, cost=float(basin.cost), starts=basin.starts, equal=equal))
    described = Optimisation(
        method=settings.method,
        evaluations=fit.optimum.evaluations,
        loss=fit.loss.name,
        loss_scale=fit.loss.threshold if fit.loss.robust else None,
        starts=search.starts,
        seed=search.seed,
        failed_starts=search.failed,
        optima=optima,
    )
    if fit.before is not None:
        described = described.replace(before=_before(assessment, fit.before))
    balance = [
        BalanceFactor(index=group, dataset=problem.groups[group].dataset.name, quantity=quantity, factor=factor)
        for group, quantity, factor in fit.factors
    ]
    return described.replace(balance=balance) if settings.balance else described


def describe_suspects(assessment: Assessment, suspects: Sequence[Suspect]) -> list[Outlier]:
    """Name the dataset, row and quantity of each outlier or influential value."""
    fitted = assessment.fitted
    described = []
    for suspect in suspects:
        dataset = assessment.problem.groups[fitted.group[suspect.entry]].dataset
        outlier = Outlier(
            dataset=dataset.name,
            row=int(dataset.rows[fitted.row[suspect.entry]]),
            quantity=str(fitted.label[suspect.entry]),
            studentised=suspect.studentised,
            outlier=bool(suspect.outlier),
            parameter=assessment.problem.names[suspect.parameter],
            influence=suspect.influence,
        )
        described.append(outlier)
    return described


def describe_offsets(assessment: Assessment, linear: Estimate) -> list[SourceOffset]:
    """List the systematic offset of each source, with its standard error.

    Notes
    -----
    The variance of an offset is that of its own noise plus g' C g, where g is its gradient by the fitted parameters and
    C their covariance, from `linear`. It has none if it depends on a parameter that the data do not determine.
    """
    undetermined = np.isinf(linear.stderr)
    described = []
    for offset in assessment.offsets:
        variance = (linear.scaling.factor * offset.noise) ** 2 + offset.slopes @ linear.covariance @ offset.slopes
        entry = SourceOffset(
            source=offset.source,
            quantity=offset.label,
            relative=bool(offset.relative),
            value=offset.value,
            stderr=None if offset.slopes[undetermined].any() else float(np.sqrt(variance)),
        )
        described.append(entry)
    return described


def _before(assessment: Assessment, calculated: np.ndarray) -> Before:
    """Describe the model before a refit, from the values that it `calculated` for the fitted entries."""
    problem = assessment.problem
    entries = assessment.fitted.copy()
    entries.calculated = calculated
    entries.status = np.where(np.isfinite(calculated), Status.SOLVED, Status.IMPOSSIBLE)
    deviations = entries.deviations()
    return Before(
        parameters=dict(zip(problem.names, problem.start.tolist(), strict=True)),
        **{key: deviations[key] for key in ("failed", "aad", "mean_abs")},
    )


def _statistics(assessment: Assessment) -> Statistics:
    """Summarise the deviations of all fitted rows."""
    fitted = assessment.fitted
    return Statistics(
        **_deviations(fitted, assessment),
        chi2=assessment.chi2,
        dof=assessment.dof,
        Q=_finite(assessment.Q),
        Q_informative=not fitted.defaulted.any(),
        residuals=len(fitted),
    )


def _dataset(assessment: Assessment, number: int) -> DatasetRecord:
    """Summarise the deviations of one group of rows, and of each salt in it if it has several."""
    group = assessment.problem.groups[number]
    dataset = group.dataset
    entries = assessment.comparison[assessment.comparison.group == number]
    chi2 = float((entries.residual**2).sum())
    further: dict[str, Any] = {
        "query": next(i for i, query in enumerate(assessment.problem.queries, 1) if query is group.query),
        **_deviations(entries, assessment),
        "chi2_share": chi2 / assessment.chi2 if group.role == "fit" and assessment.chi2 > 0 else None,
        "left_out": dataset.left_out,
        "without_residual": len(group.lost),
        "settings": group.settings,
    }
    if "salt" in dataset.text and len(entries):
        salts = by_salt(entries, {number: group})
        further["salts"] = {name: _deviations(own, assessment) for name, (own, _) in salts.items()}
    return DatasetRecord(name=dataset.name, version=dataset.version, source=dataset.source, role=group.role, **further)


def _deviations(entries: Comparison, assessment: Assessment) -> dict[str, Any]:
    """Return the statistics of some entries, with the choice of those that a table shows."""
    return entries.deviations() | {LISTED: listed_quantities(entries, assessment.problem.model.components)}


def _errors(estimate: Estimate, i: int) -> Errors:
    """Return the standard error and interval of parameter `i`."""
    return Errors(stderr=_finite(estimate.stderr[i]), interval=[_finite(end) for end in estimate.interval[i]])


def _confidence(estimate: Estimate) -> Confidence:
    """Describe how an estimate was made. Fields that do not apply to its method are left out."""
    fields: dict[str, Any] = {
        "method": estimate.method,
        "level": LEVEL,
        "scaled": estimate.scaling.applied,
        "scale_factor": estimate.scaling.factor,
    }
    if estimate.method != "covariance":
        fields["failed"] = estimate.failed
    if estimate.samples is not None:
        fields["samples"] = len(estimate.samples) + estimate.failed
        fields["seed"] = estimate.seed
        fields["stretch"] = estimate.stretch
    return Confidence.from_json(fields | estimate.details)


def _finite(number: float) -> float | None:
    """Return a number, or None for the infinities and NaN that JSON lacks."""
    return float(number) if math.isfinite(number) else None
