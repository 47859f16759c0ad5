"""What is stored so that a run can be traced and repeated."""

import functools
import platform
from importlib import metadata
from typing import Any

from regress.data.runs import StoredRun
from regress.errors import InputError
from regress.fitting.problem import Problem
from regress.fitting.spec import ConfidenceSection, FitSection
from regress.models.model import Model

PACKAGES = ("regress-workbench", "numpy", "scipy", "lmfit", "llvmlite", "chemicals", "emcee")


@functools.cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "not installed"
    return found


def resolved_spec(problem: Problem, fit: FitSection, confidence: ConfidenceSection) -> dict[str, Any]:
    """A spec with every default written out. The stored datasets follow the order of its queries."""
    model = problem.model
    parameters: dict[str, Any] = {name: p.value for name, p in model.parameters.items() if name not in problem.fitted}
    parameters |= {v.name: {"value": v.start, "min": v.low, "max": v.high} for v in problem.variables}
    for variable in problem.variables:
        parameters[variable.name] |= {"prior": variable.prior.model_dump()} if variable.prior else {}
    queries = [
        {
            "dataset": [dataset.name for dataset in query.datasets],
            "residual": query.residual,
            "quantities": query.quantities,
            "uncertainty": dict(query.uncertainty),
            "role": query.role,
            "weight": query.weight,
            "systematic": query.systematic,
        }
        for query in problem.queries
    ]
    return {
        "model": {"type": model.type, "components": list(model.components), **model.definition.options},
        "parameters": parameters,
        "data": queries,
        "fit": fit.model_dump(),
        "confidence": confidence.model_dump(),
    }


def with_run(model: Model, run: StoredRun) -> tuple[Model, list[str]]:
    """The model with a run's fitted values, and warnings where the two differ in anything else."""
    stored = run.result["model"]
    if stored["type"].rpartition(":")[2] != model.type.rpartition(":")[2]:
        raise InputError(f"run {run.id} fitted {stored['type']}, whose parameters mean something else in {model.type}")
    values, warnings = {}, []
    for name, entry in stored["parameters"].items():
        try:
            own = model.parameter(name)
        except InputError:
            continue  # of a component that this model does not have
        if entry["fitted"]:
            values[own.name] = entry["value"]
        elif entry["value"] != own.value:
            warnings.append(
                f"run {run.id} was fitted with {name} = {entry['value']:.8g}, but here it is {own.value:.8g}"
            )
    for key, value in stored["options"].items():
        if model.definition.options.get(key) != value:
            warnings.append(
                f"run {run.id} was fitted with {key} = {value}, but here it is {model.definition.options.get(key)}"
            )
    if not values:
        raise InputError(
            f"this model has none of the parameters of run {run.id}: {', '.join(run.result['parameters'])}"
        )
    return model.with_estimates(values, f"run {run.id}"), warnings
