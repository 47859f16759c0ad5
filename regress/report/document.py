"""A result as plain data: what `--json` prints, what a run stores, and what the text is made from."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from regress.confidence.estimate import LEVEL, Estimate
from regress.confidence.outliers import Suspect
from regress.fitting.assessment import Assessment, Comparison
from regress.fitting.problem import FitProblem
from regress.fitting.solve import Fit
from regress.fitting.spec import FitSection
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group
from regress.report.by_salt import by_salt


def describe_model(model: ParameterisedModel, fitted: Collection[str] = ()) -> dict[str, Any]:
    return {
        "type": model.type,
        "components": list(model.components),
        "options": dict(model.definition.options),
        "parameters": {
            name: {"value": p.value, "unit": p.unit, "origin": p.origin, "fitted": name in fitted}
            for name, p in model.parameters.items()
        },
    }


def describe_rows(assessment: Assessment) -> dict[str, Any]:
    comparison, fitted = assessment.comparison, assessment.fitted
    statistics = {"chi2": assessment.chi2, "dof": assessment.dof, "Q": _finite(assessment.Q)}
    statistics |= {"Q_informative": not fitted.defaulted.any(), "residuals": len(fitted)}
    datasets = [
        {
            "name": group.dataset.name,
            "version": group.dataset.version,
            "source": group.dataset.source,
            "role": group.role,
        }
        | comparison[comparison.group == number].deviations()
        | {"left_out": group.dataset.left_out, "without_residual": len(group.unused), "settings": group.settings}
        | _salts(comparison[comparison.group == number], number, group)
        for number, group in enumerate(assessment.problem.groups)
    ]
    return {"statistics": fitted.deviations() | statistics, "datasets": datasets}


def describe_fit(problem: FitProblem, settings: FitSection, fit: Fit) -> dict[str, Any]:
    search, names = fit.search, problem.names
    described: dict[str, Any] = {"method": settings.method, "evaluations": fit.optimum.evaluations}
    described |= {"loss": fit.loss.name, "loss_scale": fit.loss.threshold if fit.loss.robust else None}
    described |= {"starts": search.starts, "seed": search.seed, "failed_starts": search.failed}
    described["optima"] = [
        {"parameters": dict(zip(names, basin.values.tolist(), strict=True))}
        | {"cost": float(basin.cost), "starts": basin.starts, "equal": i < search.equal}
        for i, basin in enumerate(search.basins)
    ]
    return described


def describe_estimates(
    assessment: Assessment, model: ParameterisedModel, reported: Estimate | None, every: Mapping[str, Estimate]
) -> dict[str, Any]:
    """Without an estimate, nothing was fitted."""
    problem = assessment.problem
    parameters = {
        variable.name: {"value": float(assessment.values[i]), "unit": model.parameters[variable.parameter].unit}
        | (_errors(reported, i) if reported else {"stderr": None, "interval": None})
        for i, variable in enumerate(problem.variables)
    }
    document: dict[str, Any] = {"parameters": parameters}
    document["model"] = describe_model(model, problem.fitted if reported else ())
    if reported:
        document["correlation"] = [[_finite(entry) for entry in row] for row in reported.correlation]
        document["confidence"] = _confidence(reported)
        document["methods"] = {
            label: {
                "failed": each.failed,
                "parameters": {name: _errors(each, i) for i, name in enumerate(problem.names)},
            }
            for label, each in every.items()
        }
    return document


def describe_suspects(assessment: Assessment, suspects: Sequence[Suspect]) -> list[dict[str, Any]]:
    fitted, problem, described = assessment.fitted, assessment.problem, []
    for suspect in suspects:
        dataset = problem.groups[fitted.group[suspect.entry]].dataset
        described.append(
            {"dataset": dataset.name, "row": int(dataset.rows[fitted.row[suspect.entry]])}
            | {"quantity": fitted.label[suspect.entry], "studentised": suspect.studentised, "outlier": suspect.outlier}
            | {"parameter": problem.names[suspect.parameter], "influence": suspect.influence}
        )
    return described


def describe_offsets(assessment: Assessment, linear: Estimate) -> list[dict[str, Any]]:
    """Their errors include what they take over from the parameters."""
    described = []
    for offset in assessment.offsets:
        variance = (linear.scaling.factor * offset.noise) ** 2 + offset.slopes @ linear.covariance @ offset.slopes
        stderr = None if offset.slopes[np.isinf(linear.stderr)].any() else float(np.sqrt(variance))
        place = {"source": offset.source, "quantity": offset.label, "relative": offset.relative}
        described.append(place | {"value": offset.value, "stderr": stderr})
    return described


def _errors(estimate: Estimate, i: int) -> dict[str, Any]:
    return {"stderr": _finite(estimate.stderr[i]), "interval": [_finite(end) for end in estimate.interval[i]]}


def _confidence(estimate: Estimate) -> dict[str, Any]:
    described = {"method": estimate.method, "level": LEVEL}
    described |= {"scaled": estimate.scaling.applied, "scale_factor": estimate.scaling.factor}
    if estimate.method != "covariance":
        described["failed"] = estimate.failed
    if estimate.samples is not None:
        drawn = len(estimate.samples) + estimate.failed
        described |= {"samples": drawn, "seed": estimate.seed, "stretch": estimate.stretch}
    return described | estimate.details


def _salts(entries: Comparison, number: int, group: Group) -> dict[str, Any]:
    if "salt" not in group.dataset.text or not len(entries):
        return {}
    return {"salts": {name: own.deviations() for name, (own, _) in by_salt(entries, {number: group}).items()}}


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
