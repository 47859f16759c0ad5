"""What is stored so that a run can be traced and repeated."""

import contextlib
import functools
import json
import platform
from importlib import metadata
from typing import Any

from regress.data.runs import StoredRun, list_runs, load_run
from regress.data.store import Store
from regress.errors import InputError
from regress.fitting.chain import carried_by, differences, name_in
from regress.fitting.problem import FitProblem
from regress.fitting.spec import ConfidenceSection, FitSection
from regress.models.model import ParameterisedModel

PACKAGES = ("regress-workbench", "numpy", "scipy", "lmfit", "llvmlite", "chemicals", "emcee")
ADAPTED = ("feos", "teqp", "thermo", "neqsim")  # recorded where installed


@functools.cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in (*PACKAGES, *ADAPTED):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def resolved_spec(problem: FitProblem, fit: FitSection, confidence: ConfidenceSection) -> dict[str, Any]:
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
        "chain": [link.model_dump(exclude_none=True) for link in problem.chain],
        "parameters": parameters,
        "data": queries,
        "fit": fit.model_dump(),
        "confidence": confidence.model_dump(),
    }


def earlier_run(store: Store, problem: FitProblem, fit: FitSection, confidence: ConfidenceSection) -> StoredRun | None:
    """The latest stored fit of just this problem: the same values, settings, rows and versions."""
    wanted = json.loads(json.dumps(resolved_spec(problem, fit, confidence)))
    rows = [dataset.fingerprint() for query in problem.queries for dataset in query.datasets]
    for summary in reversed(list_runs(store)):
        finished = summary.result["confidence"]["method"] == confidence.method or confidence.method == "all"
        if finished and summary.versions == versions() and all(summary.spec.get(key) == wanted[key] for key in wanted):
            run = load_run(store, summary.id)
            if [dataset.fingerprint() for dataset in run.datasets] == rows:
                return run
    return None


def with_run(model: ParameterisedModel, run: StoredRun) -> tuple[ParameterisedModel, list[str]]:
    """The model with a run's fitted and carried values, and warnings where the two differ in anything else."""
    entries = run.result["parameters"] | carried_by(run.result)
    values = {own: entry["value"] for name, entry in entries.items() if (own := name_in(model, name))}
    warnings = list(differences(model, run, values))
    if not values:
        raise InputError(
            f"this model has none of the parameters of run {run.id}: {', '.join(run.result['parameters'])}"
        )
    return model.with_estimates(values, f"run {run.id}"), warnings
