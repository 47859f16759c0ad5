"""A stored run, brought back to life: its problem as it was posed, and its outcome as it was stored."""

import contextlib
import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from regress import user_code
from regress.data.runs import StoredRun
from regress.data.store import Store
from regress.documents import validate
from regress.errors import located
from regress.fitting.problem import FitProblem
from regress.fitting.spec import Spec
from regress.fitting.variables import variables_of
from regress.models.building import create_model
from regress.runs import catalogue
from regress.runs.trust import is_own_run, refusal


def restored_problem(store: Store | None, run: StoredRun, trust: bool) -> tuple[FitProblem, Spec]:
    """Rebuild a run's problem and spec, with the stored rows, whatever has become of their datasets since.

    Parameters
    ----------
    store
        The database that the run was read from, or None for a bundle.
    run
        The stored run.
    trust
        Run the Python files that its model names, even if the run is not the user's own.
    """
    allowed = trust or (store is not None and is_own_run(store.path, run))
    guard = contextlib.nullcontext() if allowed else user_code.forbidden(refusal)
    with located(f"run {run.id} cannot be rebuilt"), guard:
        spec = validate({key: part for key, part in run.spec.items() if key != "text"}, Spec)
        values: dict[str, Any] = {name: setting.value for name, setting in spec.parameters.items()}
        model = create_model(
            catalogue.model_library(), spec.model.type, spec.model.components, values, spec.model.model_extra
        )
        variables = variables_of(model, {name: setting for name, setting in spec.parameters.items() if setting.fit})
        origins = {name: own["origin"] for name, own in run.result["model"]["parameters"].items() if not own["fitted"]}
        parameters = {name: replace(p, origin=origins.get(name, p.origin)) for name, p in model.parameters.items()}
        datasets = iter(run.datasets)
        queries = [
            section.query(list(itertools.islice(datasets, len(section.dataset or ()))), catalogue.kinds())
            for section in spec.data
        ]
        return FitProblem(replace(model, parameters=parameters), queries, variables).with_chain(spec.chain), spec


def fitted_values(run: StoredRun) -> np.ndarray:
    return np.array([entry["value"] for entry in run.result["parameters"].values()])
