"""Rebuilds the problem of a stored run."""

import contextlib
import itertools
from dataclasses import replace
from typing import Any

from regress import user_code
from regress.data.runs import StoredRun
from regress.data.store import Store
from regress.documents import validate
from regress.errors import located
from regress.fitting.problem import FitProblem
from regress.fitting.run_record import RunRecord
from regress.fitting.spec import ConfidenceSection, Spec
from regress.fitting.variables import variables_of
from regress.models.building import create_model
from regress.runs import catalogue
from regress.runs.context import Context
from regress.runs.trust import is_own_run, refusal

# A stored spec has the confidence settings of the reported intervals, which a rerun needs. Where those are not the
# fit's own, the stored result has the fit's under this key. In the spec, release 0.1.0 would refuse an unknown key.
ORIGINAL_CONFIDENCE = "_original_confidence"


def restored_problem(
    store: Store, run: StoredRun, trust: bool, *, from_bundle: bool = False
) -> tuple[FitProblem, Context]:
    """Rebuild a run's problem and settings, with the stored rows, whatever has become of their datasets since.

    Parameters
    ----------
    store
        The database that the run was read from, or in which a bundle's rerun will be stored.
    run
        The stored run.
    trust
        Run the Python files that its model names, even if the run is not the user's own.
    from_bundle
        Whether the run was read from a bundle. It then never counts as the user's own.
    """
    allowed = trust or (not from_bundle and is_own_run(store.path, run))
    guard = contextlib.nullcontext() if allowed else user_code.forbidden(refusal)
    with located(f"run {run.id} cannot be rebuilt"), guard:
        spec = validate({key: part for key, part in run.spec.items() if key != "text"}, Spec)
        problem = _problem(spec, run)
        original = run.result.get(ORIGINAL_CONFIDENCE)
        context = Context(
            store,
            run.title,
            spec,
            spec_file=run.spec.get("text", "").encode(),
            original_confidence=None if original is None else validate(original, ConfidenceSection),
        )
    return problem, context


def _problem(spec: Spec, run: StoredRun) -> FitProblem:
    """Build the problem of a stored spec, in which every value is written out, from the run's own rows."""
    values: dict[str, Any] = {name: setting.value for name, setting in spec.parameters.items()}
    section = spec.model
    model = create_model(catalogue.model_library(), section.type, section.components, values, section.model_extra)
    variables = variables_of(model, {name: setting for name, setting in spec.parameters.items() if setting.fit})

    # Read from a spec, every value would count as given. The record knows where the fixed ones came from.
    parameters = dict(model.parameters)
    record = RunRecord.from_json(run.result)
    for name, recorded in record.model.parameters.items():
        if name in parameters and not recorded.fitted:
            parameters[name] = replace(parameters[name], origin=recorded.origin)

    remaining = iter(run.datasets)
    queries = []
    for query in spec.data:
        datasets = list(itertools.islice(remaining, len(query.dataset or ())))
        queries.append(query.query(datasets, catalogue.kinds()))
    model = replace(model, parameters=parameters, feed=record.feed)
    return FitProblem(model, queries, variables).with_chain(spec.chain)
