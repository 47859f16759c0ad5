"""Repeats a stored or bundled fit, and says whether it still agrees."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from regress.api.bundle import read_bundle
from regress.api.context import Context, Running
from regress.api.problem import Problem
from regress.data.runs import StoredRun, load_run
from regress.data.store import Store
from regress.errors import InputError
from regress.fitting import record
from regress.runs.restore import restored_problem

Document = Mapping[str, Any]
VALUE, CHI2 = 0.01, 1e-4  # in standard errors, and relative
UNDETERMINED = 1e-6  # relative, for a value without a standard error
# Of an interval's width. On another processor a chain takes another path, and is as good as a new sample.
ENDS, CHAIN_ENDS = 0.01, 0.15


def rerun(store: Store, which: str, trust: bool, running: Running) -> dict[str, Any]:
    """The document of the new run, with `agrees` and `rerun`. `which` is an id, or the path of a bundle."""
    in_database = which.isalnum() and not Path(which).is_file()
    if in_database:
        before = load_run(store, which)
        notes = list(_newer_data(store, before))
    else:
        before, notes = read_bundle(Path(which), store.path.with_name(f"{store.path.name}-models"), trust), []
    problem, spec = restored_problem(store if in_database else None, before, trust)
    context = Context(store, before.title, spec, spec_file=before.spec.get("text", "").encode())
    after = Problem(problem, context).fit(**running).to_dict()
    differences = list(_differences(before.result, after))
    versions = {
        name: [old, new] for name, new in record.versions().items() if (old := before.versions.get(name)) != new
    }
    earlier = {key: before.result[key] for key in ("parameters", "statistics")}
    comparison = {"of": before.id, **earlier, "differences": differences, "versions": versions}
    return after | {"agrees": not differences, "rerun": comparison, "warnings": after["warnings"] + notes}


def _differences(before: Document, after: Document) -> Iterator[str]:
    if before["converged"] != after["converged"]:
        yield "only one of the two converged"
    old, new = before["statistics"], after["statistics"]
    if old["failed"] != new["failed"]:
        yield f"{new['failed']} rows are unsolved, against {old['failed']}"
    if abs(new["chi2"] - old["chi2"]) > CHI2 * max(old["chi2"], 1):
        yield f"χ² is {new['chi2']:.8g}, against {old['chi2']:.8g}"
    # A run that was stopped while sampling has the intervals of another method, which cannot be compared.
    share = CHAIN_ENDS if after["confidence"]["method"] == "mcmc" else ENDS
    for (name, new), old in zip(after["parameters"].items(), before["parameters"].values(), strict=False):
        allowed = max(VALUE * (old["stderr"] or 0), UNDETERMINED * abs(old["value"]))
        if abs(new["value"] - old["value"]) > allowed:
            yield f"{name} is {new['value']:.8g}, against {old['value']:.8g}"
        elif before["confidence"]["method"] == after["confidence"]["method"] and _ends_differ(old, new, share, allowed):
            yield f"the interval of {name} is {new['interval']}, against {old['interval']}"


def _ends_differ(old: Document, new: Document, share: float, least: float) -> bool:
    known = [end for end in old["interval"] if end is not None]
    allowed = max(share * 2 * max((abs(end - old["value"]) for end in known), default=0), least)
    pairs = zip(old["interval"], new["interval"], strict=True)
    return any(a is not b if a is None or b is None else abs(a - b) > allowed for a, b in pairs)


def _newer_data(store: Store, run: StoredRun) -> Iterator[str]:
    for used in {dataset.name: dataset for dataset in run.datasets}.values():
        try:
            now = store.dataset(used.name)
        except InputError:
            continue
        if now.version > used.version or now.exclusions.keys() & set(used.rows.tolist()) - used.exclusions.keys():
            yield f"{used.name} has been corrected or has new exclusions; the rerun used the rows as they were"
