"""A result as plain data: what `--json` prints, what a run stores, and what the text is made from."""

import math
from collections.abc import Collection
from typing import Any

from regress.confidence.estimate import LEVEL, Estimate
from regress.fitting.assessment import Assessment
from regress.models.model import Model


def describe_model(model: Model, fitted: Collection[str] = ()) -> dict[str, Any]:
    return {
        "type": model.type,
        "components": list(model.components),
        "options": dict(model.definition.options),
        "parameters": {
            name: {"value": p.value, "unit": p.unit, "origin": p.origin, "fitted": name in fitted}
            for name, p in model.parameters.items()
        },
    }


def describe_result(assessment: Assessment, model: Model, estimate: Estimate | None) -> dict[str, Any]:
    """Without an estimate, nothing was fitted."""
    problem, comparison, fitted = assessment.problem, assessment.comparison, assessment.fitted
    parameters = {
        variable.name: {
            "value": float(assessment.values[i]),
            "unit": model.parameters[variable.parameter].unit,
            "stderr": _finite(estimate.stderr[i]) if estimate else None,
            "interval": [_finite(end) for end in estimate.interval[i]] if estimate else None,
        }
        for i, variable in enumerate(problem.variables)
    }
    statistics = {"chi2": assessment.chi2, "dof": assessment.dof, "Q": _finite(assessment.Q)}
    datasets = [
        {
            "name": group.dataset.name,
            "version": group.dataset.version,
            "source": group.dataset.source,
            "role": group.role,
        }
        | comparison[comparison.group == number].deviations()
        | {"left_out": group.dataset.left_out, "without_residual": len(group.unused), "settings": group.settings}
        for number, group in enumerate(problem.groups)
    ]
    document: dict[str, Any] = {
        "parameters": parameters,
        "statistics": fitted.deviations() | statistics | {"Q_informative": not fitted.defaulted.any()},
        "datasets": datasets,
        "model": describe_model(model, problem.fitted if estimate else ()),
    }
    if estimate:
        document["correlation"] = [[_finite(entry) for entry in row] for row in estimate.correlation]
        document["confidence"] = {
            "method": estimate.method,
            "level": LEVEL,
            "scaled": estimate.scaling.applied,
            "scale_factor": estimate.scaling.factor,
        }
        if estimate.samples is not None:
            drawn = len(estimate.samples) + estimate.failed
            document["confidence"] |= {"samples": drawn, "failed": estimate.failed, "seed": estimate.seed}
    return document


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
